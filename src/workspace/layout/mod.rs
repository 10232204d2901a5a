//! Which files form a program, and in what order: the roots, `%@ with` lines, `pstable.toml` and `#include`.

mod resolver;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::guess::Selection;
use super::settings::Settings;
use crate::diagnostic::{Code, Diagnostic};
use crate::program::ProgramPart;
use crate::span::{FileId, Location, Span};

/// Which files join the roots, besides those that they include.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Companions<'a> {
    None,
    /// Those of a lone root: what its `%@ with` lines name, or else its first program in `pstable.toml`.
    Configured,
    /// The files of the program with this name in `pstable.toml`.
    Named(&'a str),
    /// Those that a guess or the user has selected for a lone root, in place of the ones that it declares.
    Selected(&'a Selection),
}

/// Who put a program together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Basis {
    /// Its files and the settings.
    #[default]
    Declared,
    /// The user, in the editor.
    Chosen,
    Guessed,
}

/// Statements that follow each other in one file and one `#program` part.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    pub file: FileId,
    pub statements: Range<usize>,
    pub part: ProgramPart,
}

/// A path in the text, and the file that it leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub from: Location,
    pub to: FileId,
    /// As opposed to `%@ with` or `pstable.toml`.
    pub is_include: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    /// Every file of the program, in reading order.
    pub files: Vec<FileId>,
    /// In reading order. They hold each statement of each file once.
    pub segments: Vec<Segment>,
    pub links: Vec<Link>,
    pub settings: Settings,
    /// The `pstable.toml` in force.
    pub project: Option<FileId>,
    /// Whether files were put together other than by `#include`.
    pub is_joined: bool,
    /// Whether a `%@ with` line or `pstable.toml` says which files belong to it.
    pub is_declared: bool,
    /// That of its program in `pstable.toml`, or else what its `%@ with` line says or would have to say.
    pub name: Option<String>,
    /// The name is one from `pstable.toml`.
    pub is_named: bool,
    pub basis: Basis,
    /// Unless it is declared, what was selected.
    pub selection: Option<Selection>,
    /// The editor shows the models of a larger program, so nothing that takes this one to be whole is reported.
    pub is_superseded: bool,
    /// What is wrong with the includes, the `%@ with` lines and the settings.
    pub diagnostics: Vec<Diagnostic>,
}

impl Layout {
    /// No diagnostic or fix may rest on it, as it is neither declared nor a program of `pstable.toml` that the user chose.
    pub fn is_for_models_only(&self) -> bool {
        self.basis == Basis::Guessed || self.basis == Basis::Chosen && !self.is_named
    }

    /// Some of the program could not be read, such as a missing include.
    pub fn is_incomplete(&self) -> bool {
        self.diagnostics.iter().any(|found| found.is_error() && found.code != Code::Config)
    }

    pub fn lint_settings(&self) -> crate::lint::Settings {
        let Settings { semantics, ref levels, singletons, .. } = self.settings;
        crate::lint::Settings { semantics, levels: levels.clone(), singletons, incomplete: self.is_incomplete() }
    }

    /// The path in `document` by way of which `file` comes into the program.
    pub fn entry_of(&self, mut file: FileId, document: FileId) -> Option<Span> {
        for _ in &self.files {
            let link = self.links.iter().find(|link| link.to == file)?;
            if link.from.file == document {
                return Some(link.from.span);
            }
            file = link.from.file;
        }
        None
    }

    /// `roots`, and all that they include.
    pub fn included_by(&self, roots: &[FileId]) -> FxHashSet<FileId> {
        self.includes().reached_from(roots)
    }

    pub fn includes(&self) -> Includes {
        let mut includes = Includes::default();
        for link in self.links.iter().filter(|link| link.is_include) {
            includes.0.entry(link.from.file).or_default().push(link.to);
        }
        includes
    }
}

/// For each file, those that it includes itself.
#[derive(Default)]
pub struct Includes(FxHashMap<FileId, Vec<FileId>>);

impl Includes {
    /// The roots, and all that they include.
    pub fn reached_from(&self, roots: &[FileId]) -> FxHashSet<FileId> {
        let mut found = FxHashSet::default();
        let mut open = roots.to_vec();
        while let Some(file) = open.pop() {
            if found.insert(file) {
                open.extend(self.0.get(&file).into_iter().flatten());
            }
        }
        found
    }
}
