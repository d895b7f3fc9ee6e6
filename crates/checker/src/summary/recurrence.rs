//! Closed forms of first-order recurrences.

use itertools::Itertools;
use loopwise_ir::{BitOp, Constraint, Fold, FoldOp, IntType, Node, Operator, Sort, Symbol, Term};

use super::bounds::is_data;
use super::context::Context;
use super::history::throughout;
use super::sums;

/// The most times that one recurrence is split. Pieces pay when they are polynomials, and far less
/// when tests on the data make each one a fold.
const MAX_SPLITS: u32 = 60;
const MAX_SPLITS_OF_FOLD: u32 = 10;

/// The most values that a variable takes in turn.
const MAX_CYCLE: usize = 8;

/// `variable` is `start` at iteration `first`, and iteration `count` turns it into `step`.
#[derive(Clone, Copy)]
pub(super) struct Recurrence {
    pub(super) variable: Symbol,
    pub(super) count: Symbol,
    pub(super) first: Term,
    pub(super) start: Term,
    pub(super) step: Term,
}

impl Recurrence {
    /// The value before iteration `count`.
    ///
    /// The context is that of an iteration that completes. It is right for the step, and for terms
    /// without the count, but not for the result, which also speaks of the last pass of the head.
    pub(super) fn solve(self, context: &mut Context) -> Option<Term> {
        let is_data_test = |part: &Term| part.sort() == Sort::Bool && is_data(*part);
        let has_data_tests = self.step.subterms().iter().any(is_data_test);
        let mut splits = if has_data_tests { MAX_SPLITS_OF_FOLD } else { MAX_SPLITS };
        self.in_pieces(context, &mut splits).or_else(|| self.whole(context))
    }

    /// Splits the iterations until no test of the count, or of what is fixed, is left in the step.
    fn in_pieces(self, context: &mut Context, splits: &mut u32) -> Option<Term> {
        let tests = if self.step.mentions(self.variable) { self.tests() } else { Vec::new() };
        if let Some(&test) = tests.iter().find(|test| !test.mentions(self.count)) {
            *splits = splits.checked_sub(1)?;
            return self.by_cases(context, test, splits);
        }
        let mut points = tests.into_iter().flat_map(|test| turning_points(test, self.count));
        match points.find(|point| context.decide(point.greater(self.count)).is_none()) {
            Some(point) => {
                *splits = splits.checked_sub(1)?;
                self.by_phases(context, point, splits)
            }
            None => self.whole(context),
        }
    }

    fn whole(self, context: &mut Context) -> Option<Term> {
        if self.step == self.variable.into() {
            return Some(self.start);
        }
        if !self.step.mentions(self.variable) {
            return Some(self.copy());
        }
        if context.entails(self.first.equals(self.count)) {
            // At most one iteration runs.
            let step = self.step.replace(self.count, self.first).replace(self.variable, self.start);
            return Some(self.first.at_least(self.count).ite(self.start, step));
        }
        self.sum(context)
            .or_else(|| self.modular(context))
            .or_else(|| self.bitwise())
            .or_else(|| self.flag())
            .or_else(|| self.extremum(context))
            .or_else(|| self.ring(context))
            .or_else(|| self.cycle())
            .or_else(|| self.product())
    }

    fn range(self) -> (Term, Term) {
        (self.first, self.count.into())
    }

    /// The step ignores the old value.
    fn copy(self) -> Term {
        let count = Term::from(self.count);
        count.at_most(self.first).ite(self.start, self.step.replace(self.count, count - 1))
    }

    /// The comparisons, free of the variable, that choose between the ways in which the step varies.
    fn tests(self) -> Vec<Term> {
        let varies = |term: Term| term.mentions(self.count) || term.mentions(self.variable);
        let conditions = self.step.subterms().into_iter().filter_map(|part| match *part.node() {
            Node::Ite(condition, ..) if varies(part) => Some(condition),
            _ => None,
        });
        let atoms =
            conditions.flat_map(Term::subterms).filter(|atom| atom.as_constraint().is_some());
        atoms.filter(|atom| !atom.mentions(self.variable) && !atom.has_binder()).unique().collect()
    }

    /// Solves the iterations in which `case` holds.
    fn piece(self, context: &mut Context, case: Term, splits: &mut u32) -> Option<Term> {
        context.assuming(&[case], |context| {
            let step = context.simplify(self.step);
            Recurrence { step, ..self }.in_pieces(context, splits)
        })
    }

    /// A test that no iteration changes picks one recurrence for the whole loop.
    fn by_cases(self, context: &mut Context, test: Term, splits: &mut u32) -> Option<Term> {
        Some(test.ite(self.piece(context, test, splits)?, self.piece(context, !test, splits)?))
    }

    /// The iterations from a point on start with what those before it leave.
    fn by_phases(self, context: &mut Context, point: Term, splits: &mut u32) -> Option<Term> {
        let (count, is_past) = (Term::from(self.count), point.less(self.first));
        let both = context.assuming(&[!is_past], |context| {
            let early = self.piece(context, count.less(point), splits)?;
            let start = context.assuming(&[count.at_least(point)], |context| {
                context.simplify(early.replace(self.count, point))
            });
            let late = Recurrence { first: point, start, ..self };
            Some(
                count
                    .at_most(point)
                    .ite(early, late.piece(context, count.at_least(point), splits)?),
            )
        })?;
        if context.entails(!is_past) {
            return Some(both);
        }
        Some(is_past.ite(self.piece(context, is_past, splits)?, both))
    }

    /// What the step combines the variable with, where `operand` finds that for one leaf of its choices.
    fn contribution(
        self,
        step: Term,
        unit: i128,
        operand: &dyn Fn(Term) -> Option<Term>,
    ) -> Option<Term> {
        match *step.node() {
            _ if step == self.variable.into() => Some(Term::int(unit)),
            Node::Ite(test, then, otherwise) if !test.mentions(self.variable) => {
                let [then, otherwise] =
                    [then, otherwise].map(|leaf| self.contribution(leaf, unit, operand));
                Some(test.ite(then?, otherwise?))
            }
            _ => operand(step).filter(|operand| !operand.mentions(self.variable)),
        }
    }

    pub(super) fn increment(self, step: Term) -> Option<Term> {
        self.contribution(step, 0, &|leaf| {
            let poly = leaf.poly();
            let inside = poly.monomials().iter().filter(|(part, _)| part.mentions(self.variable));
            let &(part, coefficient) = inside.exactly_one().ok()?;
            let inner = (coefficient == poly.denominator() && part != leaf).then_some(part)?;
            Some(self.increment(inner)? + (leaf - inner))
        })
    }

    fn sum(self, context: &mut Context) -> Option<Term> {
        Some(self.start + sums::sum(context, self.increment(self.step)?, self.count, self.range()))
    }

    /// A sum that wraps around at every step may as well wrap once, at the end.
    fn modular(self, context: &mut Context) -> Option<Term> {
        let ty = self.variable.ty()?;
        let step =
            Some(unwrapped(self.step, self.variable, ty)).filter(|step| *step != self.step)?;
        let linear = Recurrence { step, ..self };
        Some(linear.sum(context).or_else(|| linear.product())?.wrap(ty))
    }

    fn bitwise(self) -> Option<Term> {
        [BitOp::And, BitOp::Or, BitOp::Xor].into_iter().find_map(|op| {
            let element = self.contribution(self.step, op.unit(), &|leaf| match leaf.node() {
                Node::Bits(actual, parts)
                    if *actual == op && parts.contains(&self.variable.into()) =>
                {
                    Some(leaf.replace(self.variable, op.unit()))
                }
                _ => None,
            })?;
            Some(sums::fold(FoldOp::Bits(op), self.start, element, self.count, self.range()))
        })
    }

    /// A fixed value that the variable keeps once it has it, and the test on which it takes it.
    pub(super) fn latch(self) -> Option<(Term, Term)> {
        let varies = |term: Term| term.mentions(self.count) || term.mentions(self.variable);
        let is_new = |leaf: &Term| *leaf != self.variable.into() && *leaf != self.start;
        let value = leaves(self.step, &varies).into_iter().filter(is_new).exactly_one().ok()?;
        let is_kept = !varies(value) && self.step.replace(self.variable, value) == value;
        is_kept.then(|| (value, leads_to(self.step, value).replace(self.variable, self.start)))
    }

    fn flag(self) -> Option<Term> {
        let (value, test) = self.latch()?;
        Some(throughout(!test, self.count, self.range()).ite(self.start, value))
    }

    fn extremum(self, context: &mut Context) -> Option<Term> {
        let fold = |op, element| sums::fold(op, self.start, element, self.count, self.range());
        let from_start = self.step.replace(self.variable, self.start);
        if let Node::Fold(Fold { op: op @ (FoldOp::Min | FoldOp::Max), .. }) = *self.step.node() {
            return self.only_starts(self.step, op).then(|| fold(op, from_start));
        }
        let old = Term::from(self.variable);
        let values =
            leaves(self.step, &|_| true).into_iter().filter(|leaf| !leaf.mentions(self.variable));
        let elements = values.take(2).chain([from_start]);
        let (element, op) =
            elements.cartesian_product([FoldOp::Max, FoldOp::Min]).find(|&(element, op)| {
                let is_reachable = op.combine(old, self.start).equals(old);
                context.entails(is_reachable.implies(self.step.equals(op.combine(old, element))))
            })?;
        Some(fold(op, element))
    }

    /// Whether the variable occurs only as the start of nested folds of one operation.
    fn only_starts(self, term: Term, op: FoldOp) -> bool {
        match *term.node() {
            Node::Fold(fold) if fold.op == op && term.mentions(self.variable) => {
                !(fold.first.mentions(self.variable) || fold.end.mentions(self.variable))
                    && self.only_starts(fold.start, op)
                    && self.only_starts(fold.body.open().1, op)
            }
            _ => term == self.variable.into() || !term.mentions(self.variable),
        }
    }

    /// A counter that starts again from zero at some size.
    fn ring(self, context: &mut Context) -> Option<Term> {
        let old = Term::from(self.variable);
        let sizes = self.step.subterms().into_iter().flat_map(|part| match *part.node() {
            Node::Binary(Operator::Mod | Operator::Rem, _, size) => vec![size],
            _ => {
                let root =
                    part.as_constraint().and_then(|test| test.term().solve_for(self.variable));
                root.into_iter().flat_map(|root| [root + 1, root + 2]).collect()
            }
        });
        let mut sizes =
            sizes.filter(|size| !size.mentions(self.variable) && !size.mentions(self.count));
        let size = sizes.find(|&size| {
            let counts =
                old.in_range(0, size).implies(self.step.equals((old + 1).rem_euclid(size)));
            context.entails(self.start.in_range(0, size).and(counts))
        })?;
        Some((self.start + self.count - self.first).rem_euclid(size))
    }

    /// A few values in turn.
    fn cycle(self) -> Option<Term> {
        let next = |value: &Term| Some(self.step.replace(self.variable, *value));
        let values = std::iter::successors(Some(self.start), next).take(MAX_CYCLE + 1);
        let largest = self.start.subterms().len() + self.step.subterms().len();
        let is_simple =
            |value: &Term| !value.mentions(self.count) && value.subterms().len() <= largest;
        let values = values.take_while(is_simple).collect_vec();
        let length = values.iter().skip(1).position(|value| *value == self.start)? + 1;
        let turn = (Term::from(self.count) - self.first).rem_euclid(length as i128);
        let turns = values[..length].iter().zip(0..).skip(1);
        Some(
            turns.fold(self.start, |other, (value, position)| {
                turn.equals(position).ite(*value, other)
            }),
        )
    }

    fn product(self) -> Option<Term> {
        let factor = self.contribution(self.step, 1, &|leaf| {
            leaf.linear_in(self.variable)
                .filter(|(_, rest)| rest.as_int() == Some(0))
                .map(|(slope, _)| slope)
        })?;
        Some(sums::fold(FoldOp::Product, self.start, factor, self.count, self.range()))
    }
}

/// The counts from which on a linear test has another value than just before.
fn turning_points(test: Term, count: Symbol) -> Vec<Term> {
    let Some(constraint) = test.as_constraint() else { return Vec::new() };
    let line = constraint.term().linear_in(count);
    match (constraint, line.and_then(|(slope, rest)| Some((slope.as_int()?, rest)))) {
        (_, None | Some((0, _))) => Vec::new(),
        (Constraint::NonNegative(_), Some((slope @ 1.., rest))) => vec![-rest.div_euclid(slope)],
        (Constraint::NonNegative(_), Some((slope, rest))) => vec![rest.div_euclid(-slope) + 1],
        (_, Some((slope, rest))) => {
            let root = (rest * -slope.signum()).div_euclid(slope.abs());
            vec![root, root + 1]
        }
    }
}

/// The term without the conversions, to `ty` or wider, of what the variable is part of.
fn unwrapped(term: Term, variable: Symbol, ty: IntType) -> Term {
    match *term.node() {
        _ if !term.mentions(variable) => term,
        Node::Wrap(inner, operand) if inner.bits >= ty.bits => unwrapped(operand, variable, ty),
        Node::Ite(test, a, b) => test.ite(unwrapped(a, variable, ty), unwrapped(b, variable, ty)),
        _ => term,
    }
}

/// The values among which nested choices choose, looking only into those that `is_open` allows.
pub(super) fn leaves(term: Term, is_open: &dyn Fn(Term) -> bool) -> Vec<Term> {
    let (mut found, mut seen, mut pending) = (Vec::new(), Vec::new(), vec![term]);
    while let Some(term) = pending.pop() {
        match *term.node() {
            _ if seen.contains(&term) => continue,
            Node::Ite(_, then, otherwise) if is_open(term) => pending.extend([otherwise, then]),
            _ => found.push(term),
        }
        seen.push(term);
    }
    found
}

/// When nested choices choose this leaf.
fn leads_to(term: Term, leaf: Term) -> Term {
    match *term.node() {
        Node::Ite(test, then, otherwise)
            if term != leaf && leaves(term, &|part| part != leaf).contains(&leaf) =>
        {
            test.ite(leads_to(then, leaf), leads_to(otherwise, leaf))
        }
        _ => Term::bool(term == leaf),
    }
}
