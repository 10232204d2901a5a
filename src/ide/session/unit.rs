//! What the session keeps of one program, and the slow lane's job on it.

use std::sync::Arc;

use crate::cancel::Cancel;
use crate::ide::analysis::{Analysis, Asked, View};
use crate::ide::lanes::fast::Checker;
use crate::ide::lanes::merge::Merged;
use crate::ide::lanes::slow::{self, Task, Update};
use crate::query::{Cache, Depth};
use crate::span::FileId;
use crate::workspace::{Layout, Snapshot};

/// A program. Documents whose programs are the same share one.
#[derive(Default)]
pub(super) struct Unit {
    pub(super) layout: Layout,
    /// The revisions of the files that the lanes have seen.
    pub(super) seen: Vec<u64>,
    pub(super) revision: u64,
    pub(super) view: View,
    pub(super) asked: Asked,
    /// What was asked when this revision began.
    pub(super) answered: Asked,
    pub(super) checker: Checker,
    pub(super) diagnostics: Merged,
    /// With its revision. An old one is freed when the next is made, not on the keystroke that outdates it.
    pub(super) snapshot: Option<(u64, Arc<Snapshot>)>,
    pub(super) cache: Arc<Cache>,
    /// Set once the slow lane has started on this revision.
    pub(super) running: Option<Cancel>,
    /// Cancelled when the user stops the solve of this revision.
    pub(super) stop: Cancel,
    pub(super) analysis: Option<Arc<Analysis>>,
}

impl Unit {
    pub fn stop(&mut self) {
        self.running.take().inspect(|cancel| cancel.cancel());
        self.analysis = None;
    }

    pub fn reads(&self, file: FileId) -> bool {
        self.layout.files.contains(&file) || self.layout.project == Some(file)
    }
}

/// The slow lane's work on one version of a program.
pub struct Job {
    pub snapshot: Arc<Snapshot>,
    pub cancel: Cancel,
    pub(super) cache: Arc<Cache>,
    pub(super) asked: Asked,
    pub(super) stop: Cancel,
}

impl Job {
    /// Blocks until the work is done or cancelled. It needs a deep stack.
    pub fn run(self, report: &dyn Fn(Update)) {
        let task = Task { depth: Depth::Models, asked: &self.asked, stop: &self.stop };
        slow::run(&self.cache, &self.snapshot, task, &self.cancel, report);
    }
}
