//! Turns a document's findings into diagnostics.

use loopwise_analysis::CheckKind;
use loopwise_analysis::report::{Location, Loop, Message, Obligation, Severity, Status, Warning};
use tower_lsp_server::ls_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity as Level, NumberOrString, Range,
};

use crate::document::Document;
use crate::markup::{counted, printable};
use crate::results::{Part, View};
use crate::session::Session;

/// More than this many complaints about a file's text are a file that is not meant for loopwise.
const MOST_MESSAGES: usize = 5;
const MOST_UNDECIDED_NOTES: usize = 8;

pub(crate) fn of(session: &Session, document: &Document) -> Vec<Diagnostic> {
    let mut found: Vec<_> = document.outlined().into_iter().flat_map(messages).collect();
    let invariant_hints = session.config().invariant_hints;
    for part in document.parts() {
        let findings = part.findings;
        found.extend(
            findings.with_status(Status::Violated).map(|obligation| violated(part, obligation)),
        );
        found.extend(
            findings
                .with_status(Status::Unknown)
                .filter(|o| is_written(o))
                .map(|o| unknown(part, o)),
        );
        found.extend(undecided(part));
        found.extend(findings.warnings.iter().filter_map(|warning| vacuous(part, warning)));
        if invariant_hints {
            found.extend(findings.loops.iter().filter_map(|found| invariant(part.view, found)));
        }
    }
    found.sort_by_key(|diagnostic| diagnostic.range.start);
    if !session.support().related_information {
        found.iter_mut().for_each(inline_notes);
    }
    found
}

pub(crate) fn violated(part: Part, obligation: &Obligation) -> Diagnostic {
    let mut message = obligation.message.clone();
    let run = obligation.counterexample.as_ref();
    if let Some(run) = run.filter(|run| !run.inputs.is_empty()) {
        message += &format!("\nInputs: {}", run.inputs);
    }
    let steps =
        run.iter().flat_map(|run| &run.steps).map(|step| (&step.location, step.text.clone()));
    let diagnostic = new(part.anchor(obligation), Level::ERROR, obligation.kind.name(), &message);
    with_notes(diagnostic, part.view, steps)
}

/// Whether the user wrote the claim, as opposed to one that C implies.
fn is_written(obligation: &Obligation) -> bool {
    matches!(obligation.kind, CheckKind::Assert | CheckKind::Contract)
}

fn unknown(part: Part, obligation: &Obligation) -> Diagnostic {
    let diagnostic =
        new(part.anchor(obligation), Level::WARNING, obligation.kind.name(), &obligation.message);
    with_origin(diagnostic, part.view, &obligation.location)
}

/// The one hint for a function's unknown implicit checks and unsupported code.
fn undecided(part: Part) -> Option<Diagnostic> {
    let skipped = &part.findings.skipped;
    let checks: Vec<_> =
        part.findings.with_status(Status::Unknown).filter(|o| !is_written(o)).collect();
    let reason =
        skipped.first().map(|note| &note.text).or_else(|| checks.first()?.reason.as_ref())?;
    let message = match checks.len() {
        0 => reason.clone(),
        count => {
            format!("{} of `{}` undecided: {reason}", counted(count, "implicit check"), part.name)
        }
    };
    let notes = skipped.iter().map(|note| (&note.location, note.text.clone()));
    let notes = notes.chain(checks.iter().map(|check| (&check.location, check.message.clone())));
    let range = part.home().or_else(|| part.view.range(&skipped.first()?.location))?;
    let diagnostic = new(range, Level::HINT, "unknown", &message);
    Some(with_notes(diagnostic, part.view, notes.take(MOST_UNDECIDED_NOTES)))
}

fn vacuous(part: Part, warning: &Warning) -> Option<Diagnostic> {
    let range = part.view.range(&warning.location).or_else(|| part.home())?;
    let cause = warning.cause.iter().map(|cause| (cause, "every run ends here".to_owned()));
    Some(with_notes(new(range, Level::WARNING, "vacuous", &warning.text), part.view, cause))
}

/// The hint on a loop that lacks some of its inferred annotation.
pub(crate) fn invariant(view: View, found: &Loop) -> Option<Diagnostic> {
    if found.edits.is_empty() || found.invariants.is_empty() {
        return None;
    }
    let message = format!("invariant: {}", found.invariants.join("; "));
    Some(new(view.range(&found.location)?, Level::HINT, "invariant", &message))
}

fn messages(view: View<'_>) -> impl Iterator<Item = Diagnostic> {
    let all = view.results.outline().into_iter().flat_map(|outline| &outline.messages);
    all.filter_map(move |found| message(view, found)).take(MOST_MESSAGES)
}

fn message(view: View, message: &Message) -> Option<Diagnostic> {
    let Some(location) = &message.location else {
        return Some(new(Range::default(), Level::WARNING, "input", &message.text));
    };
    let level = match message.severity {
        Severity::Warning => Level::WARNING,
        Severity::Error if view.results.is_in_annotation(location) => Level::WARNING,
        // Errors in C are for the compiler's own language server to report.
        Severity::Error | Severity::Note => Level::HINT,
    };
    let place = view.location(location)?;
    let range = if place.uri == *view.uri { place.range } else { Range::default() };
    Some(with_origin(new(range, level, "input", &message.text), view, location))
}

fn new(range: Range, level: Level, code: &str, message: &str) -> Diagnostic {
    let code = NumberOrString::String(code.to_owned());
    Diagnostic::new(
        range,
        Some(level),
        Some(code),
        Some("loopwise".to_owned()),
        printable(message),
        None,
        None,
    )
}

/// Points to a finding's own place, if that is in a header.
fn with_origin(diagnostic: Diagnostic, view: View, origin: &Location) -> Diagnostic {
    let note = view.range(origin).is_none().then(|| (origin, "in this header".to_owned()));
    with_notes(diagnostic, view, note.into_iter())
}

fn with_notes<'a>(
    diagnostic: Diagnostic,
    view: View,
    notes: impl Iterator<Item = (&'a Location, String)>,
) -> Diagnostic {
    let related = |(place, text): (&Location, String)| {
        Some(DiagnosticRelatedInformation {
            location: view.location(place)?,
            message: printable(&text),
        })
    };
    let notes: Vec<_> = notes.filter_map(related).collect();
    Diagnostic { related_information: (!notes.is_empty()).then_some(notes), ..diagnostic }
}

/// Moves the related information into the message, for a client that would not show it.
fn inline_notes(diagnostic: &mut Diagnostic) {
    for note in diagnostic.related_information.take().into_iter().flatten() {
        diagnostic.message +=
            &format!("\nline {}: {}", note.location.range.start.line + 1, note.message);
    }
}
