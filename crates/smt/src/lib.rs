//! Decides formulas with Z3.
//!
//! Z3 only ever sees quantifier-free integer arithmetic with uninterpreted functions. Quantifiers,
//! folds and logic functions are opaque atoms to it, and this crate adds valid lemmas about them
//! for as long as a model needs refuting. So [`Answer::Unsat`] is certain, while a model of a
//! formula with such atoms is only one that no lemma tried has refuted.
//!
//! The kernel trusts this crate. Its lemmas are all in `definitions`, `instances`, `products` and
//! `schemas`.

mod definitions;
mod encode;
mod instances;
mod model;
mod products;
mod refine;
mod schemas;
mod session;
mod solver;

pub use model::Model;
pub use solver::{Answer, Effort, Solver};

/// The version of the Z3 library that was loaded.
pub fn z3_version() -> &'static str {
    z3::full_version()
}
