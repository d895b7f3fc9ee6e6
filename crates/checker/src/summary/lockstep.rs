//! Arrays in lockstep: wherever one is written, the other is written to match.

use itertools::Itertools;
use loopwise_ir::{Node, Symbol, Term};

use super::bounds::is_data;
use super::context::Context;
use super::iteration::Iteration;

/// One array in terms of another, which the loop writes at places that depend on the data.
pub(super) struct Lockstep {
    pub(super) leader: Symbol,
    pub(super) follower: Symbol,
    /// Over the variable `leader`.
    pub(super) value: Term,
}

/// A pair in which one array changes by as much as the other, or by the opposite, at the same or at
/// the mirrored index.
pub(super) fn find(context: &mut Context, iteration: &Iteration) -> Option<Lockstep> {
    let stores = iteration.steps.iter().filter_map(|&(array, step)| match *step.node() {
        Node::Store(older, ref index, value) if older == iteration.head(array).into() => {
            let [index] = **index else { return None };
            is_data(index).then_some((array, index, value))
        }
        _ => None,
    });
    let pairs = stores.collect_vec().into_iter().tuple_combinations();
    let mut guesses = pairs.cartesian_product([1, -1]).cartesian_product([1, -1]);
    guesses.find_map(|((((leader, index, value), (follower, place, matched)), direction), sign)| {
        let offset = index - place * direction;
        if !iteration.is_known(offset) || offset.mentions(iteration.count()) {
            return None;
        }
        let follow = |leading: Term| {
            Term::tabulate(1, |k| {
                let source = [k[0] * direction + offset];
                let change = leading.select(&source) - iteration.start(leader).select(&source);
                iteration.start(follower).select(k) + change * sign
            })
        };
        let before = Term::from(iteration.head(leader));
        let matched = matched.replace(iteration.head(follower), follow(before));
        let is_kept = follow(before.store(&[index], value)).select(&[place]).equals(matched);
        let facts = iteration.facts.iter().map(|fact| fact.formula).collect_vec();
        let holds = context.assuming(&facts, |context| context.entails(is_kept));
        holds.then(|| Lockstep { leader, follower, value: follow(leader.into()) })
    })
}
