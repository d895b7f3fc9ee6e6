//! The search for failing inputs. Whatever it finds is only a guess until the kernel replays it.

mod inputs;
mod probes;

use std::collections::BTreeMap;

use itertools::Itertools;
use loopwise_ir::{FoldOp, Node, ObligationId, Term};
use loopwise_kernel::symbolic::Basis;
use loopwise_kernel::{Clause, Condition, End, Purpose, conditions, unrolled};
use loopwise_smt::{Answer, Effort};

pub(crate) use self::probes::probe;
use crate::Rule;
use crate::case::Case;

/// The most failed replays for one obligation in one unrolling.
const MAX_MISSES: usize = 2;

/// What unrolling to some depth showed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unrolling {
    /// Longer runs remain.
    Partial,
    /// There are none, or following them would cost too much.
    Final,
}

/// Looks for failures among the runs that pass no head more than `times` times, within a number of
/// solver calls. If those are all runs, that is also a proof.
pub(crate) fn shallow(case: &mut Case, times: u32, calls: u64) -> Unrolling {
    let evidence = unrolled(case.program, times);
    let Ok(conditions) = conditions(case.program, &evidence) else { return Unrolling::Final };
    let last_call = case.solver.calls() + calls;
    let mut misses: BTreeMap<ObligationId, usize> = BTreeMap::new();
    let mut is_complete = case.uses(Rule::Execution);
    for condition in conditions {
        if case.is_closed() || case.solver.calls() > last_call {
            return Unrolling::Final;
        }
        match condition.purpose {
            Purpose::Obligation(id) if case.open().contains(&id) => {
                let missed = misses.entry(id).or_default();
                if *missed < MAX_MISSES {
                    match attack(case, &condition, u64::from(times) << 12) {
                        Attack::Hard => return Unrolling::Final,
                        Attack::Impossible => {}
                        Attack::Replayed => *missed += 1,
                    }
                }
            }
            Purpose::Preservation(_, Clause::Unroll) if is_complete => {
                is_complete =
                    case.solver.with_effort(Effort::QUICK, |s| s.refutes(&query(&condition)));
            }
            _ => {}
        }
    }
    if !is_complete {
        return Unrolling::Partial;
    }
    case.offer_evidence(evidence);
    Unrolling::Final
}

/// Solves the conditions that summaries do not prove. Where the summaries are exact, a model is a
/// failing run, however long.
pub(crate) fn deep(case: &mut Case, open: &BTreeMap<ObligationId, Condition>, steps: u64) {
    for (id, condition) in open {
        for condition in [Some(condition.clone()), uniform(condition)].iter().flatten() {
            if case.open().contains(id) && !case.is_closed() {
                attack(case, condition, steps);
            }
        }
    }
}

/// The condition with each sum that it mentions having equal terms. A model then says what the cells
/// hold, and not only what they add up to.
fn uniform(condition: &Condition) -> Option<Condition> {
    let sums = query(condition).into_iter().flat_map(Term::subterms).filter_map(|part| match *part
        .node()
    {
        Node::Fold(fold) if fold.op == FoldOp::Sum => {
            Some(part.equals((fold.end - fold.first).maximum(0) * fold.element(fold.first)))
        }
        _ => None,
    });
    let is_uniform = Some(Term::all(sums)).filter(|formula| !formula.is_true())?;
    Some(Condition { goal: is_uniform.implies(condition.goal), ..condition.clone() })
}

enum Attack {
    Impossible,
    Hard,
    Replayed,
}

/// The facts and the negated goal. Annotations that come before are not assumed to hold.
fn query(condition: &Condition) -> Vec<Term> {
    let facts = condition.facts.iter().filter(|fact| !matches!(fact.basis, Basis::Claimed(_)));
    facts.map(|fact| fact.formula).unique().chain([!condition.goal]).collect()
}

/// Replays the smallest model of a condition's failure.
fn attack(case: &mut Case, condition: &Condition, steps: u64) -> Attack {
    let query = query(condition);
    let first = match case.solver.check(&query) {
        Answer::Unsat => return Attack::Impossible,
        Answer::Unknown => return Attack::Hard,
        Answer::Sat(model) => model,
    };
    let model = inputs::smallest(&mut case.solver, query, first);
    for inputs in inputs::completions(case.program, &model) {
        let run = case.offer_inputs(&inputs, steps);
        let is_settled =
            matches!(condition.purpose, Purpose::Obligation(id) if !case.open().contains(&id));
        if is_settled || run.end == End::Cut {
            break;
        }
    }
    Attack::Replayed
}
