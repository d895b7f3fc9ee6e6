//! One program before the checker, with the evidence that is found or cached for it.

use std::collections::BTreeSet;
use std::time::Instant;

use loopwise_checker::{Depth, Findings, Options, check};
use loopwise_ir::{ObligationId, Program};
use loopwise_kernel::Verdict;
use loopwise_parser::Mode;

use super::context::Context;
use super::keys::evidence_key;
use super::silence::silence;
use crate::loops::{Requires, infer_requires};
use crate::protocol::Key;

pub(super) struct Search {
    pub(super) program: Program,
    pub(super) silenced: BTreeSet<ObligationId>,
    pub(super) key: Key,
    /// What its verdicts so far rest on.
    pub(super) findings: Findings,
    /// Inferred on the first run, as a function whose findings are reused has no need of it.
    pub(super) requires: Option<Requires>,
}

impl Search {
    pub(super) fn lower(entry: &str, mode: Mode, context: &Context) -> Option<Search> {
        let mut program = context.unit.lower(entry, context.source.checks, mode)?;
        let silenced = silence(&mut program, &context.sources);
        let key = evidence_key(&program, &context.request.settings);
        Some(Search { program, silenced, key, findings: Findings::default(), requires: None })
    }

    pub(super) fn run(
        &mut self,
        wanted: &BTreeSet<ObligationId>,
        depth: Depth,
        deadline: Instant,
        context: &Context,
        mut on_verdict: impl FnMut(&Program, ObligationId, &Verdict),
    ) {
        if wanted.is_empty() {
            return;
        }
        let cached = self.requires.is_none().then(|| self.begin(deadline, context)).flatten();
        let settings = &context.request.settings;
        let options = Options {
            engine: settings.engine,
            deadline: Some(deadline),
            depth,
            without: settings.without.clone(),
            skipped: self.program.obligation_ids().filter(|id| !wanted.contains(id)).collect(),
            earlier: cached.unwrap_or_default(),
        };
        let program = &self.program;
        let found = check(program, &options, &mut |id, verdict| on_verdict(program, id, verdict));
        let is_news = !found.proofs.iter().all(|proof| options.earlier.proofs.contains(proof))
            || !found.failing_inputs.iter().all(|it| options.earlier.failing_inputs.contains(it));
        self.findings.proofs.extend(found.proofs);
        self.findings.failing_inputs.extend(found.failing_inputs);
        if let Some(cache) = context.cache.as_ref().filter(|_| is_news) {
            cache.store(&self.key, &self.findings);
        }
    }

    /// Gives the buffers their inferred lengths, and returns what the cache holds.
    fn begin(&mut self, deadline: Instant, context: &Context) -> Option<Findings> {
        let requires = infer_requires(context.unit, &self.program, Some(deadline));
        self.requires.insert(requires).narrow(&mut self.program);
        context.cache.as_ref()?.load(&self.key)
    }
}
