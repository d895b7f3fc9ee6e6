//! ACSL, the language of annotations: its syntax and its lowering.

pub(crate) mod ast;
mod lower;
mod syntax;

pub(crate) use lower::LogicState;
pub(crate) use syntax::{parse, starts_clause};
