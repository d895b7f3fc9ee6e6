//! Turns a C file into a report.
//!
//! A [`Pool`] takes a [`Request`] and has a worker process parse and check the file. The worker
//! streams what it decides, and the pool assembles a [`Report`](report::Report) from that.

mod encoding;
mod files;
mod pool;
mod protocol;
pub mod report;
mod request;
mod settings;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum CheckKind {
    Assert,
    Contract,
    Bounds,
    Division,
    Overflow,
}

pub use crate::encoding::{ReadError, SourceText};
pub use crate::pool::{Job, Pool};
pub use crate::protocol::WORKER_COMMAND;
pub use crate::request::{Event, Extras, Request};
pub use crate::settings::{
    DataModel, Engine, Overrides, PROJECT_FILES, Projects, Seconds, Settings, SettingsError,
};
