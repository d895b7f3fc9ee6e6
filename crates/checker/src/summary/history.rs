//! What the tests of the iterations so far have shown, and when a counter ends the loop.

use itertools::Itertools;
use loopwise_ir::{Constraint, Node, Symbol, Term};

use super::context::Context;

/// That `test` holds for every value of `count` from `first` up to `end`, with no quantifier where
/// the test is linear.
pub(super) fn throughout(test: Term, count: Symbol, (first, end): (Term, Term)) -> Term {
    if let Node::And(parts) = test.node() {
        return Term::all(parts.iter().map(|part| throughout(*part, count, (first, end))));
    }
    let (varying, fixed): (Vec<_>, Vec<_>) =
        test.disjuncts().into_iter().partition(|case| case.mentions(count));
    let test = Term::any(varying);
    let at = |value: Term| test.replace(count, value);
    let slope = |term: Term| term.linear_in(count).map(|(slope, _)| slope.as_int());
    let empty = end.at_most(first);
    Term::any(fixed).or(match test.as_constraint() {
        _ if test.is_false() => empty,
        Some(Constraint::NonNegative(term)) if slope(term).is_some() => {
            empty.or(match slope(term) {
                Some(Some(1..)) => at(first),
                Some(Some(_)) => at(end - 1),
                _ => at(first).and(at(end - 1)),
            })
        }
        Some(Constraint::NonZero(term)) if let Some(root) = term.solve_for(count) => {
            !root.in_range(first, end)
        }
        _ => Term::forall_in(first, end, at),
    })
}

/// The facts that hold after `count` iterations, each of which passed the `tests`.
pub(super) fn facts(context: &mut Context, tests: &[Term], count: Symbol) -> Vec<Term> {
    let range = (Term::int(0), Term::from(count));
    let facts = tests.iter().flat_map(|test| throughout(*test, count, range).conjuncts()).unique();
    let facts =
        facts.map(|fact| if fact.has_binder() { fact } else { tighten(context, fact, count) });
    facts.filter(|fact| !fact.is_true()).unique().collect()
}

/// Turns `count == 0 || count <= n` into `count <= n` where `n` is not negative.
fn tighten(context: &mut Context, fact: Term, count: Symbol) -> Term {
    let unstarted = Term::from(count).at_most(0);
    let rest = Term::any(fact.disjuncts().into_iter().filter(|case| *case != unstarted));
    let holds_at_first = rest != fact && context.entails(rest.replace(count, 0));
    context.simplify(if holds_at_first { rest } else { fact })
}

/// The least count at which one of the linear `tests` fails.
pub(super) fn limit(context: &mut Context, tests: &[Term], count: Symbol) -> Option<Term> {
    let limits = tests.iter().filter_map(|test| match test.as_constraint()? {
        Constraint::NonNegative(term) => {
            let (slope, rest) = term.linear_in(count)?;
            context.entails(slope.less(0)).then(|| (rest.div_euclid(-slope) + 1).maximum(0))
        }
        Constraint::NonZero(term) => term.solve_for(count),
        Constraint::Zero(_) => None,
    });
    let least = limits.reduce(Term::minimum)?;
    Some(context.simplify(least))
}
