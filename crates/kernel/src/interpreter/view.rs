//! A running program's state, as an observer may read it.

use std::rc::Rc;

use loopwise_ir::{InputId, Origin, Program, Symbol, Term};

use super::Limits;
use super::compile::Compiler;
use super::machine::{Doubt, Machine, Scalar, Value};
use super::memory::Stream;
use crate::Inputs;

/// The steps that one question from an observer may take. They do not count against the run.
const QUESTION_STEPS: u64 = 1 << 26;

/// A value that was read, with its index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Read {
    Input(InputId, Vec<i128>, i128),
    Cell(Symbol, Vec<i128>, i128),
}

pub struct View {
    pub(super) machine: Machine,
    pub(super) compiler: Compiler,
    pub(super) streams: Vec<Rc<Stream>>,
}

impl View {
    pub(super) fn new(
        program: &Program,
        inputs: &Inputs,
        limits: &Limits,
        is_doubtful: fn(&Origin) -> bool,
    ) -> View {
        let (mut machine, mut compiler) = (Machine::new(limits), Compiler::default());
        let streams = program.inputs.iter().zip((0..).map(InputId)).map(|(input, id)| {
            let cells = inputs.get(&id).map(|&term| {
                if term.sort() != input.stream.sort() || !term.symbols().is_empty() {
                    return Value::Scalar(Scalar::UNSET);
                }
                let operand = compiler.operand(term, &mut machine);
                machine.operand(&operand)
            });
            let doubt = if is_doubtful(&input.origin) { Doubt::input(id) } else { Doubt::NONE };
            Rc::new(Stream { id, ty: input.stream.ty(), doubt, cells })
        });
        View { streams: streams.collect(), machine, compiler }
    }

    /// The value of an integer, or 1 or 0 for a formula, over variables and counts. `None` if it
    /// reads a variable that was never set, or cannot be computed.
    pub fn value(&mut self, term: Term) -> Option<i128> {
        let expr = self.compiler.expr(term, &mut self.machine);
        self.ask(|machine| machine.integer(&expr))
    }

    /// The first values of the variables that make the formula false.
    pub fn witness(&mut self, variables: &[Symbol], formula: Term) -> Option<Vec<i128>> {
        let quantifier = self.compiler.quantifier(variables, formula, &mut self.machine);
        self.ask(|machine| machine.counterexample(&quantifier))?
    }

    /// Starts or stops recording what the program, and questions to this view, read.
    pub fn record_reads(&mut self, on: bool) {
        self.machine.reads = on.then(|| self.machine.reads.take().unwrap_or_default());
    }

    /// What was recorded since the last call.
    pub fn take_reads(&mut self) -> Vec<Read> {
        self.machine.reads.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// How far the run is, in the unit of [`Limits::steps`].
    pub fn steps(&self) -> u64 {
        self.machine.steps
    }

    /// Ends the run at its next iteration, as if a limit was reached.
    pub fn cut(&mut self) {
        self.machine.max_steps = 0;
    }

    fn ask<T>(&mut self, question: impl FnOnce(&mut Machine) -> T) -> Option<T> {
        let before = (self.machine.steps, self.machine.max_steps);
        self.machine.max_steps = before.0 + QUESTION_STEPS;
        let (answer, doubt) = self.machine.apart(question);
        (self.machine.steps, self.machine.max_steps) = before;
        (doubt != Doubt::STUCK).then_some(answer)
    }
}
