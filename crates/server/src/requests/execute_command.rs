//! The server's commands.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp_server::ls_types::error_codes::REQUEST_FAILED;
use tower_lsp_server::ls_types::*;

use super::code_action::workspace_edit;
use crate::config::Trigger;
use crate::session::Session;
use crate::{protocol, scheduler};

/// Edits to one version of a document.
#[derive(Serialize, Deserialize)]
pub(super) struct PendingEdit {
    pub(super) uri: Uri,
    pub(super) version: i32,
    pub(super) edits: Vec<TextEdit>,
}

pub(crate) fn handle(
    session: &Arc<Session>,
    params: ExecuteCommandParams,
) -> Result<Option<Value>> {
    let given = params.arguments.into_iter().next().unwrap_or_default();
    match params.command.as_str() {
        protocol::CHECK => check(session, argument(given)?)?,
        protocol::CANCEL => {
            let only: Option<TextDocumentIdentifier> = argument(given)?;
            scheduler::cancel(session, only.as_ref().map(|document| &document.uri));
        }
        protocol::APPLY_EDIT => apply_edit(session, argument(given)?)?,
        protocol::CREATE_TEST => return create_test(session, argument(given)?).map(Some),
        other => return Err(Error::invalid_params(format!("there is no command {other:?}"))),
    }
    Ok(None)
}

fn argument<T: DeserializeOwned>(given: Value) -> Result<T> {
    serde_json::from_value(given).map_err(|error| Error::invalid_params(error.to_string()))
}

fn failed(message: impl Into<String>) -> Error {
    Error {
        code: ErrorCode::ServerError(REQUEST_FAILED),
        message: message.into().into(),
        data: None,
    }
}

fn check(session: &Arc<Session>, document: TextDocumentIdentifier) -> Result<()> {
    session
        .read(&document.uri, |_| ())
        .ok_or_else(|| failed("loopwise checks only open C files"))?;
    scheduler::check(session, &document.uri, Trigger::Command);
    Ok(())
}

fn apply_edit(session: &Session, pending: PendingEdit) -> Result<()> {
    if session.read(&pending.uri, |document| document.version) != Some(pending.version) {
        return Err(failed("the file has changed since this action was offered"));
    }
    let (client, edit) = (session.client.clone(), workspace_edit(session.support(), pending));
    tokio::spawn(async move { client.apply_edit(edit).await });
    Ok(())
}

/// Writes a counterexample's test beside the document, and gives its URI.
fn create_test(session: &Session, at: TextDocumentPositionParams) -> Result<Value> {
    let found = session.read(&at.text_document.uri, |document| {
        let failure = document
            .failure_near(at.position)
            .filter(|failure| failure.range.start == at.position)?;
        Some((document.path.clone()?, failure.run.test.clone()?))
    });
    let (source, test) =
        found.flatten().ok_or_else(|| failed("there is no counterexample to test here"))?;
    let path = write_beside(&source, at.position.line + 1, &test);
    let path = path.map_err(|error| failed(format!("cannot write the test: {error}")))?;
    let uri = Uri::from_file_path(&path);
    match uri.clone().filter(|_| session.support().show_document) {
        Some(uri) => {
            let client = session.client.clone();
            let shown =
                ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: None };
            tokio::spawn(async move { client.show_document(shown).await });
        }
        None => session.show_message(MessageType::INFO, &format!("Wrote {}", path.display())),
    }
    Ok(json!(uri))
}

/// Takes the first free name, so that it never replaces a file.
fn write_beside(source: &Path, line: u32, test: &str) -> io::Result<PathBuf> {
    let stem = format!("{}_line{line}_test", source.file_stem().unwrap_or_default().display());
    let mut path = source.with_file_name(format!("{stem}.c"));
    let mut number = 1;
    loop {
        match File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            file => return file?.write_all(test.as_bytes()).map(|()| path),
        }
        path.set_file_name(format!("{stem}_{number}.c"));
    }
}
