//! Splits a formula into cubes: conjunctions of literals with no case-defined term.

use loopwise_ir::{Node, Operator, Term};
use loopwise_smt::{Answer, Effort, Model, Solver};

use super::monotonic::indices;

/// A formula with more cases than this stays whole.
const MAX_CUBES: usize = 48;

/// A model only has to pick a case, so its products need not be right.
const LINEAR: Effort = Effort { nonlinear: 0, ..Effort::NORMAL };

/// Satisfiable cubes whose disjunction is the formula, where the `context` holds.
pub(super) fn cubes(formula: Term, context: &[Term], solver: &mut Solver) -> Vec<Term> {
    let mut query = [context, &[formula]].concat();
    let mut found = Vec::new();
    while found.len() < MAX_CUBES {
        let cube = match solver.with_effort(LINEAR, |solver| solver.check(&query)) {
            Answer::Unsat => return found,
            Answer::Sat(model) => implicant(formula, &model),
            Answer::Unknown => break,
        };
        if cube == formula || found.contains(&cube) {
            break;
        }
        found.push(cube);
        query.push(!cube);
    }
    vec![formula]
}

/// The case of the formula that the model lies in.
fn implicant(formula: Term, model: &Model) -> Term {
    match formula.node() {
        Node::And(parts) => Term::all(parts.iter().map(|part| implicant(*part, model))),
        Node::Or(cases) => {
            let cases = cases.iter().filter(|case| model.holds(**case));
            let simplest = cases.min_by_key(|case| indices(**case).len());
            simplest.map_or(formula, |case| implicant(*case, model))
        }
        _ => {
            let mut literals = Vec::new();
            let literal = resolve(formula, model, &mut literals);
            Term::all(literals).and(literal)
        }
    }
}

/// Takes the model's branch of each `if`, C division, and conversion that wraps around at most
/// once, and notes the conditions.
fn resolve(term: Term, model: &Model, conditions: &mut Vec<Term>) -> Term {
    term.rewrite(&mut |part| match *part.node() {
        Node::Ite(condition, then, otherwise) => {
            let (taken, branch) =
                if model.holds(condition) { (condition, then) } else { (!condition, otherwise) };
            conditions.push(implicant(taken, model));
            Some(resolve(branch, model, conditions))
        }
        Node::Wrap(ty, operand) => {
            let value = model.value(operand)?;
            let shift = Some(ty.wrap(value) - value).filter(|shift| shift.abs() <= ty.modulus())?;
            let shifted = resolve(operand, model, conditions) + shift;
            conditions.push(shifted.in_range(ty.lowest(), ty.highest() + 1));
            Some(shifted)
        }
        Node::Binary(Operator::Quot, dividend, divisor) if divisor.as_int().is_some() => {
            let rounded = |dividend: Term| dividend.div_euclid(divisor);
            let cases = dividend.at_least(0).ite(rounded(dividend), -rounded(-dividend));
            Some(resolve(cases, model, conditions))
        }
        ref node => node.binder().map(|_| part),
    })
}
