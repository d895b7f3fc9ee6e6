//! One job, from text to verdicts, and the order in which its time is spent.
//!
//! Every entry point first gets a quick attempt, so that a hard one cannot starve the others. The
//! undecided ones then share the time that is left. A function is finished once every entry point
//! whose program holds it is.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::{Duration, Instant};

use itertools::Itertools;
use loopwise_checker::Depth;

use super::cache::Cache;
use super::context::Context;
use super::describe::Describer;
use super::entry::Entry;
use super::keys::{KeyBuilder, ReportKeys};
use super::outline::outline;
use super::send;
use crate::DataModel;
use crate::call_graph::CallGraph;
use crate::files::Headers;
use crate::loops;
use crate::protocol::{Description, Key, Order, Outline, Task, Update};
use crate::report::Verdict;
use crate::sources::Sources;

/// One part in this many of the time is kept for the loops of functions that stay undecided.
const RESERVE: u32 = 20;
/// A task that runs while others wait takes at most one part in this many of the time left,
/// unless so few wait that an even share is more.
const SLICE: u32 = 8;

pub(super) fn run(order: &Order) {
    let (request, deadline) = (&order.request, Instant::now() + order.time_left);
    let options = loopwise_parser::Options {
        include_paths: request.settings.include.clone(),
        defines: request.settings.define.clone(),
        data_model: match request.settings.data_model {
            DataModel::Lp64 => loopwise_parser::DataModel::Lp64,
            DataModel::Ilp32 => loopwise_parser::DataModel::Ilp32,
        },
    };
    let headers = Headers::new(&request.unsaved);
    let unit = loopwise_parser::parse(&request.path, &request.text, &options, &headers);
    let cache = request.settings.cache.then(Cache::open).flatten();
    let checks = request.settings.checks.iter().copied().collect_vec();
    let source = loops::Source { unit: &unit, options: &options, files: &headers, checks: &checks };
    let sources = Sources::new(unit.files());
    let context = Context { request, unit: &unit, source, sources, cache, deadline };
    let outline = outline(&context);
    send(&Update::Outline(outline.clone()));
    if outline.at_best != Verdict::Error {
        Schedule::plan(order, &outline, &context).run();
    }
}

struct Schedule<'a> {
    order: &'a Order,
    context: &'a Context<'a>,
    entries: Vec<Entry>,
    /// The positions of the entry points that may still be worked on.
    open: BTreeSet<usize>,
    /// The functions that are not finished.
    waiting: BTreeMap<String, Waiting>,
    /// For each entry point, the functions that its program holds.
    held: Vec<BTreeSet<String>>,
    /// The functions that wait for no entry point any more.
    ready: Vec<String>,
    describer: Describer<'a>,
}

struct Waiting {
    key: Key,
    entries: Vec<usize>,
}

impl<'a> Schedule<'a> {
    /// Lowers the entry points, and tells the pool what will be checked and what it knows already.
    fn plan(order: &'a Order, outline: &Outline, context: &'a Context<'a>) -> Schedule<'a> {
        let entries = lower_all(order, outline, context);
        let (graph, keys) = (CallGraph::new(&outline.functions), ReportKeys::new(context, outline));
        let key_of = |entry: &Entry| {
            let reachable = graph.reachable([entry.name.as_str()], |_| true);
            keys.of_entry(entry.program(), &entry.modular.key, reachable)
        };
        let entry_keys = entries.iter().map(key_of).collect_vec();
        let held = entries.iter().map(|entry| functions_in(entry, &graph)).collect_vec();

        // Of a function that an entry point without a program may call, nothing is final.
        let lowered: BTreeSet<_> = entries.iter().map(|entry| &entry.name).collect();
        let missing =
            outline.functions.iter().filter(|f| f.entry_point && !lowered.contains(&f.name));
        let partial = graph.reachable(missing.map(|function| function.name.as_str()), |_| true);

        let (mut waiting, mut reused, mut open) = (BTreeMap::new(), Vec::new(), BTreeSet::new());
        for (function, entries) in holders(&held) {
            let key = KeyBuilder::default().with(function);
            let key = entries.iter().fold(key, |key, &entry| key.with(&entry_keys[entry])).key();
            if partial.contains(function) {
                open.extend(entries);
            } else if order.known.contains(&key) {
                reused.push((function.to_owned(), key));
            } else {
                open.extend(&entries);
                waiting.insert(function.to_owned(), Waiting { key, entries });
            }
        }
        reused.sort();
        let plan =
            |&at: &usize| entries[at].plan(entry_keys[at].clone(), held[at].clone(), context);
        send(&Update::Planned(open.iter().map(plan).collect(), reused));
        let describer = Describer::new(context);
        Schedule { order, context, entries, open, waiting, held, ready: Vec::new(), describer }
    }

    fn run(mut self) {
        if self.open.len() > 1 {
            self.quick_round();
        }
        let mut last_share = Duration::ZERO;
        while let Some(share) = self.time_for_verdicts().checked_div(self.open.len() as u32)
            && share > last_share * 2
        {
            self.full_round();
            last_share = share;
        }
        self.open.clone().into_iter().for_each(|at| self.close(at));
        self.describe_ready();
    }

    fn quick_round(&mut self) {
        for at in self.open.clone() {
            let limit = slice(self.time_for_verdicts(), self.open.len() + 1);
            self.attempt(at, Depth::Quick, limit);
        }
    }

    fn full_round(&mut self) {
        let round = self.open.clone();
        for (done, &at) in round.iter().enumerate() {
            let limit = self.time_for_verdicts() / (round.len() - done) as u32;
            self.attempt(at, Depth::Full, limit);
        }
    }

    fn attempt(&mut self, at: usize, depth: Depth, limit: Duration) {
        let entry = &mut self.entries[at];
        if limit.is_zero() {
            return;
        }
        entry.attempt(depth, limit, self.context);
        if entry.is_settled {
            self.close(at);
        }
        // Finishing functions early lets an editor show them, but once time is short verdicts go first.
        if self.context.time_left() > self.order.time_left * 3 / 4 {
            self.describe_ready();
        }
    }

    fn close(&mut self, at: usize) {
        self.open.remove(&at);
        let is_ready = |waiting: &Waiting| !waiting.entries.iter().any(|at| self.open.contains(at));
        let ready =
            self.held[at].iter().filter(|name| self.waiting.get(*name).is_some_and(is_ready));
        self.ready.extend(ready.cloned());
    }

    fn describe_ready(&mut self) {
        for function in std::mem::take(&mut self.ready) {
            let limit = slice(self.context.time_left(), self.waiting.len());
            let Some(Waiting { key, entries }) = self.waiting.remove(&function) else { continue };
            let entries = entries.iter().map(|&at| &self.entries[at]).collect_vec();
            let is_abandoned = self.order.abandoned.contains(&Task::Describe(function.clone()));
            send(&Update::Finished(match is_abandoned || limit.is_zero() {
                true => Description { function, ..Description::default() },
                false => self.describer.describe(&function, key, &entries, limit),
            }));
        }
    }

    fn time_for_verdicts(&self) -> Duration {
        self.context.time_left().saturating_sub(self.order.request.settings.timeout / RESERVE)
    }
}

fn slice(time_left: Duration, waiting: usize) -> Duration {
    time_left / (waiting as u32).clamp(1, SLICE)
}

/// In the order of the text, but with those last that have cost a worker before.
fn lower_all(order: &Order, outline: &Outline, context: &Context) -> Vec<Entry> {
    let names = outline.functions.iter().filter(|f| f.entry_point).map(|f| &f.name).unique();
    let task = |name: &String| Task::Check(name.clone());
    let names = names.filter(|name| !order.abandoned.contains(&task(name)));
    let names = names.sorted_by_key(|name| order.postponed.contains(&task(name))).collect_vec();
    let lower = |name: &&String| {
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

/// For each function, the positions of the entry points that hold it.
fn holders(held: &[BTreeSet<String>]) -> HashMap<&str, Vec<usize>> {
    let pairs = held
        .iter()
        .enumerate()
        .flat_map(|(at, names)| names.iter().map(move |name| (name.as_str(), at)));
    pairs.into_group_map()
}
