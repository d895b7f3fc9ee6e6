//! The results of one check of a document, and what still holds of them after later edits.

mod drift;
mod scan;
mod view;
mod withdrawal;

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use loopwise_analysis::Event;
use loopwise_analysis::report::{
    Function, Location, Loop, Note, Obligation, Report, Status, Warning,
};

use self::drift::Drift;
pub(crate) use self::view::{Part, View};
use self::withdrawal::Withdrawn;
use crate::text::Text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Phase {
    Running,
    Finished,
    Cancelled,
}

/// The final findings of one function.
#[derive(Default)]
pub(crate) struct Findings {
    /// There is none for findings outside any function.
    pub(crate) function: Option<Function>,
    pub(crate) obligations: Vec<Obligation>,
    pub(crate) loops: Vec<Loop>,
    pub(crate) assumptions: Vec<Note>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) skipped: Vec<Note>,
}

impl Findings {
    pub(crate) fn with_status(&self, status: Status) -> impl Iterator<Item = &Obligation> {
        self.obligations.iter().filter(move |obligation| obligation.status == status)
    }
}

pub(crate) struct Results {
    pub(crate) phase: Phase,
    checked: Arc<Text>,
    /// The report without its findings. There is none until the file is parsed.
    outline: Option<Report>,
    findings: BTreeMap<String, Findings>,
    drift: Drift,
    /// The files that have changed since the check began. Only its outline tells which it reads.
    changed_files: HashSet<PathBuf>,
    /// Whether something that the check read, other than the document, has changed.
    outdated: bool,
    withdrawn: Withdrawn,
}

/// Reports count offsets from behind the byte-order mark, which some clients send.
pub(crate) fn without_mark(text: &Text) -> &str {
    text.as_str().trim_start_matches('\u{feff}')
}

fn unmoved(text: &Text) -> Drift {
    let length = without_mark(text).len();
    Drift::none(length, text.as_str().len() - length)
}

/// The one name of a file, however a client or an include path spells it.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Results {
    pub(crate) fn new(checked: Arc<Text>) -> Results {
        Results {
            phase: Phase::Running,
            drift: unmoved(&checked),
            checked,
            outline: None,
            findings: BTreeMap::new(),
            changed_files: HashSet::new(),
            outdated: false,
            withdrawn: Withdrawn::nothing(),
        }
    }

    /// Takes in what a worker has found. The document's text has become `now` in the meantime.
    pub(crate) fn receive(&mut self, event: Event, now: &Text) {
        match event {
            Event::Outline(report) => self.set_outline(report, now),
            Event::Function(mut report) => self.file_findings(&mut report),
            Event::Finished(mut report) => {
                self.phase = Phase::Finished;
                self.findings.clear();
                self.file_findings(&mut report);
                self.set_outline(report, now);
            }
            Event::Cancelled => {
                self.phase = Phase::Cancelled;
                // The errors found so far are of use, but nothing may look proved.
                self.findings
                    .retain(|_, found| found.with_status(Status::Violated).next().is_some());
            }
        }
    }

    /// Notes that a range of the document was replaced by `inserted` bytes, which gave `now`.
    pub(crate) fn edit(&mut self, range: Range<usize>, inserted: usize, now: &Text) {
        self.drift.edit(range, inserted);
        self.withdraw(now);
    }

    /// Notes that another file has changed, and tells whether the check read it, or may yet.
    pub(crate) fn note_changed(&mut self, file: &Path) -> bool {
        let Some(outline) = &self.outline else {
            self.changed_files.insert(file.to_owned());
            return true;
        };
        let read = outline.headers.iter().any(|header| header == file);
        if read {
            self.outdate();
        }
        read
    }

    pub(crate) fn outdate(&mut self) {
        self.outdated = true;
        self.withdrawn = Withdrawn::Everything;
    }

    pub(crate) fn outline(&self) -> Option<&Report> {
        self.outline.as_ref()
    }

    /// Whether the results describe the present text in full.
    pub(crate) fn is_current(&self) -> bool {
        self.withdrawn.is_nothing()
    }

    pub(crate) fn is_withdrawn(&self, function: &str) -> bool {
        self.withdrawn.includes(function)
    }

    /// A function's findings, if they have arrived.
    pub(crate) fn findings(&self, function: &str) -> Option<&Findings> {
        self.findings.get(function)
    }

    pub(crate) fn is_in_annotation(&self, location: &Location) -> bool {
        self.is_own(location)
            && scan::in_annotation(without_mark(&self.checked), location.start as usize)
    }

    /// Whether a location is in the document, and not in a header.
    fn is_own(&self, location: &Location) -> bool {
        self.outline.as_ref().is_some_and(|outline| outline.path == location.file)
    }

    fn set_outline(&mut self, mut outline: Report, now: &Text) {
        outline.headers = outline.headers.iter().map(|header| identity(header)).collect();
        self.outdated |= outline.headers.iter().any(|header| self.changed_files.contains(header));
        self.outline = Some(outline);
        self.withdraw(now);
    }

    /// Moves a report's findings to their functions.
    fn file_findings(&mut self, report: &mut Report) {
        for function in &report.functions {
            self.entry(&function.name).function = Some(function.clone());
        }
        for found in report.obligations.drain(..) {
            self.entry(&found.function).obligations.push(found);
        }
        for found in report.loops.drain(..) {
            self.entry(&found.function).loops.push(found);
        }
        for found in report.assumptions.drain(..) {
            self.entry(&found.function).assumptions.push(found);
        }
        for found in report.warnings.drain(..) {
            self.entry(&found.function).warnings.push(found);
        }
        for found in report.skipped.drain(..) {
            self.entry(&found.function).skipped.push(found);
        }
    }

    fn entry(&mut self, function: &str) -> &mut Findings {
        self.findings.entry(function.to_owned()).or_default()
    }

    fn withdraw(&mut self, now: &Text) {
        let then = without_mark(&self.checked);
        // Undoing every edit brings the results back.
        let unchanged = then == without_mark(now);
        if unchanged {
            self.drift = unmoved(now);
        }
        self.withdrawn = match &self.outline {
            _ if self.outdated => Withdrawn::Everything,
            _ if unchanged => Withdrawn::nothing(),
            Some(outline) => Withdrawn::by_edits(outline, then, now.as_str(), &self.drift),
            None => Withdrawn::Everything,
        };
    }
}
