//! Turns a C file into a report.
//!
//! A [`Pool`] takes a [`Request`] and has a worker process parse and check the file. The worker
//! streams what it decides, and the pool assembles a [`Report`](report::Report) from that.

mod call_graph;
mod counterexample;
mod encoding;
mod files;
mod loops;
mod pool;
mod protocol;
pub mod report;
mod request;
mod settings;
mod sources;
mod worker;

pub use loopwise_checker::{Engine, Rule};
pub use loopwise_ir::CheckKind;
pub use loopwise_smt::z3_version;

pub use crate::encoding::{ReadError, SourceText};
pub use crate::pool::{Job, Pool};
pub use crate::protocol::WORKER_COMMAND;
pub use crate::request::{Event, Extras, Request};
pub use crate::settings::{
    DataModel, Overrides, PROJECT_FILES, Projects, Seconds, Settings, SettingsError,
};
pub use crate::worker::serve_as_worker;
