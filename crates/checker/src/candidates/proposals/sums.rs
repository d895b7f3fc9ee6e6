//! Scalars that equal a sum over the cells so far.
//!
//! The summands are those of this loop and of later ones, read on the present contents. So a loop
//! that fills an array and counts as it goes is tied to the loop that counts again.

use itertools::Itertools;
use loopwise_ir::{FoldOp, Term};

use super::abstraction::abstractions;
use super::equalities::equalities;
use super::site::{Site, choices, reads_cells, unwrapped};
use super::subjects::Shape;
use super::vocabulary::Vocabulary;
use crate::candidates::pool::Pool;
use crate::candidates::sampling::index_variables;

const MAX_SUMMANDS: usize = 4;

pub(super) fn propose(site: &Site, vocabulary: &Vocabulary, pool: &mut Pool) {
    let increments = site
        .sketch
        .updates
        .iter()
        .filter_map(|(before, after)| increment(*before, unwrapped(*after)));
    let summands = increments.filter(|it| reads_cells(*it)).flat_map(|it| abstractions(site, it));
    let summands = summands.filter(|(_, shape)| *shape == Shape::Cell).unique().take(MAX_SUMMANDS);
    let (counters, totals): (Vec<_>, Vec<_>) =
        site.moving_scalars().into_iter().partition(|x| site.step(*x).is_some());
    for ((summand, _), counter) in summands.cartesian_product(counters) {
        let start = vocabulary.start(site, counter);
        let range = match site.step(counter) {
            Some(1) => (start, counter.into()),
            Some(-1) => (Term::from(counter) + 1, start + 1),
            _ => continue,
        };
        let sum = Term::fold(FoldOp::Sum, Term::int(0), range, |k| {
            summand.replace(index_variables()[1], k)
        });
        for &total in &totals {
            let gain = Term::from(total) - vocabulary.start(site, total);
            equalities(&[gain, sum], site.samples).into_iter().for_each(|it| pool.add_one(it));
        }
    }
}

/// What is added to a scalar, if that does not depend on the scalar.
fn increment(before: Term, after: Term) -> Option<Term> {
    let variable = before.as_symbol()?;
    let adds = choices(after).iter().all(|value| !(*value - before).mentions(variable));
    adds.then(|| after.replace(variable, 0))
}
