//! The default engine: every rule, cheapest first.

use std::collections::BTreeMap;

use loopwise_ir::ObligationId;
use loopwise_kernel::{Condition, Evidence, run_without_inputs};

use crate::bugs::{self, Unrolling};
use crate::candidates::{self, Level};
use crate::case::{Case, REPLAY_STEPS};
use crate::{Depth, Rule, paper, summary};

/// Steps of the interpreter that take a few milliseconds, and a few hundred.
const SHORT_RUN: u64 = 30_000;
const LONG_RUN: u64 = 3_000_000;

/// One try at the open obligations.
#[derive(Clone, Copy)]
enum Stage {
    Summaries,
    /// Summaries with bounds in the place of sums over data.
    Bounds,
    Candidates(Level),
    /// This many probes, of this many steps.
    Probes(usize, u64),
    /// A run of this many steps that stands for all.
    Execution(u64),
    /// This many passes of each head, within this many solver calls.
    Unroll(u32, u64),
    /// Replays, of this many steps, of what the summaries leave possible.
    DeepBugs(u64),
/// The paper's combined search, within this many solver calls.
Search(u64),
}

const QUICK: &[Stage] = &[
    Stage::Summaries,
    Stage::Probes(1, SHORT_RUN),
    Stage::Execution(SHORT_RUN),
    Stage::Candidates(Level::Scalars),
    Stage::Unroll(3, 600),
    Stage::DeepBugs(SHORT_RUN),
];

const THOROUGH: &[Stage] = &[
    Stage::Bounds,
    Stage::Candidates(Level::Ranges),
    Stage::Unroll(5, 1000),
    Stage::DeepBugs(LONG_RUN),
    Stage::Candidates(Level::Wide),
    Stage::Execution(LONG_RUN),
    Stage::Probes(usize::MAX, LONG_RUN),
Stage::Search(2000),
    Stage::DeepBugs(REPLAY_STEPS),
    Stage::Unroll(12, 2000),
    Stage::Execution(REPLAY_STEPS),
    Stage::Unroll(40, 4000),
Stage::Search(10_000),
];

/// What the stages share.
struct Progress {
    /// The strongest evidence accepted so far, and the conditions that it leaves open.
    evidence: Evidence,
    open: BTreeMap<ObligationId, Condition>,
    unrolling: Unrolling,
}

pub(crate) fn run(case: &mut Case) {
    let later = if case.options.depth == Depth::Quick { &[] } else { THOROUGH };
    let mut progress = Progress {
        evidence: Evidence::new(),
        open: BTreeMap::new(),
        unrolling: Unrolling::Partial,
    };
    for &stage in QUICK.iter().chain(later) {
        if case.is_closed() {
            return;
        }
        progress.attempt(case, stage);
    }
}

impl Progress {
    fn attempt(&mut self, case: &mut Case, stage: Stage) {
        match stage {
            Stage::Summaries => {
                let evidence =
                    summary::evidence(case.program, &case.options.without, &mut case.solver);
                self.offer(case, evidence);
            }
            Stage::Bounds if case.uses(Rule::Folds) => {
                let bounded = summary::bounded_evidence(
                    case.program,
                    &case.options.without,
                    &mut case.solver,
                );
                bounded.and_then(|evidence| case.offer_evidence(evidence));
            }
            Stage::Candidates(level) if case.uses(Rule::Candidates) => {
                let (base, goals) = (&self.evidence, case.provable());
                let evidence =
                    candidates::infer(case.program, base, &goals, level, &mut case.solver);
                if evidence != *base {
                    self.offer(case, evidence);
                }
            }
            Stage::Probes(count, steps) => bugs::probe(case, count, steps),
            Stage::Execution(steps) if case.uses(Rule::Execution) => {
                case.accept(run_without_inputs(case.program, &case.limits(steps)));
            }
            Stage::Unroll(times, calls) if self.unrolling == Unrolling::Partial => {
                self.unrolling = bugs::shallow(case, times, calls);
            }
            Stage::DeepBugs(steps) if case.uses(Rule::DeepBugs) => {
                bugs::deep(case, &self.open, steps)
            }
            Stage::Search(calls) if case.uses(Rule::BackwardSearch) => paper::search_from(case, &self.evidence, calls),
_ => {}
        }
    }

    fn offer(&mut self, case: &mut Case, evidence: Evidence) {
        if let Some(accepted) = case.offer_evidence(evidence) {
            (self.evidence, self.open) = (accepted.evidence, accepted.open);
        }
    }
}
