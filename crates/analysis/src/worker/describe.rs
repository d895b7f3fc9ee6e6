//! What is said of a function once its verdicts are in.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use itertools::Itertools;
use loopwise_checker::{search_tree, vacuous};
use loopwise_ir::{ObligationId, Span};

use super::context::Context;
use super::entry::{Entry, claim_of};
use crate::loops::{Annotator, Checked, LoopText};
use crate::protocol::{Description, Keys, Task};
use crate::report::{Loop, Status, Warning};

/// Keeps what it works out for an entry point, which serves all the functions inside it.
pub(super) struct Describer<'a> {
    context: &'a Context<'a>,
    annotator: Annotator<'a>,
    /// For each entry point, the obligations that no run reaches, and where the runs end.
    dead_ends: BTreeMap<String, BTreeMap<ObligationId, Span>>,
}

impl<'a> Describer<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Describer<'a> {
        let annotator = Annotator::new(context.source, context.request.settings.engine);
        Describer { context, annotator, dead_ends: BTreeMap::new() }
    }

    /// `entries` are all those whose programs hold the function.
    pub(super) fn describe(
        &mut self,
        function: &str,
        keys: Keys,
        entries: &[&Entry],
        limit: Duration,
    ) -> Description {
        let (context, request) = (self.context, self.context.request);
        let deadline = context.begin(Task::Describe(function.to_owned()), limit);
        let mut description = Description { function: function.to_owned(), ..<_>::default() };
        description.warnings = self.vacuous_proofs(function, entries, deadline);
        if request.extras.loops {
            description.loops = self.loops(function, entries, deadline);
        }
        if let Some(own) = entries.iter().find(|entry| entry.name == function) {
            if let Some(requires) = &own.modular.requires {
                description.requires = requires.clauses.clone();
                description.requires_edits = context.edits(&requires.edits);
            }
            let tree = || search_tree(own.program(), request.settings.engine, Some(deadline));
            description.search_tree = request.extras.search_tree.then(tree);
        }
        let is_lasting =
            entries.iter().all(|entry| entry.is_lasting()) && Instant::now() < deadline;
        Description { keys: is_lasting.then_some(keys), ..description }
    }

    fn loops(&mut self, function: &str, entries: &[&Entry], deadline: Instant) -> Vec<Loop> {
        let checked = entries.iter().map(|entry| {
            let [proved, violated] = [Status::Proved, Status::Violated].map(|wanted| {
                entry
                    .statuses
                    .iter()
                    .filter(|(_, status)| **status == wanted)
                    .map(|(id, _)| *id)
                    .collect()
            });
            Checked {
                program: entry.program(),
                findings: &entry.modular.findings,
                proved,
                violated,
            }
        });
        let described = self.annotator.describe(function, &checked.collect_vec(), Some(deadline));
        let as_reported = |text: LoopText| Loop {
            function: function.to_owned(),
            location: self.context.sources.location(text.keyword),
            header: self.context.sources.location(text.header),
            edits: self.context.edits(&text.edits),
            summary: text.summary,
            invariants: text.invariants,
            assigns: text.assigns,
            variant: text.variant,
        };
        described.into_iter().map(as_reported).collect()
    }

    /// One warning for each place where the runs end, on the first claim that no call path reaches.
    fn vacuous_proofs(
        &mut self,
        function: &str,
        entries: &[&Entry],
        deadline: Instant,
    ) -> Vec<Warning> {
        let mut ends: BTreeMap<_, Option<Span>> = BTreeMap::new();
        for entry in entries {
            let program = entry.program();
            for &id in
                entry.statuses.keys().filter(|id| program.obligation(**id).function == function)
            {
                let end = self.dead_end(entry, id, deadline);
                let merged = ends.entry(claim_of(program, id)).or_insert(end);
                *merged = merged.filter(|_| end.is_some());
            }
        }
        let sources = &self.context.sources;
        let warning = |(span, end)| {
            let (location, cause) = (sources.location(span), sources.location(end));
            let place = format!("`{}` on line {}", sources.quote(end), cause.line);
            let text =
                format!("this is proved only because no run gets here: the runs end at {place}");
            Warning { function: function.to_owned(), location, text, cause: Some(cause) }
        };
        let unreached = ends.into_iter().filter_map(|((span, ..), end)| Some((span, end?)));
        unreached.unique_by(|(_, end)| *end).map(warning).collect()
    }

    fn dead_end(&mut self, entry: &Entry, id: ObligationId, deadline: Instant) -> Option<Span> {
        if entry.statuses[&id] != Status::Proved {
            return None;
        }
        let search = || vacuous(entry.program(), &entry.modular.findings, Some(deadline));
        self.dead_ends.entry(entry.name.clone()).or_insert_with(search).get(&id).copied()
    }
}
