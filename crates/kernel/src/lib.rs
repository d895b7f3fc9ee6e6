//! Checks invariants and replays inputs: the only source of verdicts.
//!
//! Nothing outside this crate can make a [`Proved`] or a [`Violated`]. They come from three places:
//!
//! - [`Kernel::prove`] checks [`Evidence`] for initiation, preservation and sufficiency.
//! - [`run_without_inputs`] runs a program whose course no input affects.
//! - [`replay`] runs a program on [`Inputs`] and reports the checks that fail.

mod conditions;
mod evidence;
mod interpreter;
mod prove;
pub mod symbolic;
mod verdict;

pub use conditions::{Condition, Malformed, Purpose, conditions, settle_count, unrolled};
pub use evidence::{Clause, Evidence, Inputs, Invariant, LoopEvidence};
pub use interpreter::{
    End, Limits, Observer, Read, Run, View, observe, replay, run_without_inputs,
};
pub use prove::{Attempt, Kernel};
pub use verdict::{Proved, Verdict, Violated};
