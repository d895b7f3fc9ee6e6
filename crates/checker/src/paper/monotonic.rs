//! Monotonic abstraction: from Σ⁰₂ back to Σ⁰₁, by instantiation (section 4).

use itertools::Itertools;
use loopwise_ir::{Binder, Constraint, Node, Symbol, Term};

use super::transition::variables;

/// The most terms in a set `S`, and the most instances of one quantifier.
const MAX_TERMS: usize = 8;
const MAX_INSTANCES: usize = 64;

/// How closely a preimage is approximated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Precision {
    /// `S` is the existential variables.
    Variables,
    /// `S` is all index terms, and the ends of the quantifiers' ranges.
    IndexTerms,
    /// No abstraction: the node stays Σ⁰₂, and the solver does what it can with it.
    Exact,
}

/// The monotonic `S`-approximation of `∃i ∀j. φ(i, j)`, which is `∃i. ⋀ φ(i, s)` for `s` in `S`.
/// The formula implies it.
pub(super) fn monotonic_abstraction(formula: Term, s: &[Term]) -> Term {
    replace_universals(formula, &mut |_, body| {
        let tuples = (0..body.arity()).map(|_| s.iter().copied()).multi_cartesian_product();
        let instances = tuples.take(MAX_INSTANCES).map(|tuple| body.apply(&tuple));
        Term::all(instances.map(|instance| monotonic_abstraction(instance, s)))
    })
}

/// The formula with its outer existential quantifiers opened.
pub(super) fn skolemised(formula: Term) -> Term {
    replace_universals(formula, &mut |universal, _| universal)
}

fn replace_universals(formula: Term, replace: &mut dyn FnMut(Term, Binder) -> Term) -> Term {
    let mut recur = |part: &Term| replace_universals(*part, replace);
    match formula.node() {
        _ if !formula.has_binder() => formula,
        Node::And(parts) => Term::all(parts.iter().map(recur)),
        Node::Or(parts) => Term::any(parts.iter().map(recur)),
        Node::Exists(binder) => recur(&binder.open().1),
        Node::Forall(binder) => replace(formula, *binder),
        _ => formula,
    }
}

/// The set `S` for a skolemised formula, which holds along with the `context`.
///
/// An accelerated guard quantifies over iterations and not over cells, so `S` has, for each chosen
/// index, the iteration in which the guard reads that cell.
pub(super) fn instantiation_terms(
    formula: Term,
    context: &[Term],
    precision: Precision,
) -> Vec<Term> {
    let mut cells = indices(formula);
    match precision {
        Precision::Variables => cells.retain(|cell| !variables(*cell).is_empty()),
        _ => cells.extend(context.iter().flat_map(|fact| indices(*fact))),
    }
    let mut terms = Vec::new();
    for part in formula.subterms() {
        let Node::Forall(binder) = part.node() else { continue };
        let (bound, body) = binder.open();
        let mut equations = Vec::new();
        if precision != Precision::Variables {
            equations.extend(body.disjuncts().into_iter().filter_map(end_of_range));
        }
        let meetings = cells.iter().cartesian_product(indices(body));
        equations.extend(meetings.map(|(cell, read)| read - *cell));
        let roots = equations.iter().cartesian_product(&bound).filter_map(|(e, j)| root(*e, *j));
        terms.extend(roots.filter(|root| !bound.iter().any(|j| root.mentions(*j))));
    }
    terms.into_iter().unique().take(MAX_TERMS).collect()
}

/// The indices of the reads outside quantifiers.
pub(super) fn indices(formula: Term) -> Vec<Term> {
    let reads = formula.subterms().into_iter().filter_map(|part| match part.node() {
        Node::Select(_, index) => Some(index.iter().copied()),
        _ => None,
    });
    reads.flatten().unique().collect()
}

/// For a case like `j ≥ y`, the term that is zero at the last value that it leaves: `j - y + 1`.
fn end_of_range(case: Term) -> Option<Term> {
    let Constraint::NonNegative(excess) = case.as_constraint()? else { return None };
    Some(excess + 1)
}

/// The only value of the variable that can make a linear term zero.
fn root(term: Term, variable: Symbol) -> Option<Term> {
    let (slope, rest) = term.linear_in(variable)?;
    let slope = slope.as_int().filter(|slope| *slope != 0)?;
    Some((rest * -slope.signum()).div_euclid(slope.abs()))
}
