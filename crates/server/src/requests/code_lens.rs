//! Each function's status, above it.

use tower_lsp_server::ls_types::{CodeLens, Command, TextDocumentIdentifier};

use crate::document::Document;
use crate::markup::counted;
use crate::protocol::{self, FunctionStatus, State, command};
use crate::session::Session;
use crate::status;

pub(crate) fn handle(session: &Session, document: &Document) -> Vec<CodeLens> {
    if !session.config().code_lens {
        return Vec::new();
    }
    let mut lenses = Vec::new();
    for function in status::of_functions(document) {
        let lens = |command| CodeLens { range: function.range, command: Some(command), data: None };
        lenses.push(lens(status_command(document, &function)));
        if let Some(failure) =
            function.failures.first().filter(|_| session.support().extensions.show_trace)
        {
            lenses.push(lens(command(
                "Show trace",
                protocol::SHOW_TRACE,
                document.place(failure.start),
            )));
        }
    }
    lenses
}

fn status_command(document: &Document, function: &FunctionStatus) -> Command {
    let summary = &function.summary;
    let findings = document.latest().and_then(|latest| latest.results.findings(&function.name));
    let assumptions = findings.map_or(0, |findings| findings.assumptions.len());
    let has_checks = findings.is_some_and(|findings| !findings.obligations.is_empty());
    let title = match function.state {
        State::Proved if assumptions > 0 && has_checks => {
            format!("✓ {summary}, under {}", counted(assumptions, "assumption"))
        }
        State::Proved => format!("✓ {summary}"),
        State::Violated => format!("✗ {summary}"),
        State::Unknown => format!("? {summary}"),
        State::Checking => format!("{summary}…"),
        State::Stale | State::Unchecked => format!("○ {summary}"),
    };
    let name = if function.state == State::Checking { protocol::CANCEL } else { protocol::CHECK };
    command(&title, name, TextDocumentIdentifier::new(document.uri.clone()))
}
