//! A program that is being put together, file by file.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Candidate, Distance, Finder, Selection};
use crate::lint::Input;
use crate::syntax::Name;
use crate::syntax::ast::Signature;
use crate::workspace::index::{Entry, Outline};
use crate::workspace::{parse_constant, tidy};

/// A file with those that it includes, less the ones that the draft has already.
pub(super) struct Bundle {
    pub root: Arc<Entry>,
    pub members: Vec<Arc<Entry>>,
    pub outline: Outline,
    /// It includes a file that the draft has already.
    pub overlaps: bool,
}

#[derive(Clone, Default)]
pub(super) struct Draft {
    /// Set if the draft is a program of `pstable.toml`.
    pub name: Option<String>,
    pub roots: Vec<Arc<Entry>>,
    pub members: Vec<Arc<Entry>>,
    pub outline: Outline,
    /// The predicates that have facts in a file of data. A second file with facts for one is another instance.
    pub instance: BTreeSet<Signature>,
    /// Each is `NAME=TERM`.
    pub constants: Vec<String>,
    /// The names of those, and of the constants that are set from outside.
    pub set: Vec<Name>,
    pub runs_scripts: bool,
    /// The document, which a draft from a command line may yet lack.
    pub document: Option<Arc<Entry>>,
}

/// What keeps a draft from showing the models that its author means, the gravest first. Less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Flaws {
    missing: usize,
    leaves_steps_out: bool,
    cannot_be_solved: bool,
    mixes_parts: bool,
    needs_outside_solver: bool,
}

pub(super) fn is_data(outline: &Outline) -> bool {
    outline.read.is_empty() && outline.derived.is_empty() || outline.chosen.is_empty() && !outline.has_goal
}

impl Draft {
    pub fn missing(&self) -> Vec<Input> {
        let is_missing = |input: &Input| match input {
            Input::Constant(name) => !self.set.contains(name),
            Input::Predicate(signature) => self.roots.len() == 1 || !self.may_leave_out(signature),
        };
        self.outline.needs.iter().copied().filter(is_missing).collect()
    }

    /// Whether an instance need not give the predicate: it has a `#defined`, or only another file's `#show` reads it.
    fn may_leave_out(&self, signature: &Signature) -> bool {
        let is_documents = || self.own_outline().is_some_and(|own| own.read.contains(signature));
        self.outline.declared.contains(signature) || !self.outline.relied_on.contains(signature) && !is_documents()
    }

    fn own_outline(&self) -> Option<&Outline> {
        self.document.as_ref()?.outline()
    }

    /// The predicates that the document's constraints ask for, and that nothing defines.
    pub fn unmet_demands(&self) -> Vec<Input> {
        let demanded = self.own_outline().into_iter().flat_map(|own| &own.demanded);
        let unknown = demanded.filter(|signature| !self.outline.declared.contains(signature));
        unknown.map(|&signature| Input::Predicate(signature)).filter(|&input| !self.outline.defines(input)).collect()
    }

    pub fn lacks_predicate(&self) -> bool {
        self.missing().iter().any(|input| matches!(input, Input::Predicate(_)))
    }

    /// Whether it lacks a script, has one that may not run, or takes steps with a theory, which no solver does.
    pub fn cannot_be_solved(&self) -> bool {
        let Outline { has_script, has_theory, steps, .. } = self.outline;
        self.outline.lacks_script() || has_script && !self.runs_scripts || has_theory && steps.is_declared
    }

    pub fn flaws(&self) -> Flaws {
        Flaws {
            missing: self.missing().len(),
            leaves_steps_out: self.outline.steps.are_left_out(),
            cannot_be_solved: self.cannot_be_solved(),
            mixes_parts: self.mixes_parts(),
            needs_outside_solver: self.outline.has_theory,
        }
    }

    /// Whether it joins a file that has `#program` parts with an encoding that has none. One of the two is then mostly
    /// the incremental twin of the file that is wanted.
    fn mixes_parts(&self) -> bool {
        let lacks_parts =
            |entry: &Arc<Entry>| entry.outline().is_some_and(|own| !own.has_parts && !own.chosen.is_empty());
        let first_lacks_them = self.roots[0].outline().is_some_and(|own| !own.has_parts);
        self.outline.has_parts && (first_lacks_them || self.members.iter().any(lacks_parts))
    }

    pub fn is_data(&self) -> bool {
        is_data(&self.outline)
    }

    pub fn has(&self, path: &Path) -> bool {
        self.members.iter().any(|member| member.path == path)
    }

    pub fn joined(mut self, bundle: &Bundle) -> Self {
        // Two files may have the same `#const` only if it is also set from outside.
        let repeated = bundle.outline.constants.iter().filter(|(name, _)| self.outline.constants.contains_key(name));
        let repeated: Vec<_> = repeated.map(|(name, value)| format!("{name}={value}")).collect();
        self.set_constants(&repeated, |_| true);
        self.roots.push(Arc::clone(&bundle.root));
        self.members.extend_from_slice(&bundle.members);
        self.outline.merge(&bundle.outline);
        let data = bundle.members.iter().filter_map(|member| member.outline()).filter(|it| is_data(it));
        self.instance.extend(data.flat_map(|outline| &outline.given));
        self
    }

    /// Sets those of the constants that are `wanted` and have no value from outside yet.
    pub fn set_constants(&mut self, definitions: &[String], wanted: impl Fn(Name) -> bool) {
        for definition in definitions {
            if let Some((name, _)) =
                parse_constant(definition).ok().filter(|it| !self.set.contains(&it.0) && wanted(it.0))
            {
                self.set.push(name);
                self.constants.push(definition.clone());
            }
        }
    }

    /// How far from `folder` its farthest root lies.
    pub fn reach(&self, folder: &Path) -> Distance {
        self.roots.iter().map(|root| Distance::of(folder, root.folder())).max().unwrap_or_default()
    }

    /// How many of its roots lie outside `folder`.
    pub fn strays(&self, folder: &Path) -> usize {
        self.roots.iter().filter(|root| !root.path.starts_with(folder)).count()
    }

    pub fn size(&self) -> u64 {
        self.members.iter().map(|member| member.size).sum()
    }

    /// Equal for drafts of the same program.
    pub fn identity(&self) -> (Option<String>, BTreeSet<PathBuf>, Vec<String>) {
        (self.name.clone(), self.members.iter().map(|member| member.path.clone()).collect(), self.constants.clone())
    }

    pub fn candidate(&self) -> Candidate {
        let paths = |entries: &[Arc<Entry>]| entries.iter().map(|entry| entry.path.clone()).collect();
        let files = || Selection::Files { roots: paths(&self.roots), constants: self.constants.clone() };
        let selection = self.name.clone().map_or_else(files, Selection::Named);
        Candidate { selection, files: paths(&self.members), lacks: self.missing() }
    }
}

impl Finder<'_> {
    pub(super) fn empty_draft(&self) -> Draft {
        Draft {
            set: self.setting.constants.clone(),
            runs_scripts: self.setting.runs_scripts,
            document: self.index.entry(&self.setting.document),
            ..Draft::default()
        }
    }

    pub(super) fn draft_of_document(&self, document: &Arc<Entry>) -> Option<Draft> {
        let draft = self.empty_draft();
        let bundle = self.bundle(document, &draft)?;
        Some(draft.joined(&bundle))
    }

    /// `None` if one of the files cannot be read or has errors. The document's own errors are the user's to mend.
    pub(super) fn bundle(&self, root: &Arc<Entry>, draft: &Draft) -> Option<Bundle> {
        let mut bundle =
            Bundle { root: Arc::clone(root), members: Vec::new(), outline: Outline::default(), overlaps: false };
        let mut open = vec![Arc::clone(root)];
        while let Some(entry) = open.pop() {
            bundle.overlaps |= draft.has(&entry.path);
            if draft.has(&entry.path) || bundle.members.iter().any(|member| member.path == entry.path) {
                continue;
            }
            let is_own = root.path == self.setting.document || entry.path == self.setting.document;
            let outline = entry.outline().filter(|outline| is_own || !outline.has_errors)?;
            for path in outline.includes.iter().rev() {
                let included = self.included(path, &entry, root);
                if included.is_none() && !is_own {
                    return None;
                }
                open.extend(included);
            }
            bundle.outline.merge(outline);
            bundle.members.push(entry);
        }
        Some(bundle)
    }

    /// The file that `#include "path"` in `including` leads to, in a program that starts at `root`.
    pub(super) fn included(&self, path: &str, including: &Entry, root: &Entry) -> Option<Arc<Entry>> {
        let rest = self.setting.search_path.iter().map(PathBuf::as_path);
        let mut folders = [including.folder(), root.folder()].into_iter().chain(rest);
        folders.find_map(|folder| self.index.entry(&tidy(&folder.join(path.replace('\\', "/")))))
    }
}
