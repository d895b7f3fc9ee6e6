//! The lemma schemas for products, which let linear arithmetic compare them.

use itertools::Itertools;
use loopwise_ir::{Node, Term};

use crate::Model;

/// The most products that are compared in pairs.
const MAX_PRODUCTS: usize = 24;

/// The largest difference between two factors that a lemma names.
const NEAR: i128 = 2;

/// Lemmas that the model breaks, each with the product that it is about.
pub(crate) fn lemmas(model: &Model) -> Vec<(Term, Term)> {
    let is_product = |term: &Term| matches!(term.node(), Node::Product(_));
    let products = model.relevant().iter().copied().filter(is_product).take(MAX_PRODUCTS);
    let products = products.collect_vec();
    let mut found = Vec::new();
    for &product in products.iter().filter(|product| model.misreads(**product)) {
        let distance = |a: Term, b: Term| model.value(a)?.checked_sub(model.value(b)?);
        for factor in product.factors().into_iter().dedup() {
            if let Node::Ite(condition, then, otherwise) = *factor.node() {
                let taken = if model.holds(condition) { then } else { otherwise };
                found.push((product, substituted(product, factor, taken)));
                continue;
            }
            let rest = without(product, factor);
            let sharing = products.iter().filter(|other| other.factors().contains(&factor));
            for other in sharing.map(|other| without(*other, factor)).chain([Term::int(0)]) {
                let gap = distance(rest, other).filter(|_| other != rest);
                found.extend(
                    gap.map(|gap| {
                        (product, monotone(factor, rest - other, gap.clamp(-NEAR, NEAR)))
                    }),
                );
            }
            for twin in products.iter().flat_map(|other| other.factors()).unique() {
                let gap = distance(factor, twin).filter(|gap| twin != factor && gap.abs() <= NEAR);
                if let Some(gap) = gap
                    && products.contains(&replaced(product, factor, twin))
                {
                    found.push((product, substituted(product, factor, twin + gap)));
                }
            }
        }
    }
    found.retain(|(_, lemma)| !model.holds(*lemma));
    found
}

fn without(product: Term, factor: Term) -> Term {
    let mut factors = product.factors();
    factors.iter().position(|other| *other == factor).map(|position| factors.remove(position));
    factors.into_iter().product()
}

fn replaced(product: Term, factor: Term, value: Term) -> Term {
    product.factors().into_iter().map(|other| if other == factor { value } else { other }).product()
}

/// The sign of `factor * (other - gap)` follows from the signs of its two factors.
fn monotone(factor: Term, other: Term, gap: i128) -> Term {
    let other = other - gap;
    let product = factor * other;
    let signs = |a: Term, b: Term| a.at_least(0).and(b.at_least(0));
    let alike = signs(factor, other).or(signs(-factor, -other));
    let opposite = signs(factor, -other).or(signs(-factor, other));
    alike.implies(product.at_least(0)).and(opposite.implies(product.at_most(0)))
}

/// A factor can be replaced by an equal term.
fn substituted(product: Term, factor: Term, value: Term) -> Term {
    factor.equals(value).implies(product.equals(replaced(product, factor, value)))
}
