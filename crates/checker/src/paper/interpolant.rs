//! Interpolants between a preimage and the runs that are known to miss it.
//!
//! The preimage itself is one, but it describes a fixed number of iterations. Term abstraction
//! and unsat cores weaken it until it says why no run gets there.

use std::cmp::Reverse;

use itertools::Itertools;
use loopwise_ir::{Constraint, LoopId, Node, Operator, Role, Symbol, Term};

use super::Problem;
use super::monotonic::indices;
use super::projection::{Loss, project};
use super::system::System;
use super::transition::{Location, variables};

/// The most existential variables that term abstraction gives a label.
const MAX_VARIABLES: usize = 2;

/// Constants this close count as the same bound.
const NEAR: i128 = 2;

/// A formula that follows from the cube, and that no known run to the loop's head ends in.
pub(super) fn interpolant(problem: &mut Problem, id: LoopId, cube: Term) -> Term {
    let head = Location::Head(id);
    let linear = without_quotients(cube);
    let is_enough = linear != cube && problem.runs.miss(head, linear, &mut problem.case.solver);
    let cube = term_abstraction(problem, head, if is_enough { linear } else { cube });
    project(minimal_core(problem, head, cube), Loss::None)
}

/// Term abstraction for quotients, like the midpoint of a binary search: only their bounds stay.
fn without_quotients(cube: Term) -> Term {
    let is_kept = |literal: &Term| !indices(*literal).iter().any(|index| has_quotient(*index));
    let (kept, mut bounds) = (Term::all(cube.conjuncts().into_iter().filter(is_kept)), Vec::new());
    let named = kept.rewrite(&mut |part| match *part.node() {
        Node::Binary(Operator::Div, dividend, divisor) if divisor.as_int() > Some(0) => {
            let quotient = Term::from(Symbol::fresh("q"));
            bounds.push(dividend.in_range(quotient * divisor, (quotient + 1) * divisor));
            Some(quotient)
        }
        ref node => node.binder().map(|_| part),
    });
    if bounds.is_empty() { cube } else { project(Term::all(bounds).and(named), Loss::Arithmetic) }
}

/// Eliminates each bound, and then each counter, that the runs can be told apart without:
/// `i ≥ n ∧ z < n` becomes `z < i`.
fn term_abstraction(problem: &mut Problem, head: Location, mut cube: Term) -> Term {
    let is_integer = |symbol: &Symbol| symbol.arity() == 0 && symbol.role() == Role::Variable;
    let terms = cube.symbols().iter().copied().filter(is_integer);
    let written = &problem.system.frames[&head].written;
    let order = |term: &Symbol| (is_index(cube, *term), written.contains(term));
    for term in terms.sorted_by_key(order) {
        let most = variables(cube).len().max(MAX_VARIABLES);
        let mut candidates = abstractions(problem, head, cube, term).into_iter();
        let weaker = candidates.find(|&weaker| {
            weaker != cube
                && variables(weaker).len() <= most
                && problem.runs.miss(head, weaker, &mut problem.case.solver)
        });
        cube = weaker.unwrap_or(cube);
    }
    cube
}

/// The cube for any value of the term. An index stays, as a variable: one within the term's known
/// bounds, or else one that the counter has yet to pass.
fn abstractions(problem: &Problem, head: Location, cube: Term, term: Symbol) -> Vec<Term> {
    let z = Term::from(Symbol::fresh("z"));
    let mut ranges = vec![Term::bool(true)];
    if is_index(cube, term) {
        let context = problem.context(head).into_iter();
        let bounds = context.filter(|fact| fact.mentions(term) && is_inequality(*fact));
        ranges = vec![Term::all(bounds).replace(term, z)];
        let ahead = problem.system.directions(term).map(|sign| ((z - term) * sign).at_least(0));
        ranges.extend(ahead.filter(|_| problem.system.frames[&head].written.contains(&term)));
    }
    let anywhere = cube.replace(term, z);
    ranges.into_iter().map(|range| project(anywhere.and(range), Loss::Arithmetic)).collect()
}

/// Drops every literal that is not needed, those that tell of a number of iterations first.
fn minimal_core(problem: &mut Problem, head: Location, cube: Term) -> Term {
    let mut literals = cube.conjuncts().into_iter().flat_map(halves).collect_vec();
    literals.sort_by_key(|literal| {
        let constant = literal.as_constraint().map(|it| it.term().poly().constant().abs());
        (variables(*literal).len(), indices(*literal).len(), Reverse(constant))
    });
    literals.extend(without_constants(&literals, &problem.system));
    for literal in literals.clone() {
        let rest = literals.iter().copied().filter(|other| *other != literal).collect_vec();
        if rest.len() < literals.len()
            && let Some(core) = problem.runs.core(head, &rest, &mut problem.case.solver)
        {
            literals = core;
        }
    }
    Term::all(literals)
}

/// Term abstraction for bounds that are constants: `i ≥ 100` and `z < 100` give `z < i`. Small
/// constants meet by chance, so they only relate a counter to a variable.
fn without_constants(literals: &[Term], system: &System) -> Vec<Term> {
    let bounds = literals.iter().filter_map(|literal| {
        let Constraint::NonNegative(slack) = literal.as_constraint()? else { return None };
        let [(monomial, _)] = *slack.poly().monomials() else { return None };
        let symbol = monomial.as_symbol()?;
        let is_moving = symbol.role() == Role::Fresh || system.directions(symbol).next().is_some();
        is_moving.then_some(slack)
    });
    let is_small = |term: Term| term.poly().constant().abs() <= NEAR;
    let pairs = bounds.collect_vec().into_iter().tuple_combinations();
    let related = pairs.filter(|&(a, b)| {
        let is_difference = matches!((a + b).poly().monomials(), [(_, x), (_, y)] if x + y == 0);
        let is_telling = match variables(a + b).len() {
            0 => !is_small(a),
            count => count == 1,
        };
        is_difference && is_small(a + b) && is_telling
    });
    related.map(|(a, b)| (a + b).at_least(0)).filter(|new| !literals.contains(new)).collect()
}

/// An equation between counters as two inequalities, of which one may be enough.
fn halves(literal: Term) -> Vec<Term> {
    match literal.as_constraint() {
        Some(Constraint::Zero(term)) if is_affine(term) => {
            vec![term.at_least(0), term.at_most(0)]
        }
        _ => vec![literal],
    }
}

fn has_quotient(term: Term) -> bool {
    term.subterms().iter().any(|part| matches!(part.node(), Node::Binary(Operator::Div, ..)))
}

fn is_index(cube: Term, symbol: Symbol) -> bool {
    indices(cube).iter().any(|index| index.mentions(symbol))
}

fn is_inequality(formula: Term) -> bool {
    matches!(formula.as_constraint(), Some(Constraint::NonNegative(_)))
        && indices(formula).is_empty()
}

fn is_affine(term: Term) -> bool {
    term.poly().monomials().iter().all(|(monomial, _)| monomial.as_symbol().is_some())
}
