//! How a subject compares with zero at each cell of each sample, and which cells a fact speaks of.

use std::rc::Rc;

use itertools::Itertools;
use loopwise_ir::Term;

use super::regions::{Cells, Range, Regions};
use super::subjects::{Shape, Subject};
use super::vocabulary::Guard;
use crate::candidates::sampling::{Samples, index_variables};

const WIDTH: usize = Cells::BITS as usize;

/// For each outcome (less, equal, greater), then for each sample and each value of the first index
/// variable, a set of values of the second.
pub(super) type Table = [Vec<Cells>; 3];

/// A formula over the index variables, and the outcomes that it rules out.
pub(super) struct Claim {
    pub(super) formula: Term,
    pub(super) excluded: Vec<usize>,
}

pub(super) struct Outcomes {
    pub(super) regions: Rc<Regions>,
    pub(super) shape: Shape,
    pub(super) claims: Vec<Claim>,
    table: Table,
}

/// `guard ⇒ ∀k in range: claim`.
#[derive(Clone, Copy)]
pub(super) struct Fact<'a> {
    pub(super) guard: &'a Guard,
    pub(super) claim: &'a Claim,
    /// The range of the first variable, if there are two.
    pub(super) rows: Option<&'a Range>,
    pub(super) range: &'a Range,
}

impl Fact<'_> {
    /// The samples of the guard in which the range has one of that sample's `cells`.
    pub(super) fn meetings(&self, cells: &[Cells]) -> impl Iterator<Item = usize> {
        let states = self.guard.states.iter().zip(cells);
        states
            .filter(|(state, cells)| self.range.cells[**state] & **cells != 0)
            .map(|(state, _)| *state)
    }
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
        let claims = subject.signs.iter().map(|sign| Claim {
            formula: sign.of(subject.difference),
            excluded: sign.excluded().map(|sign| (sign + 1) as usize).collect(),
        });
        let regions = Rc::clone(regions);
        Some(Outcomes { regions, shape: subject.shape, claims: claims.collect(), table })
    }

    /// For each sample of the guard, the cells that the fact's range must avoid for it to be true.
    pub(super) fn failing(&self, fact: Fact) -> Vec<Cells> {
        self.gather(fact, |outcome, line| self.table[outcome][line])
    }

    /// For each sample of the guard, the cells at which the fact would say more than `covered`.
    pub(super) fn uncovered(&self, fact: Fact, covered: &Table) -> Vec<Cells> {
        self.gather(fact, |outcome, line| !covered[outcome][line])
    }

    /// What the facts rule out.
    pub(super) fn cover<'a>(&self, facts: impl IntoIterator<Item = Fact<'a>>) -> Table {
        let mut covered = self.table.each_ref().map(|lines| vec![0; lines.len()]);
        facts.into_iter().for_each(|fact| self.mark(fact, &mut covered));
        covered
    }

    pub(super) fn mark(&self, fact: Fact, covered: &mut Table) {
        for &state in &fact.guard.states {
            for (line, counted) in self.lines(state, fact.rows) {
                for &outcome in &fact.claim.excluded {
                    covered[outcome][line] |= counted & fact.range.cells[state];
                }
            }
        }
    }

    /// How many outcomes the fact rules out, over all cells and samples.
    pub(super) fn size(&self, fact: Fact) -> usize {
        let cells = fact.guard.states.iter().flat_map(|&state| {
            self.lines(state, fact.rows).map(move |(_, counted)| counted & fact.range.cells[state])
        });
        cells.map(|cells| cells.count_ones() as usize).sum::<usize>() * fact.claim.excluded.len()
    }

    /// In how many samples the fact says more than `covered`.
    pub(super) fn news(&self, fact: Fact, covered: &Table) -> usize {
        fact.meetings(&self.uncovered(fact, covered)).count()
    }

    pub(super) fn formula(&self, fact: Fact) -> Term {
        let variables = index_variables();
        let [first, second] = variables.map(Term::from);
        let order = (self.shape == Shape::Ordered).then(|| first.less(second));
        let ranges = fact.rows.map(|rows| rows.contains(first)).into_iter().chain(order);
        let inside = Term::all(ranges.chain([fact.range.contains(second)]));
        fact.guard.formula.implies(Term::forall(&variables, inside.implies(fact.claim.formula)))
    }

    /// The lines of a table that belong to one sample and these rows, each with the cells that count.
    fn lines(&self, state: usize, rows: Option<&Range>) -> impl Iterator<Item = (usize, Cells)> {
        let (start, mut left) = rows.map_or((state, 1), |rows| (state * WIDTH, rows.cells[state]));
        std::iter::from_fn(move || {
            let row = (left != 0).then(|| left.trailing_zeros())?;
            left &= left - 1;
            let counted =
                if self.shape == Shape::Ordered { Cells::MAX << row << 1 } else { Cells::MAX };
            Some((start + row as usize, counted))
        })
    }

    fn gather(&self, fact: Fact, pick: impl Fn(usize, usize) -> Cells) -> Vec<Cells> {
        let picked =
            |line| fact.claim.excluded.iter().fold(0, |all, outcome| all | pick(*outcome, line));
        let in_state = |&state: &usize| {
            self.lines(state, fact.rows)
                .fold(0, |all, (line, counted)| all | picked(line) & counted)
        };
        fact.guard.states.iter().map(in_state).collect()
    }
}
