//! How a feature joins the editor: it implements [`Feature`] in a file of its own, and has a line in [`registry`].

mod models;
pub mod picture;
pub mod programs;
mod proofs;
pub mod quick_fixes;
pub mod registry;
mod transformations;
pub mod view;
mod what_if;
pub mod why;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::analysis::{Analysis, Asked, Context, View};
use crate::cancel::Cancel;
use crate::diagnostic::{Diagnostic, Edit};
use crate::span::{FileId, Span};
use crate::workspace::{Selection, Snapshot};

/// Each method runs on a worker thread with a deep stack. Spans and offsets are in the file of the context.
pub trait Feature: Sync {
    /// Adds to the diagnostics after the solve, in the editor and in `check`. It runs whatever the outcome was.
    /// `cancel` stops at the next edit, or when this feature's share of the time is spent.
    fn findings(&self, _: &Snapshot, _: &Analysis, _cancel: &Cancel, _: &mut Findings) {}

    /// Whether its actions and commands are about the models on show, which may be a guess's. Those of any other feature
    /// get the context of the program that the document declares.
    fn is_about_models(&self) -> bool {
        false
    }

    /// Editors ask at each move of the cursor, so anything costly belongs in a [`Command`].
    fn actions(&self, _: &Context, _: Span) -> Vec<Action> {
        Vec::new()
    }

    fn commands(&self) -> &'static [Command] {
        &[]
    }

    fn hints(&self, _: &Context, _: Span) -> Vec<Hint> {
        Vec::new()
    }

    /// Markdown for the end of the hover.
    fn hover(&self, _: &Context, _offset: u32) -> Option<String> {
        None
    }

    /// Markdown for the end of the summary hint's tooltip. It is asked for with each request for hints.
    fn summary(&self, _: &Context) -> Option<String> {
        None
    }
}

#[derive(Debug, Default)]
pub struct Findings {
    /// Levels and `%@ allow` are applied afterwards.
    pub diagnostics: Vec<Diagnostic>,
    /// What the time cut short, each to follow "the time limit cut short", as in "the search for redundant rules".
    pub cut_short: Vec<String>,
}

/// For each file, edits to its present text that do not overlap. Line feeds become the file's own line ends.
pub type Changes = BTreeMap<FileId, Vec<Edit>>;

#[derive(Clone, Debug, PartialEq)]
pub struct Action {
    pub title: String,
    pub kind: ActionKind,
    pub effect: Effect,
    /// What it answers.
    pub diagnostic: Option<Diagnostic>,
    pub is_preferred: bool,
}

impl Action {
    pub fn new(title: impl Into<String>, kind: ActionKind, effect: Effect) -> Self {
        Self { title: title.into(), kind, effect, diagnostic: None, is_preferred: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    QuickFix,
    Rewrite,
    Extract,
    Inline,
    /// About the file as a whole.
    Source,
    FixAll,
    /// It changes no text. Editors list it with the quick fixes.
    Show,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    Edit(Changes),
    /// The command gives the edit once the action is chosen, or else says why there is none.
    Resolve(Call),
    Command(Call),
}

impl Effect {
    pub fn edit(file: FileId, edits: Vec<Edit>) -> Self {
        Self::Edit([(file, edits)].into())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Call {
    pub command: String,
    /// An object, or null. `uri` and `version` are added to it, and the call is refused once the text has changed.
    pub arguments: Value,
}

impl Call {
    pub fn new(command: &str, arguments: Value) -> Self {
        Self { command: command.into(), arguments }
    }
}

pub struct Command {
    /// Such as `pstable.explain`.
    pub name: &'static str,
    /// It waits for the solve, so that the context has an analysis.
    pub needs_solve: bool,
    /// Takes the object that the editor passed. An error is shown to the user.
    pub run: fn(&Context, &Value) -> Result<Reply, String>,
}

/// Edits are written in clingo 5 syntax. The error says which file must be rewritten before `changes` can be made.
fn require_clingo_syntax(snapshot: &Snapshot, changes: &Changes) -> Result<(), String> {
    let older = |&id| Some((&snapshot.file(id).name, snapshot.file(id).older()?.label()));
    changes.keys().find_map(older).map_or(Ok(()), |(name, dialect)| {
        Err(format!("{name} is read as {dialect}; rewrite it with `pstable modernize` first."))
    })
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reply {
    Edit(Changes),
    Message(String),
    /// Text to show read-only. The title is a file name, whose ending tells the language.
    Document {
        title: String,
        text: String,
    },
    /// Changes the view, and has the editor ask for hints again.
    View(View),
    /// Has the program solved again for this.
    Ask(Asked),
    /// Ends the solve as the time limit would.
    Stop,
    /// Changes which program the document shows the models of. With `None` the server chooses again.
    Select(Option<Selection>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub offset: u32,
    pub label: String,
    /// Markdown.
    pub tooltip: Option<String>,
}
