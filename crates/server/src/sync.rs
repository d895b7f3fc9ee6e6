//! Follows what the client says of its documents and of the files on disk.

use std::path::Path;
use std::sync::Arc;

use loopwise_analysis::SourceText;
use tower_lsp_server::ls_types::*;

use crate::config::Trigger;
use crate::document::{Document, file_path};
use crate::results::without_mark;
use crate::scheduler;
use crate::session::Session;

pub(crate) fn open(session: &Arc<Session>, params: DidOpenTextDocumentParams) {
    let document = Document::new(params.text_document, session.support().encoding);
    let uri = document.uri.clone();
    let unsaved = unsaved_path(&document).map(Path::to_owned);
    session.open(document);
    scheduler::check(session, &uri, Trigger::Save);
    if let Some(path) = unsaved {
        scheduler::file_changed(session, &path, Trigger::Save);
    }
}

pub(crate) fn change(session: &Arc<Session>, params: DidChangeTextDocumentParams) {
    let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
    session.update(&uri, |document| {
        document.version = version;
        for change in &params.content_changes {
            document.edit(change.range, &change.text);
        }
    });
    check_with_includers(session, &uri, Trigger::Type);
}

pub(crate) fn save(session: &Arc<Session>, params: DidSaveTextDocumentParams) {
    let uri = params.text_document.uri;
    if let Some(text) = params.text {
        session.update(&uri, |document| document.edit(None, &text));
    }
    check_with_includers(session, &uri, Trigger::Save);
}

pub(crate) fn close(session: &Arc<Session>, params: DidCloseTextDocumentParams) {
    let document = session.close(&params.text_document.uri);
    // What was not saved is gone, and the file on disk counts again.
    if let Some(path) = document.as_ref().and_then(unsaved_path) {
        scheduler::file_changed(session, path, Trigger::Save);
    }
}

pub(crate) fn change_on_disk(session: &Arc<Session>, params: DidChangeWatchedFilesParams) {
    // A new header may be one that was missing, or may hide one further along the search path.
    if params.changes.iter().any(|change| change.typ == FileChangeType::CREATED) {
        return scheduler::recheck_all(session);
    }
    for change in params.changes {
        if let Some(path) = file_path(&change.uri) {
            scheduler::file_changed(session, &path, Trigger::Save);
        }
    }
}

fn check_with_includers(session: &Arc<Session>, uri: &Uri, trigger: Trigger) {
    scheduler::check(session, uri, trigger);
    if let Some(path) = file_path(uri) {
        scheduler::file_changed(session, &path, trigger);
    }
}

/// The document's path, if the file there holds another text.
fn unsaved_path(document: &Document) -> Option<&Path> {
    let path = document.path.as_deref()?;
    let on_disk = SourceText::read(path).map(SourceText::into_text);
    (on_disk.ok().as_deref() != Some(without_mark(&document.text))).then_some(path)
}
