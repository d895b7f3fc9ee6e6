//! Lowers annotations to checks and assumptions.
//!
//! An annotation that cannot be read or is not supported stands for an invented truth value, so
//! that what depends on it is neither proved nor violated.

mod builtins;
mod clauses;
mod contracts;
mod definitions;
mod evaluator;
mod folds;
mod frames;
mod locations;
mod operators;
mod recursion;
mod statements;
mod states;
mod strings;
#[cfg(test)]
mod tests;
mod values;

use loopwise_ir::{Function, LoopId, Symbol, Term};
use rustc_hash::FxHashMap;

use crate::lower::Mark;

/// What one pass over an entry point keeps for its annotations.
#[derive(Default)]
pub(crate) struct LogicState {
    /// The loops around the code being lowered, outermost first.
    loops: Vec<OpenLoop>,
    /// Recursive logic functions, by the symbol for themselves and their body.
    functions: FxHashMap<(Symbol, Term), Function>,
    /// The lengths of the strings in the entry point's `requires`, by a term for their cells.
    lengths: FxHashMap<Term, Term>,
}

#[derive(Clone, Copy)]
struct OpenLoop {
    id: LoopId,
    /// The start of the current iteration, unless that is here.
    head: Option<Mark>,
}
