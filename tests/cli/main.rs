//! The command line, end to end.

mod annotate;
mod annotations;
mod cache;
mod emitted_tests;
mod encodings;
mod failures;
mod output;
mod projects;
mod reuse;
mod sandbox;
mod traces;
mod verdicts;
#[cfg(target_os = "linux")]
mod workers;
