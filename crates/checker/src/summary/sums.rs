//! Sums in closed form, and folds in a normal form.

use itertools::Itertools;
use loopwise_ir::{FoldOp, Node, Operator, Symbol, Term};

use super::context::Context;

/// The longest period at which a sum is split into residues.
const MAX_PERIOD: i128 = 12;

/// The sum of `element` for `variable` in a range that is not reversed.
pub(super) fn sum(
    context: &mut Context,
    element: Term,
    variable: Symbol,
    range: (Term, Term),
) -> Term {
    let plain = by_monomials(element, variable, range);
    let has_new_fold = |total: Term| {
        let is_new = |part: &Term| {
            matches!(part.node(), Node::Fold(_)) && !element.subterms().contains(part)
        };
        total.subterms().iter().any(is_new)
    };
    let period = period(element, variable).filter(|_| has_new_fold(plain));
    let split = period.map(|period| by_residues(context, element, variable, range, period));
    split.filter(|total| !has_new_fold(*total)).unwrap_or(plain)
}

/// Powers of the variable have closed forms; each other monomial becomes a fold of its own, so that
/// equal ones cancel between loops.
fn by_monomials(element: Term, variable: Symbol, (first, end): (Term, Term)) -> Term {
    let poly = element.poly();
    let parts = poly.monomials().iter().map(|&(monomial, coefficient)| {
        let (varying, fixed): (Vec<_>, Vec<_>) =
            monomial.factors().into_iter().partition(|factor| factor.mentions(variable));
        let total = if varying.iter().all(|factor| factor.as_symbol() == Some(variable)) {
            power_sum(varying.len(), end) - power_sum(varying.len(), first)
        } else {
            let element = varying.into_iter().product();
            fold(FoldOp::Sum, Term::int(0), element, variable, (first, end))
        };
        total * fixed.into_iter().product::<Term>() * coefficient
    });
    (parts.sum::<Term>() + (end - first) * poly.constant()).div_euclid(poly.denominator())
}

/// `0ᵖ + 1ᵖ + … + (end - 1)ᵖ`, from `kᵖ = Σ S(p, j) · k(k - 1)…(k - j + 1)` with Stirling's `S`.
fn power_sum(power: usize, end: Term) -> Term {
    let mut stirling = vec![1];
    for _ in 0..power {
        let at = |j: usize| stirling.get(j).copied().unwrap_or(0);
        let next = (1..=stirling.len()).map(|j| at(j - 1) + j as i128 * at(j));
        stirling = [0].into_iter().chain(next).collect();
    }
    let falling = |factors: i128| (0..factors).map(|step| end - step).product::<Term>();
    (1..).zip(stirling).map(|(factors, count)| falling(factors).div_euclid(factors) * count).sum()
}

fn period(element: Term, variable: Symbol) -> Option<i128> {
    let divisors = element.subterms().into_iter().filter_map(|part| match *part.node() {
        Node::Binary(Operator::Div | Operator::Mod, dividend, divisor)
            if dividend.mentions(variable) =>
        {
            divisor.as_int().filter(|divisor| (2..=MAX_PERIOD).contains(divisor))
        }
        _ => None,
    });
    divisors.unique().reduce(num_integer::lcm).filter(|period| *period <= MAX_PERIOD)
}

/// Sums each residue class on its own, in which remainders are constants.
fn by_residues(
    context: &mut Context,
    element: Term,
    variable: Symbol,
    (first, end): (Term, Term),
    period: i128,
) -> Term {
    let round = Symbol::fresh("q");
    let classes = (0..period).map(|residue| {
        let position = Term::from(round) * period + residue;
        let element = element.replace(variable, position);
        let element =
            context.assuming(&[position.equals(variable)], |context| context.simplify(element));
        let rounds = |bound: Term| (bound - residue + period - 1).div_euclid(period);
        by_monomials(element, round, (rounds(first), rounds(end)))
    });
    classes.sum()
}

/// A fold whose variable is the index of its first read, whichever way the loop went.
pub(super) fn fold(
    op: FoldOp,
    start: Term,
    element: Term,
    variable: Symbol,
    range: (Term, Term),
) -> Term {
    let indices = element.subterms().into_iter().flat_map(|part| match part.node() {
        Node::Select(array, index) => index.iter().map(|index| (*array, *index)).collect(),
        _ => Vec::new(),
    });
    let moving = indices.filter(|(_, index)| index.solve_for(variable).is_some());
    let index = moving.min_by_key(|(array, _)| *array).map_or(variable.into(), |(_, index)| index);
    let at = |position: Term| index.replace(variable, position);
    let is_rising = (at(Term::int(1)) - at(Term::int(0))).as_int() == Some(1);
    let (first, end) = range;
    if is_rising {
        Term::fold(op, start, (at(first), at(end)), |k| element.replace(variable, k - at(0.into())))
    } else {
        Term::fold(op, start, (at(end) + 1, at(first) + 1), |k| {
            element.replace(variable, at(0.into()) - k)
        })
    }
}
