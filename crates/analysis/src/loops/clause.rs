//! A formula that may become part of a loop's annotation.

use loopwise_ir::{Role, Term};

/// Why a clause is worth stating. Of two that say the same, the earlier kind stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Purpose {
    /// The user has written it.
    Written,
    /// It is what `loop assigns` says.
    Frame,
    /// It bounds the main counter.
    Range,
    /// It bounds or ties other counters and indices.
    Bound,
    /// The engine that the user chose has found it, and it is stated if a proof needs it.
    Chosen,
    /// It says what the loop has done so far.
    Effect,
    /// It is stated if a proof needs it.
    Support,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Clause {
    pub(super) formula: Term,
    pub(super) purpose: Purpose,
}

impl Clause {
    pub(super) fn new(formula: Term, purpose: Purpose) -> Clause {
        Clause { formula, purpose }
    }

    /// How hard it is to read.
    pub(super) fn cost(self) -> usize {
        let is_past = |role| matches!(role, Role::AtEntry(_) | Role::Input);
        let past = self.formula.symbols().iter().filter(|symbol| is_past(symbol.role())).count();
        let parts = self.formula.deep_subterms();
        let binders = parts.iter().filter(|part| part.node().binder().is_some()).count();
        parts.len() + 6 * past + 8 * binders
    }
}
