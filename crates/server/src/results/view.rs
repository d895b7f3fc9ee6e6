//! Stored results as the client is to see them: at their present positions, and only while they hold.

use loopwise_analysis::report::{Counterexample, Function, Location, Obligation, Status};
use tower_lsp_server::ls_types::{self as lsp, Position, Range, Uri};

use super::{Findings, Results};
use crate::text::Text;

/// The results of a check, over the document's present text.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(crate) uri: &'a Uri,
    pub(crate) text: &'a Text,
    pub(crate) results: &'a Results,
}

/// The findings of one function that no edit has withdrawn.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub(crate) view: View<'a>,
    pub(crate) name: &'a str,
    pub(crate) findings: &'a Findings,
}

impl<'a> View<'a> {
    /// There is none in a header, or where the text was edited.
    pub(crate) fn range(self, location: &Location) -> Option<Range> {
        let bytes = self.results.drift.follow(location.bytes())?;
        self.results.is_own(location).then(|| self.text.range(bytes))
    }

    /// There is none where the text was edited.
    pub(crate) fn location(self, location: &Location) -> Option<lsp::Location> {
        if self.results.is_own(location) {
            return Some(lsp::Location::new(self.uri.clone(), self.range(location)?));
        }
        // A header's text is not at hand, so its columns count characters.
        let position = |line: u32, column: u32| {
            Position::new(line.saturating_sub(1), column.saturating_sub(1))
        };
        let range = Range::new(
            position(location.line, location.column),
            position(location.end_line, location.end_column),
        );
        Some(lsp::Location::new(Uri::from_file_path(&location.file)?, range))
    }

    pub(crate) fn functions(self) -> &'a [Function] {
        self.results.outline().map_or(&[], |outline| &outline.functions)
    }

    /// Where a function's name stands.
    pub(crate) fn name_range(self, function: &str) -> Option<Range> {
        self.range(&self.functions().iter().find(|found| found.name == function)?.location)
    }

    pub(crate) fn parts(self) -> impl Iterator<Item = Part<'a>> {
        let standing =
            self.results.findings.iter().filter(move |(name, _)| !self.results.is_withdrawn(name));
        standing.map(move |(name, findings)| Part { view: self, name, findings })
    }
}

impl<'a> Part<'a> {
    /// The function's name in the document, or for a function of a header that of a caller.
    pub(crate) fn home(self) -> Option<Range> {
        let own = self
            .findings
            .function
            .as_ref()
            .and_then(|function| self.view.range(&function.location));
        own.or_else(|| {
            let callers = self
                .view
                .functions()
                .iter()
                .filter(|f| f.calls.iter().any(|callee| callee == self.name));
            callers.filter_map(|caller| self.view.range(&caller.location)).next()
        })
    }

    /// Where the document shows a finding. One in a header stands where the run left the document.
    pub(crate) fn anchor(self, obligation: &Obligation) -> Range {
        let steps = obligation.counterexample.iter().flat_map(|run| run.steps.iter().rev());
        let mut places =
            std::iter::once(&obligation.location).chain(steps.map(|step| &step.location));
        places.find_map(|place| self.view.range(place)).or_else(|| self.home()).unwrap_or_default()
    }

    /// The violated obligations, with the runs that break them.
    pub(crate) fn failures(self) -> impl Iterator<Item = (&'a Obligation, &'a Counterexample)> {
        let violated = self.findings.with_status(Status::Violated);
        violated.filter_map(|obligation| Some((obligation, obligation.counterexample.as_ref()?)))
    }
}
