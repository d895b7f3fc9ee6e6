//! Closed forms of first-order recurrences.

use itertools::Itertools;
use loopwise_ir::{BitOp, Constraint, Fold, FoldOp, IntType, Node, Symbol, Term};

use super::context::Context;
use super::history::throughout;
use super::sums;

/// The most times that one recurrence is split into cases.
const MAX_SPLITS: u32 = 10;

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
        self.solve_within(context, MAX_SPLITS)
    }

    fn solve_within(self, context: &mut Context, splits: u32) -> Option<Term> {
        if self.step == self.variable.into() {
            return Some(self.start);
        }
        if !self.step.mentions(self.variable) {
            return Some(self.copy());
        }
        if context.is_exhausted() {
            return None;
        }
        let in_pieces = splits.checked_sub(1).and_then(|splits| {
            self.by_cases(context, splits).or_else(|| self.by_phases(context, splits))
        });
        in_pieces
            .or_else(|| self.sum(context))
            .or_else(|| self.modular(context))
            .or_else(|| self.bitwise())
            .or_else(|| self.flag())
            .or_else(|| self.extremum(context))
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
        atoms.filter(|atom| !atom.mentions(self.variable)).unique().collect()
    }

    /// A test that no iteration changes picks one recurrence for the whole loop.
    fn by_cases(self, context: &mut Context, splits: u32) -> Option<Term> {
        let test = self.tests().into_iter().find(|t| !t.mentions(self.count) && !t.has_binder())?;
        let mut solve = |case| {
            context.assuming(&[case], |context| {
                let step = Some(context.simplify(self.step)).filter(|step| *step != self.step)?;
                Recurrence { step, ..self }.solve_within(context, splits)
            })
        };
        Some(test.ite(solve(test)?, solve(!test)?))
    }

    /// A test of the count splits the iterations into those before some point and the others.
    fn by_phases(self, context: &mut Context, splits: u32) -> Option<Term> {
        let count = Term::from(self.count);
        let mut points = self.tests().into_iter().flat_map(|test| turning_points(test, self.count));
        let point = points.find(|point| context.decide(count.less(*point)).is_none())?;
        let phase = |context: &mut Context, case: Term, first, start| {
            context.assuming(&[case], |context| {
                let step = context.simplify(self.step);
                let start = if first == self.first { start } else { context.simplify(start) };
                Recurrence { first, start, step, ..self }.solve_within(context, splits)
            })
        };
        let both = context.assuming(&[point.at_least(self.first)], |context| {
            let early = phase(context, count.less(point), self.first, self.start)?;
            let late =
                phase(context, count.at_least(point), point, early.replace(self.count, point))?;
            Some(count.at_most(point).ite(early, late))
        })?;
        let is_past = point.less(self.first);
        if context.entails(!is_past) {
            return Some(both);
        }
        Some(is_past.ite(phase(context, is_past, self.first, self.start)?, both))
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

    fn increment(self, step: Term) -> Option<Term> {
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
        let leaves = leaves(self.step).into_iter().filter(|leaf| *leaf != self.variable.into());
        let value = leaves.filter(|leaf| *leaf != self.start).unique().exactly_one().ok()?;
        let is_fixed = !value.mentions(self.count) && !value.mentions(self.variable);
        let test = leads_to(self.step.replace(self.variable, self.start), value);
        (is_fixed && self.step.replace(self.variable, value) == value).then_some((value, test))
    }

    fn flag(self) -> Option<Term> {
        let (value, test) = self.latch()?;
        Some(throughout(!test, self.count, self.range()).ite(self.start, value))
    }

    fn extremum(self, context: &mut Context) -> Option<Term> {
        let fold = |op, element| sums::fold(op, self.start, element, self.count, self.range());
        let from_start = self.step.replace(self.variable, self.start);
        if let Node::Fold(Fold { op: op @ (FoldOp::Min | FoldOp::Max), start, .. }) =
            *self.step.node()
        {
            let restarted = self.step.map(|part| if part == start { self.start } else { part });
            return (start == self.variable.into() && restarted == from_start)
                .then(|| fold(op, from_start));
        }
        let old = Term::from(self.variable);
        let values = leaves(self.step).into_iter().filter(|leaf| !leaf.mentions(self.variable));
        let elements = values.take(2).chain([from_start]);
        let (element, op) =
            elements.cartesian_product([FoldOp::Max, FoldOp::Min]).find(|&(element, op)| {
                let is_reachable = op.combine(old, self.start).equals(old);
                context.entails(is_reachable.implies(self.step.equals(op.combine(old, element))))
            })?;
        Some(fold(op, element))
    }

    fn product(self) -> Option<Term> {
        let factor = self.contribution(self.step, 1, &|leaf| {
            leaf.linear_in(self.variable)
                .filter(|(_, rest)| rest.as_int() == Some(0))
                .map(|(slope, _)| slope)
        })?;
        let times = Term::from(self.count) - self.first;
        Some(match factor.as_int() {
            Some(-1) => times.rem_euclid(2).equals(0).ite(self.start, -self.start),
            _ => sums::fold(FoldOp::Product, self.start, factor, self.count, self.range()),
        })
    }
}

/// The counts from which on a linear test has another value than just before.
fn turning_points(test: Term, count: Symbol) -> Vec<Term> {
    let Some(constraint) = test.as_constraint() else { return Vec::new() };
    let line = constraint.term().linear_in(count).filter(|(_, rest)| !rest.has_binder());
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

/// The values among which nested choices choose.
pub(super) fn leaves(term: Term) -> Vec<Term> {
    let (mut found, mut seen, mut pending) = (Vec::new(), Vec::new(), vec![term]);
    while let Some(term) = pending.pop() {
        match *term.node() {
            _ if seen.contains(&term) => continue,
            Node::Ite(_, then, otherwise) => pending.extend([otherwise, then]),
            _ => found.push(term),
        }
        seen.push(term);
    }
    found
}

/// When nested choices choose this leaf.
fn leads_to(term: Term, leaf: Term) -> Term {
    match *term.node() {
        Node::Ite(test, then, otherwise) if term != leaf && leaves(term).contains(&leaf) => {
            test.ite(leads_to(then, leaf), leads_to(otherwise, leaf))
        }
        _ => Term::bool(term == leaf),
    }
}
