//! Tells the story of a failing run, by watching the kernel's interpreter replay it.
//!
//! `record` keeps the start and the end of the run, and `slice` marks what the failure depends on.
//! `story` turns that into steps, and `picture` adds the state at each of them.

mod c_text;
mod cause;
mod inputs;
mod lean;
mod names;
mod picture;
mod record;
mod reproducer;
mod slice;
mod story;

use std::time::Instant;

use loopwise_ir::{Obligation, Program};
use loopwise_kernel::{Limits, Observer, View, Violated, observe};
use loopwise_parser::Unit;

use self::cause::Cause;
use self::picture::Picture;
use self::record::{Item, Recorder};
use self::reproducer::Goal;
use self::slice::Slice;
use crate::Request;
use crate::report::Counterexample;
use crate::sources::Sources;

/// A longer run is replayed only once, and without what does not lead to the failure.
const LONGEST_DRAWN: u64 = 2_000_000;

/// A violation, and all that is needed to explain it.
pub(crate) struct Failure<'a> {
    pub(crate) program: &'a Program,
    pub(crate) violated: &'a Violated,
    pub(crate) unit: &'a Unit,
    pub(crate) sources: &'a Sources<'a>,
    pub(crate) deadline: Instant,
}

impl Failure<'_> {
    /// What went wrong, and how the run got there. There is none if time runs out.
    pub(crate) fn explain(&self, request: &Request) -> Option<(String, Counterexample)> {
        let is_long = self.violated.steps() > LONGEST_DRAWN;
        let lean = is_long.then(|| lean::lean(self.program, self.violated.obligation()));
        let watched = Failure { program: lean.as_ref().unwrap_or(self.program), ..*self };
        let mut told = None;
        let mut at_failure =
            |run, cause, view: &mut View| told = Some(watched.tell(run, cause, view));
        watched.replay(&mut Recorder::new(&watched, &mut at_failure));
        let Told { goal, mut counterexample, picture, shots } = told?;
        if !is_long {
            picture.draw_earlier(self, &shots, &mut counterexample.steps);
        }
        if request.extras.tests {
            counterexample.test = reproducer::test(&goal, self, &request.settings);
        }
        Some((goal.message, counterexample))
    }

    fn tell(&self, mut run: Vec<Item>, cause: Cause, view: &mut View) -> Told {
        let slice = Slice::of(&mut run, &cause, self);
        let picture = Picture::new(&slice, &cause, self, view);
        let (shots, mut steps): (Vec<_>, Vec<_>) =
            story::steps(&run, &slice, self).into_iter().unzip();
        steps.push(picture.failure_step(&cause, self, view));
        let counterexample = Counterexample {
            function: self.program.source.function.clone(),
            inputs: inputs::shown(&run, &slice, self),
            steps,
            test: None,
        };
        let inputs = slice.inputs.iter().map(|(id, ..)| *id).collect();
        let goal = Goal { message: cause.message, instance: cause.instance, inputs };
        Told { goal, counterexample, picture, shots }
    }

    fn obligation(&self) -> &Obligation {
        self.program.obligation(self.violated.obligation())
    }

    /// The observer is to cut the run once it has seen enough.
    fn replay(&self, observer: &mut dyn Observer) {
        let others = self.program.obligation_ids().filter(|id| *id != self.violated.obligation());
        let limits = Limits {
            steps: self.violated.steps(),
            deadline: Some(self.deadline),
            ignored: others.collect(),
        };
        observe(self.program, self.violated.inputs(), &limits, observer);
    }
}

struct Told {
    goal: Goal,
    counterexample: Counterexample,
    picture: Picture,
    /// For each step before the failure.
    shots: Vec<story::Shot>,
}
