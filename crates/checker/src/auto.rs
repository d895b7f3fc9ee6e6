//! The default engine: every rule, cheapest first.

use std::collections::BTreeMap;
use std::time::Instant;

use loopwise_ir::ObligationId;
use loopwise_kernel::{Condition, Evidence, run_without_inputs};
use loopwise_smt::{Effort, Solver};

use crate::bugs::{self, Unrolling};
use crate::candidates::{self, Level};
use crate::case::{Case, REPLAY_STEPS};
use crate::summary::{self, Summaries};
use crate::{Depth, Rule, paper};

/// Steps of the interpreter that take a few milliseconds, and a few hundred.
const SHORT_RUN: u64 = 30_000;
const LONG_RUN: u64 = 3_000_000;

/// The solver calls for one nest of loops, at first and when that was too few.
const FEW_CALLS: u64 = 300;
const MANY_CALLS: u64 = 2500;

/// For the quick stages, so that one hard query does not hold back the easy ones.
const BRISK: Effort = Effort { resources: 300_000, rounds: 20, nonlinear: 0, ..Effort::NORMAL };

/// One try at the open obligations.
#[derive(Clone, Copy)]
enum Stage {
    /// Within this many solver calls a nest.
    Summaries(u64),
    /// Summaries with bounds in the place of sums over data.
    Bounds,
    /// Candidates beside the summaries.
    Candidates(Level),
    /// Candidates in the place of the summaries, which only burden a loop that they do not solve.
    CandidatesAlone(Level),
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
    Stage::Summaries(FEW_CALLS),
    Stage::Probes(1, SHORT_RUN),
    Stage::Execution(SHORT_RUN),
    Stage::Candidates(Level::Scalars),
    Stage::Unroll(3, 600),
    Stage::DeepBugs(SHORT_RUN),
];

const THOROUGH: &[Stage] = &[
    Stage::CandidatesAlone(Level::Ranges),
    Stage::Summaries(MANY_CALLS),
    Stage::Bounds,
    Stage::DeepBugs(LONG_RUN),
    Stage::Candidates(Level::Ranges),
    Stage::Unroll(5, 1000),
    Stage::Execution(LONG_RUN),
    Stage::CandidatesAlone(Level::Wide),
    Stage::Probes(usize::MAX, LONG_RUN),
    Stage::Search(2000),
    Stage::DeepBugs(REPLAY_STEPS),
    Stage::Candidates(Level::Wide),
    Stage::Unroll(12, 2000),
    Stage::Execution(REPLAY_STEPS),
    Stage::Unroll(40, 4000),
    Stage::Search(10_000),
];

/// What the stages share.
#[derive(Default)]
struct Progress {
    summaries: Option<Summaries>,
    /// The strongest evidence accepted so far, and the conditions that it leaves open.
    evidence: Evidence,
    open: BTreeMap<ObligationId, Condition>,
    is_unrolling_over: bool,
}

pub(crate) fn run(case: &mut Case) {
    let later = if case.options.depth == Depth::Quick { &[] } else { THOROUGH };
    let mut progress = Progress::default();
    for (stages, effort) in [(QUICK, BRISK), (later, Effort::NORMAL)] {
        case.solver.set_effort(effort);
        for &stage in stages {
            if !case.is_closed() && stage.applies(case, &progress) {
                progress.attempt(case, stage);
            }
        }
    }
}

impl Stage {
    fn applies(self, case: &Case, progress: &Progress) -> bool {
        let may_prove = case.options.depth != Depth::BugsOnly && !case.provable().is_empty();
        let summaries =
            |test: fn(&Summaries) -> bool| progress.summaries.as_ref().is_some_and(test);
        match self {
            Stage::Summaries(_) | Stage::Probes(..) => true,
            Stage::Bounds => {
                may_prove && case.uses(Rule::Folds) && summaries(Summaries::may_hide_sums)
            }
            Stage::Candidates(_) => may_prove && case.uses(Rule::Candidates),
            Stage::CandidatesAlone(level) => {
                // Even an exact summary can be too intricate to use, so one level is always tried.
                let may_help = level == Level::Wide || summaries(|found| !found.is_exact);
                may_prove && case.uses(Rule::Candidates) && may_help
            }
            Stage::Execution(_) => may_prove && case.uses(Rule::Execution),
            Stage::Unroll(..) => !progress.is_unrolling_over,
            Stage::DeepBugs(_) => case.uses(Rule::DeepBugs),
            Stage::Search(_) => may_prove && case.uses(Rule::BackwardSearch),
        }
    }
}

impl Progress {
    fn attempt(&mut self, case: &mut Case, stage: Stage) {
        let (program, without) = (case.program, &case.options.without);
        match stage {
            Stage::Summaries(calls) => {
                let complete = self.summaries.take().filter(|found| !found.is_cut_short);
                let found = complete.unwrap_or_else(|| {
                    in_share(case, |case| summary::exact(program, without, calls, &mut case.solver))
                });
                self.offer(case, found.evidence.clone());
                self.summaries = Some(found);
            }
            Stage::Bounds => {
                let find = |case: &mut Case| {
                    summary::bounded(program, without, MANY_CALLS, &mut case.solver)
                };
                in_share(case, find).and_then(|evidence| case.offer_evidence(evidence));
            }
            Stage::Candidates(level) => {
                if let Some(evidence) = infer(case, &self.evidence, level) {
                    self.offer(case, evidence);
                }
            }
            Stage::CandidatesAlone(level) => {
                infer(case, &Evidence::new(), level).and_then(|found| case.offer_evidence(found));
            }
            Stage::Probes(count, steps) => in_share(case, |case| bugs::probe(case, count, steps)),
            Stage::Execution(steps) => {
                case.accept(run_without_inputs(program, &case.limits(steps)))
            }
            Stage::Unroll(times, calls) => {
                let unrolling = in_share(case, |case| bugs::shallow(case, times, calls));
                self.is_unrolling_over = unrolling == Unrolling::Final;
            }
            Stage::DeepBugs(steps) => in_share(case, |case| bugs::deep(case, &self.open, steps)),
            Stage::Search(calls) => {
                in_share(case, |case| paper::search_from(case, &self.evidence, calls))
            }
        }
    }

    fn offer(&mut self, case: &mut Case, evidence: Evidence) {
        if let Some(accepted) = case.offer_evidence(evidence) {
            (self.evidence, self.open) = (accepted.evidence, accepted.open);
        }
    }
}

fn infer(case: &mut Case, base: &Evidence, level: Level) -> Option<Evidence> {
    let (program, goals) = (case.program, case.provable());
    let find = |solver: &mut Solver| candidates::infer(program, base, &goals, level, solver);
    Some(in_share(case, |case| find(&mut case.solver))).filter(|evidence| evidence != base)
}

/// Gives the solver half of the time that is left. Budgets of work end a stage long before, unless
/// its queries are unusually slow; then the later stages still get their turn.
fn in_share<T>(case: &mut Case, search: impl FnOnce(&mut Case) -> T) -> T {
    let (whole, now) = (case.solver.deadline(), Instant::now());
    case.solver.set_deadline(whole.map(|end| now + end.saturating_duration_since(now) / 2));
    let found = search(case);
    case.solver.set_deadline(whole);
    found
}
