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
pub(crate) mod iteration;
pub(crate) mod liveness;
mod local;
mod lockstep;
mod pass;
mod recurrence;
mod solve;
mod sums;
mod system;
#[cfg(test)]
mod tests;
mod writes;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use itertools::Itertools;
use loopwise_ir::{FoldOp, LoopId, Node, Program, Symbol, Term};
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
    Cost,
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
            Obstacle::Cost => "its update is too intricate to solve quickly",
            Obstacle::RuleOff => "the rule that it needs is turned off",
        })
    }
}

/// Which rules a pass uses.
struct Rules {
    without: BTreeSet<Rule>,
    /// The solver calls for one nest. Past them, its loops get only their counters.
    calls: u64,
    /// Whether that has happened.
    is_cut_short: Cell<bool>,
    /// If set, sums that depend on the data get this bound in the place of their value.
    side: Option<Side>,
    /// The variables to which that has happened.
    relaxed: RefCell<BTreeSet<Symbol>>,
}

impl Rules {
    fn new(without: &BTreeSet<Rule>, calls: u64, side: Option<Side>) -> Rules {
        let (is_cut_short, relaxed) = Default::default();
        Rules { without: without.clone(), calls, is_cut_short, side, relaxed }
    }

    fn lack(&self, rule: Rule) -> bool {
        self.without.contains(&rule)
    }

    fn apply(&self, program: &Program, solver: &mut Solver) -> BTreeMap<LoopId, Summary> {
        let live = liveness::at_heads(program);
        let mut pass = Pass::new(program, &live, self, solver);
        execute(program, &program.body, State::default(), &mut pass);
        pass.summaries
    }
}

fn as_evidence(summaries: BTreeMap<LoopId, Summary>) -> Evidence {
    let invariants =
        summaries.into_iter().map(|(id, Summary { values, facts, final_count, .. })| {
            (id, LoopEvidence::Invariant(Invariant { values, facts, final_count }))
        });
    invariants.collect()
}

/// Every loop's summary, over the program's inputs, as evidence for the kernel.
pub(crate) struct Summaries {
    pub(crate) evidence: Evidence,
    /// Whether every variable has a closed form.
    pub(crate) is_exact: bool,
    /// Whether more solver calls could solve more.
    pub(crate) is_cut_short: bool,
    has_sums: bool,
}

impl Summaries {
    /// Whether [`bounded`] may have something to say.
    pub(crate) fn may_hide_sums(&self) -> bool {
        self.has_sums || self.is_cut_short
    }
}

pub(crate) fn exact(
    program: &Program,
    without: &BTreeSet<Rule>,
    calls: u64,
    solver: &mut Solver,
) -> Summaries {
    let rules = Rules::new(without, calls, None);
    let summaries = rules.apply(program, solver);
    let values = summaries.values().flat_map(|summary| &summary.values);
    let scalars = values.filter(|(variable, _)| variable.arity() == 0);
    let is_sum = |part: Term| matches!(part.node(), Node::Fold(fold) if fold.op == FoldOp::Sum);
    Summaries {
        is_exact: summaries.values().all(|summary| summary.unsolved.is_empty()),
        is_cut_short: rules.is_cut_short.get(),
        has_sums: scalars.flat_map(|(_, value)| value.subterms()).any(is_sum),
        evidence: as_evidence(summaries),
    }
}

/// Like [`exact`], but each sum that depends on the data only through tests has bounds in closed
/// form in the place of its value. `None` if there is no such sum.
pub(crate) fn bounded(
    program: &Program,
    without: &BTreeSet<Rule>,
    calls: u64,
    solver: &mut Solver,
) -> Option<Evidence> {
    let mut bound = |side: Side| {
        let rules = Rules::new(without, calls, Some(side));
        let mut summaries = rules.apply(program, solver);
        let relaxed = rules.relaxed.into_inner();
        for Summary { values, facts, .. } in summaries.values_mut() {
            let sums = values.extract_if(.., |(variable, _)| relaxed.contains(variable));
            facts.extend(sums.map(|(variable, bound)| side.holds(variable.into(), bound)));
        }
        Some(summaries).filter(|_| !relaxed.is_empty())
    };
    let mut summaries = bound(Side::Upper)?;
    for (id, lower) in bound(Side::Lower)? {
        let facts = &mut summaries.entry(id).or_default().facts;
        *facts = facts.iter().copied().chain(lower.facts).unique().collect();
    }
    Some(as_evidence(summaries))
}
