//! Records a run as a tree, leaving out the middle of long loops.

use std::collections::HashMap;

use loopwise_ir::{InputId, LoopId, Node, ObligationId, Program, Span, Stmt, StmtKind};
use loopwise_ir::{Symbol, Term, write_set};
use loopwise_kernel::{Observer, Read, View};

use super::Failure;
use super::cause::Cause;
use super::names::{Place, is_visible_at};

/// Every iteration is recorded until this many statements are.
const GENEROUS_ITEMS: usize = 10_000;
/// Then the first few iterations of each loop are, until this many statements are.
const MOST_ITEMS: usize = 50_000;
const FIRST_ITERATIONS: u64 = 3;
/// The last steps before the failure are always recorded.
const LAST_STEPS: u64 = 50;
/// A fold or a quantifier may read any number of cells.
const MOST_READS: usize = 64;

/// How many statements the run has begun. It tells the same time in every replay.
pub(super) type Moment = u64;

/// Tells a statement from all others.
pub(super) type Address = *const Stmt;

pub(super) enum Item {
    Write(Write),
    Branch(Branch),
    Loop(LoopRun),
}

pub(super) struct Write {
    pub(super) moment: Moment,
    pub(super) span: Span,
    pub(super) address: Address,
    pub(super) variable: Symbol,
    pub(super) source: Source,
    /// There is none when a whole array is set.
    pub(super) index: Option<Vec<i128>>,
    pub(super) value: Option<i128>,
    pub(super) reads: Reads,
    /// What it sets that the failure depends on.
    pub(super) matters: Vec<(Place, Option<i128>)>,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    Term(Term),
    Input(InputId),
}

pub(super) struct Branch {
    pub(super) moment: Moment,
    pub(super) span: Span,
    pub(super) address: Address,
    pub(super) taken: bool,
    pub(super) reads: Reads,
    pub(super) matters: bool,
}

/// One execution of a loop. Its last iteration is the one that leaves it, or fails.
pub(super) struct LoopRun {
    pub(super) id: LoopId,
    /// The number of the last iteration, from 0.
    pub(super) count: u64,
    pub(super) recorded: Vec<Iteration>,
    /// The state on leaving, unless the failure is inside.
    pub(super) end: Option<State>,
    /// What the iterations before the last did to cells that matter after them.
    pub(super) effects: Vec<(Place, Effect)>,
    pub(super) matters: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Effect {
    Sets(i128),
    /// The cell has this value afterwards, and may or may not have been written.
    Leaves(i128),
    Skips,
}

pub(super) struct Iteration {
    pub(super) number: u64,
    pub(super) start: State,
    pub(super) items: Vec<Item>,
}

/// The named scalars that a loop sets.
#[derive(Default)]
pub(super) struct State {
    pub(super) moment: Moment,
    pub(super) scalars: Vec<(Symbol, i128)>,
}

#[derive(Default)]
pub(super) struct Reads {
    pub(super) places: Vec<(Place, Option<i128>)>,
    /// With the index into the stream, and the value.
    pub(super) inputs: Vec<(InputId, Vec<i128>, i128)>,
}

impl Reads {
    pub(super) fn of(terms: impl IntoIterator<Item = Term>, view: &mut View) -> Reads {
        let mut reads = Reads::default();
        for term in terms {
            let scalars = term.symbols().iter().filter(|symbol| symbol.arity() == 0);
            reads
                .places
                .extend(scalars.map(|&scalar| ((scalar, Vec::new()), view.value(scalar.into()))));
            if term.arity() == 0 {
                view.record_reads(true);
                view.value(term);
                reads.take_from(view);
            }
        }
        reads
    }

    fn take_from(&mut self, view: &mut View) {
        for read in view.take_reads().into_iter().take(MOST_READS) {
            match read {
                Read::Cell(array, index, value) => self.places.push(((array, index), Some(value))),
                Read::Input(input, index, value) => self.inputs.push((input, index, value)),
            }
        }
        view.record_reads(false);
    }
}

impl LoopRun {
    pub(super) fn has_gaps(&self) -> bool {
        self.recorded.len() as u64 <= self.count
    }

    pub(super) fn iteration(&self, number: u64) -> Option<&Iteration> {
        let position = self.recorded.binary_search_by_key(&number, |iteration| iteration.number);
        position.ok().map(|position| &self.recorded[position])
    }
}

type AtFailure<'a> = &'a mut dyn FnMut(Vec<Item>, Cause, &mut View);

pub(super) struct Recorder<'a> {
    failure: &'a Failure<'a>,
    at_failure: AtFailure<'a>,
    scalars: HashMap<LoopId, Vec<Symbol>>,
    top: Vec<Item>,
    /// The loops that are running, outermost first.
    frames: Vec<Frame>,
    is_recording: bool,
    items: usize,
    moment: Moment,
    /// A choice of a scalar, whose value is known only once it has run.
    pending: Option<Write>,
    /// The condition of the latest check of the failing obligation.
    condition: Term,
}

struct Frame {
    run: LoopRun,
    was_recording: bool,
    /// The run's steps at the latest head, and the most between two heads.
    steps_at_head: u64,
    longest: u64,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(failure: &'a Failure<'a>, at_failure: AtFailure<'a>) -> Recorder<'a> {
        Recorder {
            failure,
            at_failure,
            scalars: named_scalars(failure.program),
            top: Vec::new(),
            frames: Vec::new(),
            is_recording: true,
            items: 0,
            moment: 0,
            pending: None,
            condition: Term::bool(false),
        }
    }

    fn push(&mut self, item: Item) {
        self.items += 1;
        let Some(Frame { run, .. }) = self.frames.last_mut() else { return self.top.push(item) };
        match run.recorded.last_mut().filter(|iteration| iteration.number == run.count) {
            Some(iteration) => iteration.items.push(item),
            None => run.recorded.push(Iteration {
                number: run.count,
                start: State::default(),
                items: vec![item],
            }),
        }
    }

    fn settle(&mut self, view: &mut View) {
        if let Some(mut write) = self.pending.take() {
            write.reads.take_from(view);
            write.value = view.value(write.variable.into());
            self.push(Item::Write(write));
        }
    }

    fn write(&self, stmt: &Stmt, variable: Symbol, source: Source) -> Write {
        let (value, reads, matters) = Default::default();
        let index = (variable.arity() == 0).then(Vec::new);
        Write {
            moment: self.moment,
            span: stmt.span,
            address: stmt,
            variable,
            source,
            index,
            value,
            reads,
            matters,
        }
    }

    fn assignment(&self, stmt: &Stmt, variable: Symbol, term: Term, view: &mut View) -> Write {
        let write = self.write(stmt, variable, Source::Term(term));
        let (index, value) = match term.node() {
            Node::Store(older, index, value) if *older == variable.into() => (&index[..], *value),
            _ if variable.arity() == 0 => (&[][..], term),
            _ => return Write { reads: Reads::of([term], view), ..write },
        };
        Write {
            index: index.iter().map(|part| view.value(*part)).collect(),
            value: view.value(value),
            reads: Reads::of(index.iter().copied().chain([value]), view),
            ..write
        }
    }

    fn state(&self, id: LoopId, view: &mut View) -> State {
        let scalars = self.scalars[&id].iter().filter_map(|&it| Some((it, view.value(it.into())?)));
        State { moment: self.moment, scalars: scalars.collect() }
    }

    fn begin_iteration(&mut self, view: &mut View) {
        let Some(mut frame) = self.frames.pop() else { return };
        let start = self.state(frame.run.id, view);
        frame.run.recorded.push(Iteration { number: frame.run.count, start, items: Vec::new() });
        self.frames.push(frame);
    }

    fn pop_frame(&mut self, end: Option<State>) {
        let Some(Frame { run, was_recording, .. }) = self.frames.pop() else { return };
        self.is_recording = was_recording;
        if was_recording || !run.recorded.is_empty() {
            self.push(Item::Loop(LoopRun { end, ..run }));
        }
    }
}

impl Observer for Recorder<'_> {
    fn statement(&mut self, stmt: &Stmt, view: &mut View) {
        self.moment += 1;
        if let StmtKind::Check(id, condition) = stmt.kind
            && id == self.failure.violated.obligation()
        {
            self.condition = condition;
        }
        if !self.is_recording {
            return;
        }
        self.settle(view);
        let (moment, span) = (self.moment, stmt.span);
        match stmt.kind {
            StmtKind::Assign(variable, term) => {
                self.push(Item::Write(self.assignment(stmt, variable, term, view)));
            }
            StmtKind::Havoc(variable, input) if variable.arity() == 0 => {
                self.pending = Some(self.write(stmt, variable, Source::Input(input)));
                view.record_reads(true);
            }
            StmtKind::Havoc(array, input) => {
                self.push(Item::Write(self.write(stmt, array, Source::Input(input))));
            }
            StmtKind::If(condition, ..) => {
                let (taken, reads) =
                    (view.value(condition) == Some(1), Reads::of([condition], view));
                self.push(Item::Branch(Branch {
                    moment,
                    span,
                    address: stmt,
                    taken,
                    reads,
                    matters: false,
                }));
            }
            _ => {}
        }
    }

    fn head(&mut self, id: LoopId, count: u64, view: &mut View) {
        self.settle(view);
        let steps = view.steps();
        if count == 0 {
            let (recorded, end, effects, matters) = Default::default();
            let run = LoopRun { id, count, recorded, end, effects, matters };
            self.frames.push(Frame {
                run,
                was_recording: self.is_recording,
                steps_at_head: steps,
                longest: 0,
            });
        }
        let Some(frame) = self.frames.last_mut() else { return };
        frame.run.count = count;
        frame.longest = frame.longest.max(steps - frame.steps_at_head);
        frame.steps_at_head = steps;
        let is_early =
            self.items < if count < FIRST_ITERATIONS { MOST_ITEMS } else { GENEROUS_ITEMS };
        let is_late = steps + LAST_STEPS + 2 * frame.longest >= self.failure.violated.steps();
        self.is_recording = frame.was_recording && is_early || is_late;
        if self.is_recording {
            self.begin_iteration(view);
        }
    }

    fn left(&mut self, id: LoopId, _count: u64, view: &mut View) {
        self.settle(view);
        let is_kept =
            self.is_recording || self.frames.last().is_some_and(|frame| frame.was_recording);
        let end = if is_kept { self.state(id, view) } else { State::default() };
        self.pop_frame(Some(end));
    }

    fn failed(&mut self, id: ObligationId, view: &mut View) {
        if id == self.failure.violated.obligation() {
            while let Some(Frame { run, .. }) = self.frames.last() {
                if run.iteration(run.count).is_none() {
                    self.begin_iteration(view);
                }
                self.pop_frame(None);
            }
            let cause = Cause::find(self.condition, self.failure, view);
            (self.at_failure)(std::mem::take(&mut self.top), cause, view);
            view.cut();
        }
    }
}

/// For each loop, the named scalars that it sets and that are in scope at its head.
fn named_scalars(program: &Program) -> HashMap<LoopId, Vec<Symbol>> {
    let of_loop = |found: &loopwise_ir::Loop| {
        let is_wanted = |it: &Symbol| it.arity() == 0 && is_visible_at(program, found.id, *it);
        (found.id, write_set(&found.body).into_iter().filter(is_wanted).collect())
    };
    program.all_loops().into_iter().map(of_loop).collect()
}
