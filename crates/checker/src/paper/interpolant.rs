//! Interpolants between a preimage and the runs that are known to miss it.
//!
//! The preimage itself is one, but it describes a fixed number of iterations. Term abstraction
//! and unsat cores weaken it until it says why no run gets there.

use std::cmp::Reverse;

use itertools::Itertools;
use loopwise_ir::{Constraint, LoopId, Node, Role, Symbol, Term};

use super::Problem;
use super::monotonic::indices;
use super::projection::{Loss, project};
use super::transition::{Location, variables};

/// The most existential variables that term abstraction gives a label.
const MAX_VARIABLES: usize = 2;

/// A formula that follows from the cube, and that no known run to the loop's head ends in.
pub(super) fn interpolant(problem: &mut Problem, id: LoopId, cube: Term) -> Term {
    let head = Location::Head(id);
    let cube = term_abstraction(problem, head, cube);
    project(minimal_core(problem, head, cube), Loss::None)
}

/// Eliminates each bound, and then each counter, that the runs can be told apart without:
/// `i ≥ n ∧ z < n` becomes `z < i`. A counter that is an index becomes a variable.
fn term_abstraction(problem: &mut Problem, head: Location, mut cube: Term) -> Term {
    let is_counter = |symbol: Symbol| {
        let mut cycles = problem.system.leading_to(head).filter(|(_, step)| step.from == head);
        cycles.any(|(_, step)| step.updates.contains_key(&symbol))
    };
    let is_integer = |symbol: &Symbol| symbol.arity() == 0 && symbol.role() == Role::Variable;
    let terms = cube.symbols().iter().copied().filter(is_integer);
    let terms =
        terms.sorted_by_key(|term| (is_index(cube, *term), is_counter(*term))).collect_vec();
    let context = problem.context(head);
    for term in terms {
        let mut known = cube;
        if is_index(cube, term) {
            let bounds = context.iter().filter(|fact| fact.mentions(term) && is_inequality(**fact));
            known = cube.and(Term::all(bounds.copied()));
        }
        let weaker = project(known.replace(term, Symbol::fresh("z")), Loss::Arithmetic);
        if weaker != cube
            && variables(weaker).len() <= variables(cube).len().max(MAX_VARIABLES)
            && problem.runs.core(head, &[weaker], &mut problem.case.solver).is_some()
        {
            cube = weaker;
        }
    }
    cube
}

/// Drops every literal that is not needed, those that tell of a number of iterations first.
fn minimal_core(problem: &mut Problem, head: Location, cube: Term) -> Term {
    let mut literals = cube.conjuncts().into_iter().flat_map(halves).collect_vec();
    literals.sort_by_key(|literal| {
        let constant = literal.as_constraint().map(|it| it.term().poly().constant().abs());
        (variables(*literal).len(), indices(*literal).len(), Reverse(constant))
    });
    literals.extend(without_constants(&literals));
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

/// Term abstraction for bounds that are constants: `i ≥ 100` and `z < 100` give `z < i`.
fn without_constants(literals: &[Term]) -> Vec<Term> {
    let bounds = literals.iter().filter_map(|literal| match literal.node() {
        Node::Compare(term, ..) if term.as_symbol().is_some() && is_inequality(*literal) => {
            Some(literal.as_constraint()?.term())
        }
        _ => None,
    });
    let sums = bounds.collect_vec().into_iter().tuple_combinations().map(|(a, b)| a + b);
    let differences = sums.filter(|sum| {
        let poly = sum.poly();
        matches!(poly.monomials(), [(_, a), (_, b)] if a + b == 0)
            && poly.constant().abs() <= 2
            && variables(*sum).len() == 1
    });
    differences.map(|sum| sum.at_least(0)).filter(|new| !literals.contains(new)).collect()
}

/// An equation between counters as two inequalities, of which one may be enough.
fn halves(literal: Term) -> Vec<Term> {
    match literal.as_constraint() {
        Some(Constraint::Zero(term)) if indices(term).is_empty() => {
            vec![term.at_least(0), term.at_most(0)]
        }
        _ => vec![literal],
    }
}

fn is_index(cube: Term, symbol: Symbol) -> bool {
    indices(cube).iter().any(|index| index.mentions(symbol))
}

fn is_inequality(formula: Term) -> bool {
    matches!(formula.as_constraint(), Some(Constraint::NonNegative(_)))
        && indices(formula).is_empty()
}
