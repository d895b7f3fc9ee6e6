//! Exact loop summaries: acceleration as a few rules that compose.
//!
//! One pass over a loop's body gives each variable's value after an iteration in terms of the
//! values before it. `system` solves these equations for the values after `t` iterations, with
//! `recurrence` for scalars and `writes` for arrays, and `history` states what the tests of those
//! iterations showed. Together they are an invariant, which the kernel checks like any other.

mod accesses;
mod bounds;
mod context;
mod counters;
mod history;
pub(crate) mod liveness;
mod local;
mod lockstep;
mod pass;
mod recurrence;
mod sums;
mod system;
mod writes;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use itertools::Itertools;
use loopwise_ir::{LoopId, Program, Symbol, Term};
use loopwise_kernel::symbolic::{State, execute};
use loopwise_kernel::{Evidence, Invariant, LoopEvidence};
use loopwise_smt::Solver;

pub use self::accesses::Access;
use self::bounds::Side;
pub use self::context::Context;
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
    /// What holds at the entry. Only [`summaries`] fills it in.
    pub known: Vec<Term>,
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

/// Which rules a pass uses.
#[derive(Default)]
struct Rules {
    without: BTreeSet<Rule>,
    /// If set, sums that depend on the data get this bound in the place of their value.
    side: Option<Side>,
    /// The variables to which that has happened.
    relaxed: RefCell<BTreeSet<Symbol>>,
}

impl Rules {
    fn lack(&self, rule: Rule) -> bool {
        self.without.contains(&rule)
    }

    fn apply(&self, program: &Program, solver: &mut Solver) -> BTreeMap<LoopId, Invariant> {
        let live = liveness::at_heads(program);
        let mut pass = Pass::new(program, &live, self, solver);
        execute(program, &program.body, State::default(), &mut pass);
        let invariants = pass.summaries.into_iter().map(|(id, summary)| {
            let Summary { values, facts, final_count, .. } = summary;
            (id, Invariant { values, facts, final_count })
        });
        invariants.collect()
    }
}

fn as_evidence(invariants: BTreeMap<LoopId, Invariant>) -> Evidence {
    invariants.into_iter().map(|(id, invariant)| (id, LoopEvidence::Invariant(invariant))).collect()
}

/// Every loop's summary, over the program's inputs, as evidence for the kernel.
pub(crate) fn evidence(
    program: &Program,
    without: &BTreeSet<Rule>,
    solver: &mut Solver,
) -> Evidence {
    as_evidence(Rules { without: without.clone(), ..Rules::default() }.apply(program, solver))
}

/// Like [`evidence`], but each sum that depends on the data only through tests has bounds in closed
/// form in the place of its value. `None` if there is no such sum.
pub(crate) fn bounded_evidence(
    program: &Program,
    without: &BTreeSet<Rule>,
    solver: &mut Solver,
) -> Option<Evidence> {
    let mut bounded = |side: Side| {
        let rules = Rules { without: without.clone(), side: Some(side), ..Rules::default() };
        let mut invariants = rules.apply(program, solver);
        let relaxed = rules.relaxed.into_inner();
        for Invariant { values, facts, .. } in invariants.values_mut() {
            let sums = values.extract_if(.., |(variable, _)| relaxed.contains(variable));
            facts.extend(sums.map(|(variable, bound)| side.holds(variable.into(), bound)));
        }
        Some(invariants).filter(|_| !relaxed.is_empty())
    };
    let mut invariants = bounded(Side::Upper)?;
    for (id, lower) in bounded(Side::Lower)? {
        let facts = &mut invariants.entry(id).or_default().facts;
        *facts = facts.iter().copied().chain(lower.facts).unique().collect();
    }
    Some(as_evidence(invariants))
}
