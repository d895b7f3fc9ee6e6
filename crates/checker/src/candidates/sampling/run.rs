//! One run of a program on random inputs.

use std::collections::BTreeMap;
use std::rc::Rc;

use loopwise_ir::{Label, Loop, LoopId, Program, Stmt, StmtKind, Symbol, Term};

use super::inputs::{Key, Source, extended};
use super::state::{Evaluator, State, Value, key_of};

/// The most passes of one loop's head in a row, and the most states kept of one loop in one run.
const MAX_PASSES: i128 = 40;
const MAX_STATES: usize = 48;

/// For each loop, the variables that it sets, each with its symbol for the value at entry.
pub(super) type Entries = BTreeMap<LoopId, Vec<(Symbol, Symbol)>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Jump {
    Exit(Label),
    /// An assumption or a check failed after this many of its conjuncts held, or the program gave up.
    Blocked(usize),
    /// The run is too long, or a value cannot be computed.
    Cut,
}

pub(super) struct Run<'a> {
    pub(super) program: &'a Program,
    pub(super) entries: &'a Entries,
    pub(super) evaluator: &'a mut Evaluator,
    pub(super) source: Rc<Source>,
    pub(super) state: State,
    pub(super) counts: Vec<i128>,
    /// How many statements were started.
    pub(super) steps: usize,
    /// A hash of the branches taken.
    pub(super) path: Key,
    pub(super) heads: BTreeMap<LoopId, Vec<State>>,
}

impl Run<'_> {
    pub(super) fn execute(&mut self, body: &[Stmt]) -> Result<(), Jump> {
        body.iter().try_for_each(|stmt| self.step(&stmt.kind))
    }

    fn step(&mut self, kind: &StmtKind) -> Result<(), Jump> {
        self.steps += 1;
        match *kind {
            StmtKind::Assign(variable, term) => {
                let value = self.evaluator.value(term, &self.state).ok_or(Jump::Cut)?;
                self.state.insert(variable, value);
            }
            StmtKind::Havoc(variable, input) => {
                let (key, last) = (key_of(0, &self.counts), self.counts.last().copied());
                let value = match variable.arity() {
                    0 => Value::Integer(self.source.read(input, key, last.unwrap_or(0))),
                    _ => Value::input(&self.source, input, key),
                };
                self.state.insert(variable, value);
            }
            StmtKind::Check(id, _) if !self.program.obligation(id).fatal => {}
            StmtKind::Assume(test, _) | StmtKind::Check(_, test) => {
                for (held, part) in test.conjuncts().into_iter().enumerate() {
                    if !self.holds(part)? {
                        return Err(Jump::Blocked(held));
                    }
                }
            }
            StmtKind::If(test, ref then, ref otherwise) => {
                let is_taken = self.holds(test)?;
                self.path = extended(self.path, is_taken.into());
                return self.execute(if is_taken { then } else { otherwise });
            }
            StmtKind::Loop(ref found) => return Err(self.repeat(found)),
            StmtKind::Block(label, ref body) => match self.execute(body) {
                Err(Jump::Exit(target)) if target == label => {}
                outcome => return outcome,
            },
            StmtKind::Exit(label) => return Err(Jump::Exit(label)),
            StmtKind::Stop => return Err(Jump::Blocked(0)),
        }
        Ok(())
    }

    fn holds(&mut self, formula: Term) -> Result<bool, Jump> {
        self.evaluator.holds(formula, &self.state).ok_or(Jump::Cut)
    }

    fn repeat(&mut self, found: &Loop) -> Jump {
        let entries = self.entries.get(&found.id);
        for (variable, at_entry) in entries.into_iter().flatten() {
            if let Some(value) = self.state.get(variable).cloned() {
                self.state.insert(*at_entry, value);
            }
        }
        let jump = (0..MAX_PASSES).find_map(|count| {
            if entries.is_some() {
                let states = self.heads.entry(found.id).or_default();
                if states.len() < MAX_STATES {
                    states.push(self.state.clone());
                }
            }
            self.counts.push(count);
            let outcome = self.execute(&found.body);
            self.counts.pop();
            outcome.err()
        });
        jump.unwrap_or(Jump::Cut)
    }
}
