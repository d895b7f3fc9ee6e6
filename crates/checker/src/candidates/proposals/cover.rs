//! The regions in which a comparison of cells holds in all samples.
//!
//! A fact rules out some outcomes of a comparison at some cells of some samples. Facts are tried
//! from the largest down, and one is kept only if it rules out something that the others do not.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use loopwise_ir::{Symbol, Term};

use super::outcomes::{Claim, Fact, Outcomes, Table};
use super::regions::{Range, Regions};
use super::subjects::Shape;
use super::vocabulary::Guard;
use crate::candidates::Level;
use crate::candidates::pool::{Family, Refuted};
use crate::candidates::sampling::index_variables;

/// The most facts that are found about one subject under one guard and one claim, and the most
/// ranges of witnesses.
const MAX_FOUND: usize = 10;
const MAX_WITNESSES: usize = 2;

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
pub(super) struct Existential {
    pub(super) outcomes: Rc<Outcomes>,
    /// Whether to look for witnesses that no flag announces.
    pub(super) is_unguarded: bool,
}

impl Family for Universal {
    fn strongest(&self, refuted: &Refuted) -> Vec<Term> {
        let outcomes = &*self.outcomes;
        let is_pair = outcomes.shape != Shape::Cell;
        let mut found = Vec::new();
        for claim in &outcomes.claims {
            let mut unguarded = outcomes.cover([]);
            let mut guards =
                outcomes.regions.guards.iter().filter(|guard| guard.is_flag || !is_pair);
            let always = guards.next().into_iter();
            found.extend(
                always.flat_map(|always| self.largest(always, claim, &mut unguarded, refuted)),
            );
            found.extend(
                guards.flat_map(|it| self.largest(it, claim, &mut unguarded.clone(), refuted)),
            );
        }
        // The largest come first, so that a heap of small accidents cannot stand in for one.
        found.sort_by_cached_key(|(fact, _)| Reverse(outcomes.size(*fact)));
        let mut covered = outcomes.cover([]);
        found.retain(|&(fact, _)| {
            let is_news = outcomes.news(fact, &covered) >= MIN_NEWS / 2;
            if is_news {
                outcomes.mark(fact, &mut covered);
            }
            is_news
        });
        found.into_iter().map(|(_, formula)| formula).filter(|it| self.moves(*it)).collect()
    }
}

impl Universal {
    fn moves(&self, formula: Term) -> bool {
        formula.symbols().iter().any(|symbol| self.written.contains(symbol))
    }

    /// The true facts with this guard and claim that add to `covered`, which takes them in.
    fn largest<'a>(
        &'a self,
        guard: &'a Guard,
        claim: &'a Claim,
        covered: &mut Table,
        refuted: &Refuted,
    ) -> Vec<(Fact<'a>, Term)> {
        let outcomes = &*self.outcomes;
        let is_useful =
            |range: &&Range| outcomes.shape != Shape::Ordered || range.width().is_none();
        let ranges = outcomes.regions.ranges.iter().filter(is_useful).collect_vec();
        let all_rows = match outcomes.shape {
            Shape::Cell => vec![None],
            _ => ranges.iter().copied().map(Some).collect(),
        };
        let (mut found, mut lost) = (Vec::new(), Vec::new());
        for rows in all_rows {
            let (mut failing, mut open) = (None, None);
            for fact in ranges.iter().map(|range| Fact { guard, claim, rows, range }) {
                let is_true = self.is_sensible(fact)
                    && fact
                        .meetings(failing.get_or_insert_with(|| outcomes.failing(fact)))
                        .next()
                        .is_none();
                let is_news = is_true
                    && fact
                        .meetings(open.get_or_insert_with(|| outcomes.uncovered(fact, covered)))
                        .nth(enough(guard) - 1)
                        .is_some();
                if !is_news {
                    continue;
                }
                let formula = outcomes.formula(fact);
                if refuted.contains(&formula) {
                    lost.push(fact);
                } else if self.is_wanted(formula) && !lost.iter().any(|it| self.restates(fact, *it))
                {
                    outcomes.mark(fact, covered);
                    open = None;
                    found.push((fact, formula));
                }
            }
            if found.len() >= MAX_FOUND {
                break;
            }
        }
        found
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
    fn restates(&self, fact: Fact, other: Fact) -> bool {
        self.outcomes.news(other, &self.outcomes.cover([fact])) < enough(other.guard)
    }
}

fn enough(guard: &Guard) -> usize {
    MIN_NEWS.max(guard.states.len() / NEWS_RATIO)
}

impl Family for Existential {
    fn strongest(&self, refuted: &Refuted) -> Vec<Term> {
        let Regions { guards, ranges, .. } = &*self.outcomes.regions;
        let mut found: Vec<(Fact, Term)> = Vec::new();
        let smallest_first = ranges.iter().rev().filter(|range| range.is_bounded()).collect_vec();
        let flags = guards.iter().skip((!self.is_unguarded).into()).filter(|guard| guard.is_flag);
        for (guard, claim, &range) in
            itertools::iproduct!(flags, &self.outcomes.claims, &smallest_first)
        {
            let fact = Fact { guard, claim, rows: None, range };
            if alike(&found, fact) >= MAX_WITNESSES {
                continue;
            }
            let holding = self.outcomes.failing(fact).iter().map(|cells| !cells).collect_vec();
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
        formulas.filter(|formula| formula.has_binder()).collect()
    }
}

/// Whether, in one sample, a witness for the first fact is one for the second.
fn implies(known: Fact, fact: Fact, state: usize) -> bool {
    known.guard.states.binary_search(&state).is_ok()
        && fact.claim.excluded.iter().all(|outcome| known.claim.excluded.contains(outcome))
        && known.range.cells[state] & !fact.range.cells[state] == 0
}

/// How many of the facts have this one's guard and claim.
fn alike(found: &[(Fact, Term)], fact: Fact) -> usize {
    let key = |fact: Fact| (fact.guard.formula, fact.claim.formula);
    found.iter().filter(|(known, _)| key(*known) == key(fact)).count()
}
