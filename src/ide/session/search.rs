//! The search for the programs that a document may belong to. It runs beside the slow lane, on a worker.

use std::sync::Arc;
use std::time::Instant;

use crate::cancel::Cancel;
use crate::ide::analysis::Programs;
use crate::ide::guard::guarded;
use crate::span::FileId;
use crate::workspace::{Effort, Index, Setting, Snapshot, guess};

/// The index follows the typing in a document up to this size. A larger one counts as it was last saved.
const LARGEST_FOLLOWED: u32 = 256 << 10;

/// What a search starts from: a revision of the document's declared program, and a generation of the index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Start {
    pub(super) revision: u64,
    pub(super) generation: u64,
}

#[derive(Default)]
pub(super) struct State {
    pub found: Option<Arc<Programs>>,
    /// What `found` is the answer for.
    pub(super) done: Option<Start>,
    pub(super) running: Option<Cancel>,
}

impl State {
    /// Has the search run again, for a change that neither the document nor the index shows.
    pub fn outdate(&mut self) {
        self.done = None;
    }
}

impl Drop for State {
    fn drop(&mut self) {
        self.running.iter().for_each(Cancel::cancel);
    }
}

pub struct Search {
    pub(super) file: FileId,
    pub(super) revision: u64,
    pub(super) snapshot: Arc<Snapshot>,
    pub(super) setting: Setting,
    pub(super) index: Arc<Index>,
    pub(super) previous: Option<(Start, Arc<Programs>)>,
    pub(super) cancel: Cancel,
}

pub struct Searched {
    pub file: FileId,
    pub(super) start: Start,
    pub(super) programs: Arc<Programs>,
}

impl Search {
    /// It may read many files, and needs a deep stack.
    pub fn run(self) -> Searched {
        let Self { file, revision, snapshot, setting, index, previous, cancel } = self;
        let document = snapshot.file(file);
        // Half a rule says nothing of what the document needs, so the guess stays until the rule is whole.
        let is_typing = || previous.is_some() && document.tree().statements().iter().any(|it| it.has_errors());
        if document.span().end <= LARGEST_FOLLOWED && !is_typing() {
            index.set_buffer(document);
            // The document may have been closed meanwhile, and then its text must not stay in the index.
            document.path.iter().filter(|_| cancel.is_cancelled()).for_each(|path| index.close_buffer(path));
        }
        let start = Start { revision, generation: index.generation() };
        let programs = match previous {
            Some((old, programs)) if old.generation == start.generation && programs.setting == setting => programs,
            _ => {
                let started = Instant::now();
                let candidates = guarded(|| guess(&setting, &index, Effort::Quick, &cancel));
                let candidates = candidates.unwrap_or_default();
                tracing::info!(file = ?document.name, candidates = candidates.len(), took = ?started.elapsed(), "guessed");
                Arc::new(Programs { setting, candidates })
            }
        };
        Searched { file, start, programs }
    }
}
