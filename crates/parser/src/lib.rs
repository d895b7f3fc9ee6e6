//! Reads C and ACSL into programs.

mod acsl;
mod preprocess;

pub use preprocess::{DataModel, Files, Message, Severity, SourceFile};
