//! Verdicts on one obligation.

use std::rc::Rc;

use loopwise_ir::ObligationId;

use crate::Inputs;

#[derive(Clone, Debug)]
pub enum Verdict {
    Proved(Proved),
    Violated(Violated),
    /// With the reason, in the user's words.
    Unknown(String),
}

/// No run fails the obligation.
#[derive(Clone, Copy, Debug)]
pub struct Proved {
    pub(crate) obligation: ObligationId,
}

impl Proved {
    pub fn obligation(self) -> ObligationId {
        self.obligation
    }
}

/// The run on these inputs meets every assumption, has no undefined behaviour before it fails the
/// obligation, and owes the failure to no invented value.
#[derive(Clone, Debug)]
pub struct Violated {
    pub(crate) obligation: ObligationId,
    pub(crate) inputs: Rc<Inputs>,
    pub(crate) steps: u64,
}

impl Violated {
    pub fn obligation(&self) -> ObligationId {
        self.obligation
    }

    pub fn inputs(&self) -> &Inputs {
        &self.inputs
    }

    /// How far into the run the failure is, in the unit of [`Limits::steps`](crate::Limits).
    pub fn steps(&self) -> u64 {
        self.steps
    }
}
