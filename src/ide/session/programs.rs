//! When the session searches for a document's programs, and the user's choice among them.

use super::Session;
use super::search::{Search, Searched, Start};
use crate::cancel::Cancel;
use crate::span::FileId;
use crate::workspace::{Choice, Companions, Layout, Selection};

impl Session {
    /// `None` for a document that cannot have companions, such as one that was never saved.
    fn search_start(&self, id: FileId) -> Option<Start> {
        let file = self.file(id);
        let revision = self.ticket(id).filter(|_| file.path.is_some() && !file.is_project())?.revision;
        Some(Start { revision, generation: self.index.generation() })
    }

    /// Whether the server may choose the document's program.
    pub(super) fn may_guess(&self, id: FileId) -> bool {
        let is_open = |layout: &Layout| layout.settings.guess && !layout.is_declared;
        self.search_start(id).is_some() && self.unit(id).is_some_and(|unit| is_open(&unit.layout))
    }

    /// Whether the last search started from what there is now.
    pub fn has_searched(&self, id: FileId) -> bool {
        self.documents.get(&id).is_none_or(|document| document.search.done == self.search_start(id))
    }

    pub fn has_ever_searched(&self, id: FileId) -> bool {
        self.has_searched(id) || self.documents.get(&id).is_some_and(|document| document.search.found.is_some())
    }

    /// The searches that are due, for the documents whose slow lane has started.
    pub fn start_searches(&mut self) -> Vec<Search> {
        let is_due = |&&id: &&FileId| {
            self.documents[&id].search.running.is_none()
                && !self.has_searched(id)
                && self.unit(id).is_some_and(|unit| unit.running.is_some())
        };
        let due: Vec<_> = self.documents.keys().filter(is_due).copied().collect();
        due.into_iter().filter_map(|id| self.start_search(id)).collect()
    }

    fn start_search(&mut self, file: FileId) -> Option<Search> {
        let ticket = self.ticket(file)?;
        let snapshot = self.snapshot(ticket)?;
        let setting = self.workspace.setting(file, &snapshot.layout)?;
        let state = &mut self.documents.get_mut(&file)?.search;
        let previous = state.done.zip(state.found.clone());
        let cancel = state.running.insert(Cancel::default()).clone();
        Some(Search { file, revision: ticket.revision, snapshot, setting, index: self.index(), previous, cancel })
    }

    pub fn accept_search(&mut self, Searched { file, start, programs }: Searched) {
        let Some(state) = self.documents.get_mut(&file).map(|document| &mut document.search) else { return };
        // A document that was closed and opened again meanwhile has not asked for this result.
        if state.running.take().is_some() {
            state.done = Some(start);
            state.found = Some(programs);
            self.mark_edited(file);
        }
    }

    /// Solves the document as part of this program from now on, or with `None` as it would be without a choice.
    /// The error is that the choice cannot be remembered beyond this run.
    pub fn select(&mut self, id: FileId, selection: Option<Selection>) -> std::io::Result<()> {
        let Some(document) = self.file(id).path.clone().filter(|_| self.documents.contains_key(&id)) else {
            return Ok(());
        };
        let declared = self.workspace.layout(&[id], Companions::Configured).name;
        let choice = selection.map(|selection| Choice { document: document.clone(), selection, declared });
        let stored = match &choice {
            Some(choice) => self.choices.write(choice),
            None => self.choices.forget(&document),
        };
        self.documents.entry(id).or_default().choice = choice;
        self.mark_edited(id);
        stored
    }
}
