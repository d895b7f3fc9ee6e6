//! ACSL, the language of annotations: its syntax and its lowering.

pub(crate) mod ast;
