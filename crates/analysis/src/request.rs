//! What is asked of the pool, and how it answers.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::Settings;
use crate::report::Report;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Request {
    /// Names the file in the report, and is where its headers are looked for. It need not exist.
    pub path: PathBuf,
    pub text: String,
    /// Headers whose text differs from what is on disk.
    pub unsaved: Vec<(PathBuf, String)>,
    pub settings: Settings,
    pub extras: Extras,
}

/// The parts of a report that cost time and that not every reader needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Extras {
    /// Each loop's summary, invariants and edits.
    pub loops: bool,
    /// A failing C test for each counterexample.
    pub tests: bool,
    pub search_tree: bool,
}

/// A job gives at most one `Outline`, then `Function`s, then one `Finished` or `Cancelled`.
#[derive(Clone, Debug)]
pub enum Event {
    /// The file has been parsed: its messages, its headers, and its functions without a status.
    Outline(Report),
    /// The final findings of the report's only function. `Finished` holds them again, and also
    /// those of functions that were cut short.
    Function(Report),
    Finished(Report),
    Cancelled,
}
