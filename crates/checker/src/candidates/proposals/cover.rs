//! The regions in which a comparison of cells holds in all samples.
//!
//! A fact rules out some outcomes of a comparison at some cells of some samples. Facts are tried
//! from the largest down, and one is kept only if it rules out something that the others do not.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use loopwise_ir::{Symbol, Term};

use super::outcomes::{Fact, Outcomes};
use super::regions::{Range, Regions};
use super::subjects::Shape;
use crate::candidates::Level;
use crate::candidates::pool::{Family, Refuted};
use crate::candidates::sampling::index_variables;

/// The most facts that are found about one subject, and the most witnesses.
const MAX_FOUND: usize = 12;
const MAX_WITNESSES: usize = 3;

/// A fact must say something new in this many samples, and in one of this many. With fewer it is
/// likely an accident.
const MIN_NEWS: usize = 4;
const NEWS_RATIO: usize = 20;

/// Facts about all cells of a region.
pub(super) struct Universal {
    pub(super) outcomes: Rc<Outcomes>,
    pub(super) written: Rc<BTreeSet<Symbol>>,
    pub(super) level: Level,
}

/// Facts about some cell of a range.
pub(super) struct Existential(pub(super) Rc<Outcomes>);

impl Family for Universal {
    fn strongest(&self, refuted: &Refuted) -> Vec<Term> {
        let mut found = self.greedy(refuted);
        for position in (0..found.len()).rev() {
            let (fact, formula) = found.remove(position);
            let others = self.outcomes.cover(found.iter().map(|(other, _)| *other));
            if self.outcomes.news(fact, &others) > 0 {
                found.insert(position, (fact, formula));
            }
        }
        found.into_iter().map(|(_, formula)| formula).filter(|it| self.moves(*it)).collect()
    }
}

impl Universal {
    fn moves(&self, formula: Term) -> bool {
        formula.symbols().iter().any(|symbol| self.written.contains(symbol))
    }

    fn greedy(&self, refuted: &Refuted) -> Vec<(Fact<'_>, Term)> {
        let outcomes = &*self.outcomes;
        let (mut found, mut lost, mut covered) = (Vec::new(), Vec::new(), outcomes.cover([]));
        let ranges = self.ranges();
        for start in self.starts(&ranges) {
            let (failing, mut open) = (outcomes.failing(start), None);
            let enough = MIN_NEWS.max(start.guard.states.len() / NEWS_RATIO);
            for fact in ranges.iter().map(|range| Fact { range, ..start }) {
                if !self.is_sensible(fact) || fact.meetings(&failing).next().is_some() {
                    continue;
                }
                let uncovered = open.get_or_insert_with(|| outcomes.uncovered(fact, &covered));
                if fact.meetings(uncovered).nth(enough - 1).is_none() {
                    continue;
                }
                let formula = outcomes.formula(fact);
                if refuted.contains(&formula) {
                    lost.push(fact);
                } else if self.is_wanted(formula)
                    && !lost.iter().any(|lost| self.restates(fact, *lost, enough))
                {
                    outcomes.mark(fact, &mut covered);
                    open = None;
                    found.push((fact, formula));
                }
                if found.len() == MAX_FOUND {
                    return found;
                }
            }
        }
        found
    }

    fn ranges(&self) -> Vec<&Range> {
        let is_useful =
            |range: &&Range| self.outcomes.shape != Shape::Ordered || range.width().is_none();
        self.outcomes.regions.ranges.iter().filter(is_useful).collect()
    }

    /// A fact for each guard, claim and range of the first variable.
    fn starts<'a>(&'a self, ranges: &[&'a Range]) -> impl Iterator<Item = Fact<'a>> + use<'a> {
        let is_pair = self.outcomes.shape != Shape::Cell;
        let guards = self.outcomes.regions.guards.iter();
        let guards = guards.filter(move |guard| guard.is_flag || !is_pair);
        let rows = if is_pair { ranges.iter().copied().map(Some).collect() } else { vec![None] };
        let all =
            itertools::iproduct!(guards, &self.outcomes.claims, rows, ranges.first().copied());
        all.map(|(guard, claim, rows, range)| Fact { guard, claim, rows, range })
    }

    fn is_sensible(&self, fact: Fact) -> bool {
        let rows = fact.rows.filter(|_| self.outcomes.shape == Shape::Ordered);
        rows.is_none_or(|rows| self.outcomes.regions.leads_to(rows, fact.range))
    }

    /// What the loop cannot change needs no invariant if it is known on entry. If it is not known,
    /// the part that the loop has gone through may still be provable, so the widest level looks on.
    fn is_wanted(&self, formula: Term) -> bool {
        self.level < Level::Wide || self.moves(formula) || formula.is_true()
    }

    /// Whether the fact says all but a little of what the other does.
    fn restates(&self, fact: Fact, other: Fact, little: usize) -> bool {
        self.outcomes.news(other, &self.outcomes.cover([fact])) < little
    }
}

impl Family for Existential {
    fn strongest(&self, refuted: &Refuted) -> Vec<Term> {
        let Regions { guards, ranges, .. } = &*self.0.regions;
        let mut found: Vec<(Fact, Term)> = Vec::new();
        let smallest_first = ranges.iter().rev().filter(|range| range.is_bounded()).collect_vec();
        let flags = guards.iter().filter(|guard| guard.is_flag);
        for (guard, claim, &range) in itertools::iproduct!(flags, &self.0.claims, &smallest_first) {
            let fact = Fact { guard, claim, rows: None, range };
            let holding = self.0.failing(fact).iter().map(|cells| !cells).collect_vec();
            let is_implied =
                |&state: &usize| found.iter().any(|(known, _)| implies(*known, fact, state));
            if fact.meetings(&holding).count() == guard.states.len()
                && !guard.states.iter().all(is_implied)
            {
                let [_, k] = index_variables();
                let witness = Term::exists(&[k], range.contains(k.into()).and(claim.formula));
                let formula = guard.formula.implies(witness);
                found.extend((!refuted.contains(&formula)).then_some((fact, formula)));
            }
        }
        // With a range of one cell the witness is known, and a universal fact says the same.
        let formulas = found.into_iter().map(|(_, formula)| formula);
        formulas.filter(|formula| formula.has_binder()).take(MAX_WITNESSES).collect()
    }
}

/// Whether, in one sample, a witness for the first fact is one for the second.
fn implies(known: Fact, fact: Fact, state: usize) -> bool {
    known.guard.states.binary_search(&state).is_ok()
        && fact.claim.excluded.iter().all(|outcome| known.claim.excluded.contains(outcome))
        && known.range.cells[state] & !fact.range.cells[state] == 0
}
