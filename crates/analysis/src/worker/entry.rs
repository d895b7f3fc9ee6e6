//! Deciding the obligations of one entry point.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use loopwise_checker::Depth;
use loopwise_ir::{self as ir, LoopForm, ObligationId, Program};
use loopwise_kernel::{Verdict, Violated};
use loopwise_parser::Mode;

use super::context::Context;
use super::search::Search;
use super::send;
use crate::counterexample;
use crate::protocol::{Key, Plan, Task, Update};
use crate::report::{Counterexample, Loop, Obligation, Status, Step};

pub(super) struct Entry {
    pub(super) name: String,
    /// With contracts in place of calls. Proofs come from here.
    pub(super) modular: Search,
    /// With the real bodies. Where it differs, violations come only from here.
    concrete: Option<Search>,
    /// Each obligation that is not silenced.
    pub(super) statuses: BTreeMap<ObligationId, Status>,
    /// Whether more time would change nothing.
    pub(super) is_settled: bool,
}

impl Entry {
    pub(super) fn lower(name: &str, context: &Context) -> Option<Entry> {
        let modular = Search::lower(name, Mode::Modular, context)?;
        let ids = modular.program.obligation_ids().filter(|id| !modular.silenced.contains(id));
        let statuses = ids.map(|id| (id, Status::Unknown)).collect();
        Some(Entry { name: name.to_owned(), modular, concrete: None, statuses, is_settled: false })
    }

    pub(super) fn program(&self) -> &Program {
        &self.modular.program
    }

    pub(super) fn plan(&self, key: Key, functions: BTreeSet<String>, context: &Context) -> Plan {
        let Program { loops, source, .. } = self.program();
        let place_of = |info: &ir::LoopInfo| Loop {
            function: info.function.clone(),
            location: context.sources.location(info.keyword),
            header: context.sources.location(info.header),
            ..Loop::default()
        };
        let pending =
            |&id: &ObligationId| (id.index(), unknown(self.program().obligation(id), context));
        Plan {
            entry: self.name.clone(),
            key,
            functions,
            obligations: self.statuses.keys().map(pending).collect(),
            assumptions: source.assumptions.iter().map(|note| context.note(note)).collect(),
            skipped: source.skipped.iter().map(|note| context.note(note)).collect(),
            loops: loops
                .iter()
                .filter(|info| info.form != LoopForm::Internal)
                .map(place_of)
                .collect(),
        }
    }

    /// Whether the findings hold as long as the program and its text do. A violation under real
    /// bodies rests on more.
    pub(super) fn is_lasting(&self) -> bool {
        let is_proved = self.statuses.values().all(|status| *status == Status::Proved);
        self.is_settled && (is_proved || !self.program().source.summarises_calls)
    }

    fn is_decided(&self) -> bool {
        !self.statuses.values().any(|status| *status == Status::Unknown)
    }

    /// Works on what is still unknown, for at most this long.
    pub(super) fn attempt(&mut self, depth: Depth, limit: Duration, context: &Context) {
        let deadline = context.begin(Task::Check(self.name.clone()), limit);
        if !self.program().source.summarises_calls {
            self.search_modular(depth, deadline, context);
        } else if depth == Depth::Quick {
            self.search_modular(depth, deadline, context);
            self.search_concrete(depth, deadline, context);
        } else {
            self.search_modular(Depth::Quick, deadline - limit * 2 / 3, context);
            self.search_concrete(Depth::BugsOnly, deadline - limit / 2, context);
            self.search_modular(depth, deadline, context);
        }
        self.is_settled = self.is_decided() || depth == Depth::Full && Instant::now() < deadline;
    }

    fn search_modular(&mut self, depth: Depth, deadline: Instant, context: &Context) {
        let Entry { name, modular, statuses, .. } = self;
        let is_open = |id: &ObligationId| statuses.get(id) == Some(&Status::Unknown);
        let wanted = modular.program.obligation_ids().filter(is_open).collect();
        modular.run(&wanted, depth, deadline, context, |program, id, verdict| {
            let mut found = unknown(program.obligation(id), context);
            match verdict {
                Verdict::Proved(_) => found.status = Status::Proved,
                Verdict::Violated(_) if program.source.summarises_calls => {
                    let reason = "the contracts of the calls allow a failure, but no real run with one was found";
                    found.reason = Some(reason.to_owned());
                }
                Verdict::Violated(violated) => {
                    statuses.insert(id, Status::Violated);
                    return report_violation(name, id, program, violated, context);
                }
                // Where no reason is given, the pool says that time ran out.
                Verdict::Unknown(reason) if depth == Depth::Quick || reason == "time ran out" => return,
                Verdict::Unknown(reason) => found.reason = Some(reason.clone()),
            }
            statuses.insert(id, found.status);
            send(&Update::Decided(name.clone(), id.index(), found));
        });
    }

    fn search_concrete(&mut self, depth: Depth, deadline: Instant, context: &Context) {
        if self.is_decided() {
            return;
        }
        let Entry { name, modular, concrete, statuses, .. } = self;
        if concrete.is_none() {
            *concrete = Search::lower(name, Mode::Concrete, context);
        }
        let Some(concrete) = concrete else { return };
        let open = statuses.iter().filter(|(_, status)| **status == Status::Unknown);
        let open: BTreeMap<_, _> =
            open.map(|(&id, _)| (claim_of(&modular.program, id), id)).collect();
        let twin = |program: &Program, id| open.get(&claim_of(program, id)).copied();
        let ids = concrete.program.obligation_ids();
        let wanted = ids.filter(|&id| twin(&concrete.program, id).is_some()).collect();
        concrete.run(&wanted, depth, deadline, context, |program, id, verdict| {
            if let (Verdict::Violated(violated), Some(twin)) = (verdict, twin(program, id))
                && statuses.insert(twin, Status::Violated) != Some(Status::Violated)
            {
                report_violation(name, twin, program, violated, context);
            }
        });
    }
}

/// What makes obligations on different call paths one finding to the user.
pub(super) fn claim_of(program: &Program, id: ObligationId) -> (ir::Span, ir::CheckKind, String) {
    let obligation = program.obligation(id);
    (obligation.span, obligation.kind, obligation.claim.clone())
}

fn unknown(obligation: &ir::Obligation, context: &Context) -> Obligation {
    Obligation {
        kind: obligation.kind,
        function: obligation.function.clone(),
        location: context.sources.location(obligation.span),
        status: Status::Unknown,
        message: obligation.claim.clone(),
        claim: obligation.claim.clone(),
        reason: None,
        counterexample: None,
    }
}

/// The verdict goes out first, as telling the story of a long run may take all the time left.
fn report_violation(
    entry: &str,
    id: ObligationId,
    program: &Program,
    violated: &Violated,
    context: &Context,
) {
    let mut found = unknown(program.obligation(violated.obligation()), context);
    found.status = Status::Violated;
    found.message = format!("a run breaks the claim that {}", found.claim);
    let text =
        format!("fails after {} iterations, too many to tell in the time left", violated.steps());
    let steps = vec![Step { location: found.location.clone(), text, ..Step::default() }];
    found.counterexample =
        Some(Counterexample { function: entry.to_owned(), steps, ..<_>::default() });
    send(&Update::Decided(entry.to_owned(), id.index(), found.clone()));

    let failure = counterexample::Failure {
        program,
        violated,
        unit: context.unit,
        sources: &context.sources,
        deadline: context.deadline,
    };
    if let Some((message, run)) = failure.explain(context.request) {
        (found.message, found.counterexample) = (message, Some(run));
        send(&Update::Decided(entry.to_owned(), id.index(), found));
    }
}
