//! The regions in which a comparison of cells holds in all samples.
//!
//! A fact `guard ⇒ ∀k in range: claim` rules out some outcomes of a comparison (less, equal,
//! greater) at some cells of some samples. Facts are tried from the largest down, and one is kept
//! only if it rules out something that the others do not.

use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use loopwise_ir::{Symbol, Term};

use super::regions::{Cells, Range, Regions};
use super::subjects::{Shape, Subject};
use super::vocabulary::Guard;
use crate::candidates::Level;
use crate::candidates::pool::{Family, Refuted};
use crate::candidates::sampling::{Samples, index_variables};

/// The most facts that are found, and that are offered, about one subject.
const MAX_FOUND: usize = 24;
const MAX_OFFERED: usize = 8;

/// In how many samples a fact must say something new.
const MIN_NEWS: usize = 2;

const WIDTH: usize = Cells::BITS as usize;

/// For each outcome, then for each sample and each value of the first variable, a set of values of
/// the second.
type Table = [Vec<Cells>; 3];

/// A formula over the index variables, and the outcomes that it excludes.
struct Claim {
    formula: Term,
    excluded: Vec<usize>,
}

/// How a subject compares with zero everywhere.
pub(super) struct Outcomes {
    regions: Rc<Regions>,
    shape: Shape,
    claims: Vec<Claim>,
    table: Table,
}

/// Facts about all cells of a region.
pub(super) struct Universal {
    pub(super) outcomes: Rc<Outcomes>,
    pub(super) written: Rc<BTreeSet<Symbol>>,
    pub(super) level: Level,
}

/// Facts about some cell of a range.
pub(super) struct Existential(pub(super) Rc<Outcomes>);

#[derive(Clone, Copy)]
struct Fact<'a> {
    guard: &'a Guard,
    claim: &'a Claim,
    /// The range of the first variable, if there are two.
    rows: Option<&'a Range>,
    range: &'a Range,
}

impl Outcomes {
    pub(super) fn of(
        subject: &Subject,
        samples: &Samples,
        regions: &Rc<Regions>,
    ) -> Option<Outcomes> {
        let column = samples.column(subject.difference)?;
        let rows = if subject.shape == Shape::Cell { 1 } else { WIDTH };
        let mut table: Table = std::array::from_fn(|_| vec![0; samples.count() * rows]);
        for (line, (state, row)) in (0..samples.count()).cartesian_product(0..rows).enumerate() {
            for cell in 0..WIDTH {
                table[(column.at(state, row, cell).signum() + 1) as usize][line] |= 1 << cell;
            }
        }
        let claims = subject.claims().into_iter().map(|(formula, allowed)| Claim {
            formula,
            excluded: allowed.iter().positions(|allowed| !allowed).collect(),
        });
        let regions = Rc::clone(regions);
        Some(Outcomes { regions, shape: subject.shape, claims: claims.collect(), table })
    }

    /// The lines of the table that a fact speaks of in one sample, each with the cells that count.
    fn lines(&self, state: usize, rows: Option<&Range>) -> impl Iterator<Item = (usize, Cells)> {
        let (start, mut left) = rows.map_or((state, 1), |rows| (state * WIDTH, rows.cells[state]));
        std::iter::from_fn(move || {
            let row = (left != 0).then(|| left.trailing_zeros())?;
            left &= left - 1;
            let after = Cells::MAX << row << 1;
            Some((
                start + row as usize,
                if self.shape == Shape::Ordered { after } else { Cells::MAX },
            ))
        })
    }

    /// For each sample of the guard, the cells at which `pick` finds something for the claim.
    fn gather(&self, fact: Fact, pick: impl Fn(usize, usize) -> Cells) -> Vec<Cells> {
        let in_state = |&state: &usize| {
            let lines = self.lines(state, fact.rows).map(|(line, counted)| {
                counted
                    & fact.claim.excluded.iter().fold(0, |all, outcome| all | pick(*outcome, line))
            });
            lines.fold(0, |all, cells| all | cells)
        };
        fact.guard.states.iter().map(in_state).collect()
    }

    fn mark(&self, fact: Fact, covered: &mut Table) {
        for &state in &fact.guard.states {
            for (line, counted) in self.lines(state, fact.rows) {
                for &outcome in &fact.claim.excluded {
                    covered[outcome][line] |= counted & fact.range.cells[state];
                }
            }
        }
    }

    fn blank(&self) -> Table {
        self.table.each_ref().map(|lines| vec![0; lines.len()])
    }

    fn uncovered(&self, fact: Fact, covered: &Table) -> Vec<Cells> {
        self.gather(fact, |outcome, line| !covered[outcome][line])
    }

    fn formula(&self, fact: Fact) -> Term {
        let variables = index_variables();
        let [first, second] = variables.map(Term::from);
        let order = (self.shape == Shape::Ordered).then(|| first.less(second));
        let ranges = fact.rows.map(|rows| rows.contains(first)).into_iter().chain(order);
        let inside = Term::all(ranges.chain([fact.range.contains(second)]));
        fact.guard.formula.implies(Term::forall(&variables, inside.implies(fact.claim.formula)))
    }
}

impl Fact<'_> {
    /// In how many samples its range has one of these cells, counting to `enough`.
    fn meets(&self, cells: &[Cells], enough: usize) -> bool {
        let states = self.guard.states.iter().zip(cells);
        states
            .filter(|(state, cells)| self.range.cells[**state] & **cells != 0)
            .nth(enough - 1)
            .is_some()
    }
}

impl Family for Universal {
    fn strongest(&self, refuted: &Refuted) -> Vec<Term> {
        let mut found = self.cover(refuted);
        for position in (0..found.len()).rev() {
            let mut others = self.outcomes.blank();
            for (_, (fact, _)) in found.iter().enumerate().filter(|(other, _)| *other != position) {
                self.outcomes.mark(*fact, &mut others);
            }
            let fact = found[position].0;
            if !fact.meets(&self.outcomes.uncovered(fact, &others), 1) {
                found.remove(position);
            }
        }
        let formulas = found.into_iter().map(|(_, formula)| formula);
        formulas.filter(|formula| self.moves(*formula)).take(MAX_OFFERED).collect()
    }
}

impl Universal {
    fn moves(&self, formula: Term) -> bool {
        formula.symbols().iter().any(|symbol| self.written.contains(symbol))
    }

    fn cover(&self, refuted: &Refuted) -> Vec<(Fact<'_>, Term)> {
        let outcomes = &*self.outcomes;
        let Regions { guards, ranges } = &*outcomes.regions;
        let is_pair = outcomes.shape != Shape::Cell;
        let guards = guards.iter().filter(|it| it.is_flag || !is_pair || self.level == Level::Wide);
        let is_useful =
            |range: &&Range| outcomes.shape != Shape::Ordered || range.width().is_none();
        let ranges = ranges.iter().filter(is_useful).collect_vec();
        let all_rows =
            if is_pair { ranges.iter().copied().map(Some).collect() } else { vec![None] };
        let (mut found, mut covered) = (Vec::new(), outcomes.blank());
        let Some(&range) = ranges.first() else { return found };
        for (guard, claim, &rows) in itertools::iproduct!(guards, &outcomes.claims, &all_rows) {
            let start = Fact { guard, claim, rows, range };
            let failing = outcomes.gather(start, |outcome, line| outcomes.table[outcome][line]);
            let mut open = None;
            for fact in ranges.iter().map(|range| Fact { range, ..start }) {
                if fact.meets(&failing, 1)
                    || !fact.meets(
                        open.get_or_insert_with(|| outcomes.uncovered(fact, &covered)),
                        MIN_NEWS,
                    )
                {
                    continue;
                }
                let formula = outcomes.formula(fact);
                // What the loop cannot change needs no invariant if it is known on entry. If it is
                // not, a part that the loop goes through may still be provable.
                let is_skipped =
                    self.level == Level::Wide && !self.moves(formula) && !formula.is_true();
                if !refuted.contains(&formula) && !is_skipped {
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
}

impl Family for Existential {
    fn strongest(&self, refuted: &Refuted) -> Vec<Term> {
        let outcomes = &*self.0;
        let Regions { guards, ranges } = &*outcomes.regions;
        let mut found: Vec<(Fact, Term)> = Vec::new();
        for (guard, claim) in guards.iter().cartesian_product(&outcomes.claims) {
            for range in ranges.iter().rev().filter(|range| range.is_bounded()) {
                let fact = Fact { guard, claim, rows: None, range };
                let has_witness = |&state: &usize| {
                    let failing =
                        claim.excluded.iter().map(|outcome| outcomes.table[*outcome][state]);
                    range.cells[state] & !failing.fold(0, |all, cells| all | cells) != 0
                };
                let is_implied = |state: &usize| {
                    found.iter().any(|(known, _)| {
                        known.guard.states.binary_search(state).is_ok()
                            && claim
                                .excluded
                                .iter()
                                .all(|outcome| known.claim.excluded.contains(outcome))
                            && known.range.cells[*state] & !range.cells[*state] == 0
                    })
                };
                if guard.states.iter().all(has_witness) && !guard.states.iter().all(is_implied) {
                    let [_, k] = index_variables();
                    let witness = Term::exists(&[k], range.contains(k.into()).and(claim.formula));
                    let formula = guard.formula.implies(witness);
                    found.extend((!refuted.contains(&formula)).then_some((fact, formula)));
                }
            }
        }
        // With a range of one cell the witness is known, and a universal fact says the same.
        let formulas = found.into_iter().map(|(_, formula)| formula);
        formulas.filter(|formula| formula.has_binder()).take(MAX_OFFERED / 2).collect()
    }
}
