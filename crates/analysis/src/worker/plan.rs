//! Works out what must be checked, and which findings the pool holds already.
//!
//! A function's findings are reused if the text that they rest on is unchanged, which is known
//! without lowering, or else if the programs that hold the function are.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::context::{Context, slice};
use super::entry::Entry;
use super::keys::{KeyBuilder, ReportKeys};
use super::send;
use crate::call_graph::CallGraph;
use crate::protocol::{Key, Keys, Order, Outline, Task, Update};

/// The work of one job. Entry points go by their positions in `entries`.
#[derive(Default)]
pub(super) struct Work {
    pub(super) entries: Vec<Entry>,
    /// For each entry point, the functions that its program holds.
    pub(super) held: Vec<BTreeSet<String>>,
    /// The entry points that may still be worked on.
    pub(super) open: BTreeSet<usize>,
    /// The functions that are not finished.
    pub(super) waiting: BTreeMap<String, Waiting>,
}

pub(super) struct Waiting {
    pub(super) keys: Keys,
    pub(super) entries: Vec<usize>,
}

/// For each entry point, the functions that it may call, and itself.
type Reach<'a> = BTreeMap<&'a str, BTreeSet<&'a str>>;

/// Lowers the entry points that need it, and tells the pool of the outcome.
pub(super) fn plan(order: &Order, outline: &Outline, context: &Context) -> Work {
    let (graph, keys) = (CallGraph::new(&outline.functions), ReportKeys::new(context, outline));
    let roots = outline.functions.iter().filter(|it| it.entry_point).map(|it| it.name.as_str());
    let reach: Reach =
        roots.clone().map(|root| (root, graph.reachable([root], |_| true))).collect();
    let mut text_keys = text_keys(&reach, &keys);
    let is_unchanged = |(name, known): &(&String, &Keys)| {
        known.text.is_some() && known.text.as_ref() == text_keys.get(name.as_str())
    };
    let unchanged = order.known.iter().filter(is_unchanged);
    let mut reused: BTreeMap<_, _> =
        unchanged.map(|(name, keys)| (name.clone(), keys.clone())).collect();

    let needed =
        roots.filter(|root| reach[root].iter().any(|it| !reused.contains_key(*it))).collect_vec();
    let entries = lower_all(&needed, order, context);
    let held = entries.iter().map(|entry| functions_in(entry, &graph)).collect_vec();
    let key_of =
        |it: &Entry| keys.of_program(it.program(), &it.modular.key, &reach[it.name.as_str()]);
    let entry_keys = entries.iter().map(key_of).collect_vec();
    for (entry, held) in entries.iter().zip(&held) {
        // Findings under other names would be lost if this entry point were ever not lowered.
        if !held.iter().all(|name| reach[entry.name.as_str()].contains(name.as_str())) {
            text_keys.remove(entry.name.as_str());
        }
    }
    // Of a function that an entry point without a program may call, nothing is final.
    let lowered: BTreeSet<_> = entries.iter().map(|entry| entry.name.as_str()).collect();
    let missing = needed.iter().filter(|root| !lowered.contains(*root));
    let partial: BTreeSet<_> = missing.flat_map(|root| &reach[root]).copied().collect();
    reused.retain(|function, _| !partial.contains(function.as_str()));

    let mut work = Work::default();
    for (function, entries) in holders(&held) {
        let program =
            entries.iter().fold(KeyBuilder::default(), |key, &at| key.with(&entry_keys[at]));
        let keys = Keys { text: text_keys.get(function).cloned(), program: program.key() };
        if reused.contains_key(function) {
            continue;
        } else if partial.contains(function) {
            work.open.extend(entries);
        } else if order.known.get(function).is_some_and(|known| known.program == keys.program) {
            reused.insert(function.to_owned(), keys);
        } else {
            work.open.extend(&entries);
            work.waiting.insert(function.to_owned(), Waiting { keys, entries });
        }
    }
    let plan = |&at: &usize| entries[at].plan(entry_keys[at].clone(), held[at].clone(), context);
    send(&Update::Planned(work.open.iter().map(plan).collect(), reused));
    Work { entries, held, ..work }
}

/// For each function, a key over the text of all the entry points that may call it.
fn text_keys<'a>(reach: &Reach<'a>, keys: &ReportKeys) -> BTreeMap<&'a str, Key> {
    let mut builders: BTreeMap<&str, KeyBuilder> = BTreeMap::new();
    for (root, functions) in reach {
        let Some(key) = keys.of_text(functions) else { break };
        for function in functions {
            let builder = builders.entry(function).or_default();
            *builder = std::mem::take(builder).with((root, &key));
        }
    }
    builders.into_iter().map(|(function, builder)| (function, builder.key())).collect()
}

/// In the order of the text, but with those last that have cost a worker before.
fn lower_all(names: &[&str], order: &Order, context: &Context) -> Vec<Entry> {
    let task = |name: &str| Task::Check(name.to_owned());
    let names = names.iter().unique().filter(|name| !order.abandoned.contains(&task(name)));
    let names = names.sorted_by_key(|name| order.postponed.contains(&task(name))).collect_vec();
    let lower = |name: &&&str| {
        context.begin(task(name), slice(context.time_left(), names.len().min(3)));
        Entry::lower(name, context)
    };
    names.iter().filter_map(lower).collect()
}

/// The functions that have findings in an entry point's program, or are checked only inside it.
fn functions_in(entry: &Entry, graph: &CallGraph) -> BTreeSet<String> {
    let program = entry.program();
    let notes = program.source.assumptions.iter().chain(&program.source.skipped);
    let named = (program.obligations.iter().map(|obligation| obligation.function.as_str()))
        .chain(program.loops.iter().map(|info| info.function.as_str()))
        .chain(notes.map(|note| note.function.as_str()));
    let inlined = graph.reachable([entry.name.as_str()], |callee| !callee.entry_point);
    named.chain(inlined).unique().map(str::to_owned).collect()
}

/// For each function, the entry points that hold it.
fn holders(held: &[BTreeSet<String>]) -> BTreeMap<&str, Vec<usize>> {
    let mut holders: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (at, names) in held.iter().enumerate() {
        names.iter().for_each(|name| holders.entry(name).or_default().push(at));
    }
    holders
}
