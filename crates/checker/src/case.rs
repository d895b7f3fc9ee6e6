//! One program's check in progress: where engines hand in what they find.

use std::collections::{BTreeMap, BTreeSet};

use loopwise_ir::{InputId, ObligationId, Origin, Program};
use loopwise_kernel::{Clause, Condition, Evidence, Inputs, Kernel, Limits, LoopEvidence};
use loopwise_kernel::{Proved, Run, Verdict, replay};
use loopwise_smt::Solver;
use serde::{Deserialize, Serialize};

use crate::{Options, Rule};

/// The most steps of a replay.
pub(crate) const REPLAY_STEPS: u64 = 200_000_000;

/// What the verdicts rest on.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Findings {
    /// Evidence that the kernel accepted, each proving something that those before it do not.
    pub proofs: Vec<Evidence>,
    pub failing_inputs: Vec<Inputs>,
}

/// Evidence that the kernel accepted, and what does not follow from it.
pub(crate) struct Accepted {
    pub(crate) evidence: Evidence,
    pub(crate) open: BTreeMap<ObligationId, Condition>,
}

pub(crate) struct Case<'a> {
    pub(crate) program: &'a Program,
    pub(crate) options: &'a Options,
    pub(crate) solver: Solver,
    kernel: Kernel<'a>,
    open: BTreeSet<ObligationId>,
    /// Obligations that have failed, but only given an invented value.
    doubtful: BTreeMap<ObligationId, InputId>,
    findings: Findings,
    report: &'a mut dyn FnMut(ObligationId, &Verdict),
}

impl<'a> Case<'a> {
    pub(crate) fn new(
        program: &'a Program,
        options: &'a Options,
        report: &'a mut dyn FnMut(ObligationId, &Verdict),
    ) -> Case<'a> {
        Case {
            program,
            options,
            solver: Solver::new(options.deadline),
            kernel: Kernel::new(program),
            open: program.obligation_ids().filter(|id| !options.skipped.contains(id)).collect(),
            doubtful: BTreeMap::new(),
            findings: Findings::default(),
            report,
        }
    }

    /// The obligations that have no verdict yet.
    pub(crate) fn open(&self) -> &BTreeSet<ObligationId> {
        &self.open
    }

    /// The open obligations that may still be proved, as no run has failed them.
    pub(crate) fn provable(&self) -> BTreeSet<ObligationId> {
        self.open.iter().copied().filter(|id| !self.doubtful.contains_key(id)).collect()
    }

    /// Whether nothing is left to decide, or no time to do it in.
    pub(crate) fn is_closed(&self) -> bool {
        self.open.is_empty() || self.solver.is_out_of_time()
    }

    pub(crate) fn uses(&self, rule: Rule) -> bool {
        !self.options.without.contains(&rule)
    }

    /// Has the kernel check evidence, dropping the clauses that it rejects until it accepts the
    /// rest, and reports what that proves. `None` if it is malformed or time runs out.
    pub(crate) fn offer_evidence(&mut self, mut evidence: Evidence) -> Option<Accepted> {
        let wanted = self.provable();
        while !self.solver.is_out_of_time() {
            let attempt = self.kernel.prove(&evidence, &wanted, &mut self.solver).ok()?;
            if attempt.rejected.is_empty() {
                if !attempt.proved.is_empty() {
                    self.findings.proofs.push(evidence.clone());
                }
                self.accept(attempt.proved);
                return Some(Accepted { evidence, open: attempt.open });
            }
            // From the last, so that the positions of the others stay right.
            for (id, clause) in attempt.rejected.into_iter().rev() {
                match (evidence.get_mut(&id)?, clause) {
                    (LoopEvidence::Unroll(_), _) | (_, Clause::Unroll) => {
                        drop(evidence.remove(&id))
                    }
                    (LoopEvidence::Invariant(it), Clause::Value(n)) => drop(it.values.remove(n)),
                    (LoopEvidence::Invariant(it), Clause::Fact(n)) => drop(it.facts.remove(n)),
                    (LoopEvidence::Invariant(it), Clause::FinalCount) => it.final_count = None,
                }
            }
        }
        None
    }

    pub(crate) fn accept(&mut self, proofs: Vec<Proved>) {
        for proved in proofs {
            if self.open.remove(&proved.obligation()) {
                (self.report)(proved.obligation(), &Verdict::Proved(proved));
            }
        }
    }

    /// Limits for a run that evaluates only the annotations that are still open.
    pub(crate) fn limits(&self, steps: u64) -> Limits {
        let ignored = self.program.obligation_ids().filter(|id| !self.open.contains(id)).collect();
        Limits { steps, deadline: self.options.deadline, ignored }
    }

    /// Has the kernel run the program, and reports the open obligations that fail.
    pub(crate) fn offer_inputs(&mut self, inputs: &Inputs, steps: u64) -> Run {
        let run = replay(self.program, inputs, &self.limits(steps));
        self.doubtful.extend(&run.doubtful);
        if run.violations.iter().any(|violated| self.open.contains(&violated.obligation())) {
            self.findings.failing_inputs.push(inputs.clone());
        }
        for violated in &run.violations {
            if self.open.remove(&violated.obligation()) {
                (self.report)(violated.obligation(), &Verdict::Violated(violated.clone()));
            }
        }
        run
    }

    pub(crate) fn recheck(&mut self, earlier: &Findings) {
        for inputs in &earlier.failing_inputs {
            self.offer_inputs(inputs, REPLAY_STEPS);
        }
        for evidence in &earlier.proofs {
            self.offer_evidence(evidence.clone());
        }
    }

    /// Reports what is still open as unknown.
    pub(crate) fn close(self) -> Findings {
        for &id in &self.open {
            let origin = self.doubtful.get(&id).map(|input| &self.program.input(*input).origin);
            let reason = match origin {
                Some(Origin::Invented(what)) => format!("it depends on {what}"),
                _ if self.solver.is_out_of_time() => "time ran out".to_owned(),
                _ => "neither an invariant that proves it nor a failing input was found".to_owned(),
            };
            (self.report)(id, &Verdict::Unknown(reason));
        }
        self.findings
    }
}
