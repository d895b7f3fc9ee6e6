//! The state of a run.

use std::rc::Rc;
use std::time::Instant;

use loopwise_ir::InputId;

use super::compile::Expr;
use super::memory::Array;
use super::{Limits, Read};

/// Why a value cannot be relied on. A greater doubt hides a lesser one.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Doubt(u16);

impl Doubt {
    pub(super) const NONE: Doubt = Doubt(0);
    /// The value is too large, or too costly, to compute.
    pub(super) const STUCK: Doubt = Doubt(u16::MAX);

    pub(super) fn input(id: InputId) -> Doubt {
        u16::try_from(id.0 + 1).map_or(Doubt::STUCK, Doubt)
    }

    pub(super) fn as_input(self) -> Option<InputId> {
        (self != Doubt::NONE && self != Doubt::STUCK).then(|| InputId(u32::from(self.0) - 1))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Scalar {
    pub(super) value: i128,
    pub(super) doubt: Doubt,
}

impl Scalar {
    pub(super) const UNSET: Scalar = Scalar { value: 0, doubt: Doubt::STUCK };

    pub(super) fn sure(value: i128) -> Scalar {
        Scalar { value, doubt: Doubt::NONE }
    }
}

/// Where a symbol lives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    Scalar(usize),
    Array(usize),
}

#[derive(Clone)]
pub(super) enum Value {
    Scalar(Scalar),
    Array(Rc<Array>),
}

/// The parameters and body of a logic function.
type Definition = (Vec<Slot>, Expr);

/// The most pages that a run may allocate.
const MAX_PAGES: usize = 1 << 20;

pub(super) struct Machine {
    pub(super) scalars: Vec<Scalar>,
    pub(super) arrays: Vec<Rc<Array>>,
    /// `None` for a logic function that has no body.
    pub(super) functions: Vec<Option<Rc<Definition>>>,
    /// The greatest doubt of the values read since this was last cleared.
    pub(super) doubt: Doubt,
    /// The indices being computed.
    pub(super) indices: Vec<i128>,
    /// How many lambdas and calls are being evaluated.
    pub(super) depth: u32,
    pub(super) pages: usize,
    pub(super) steps: u64,
    pub(super) reads: Option<Vec<Read>>,
    pub(super) max_steps: u64,
    deadline: Option<Instant>,
}

impl Machine {
    pub(super) fn new(limits: &Limits) -> Machine {
        Machine {
            scalars: Vec::new(),
            arrays: Vec::new(),
            functions: Vec::new(),
            doubt: Doubt::NONE,
            indices: Vec::new(),
            depth: 0,
            pages: 0,
            steps: 0,
            reads: None,
            max_steps: limits.steps,
            deadline: limits.deadline,
        }
    }

    /// Counts a step; false once a limit is reached.
    pub(super) fn tick(&mut self) -> bool {
        self.steps += 1;
        if self.steps.is_multiple_of(4096)
            && (self.pages > MAX_PAGES || self.deadline.is_some_and(|end| Instant::now() >= end))
        {
            self.max_steps = 0;
        }
        self.steps <= self.max_steps
    }

    pub(super) fn suspect(&mut self, doubt: Doubt) {
        self.doubt = self.doubt.max(doubt);
    }

    /// Stands for a value that cannot be computed.
    pub(super) fn stuck(&mut self) -> i128 {
        self.suspect(Doubt::STUCK);
        0
    }

    /// The result of `compute` with its own doubt, which is not added to the machine's.
    pub(super) fn apart<T>(&mut self, compute: impl FnOnce(&mut Machine) -> T) -> (T, Doubt) {
        let before = std::mem::take(&mut self.doubt);
        let result = compute(self);
        (result, std::mem::replace(&mut self.doubt, before))
    }

    pub(super) fn get(&self, slot: Slot) -> Value {
        match slot {
            Slot::Scalar(slot) => Value::Scalar(self.scalars[slot]),
            Slot::Array(slot) => Value::Array(Rc::clone(&self.arrays[slot])),
        }
    }

    pub(super) fn set(&mut self, slot: Slot, value: Value) {
        match (slot, value) {
            (Slot::Scalar(slot), Value::Scalar(value)) => self.scalars[slot] = value,
            (Slot::Array(slot), Value::Array(value)) => self.arrays[slot] = value,
            _ => unreachable!("terms are well sorted"),
        }
    }

    pub(super) fn taint(&mut self, slot: Slot, doubt: Doubt) {
        match slot {
            Slot::Scalar(slot) => self.scalars[slot].doubt = self.scalars[slot].doubt.max(doubt),
            Slot::Array(slot) => Array::taint(&mut self.arrays[slot], doubt),
        }
    }
}
