//! ACSL, the language of annotations: its syntax and its lowering.

pub(crate) mod ast;
mod syntax;

pub(crate) use syntax::{parse, starts_clause};
