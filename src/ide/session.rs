//! The open documents, the programs that they belong to, and what the two lanes know of each.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashSet;
use serde_json::Value;

use super::analysis::{Analysis, Context, View};
use super::guard::guarded;
use super::lanes::default_limits;
use super::lanes::fast::Checker;
use super::lanes::merge::Merged;
use super::lanes::slow::{self, Update};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::query::{Cache, Depth};
use crate::semantics::Semantics;
use crate::span::{FileId, Span};
use crate::workspace::{Companions, File, Index, Layout, Mode, Snapshot, Workspace};

/// One version of one program. Whatever the slow lane finds for an older one is dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ticket {
    unit: u32,
    revision: u64,
}

impl std::fmt::Display for Ticket {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // No two programs share a revision.
        self.revision.fmt(f)
    }
}

/// A program. Documents whose programs are the same share one.
#[derive(Default)]
struct Unit {
    layout: Layout,
    /// The revisions of the files that the lanes have seen.
    seen: Vec<u64>,
    revision: u64,
    view: View,
    checker: Checker,
    diagnostics: Merged,
    /// With its revision. An old one is freed when the next is made, not on the keystroke that outdates it.
    snapshot: Option<(u64, Arc<Snapshot>)>,
    cache: Arc<Cache>,
    /// Set once the slow lane has started on this revision.
    running: Option<Cancel>,
    analysis: Option<Arc<Analysis>>,
}

impl Unit {
    fn stop(&mut self) {
        self.running.take().inspect(|cancel| cancel.cancel());
        self.analysis = None;
    }

    fn reads(&self, file: FileId) -> bool {
        self.layout.files.contains(&file) || self.layout.project == Some(file)
    }
}

/// The slow lane's work on one version of a program.
pub struct Job {
    pub snapshot: Arc<Snapshot>,
    pub cancel: Cancel,
    cache: Arc<Cache>,
}

impl Job {
    /// Blocks until the work is done or cancelled. It needs a deep stack.
    pub fn run(self, report: &dyn Fn(Update)) {
        slow::run(&self.cache, &self.snapshot, Depth::Models, &self.cancel, report);
    }
}

pub struct Session {
    workspace: Workspace,
    index: Arc<Index>,
    /// The unit of each open document, once it has one.
    documents: BTreeMap<FileId, Option<u32>>,
    units: BTreeMap<u32, Unit>,
    /// The files that were edited since the last update, or `None` if anything may have changed.
    edited: Option<FxHashSet<FileId>>,
    counter: u64,
}

impl Session {
    pub fn new(folder: PathBuf) -> Self {
        let mut workspace = Workspace::new(Mode::Editor, folder);
        workspace.defaults.limits = default_limits();
        Self {
            workspace,
            index: Arc::default(),
            documents: BTreeMap::new(),
            units: BTreeMap::new(),
            edited: None,
            counter: 0,
        }
    }

    pub fn file(&self, id: FileId) -> &File {
        self.workspace.file(id)
    }

    /// `address` is what the editor calls the document.
    pub fn open(&mut self, address: &str, path: Option<PathBuf>, text: &str, version: i32) -> FileId {
        self.rescan();
        let id = self.workspace.open(address, path, text, version);
        self.documents.insert(id, None);
        id
    }

    /// `span` must lie in the text and on character boundaries.
    pub fn edit(&mut self, id: FileId, span: Span, replacement: &str) {
        self.edited.iter_mut().for_each(|edited| _ = edited.insert(id));
        // The rope has the edit even if the parser fails on it.
        if guarded(|| self.workspace.edit(id, span, replacement)).is_none() {
            guarded(|| self.workspace.read_again(id));
        }
    }

    /// Replaces all the text, and parses again only the part that differs.
    pub fn replace(&mut self, id: FileId, text: &str) {
        let (span, replacement) = self.file(id).difference(text);
        if span.start < span.end || !replacement.is_empty() {
            self.edit(id, span, replacement);
        }
    }

    pub fn set_version(&mut self, id: FileId, version: i32) {
        self.workspace.set_version(id, version);
        self.edited.iter_mut().for_each(|edited| _ = edited.insert(id));
    }

    pub fn close(&mut self, id: FileId) {
        self.documents.remove(&id);
        self.workspace.close(id);
        self.rescan();
    }

    /// Sets what wins over `pstable.toml`.
    pub fn configure(&mut self, overrides: Value) {
        self.workspace.overrides = overrides;
        self.edited = None;
    }

    /// Has the next update look at the disk again.
    pub fn rescan(&mut self) {
        self.workspace.rescan();
        self.edited = None;
    }

    pub fn set_view(&mut self, id: FileId, view: View) {
        if let Some(unit) = self.ticket(id).and_then(|ticket| self.units.get_mut(&ticket.unit)) {
            unit.view = view;
            self.edited = None;
        }
    }

    /// Runs the fast lane on the programs that changed, and stops their slow lanes. The result lists those programs.
    /// What follows is current only after this.
    pub fn update(&mut self) -> Vec<Ticket> {
        let edited = self.edited.replace(FxHashSet::default());
        let is_affected = |unit: &Option<u32>| match (&edited, unit.and_then(|unit| self.units.get(&unit))) {
            (Some(edited), Some(unit)) => edited.iter().any(|&file| unit.reads(file)),
            _ => true,
        };
        let affected: Vec<_> = self.documents.iter().filter(|(_, unit)| is_affected(unit)).map(|(id, _)| *id).collect();
        let mut placed: Vec<(u32, Layout)> = Vec::new();
        for id in affected {
            let layout = self.workspace.layout(&[id], Companions::Configured);
            let twin = placed.iter().find(|(_, other)| *other == layout).map(|(unit, _)| *unit);
            let own = self.documents[&id].filter(|own| placed.iter().all(|(unit, _)| unit != own));
            let unit = twin.or(own).unwrap_or_else(|| self.next() as u32);
            self.documents.insert(id, Some(unit));
            placed.extend(twin.is_none().then_some((unit, layout)));
        }
        let changed = placed.into_iter().filter_map(|(unit, layout)| self.check(unit, layout)).collect();
        self.units.retain(|id, unit| {
            let is_used = self.documents.values().any(|unit| *unit == Some(*id));
            if !is_used {
                unit.stop();
            }
            is_used
        });
        if edited.is_none() {
            let in_use: FxHashSet<_> = self.units.values().flat_map(|unit| &unit.layout.files).collect();
            self.workspace.retain(|file| in_use.contains(&file));
        }
        changed
    }

    fn next(&mut self) -> u64 {
        self.counter += 1;
        self.counter
    }

    fn check(&mut self, id: u32, mut layout: Layout) -> Option<Ticket> {
        let revision = self.next();
        let unit = self.units.entry(id).or_default();
        layout.settings.semantics = unit.view.semantics.unwrap_or(layout.settings.semantics);
        let file = |id: FileId| &**self.workspace.file(id);
        let seen: Vec<_> = layout.files.iter().chain(&layout.project).map(|&id| file(id).revision).collect();
        if unit.layout == layout && unit.seen == seen {
            return None;
        }
        unit.stop();
        let started = Instant::now();
        let found = guarded(|| unit.checker.check(&layout, file)).unwrap_or_else(|| {
            unit.checker = Checker::default();
            let message = "an internal error stopped the checks of this program";
            let note = |&id| Diagnostic::new(Code::Limit, Severity::Info, file(id).locate(Span::default()), message);
            layout.files.iter().map(note).collect()
        });
        unit.diagnostics = Merged::of_fast_lane(found, unit.checker.program(), &layout, file);
        tracing::info!(diagnostics = unit.diagnostics.all().len(), took = ?started.elapsed(), "checked");
        unit.layout = layout;
        unit.seen = seen;
        unit.revision = revision;
        Some(Ticket { unit: id, revision })
    }

    /// The current version of the program of an open document.
    pub fn ticket(&self, id: FileId) -> Option<Ticket> {
        let unit = (*self.documents.get(&id)?)?;
        Some(Ticket { unit, revision: self.units.get(&unit)?.revision })
    }

    fn unit(&self, id: FileId) -> Option<&Unit> {
        self.units.get(&self.ticket(id)?.unit)
    }

    /// `None` once that version is outdated.
    fn unit_at(&mut self, ticket: Ticket) -> Option<&mut Unit> {
        self.units.get_mut(&ticket.unit).filter(|unit| unit.revision == ticket.revision)
    }

    fn snapshot(&mut self, ticket: Ticket) -> Option<Arc<Snapshot>> {
        let unit = self.units.get_mut(&ticket.unit).filter(|unit| unit.revision == ticket.revision)?;
        if unit.snapshot.as_ref().is_none_or(|(revision, _)| *revision != unit.revision) {
            unit.snapshot = Some((unit.revision, Arc::new(self.workspace.snapshot(unit.layout.clone()))));
        }
        unit.snapshot.as_ref().map(|(_, snapshot)| Arc::clone(snapshot))
    }

    /// The programs of all open documents.
    pub fn snapshots(&mut self) -> Vec<Arc<Snapshot>> {
        let tickets: Vec<_> =
            self.units.iter().map(|(&unit, state)| Ticket { unit, revision: state.revision }).collect();
        tickets.into_iter().filter_map(|ticket| self.snapshot(ticket)).collect()
    }

    /// The slow lane's job, unless it was handed out before or that version is outdated.
    pub fn start(&mut self, ticket: Ticket) -> Option<Job> {
        let unit = self.unit_at(ticket).filter(|unit| unit.running.is_none())?;
        let cancel = unit.running.insert(Cancel::default()).clone();
        let cache = Arc::clone(&unit.cache);
        Some(Job { snapshot: self.snapshot(ticket)?, cancel, cache })
    }

    /// Takes a result of the slow lane, unless that version is outdated.
    pub fn accept(&mut self, ticket: Ticket, analysis: Arc<Analysis>) {
        if let Some(snapshot) = self.snapshot(ticket)
            && let Some(unit) = self.unit_at(ticket)
        {
            unit.diagnostics.set_slow_lane(&analysis.diagnostics, &snapshot);
            unit.analysis = Some(analysis);
        }
    }

    pub fn analysis(&self, id: FileId) -> Option<&Analysis> {
        self.unit(id)?.analysis.as_deref()
    }

    /// The semantics in force for a document, and the model that is selected.
    pub fn view(&self, id: FileId) -> (Semantics, Option<usize>) {
        self.unit(id).map(|unit| (unit.layout.settings.semantics, unit.view.model)).unwrap_or_default()
    }

    pub fn context(&mut self, id: FileId) -> Option<Context> {
        let snapshot = self.snapshot(self.ticket(id)?)?;
        let unit = self.unit(id)?;
        let diagnostics = Arc::clone(unit.diagnostics.all());
        let analysis = unit.analysis.clone();
        Some(Context {
            snapshot,
            file: id,
            diagnostics,
            analysis,
            view: unit.view,
            index: Arc::clone(&self.index),
            cancel: Cancel::default(),
        })
    }

    /// What to show in an open document. Errors in its other files are shown where those come in.
    pub fn diagnostics(&self, id: FileId) -> Vec<Cow<'_, Diagnostic>> {
        let Some(unit) = self.unit(id) else { return Vec::new() };
        let mut shown = Vec::new();
        for in_file in unit.diagnostics.all().chunk_by(|a, b| a.at.file == b.at.file) {
            if in_file[0].at.file == id {
                shown.extend(in_file.iter().map(Cow::Borrowed));
            } else {
                shown.extend(self.forwarded(&unit.layout, id, in_file).map(Cow::Owned));
            }
        }
        shown
    }

    /// One diagnostic in `document` for what another file does to its program.
    fn forwarded(&self, layout: &Layout, document: FileId, in_file: &[Diagnostic]) -> Option<Diagnostic> {
        let matters = |found: &&Diagnostic| {
            found.is_error() || matches!(found.code, Code::Config | Code::Unsupported | Code::Limit | Code::NoModel)
        };
        let first = in_file.iter().filter(matters).min_by_key(|found| found.severity)?;
        let others = in_file.iter().filter(matters).count() - 1;
        let more = if others == 0 { String::new() } else { format!(" (and {others} more)") };
        let message = format!("{}: {}{more}", self.file(first.at.file).place(first.at.span.start), first.message);
        let entry = layout.entry_of(first.at.file, document).unwrap_or_default();
        let mut forwarded = Diagnostic::new(first.code, first.severity, self.file(document).locate(entry), message);
        forwarded.related.push((first.at, first.message.clone()));
        Some(forwarded)
    }
}
