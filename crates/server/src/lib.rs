//! The language server: keeps the open documents, schedules their checks, and shows the results.
//!
//! Everything runs on one thread, and no handler waits before it has changed the state, so
//! messages take effect in the order of their arrival. The solver runs in worker processes.

mod backend;
mod capabilities;
mod config;
mod diagnostics;
mod document;
mod framing;
mod markup;
mod progress;
mod protocol;
mod publisher;
mod requests;
mod results;
mod scheduler;
mod session;
mod status;
mod sync;
mod text;

use std::process::ExitCode;

use tower_lsp_server::ls_types::notification::{Notification, WorkDoneProgressCancel};
use tower_lsp_server::{LspService, Server};

use crate::backend::Backend;
use crate::session::Session;

/// Serves one client on standard input and output, until it exits or closes the connection.
pub fn run() -> ExitCode {
    match tokio::runtime::Builder::new_current_thread().enable_time().build() {
        Ok(runtime) => {
            let status = runtime.block_on(serve());
            // A client may keep standard input open, and a read from it cannot be interrupted.
            runtime.shutdown_background();
            status
        }
        Err(error) => {
            eprintln!("error: cannot start the language server: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn serve() -> ExitCode {
    let (service, socket) = LspService::build(|client| Backend(Session::new(client)))
        .custom_method(protocol::TRACE_REQUEST, Backend::trace)
        .custom_method(WorkDoneProgressCancel::METHOD, Backend::cancel_progress)
        .custom_method(framing::UNREADABLE, Backend::reject)
        .finish();
    let session = service.inner().0.clone();
    tokio::spawn(publisher::run(session.clone()));
    let input = framing::well_formed(tokio::io::stdin());
    Server::new(input, tokio::io::stdout(), socket).serve(service).await;
    if session.is_shut_down() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
