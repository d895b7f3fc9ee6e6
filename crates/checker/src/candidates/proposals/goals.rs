//! What the goals suggest: their statements about cells, and themselves with a counter for a bound.

use itertools::Itertools;
use loopwise_ir::{Node, Symbol, Term};

use super::site::{Site, reads_cells, unwrapped};
use crate::candidates::Level;
use crate::candidates::pool::Pool;

/// The most clauses, and the most cases of its choices, that one formula is split into.
const MAX_CLAUSES: usize = 12;
const MAX_CASES: usize = 4;

/// What a goal says about cells, once its quantifiers are opened and its ranges and flags dropped:
/// each clause as a whole, and each of its comparisons.
pub(super) fn clauses(tests: &[Term], goal: Term) -> Vec<Term> {
    let whole = unwrapped(Term::all(tests.iter().copied()).implies(goal));
    let mut found = Vec::new();
    for clause in cases(whole).into_iter().flat_map(split) {
        let (about_cells, others): (Vec<_>, Vec<_>) =
            clause.iter().partition(|it| reads_cells(**it));
        let is_selection = |literal: &Term| {
            !is_bound(*literal) && about_cells.iter().any(|it: &Term| shares_index(*literal, *it))
        };
        let selections = others.into_iter().filter(is_selection).collect_vec();
        found.push(Term::any(about_cells.iter().copied().chain(selections)));
        for literal in about_cells {
            match literal.node() {
                Node::Exists(_) => found.extend(clauses(&[], !literal)),
                _ => found.push(literal),
            }
        }
    }
    found
}

/// Whether the literal only says where a range ends.
fn is_bound(literal: Term) -> bool {
    let Node::Compare(left, relation, _) = *literal.node() else { return false };
    let is_linear = left.poly().monomials().iter().all(|(part, _)| part.as_symbol().is_some());
    is_linear && relation != loopwise_ir::Relation::Equal
}

fn shares_index(literal: Term, about_cells: Term) -> bool {
    literal.symbols().iter().any(|symbol| about_cells.mentions(*symbol))
}

/// The formula for each way out of a loop, and each other choice that does not depend on cells.
fn cases(formula: Term) -> Vec<Term> {
    let mut found = vec![formula];
    let tests = formula.deep_subterms().into_iter().filter_map(|part| match *part.node() {
        Node::Ite(test, ..) if test.symbols().iter().all(|s| formula.mentions(*s)) => Some(test),
        _ => None,
    });
    for test in tests.filter(|test| !reads_cells(*test)).unique().take(MAX_CASES.ilog2() as usize) {
        let both = found.iter().cartesian_product([true, false]);
        found = both.map(|(formula, taken)| decided(*formula, test, taken)).unique().collect();
    }
    found
}

fn decided(formula: Term, test: Term, taken: bool) -> Term {
    formula.rewrite(&mut |part| match *part.node() {
        Node::Ite(own, then, otherwise) if own == test => {
            Some(decided(if taken { then } else { otherwise }, test, taken))
        }
        _ => None,
    })
}

/// Clauses whose conjunction is the formula, over fresh variables for the universal ones.
fn split(formula: Term) -> Vec<Vec<Term>> {
    match formula.node() {
        Node::Forall(binder) => split(binder.open().1),
        Node::And(parts) => parts.iter().flat_map(|part| split(*part)).take(MAX_CLAUSES).collect(),
        Node::Or(parts) => {
            let products = parts.iter().map(|part| split(*part)).multi_cartesian_product();
            products.take(MAX_CLAUSES).map(|parts| parts.concat()).collect()
        }
        _ => vec![vec![formula]],
    }
}

/// Proposes the goals and the assumptions as they are, and with a counter in place of a bound.
pub(super) fn propose(site: &Site, given: &[Term], pool: &mut Pool) {
    // A plain check in the loop follows from facts at the head, and is a poor one itself.
    let (own, later) = site.sketch.goals.split_at(site.sketch.own_goals);
    let own = own.iter().filter(|(_, goal)| goal.has_binder() || is_intricate(*goal));
    let goals = own.chain(later).flat_map(|(tests, goal)| {
        let guarded =
            Term::all(tests.iter().filter_map(|test| site.localise(*test))).implies(*goal);
        [*goal, guarded].into_iter().flat_map(|goal| cases(unwrapped(goal)))
    });
    let parts = goals.chain(given.iter().copied()).flat_map(Term::conjuncts);
    let parts = parts.filter_map(|part| site.localise(part)).unique().collect_vec();
    let counters = site.moving_scalars().into_iter().map(Term::from);
    let counters =
        counters.filter(|x| site.kinds.is_index(*x)).flat_map(|x| [x, x + 1]).collect_vec();
    for part in parts {
        let is_mined = !is_intricate(part) && site.samples.count() > 0 && site.level < Level::Wide;
        if (part.has_binder() && is_mined) || (site.level == Level::Scalars && reads_cells(part)) {
            continue;
        }
        let is_bound = |x: &&Symbol| x.arity() == 0 && !site.written.contains(x) && !is_mined;
        let bounds = part.symbols().iter().filter(is_bound).cartesian_product(&counters);
        let variants = bounds.map(|(bound, counter)| part.replace(*bound, *counter));
        for variant in [part].into_iter().chain(variants) {
            if site.moves(variant) && site.samples.admit(variant) {
                pool.add_one(variant);
            }
        }
    }
}

/// Whether the formula is beyond what the templates for ranges can say.
pub(super) fn is_intricate(formula: Term) -> bool {
    formula.deep_subterms().iter().any(|part| match part.node() {
        Node::Call(..) | Node::Fold(_) | Node::Exists(_) => true,
        Node::Forall(binder) => binder.arity() > 2,
        _ => false,
    })
}
