//! Pointwise bounds: a sum whose terms depend on the data lies between two sums that do not.

use itertools::Itertools;
use loopwise_ir::{Node, Term};

use super::context::{Context, by_index};

/// The most tests that one bound splits on, along one path.
const MAX_TESTS: u32 = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    /// That `value` is on the inner side of `bound`.
    pub(super) fn holds(self, value: Term, bound: Term) -> Term {
        if self == Side::Upper { value.at_most(bound) } else { value.at_least(bound) }
    }
}

/// Whether the term reads an array.
pub(super) fn is_data(term: Term) -> bool {
    term.symbols().iter().any(|symbol| symbol.arity() > 0)
}

/// The most, or the least, that `term` can be whatever the arrays hold, if it depends on them only
/// through tests. It is piecewise in the tests on scalars.
pub(super) fn bound(context: &mut Context, term: Term, side: Side) -> Option<Term> {
    is_data(term).then(|| split(context, term, side, MAX_TESTS))?
}

fn split(context: &mut Context, term: Term, side: Side, tests_left: u32) -> Option<Term> {
    let conditions = term.subterms().into_iter().filter_map(|part| match *part.node() {
        Node::Ite(condition, ..) => Some(condition),
        _ => None,
    });
    let is_atom =
        |part: &Term| matches!(part.node(), Node::Compare(..) | Node::Forall(_) | Node::Exists(_));
    let atoms = conditions.flat_map(Term::subterms).filter(is_atom).collect_vec();
    // Tests on scalars go outside, so that the extremes are taken between plain polynomials.
    let Some(test) = atoms.into_iter().min_by_key(|atom| is_data(*atom)) else {
        return Some(term).filter(|term| !is_data(*term));
    };
    let tests_left = tests_left.checked_sub(1).filter(|_| !context.is_exhausted())?;
    let mut case = |case: Term| {
        let decided = term
            .rewrite(&mut |part| [test, !test].contains(&part).then(|| Term::bool(part == case)));
        context.assuming(&[case], |context| {
            let simple = context.simplify(by_index(case, decided));
            split(context, simple, side, tests_left)
        })
    };
    let (then, otherwise) = (case(test)?, case(!test)?);
    let choice = if is_data(test) { side.holds(otherwise, then) } else { test };
    Some(context.simplify(choice.ite(then, otherwise)))
}
