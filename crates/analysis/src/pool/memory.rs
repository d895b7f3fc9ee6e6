//! The findings of recently checked files, so that an unchanged function is not checked again.
//!
//! They came from this process's own workers, under keys that cover all that they rest on,
//! so unlike evidence from disk they need no second look by the kernel.

use std::collections::{HashMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::protocol::Keys;
use crate::report::{Function, Location, Report};

const MOST_FILES: usize = 32;

#[derive(Default)]
pub(super) struct Memory {
    /// The latest last.
    files: VecDeque<(PathBuf, Arc<Remembered>)>,
}

/// What one check of a file found.
#[derive(Default)]
pub(super) struct Remembered {
    /// Where each function of the file itself was, in order.
    extents: Vec<(String, Location)>,
    findings: HashMap<String, (Keys, Report)>,
}

impl Memory {
    pub(super) fn recall(&self, path: &Path) -> Option<Arc<Remembered>> {
        self.files.iter().find(|(known, _)| known == path).map(|(_, found)| found.clone())
    }

    /// A check that got nowhere, as in the middle of an edit, does not displace the one before.
    pub(super) fn keep(&mut self, path: PathBuf, remembered: Remembered) {
        if remembered.findings.is_empty() {
            return;
        }
        self.files.retain(|(known, _)| *known != path);
        self.files.push_back((path, Arc::new(remembered)));
        if self.files.len() > MOST_FILES {
            self.files.pop_front();
        }
    }
}

impl Remembered {
    pub(super) fn new(path: &str, functions: &[Function]) -> Remembered {
        let own = functions.iter().filter(|function| function.extent.file == path);
        let mut extents: Vec<_> = own.map(|own| (own.name.clone(), own.extent.clone())).collect();
        extents.sort_by_key(|(_, extent)| extent.start);
        Remembered { extents, findings: HashMap::new() }
    }

    /// Keeps a function's findings, if they would still be right after it has moved.
    pub(super) fn add(&mut self, function: String, keys: Keys, mut findings: Report) {
        let path = findings.path.clone();
        // A loop's further edits add definitions, which depend on what else the file defines.
        let adds_definitions = findings.loops.iter().any(|found| found.edits.len() > 1);
        let mut movable = !adds_definitions && !names_a_line(&findings);
        for_each_location(&mut findings, &mut |location| {
            movable &= location.file != path || self.function_around(location).is_some();
        });
        if movable {
            self.findings.insert(function, (keys, findings));
        }
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = (&String, &Keys)> {
        self.findings.iter().map(|(function, (keys, _))| (function, keys))
    }

    /// A function's findings, moved to where `extent_of` says that the functions are now.
    /// The keys cover each function's text and first column, and the text of all headers.
    pub(super) fn moved<'a>(
        &self,
        function: &str,
        extent_of: impl Fn(&str) -> Option<&'a Location>,
    ) -> Option<Report> {
        let mut findings = self.findings.get(function)?.1.clone();
        for_each_location(&mut findings, &mut |location| {
            if let Some((name, old)) = self.function_around(location)
                && let Some(new) = extent_of(name)
            {
                location.line = location.line - old.line + new.line;
                location.end_line = location.end_line - old.line + new.line;
                location.start = location.start - old.start + new.start;
                location.end = location.end - old.start + new.start;
            }
        });
        Some(findings)
    }

    fn function_around(&self, location: &Location) -> Option<&(String, Location)> {
        let after = self.extents.partition_point(|(_, extent)| extent.start <= location.start);
        self.extents[..after].last().filter(|(_, extent)| extent.contains(location))
    }
}

/// Whether a line number is part of a text, where it cannot be moved. A test holds the whole file.
fn names_a_line(findings: &Report) -> bool {
    let counterexamples = findings.obligations.iter().flat_map(|found| &found.counterexample);
    let mut texts = (findings.obligations.iter().map(|obligation| &obligation.message))
        .chain(findings.loops.iter().map(|found| &found.summary))
        .chain(findings.assumptions.iter().chain(&findings.skipped).map(|note| &note.text))
        .chain(findings.warnings.iter().map(|warning| &warning.text))
        .chain(counterexamples.clone().flat_map(|run| &run.steps).map(|step| &step.text))
        .chain(counterexamples.clone().flat_map(|run| &run.inputs.0).map(|(name, _)| name));
    let numbered = |rest: &str| rest.starts_with(|first: char| first.is_ascii_digit());
    texts.any(|text| text.split("line ").skip(1).any(numbered))
        || counterexamples.clone().any(|run| run.test.is_some())
}

fn for_each_location(report: &mut Report, visit: &mut impl FnMut(&mut Location)) {
    for obligation in &mut report.obligations {
        visit(&mut obligation.location);
        let steps = obligation.counterexample.iter_mut().flat_map(|run| &mut run.steps);
        steps.for_each(|step| visit(&mut step.location));
    }
    for found in &mut report.loops {
        visit(&mut found.location);
        visit(&mut found.header);
        found.edits.iter_mut().for_each(|edit| visit(&mut edit.location));
    }
    for note in report.assumptions.iter_mut().chain(&mut report.skipped) {
        visit(&mut note.location);
    }
    for warning in &mut report.warnings {
        visit(&mut warning.location);
        warning.cause.iter_mut().for_each(&mut *visit);
    }
    for function in &mut report.functions {
        visit(&mut function.location);
        visit(&mut function.extent);
        function.requires_edits.iter_mut().for_each(|edit| visit(&mut edit.location));
    }
}
