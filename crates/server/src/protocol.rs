//! The additions to the Language Server Protocol. `docs/editors.md` defines them, and released
//! clients rely on every name here.

use serde::{Deserialize, Serialize};
use tower_lsp_server::ls_types::notification::Notification;
use tower_lsp_server::ls_types::{CodeActionKind, Command, Location, Range, Uri};

pub(crate) const TRACE_REQUEST: &str = "loopwise/trace";

pub(crate) const CHECK: &str = "loopwise.server.check";
pub(crate) const CANCEL: &str = "loopwise.server.cancel";
pub(crate) const CREATE_TEST: &str = "loopwise.server.createTest";
pub(crate) const APPLY_EDIT: &str = "loopwise.server.applyEdit";
/// A command that the client carries out.
pub(crate) const SHOW_TRACE: &str = "loopwise.showTrace";

pub(crate) const INSERT_INVARIANTS: CodeActionKind = CodeActionKind::new("source.insertInvariants");

pub(crate) fn command(title: &str, name: &str, argument: impl Serialize) -> Command {
    Command::new(title.to_owned(), name.to_owned(), Some(vec![serde_json::json!(argument)]))
}

/// The client capability `experimental.loopwise`.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Extensions {
    pub(crate) status: bool,
    pub(crate) show_trace: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum State {
    Checking,
    Proved,
    Violated,
    Unknown,
    /// Edited since its check, or its check was cancelled.
    Stale,
    Unchecked,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct FileStatus {
    pub(crate) uri: Uri,
    pub(crate) version: i32,
    pub(crate) state: State,
    pub(crate) summary: String,
    pub(crate) functions: Vec<FunctionStatus>,
}

impl Notification for FileStatus {
    type Params = FileStatus;
    const METHOD: &str = "loopwise/status";
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct FunctionStatus {
    pub(crate) name: String,
    /// Of its name.
    pub(crate) range: Range,
    pub(crate) state: State,
    pub(crate) summary: String,
    pub(crate) failures: Vec<Range>,
}

/// Numbers are strings here, since they may exceed what JavaScript and Lua hold exactly.
#[derive(Serialize)]
pub(crate) struct Trace {
    /// Where the run starts.
    pub(crate) function: String,
    pub(crate) message: String,
    pub(crate) location: Location,
    pub(crate) inputs: Vec<Binding>,
    pub(crate) steps: Vec<Step>,
}

#[derive(Serialize)]
pub(crate) struct Binding {
    pub(crate) name: String,
    pub(crate) value: String,
}

#[derive(Serialize)]
pub(crate) struct Step {
    pub(crate) location: Location,
    pub(crate) text: String,
    pub(crate) values: Vec<Binding>,
    pub(crate) arrays: Vec<Row>,
}

#[derive(Serialize)]
pub(crate) struct Row {
    pub(crate) name: String,
    pub(crate) length: Option<String>,
    pub(crate) cells: Vec<Cell>,
}

#[derive(Serialize)]
pub(crate) struct Cell {
    pub(crate) index: String,
    pub(crate) value: Option<String>,
    pub(crate) counters: Vec<String>,
    pub(crate) written: bool,
    pub(crate) failing: bool,
    pub(crate) outside: bool,
}
