//! Talks to `loopwise lsp` as an editor would.

mod actions;
mod client;
mod edits;
mod findings;
mod programs;
mod projects;
mod protocol;
#[cfg(target_os = "linux")]
mod workers;
