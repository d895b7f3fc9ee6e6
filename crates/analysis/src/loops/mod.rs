//! What the user reads about loops: summaries, ACSL annotations, and inferred preconditions.
//!
//! `infer` guesses clauses in the forms that people write, from the counters, the summary and the
//! checker's evidence. `pool` keeps those that are inductive and worth stating, `print` turns them
//! into text, and `read_back` parses that text and has the kernel check it. So every step before
//! the last may guess boldly.

mod annotator;
mod applications;
mod cases;
mod clause;
mod counters;
mod definitions;
mod draft;
mod edit;
mod effects;
mod footprint;
mod hover;
mod hunches;
mod infer;
mod order;
mod pool;
mod print;
mod prover;
mod ranges;
mod read_back;
mod requires;
mod restated;
mod site;
mod study;
mod survey;
mod text;
mod variant;
mod wording;

use std::collections::BTreeSet;

use loopwise_checker::Findings;
use loopwise_ir::{CheckKind, FileId, ObligationId, Program, Span};
use loopwise_parser::{Files, Options, Unit};

pub(crate) use self::annotator::Annotator;
pub(crate) use self::requires::{Requires, infer_requires};
use crate::sources::Sources;

/// A parsed file, and what it takes to parse it again with annotations in it.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub(crate) unit: &'a Unit,
    pub(crate) options: &'a Options,
    pub(crate) files: &'a dyn Files,
    pub(crate) checks: &'a [CheckKind],
}

impl<'a> Source<'a> {
    fn text(self) -> &'a str {
        &self.unit.files()[FileId::MAIN.0 as usize].text
    }

    fn quote(self, span: Span) -> String {
        Sources::new(self.unit.files()).quote(span)
    }
}

/// The program of an entry point, after its check.
pub(crate) struct Checked<'a> {
    pub(crate) program: &'a Program,
    pub(crate) findings: &'a Findings,
    pub(crate) proved: BTreeSet<ObligationId>,
    pub(crate) violated: BTreeSet<ObligationId>,
}

/// What is said of one loop. The clauses are those that it does not have yet.
pub(crate) struct LoopText {
    pub(crate) keyword: Span,
    pub(crate) header: Span,
    pub(crate) summary: String,
    pub(crate) invariants: Vec<String>,
    pub(crate) assigns: Vec<String>,
    pub(crate) variant: Option<String>,
    pub(crate) edits: Vec<Change>,
}

/// Replaces a piece of the checked file.
#[derive(Clone)]
pub(crate) struct Change {
    pub(crate) span: Span,
    pub(crate) text: String,
}

impl From<edit::Replacement> for Change {
    fn from((range, text): edit::Replacement) -> Change {
        let span = Span { file: FileId::MAIN, start: range.start as u32, end: range.end as u32 };
        Change { span, text }
    }
}
