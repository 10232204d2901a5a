//! The editor's folders and their index, the searches for a document's program, and `pstable/programs`.

use std::path::PathBuf;
use std::time::Duration;

use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{self as lsp, MessageType};

use super::convert;
use super::requests::{DocumentParams, not_open};
use super::server::{Pace, Server, State};
use crate::ide::editing::Surroundings;
use crate::ide::{self, Context};
use crate::span::FileId;
use crate::workspace::{Effort, Scope, Selection};

const FIRST_SEARCH_HOLD: Duration = Duration::from_secs(1);

/// How soon the folders are listed again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Urgency {
    /// A request waits for a current answer, or the editor has said that a file changed.
    Request,
    Idle,
}

impl Urgency {
    /// See [`Index::refresh`](crate::workspace::Index::refresh). Listing takes at most a tenth of the time while
    /// requests come, and a two-hundredth at rest.
    fn patience(self) -> u32 {
        match self {
            Self::Request => 10,
            Self::Idle => 200,
        }
    }
}

impl Server {
    /// Takes the editor's folders, and indexes them in the background.
    pub fn set_folders(&self, state: &mut State, folders: Vec<PathBuf>) {
        state.session.set_folders(folders.clone());
        let index = state.session.index();
        tokio::task::spawn_blocking(move || {
            folders.into_iter().for_each(|folder| _ = index.entries(&Scope::whole(folder)));
        });
    }

    pub fn change_folders(&self, event: &lsp::WorkspaceFoldersChangeEvent) {
        let paths =
            |folders: &[lsp::WorkspaceFolder]| Vec::from_iter(folders.iter().filter_map(|it| convert::path(&it.uri)));
        let (added, removed) = (paths(&event.added), paths(&event.removed));
        self.change(|state| {
            let kept = state.session.folders().iter().filter(|it| !removed.contains(it) && !added.contains(it));
            let folders = kept.chain(&added).cloned().collect();
            self.set_folders(state, folders);
        });
    }

    /// Looks for files that have come, gone or changed, and guesses again if there are any.
    pub async fn refresh_index(&self, urgency: Urgency) {
        let index = self.state().session.index();
        let _ = tokio::task::spawn_blocking(move || index.refresh(urgency.patience())).await;
        self.start_searches(&mut self.update());
    }

    /// Takes in what has changed on disk, in the open programs and in the folders.
    pub async fn look_at_disk(&self) {
        self.rescan();
        self.refresh_index(Urgency::Request).await;
    }

    pub fn start_searches(&self, state: &mut State) {
        for search in state.session.start_searches() {
            let server = self.clone();
            tokio::spawn(async move {
                let Ok(searched) = tokio::task::spawn_blocking(move || search.run()).await else { return };
                server.found_programs(searched);
            });
        }
    }

    fn found_programs(&self, searched: ide::Searched) {
        let id = searched.file;
        let shown = |state: &State| (state.session.shown_ticket(id), state.session.analysis(id).is_some());
        let mut state = self.update();
        let before = shown(&state);
        state.session.accept_search(searched);
        drop(state);
        self.show_program(id, |state| shown(state) != before);
    }

    /// If the document's program `is_news`, starts on it without waiting for a pause, and tells the client.
    pub fn show_program(&self, id: FileId, is_news: impl FnOnce(&State) -> bool) {
        let mut state = self.update();
        if is_news(&state) {
            for ticket in state.session.tickets(id).collect::<Vec<_>>() {
                self.start(&mut state, ticket);
                self.send_status(&state, ticket);
            }
            self.refresh();
        }
        self.start_searches(&mut state);
        self.advanced.notify_waiters();
    }

    pub fn select_program(&self, id: FileId, selection: Option<Selection>) {
        if let Some(Err(error)) = self.change(|state| state.session.select(id, selection)) {
            let message = format!("pstable cannot store this choice, so it lasts only while the file is open: {error}");
            self.transport.show(MessageType::WARNING, &message);
        }
        self.show_program(id, |_| true);
    }

    /// The context of a document, once the programs that it may belong to are known.
    pub async fn searched(&self, uri: &lsp::Uri) -> Result<Context> {
        self.look_at_disk().await;
        self.wait_until(uri, Pace::Hurry, |session, id| session.has_searched(id)).await;
        self.context(uri).ok_or_else(|| not_open(uri))
    }

    /// Actions are asked for as soon as a file is open, and some of them offer the programs that it may belong to.
    pub async fn await_first_search(&self, uri: &lsp::Uri) {
        let searched = self.wait_until(uri, Pace::AfterPause, |session, id| session.has_ever_searched(id));
        let _ = tokio::time::timeout(FIRST_SEARCH_HOLD, searched).await;
    }

    /// `pstable/programs`
    pub async fn programs(&self, params: DocumentParams) -> Result<Value> {
        self.work(self.searched(&params.text_document.uri).await?, |context, _| {
            let uri = |path: &PathBuf| match context.snapshot.files().find(|file| file.path.as_ref() == Some(path)) {
                Some(file) => convert::uri(file),
                None => convert::path_uri(path),
            };
            let entry = |program: &ide::Program| {
                let files: Vec<_> = program.files.iter().filter_map(uri).collect();
                json!({ "name": program.name, "files": files, "active": program.is_active })
            };
            ide::programs(context, Effort::Thorough).iter().map(entry).collect()
        })
        .await
    }

    /// What a search beyond the open programs starts from.
    pub fn surroundings(&self) -> Surroundings {
        let session = &mut self.update().session;
        Surroundings { open: session.snapshots(), folders: session.folders().to_vec(), index: session.index() }
    }
}
