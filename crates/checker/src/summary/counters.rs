//! Counters: variables that every iteration moves by the same amount.

use itertools::Itertools;
use loopwise_ir::{Node, Substitution, Symbol, Term};

use super::context::Context;
use super::history;
use super::iteration::{Iteration, is_plain};

/// The closed forms of the counters, by their symbols at the head.
///
/// A counter that wraps around is first taken not to, which holds if the tests of the iterations so
/// far then keep it in range, as with `i != n`.
pub(super) fn solve(context: &mut Context, iteration: &mut Iteration) -> Substitution {
    let count = iteration.count();
    let counters = iteration.steps.iter().filter_map(|&(variable, step)| {
        let (ty, sum) = match *step.node() {
            Node::Wrap(ty, sum) => (Some(ty), sum),
            _ => (None, Some(step).filter(|step| step.arity() == 0)?),
        };
        let stride = sum - iteration.head(variable);
        let is_fixed = iteration.is_known(stride) && !stride.mentions(count);
        is_fixed.then(|| (iteration.head(variable), iteration.start(variable) + stride * count, ty))
    });
    let mut counters: Vec<(Symbol, Term, _)> = counters.collect();
    let mut values: Substitution =
        counters.iter().map(|(head, value, _)| (*head, *value)).collect();
    counters.retain(|(.., ty)| ty.is_some());
    unwrap_tests(context, iteration, &values);
    while !counters.is_empty() {
        let tests = iteration.known_tests(&values);
        let facts = iteration.facts.iter().map(|fact| fact.formula.substitute(&values));
        let facts = facts.chain(history::facts(context, &tests, count)).collect_vec();
        let wraps = context.assuming(&facts, |context| {
            counters.iter().position(|&(_, value, ty)| {
                let next = value.replace(count, Term::from(count) + 1);
                ty.is_some_and(|ty| !context.entails(next.in_range(ty.lowest(), ty.highest() + 1)))
            })
        });
        let Some((head, value, Some(ty))) = wraps.map(|position| counters.remove(position)) else {
            break;
        };
        values.insert(head, value.wrap(ty));
    }
    values
}

/// Drops the conversions from each test that keeps its own operands in range, as `i + 1u < n` does.
pub(super) fn unwrap_tests(
    context: &mut Context,
    iteration: &mut Iteration,
    values: &Substitution,
) {
    for position in 0..iteration.tests.len() {
        let test = iteration.tests[position].substitute(values);
        let plain = test.rewrite(&mut |part| match *part.node() {
            Node::Wrap(_, operand) if operand.mentions(iteration.count()) => Some(operand),
            _ => part.has_binder().then_some(part),
        });
        if plain != test && is_plain(plain) && iteration.is_known(plain) {
            let so_far = history::facts(context, &[plain], iteration.count());
            if context.assuming(&so_far, |context| context.entails(plain.iff(test))) {
                iteration.tests[position] = plain;
            }
        }
    }
}
