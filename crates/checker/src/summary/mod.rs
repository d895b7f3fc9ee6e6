//! Exact loop summaries: acceleration as a few rules that compose.
//!
//! One pass over a loop's body gives each variable's value after an iteration in terms of the
//! values before it. `system` solves these equations for the values after `t` iterations, with
//! `recurrence` for scalars and `writes` for arrays, and `history` states what the tests of those
//! iterations showed. Together they are an invariant, which the kernel checks like any other.

mod accesses;
mod context;
mod counters;
mod history;
mod liveness;
mod local;
mod pass;
mod recurrence;
mod sums;
mod system;
mod writes;

use std::collections::BTreeSet;
use std::fmt;

use loopwise_ir::{Program, Symbol, Term};
use loopwise_kernel::symbolic::{State, execute};
use loopwise_kernel::{Evidence, Invariant, LoopEvidence};
use loopwise_smt::Solver;

pub use self::accesses::Access;
pub use self::local::summaries;
use self::pass::Pass;
use crate::Rule;

/// What a loop has done after [`Symbol::count`] iterations.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// The variables that have a closed form.
    pub values: Vec<(Symbol, Term)>,
    /// Bounds on the count, and what the tests of the iterations so far have shown.
    pub facts: Vec<Term>,
    /// The count at which the test of a counter ends the loop, unless something else does sooner.
    pub limit: Option<Term>,
    /// The limit, if nothing else can end the loop.
    pub final_count: Option<Term>,
    pub unsolved: Vec<(Symbol, Obstacle)>,
    /// What iteration number [`Symbol::count`] reads and writes.
    pub accesses: Vec<Access>,
}

/// Why a variable has no closed form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// Its next value uses this variable, which has none either.
    DependsOn(Symbol),
    InnerLoop,
    Recurrence,
    Index,
    Overlap,
    RuleOff,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Obstacle::DependsOn(other) => return write!(f, "it depends on `{}`", other.name()),
            Obstacle::InnerLoop => "it depends on an inner loop whose result has no closed form",
            Obstacle::Recurrence => "its update is not a sum, an extremum, a flag or a plain copy",
            Obstacle::Index => "it is written at an index that does not move in even steps",
            Obstacle::Overlap => {
                "an iteration reads cells that earlier iterations may have changed"
            }
            Obstacle::RuleOff => "the rule that it needs is turned off",
        })
    }
}

impl Summary {
    fn invariant(&self) -> Invariant {
        let (values, facts) = (self.values.clone(), self.facts.clone());
        Invariant { values, facts, final_count: self.final_count }
    }
}

/// Every loop's summary, over the program's inputs, as evidence for the kernel.
pub(crate) fn evidence(
    program: &Program,
    without: &BTreeSet<Rule>,
    solver: &mut Solver,
) -> Evidence {
    let live = liveness::at_heads(program);
    let mut pass = Pass::new(program, &live, without, solver);
    execute(program, &program.body, State::default(), &mut pass);
    let invariants = pass.summaries.iter().map(|(id, summary)| (*id, summary.invariant()));
    invariants.map(|(id, invariant)| (id, LoopEvidence::Invariant(invariant))).collect()
}
