//! `strlen`, `valid_string` and `valid_read_string`, as Frama-C's library defines them.

use loopwise_ir::{Origin, Premise, Role, Symbol, Term};

use super::evaluator::{Evaluator, Lowered, Position};
use super::values::Logic;
use crate::acsl::ast::Application;
use crate::lower::Range;

impl Evaluator<'_, '_> {
    /// `None` if the name is not one of these.
    pub(super) fn string_function(
        &mut self,
        call: &Application,
        text: &Logic,
    ) -> Option<Lowered<Logic>> {
        let writable = match call.name.as_str() {
            "strlen" => None,
            "valid_string" => Some(true),
            "valid_read_string" => Some(false),
            _ => return None,
        };
        Some(self.states(call, 1).and_then(|states| {
            self.in_state(states[0], |this| match writable {
                None => this.length(text).map(Logic::Int),
                Some(writable) => this.valid_string(text, writable).map(Logic::Bool),
            })
        }))
    }

    fn valid_string(&mut self, text: &Logic, writable: bool) -> Lowered<Term> {
        let (length, (pointer, ty)) = (self.length(text)?, self.as_pointer(text.clone())?);
        let range = Range { pointer, ty, first: Term::int(0), end: length + 1 };
        Ok(length.at_least(0).and(self.valid_range(&range, writable, self.environment.state)?))
    }

    /// A variable that is assumed to hold the position of the first zero, or -1 if there is none.
    fn length(&mut self, text: &Logic) -> Lowered<Term> {
        let position = Symbol::variable("\\position", 0, 0, None);
        let cell =
            self.element(text.clone(), position.into()).and_then(|cell| self.as_integer(cell))?;
        if cell.symbols().iter().any(|symbol| symbol.role() == Role::Fresh) {
            return Err(self.unsupported("the length of a string that depends on a bound variable"));
        }
        if let Some(length) = self.given_length(cell, position) {
            return Ok(length);
        }
        let length = self.lowerer.choose(0, None, Origin::Parameter);
        let is_zero = |index: Term| cell.replace(position, index).equals(0);
        let ends = length.at_least(0).and(is_zero(length));
        let is_first = Term::forall_in(Term::int(0), length, |k| !is_zero(k));
        let k = Symbol::fresh("k");
        let never_ends = Term::forall(&[k], Term::from(k).at_least(0).implies(!is_zero(k.into())));
        self.lowerer
            .assume(ends.and(is_first).or(length.equals(-1).and(never_ends)), Premise::Promised);
        if self.position == Position::Given {
            self.lowerer.logic.lengths.insert(cell, length);
        }
        Ok(length)
    }

    /// The length that a `requires` spoke of, if the string is still as it was then.
    fn given_length(&self, cell: Term, position: Symbol) -> Option<Term> {
        let changing =
            cell.symbols().iter().filter(|s| **s != position && self.position != Position::Given);
        let originals = changing.map(|&now| Some((now, self.lowerer.keeps_start_of(now)?.into())));
        self.lowerer
            .logic
            .lengths
            .get(&cell.substitute(&originals.collect::<Option<_>>()?))
            .copied()
    }
}
