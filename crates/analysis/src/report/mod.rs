//! What a check finds, as plain data. Its serialised form is the command line's JSON.

mod counterexample;
mod location;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use self::counterexample::{ArrayRow, Bindings, Cell, Counterexample, Step, Value};
pub use self::location::{Edit, Location, apply_edits};
use crate::CheckKind;

/// The findings for one translation unit, or for a part of one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub path: String,
    pub verdict: Verdict,
    /// What stood in the way of reading the file.
    pub messages: Vec<Message>,
    pub obligations: Vec<Obligation>,
    pub loops: Vec<Loop>,
    /// What the proofs take for granted.
    pub assumptions: Vec<Note>,
    /// Proofs that hold only because no run gets there.
    pub warnings: Vec<Warning>,
    /// Code that was not checked.
    pub skipped: Vec<Note>,
    pub functions: Vec<Function>,
    /// The other files that were read.
    pub headers: Vec<PathBuf>,
}

/// Ordered by precedence: the verdict of several files is their greatest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Proved,
    #[default]
    Unknown,
    Violated,
    /// The file cannot be read as C.
    Error,
}

/// Ordered by precedence: the status of several obligations is their greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Proved,
    Unknown,
    Violated,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Message {
    pub severity: Severity,
    #[serde(flatten)]
    pub location: Option<Location>,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
    Note,
}

/// One claim of the source, over all the call paths that reach it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Obligation {
    pub kind: CheckKind,
    pub function: String,
    #[serde(flatten)]
    pub location: Location,
    pub status: Status,
    /// What holds, what went wrong, or what is undecided. Source text stands in backticks.
    pub message: String,
    /// What is to hold, whatever the status.
    pub claim: String,
    /// Why the status is unknown.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Counterexample>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Loop {
    pub function: String,
    /// The loop's keyword.
    #[serde(flatten)]
    pub location: Location,
    /// From the keyword to the parenthesis that closes the test.
    pub header: Location,
    /// What the loop does in closed form, or why that is not known, as lines of plain text.
    pub summary: String,
    pub invariants: Vec<String>,
    pub assigns: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variant: Option<String>,
    /// Writes the clauses that the loop still lacks. Several loops may share an equal edit.
    pub edits: Vec<Edit>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Note {
    pub function: String,
    #[serde(flatten)]
    pub location: Location,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Warning {
    pub function: String,
    #[serde(flatten)]
    pub location: Location,
    pub text: String,
    /// Where the runs end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<Location>,
}

/// A function definition.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    /// Its name.
    #[serde(flatten)]
    pub location: Location,
    /// The whole definition, with its contract.
    pub extent: Location,
    /// Whether it is checked on its own, and not only inside its callers.
    pub entry_point: bool,
    /// The functions of this file that it names.
    pub calls: Vec<String>,
    /// Over its obligations and skipped code. There is none for a function that is not checked,
    /// or not yet.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<Status>,
    /// The inferred preconditions on buffers that no contract gives a length.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub requires: Vec<String>,
    /// Writes `requires` into the contract.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub requires_edits: Vec<Edit>,
    /// The backward search, as Graphviz, if it was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub search_tree: Option<String>,
}

impl Report {
    /// The report of a file that cannot be read as C.
    pub fn error(path: String, text: String) -> Report {
        let messages = vec![Message { severity: Severity::Error, location: None, text }];
        Report { path, verdict: Verdict::Error, messages, ..Report::default() }
    }

    /// The edits that annotate every loop of the checked file, in order and each once.
    pub fn loop_edits(&self) -> Vec<Edit> {
        let mut edits: Vec<Edit> = Vec::new();
        for edit in self.loops.iter().flat_map(|found| &found.edits) {
            if edit.location.file == self.path && !edits.contains(edit) {
                edits.push(edit.clone());
            }
        }
        edits.sort_by_key(|edit| edit.location.start);
        edits
    }
}

impl From<Status> for Verdict {
    fn from(status: Status) -> Verdict {
        match status {
            Status::Proved => Verdict::Proved,
            Status::Unknown => Verdict::Unknown,
            Status::Violated => Verdict::Violated,
        }
    }
}
