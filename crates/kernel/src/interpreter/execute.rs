//! Statements, and how doubt spreads through control.

use std::collections::BTreeMap;
use std::rc::Rc;

use loopwise_ir::{InputId, Label, LoopId, Node, ObligationId, Premise, Program, Stmt, StmtKind};
use loopwise_ir::{Symbol, write_set};

use super::compile::{Expr, Operand};
use super::machine::{Doubt, Scalar, Slot, Value};
use super::memory::{Array, Base};
use super::reach::{FOR_GOOD, Reach, Surroundings, is_guard};
use super::{End, Limits, Observer, View};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// The run on the given inputs.
    OneRun,
    /// A run that stands for all: a doubtful check or assumption is passed over, and a doubtful
    /// branch ends the attempt.
    AllRuns,
}

struct Step<'p> {
    stmt: &'p Stmt,
    action: Action<'p>,
}

enum Action<'p> {
    Set(usize, Expr),
    Assign(Slot, Operand),
    Store(usize, Vec<Expr>, Expr),
    Havoc(Slot, InputId),
    Assume(Expr, Premise),
    Check(ObligationId, Expr),
    If(Expr, Vec<Step<'p>>, Vec<Step<'p>>, Reach),
    Loop(LoopId, usize, Vec<Step<'p>>),
    Block(Label, Vec<Step<'p>>),
    Leave(Jump),
}

#[derive(Clone, Copy)]
enum Jump {
    Exit(Label),
    End(End),
}

pub(super) struct Runner<'p, 'o> {
    program: &'p Program,
    view: View,
    mode: Mode,
    observer: Option<&'o mut dyn Observer>,
    counts: Vec<i128>,
    /// The doubt about having got here, and how far it reaches.
    control: Option<(Doubt, Reach)>,
    /// The obligations that have failed, cannot be proved by this run, or are ignored.
    settled: Vec<bool>,
    /// The sure failures, with their times.
    pub(super) failures: Vec<(ObligationId, u64)>,
    pub(super) doubtful: BTreeMap<ObligationId, InputId>,
}

impl<'p, 'o> Runner<'p, 'o> {
    pub(super) fn new(
        program: &'p Program,
        view: View,
        limits: &Limits,
        mode: Mode,
        observer: Option<&'o mut dyn Observer>,
    ) -> Self {
        let is_ignored = |id| limits.ignored.contains(&id) && !program.obligation(id).fatal;
        let settled = program.obligation_ids().map(is_ignored).collect();
        let (counts, failures, doubtful) = Default::default();
        Runner { program, view, mode, observer, counts, control: None, settled, failures, doubtful }
    }

    pub(super) fn run(&mut self) -> End {
        let steps = self.compile(&self.program.body, false, &mut Surroundings::default());
        match self.execute(&steps, 1) {
            Err(Jump::End(end)) => end,
            _ => End::Finished,
        }
    }

    pub(super) fn steps(&self) -> u64 {
        self.view.machine.steps
    }

    pub(super) fn is_settled(&self, id: ObligationId) -> bool {
        self.settled[id.index()]
    }

    fn compile(
        &mut self,
        body: &'p [Stmt],
        repeats: bool,
        around: &mut Surroundings,
    ) -> Vec<Step<'p>> {
        let after = around.after_each(self.program, body, repeats);
        let steps = body.iter().zip(after).map(|(stmt, later)| {
            around.later.push(later);
            let action = self.action(stmt, around);
            around.later.pop();
            Step { stmt, action }
        });
        steps.collect()
    }

    fn action(&mut self, stmt: &'p Stmt, around: &mut Surroundings) -> Action<'p> {
        let View { compiler, machine, .. } = &mut self.view;
        match stmt.kind {
            StmtKind::Assign(variable, value) => {
                match (compiler.slot(variable, machine), value.node()) {
                    (Slot::Scalar(slot), _) => Action::Set(slot, compiler.expr(value, machine)),
                    (Slot::Array(slot), Node::Store(older, index, cell))
                        if *older == variable.into() =>
                    {
                        let index =
                            index.iter().map(|part| compiler.expr(*part, machine)).collect();
                        Action::Store(slot, index, compiler.expr(*cell, machine))
                    }
                    (slot, _) => Action::Assign(slot, compiler.operand(value, machine)),
                }
            }
            StmtKind::Havoc(variable, input) => {
                Action::Havoc(compiler.slot(variable, machine), input)
            }
            StmtKind::Assume(test, premise) => {
                Action::Assume(compiler.expr(test, machine), premise)
            }
            StmtKind::Check(id, test) => Action::Check(id, compiler.expr(test, machine)),
            StmtKind::If(test, ref then, ref otherwise) => {
                let test = compiler.expr(test, machine);
                let [then, otherwise] = [then, otherwise].map(|b| self.compile(b, false, around));
                Action::If(test, then, otherwise, around.reach(self.program, stmt))
            }
            StmtKind::Loop(ref found) => {
                let count = compiler.position(Symbol::count(found.id), machine);
                Action::Loop(found.id, count, self.compile(&found.body, true, around))
            }
            StmtKind::Block(label, ref body) => {
                around.blocks.push((label, around.later.len()));
                let steps = self.compile(body, false, around);
                around.blocks.pop();
                Action::Block(label, steps)
            }
            StmtKind::Exit(label) => Action::Leave(Jump::Exit(label)),
            StmtKind::Stop => Action::Leave(Jump::End(End::Finished)),
        }
    }

    fn execute(&mut self, steps: &[Step], depth: usize) -> Result<(), Jump> {
        for step in steps {
            if let Some(observer) = &mut self.observer {
                observer.statement(step.stmt, &mut self.view);
            }
            let outcome = self.perform(step, depth);
            if let Some((doubt, _)) = self.control.filter(|(_, reach)| *reach == depth) {
                let View { compiler, machine, .. } = &mut self.view;
                for variable in write_set(std::slice::from_ref(step.stmt)) {
                    let slot = compiler.slot(variable, machine);
                    machine.taint(slot, doubt);
                }
                self.control = None;
            }
            outcome?;
        }
        Ok(())
    }

    fn perform(&mut self, step: &Step, depth: usize) -> Result<(), Jump> {
        let machine = &mut self.view.machine;
        match &step.action {
            Action::Set(slot, value) => machine.scalars[*slot] = machine.scalar(value),
            Action::Store(slot, index, value) => machine.store(*slot, index, value),
            Action::Assign(slot, value) => {
                let value = machine.operand(value);
                machine.set(*slot, value);
            }
            Action::Havoc(slot, input) => self.havoc(*slot, *input),
            Action::Assume(test, premise) => {
                let Scalar { value, doubt } = machine.scalar(test);
                if doubt == Doubt::STUCK || (doubt != Doubt::NONE && *premise == Premise::Given) {
                    self.suspect(doubt, FOR_GOOD);
                }
                if value == 0 && !self.passes_over(doubt) {
                    return Err(Jump::End(End::Excluded(step.stmt.span)));
                }
            }
            Action::Check(id, test) => return self.check(*id, test),
            Action::If(test, then, otherwise, reach) => {
                let Scalar { value, doubt } = machine.scalar(test);
                if doubt != Doubt::NONE {
                    if self.mode == Mode::AllRuns {
                        return Err(Jump::End(End::Cut));
                    }
                    // The true branch is not known, and may have undefined behaviour.
                    self.suspect(doubt, if doubt == Doubt::STUCK { FOR_GOOD } else { *reach });
                }
                return self.execute(if value == 1 { then } else { otherwise }, depth + 1);
            }
            Action::Loop(id, count, body) => return Err(self.repeat(*id, *count, body, depth + 1)),
            Action::Block(label, body) => match self.execute(body, depth + 1) {
                Err(Jump::Exit(target)) if target == *label => {}
                outcome => return outcome,
            },
            Action::Leave(jump) => return Err(*jump),
        }
        Ok(())
    }

    fn havoc(&mut self, slot: Slot, input: InputId) {
        let (machine, stream) = (&mut self.view.machine, &self.view.streams[input.index()]);
        let value = match slot {
            Slot::Scalar(_) => {
                let (value, doubt) =
                    machine.apart(|machine| machine.input(stream, self.counts.clone()));
                Value::Scalar(Scalar { value, doubt })
            }
            Slot::Array(_) => {
                let base = Base::Input(Rc::clone(stream), self.counts[..].into());
                Value::Array(Rc::new(Array::over(base, 0)))
            }
        };
        machine.set(slot, value);
    }

    fn check(&mut self, id: ObligationId, test: &Expr) -> Result<(), Jump> {
        let is_fatal = self.program.obligation(id).fatal;
        if self.is_settled(id) && !is_fatal {
            return Ok(());
        }
        let Scalar { value, doubt } = self.view.machine.scalar(test);
        if (doubt == Doubt::STUCK && is_fatal)
            || (doubt != Doubt::NONE && is_guard(self.program, id))
        {
            self.suspect(doubt, FOR_GOOD);
        }
        if self.passes_over(doubt) {
            self.settled[id.index()] = true;
        } else if value == 0 {
            self.settled[id.index()] = true;
            match self.control.map_or(doubt, |(control, _)| control.max(doubt)) {
                Doubt::NONE => self.failures.push((id, self.steps())),
                doubt => self.doubtful.extend(doubt.as_input().map(|input| (id, input))),
            }
            if let Some(observer) = &mut self.observer {
                observer.failed(id, &mut self.view);
            }
            if is_fatal {
                return Err(Jump::End(End::Failed(id)));
            }
        }
        Ok(())
    }

    fn repeat(&mut self, id: LoopId, slot: usize, body: &[Step], depth: usize) -> Jump {
        let level = self.counts.len();
        self.counts.push(0);
        let mut count = 0;
        let jump = loop {
            self.counts[level] = count.into();
            self.view.machine.scalars[slot] = Scalar::sure(count.into());
            if let Some(observer) = &mut self.observer {
                observer.head(id, count, &mut self.view);
            }
            if !self.view.machine.tick() {
                break Jump::End(End::Cut);
            }
            if let Err(jump) = self.execute(body, depth) {
                break jump;
            }
            count += 1;
        };
        if let (Jump::Exit(_), Some(observer)) = (jump, &mut self.observer) {
            observer.left(id, count, &mut self.view);
        }
        self.counts.pop();
        jump
    }

    fn passes_over(&self, doubt: Doubt) -> bool {
        self.mode == Mode::AllRuns && doubt != Doubt::NONE
    }

    fn suspect(&mut self, doubt: Doubt, reach: Reach) {
        let (earlier, further) = self.control.unwrap_or((doubt, reach));
        self.control = Some((doubt.max(earlier), reach.min(further)));
    }
}
