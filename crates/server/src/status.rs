//! The state of a document and of each of its functions.

use loopwise_analysis::report::{Function, Status, Verdict};

use crate::document::Document;
use crate::markup::{counted, printable};
use crate::protocol::{FileStatus, FunctionStatus, State};
use crate::results::{Findings, Part, Phase, View};

pub(crate) fn of_file(document: &Document) -> FileStatus {
    let functions = of_functions(document);
    let (state, summary) = match document.latest() {
        Some(latest) => file_state(latest, &functions),
        None => (State::Unchecked, "not checked".to_owned()),
    };
    FileStatus { uri: document.uri.clone(), version: document.version, state, summary, functions }
}

pub(crate) fn of_functions(document: &Document) -> Vec<FunctionStatus> {
    let (Some(outlined), Some(latest)) = (document.outlined(), document.latest()) else {
        return Vec::new();
    };
    outlined
        .functions()
        .iter()
        .filter_map(|function| of_function(function, outlined, latest))
        .collect()
}

/// Only the latest check gives a verdict, although an earlier one may still give the outline.
fn of_function(function: &Function, outlined: View, latest: View) -> Option<FunctionStatus> {
    let name = &function.name;
    let mut failures = Vec::new();
    let (state, summary) = match (latest.results.phase, latest.results.findings(name)) {
        (Phase::Cancelled, None) => cancelled(),
        _ if latest.results.is_withdrawn(name) => stale(),
        (_, Some(findings)) => {
            let part = Part { view: latest, name, findings };
            failures.extend(part.failures().map(|(obligation, _)| part.anchor(obligation)));
            verdict(findings)
        }
        (_, None) => (State::Checking, "checking".to_owned()),
    };
    let range = outlined.range(&function.location)?;
    Some(FunctionStatus { name: printable(name), range, state, summary, failures })
}

/// What a function's findings add up to.
pub(crate) fn verdict(findings: &Findings) -> (State, String) {
    let total = findings.obligations.len();
    let share = |status, word| match findings.with_status(status).count() {
        count if count == total => format!("{} {word}", counted(total, "check")),
        count => format!("{count} of {total} checks {word}"),
    };
    match findings.function.as_ref().and_then(|function| function.status) {
        None => (State::Unchecked, "not checked".to_owned()),
        Some(Status::Proved) if total == 0 => {
            (State::Proved, "proved, with nothing to check".to_owned())
        }
        Some(Status::Proved) => (State::Proved, share(Status::Proved, "proved")),
        Some(Status::Violated) => (State::Violated, share(Status::Violated, "violated")),
        Some(Status::Unknown) if findings.with_status(Status::Unknown).next().is_none() => {
            (State::Unknown, "unknown: some code was skipped".to_owned())
        }
        Some(Status::Unknown) => (State::Unknown, share(Status::Unknown, "unknown")),
    }
}

fn file_state(latest: View, functions: &[FunctionStatus]) -> (State, String) {
    let count = |state| functions.iter().filter(|function| function.state == state).count();
    let state =
        match (latest.results.phase, latest.results.outline().map(|outline| outline.verdict)) {
            (Phase::Cancelled, _) => return cancelled(),
            (Phase::Running, _) if functions.is_empty() => {
                return (State::Checking, "reading".to_owned());
            }
            (Phase::Running, _) => {
                let done = functions.len() - count(State::Checking);
                return (
                    State::Checking,
                    format!("{done} of {}", counted(functions.len(), "function")),
                );
            }
            _ if !latest.results.is_current() => return stale(),
            (_, None | Some(Verdict::Error)) => {
                return (State::Unknown, "the file could not be checked".to_owned());
            }
            (_, Some(Verdict::Proved)) => State::Proved,
            (_, Some(Verdict::Unknown)) => State::Unknown,
            (_, Some(Verdict::Violated)) => State::Violated,
        };
    let tallies: Vec<_> =
        [(State::Violated, "violated"), (State::Unknown, "unknown"), (State::Proved, "proved")]
            .into_iter()
            .filter(|&(state, _)| count(state) > 0)
            .map(|(state, word)| format!("{} {word}", counted(count(state), "function")))
            .collect();
    (state, if tallies.is_empty() { "no function to check".to_owned() } else { tallies.join(", ") })
}

fn stale() -> (State, String) {
    (State::Stale, "changed since the last check".to_owned())
}

fn cancelled() -> (State, String) {
    (State::Stale, "check cancelled".to_owned())
}
