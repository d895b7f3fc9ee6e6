//! An open document: its text, and the results of its checks.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use loopwise_analysis::Event;
use loopwise_analysis::report::{Counterexample, Obligation};
use tokio::task::AbortHandle;
use tower_lsp_server::ls_types::{
    self as lsp, Position, TextDocumentIdentifier, TextDocumentItem, TextDocumentPositionParams,
    Uri,
};

use crate::results::{Part, Phase, Results, View};
use crate::text::{Encoding, Text, touches};

static NEXT_CHECK: AtomicU64 = AtomicU64::new(1);

pub(crate) struct Document {
    pub(crate) uri: Uri,
    /// There is none for a buffer that was never saved.
    pub(crate) path: Option<PathBuf>,
    pub(crate) version: i32,
    pub(crate) text: Arc<Text>,
    /// A header is not checked until the user asks, unless the client is sure that it is C.
    pub(crate) wants_checks: bool,
    /// Tells the latest check from every other, also after the document is closed and opened again.
    pub(crate) check_number: u64,
    latest: Option<Results>,
    /// Stands in for what a running check has not yet found, so that diagnostics do not flicker.
    earlier: Option<Results>,
    task: Option<Task>,
}

/// The task that runs a check, which ends when this is dropped.
struct Task(AbortHandle);

impl Drop for Task {
    fn drop(&mut self) {
        self.0.abort();
    }
}

/// A violated obligation, as a request finds it.
pub(crate) struct Failure<'a> {
    pub(crate) part: Part<'a>,
    pub(crate) obligation: &'a Obligation,
    pub(crate) run: &'a Counterexample,
    pub(crate) range: lsp::Range,
}

pub(crate) fn file_path(uri: &Uri) -> Option<PathBuf> {
    let is_file = uri.scheme().as_str().eq_ignore_ascii_case("file");
    uri.to_file_path().filter(|_| is_file).map(|path| path.into_owned())
}

impl Document {
    pub(crate) fn new(item: TextDocumentItem, encoding: Encoding) -> Document {
        let path = file_path(&item.uri);
        let extension = path.as_deref().and_then(Path::extension);
        Document {
            wants_checks: item.language_id.eq_ignore_ascii_case("c")
                || extension.is_some_and(|end| end == "c"),
            path,
            uri: item.uri,
            version: item.version,
            text: Arc::new(Text::new(item.text, encoding)),
            check_number: 0,
            latest: None,
            earlier: None,
            task: None,
        }
    }

    pub(crate) fn name(&self) -> String {
        let name = self.path.as_deref().and_then(Path::file_name);
        name.map_or_else(|| "untitled.c".to_owned(), |name| name.to_string_lossy().into_owned())
    }

    pub(crate) fn place(&self, position: Position) -> TextDocumentPositionParams {
        TextDocumentPositionParams::new(TextDocumentIdentifier::new(self.uri.clone()), position)
    }

    /// Replaces a range, or the whole text.
    pub(crate) fn edit(&mut self, range: Option<lsp::Range>, new: &str) {
        let range = range.map_or(0..self.text.as_str().len(), |range| self.text.bytes(range));
        let (range, new) = narrowed(self.text.as_str(), range, new);
        if range.is_empty() && new.is_empty() {
            return;
        }
        self.text = Arc::new(self.text.replaced(range.clone(), new));
        for results in self.latest.iter_mut().chain(&mut self.earlier) {
            results.edit(range.clone(), new.len(), &self.text);
        }
    }

    /// Begins a check of the present text, which ends the one before.
    pub(crate) fn begin_check(&mut self, task: AbortHandle) {
        let replaced = self.latest.replace(Results::new(self.text.clone()));
        if self.earlier.is_none() {
            self.earlier = replaced.filter(|results| results.phase == Phase::Finished);
        }
        self.task = Some(Task(task));
        self.check_number = NEXT_CHECK.fetch_add(1, Ordering::Relaxed);
        self.wants_checks = true;
    }

    pub(crate) fn receive(&mut self, event: Event) {
        let Some(results) = &mut self.latest else { return };
        results.receive(event, &self.text);
        match results.phase {
            Phase::Running => {}
            Phase::Cancelled => self.task = None,
            Phase::Finished => (self.task, self.earlier) = (None, None),
        }
    }

    pub(crate) fn is_checking(&self) -> bool {
        self.latest.as_ref().is_some_and(|results| results.phase == Phase::Running)
    }

    /// Notes that another file has changed, and tells whether this one may include it.
    pub(crate) fn note_changed(&mut self, file: &Path) -> bool {
        if let Some(earlier) = &mut self.earlier {
            earlier.note_changed(file);
        }
        self.latest.as_mut().is_some_and(|latest| latest.note_changed(file))
    }

    /// Withdraws every result.
    pub(crate) fn outdate(&mut self) {
        self.latest.iter_mut().chain(&mut self.earlier).for_each(Results::outdate);
    }

    pub(crate) fn latest(&self) -> Option<View<'_>> {
        self.latest.as_ref().map(|results| self.view(results))
    }

    /// The newest results that tell the document's functions.
    pub(crate) fn outlined(&self) -> Option<View<'_>> {
        let mut newest_first = self.latest.iter().chain(&self.earlier);
        newest_first.find(|results| results.outline().is_some()).map(|results| self.view(results))
    }

    /// The findings that hold for the present text, function by function.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        let latest = self.latest();
        let running = latest.filter(|_| self.is_checking());
        let awaited = move |part: &Part| {
            running.is_some_and(|view| view.results.findings(part.name).is_none())
        };
        let earlier = self.earlier.iter().flat_map(|results| self.view(results).parts());
        latest.into_iter().flat_map(View::parts).chain(earlier.filter(awaited))
    }

    pub(crate) fn failures(&self) -> impl Iterator<Item = Failure<'_>> {
        self.parts().flat_map(|part| {
            part.failures().map(move |(obligation, run)| Failure {
                part,
                obligation,
                run,
                range: part.anchor(obligation),
            })
        })
    }

    /// The failure at a position, or else the nearest, preferring those of the function there.
    pub(crate) fn failure_near(&self, position: Position) -> Option<Failure<'_>> {
        self.failures().min_by_key(|Failure { part, range, .. }| {
            let extent = part
                .findings
                .function
                .as_ref()
                .and_then(|function| part.view.range(&function.extent));
            let in_function = extent.is_some_and(|extent| touches(extent, position));
            (
                range.start != position,
                !touches(*range, position),
                !in_function,
                range.start.line.abs_diff(position.line),
            )
        })
    }

    fn view<'a>(&'a self, results: &'a Results) -> View<'a> {
        View { uri: &self.uri, text: &self.text, results }
    }
}

/// An edit without the text that it leaves as it was. Some clients send far more than has changed.
fn narrowed<'a>(text: &str, range: Range<usize>, new: &'a str) -> (Range<usize>, &'a str) {
    fn shared(one: impl Iterator<Item = char>, other: impl Iterator<Item = char>) -> usize {
        one.zip(other).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
    }
    let old = &text[range.clone()];
    let prefix = shared(old.chars(), new.chars());
    let suffix = shared(old[prefix..].chars().rev(), new[prefix..].chars().rev());
    (range.start + prefix..range.end - suffix, &new[prefix..new.len() - suffix])
}
