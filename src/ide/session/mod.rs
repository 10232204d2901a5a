//! The open documents, the programs that they belong to, and what the two lanes know of each.

mod programs;
mod search;
mod unit;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use rustc_hash::FxHashSet;
use serde_json::Value;

pub use self::search::Searched;
pub use self::unit::Job;
use self::unit::Unit;

use super::analysis::{Analysis, Asked, Context, Effort, LastHints, View};
use super::guard::guarded;
use super::lanes::default_limits;
use super::lanes::fast::Checker;
use super::lanes::merge::Merged;
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::query::Stage;
use crate::span::{FileId, Span};
use crate::workspace::{Basis, Choice, Choices, Companions, File, Index, Layout, Mode, Selection, Snapshot, Workspace};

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

#[derive(Default)]
struct Document {
    /// The unit of the program that it declares, once it has one. Diagnostics and fixes rest on this one alone.
    declared: Option<u32>,
    /// The unit whose models it shows, if a guess or a choice makes that another.
    selected: Option<u32>,
    choice: Option<Choice>,
    search: search::State,
    last_hints: Arc<Mutex<LastHints>>,
}

impl Document {
    fn units(&self) -> impl Iterator<Item = u32> {
        self.declared.into_iter().chain(self.selected)
    }
}

pub struct Session {
    workspace: Workspace,
    index: Arc<Index>,
    /// Where the choices of programs are remembered.
    pub choices: Choices,
    documents: BTreeMap<FileId, Document>,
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
            choices: Choices::default(),
            documents: BTreeMap::new(),
            units: BTreeMap::new(),
            edited: None,
            counter: 0,
        }
    }

    pub fn file(&self, id: FileId) -> &File {
        self.workspace.file(id)
    }

    pub fn index(&self) -> Arc<Index> {
        Arc::clone(&self.index)
    }

    /// The folders that the editor has open.
    pub fn folders(&self) -> &[PathBuf] {
        &self.workspace.editor_folders
    }

    pub fn set_folders(&mut self, folders: Vec<PathBuf>) {
        if let Some(first) = folders.first() {
            self.workspace.folder.clone_from(first);
        }
        self.workspace.editor_folders.iter().filter(|old| !folders.contains(old)).for_each(|it| self.index.forget(it));
        self.workspace.editor_folders = folders;
        self.documents.values_mut().for_each(|document| document.search.outdate());
        self.rescan();
    }

    /// `address` is what the editor calls the document.
    pub fn open(&mut self, address: &str, path: Option<PathBuf>, text: &str, version: i32) -> FileId {
        self.rescan();
        let id = self.workspace.open(address, path, text, version);
        let choice = self.file(id).path.as_deref().and_then(|path| self.choices.read(path));
        self.documents.insert(id, Document { choice, ..Document::default() });
        id
    }

    /// `span` must lie in the text and on character boundaries.
    pub fn edit(&mut self, id: FileId, span: Span, replacement: &str) {
        self.mark_edited(id);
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
        self.mark_edited(id);
    }

    fn mark_edited(&mut self, id: FileId) {
        self.edited.iter_mut().for_each(|edited| _ = edited.insert(id));
    }

    pub fn close(&mut self, id: FileId) {
        self.file(id).path.iter().for_each(|path| self.index.close_buffer(path));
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
        for unit in self.documents.get(&id).into_iter().flat_map(Document::units) {
            self.units.entry(unit).and_modify(|unit| unit.view = view);
        }
        self.edited = None;
    }

    /// Has the program whose models the document shows solved again for what is `asked`.
    pub fn ask(&mut self, id: FileId, asked: Asked) {
        if let Some(unit) = self.shown_ticket(id).and_then(|ticket| self.unit_at(ticket)) {
            // A selected model is another one under other assumptions.
            unit.view.model.take_if(|_| unit.asked.assumptions != asked.assumptions);
            unit.asked = asked;
            self.mark_edited(id);
        }
    }

    /// Ends the solve of that program as the time limit would.
    pub fn stop_solving(&mut self, id: FileId) {
        self.shown_ticket(id).and_then(|ticket| self.unit_at(ticket)).inspect(|unit| unit.stop.cancel());
    }

    /// Runs the fast lane on the programs that changed, and stops their slow lanes. The result lists those programs.
    /// What follows is current only after this.
    pub fn update(&mut self) -> Vec<Ticket> {
        let edited = self.edited.replace(FxHashSet::default());
        let reads_edit = |unit: u32| edited.iter().flatten().any(|&file| self.units[&unit].reads(file));
        let is_affected = |it: &Document| edited.is_none() || it.declared.is_none() || it.units().any(reads_edit);
        let affected: Vec<_> = self.documents.iter().filter(|(_, it)| is_affected(it)).map(|(id, _)| *id).collect();
        let mut placed = Vec::new();
        for id in affected {
            let (declared, selected) = self.layouts(id);
            let Document { declared: old_declared, selected: old_selected, .. } = self.documents[&id];
            let view = View { model: None, ..self.unit(id).map(|unit| unit.view).unwrap_or_default() };
            let declared = self.place(declared, old_declared, &mut placed);
            let selected = selected.map(|layout| self.place(layout, old_selected, &mut placed));
            if let Some(selected) = selected {
                self.units.entry(selected).or_insert_with(|| Unit { view, ..Unit::default() });
            }
            self.documents.entry(id).and_modify(|it| (it.declared, it.selected) = (Some(declared), selected));
        }
        let changed = placed.into_iter().filter_map(|(unit, layout)| self.check(unit, layout)).collect();
        self.units.retain(|id, unit| {
            let is_used = self.documents.values().flat_map(Document::units).any(|unit| unit == *id);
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

    /// The program that a document's diagnostics rest on, and the one whose models it shows if that is another.
    fn layouts(&mut self, id: FileId) -> (Layout, Option<Layout>) {
        let declared = self.workspace.layout(&[id], Companions::Configured);
        let document = &self.documents[&id];
        let choice = document.choice.as_ref().filter(|choice| choice.declared == declared.name);
        let chosen = choice.and_then(|choice| self.workspace.selected_layout(id, &choice.selection, Basis::Chosen));
        let best = document.search.found.as_ref().and_then(|found| found.candidates.first());
        let selected = chosen.or_else(|| {
            let best = best.filter(|_| declared.settings.guess && !declared.is_declared)?;
            self.workspace.selected_layout(id, &best.selection, Basis::Guessed)
        });
        let alone = self.file(id).path.as_deref().map(Selection::alone);
        match selected {
            Some(selected) if !selected.is_for_models_only() => (selected, None),
            Some(selected) if selected.selection != alone || declared.is_declared => {
                (Layout { is_superseded: true, ..declared }, Some(selected))
            }
            _ => (declared, None),
        }
    }

    /// The unit for a layout: that of another document with the same program, or else the `old` one if it is free.
    fn place(&mut self, layout: Layout, old: Option<u32>, placed: &mut Vec<(u32, Layout)>) -> u32 {
        if let Some((twin, _)) = placed.iter().find(|(_, other)| *other == layout) {
            return *twin;
        }
        let is_free = |old: &u32| placed.iter().all(|(unit, _)| unit != old);
        let unit = old.filter(is_free).unwrap_or_else(|| self.next() as u32);
        placed.push((unit, layout));
        unit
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
        if unit.seen != seen {
            unit.asked.effort = Effort::WithinTimeLimit;
        } else if unit.layout == layout && unit.asked == unit.answered {
            return None;
        }
        unit.answered = unit.asked.clone();
        unit.stop();
        unit.layout = layout;
        unit.seen = seen;
        unit.revision = revision;
        let layout = &unit.layout;
        if layout.is_for_models_only() {
            unit.diagnostics = Merged::default();
            return Some(Ticket { unit: id, revision });
        }
        let started = Instant::now();
        let found = guarded(|| unit.checker.check(layout, file)).unwrap_or_else(|| {
            unit.checker = Checker::default();
            let message = "an internal error stopped the checks of this program";
            let note = |&id| Diagnostic::new(Code::Limit, Severity::Info, file(id).locate(Span::default()), message);
            layout.files.iter().map(note).collect()
        });
        unit.diagnostics = Merged::of_fast_lane(found, unit.checker.program(), layout, file);
        tracing::info!(diagnostics = unit.diagnostics.all().len(), took = ?started.elapsed(), "checked");
        Some(Ticket { unit: id, revision })
    }

    fn ticket_of(&self, unit: u32) -> Option<Ticket> {
        Some(Ticket { unit, revision: self.units.get(&unit)?.revision })
    }

    /// The current version of the program that an open document declares.
    pub fn ticket(&self, id: FileId) -> Option<Ticket> {
        self.ticket_of(self.documents.get(&id)?.declared?)
    }

    /// The current version of the program whose models it shows.
    pub fn shown_ticket(&self, id: FileId) -> Option<Ticket> {
        self.tickets(id).last()
    }

    /// Both of those, or one if they are the same.
    pub fn tickets(&self, id: FileId) -> impl Iterator<Item = Ticket> {
        self.documents.get(&id).into_iter().flat_map(Document::units).filter_map(|unit| self.ticket_of(unit))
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

    /// The programs that the open documents declare.
    pub fn snapshots(&mut self) -> Vec<Arc<Snapshot>> {
        let declared = self.units.iter().filter(|(_, unit)| !unit.layout.is_for_models_only());
        let tickets: Vec<_> = declared.filter_map(|(&unit, _)| self.ticket_of(unit)).collect();
        tickets.into_iter().filter_map(|ticket| self.snapshot(ticket)).collect()
    }

    /// The slow lane's job, unless it was handed out before or that version is outdated.
    pub fn start(&mut self, ticket: Ticket) -> Option<Job> {
        let unit = self.unit_at(ticket).filter(|unit| unit.running.is_none())?;
        let cancel = unit.running.insert(Cancel::default()).clone();
        let cache = Arc::clone(&unit.cache);
        let asked = unit.answered.clone();
        unit.stop = Cancel::default();
        let stop = unit.stop.clone();
        Some(Job { snapshot: self.snapshot(ticket)?, cancel, cache, asked, stop })
    }

    /// Takes a result of the slow lane, unless that version is outdated.
    pub fn accept(&mut self, ticket: Ticket, analysis: Arc<Analysis>) {
        if let Some(snapshot) = self.snapshot(ticket)
            && let Some(unit) = self.unit_at(ticket)
        {
            if !snapshot.layout.is_for_models_only() {
                unit.diagnostics.set_slow_lane(&analysis.diagnostics, &snapshot);
            }
            unit.analysis = Some(analysis);
        }
    }

    /// That of the program whose models the document shows. Until a first guess has said which, there is none.
    pub fn analysis(&self, id: FileId) -> Option<&Arc<Analysis>> {
        let document = self.documents.get(&id)?;
        let is_open = document.search.found.is_none() && document.selected.is_none() && self.may_guess(id);
        self.units.get(&self.shown_ticket(id)?.unit)?.analysis.as_ref().filter(|_| !is_open)
    }

    /// Whether the slow lane has come this far with the document's models, and for the last stage with its diagnostics.
    pub fn has_reached(&self, id: FileId, stage: Stage) -> bool {
        let has_reached = |analysis: Option<&Arc<Analysis>>| analysis.is_some_and(|it| it.stage >= stage);
        let is_checked = || has_reached(self.unit(id).and_then(|unit| unit.analysis.as_ref())) && self.has_searched(id);
        has_reached(self.analysis(id))
            && (self.has_searched(id) || !self.may_guess(id))
            && (stage < Stage::Done || is_checked())
    }

    /// The program whose models a document shows, and how the user looks at it.
    pub fn shown(&self, id: FileId) -> Option<(&Layout, View)> {
        self.units.get(&self.shown_ticket(id)?.unit).map(|unit| (&unit.layout, unit.view))
    }

    pub fn context(&mut self, id: FileId) -> Option<Context> {
        let (declared, shown) = (self.ticket(id)?, self.shown_ticket(id)?);
        let snapshot = self.snapshot(declared)?;
        let unit = self.unit(id)?;
        let mut context = Context {
            snapshot,
            file: id,
            diagnostics: Arc::clone(unit.diagnostics.all()),
            analysis: unit.analysis.clone(),
            view: unit.view,
            asked: Asked::default(),
            declared: None,
            programs: self.documents[&id].search.found.clone(),
            index: self.index(),
            last_hints: Arc::clone(&self.documents[&id].last_hints),
            cancel: Cancel::default(),
        };
        if shown != declared {
            context.declared = Some(Arc::new(context.clone()));
            context.snapshot = self.snapshot(shown)?;
            context.view = self.shown(id)?.1;
        }
        context.analysis = self.analysis(id).cloned();
        context.asked = self.units.get(&shown.unit)?.asked.clone();
        Some(context)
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
