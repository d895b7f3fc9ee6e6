//! What the client can do, and what the server offers it.

use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::*;

use crate::protocol::{self, Extensions};
use crate::text::Encoding;

#[derive(Default)]
pub(crate) struct Support {
    pub(crate) encoding: Encoding,
    pub(crate) markdown: bool,
    pub(crate) related_information: bool,
    pub(crate) action_literals: bool,
    pub(crate) versioned_edits: bool,
    pub(crate) progress: bool,
    pub(crate) show_document: bool,
    pub(crate) configuration: bool,
    pub(crate) watched_files: bool,
    pub(crate) lens_refresh: bool,
    pub(crate) hint_refresh: bool,
    pub(crate) extensions: Extensions,
}

impl Support {
    pub(crate) fn of(client: &ClientCapabilities) -> Support {
        let client = json!(client);
        let get = |path| client.pointer(path).unwrap_or(&Value::Null);
        let has = |path| get(path) == true;
        let lists = |path, item: &str| {
            get(path).as_array().is_some_and(|items| items.contains(&item.into()))
        };
        Support {
            encoding: if lists("/general/positionEncodings", "utf-8") {
                Encoding::Utf8
            } else {
                Encoding::Utf16
            },
            markdown: lists("/textDocument/hover/contentFormat", "markdown"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            action_literals: get("/textDocument/codeAction/codeActionLiteralSupport").is_object(),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            progress: has("/window/workDoneProgress"),
            show_document: has("/window/showDocument/support"),
            configuration: has("/workspace/configuration"),
            watched_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            lens_refresh: has("/workspace/codeLens/refreshSupport"),
            hint_refresh: has("/workspace/inlayHint/refreshSupport"),
            extensions: Extensions::deserialize(get("/experimental/loopwise")).unwrap_or_default(),
        }
    }

    pub(crate) fn offer(&self) -> ServerCapabilities {
        let commands =
            [protocol::CHECK, protocol::CANCEL, protocol::CREATE_TEST, protocol::APPLY_EDIT];
        let actions = CodeActionOptions {
            code_action_kinds: Some(vec![CodeActionKind::QUICKFIX, protocol::INSERT_INVARIANTS]),
            ..Default::default()
        };
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            // The saved text puts right a copy that a lost or malformed edit has spoilt.
            save: Some(SaveOptions { include_text: Some(true) }.into()),
            ..Default::default()
        };
        ServerCapabilities {
            position_encoding: Some(match self.encoding {
                Encoding::Utf8 => PositionEncodingKind::UTF8,
                Encoding::Utf16 => PositionEncodingKind::UTF16,
            }),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            code_action_provider: Some(if self.action_literals {
                actions.into()
            } else {
                true.into()
            }),
            code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
            inlay_hint_provider: Some(OneOf::Left(true)),
            execute_command_provider: Some(ExecuteCommandOptions {
                commands: commands.map(String::from).into(),
                ..Default::default()
            }),
            ..Default::default()
        }
    }
}
