//! Recognises `f(n) = n <= low ? base : f(n - 1) ⊕ element(n)`, and its mirror image, as a fold.

use itertools::Itertools;
use loopwise_ir::{Constraint, FoldOp, Node, Substitution, Symbol, Term};

use super::recursion::Equation;

/// The solution at `actual` as a fold, after the condition under which the recursion ends.
pub(super) fn as_fold(equation: &Equation, actual: &[Term]) -> Option<(Term, Term)> {
    let call = equation.calls.iter().all_equal_value().ok()?;
    let steps = equation.parameters.iter().zip(call).map(|(&p, &next)| (p, next - Term::from(p)));
    let (counter, step) = steps.filter(|(_, step)| step.as_int() != Some(0)).exactly_one().ok()?;
    let step = step.as_int().filter(|step| step.abs() == 1)?;

    let previous = Symbol::fresh("previous");
    let body =
        equation.body.replace(equation.itself, Term::tabulate(call.len(), |_| previous.into()));
    let (stop, base, recursive) = match *body.node() {
        Node::Ite(test, then, otherwise) if !then.mentions(previous) => (test, then, otherwise),
        Node::Ite(test, then, otherwise) if !otherwise.mentions(previous) => {
            (!test, otherwise, then)
        }
        _ => return None,
    };
    let (last, stops_beyond) =
        stopping_point(stop, counter, step).filter(|_| !stop.mentions(previous))?;
    // A conversion after each step of a sum or a product is one after the last.
    let (recursive, wraps) = match *recursive.node() {
        Node::Wrap(ty, exact) => (exact, Some(ty)),
        _ => (recursive, None),
    };
    let (op, element) = operations(recursive)
        .into_iter()
        .filter(|op| wraps.is_none() || matches!(op, FoldOp::Sum | FoldOp::Product))
        .find_map(|op| Some((op, element(recursive, previous, op)?)))?;

    let n = Term::from(counter);
    // Either way the body reads `a[k]`, as the folds of loops do.
    let (range, shift) = match step {
        1 => ((n, last), 0),
        _ if reads_behind(element, counter) => ((last, n), 1),
        _ => ((last + 1, n + 1), 0),
    };
    let start = base.replace(counter, last);
    let fold = Term::fold(op, start, range, |k| element.replace(counter, k + shift));
    let fold = wraps.map_or(fold, |ty| fold.wrap(ty));
    let is_empty_fold = !base.mentions(counter) && wraps.is_none_or(|ty| base.wrap(ty) == base);
    let value = if is_empty_fold { fold } else { stop.ite(base, fold) };
    let ends = Term::bool(stops_beyond).or(((last - n) * step).at_least(0));
    let values: Substitution =
        equation.parameters.iter().copied().zip(actual.iter().copied()).collect();
    Some((ends.substitute(&values), value.substitute(&values)))
}

/// The first value of the counter at which `stop` holds, and whether it holds beyond that too.
fn stopping_point(stop: Term, counter: Symbol, step: i128) -> Option<(Term, bool)> {
    match stop.as_constraint()? {
        Constraint::NonNegative(term) if term.linear_in(counter)?.0.as_int() == Some(step) => {
            Some((term.solve_for(counter)?, true))
        }
        Constraint::Zero(term) => Some((term.solve_for(counter)?, false)),
        _ => None,
    }
}

fn operations(recursive: Term) -> Vec<FoldOp> {
    let bits = recursive.subterms().into_iter().filter_map(|term| match term.node() {
        Node::Bits(op, _) => Some(FoldOp::Bits(*op)),
        _ => None,
    });
    [FoldOp::Sum, FoldOp::Product, FoldOp::Max, FoldOp::Min]
        .into_iter()
        .chain(bits.unique())
        .collect()
}

/// The `element` for which `term` is `previous ⊕ element`.
fn element(term: Term, previous: Symbol, op: FoldOp) -> Option<Term> {
    let x = Term::from(previous);
    let found = match (term.node(), op) {
        _ if term == x => op.unit().map(Term::int),
        (&Node::Ite(test, then, otherwise), _) if !test.mentions(previous) => {
            Some(test.ite(element(then, previous, op)?, element(otherwise, previous, op)?))
        }
        (&Node::Ite(test, then, otherwise), FoldOp::Max | FoldOp::Min) => {
            let (high, low) = if op == FoldOp::Max { (then, otherwise) } else { (otherwise, then) };
            let selects = test == high.at_least(low) || test == high.greater(low);
            [then, otherwise].into_iter().filter(|part| selects && *part != x).exactly_one().ok()
        }
        (Node::Bits(found, operands), FoldOp::Bits(op))
            if *found == op && operands.contains(&x) =>
        {
            Some(Term::bits(op, operands.iter().copied().filter(|operand| *operand != x)))
        }
        (_, FoldOp::Sum) => Some(term - x),
        (_, FoldOp::Product) => term
            .linear_in(previous)
            .filter(|(_, rest)| rest.as_int() == Some(0))
            .map(|(slope, _)| slope),
        _ => None,
    };
    found.filter(|element| !element.mentions(previous))
}

/// Whether the element reads only cells before `n`, apart from the offsets of its pointers.
fn reads_behind(element: Term, n: Symbol) -> bool {
    let indices = element.subterms().into_iter().flat_map(|term| match term.node() {
        Node::Select(_, index) => &index[..],
        _ => &[],
    });
    let moving = indices.filter(|index| index.mentions(n));
    moving.map(|index| index.poly().constant()).max().is_some_and(|constant| constant < 0)
}
