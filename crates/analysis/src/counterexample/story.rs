//! The steps before the failure, in words, with runs of iterations folded.

use itertools::Itertools;
use loopwise_ir::{LoopForm, LoopId, LoopInfo, Origin, Span, Symbol};

use super::Failure;
use super::names::{Place, binding, in_order_of, place_name, shown_value};
use super::record::{Branch, Effect, Item, Iteration, LoopRun, Moment, Source, State, Write};
use super::slice::Slice;
use crate::report::{Bindings, Step};

/// More iterations than this are told as one step.
const MOST_UNFOLDED: u64 = 2;
/// Of a longer story, only the start and the end are told.
const MOST_STEPS: usize = 16;
const OPENING_STEPS: usize = 3;
/// How many values one step lists.
const MOST_VALUES: usize = 4;

/// When a step is over, and the cells that it is known to write.
pub(super) struct Shot {
    pub(super) after: Moment,
    pub(super) written: Vec<Place>,
    /// For a run of iterations, the loop. What its body declares is gone by then.
    pub(super) of_loop: Option<LoopId>,
}

pub(super) fn steps(run: &[Item], slice: &Slice, failure: &Failure) -> Vec<(Shot, Step)> {
    let loops = failure.program.loops.iter().filter(|info| info.form == LoopForm::Statement);
    let mut teller = Teller {
        failure,
        slice,
        headers: loops.map(|info| info.header).collect(),
        steps: Vec::new(),
    };
    teller.items(run);
    let mut steps = teller.steps;
    if steps.len() > MOST_STEPS {
        let hidden = steps.len() - MOST_STEPS;
        steps.drain(OPENING_STEPS..OPENING_STEPS + hidden);
        steps[OPENING_STEPS].1.text.insert_str(0, &format!("after {hidden} more steps, "));
    }
    steps
}

struct Teller<'a> {
    failure: &'a Failure<'a>,
    slice: &'a Slice,
    /// What happens in a loop's header is told by the loop's own steps.
    headers: Vec<Span>,
    steps: Vec<(Shot, Step)>,
}

impl Teller<'_> {
    fn add(&mut self, span: Span, text: String, after: Moment, written: Vec<Place>) {
        let step = Step { location: self.failure.sources.location(span), text, ..Step::default() };
        self.steps.push((Shot { after, written, of_loop: None }, step));
    }

    fn items(&mut self, items: &[Item]) {
        for item in items {
            match item {
                Item::Write(write) if self.is_told(write.span) => self.write(write),
                Item::Branch(branch) if branch.matters && self.is_told(branch.span) => {
                    self.branch(branch)
                }
                Item::Loop(run) if run.matters => self.loop_run(run),
                _ => {}
            }
        }
    }

    fn is_told(&self, span: Span) -> bool {
        let is_the_users = span.start < span.end && !self.failure.sources.file(span.file).modelled;
        is_the_users && !self.headers.iter().any(|header| header.contains(span))
    }

    fn write(&mut self, write: &Write) {
        let program = self.failure.program;
        if let Source::Input(input) = write.source
            && matches!(program.input(input).origin, Origin::Parameter | Origin::Uninitialised)
        {
            return;
        }
        let values = self.values(&write.matters);
        if !values.is_empty() {
            let written = write.matters.iter().map(|(place, _)| place.clone()).collect();
            self.add(write.span, values.to_string(), write.moment, written);
        } else if self.is_deciding_call(write) {
            let text = format!("`{}`", self.failure.sources.quote(write.span));
            self.add(write.span, text, write.moment, Vec::new());
        }
    }

    /// A call such as `malloc` or `free` sets something nameless that the failing check reads.
    fn is_deciding_call(&self, write: &Write) -> bool {
        let sources = self.failure.sources;
        let line = |span| sources.location(span).line;
        let is_new =
            self.steps.last().is_none_or(|(_, step)| step.location.start != write.span.start);
        !write.matters.is_empty()
            && self.slice.last_use[&write.variable] == Moment::MAX
            && sources.text(write.span).ends_with(')')
            && line(write.span) != line(self.failure.obligation().span)
            && is_new
    }

    /// The lowering makes branches of its own, which are not told.
    fn branch(&mut self, branch: &Branch) {
        let before =
            self.failure.sources.text(Span { start: 0, end: branch.span.start, ..branch.span });
        if before.trim_end_matches(|it: char| it.is_whitespace() || it == '(').ends_with("if") {
            self.add(branch.span, self.outcome(branch), branch.moment, Vec::new());
        }
    }

    fn outcome(&self, branch: &Branch) -> String {
        let test = self.failure.sources.quote(branch.span);
        let values = in_order_of(&test, self.values(&branch.reads.places));
        let reason = if values.is_empty() { String::new() } else { format!(" for {values}") };
        format!("`{test}` is {}{reason}", branch.taken)
    }

    fn values(&self, places: &[(Place, Option<i128>)]) -> Bindings {
        let named = places
            .iter()
            .filter_map(|(place, value)| binding(self.failure.program, place, (*value)?));
        Bindings(named.unique_by(|(name, _)| name.clone()).take(MOST_VALUES).collect())
    }

    fn loop_run(&mut self, run: &LoopRun) {
        let info = &self.failure.program.loops[run.id.index()];
        let last = run.iteration(run.count);
        if info.form == LoopForm::Internal {
            let effects = self.effects(run).join("; ");
            if let Some(end) =
                run.end.as_ref().filter(|_| !effects.is_empty() && self.is_told(info.whole))
            {
                self.add(info.whole, effects, end.moment, written(run));
            }
            return;
        }
        let is_unfolded = run.count <= MOST_UNFOLDED && self.unfold(run, info);
        if !is_unfolded && run.count > 0 {
            self.fold(run, info);
        }
        let Some(last) = last else { return };
        let before = self.steps.len();
        self.items(&last.items);
        if run.end.is_some() && self.steps.len() == before && (is_unfolded || run.count == 0) {
            self.ending(run, last, info);
        } else if is_unfolded || run.count == 0 && self.steps.len() > before {
            self.announce(last, info, before);
        }
    }

    /// Tells the complete iterations one by one, unless they only write, which one step tells as well.
    fn unfold(&mut self, run: &LoopRun, info: &LoopInfo) -> bool {
        let (start, mut has_news) = (self.steps.len(), false);
        for iteration in run.recorded.iter().filter(|iteration| iteration.number < run.count) {
            let before = self.steps.len();
            self.items(&iteration.items);
            has_news |= self.steps[before..].iter().any(|(shot, _)| shot.written.is_empty());
            self.announce(iteration, info, before);
        }
        let is_worthwhile = has_news && !run.has_gaps();
        if !is_worthwhile {
            self.steps.truncate(start);
        }
        is_worthwhile
    }

    /// Puts a step for the start of an iteration at this position.
    fn announce(&mut self, iteration: &Iteration, info: &LoopInfo, position: usize) {
        let scalars =
            self.mattering(&iteration.start).map(|(it, value)| ((it, Vec::new()), Some(value)));
        let values = self.values(&scalars.collect_vec());
        let values = if values.is_empty() { String::new() } else { format!(": {values}") };
        let text = format!("iteration {}{values}", iteration.number + 1);
        self.add(info.header, text, iteration.start.moment, Vec::new());
        self.steps[position..].rotate_right(1);
    }

    fn ending(&mut self, run: &LoopRun, last: &Iteration, info: &LoopInfo) {
        let test = last.items.iter().rev().find_map(|item| match item {
            Item::Branch(branch) => Some(branch),
            _ => None,
        });
        if let Some(test) = test {
            let how = if run.count == 0 { "no iteration" } else { "the loop ends" };
            self.add(
                info.header,
                format!("{how}: {}", self.outcome(test)),
                test.moment,
                Vec::new(),
            );
        }
    }

    fn fold(&mut self, run: &LoopRun, info: &LoopInfo) {
        let last_start =
            run.iteration(run.count).map(|last| &last.start).filter(|start| start.moment > 0);
        let unknown = State::default();
        let from = run.iteration(0).map_or(&unknown, |first| &first.start);
        let to = last_start.or(run.end.as_ref()).unwrap_or(&unknown);
        let changes = self.changes(from, to);
        let parts = (!changes.is_empty())
            .then_some(changes)
            .into_iter()
            .chain(self.effects(run))
            .join("; ");
        let colon = if parts.is_empty() { "" } else { ": " };
        let plural = if run.count == 1 { "" } else { "s" };
        self.add(
            info.header,
            format!("{} iteration{plural}{colon}{parts}", run.count),
            to.moment,
            written(run),
        );
        self.steps.last_mut().into_iter().for_each(|(shot, _)| shot.of_loop = Some(run.id));
    }

    fn mattering(&self, state: &State) -> impl Iterator<Item = (Symbol, i128)> {
        state.scalars.iter().copied().filter(|(it, _)| self.slice.last_use.contains_key(it))
    }

    fn changes(&self, from: &State, to: &State) -> String {
        let program = self.failure.program;
        let changed = self.mattering(from).filter_map(|(variable, first)| {
            let &(_, last) =
                to.scalars.iter().find(|&&(it, last)| it == variable && last != first)?;
            let [first, last] = [first, last].map(|value| shown_value(program, variable, value));
            Some((place_name(program, &(variable, Vec::new()))?, first, last))
        });
        let phrases =
            changed.take(MOST_VALUES).enumerate().map(|(position, (name, first, last))| {
                format!("{name} {}from {first} to {last}", if position == 0 { "goes " } else { "" })
            });
        { phrases }.join(", ")
    }

    fn effects(&self, run: &LoopRun) -> Vec<String> {
        let program = self.failure.program;
        let phrase = |(place, effect): &(Place, Effect)| {
            let name = place_name(program, place)?;
            let with_value = |value| format!("{name} = {}", shown_value(program, place.0, value));
            Some(match *effect {
                Effect::Sets(value) => ("sets", with_value(value)),
                Effect::Leaves(value) => ("leaves", with_value(value)),
                Effect::Skips => ("does not write", name),
            })
        };
        let by_verb = run.effects.iter().filter_map(phrase).take(MOST_VALUES).into_group_map();
        by_verb
            .into_iter()
            .sorted()
            .rev()
            .map(|(verb, cells)| format!("{verb} {}", cells.join(", ")))
            .collect()
    }
}

fn written(run: &LoopRun) -> Vec<Place> {
    let set = run.effects.iter().filter(|(_, effect)| matches!(effect, Effect::Sets(_)));
    set.map(|(place, _)| place.clone()).collect()
}
