//! One job, from text to verdicts, and the order in which its time is spent.
//!
//! Every entry point first gets a quick attempt, so that a hard one cannot starve the others. The
//! undecided ones then share the time that is left. A function is finished once every entry point
//! whose program holds it is.

use std::time::{Duration, Instant};

use itertools::Itertools;
use loopwise_checker::Depth;

use super::cache::Cache;
use super::context::{Context, slice};
use super::describe::Describer;
use super::outline::outline;
use super::plan::{Waiting, Work, plan};
use super::send;
use crate::DataModel;
use crate::files::Headers;
use crate::loops;
use crate::protocol::{Description, Order, Task, Update};
use crate::report::Verdict;
use crate::sources::Sources;

/// One part in this many of the time is kept for the loops of functions that stay undecided.
const RESERVE: u32 = 20;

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
        let (work, describer) = (plan(order, &outline, &context), Describer::new(&context));
        Schedule { order, context: &context, work, ready: Vec::new(), describer }.run();
    }
}

struct Schedule<'a> {
    order: &'a Order,
    context: &'a Context<'a>,
    work: Work,
    /// The functions that wait for no entry point any more.
    ready: Vec<String>,
    describer: Describer<'a>,
}

impl Schedule<'_> {
    fn run(mut self) {
        if self.work.open.len() > 1 {
            self.quick_round();
        }
        let mut last_share = Duration::ZERO;
        while let Some(share) = self.time_for_verdicts().checked_div(self.work.open.len() as u32)
            && share > last_share * 2
        {
            self.full_round();
            last_share = share;
        }
        self.work.open.clone().into_iter().for_each(|at| self.close(at));
        self.describe_ready();
    }

    fn quick_round(&mut self) {
        for at in self.work.open.clone() {
            let limit = slice(self.time_for_verdicts(), self.work.open.len() + 1);
            self.attempt(at, Depth::Quick, limit);
        }
    }

    fn full_round(&mut self) {
        let round = self.work.open.clone();
        for (done, &at) in round.iter().enumerate() {
            let limit = self.time_for_verdicts() / (round.len() - done) as u32;
            self.attempt(at, Depth::Full, limit);
        }
    }

    fn attempt(&mut self, at: usize, depth: Depth, limit: Duration) {
        let entry = &mut self.work.entries[at];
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
        self.work.open.remove(&at);
        let is_ready =
            |waiting: &Waiting| !waiting.entries.iter().any(|at| self.work.open.contains(at));
        let ready = self.work.held[at]
            .iter()
            .filter(|name| self.work.waiting.get(*name).is_some_and(is_ready));
        self.ready.extend(ready.cloned());
    }

    fn describe_ready(&mut self) {
        for function in std::mem::take(&mut self.ready) {
            let limit = slice(self.context.time_left(), self.work.waiting.len());
            let Some(Waiting { keys, entries }) = self.work.waiting.remove(&function) else {
                continue;
            };
            let entries = entries.iter().map(|&at| &self.work.entries[at]).collect_vec();
            let is_abandoned = self.order.abandoned.contains(&Task::Describe(function.clone()));
            send(&Update::Finished(match is_abandoned || limit.is_zero() {
                true => Description { function, ..Description::default() },
                false => self.describer.describe(&function, keys, &entries, limit),
            }));
        }
    }

    fn time_for_verdicts(&self) -> Duration {
        self.context.time_left().saturating_sub(self.order.request.settings.timeout / RESERVE)
    }
}
