//! The contents of an array from the writes of each iteration: a cell holds its last write.

use itertools::Itertools;
use loopwise_ir::{Constraint, Node, Symbol, Term};

use super::context::Context;
use super::recurrence::leaves;

/// The most writes that one iteration may make to an array.
const MAX_WRITES: usize = 64;

/// An iteration stores the value in the cell at hand if the condition holds.
#[derive(Clone, Copy)]
pub(super) struct Write {
    pub(super) condition: Term,
    pub(super) value: Term,
}

/// The writes that make a cell `after` an iteration out of what it was `before`. At most one of
/// their conditions holds.
pub(super) fn writes(after: Term, before: Term) -> Option<Vec<Write>> {
    let mut found = Vec::new();
    let mut pending = vec![(Term::bool(true), after)];
    for _ in 0..MAX_WRITES * 4 {
        let Some((condition, value)) = pending.pop() else { return Some(found) };
        match *value.node() {
            _ if value == before || condition.is_false() => {}
            Node::Ite(test, then, otherwise) if leaves(value, &|_| true).contains(&before) => {
                pending.extend([(condition.and(!test), otherwise), (condition.and(test), then)]);
            }
            _ => found.push(Write { condition, value }),
        }
    }
    None
}

impl Write {
    /// The index of the one cell that every iteration writes, if it is always the same.
    pub(super) fn fixed_index(self, count: Symbol, cell: &[Symbol]) -> Option<Vec<Term>> {
        let tests = self.condition.conjuncts();
        let position = |variable: &Symbol| {
            tests.iter().find_map(|test| match test.as_constraint()? {
                Constraint::Zero(difference) => difference.solve_for(*variable),
                _ => None,
            })
        };
        let is_fixed =
            |index: &Term| !index.mentions(count) && !cell.iter().any(|j| index.mentions(*j));
        cell.iter().map(|variable| position(variable).filter(is_fixed)).collect()
    }
}

/// The writes that only one iteration can make to the cell at hand, as that iteration makes them.
struct Selected {
    iteration: Term,
    write: Write,
}

/// The only iteration in which the write can hit the cell, and the write as made then.
fn select(context: &mut Context, write: Write, count: Symbol, cell: &[Symbol]) -> Option<Selected> {
    let tests = write.condition.conjuncts();
    let lines = tests.iter().filter_map(|&test| {
        let constraint = test.as_constraint()?;
        let (slope, rest) = constraint.term().linear_in(count).filter(|_| test.mentions(count))?;
        Some((test, constraint, slope, rest))
    });
    let is_equation = |constraint: &Constraint| matches!(constraint, Constraint::Zero(_));
    let on_cell = |test: &Term| cell.iter().any(|index| test.mentions(*index));
    for (test, constraint, slope, rest) in
        lines.sorted_by_key(|line| (!on_cell(&line.0), !is_equation(&line.1)))
    {
        let Some(is_rising) = context.decide(slope.greater(0)) else { continue };
        let (stride, distance) = if is_rising { (slope, -rest) } else { (-slope, rest) };
        let iteration = distance.div_euclid(stride);
        let others = Term::all(tests.iter().copied().filter(|other| *other != test));
        let condition = match constraint {
            Constraint::Zero(_) if context.entails(stride.greater(0)) => {
                distance.rem_euclid(stride).equals(0).and(others)
            }
            // A tile: the cell lies at or beyond this iteration's start, and before the next one's.
            Constraint::NonNegative(term)
                if !is_rising && context.entails(write.condition.implies(term.less(stride))) =>
            {
                stride.greater(0).and(others)
            }
            _ => continue,
        };
        let [condition, value] =
            [condition, write.value].map(|term| term.replace(count, iteration));
        return Some(Selected { iteration, write: Write { condition, value } });
    }
    None
}

/// The writes of a loop, each with the one iteration that can make it to the cell at hand.
pub(super) struct Schedule(Vec<Selected>);

impl Schedule {
    /// `None` if many iterations can write one cell.
    pub(super) fn new(
        context: &mut Context,
        writes: &[Write],
        count: Symbol,
        cell: &[Symbol],
    ) -> Option<Self> {
        let mut schedule: Vec<Selected> = Vec::new();
        for &write in writes {
            let next = select(context, write, count, cell)?;
            match schedule.iter_mut().find(|earlier| earlier.iteration == next.iteration) {
                Some(Selected { write, .. }) => {
                    write.value = write.condition.ite(write.value, next.write.value);
                    write.condition = write.condition.or(next.write.condition);
                }
                None => schedule.push(next),
            }
        }
        Some(Schedule(schedule))
    }

    pub(super) fn is_single(&self) -> bool {
        self.0.len() <= 1
    }

    /// The cell after `count` iterations, in a context where that many have run.
    pub(super) fn cell(&self, context: &mut Context, count: Term, start: Term) -> Term {
        let made = self.0.iter().map(|selected| {
            context.simplify(selected.iteration.in_range(0, count).and(selected.write.condition))
        });
        let made = made.collect_vec();
        let mut cell = start;
        for (position, selected) in self.0.iter().enumerate().rev() {
            let mut is_last = made[position];
            for (other, &is_made) in self.0.iter().zip(&made).skip(position + 1) {
                let overwritten = is_made.and(other.iteration.greater(selected.iteration));
                if !context.entails(is_last.implies(!overwritten)) {
                    is_last = is_last.and(!overwritten);
                }
            }
            let value =
                context.assuming(&[is_last], |context| context.simplify(selected.write.value));
            cell = is_last.ite(value, cell);
        }
        cell
    }
}
