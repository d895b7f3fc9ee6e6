//! The work-done progress of a document's check.

use std::sync::atomic::{AtomicU64, Ordering};

use tokio::sync::watch;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::{ProgressToken, Uri};

use crate::protocol::{FileStatus, State};

/// Shows progress until it is dropped.
pub(crate) struct Progress(watch::Sender<(String, u32)>);

impl Progress {
    pub(crate) fn begin(client: &Client, name: &str, status: &FileStatus) -> Progress {
        static BEGUN: AtomicU64 = AtomicU64::new(0);
        let token = format!("{} {}", BEGUN.fetch_add(1, Ordering::Relaxed), status.uri.as_str());
        let (sender, receiver) = watch::channel(measure(status));
        tokio::spawn(show(
            client.clone(),
            ProgressToken::String(token),
            format!("Checking {name}"),
            receiver,
        ));
        Progress(sender)
    }

    pub(crate) fn update(&self, status: &FileStatus) {
        self.0.send_replace(measure(status));
    }
}

/// The document whose check a token stands for.
pub(crate) fn document_of(token: &ProgressToken) -> Option<Uri> {
    match token {
        ProgressToken::String(token) => token.split_once(' ')?.1.parse().ok(),
        ProgressToken::Number(_) => None,
    }
}

fn measure(status: &FileStatus) -> (String, u32) {
    let done = status.functions.iter().filter(|function| function.state != State::Checking).count();
    (status.summary.clone(), (100 * done / status.functions.len().max(1)) as u32)
}

/// Runs as a task of its own, so that a client that is slow to answer holds up no result.
async fn show(
    client: Client,
    token: ProgressToken,
    title: String,
    mut updates: watch::Receiver<(String, u32)>,
) {
    if client.create_work_done_progress(token.clone()).await.is_err() {
        return;
    }
    let shown = client.progress(token, title).with_percentage(0).with_cancel_button().begin().await;
    while updates.changed().await.is_ok() {
        let (message, percentage) = updates.borrow_and_update().clone();
        shown.report_with_message(message, percentage, None).await;
    }
    shown.finish().await;
}
