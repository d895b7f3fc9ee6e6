//! What engines hand to the kernel. None of it is trusted.

use std::collections::BTreeMap;

use loopwise_ir::{InputId, LoopId, Symbol, Term};
use serde::{Deserialize, Serialize};

/// A loop with no entry has the invariant `true`.
pub type Evidence = BTreeMap<LoopId, LoopEvidence>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum LoopEvidence {
    Invariant(Invariant),
    /// The head is passed at most this often. Loops inside must be unrolled too.
    Unroll(u32),
}

/// What holds each time a loop's head is passed. Variables that the loop does not set keep their
/// values without being mentioned.
///
/// The terms may use variables (their current values), inputs, the loop's [`Symbol::count`], and
/// [`Symbol::at_entry`] of this loop. Of loops that were entered before, they may use the count,
/// `at_entry` and [`Symbol::at_head`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Invariant {
    /// Equations that give a variable's whole value. The kernel substitutes them, so what follows
    /// the loop needs no quantifier to speak of an array.
    pub values: Vec<(Symbol, Term)>,
    pub facts: Vec<Term>,
    /// The count when the loop is left, to be substituted afterwards.
    pub final_count: Option<Term>,
}

/// A part of a loop's evidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Clause {
    Value(usize),
    Fact(usize),
    FinalCount,
    Unroll,
}

/// For each input, a term of its stream's sort with no symbols. A missing one is all zeros, and
/// values are converted to the stream's type.
pub type Inputs = BTreeMap<InputId, Term>;
