//! The server's state.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use dashmap::DashMap;
use loopwise_analysis::Pool;
use tokio::sync::Notify;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::{MessageType, Uri};

use crate::capabilities::Support;
use crate::config::Config;
use crate::document::Document;
use crate::markup::printable;

/// With two, a hard file does not hold up the next. More than four would take too much memory.
const WORKERS: (usize, usize) = (2, 4);

pub(crate) struct Session {
    pub(crate) client: Client,
    pub(crate) pool: Pool,
    /// Where relative paths in the settings start.
    pub(crate) root: OnceLock<PathBuf>,
    support: OnceLock<Support>,
    config: Mutex<Config>,
    documents: DashMap<Uri, Document>,
    /// The documents that the client has not seen the latest of.
    changed: Mutex<HashSet<Uri>>,
    wake_publisher: Notify,
    shut_down: AtomicBool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Session {
    pub(crate) fn new(client: Client) -> Arc<Session> {
        Arc::new(Session {
            client,
            pool: Pool::new(Pool::default_workers().clamp(WORKERS.0, WORKERS.1)),
            root: OnceLock::new(),
            support: OnceLock::new(),
            config: Mutex::default(),
            documents: DashMap::new(),
            changed: Mutex::default(),
            wake_publisher: Notify::new(),
            shut_down: AtomicBool::new(false),
        })
    }

    pub(crate) fn set_support(&self, support: Support) -> &Support {
        self.support.get_or_init(|| support)
    }

    pub(crate) fn support(&self) -> &Support {
        self.support.get_or_init(Support::default)
    }

    pub(crate) fn config(&self) -> MutexGuard<'_, Config> {
        lock(&self.config)
    }

    pub(crate) fn open(&self, document: Document) {
        self.mark_changed(&document.uri);
        self.documents.insert(document.uri.clone(), document);
    }

    pub(crate) fn close(&self, uri: &Uri) -> Option<Document> {
        self.mark_changed(uri);
        self.documents.remove(uri).map(|(_, document)| document)
    }

    pub(crate) fn uris(&self) -> Vec<Uri> {
        self.documents.iter().map(|entry| entry.key().clone()).collect()
    }

    /// `read` must not ask for another document, and neither must the argument of [`Self::update`].
    pub(crate) fn read<T>(&self, uri: &Uri, read: impl FnOnce(&Document) -> T) -> Option<T> {
        self.documents.get(uri).map(|document| read(&document))
    }

    /// Changes a document, and has the client told.
    pub(crate) fn update<T>(
        &self,
        uri: &Uri,
        change: impl FnOnce(&mut Document) -> T,
    ) -> Option<T> {
        let outcome = change(&mut *self.documents.get_mut(uri)?);
        self.mark_changed(uri);
        Some(outcome)
    }

    /// Changes the documents for which `change` is true, and gives those.
    pub(crate) fn update_some(&self, mut change: impl FnMut(&mut Document) -> bool) -> Vec<Uri> {
        let changed: Vec<_> = self
            .documents
            .iter_mut()
            .filter_map(|mut entry| change(&mut entry).then(|| entry.key().clone()))
            .collect();
        changed.iter().for_each(|uri| self.mark_changed(uri));
        changed
    }

    /// Waits until documents have changed or were closed.
    pub(crate) async fn changed_documents(&self) -> HashSet<Uri> {
        self.wake_publisher.notified().await;
        std::mem::take(&mut lock(&self.changed))
    }

    pub(crate) fn show_message(&self, kind: MessageType, message: &str) {
        let (client, message) = (self.client.clone(), printable(message));
        tokio::spawn(async move { client.show_message(kind, message).await });
    }

    pub(crate) fn shut_down(&self) {
        self.shut_down.store(true, Ordering::Relaxed);
        self.documents.clear();
    }

    pub(crate) fn is_shut_down(&self) -> bool {
        self.shut_down.load(Ordering::Relaxed)
    }

    fn mark_changed(&self, uri: &Uri) {
        lock(&self.changed).insert(uri.clone());
        self.wake_publisher.notify_one();
    }
}
