//! Runs programs concretely.
//!
//! Every value carries a [`Doubt`](machine::Doubt): the input that it depends on, among those that
//! the run may not rely on. A branch on a doubtful value spreads the doubt over everything that
//! could have gone otherwise.

mod compile;
mod evaluate;
mod execute;
mod machine;
mod memory;
mod range;
mod reach;
mod view;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use loopwise_ir::{InputId, LoopId, ObligationId, Origin, Program, Span, Stmt};

pub use view::{Read, View};

use self::execute::{Mode, Runner};
use crate::{Inputs, Proved, Violated};

#[derive(Clone, Debug)]
pub struct Limits {
    /// Iterations of loops, quantifiers and folds.
    pub steps: u64,
    pub deadline: Option<Instant>,
    /// Checks that are not fatal and need not be evaluated.
    pub ignored: BTreeSet<ObligationId>,
}

impl Limits {
    pub fn steps(steps: u64) -> Limits {
        Limits { steps, deadline: None, ignored: BTreeSet::new() }
    }
}

#[derive(Debug)]
pub struct Run {
    /// The first failure of each obligation.
    pub violations: Vec<Violated>,
    /// Obligations that failed, but only given the value invented for this input.
    pub doubtful: BTreeMap<ObligationId, InputId>,
    pub end: End,
    pub steps: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Finished,
    /// The assumption here is false.
    Excluded(Span),
    /// A fatal check failed.
    Failed(ObligationId),
    /// A limit was reached.
    Cut,
}

/// Watches a run, which it cannot change.
pub trait Observer {
    /// Before each statement.
    fn statement(&mut self, _stmt: &Stmt, _view: &mut View) {}

    /// At a loop's head, after `count` iterations.
    fn head(&mut self, _id: LoopId, _count: u64, _view: &mut View) {}

    /// When an exit leaves a loop whose head was last passed after `count` iterations.
    fn left(&mut self, _id: LoopId, _count: u64, _view: &mut View) {}

    /// At the first failure of each obligation.
    fn failed(&mut self, _id: ObligationId, _view: &mut View) {}
}

pub fn replay(program: &Program, inputs: &Inputs, limits: &Limits) -> Run {
    run(program, inputs, limits, None)
}

pub fn observe(
    program: &Program,
    inputs: &Inputs,
    limits: &Limits,
    observer: &mut dyn Observer,
) -> Run {
    run(program, inputs, limits, Some(observer))
}

fn run(
    program: &Program,
    inputs: &Inputs,
    limits: &Limits,
    observer: Option<&mut dyn Observer>,
) -> Run {
    let view = View::new(program, inputs, limits, |origin| matches!(origin, Origin::Invented(_)));
    let mut runner = Runner::new(program, view, limits, Mode::OneRun, observer);
    let end = runner.run();
    let inputs = std::rc::Rc::new(inputs.clone());
    let violated = |&(obligation, steps)| Violated { obligation, inputs: inputs.clone(), steps };
    let violations = runner.failures.iter().map(violated).collect();
    Run { violations, steps: runner.steps(), doubtful: runner.doubtful, end }
}

/// Proves what holds on a run that stands for all runs, as no branch depends on an input. Gives
/// nothing if one does, if a limit is reached, or if the run ends early.
pub fn run_without_inputs(program: &Program, limits: &Limits) -> Vec<Proved> {
    let view = View::new(program, &Inputs::new(), limits, |_| true);
    let mut runner = Runner::new(program, view, limits, Mode::AllRuns, None);
    if runner.run() != End::Finished {
        return Vec::new();
    }
    let held = program.obligation_ids().filter(|id| !runner.is_settled(*id));
    held.map(|obligation| Proved { obligation }).collect()
}
