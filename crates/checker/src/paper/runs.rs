//! The beginnings of refuted traces: real runs, which no label may meet.
//!
//! They are the precision of the abstraction. A location that no known run reaches has the label
//! `true`, and each refinement adds runs.

use std::collections::BTreeMap;

use itertools::Itertools;
use loopwise_ir::{Symbol, Term};
use loopwise_smt::{Answer, Solver};

use super::transition::{Location, Transition};

/// Compositions of transitions from the initial location, by where they end.
pub(super) struct Runs {
    by_end: BTreeMap<Location, Vec<Transition>>,
    /// In a query about all runs to a location, the position of the one that is taken.
    taken: Term,
}

/// Whether the run may end in one of the states.
pub(super) fn reaches(run: &Transition, states: Term, solver: &mut Solver) -> bool {
    !solver.refutes(&[run.whole_guard(), run.after(states)])
}

impl Runs {
    /// Only the empty run.
    pub(super) fn new() -> Runs {
        let empty = (Location::Initial, vec![Transition::identity(Location::Initial)]);
        Runs { by_end: BTreeMap::from([empty]), taken: Symbol::fresh("run").into() }
    }

    pub(super) fn add(&mut self, run: Transition) {
        self.by_end.entry(run.to).or_default().push(run);
    }

    /// A run that can end in one of the states.
    pub(super) fn reaching(
        &self,
        location: Location,
        states: Term,
        solver: &mut Solver,
    ) -> Option<&Transition> {
        let runs = self.by_end.get(&location)?;
        let query = [self.one_is_taken(runs), vec![self.at_end(runs, states)]].concat();
        let Answer::Sat(model) = solver.check(&query) else { return None };
        runs.get(usize::try_from(model.value(self.taken)?).ok()?)
    }

    /// Whether it is certain that no run ends in one of the states.
    pub(super) fn miss(&self, location: Location, states: Term, solver: &mut Solver) -> bool {
        self.core(location, &[states], solver).is_some()
    }

    /// Some of the literals that together hold at the end of no run, if all of them do not.
    pub(super) fn core(
        &self,
        location: Location,
        literals: &[Term],
        solver: &mut Solver,
    ) -> Option<Vec<Term>> {
        let Some(runs) = self.by_end.get(&location) else { return Some(Vec::new()) };
        let ends = literals.iter().map(|literal| self.at_end(runs, *literal)).collect_vec();
        let core = solver.core(&self.one_is_taken(runs), &ends)?;
        Some(core.into_iter().map(|position| literals[position]).collect())
    }

    fn one_is_taken(&self, runs: &[Transition]) -> Vec<Term> {
        let guards =
            runs.iter().zip(0..).map(|(run, n)| self.taken.equals(n).implies(run.whole_guard()));
        guards.chain([self.taken.in_range(0, runs.len() as i128)]).collect()
    }

    fn at_end(&self, runs: &[Transition], formula: Term) -> Term {
        Term::all(
            runs.iter().zip(0..).map(|(run, n)| self.taken.equals(n).implies(run.after(formula))),
        )
    }
}
