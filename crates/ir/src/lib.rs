//! Terms and programs.

mod span;

pub use span::{FileId, Span};
