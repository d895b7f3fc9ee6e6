//! Labels, and the program's variables in the states that they name.

use super::evaluator::{Evaluator, Lowered, Position, State};
use super::values::Logic;

impl Evaluator<'_, '_> {
    pub(super) fn label(&mut self, name: &str) -> Lowered<State> {
        let found = match &self.environment.labels {
            Some(own) => own.iter().find(|(label, _)| label == name).map(|(_, state)| *state),
            None => self.program_label(name),
        };
        found.ok_or_else(|| self.unsupported(&format!("the label `{name}` in this place")))
    }

    fn program_label(&mut self, name: &str) -> Option<State> {
        use Position::*;
        let innermost = self.lowerer.logic.loops.last().copied();
        match (name, self.position) {
            ("Pre" | "Here", Given | Precondition) | ("Here", Code) => Some(None),
            ("Here" | "Post", Exit | Return) => Some(None),
            ("Pre" | "Old", Exit | Return | Code)
            | ("Pre" | "Old" | "Here", BeforeExit | BeforeReturn) => {
                Some(Some(self.lowerer.frame().pre))
            }
            ("LoopEntry", Code) => self.lowerer.loop_entry(innermost?.id).map(Some),
            ("LoopCurrent", Code) => Some(innermost?.head),
            (_, Code) => self.lowerer.label_mark(name).map(Some),
            _ => None,
        }
    }

    /// In a contract, a parameter stands for its value at the start.
    pub(super) fn parameter(&mut self, position: usize) -> Lowered<Logic> {
        let frame = self.lowerer.frame();
        let place = frame.parameters.get(position).cloned();
        let place = place.ok_or_else(|| self.problem("a parameter has no argument".to_owned()))?;
        let body_has_run = matches!(self.position, Position::Exit | Position::BeforeExit);
        Ok(Logic::Place(place, body_has_run.then_some(frame.pre)))
    }

    pub(super) fn result(&mut self) -> Lowered<Logic> {
        let result = &self.lowerer.frame().result;
        let has_returned = matches!(self.position, Position::Exit | Position::Return);
        if !has_returned || result.ty.is_void() || !self.expansions.is_empty() {
            return Err(self.problem("`\\result` has no value here".to_owned()));
        }
        Ok(Logic::Place(result.clone(), None))
    }
}
