//! The actions: insert what was inferred, and follow up a counterexample.

use std::collections::HashMap;

use loopwise_analysis::report::Edit;
use tower_lsp_server::ls_types::*;

use super::execute_command::PendingEdit;
use crate::capabilities::Support;
use crate::diagnostics;
use crate::document::{Document, Failure};
use crate::protocol::{self, INSERT_INVARIANTS, command};
use crate::results::{Part, View};
use crate::session::Session;

struct Action {
    title: &'static str,
    kind: CodeActionKind,
    fixes: Option<Diagnostic>,
    effect: Effect,
}

enum Effect {
    Edits(Vec<TextEdit>),
    Command(&'static str, TextDocumentPositionParams),
}

pub(crate) fn handle(
    session: &Session,
    document: &Document,
    params: &CodeActionParams,
) -> CodeActionResponse {
    let support = session.support();
    let only = params.context.only.as_deref();
    let mut actions: Vec<_> =
        document.parts().flat_map(|part| insert_invariant(part, params.range)).collect();
    actions.extend(insert_all_invariants(document, !actions.is_empty(), only));
    actions.extend(document.parts().filter_map(|part| insert_requires(part, params.range)));
    let failures = document.failures().filter(|failure| shares_line(failure.range, params.range));
    if let Some(failure) = failures.min_by_key(|failure| failure.range.end < params.range.start) {
        actions.extend(follow_ups(support, document, &failure));
    }
    actions.retain(|action| only.is_none_or(|only| asks_for(only, &action.kind)));
    actions.into_iter().map(|action| present(support, document, action)).collect()
}

/// Many editors leave the cursor at the start of a line, where no token is.
fn shares_line(one: Range, other: Range) -> bool {
    one.start.line <= other.end.line && other.start.line <= one.end.line
}

fn asks_for(only: &[CodeActionKind], kind: &CodeActionKind) -> bool {
    only.iter()
        .any(|asked| kind == asked || kind.as_str().starts_with(&format!("{}.", asked.as_str())))
}

/// All of the edits, or none if one of them has no place in the present text.
fn text_edits(view: View, edits: &[Edit]) -> Option<Vec<TextEdit>> {
    let placed = edits
        .iter()
        .map(|edit| Some(TextEdit::new(view.range(&edit.location)?, edit.text.clone())));
    placed.collect::<Option<Vec<_>>>().filter(|edits| !edits.is_empty())
}

fn insert_invariant(part: Part<'_>, range: Range) -> impl Iterator<Item = Action> {
    part.findings.loops.iter().filter_map(move |found| {
        part.view.range(&found.header).filter(|&header| shares_line(header, range))?;
        Some(Action {
            title: "Insert inferred invariant",
            kind: CodeActionKind::QUICKFIX,
            fixes: diagnostics::invariant(part.view, found),
            effect: Effect::Edits(text_edits(part.view, &found.edits)?),
        })
    })
}

/// A source action, and a quick fix too on a loop that is one of several.
fn insert_all_invariants(
    document: &Document,
    on_loop: bool,
    only: Option<&[CodeActionKind]>,
) -> Option<Action> {
    let of_loops = |part: Part| {
        Vec::from_iter(
            part.findings.loops.iter().filter_map(|found| text_edits(part.view, &found.edits)),
        )
    };
    let loops: Vec<_> = document.parts().flat_map(of_loops).collect();
    let kind = match loops.len() {
        0 => return None,
        _ if only.is_some_and(|only| asks_for(only, &INSERT_INVARIANTS)) => INSERT_INVARIANTS,
        2.. if on_loop => CodeActionKind::QUICKFIX,
        _ => return None,
    };
    let mut edits: Vec<TextEdit> = Vec::new();
    for edit in loops.into_iter().flatten() {
        if !edits.contains(&edit) {
            edits.push(edit);
        }
    }
    edits.sort_by_key(|edit| edit.range.start);
    Some(Action {
        title: "Insert all inferred invariants in the file",
        kind,
        fixes: None,
        effect: Effect::Edits(edits),
    })
}

fn insert_requires(part: Part, range: Range) -> Option<Action> {
    let function = part.findings.function.as_ref()?;
    part.view.range(&function.location).filter(|&name| shares_line(name, range))?;
    let effect = Effect::Edits(text_edits(part.view, &function.requires_edits)?);
    Some(Action {
        title: "Insert inferred requires",
        kind: CodeActionKind::QUICKFIX,
        fixes: None,
        effect,
    })
}

fn follow_ups(
    support: &Support,
    document: &Document,
    failure: &Failure,
) -> impl Iterator<Item = Action> {
    let can_test = failure.run.test.is_some() && document.path.is_some();
    let offers = [
        (support.extensions.show_trace, "Show trace", protocol::SHOW_TRACE),
        (can_test, "Create a failing test from the counterexample", protocol::CREATE_TEST),
    ];
    offers.into_iter().filter(|&(possible, ..)| possible).map(|(_, title, name)| Action {
        title,
        kind: CodeActionKind::QUICKFIX,
        fixes: Some(diagnostics::violated(failure.part, failure.obligation)),
        effect: Effect::Command(name, document.place(failure.range.start)),
    })
}

/// Puts an action in the best form that the client understands.
fn present(support: &Support, document: &Document, action: Action) -> CodeActionOrCommand {
    let Action { title, kind, fixes, effect } = action;
    let (uri, version) = (document.uri.clone(), document.version);
    let mut literal = CodeAction {
        title: title.to_owned(),
        kind: Some(kind),
        diagnostics: fixes.map(|diagnostic| vec![diagnostic]),
        ..Default::default()
    };
    match effect {
        Effect::Command(name, place) => literal.command = Some(command(title, name, place)),
        Effect::Edits(edits) if support.action_literals => {
            literal.edit = Some(workspace_edit(support, PendingEdit { uri, version, edits }));
        }
        Effect::Edits(edits) => {
            literal.command =
                Some(command(title, protocol::APPLY_EDIT, PendingEdit { uri, version, edits }));
        }
    }
    match literal.command {
        Some(command) if !support.action_literals => command.into(),
        _ => literal.into(),
    }
}

pub(super) fn workspace_edit(
    support: &Support,
    PendingEdit { uri, version, edits }: PendingEdit,
) -> WorkspaceEdit {
    if !support.versioned_edits {
        return WorkspaceEdit::new(HashMap::from([(uri, edits)]));
    }
    let edit = TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier::new(uri, version),
        edits: edits.into_iter().map(OneOf::Left).collect(),
    };
    WorkspaceEdit {
        document_changes: Some(DocumentChanges::Edits(vec![edit])),
        ..Default::default()
    }
}
