//! What a request sees of one document.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::result::Analysis;
use crate::cancel::Cancel;
use crate::diagnostic::Diagnostic;
use crate::query::outside::Answer;
use crate::query::{Assumption, Solution};
use crate::semantics::Semantics;
use crate::span::FileId;
use crate::workspace::{Candidate, File, Index, Setting, Snapshot};

/// All that a request can see. Its parts are of one and the same version of the text.
#[derive(Clone)]
pub struct Context {
    /// The program whose models the document shows, which may be a guess.
    pub snapshot: Arc<Snapshot>,
    /// The document that the request is about.
    pub file: FileId,
    /// Those of both lanes, in all the files of the program that the document declares.
    pub diagnostics: Arc<[Diagnostic]>,
    /// What the slow lane has found so far.
    pub analysis: Option<Arc<Analysis>>,
    pub view: View,
    pub asked: Asked,
    /// Set if the document declares another program than `snapshot`.
    pub declared: Option<Arc<Context>>,
    /// Set once they have been searched for.
    pub programs: Option<Arc<Programs>>,
    pub index: Arc<Index>,
    pub last_hints: Arc<Mutex<LastHints>>,
    /// Stops when the editor gives up on the request.
    pub cancel: Cancel,
}

/// The labels that a document was last given for a text that was solved.
#[derive(Debug, Default)]
pub struct LastHints {
    /// That of the document.
    pub revision: u64,
    pub summary: Option<String>,
    /// By the fingerprint of the statement that a hint follows.
    pub by_statement: FxHashMap<u128, String>,
}

/// The programs that a document may belong to.
#[derive(Debug)]
pub struct Programs {
    pub setting: Setting,
    /// Best first.
    pub candidates: Vec<Candidate>,
}

impl Context {
    /// The context of the program that the document declares. Findings and edits rest on this one alone.
    pub fn declared(&self) -> &Self {
        self.declared.as_deref().unwrap_or(self)
    }

    /// A file of either program.
    pub fn file(&self, id: FileId) -> &File {
        if self.snapshot.contains(id) { self.snapshot.file(id) } else { self.declared().snapshot.file(id) }
    }

    pub fn document(&self) -> &File {
        self.snapshot.file(self.file)
    }

    /// Why a guessed or chosen program is not solved, with the place. It gets no diagnostics that could say so.
    pub fn unreported_refusal(&self) -> Option<String> {
        let analysis = self.analysis.as_ref().filter(|it| it.listed().is_none())?;
        let found = analysis.diagnostics.iter().min_by_key(|found| found.severity)?;
        self.snapshot
            .layout
            .is_for_models_only()
            .then(|| format!("{}: {}", self.snapshot.place(found.at), found.message))
    }

    /// With the override of the view, if there is one.
    pub fn semantics(&self) -> Semantics {
        self.snapshot.settings().semantics
    }

    pub fn solution(&self) -> Option<&Solution> {
        self.analysis.as_ref()?.solution()
    }

    /// The solution, unless the program lacks its input and its models would mislead.
    pub fn solution_with_input(&self) -> Option<&Solution> {
        self.analysis.as_ref().filter(|analysis| !analysis.inputs.are_needed)?.solution()
    }

    /// As [`Analysis::listed`].
    pub fn listed(&self) -> Option<&Solution> {
        self.analysis.as_ref()?.listed()
    }

    pub fn listed_with_input(&self) -> Option<&Solution> {
        self.analysis.as_ref().filter(|analysis| !analysis.inputs.are_needed)?.listed()
    }

    pub fn outside(&self) -> Option<&Answer> {
        self.analysis.as_ref()?.outside()
    }

    /// The index of the listed model that the hints show, if one is selected and still exists.
    pub fn model_on_display(&self) -> Option<usize> {
        self.view.model.filter(|&index| self.listed().is_some_and(|solution| index < solution.models.len()))
    }
}

/// What the user has asked of a program beyond the settings. A change has it solved again, and never grounded again.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Asked {
    pub assumptions: Vec<Assumption>,
    /// How many models to list, in place of the setting.
    pub models: Option<usize>,
    /// It lasts until the next edit.
    pub effort: Effort,
    /// Tells a request from the same one that was stopped before.
    pub attempt: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effort {
    #[default]
    WithinTimeLimit,
    NoTimeLimit,
    /// With no time limit, all models are counted.
    Count,
}

/// How the user chose to look at a program. It lasts while a document of that program is open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct View {
    /// The listed model that hints show, in place of what holds in all models.
    pub model: Option<usize>,
    /// Wins over the settings.
    pub semantics: Option<Semantics>,
}
