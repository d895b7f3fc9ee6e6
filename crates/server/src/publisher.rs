//! The one task that tells the client what has changed, so that nothing old overtakes something new.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::task::JoinHandle;
use tower_lsp_server::ls_types::{Diagnostic, Uri};

use crate::progress::Progress;
use crate::protocol::{FileStatus, State};
use crate::session::Session;
use crate::{diagnostics, status};

/// The least time between two rounds. Changes within it are sent together.
const PAUSE: Duration = Duration::from_millis(2);

/// What the client was last told of a document.
#[derive(Default)]
struct Told {
    diagnostics: Vec<Diagnostic>,
    status: Option<FileStatus>,
    /// The number of the last check whose end it heard of.
    ended_check: u64,
    progress: Option<Progress>,
}

pub(crate) async fn run(session: Arc<Session>) {
    let mut told: HashMap<Uri, Told> = HashMap::new();
    let mut refresh: Option<JoinHandle<()>> = None;
    loop {
        let changed = session.changed_documents().await;
        let start = Instant::now();
        for uri in changed {
            let mut before = told.remove(&uri).unwrap_or_default();
            if publish(&session, &uri, &mut before).await.is_some() {
                told.insert(uri, before);
            } else {
                session.client.publish_diagnostics(uri, Vec::new(), None).await;
            }
        }
        // The newer request asks for all that an unanswered one did.
        if let Some(unanswered) = refresh.replace(tokio::spawn(ask_to_refresh(session.clone()))) {
            unanswered.abort();
        }
        // A round takes long for a file of many functions, and must leave time for their check.
        tokio::time::sleep(PAUSE.max(start.elapsed() * 2)).await;
    }
}

/// Gives nothing for a document that was closed.
async fn publish(session: &Session, uri: &Uri, told: &mut Told) -> Option<()> {
    let (diagnostics, status, name, check) = session.read(uri, |document| {
        (
            diagnostics::of(session, document),
            status::of_file(document),
            document.name(),
            document.check_number,
        )
    })?;
    let checking = status.state == State::Checking;
    // A check that changes nothing is still answered.
    let ended = !checking && std::mem::replace(&mut told.ended_check, check) != check;
    if ended || diagnostics != told.diagnostics {
        session
            .client
            .publish_diagnostics(uri.clone(), diagnostics.clone(), Some(status.version))
            .await;
        told.diagnostics = diagnostics;
    }
    if session.support().extensions.status && (ended || told.status.as_ref() != Some(&status)) {
        session.client.send_notification::<FileStatus>(status.clone()).await;
    }
    if checking && session.support().progress {
        told.progress
            .get_or_insert_with(|| Progress::begin(&session.client, &name, &status))
            .update(&status);
    } else {
        told.progress = None;
    }
    told.status = Some(status);
    Some(())
}

/// A client that declines keeps what it shows until it next asks by itself.
async fn ask_to_refresh(session: Arc<Session>) {
    let (client, support) = (&session.client, session.support());
    tokio::join!(
        async { support.lens_refresh && client.code_lens_refresh().await.is_ok() },
        async { support.hint_refresh && client.inlay_hint_refresh().await.is_ok() },
    );
}
