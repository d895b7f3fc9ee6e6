//! Decides which documents to check when, and runs their checks.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use loopwise_analysis::report::Report;
use loopwise_analysis::{
    Event, Extras, Job, Overrides, PROJECT_FILES, Request, Settings, SettingsError,
};
use tokio::sync::mpsc;
use tower_lsp_server::ls_types::Uri;

use crate::config::{Config, Trigger};
use crate::document::Document;
use crate::results::{identity, without_mark};
use crate::session::Session;
use crate::text::Text;

const TYPING_PAUSE: Duration = Duration::from_millis(400);
/// Ending a check kills its worker, so a burst of saves waits for its last one.
const BURST_PAUSE: Duration = Duration::from_millis(50);

/// Checks a document, if the settings ask for that on this trigger. A running check is ended.
pub(crate) fn check(session: &Arc<Session>, uri: &Uri, trigger: Trigger) {
    let wanted = session.read(uri, |document| document.wants_checks || trigger == Trigger::Command);
    if wanted != Some(true) || trigger > session.config().check_on {
        return;
    }
    let others = session.uris().into_iter().filter(|other| other != uri);
    let buffer = |document: &Document| Some((document.path.clone()?, document.text.clone()));
    let buffers = others.filter_map(|other| session.read(&other, buffer)?).collect();
    session.update(uri, |document| {
        let root = session.root.get().map_or(Path::new(""), PathBuf::as_path);
        let path = document.path.clone().unwrap_or_else(|| root.join(document.name()));
        let overrides = session
            .config()
            .overrides(session.root.get().map_or(folder_of(&path), PathBuf::as_path));
        let pause = match trigger {
            Trigger::Type => Some(TYPING_PAUSE),
            _ => document.is_checking().then_some(BURST_PAUSE),
        };
        let snapshot = Snapshot { path, text: document.text.clone(), buffers, overrides };
        document.begin_check(
            tokio::spawn(run(session.clone(), uri.clone(), snapshot, pause)).abort_handle(),
        );
    });
}

/// Cancels the check of one document, or of all.
pub(crate) fn cancel(session: &Session, only: Option<&Uri>) {
    session.update_some(|document| {
        let chosen = document.is_checking() && only.is_none_or(|uri| *uri == document.uri);
        if chosen {
            document.receive(Event::Cancelled);
        }
        chosen
    });
}

/// Withdraws the results that rest on a file which has changed, and checks their documents again.
pub(crate) fn file_changed(session: &Arc<Session>, file: &Path, trigger: Trigger) {
    if file.file_name().is_some_and(|name| PROJECT_FILES.iter().any(|known| name == *known)) {
        return recheck_all(session);
    }
    let identity = identity(file);
    let affected = |document: &mut Document| {
        document.path.as_deref() != Some(file) && document.note_changed(&identity)
    };
    for uri in session.update_some(affected) {
        check(session, &uri, trigger);
    }
}

pub(crate) fn recheck_all(session: &Arc<Session>) {
    for uri in session.uris() {
        session.update(&uri, Document::outdate);
        check(session, &uri, Trigger::Save);
    }
}

pub(crate) fn reconfigure(session: &Arc<Session>, config: Config) {
    let before = std::mem::replace(&mut *session.config(), config.clone());
    if !before.checks_like(&config) || before.check_on < config.check_on {
        recheck_all(session);
    } else if before != config {
        session.update_some(|_| true);
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// What a check reads of the editor's state, as it was when the check was asked for.
struct Snapshot {
    path: PathBuf,
    text: Arc<Text>,
    /// The other open documents, any of which it may include.
    buffers: Vec<(PathBuf, Arc<Text>)>,
    overrides: Overrides,
}

impl Snapshot {
    /// Reads the project's files, which may take a while.
    fn into_request(self) -> Result<Request, SettingsError> {
        Ok(Request {
            settings: Settings::for_file(&self.path, &self.overrides)?,
            path: self.path,
            text: without_mark(&self.text).to_owned(),
            unsaved: self
                .buffers
                .into_iter()
                .map(|(path, text)| (path, without_mark(&text).to_owned()))
                .collect(),
            extras: Extras { loops: true, tests: true, search_tree: false },
        })
    }
}

struct CancelOnDrop(Job);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// The document aborts this task when it begins another check, so no late result reaches it.
async fn run(session: Arc<Session>, uri: Uri, snapshot: Snapshot, pause: Option<Duration>) {
    if let Some(pause) = pause {
        tokio::time::sleep(pause).await;
    }
    let deliver = |event| session.update(&uri, |document| document.receive(event));
    let path = snapshot.path.display().to_string();
    let request =
        tokio::task::spawn_blocking(|| snapshot.into_request().map_err(|error| error.to_string()));
    let failure = match request.await.unwrap_or_else(|panic| Err(panic.to_string())) {
        Ok(request) => {
            let (sender, mut events) = mpsc::unbounded_channel();
            let _job =
                CancelOnDrop(session.pool.submit(request, move |event| drop(sender.send(event))));
            while let Some(event) = events.recv().await {
                let last = matches!(event, Event::Finished(_) | Event::Cancelled);
                deliver(event);
                if last {
                    return session.pool.warm();
                }
            }
            "the check broke off; please report this".to_owned()
        }
        Err(failure) => failure,
    };
    deliver(Event::Finished(Report::error(path, failure)));
}
