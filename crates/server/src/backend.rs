//! Hands each of the client's messages to the code that deals with it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use loopwise_analysis::PROJECT_FILES;
use serde_json::{Value, json};
use tower_lsp_server::LanguageServer;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::notification::{DidChangeWatchedFiles, Notification};
use tower_lsp_server::ls_types::*;

use crate::capabilities::Support;
use crate::config::{self, Config};
use crate::document::{Document, file_path};
use crate::protocol::Trace;
use crate::requests::{code_action, code_lens, execute_command, hover, inlay_hint, trace};
use crate::session::Session;
use crate::{progress, scheduler, sync};

pub(crate) struct Backend(pub(crate) Arc<Session>);

impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let capabilities = self.0.set_support(Support::of(&params.capabilities)).offer();
        let first_folder = params.workspace_folders.iter().flatten().next();
        if let Some(root) = first_folder.and_then(|folder| file_path(&folder.uri)) {
            self.0.root.get_or_init(|| root);
        }
        self.configure(&params.initialization_options.unwrap_or_default());
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        let server_info = Some(ServerInfo { name: "loopwise".to_owned(), version });
        Ok(InitializeResult { capabilities, server_info, ..Default::default() })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.0.pool.warm();
        if self.0.support().watched_files {
            let client = self.0.client.clone();
            tokio::spawn(async move { client.register_capability(vec![file_watchers()]).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        self.0.shut_down();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        sync::open(&self.0, params);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        sync::change(&self.0, params);
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        sync::save(&self.0, params);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        sync::close(&self.0, params);
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        sync::change_on_disk(&self.0, params);
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        if !params.settings.is_null() {
            self.configure(&params.settings);
        } else if self.0.support().configuration {
            tokio::spawn(Backend(self.0.clone()).fetch_settings());
        }
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let at = params.text_document_position_params;
        self.answer(&at.text_document, |document| hover::handle(&self.0, document, at.position))
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.answer(&params.text_document, |document| {
            Some(code_action::handle(&self.0, document, &params))
        })
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.answer(&params.text_document, |document| Some(code_lens::handle(&self.0, document)))
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.answer(&params.text_document, |document| {
            Some(inlay_hint::handle(&self.0, document, params.range))
        })
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        execute_command::handle(&self.0, params)
    }
}

impl Backend {
    pub(crate) async fn trace(&self, at: TextDocumentPositionParams) -> Result<Option<Trace>> {
        self.answer(&at.text_document, |document| trace::handle(document, at.position))
    }

    pub(crate) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        if let Some(uri) = progress::document_of(&params.token) {
            scheduler::cancel(&self.0, Some(&uri));
        }
    }

    pub(crate) async fn reject(&self, error: Error) -> Result<()> {
        Err(error)
    }

    /// Answers from a document's stored results. A panic becomes an error reply.
    fn answer<T>(
        &self,
        of: &TextDocumentIdentifier,
        handle: impl FnOnce(&Document) -> Option<T>,
    ) -> Result<Option<T>> {
        catch_unwind(AssertUnwindSafe(|| self.0.read(&of.uri, handle).flatten()))
            .map_err(|_| Error::internal_error())
    }

    fn configure(&self, settings: &Value) {
        let (config, complaints) = Config::read(settings);
        scheduler::reconfigure(&self.0, config);
        for complaint in complaints {
            self.0.show_message(MessageType::WARNING, &complaint);
        }
    }

    async fn fetch_settings(self) {
        let section =
            ConfigurationItem { scope_uri: None, section: Some(config::SECTION.to_owned()) };
        if let Ok([settings]) = self.0.client.configuration(vec![section]).await.as_deref() {
            self.configure(settings);
        }
    }
}

fn file_watchers() -> Registration {
    let names = PROJECT_FILES.iter().chain(&["*.h"]);
    let watchers: Vec<_> =
        names.map(|name| json!({ "globPattern": format!("**/{name}") })).collect();
    Registration {
        id: "loopwise/files".to_owned(),
        method: DidChangeWatchedFiles::METHOD.to_owned(),
        register_options: Some(json!({ "watchers": watchers })),
    }
}
