//! What is said of a function once its verdicts are in.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use itertools::Itertools;
use loopwise_checker::{search_tree, vacuous};
use loopwise_ir::{ObligationId, Span};

use super::context::Context;
use super::entry::{Entry, claim_of};
use crate::loops::{Annotator, Checked, LoopText};
use crate::protocol::{Description, Key, Task};
use crate::report::{Loop, Status, Warning};

/// For each entry point, the obligations that no run reaches, and where the runs end.
pub(super) type DeadEnds = BTreeMap<String, BTreeMap<ObligationId, Span>>;

/// `entries` are all those whose programs hold the function.
pub(super) fn describe(
    function: &str,
    key: Key,
    entries: &[&Entry],
    dead_ends: &mut DeadEnds,
    annotator: &mut Annotator,
    limit: Duration,
    context: &Context,
) -> Description {
    let deadline = context.begin(Task::Describe(function.to_owned()), limit);
    let mut description = Description { function: function.to_owned(), ..Description::default() };
    description.warnings = vacuous_proofs(function, entries, dead_ends, deadline, context);
    if context.request.extras.loops {
        description.loops = loops(function, entries, annotator, deadline, context);
    }
    if let Some(entry) = entries.iter().find(|entry| entry.name == function) {
        description.requires = entry.modular.requires.clauses.clone();
        description.requires_edits = context.edits(&entry.modular.requires.edits);
    }

    if context.request.extras.search_tree {
        let own = entries.iter().find(|entry| entry.name == function);
        let engine = context.request.settings.engine;
        let tree = |entry: &&Entry| search_tree(entry.program(), engine, Some(deadline));
        description.search_tree = own.map(tree);
    }

    // A violation under real bodies rests on more than the key covers.
    let is_lasting = |entry: &&Entry| {
        let all_proved = entry.statuses.values().all(|status| *status == Status::Proved);
        !entry.was_cut && (all_proved || !entry.program().source.summarises_calls)
    };
    description.key = (entries.iter().all(is_lasting) && Instant::now() < deadline).then_some(key);
    description
}

fn loops(
    function: &str,
    entries: &[&Entry],
    annotator: &mut Annotator,
    deadline: Instant,
    context: &Context,
) -> Vec<Loop> {
    let checked = entries.iter().map(|entry| {
        let proved = entry.statuses.iter().filter(|(_, status)| **status == Status::Proved);
        let proved = proved.map(|(id, _)| *id).collect();
        Checked { program: entry.program(), findings: &entry.modular.findings, proved }
    });
    let described = annotator.describe(function, &checked.collect_vec(), Some(deadline));
    let as_reported = |text: LoopText| Loop {
        function: function.to_owned(),
        location: context.sources.location(text.keyword),
        header: context.sources.location(text.header),
        edits: context.edits(&text.edits),
        summary: text.summary,
        invariants: text.invariants,
        assigns: text.assigns,
        variant: text.variant,
    };
    described.into_iter().map(as_reported).collect()
}

/// One warning for each place where the runs end, on the first claim that no call path reaches.
fn vacuous_proofs(
    function: &str,
    entries: &[&Entry],
    dead_ends: &mut DeadEnds,
    deadline: Instant,
    context: &Context,
) -> Vec<Warning> {
    let mut ends: BTreeMap<_, Option<Span>> = BTreeMap::new();
    for entry in entries {
        let program = entry.program();
        let own =
            entry.statuses.iter().filter(|(id, _)| program.obligation(**id).function == function);
        for (&id, &status) in own {
            let search =
                || vacuous(program, &entry.modular.findings, Some(deadline));
            let end = match status {
                Status::Proved => {
                    dead_ends.entry(entry.name.clone()).or_insert_with(search).get(&id)
                }
                Status::Unknown | Status::Violated => None,
            };
            let merged = ends.entry(claim_of(program, id)).or_insert(end.copied());
            *merged = merged.filter(|_| end.is_some());
        }
    }
    let unreached = ends.into_iter().filter_map(|((span, ..), end)| Some((span, end?)));
    let warning = |(span, end)| {
        let cause = context.sources.location(end);
        let text = format!(
            "this is proved only because no run gets here: the runs end at `{}` on line {}",
            context.sources.quote(end),
            cause.line
        );
        let location = context.sources.location(span);
        Warning { function: function.to_owned(), location, text, cause: Some(cause) }
    };
    unreached.unique_by(|(_, end)| *end).map(warning).collect()
}
