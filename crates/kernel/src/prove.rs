//! Discharges the conditions of evidence.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_ir::{LoopId, Node, ObligationId, Premise, Program, Term};
use loopwise_smt::{Answer, Effort, Model, Solver};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::symbolic::{Basis, Fact};
use crate::{Clause, Condition, Evidence, Malformed, Proved, Purpose, conditions};

/// Checks evidence for one program, remembering what it has shown.
pub struct Kernel<'p> {
    program: &'p Program,
    proved: BTreeSet<ObligationId>,
    /// For each goal, sets of facts that imply it.
    valid: FxHashMap<Term, Vec<Vec<Term>>>,
    /// Queries on which the solver gave up, so that they cost only once.
    hard: FxHashMap<Vec<Term>, Effort>,
}

/// What came of some evidence.
#[derive(Default)]
pub struct Attempt {
    /// Empty unless all the evidence was accepted.
    pub proved: Vec<Proved>,
    /// The clauses that were not shown to hold.
    pub rejected: BTreeSet<(LoopId, Clause)>,
    /// For each wanted obligation that does not follow, the first condition that failed.
    pub open: BTreeMap<ObligationId, Condition>,
}

impl<'p> Kernel<'p> {
    pub fn new(program: &'p Program) -> Kernel<'p> {
        let (proved, valid, hard) = Default::default();
        Kernel { program, proved, valid, hard }
    }

    /// Checks every clause of the evidence, and whether the `wanted` obligations follow from it.
    pub fn prove(
        &mut self,
        evidence: &Evidence,
        wanted: &BTreeSet<ObligationId>,
        solver: &mut Solver,
    ) -> Result<Attempt, Malformed> {
        let conditions = conditions(self.program, evidence)?;
        let mut attempt = Attempt::default();
        // Facts come from earlier checks, so by then those are in `open` if they failed.
        for condition in conditions {
            let is_usable = |id| {
                self.proved.contains(&id)
                    || (wanted.contains(&id) && !attempt.open.contains_key(&id))
            };
            let usable = condition.facts.iter().filter(|fact| match fact.basis {
                Basis::Claimed(id) => is_usable(id),
                _ => true,
            });
            let facts = usable.copied().collect_vec();
            match condition.purpose {
                Purpose::Obligation(id) => {
                    let is_due = wanted.contains(&id) && !attempt.open.contains_key(&id);
                    if is_due && !self.follows(&facts, condition.goal, solver) {
                        attempt.open.insert(id, Condition { facts, ..condition });
                    }
                }
                Purpose::Initiation(id, clause) | Purpose::Preservation(id, clause) => {
                    let is_due = !attempt.rejected.contains(&(id, clause));
                    if is_due && !self.follows(&facts, condition.goal, solver) {
                        attempt.rejected.insert((id, clause));
                    }
                }
            }
        }
        if attempt.rejected.is_empty() {
            let shown = wanted.iter().filter(|id| !attempt.open.contains_key(id));
            attempt.proved = shown.map(|&obligation| Proved { obligation }).collect();
            self.proved.extend(attempt.proved.iter().map(|proved| proved.obligation));
        }
        Ok(attempt)
    }

    fn follows(&mut self, facts: &[Fact], goal: Term, solver: &mut Solver) -> bool {
        let all: FxHashSet<Term> = facts.iter().map(|fact| fact.formula).collect();
        let mut known = self.valid.get(&goal).into_iter().flatten();
        if all.contains(&goal) || known.any(|used| used.iter().all(|fact| all.contains(fact))) {
            return true;
        }
        let (spare, main): (Vec<&Fact>, Vec<&Fact>) = facts.iter().partition(|fact| is_spare(fact));
        let mut used = main.iter().map(|fact| fact.formula).unique().collect_vec();
        let mut answer = self.refute(&used, goal, solver);
        let breaks_spare = |model: &Model| spare.iter().any(|fact| !model.holds(fact.formula));
        if matches!(&answer, Answer::Sat(model) if breaks_spare(model)) {
            used.extend(spare.iter().map(|fact| fact.formula));
            answer = self.refute(&used, goal, solver);
        }
        let is_valid = matches!(answer, Answer::Unsat);
        if is_valid {
            self.valid.entry(goal).or_default().push(used);
        }
        is_valid
    }

    fn refute(&mut self, facts: &[Term], goal: Term, solver: &mut Solver) -> Answer {
        let query = [facts, &[!goal]].concat();
        if self.hard.get(&query) == Some(&solver.effort()) {
            return Answer::Unknown;
        }
        let answer = solver.check(&query);
        if matches!(answer, Answer::Unknown) {
            self.hard.insert(query, solver.effort());
        }
        answer
    }
}

/// Whether a fact only says that a nonlinear operation does not overflow. Those are costly and
/// rarely needed, so they join a query only if its model breaks one.
fn is_spare(fact: &Fact) -> bool {
    let is_costly = |part: &Term| matches!(part.node(), Node::Product(_) | Node::Fold(_));
    fact.basis == Basis::Assumed(Premise::Defined) && fact.formula.subterms().iter().any(is_costly)
}
