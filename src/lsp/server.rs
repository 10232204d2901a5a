//! The state of the server, the documents, and how a request gets at them.
//!
//! One thread handles all messages, and starts each handler in the order of arrival. A handler that changes the
//! session, or that reads the text of its own time, does so before its first `.await`.

use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use rustc_hash::FxHashMap;
use tokio::sync::{Notify, Semaphore};
use tower_lsp_server::Client;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{
    DidChangeTextDocumentParams, DidOpenTextDocumentParams, PublishDiagnosticsParams, Uri,
};

use super::convert::{self, Abilities, Convert};
use super::editing::rename::Offer;
use super::lanes::CONCURRENT_SOLVES;
use super::lifecycle::Configuration;
use super::transport::Transport;
use crate::cancel::Cancel;
use crate::ide::{Context, Session};
use crate::query::Stage;
use crate::span::FileId;
use crate::workspace::{Choices, Snapshot};

#[derive(Clone)]
pub struct Server(Arc<Shared>);

pub struct Shared {
    pub client: Client,
    pub transport: Transport,
    abilities: OnceLock<Abilities>,
    state: Mutex<State>,
    /// Wakes the task that runs the fast lane.
    pub edited: Notify,
    /// Wakes the requests that wait for the slow lane.
    pub advanced: Notify,
    pub solves: Semaphore,
}

pub struct State {
    pub session: Session,
    pub documents: FxHashMap<Uri, Document>,
    pub configuration: Configuration,
    /// What the last rename has left for the user to accept.
    pub rename_offer: Option<Arc<Offer>>,
}

pub struct Document {
    pub id: FileId,
    /// A hash of the diagnostics that the client has, with their version.
    pub published: Option<u128>,
    pub pictures: Arc<crate::ide::picture::History>,
}

impl Deref for Server {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

/// Whether a request that waits has the slow lane start at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    AfterPause,
    Hurry,
}

pub struct CancelOnDrop(pub Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Server {
    pub fn new(client: Client, transport: Transport) -> Self {
        let mut session = Session::new(std::env::current_dir().unwrap_or_default());
        session.choices = Choices::of_user();
        let (documents, configuration, rename_offer) = Default::default();
        Self(Arc::new(Shared {
            client,
            transport,
            abilities: OnceLock::new(),
            state: Mutex::new(State { session, documents, configuration, rename_offer }),
            edited: Notify::new(),
            advanced: Notify::new(),
            solves: Semaphore::new(CONCURRENT_SOLVES),
        }))
    }

    pub fn abilities(&self) -> Abilities {
        self.0.abilities.get().copied().unwrap_or_default()
    }

    pub(super) fn set_abilities(&self, abilities: Abilities) {
        let _ = self.0.abilities.set(abilities);
    }

    /// The state as the last change left it, which the lanes may not have seen.
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the state. The fast lane follows once no more messages are waiting, so a burst of edits is checked once.
    pub fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> Option<T> {
        self.edited.notify_one();
        crate::ide::guarded(|| change(&mut self.state()))
    }

    pub fn open(&self, params: DidOpenTextDocumentParams) {
        let document = params.text_document;
        self.change(|state| {
            if let Some(old) = state.documents.remove(&document.uri) {
                state.session.close(old.id);
            }
            let path = convert::path(&document.uri);
            let id = state.session.open(document.uri.as_str(), path, &document.text, document.version);
            state.documents.insert(document.uri, Document { id, published: None, pictures: Arc::default() });
        });
    }

    pub fn edit(&self, params: DidChangeTextDocumentParams) {
        let columns = self.abilities().columns;
        self.change(|State { session, documents, .. }| {
            let Some(&Document { id, .. }) = documents.get(&params.text_document.uri) else { return };
            for change in params.content_changes {
                match change.range {
                    Some(range) => session.edit(id, convert::span(session.file(id), range, columns), &change.text),
                    None => session.replace(id, &change.text),
                }
            }
            session.set_version(id, params.text_document.version);
        });
    }

    pub fn close(&self, uri: Uri) {
        self.change(|state| {
            let Some(document) = state.documents.remove(&uri) else { return };
            state.session.close(document.id);
            let cleared = PublishDiagnosticsParams::new(uri, Vec::new(), None);
            self.transport.notify("textDocument/publishDiagnostics", cleared);
        });
        self.advanced.notify_waiters();
    }

    /// Looks at the disk again.
    pub fn rescan(&self) {
        self.change(|state| state.session.rescan());
    }

    /// The context of an open document as it is now.
    pub fn context(&self, uri: &Uri) -> Option<Context> {
        let mut state = self.update();
        let id = state.documents.get(uri)?.id;
        state.session.context(id)
    }

    /// The programs of all open documents.
    pub fn snapshots(&self) -> Vec<Arc<Snapshot>> {
        self.update().session.snapshots()
    }

    /// Answers a request about a document, on a worker thread, from the text as it is now and without waiting for
    /// the solve. The answer for a document that is not open is `None`.
    pub async fn answer<T: Send + 'static>(
        &self,
        uri: &Uri,
        work: impl FnOnce(&Context, &Convert) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(context) = self.context(uri) else { return Ok(None) };
        self.work(context, work).await
    }

    /// Runs `work` on a worker thread. The context's `cancel` stops when the request is cancelled.
    pub async fn work<T: Send + 'static>(
        &self,
        context: Context,
        work: impl FnOnce(&Context, &Convert) -> T + Send + 'static,
    ) -> Result<T> {
        let (_guard, abilities) = (CancelOnDrop(context.cancel.clone()), self.abilities());
        let task = tokio::task::spawn_blocking(move || {
            context.cancel.check().ok()?;
            Some(work(&context, &Convert { files: &|id| context.file(id), abilities }))
        });
        task.await.ok().flatten().ok_or_else(Error::internal_error)
    }

    /// Waits until the slow lane reaches `stage` for the document's current text, whichever that is by then.
    pub async fn reach(&self, uri: &Uri, stage: Stage, pace: Pace) {
        self.wait_until(uri, pace, |session, id| session.has_reached(id, stage)).await;
    }

    /// Waits until `is_done` holds of the document, or that is closed.
    pub async fn wait_until(&self, uri: &Uri, pace: Pace, is_done: impl Fn(&Session, FileId) -> bool) {
        loop {
            let advanced = self.advanced.notified();
            {
                let mut state = self.update();
                let Some(&Document { id, .. }) = state.documents.get(uri) else { return };
                if is_done(&state.session, id) {
                    return;
                }
                for ticket in state.session.tickets(id).filter(|_| pace == Pace::Hurry).collect::<Vec<_>>() {
                    self.start(&mut state, ticket);
                }
                self.start_searches(&mut state);
            }
            advanced.await;
        }
    }

    /// Like [`reach`](Self::reach), for at most `patience`.
    pub async fn reach_within(&self, uri: &Uri, stage: Stage, pace: Pace, patience: Duration) {
        let _ = tokio::time::timeout(patience, self.reach(uri, stage, pace)).await;
    }

    /// The version of an open document.
    pub fn version(&self, uri: &Uri) -> Option<i32> {
        let state = self.state();
        state.session.file(state.documents.get(uri)?.id).version()
    }
}
