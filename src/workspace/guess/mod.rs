//! Finds the programs that a file may belong to, when nobody has said which.
//!
//! The evidence, best first: a command line or another file that names it, the files that supply its inputs, and for
//! an instance the encodings that read it. Whatever a candidate then still lacks is supplied in turn.

mod complete;
mod draft;
mod evidence;
mod fit;
mod supply;
#[cfg(test)]
mod tests;

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use self::draft::Draft;
use super::arguments::Arguments;
use super::index::{Entry, Index, Scope};
use crate::cancel::Cancel;
use crate::lint::Input;
use crate::syntax::Name;

/// A program for a document, other than the one that it declares.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Selection {
    /// One of `pstable.toml`.
    Named(String),
    Files {
        /// In reading order. The document is among them, unless one of them includes it.
        roots: Vec<PathBuf>,
        /// Each is `NAME=TERM`.
        constants: Vec<String>,
    },
}

impl Selection {
    pub fn alone(document: &Path) -> Self {
        Self::Files { roots: vec![document.into()], constants: Vec::new() }
    }

    /// What a `%@ with` line in `document` has to say to give this program. A named one has no such line.
    pub fn arguments(&self, document: &Path) -> Option<Arguments> {
        let Self::Files { roots, constants } = self else { return None };
        let folder = document.parent()?;
        let paths = roots.iter().filter(|root| *root != document).map(|root| relative(root, folder)).collect();
        Some(Arguments { paths, constants: constants.clone() })
    }

    /// What the user knows it by, such as `instances/tiny.lp -c n=8`.
    pub fn name(&self, document: &Path) -> String {
        match self {
            Self::Named(name) => name.clone(),
            _ if *self == Self::alone(document) => "this file alone".into(),
            _ => self.arguments(document).unwrap_or_default().to_string(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub selection: Selection,
    /// With all that they include.
    pub files: Vec<PathBuf>,
    /// The inputs that it still lacks.
    pub lacks: Vec<Input>,
}

/// What is known of a document before any guess.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    pub document: PathBuf,
    /// Where its companions may be.
    pub scope: Scope,
    /// Where an `#include` is looked for after the including file's folder and that of the program's first file.
    pub search_path: Vec<PathBuf>,
    /// The constants that are set from outside.
    pub constants: Vec<Name>,
    /// The programs of `pstable.toml`, with the files that they list.
    pub named: Vec<(String, Vec<PathBuf>)>,
    pub runs_scripts: bool,
}

/// How long a list of candidates is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Enough for the best and a few beside it, while the user waits for hints.
    Quick,
    Thorough,
}

impl Effort {
    fn most_candidates(self) -> usize {
        if self == Self::Quick { 12 } else { 10_000 }
    }

    /// Once a file that fits is found, the search for more goes through at most this many bytes.
    fn bytes_for_more(self) -> u64 {
        if self == Self::Quick { 2 << 20 } else { u64::MAX }
    }
}

struct Finder<'a> {
    setting: &'a Setting,
    index: &'a Index,
    entries: Vec<Arc<Entry>>,
    cancel: &'a Cancel,
    /// For a folder, the entries from the nearest and smallest on.
    orders: FxHashMap<PathBuf, Arc<[Arc<Entry>]>>,
    /// The inputs that no file in the scope defines.
    unsupplied: FxHashSet<Input>,
}

/// The candidates, best first.
pub fn guess(setting: &Setting, index: &Index, effort: Effort, cancel: &Cancel) -> Vec<Candidate> {
    let mut entries = index.entries(&setting.scope);
    let folder = setting.document.parent().unwrap_or(&setting.scope.folder);
    // The folder may be one that git ignores, or one that the listing did not reach.
    if !entries.iter().any(|entry| entry.folder() == folder && entry.path != setting.document) {
        let mut near = index.entries(&Scope { folder: folder.into(), depth: 1 });
        let known: FxHashSet<_> = entries.iter().map(|entry| &entry.path).collect();
        near.retain(|entry| !known.contains(&entry.path));
        entries.append(&mut near);
    }
    let mut finder =
        Finder { setting, index, entries, cancel, orders: FxHashMap::default(), unsupplied: FxHashSet::default() };
    finder.candidates(effort).unwrap_or_default()
}

impl Finder<'_> {
    fn candidates(&mut self, effort: Effort) -> Option<Vec<Candidate>> {
        let document = self.index.entry(&self.setting.document)?;
        let alone = self.draft_of_document(&document)?;
        let mut drafts = self.named_drafts(&alone, effort);
        let is_instance = !alone.lacks_predicate() && alone.is_data();
        let named = drafts.len();
        if is_instance {
            drafts.extend(self.with_encodings(&alone, effort));
        }
        // An encoding that only seems to fit, and that cannot be solved, would show less than the instance alone does.
        let is_stuck = |draft: &Draft| draft.lacks_predicate() || draft.cannot_be_solved();
        if is_instance && named == 0 && drafts.first().is_some_and(is_stuck) {
            drafts.push(alone.clone());
            drafts.sort_by_key(is_stuck);
        }
        drafts.extend(self.with_suppliers(&alone, effort));
        // The best evidence is no use if it leads to a program without its data, and another does not.
        drafts.sort_by_key(Draft::lacks_predicate);
        let mut seen = FxHashSet::default();
        drafts.retain(|draft| seen.insert(draft.identity()));
        Some(drafts.iter().take(effort.most_candidates()).map(Draft::candidate).collect())
    }

    fn nearest_first(&mut self, folder: &Path) -> Arc<[Arc<Entry>]> {
        let order = self.orders.entry(folder.into()).or_insert_with(|| {
            let mut entries = self.entries.clone();
            entries.sort_by_cached_key(|entry| (Distance::of(folder, entry.folder()), entry.size, entry.path.clone()));
            entries.into()
        });
        Arc::clone(order)
    }
}

/// From one folder to another. A step up leaves a project's part, so it counts before any step down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    up: usize,
    down: usize,
}

impl Distance {
    fn of(from: &Path, to: &Path) -> Self {
        let common = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
        Self { up: from.components().count() - common, down: to.components().count() - common }
    }
}

/// `path` as seen from `folder`, with `/` between its parts.
fn relative(path: &Path, folder: &Path) -> String {
    let Distance { up, down } = Distance::of(folder, path);
    let own = path.components().skip(path.components().count() - down);
    // Paths on two drives have nothing in common.
    if own.clone().any(|part| matches!(part, Component::Prefix(_) | Component::RootDir)) {
        return path.display().to_string();
    }
    let parts = std::iter::repeat_n("..".into(), up).chain(own.map(|part| part.as_os_str().to_string_lossy()));
    parts.collect::<Vec<_>>().join("/")
}
