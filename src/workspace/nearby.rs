//! Program files that are on disk but not part of a program.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dashmap::DashMap;

use super::disk::{self, Stamp};
use super::project::PROJECT_FILE;
use super::reading::{Dialect, Reading};
use crate::syntax::ast::{Kind, Signature};
use crate::syntax::visit::Role;

pub(super) const EXTENSIONS: [&str; 9] = ["lp", "asp", "clingo", "gringo", "lparse", "dl", "dlv", "lp4", "sm"];

/// A search looks at no more entries than this, so that it stays quick in a home directory.
const MOST_ENTRIES: usize = 20_000;

/// A file larger than this is not read just to see what it defines.
const LARGEST_SURVEYED: u64 = 8 << 20;

/// The program files in `folder` and `depth` levels below it, the nearest first. Hidden files and those that
/// `.gitignore` names are left out.
pub fn program_files(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let mut walk = ignore::WalkBuilder::new(folder);
    // Inside a repository, the `.gitignore` of a folder above it must not count. Outside one, each does.
    walk.require_git(folder.ancestors().any(|folder| folder.join(".git").exists()));
    walk.max_depth(Some(depth + 1)).filter_entry(|entry| entry.file_name() != "node_modules");
    let is_program =
        |path: &Path| path.extension().is_some_and(|ending| EXTENSIONS.iter().any(|known| ending == *known));
    let entries = walk.build().flatten().take(MOST_ENTRIES);
    let files =
        entries.filter(|entry| entry.file_type().is_some_and(|kind| !kind.is_dir()) && is_program(entry.path()));
    let mut found: Vec<_> = files.map(|entry| (entry.depth(), entry.into_path())).collect();
    found.sort();
    found.into_iter().map(|(_, path)| path).collect()
}

/// Whether the file at `path` may bring others into its program, by its own lines or by a project other than those
/// in the folders `known`. This is far quicker than parsing it.
pub fn may_join_others(path: &Path, known: &[PathBuf]) -> bool {
    let project = path.ancestors().skip(1).find(|folder| folder.join(PROJECT_FILE).is_file());
    let text = || disk::read(fs::File::open(path).ok()?, Stamp::of(path).ok()?.length(), LARGEST_SURVEYED).ok();
    project.is_some_and(|folder| !known.iter().any(|known| known == folder))
        || path.is_file() && text().is_some_and(|(text, _)| text.contains("#include") || text.contains("%@"))
}

/// What is known of the files on disk. It is kept until a file changes.
#[derive(Default)]
pub struct Index(DashMap<PathBuf, (Stamp, Arc<[Signature]>)>);

impl Index {
    /// The predicates that the file at `path` defines, in order.
    pub fn defined_in(&self, path: &Path) -> Option<Arc<[Signature]>> {
        let stamp = Stamp::of(path).ok()?;
        if let Some(known) = self.0.get(path).filter(|known| known.0 == stamp) {
            return Some(Arc::clone(&known.1));
        }
        let (text, _) = disk::read(fs::File::open(path).ok()?, stamp.length(), LARGEST_SURVEYED).ok()?;
        let mut defined = Vec::new();
        for statement in Reading::new(&text, Dialect::Auto, true).tree().statements() {
            match &statement.kind {
                Kind::Facts(signatures) => defined.extend(signatures),
                kind => {
                    kind.walk_atoms(|atom, role| defined.extend(atom.signatures().filter(|_| role == Role::Defined)))
                }
            }
        }
        defined.sort_unstable();
        defined.dedup();
        let defined: Arc<[_]> = defined.into();
        self.0.insert(path.into(), (stamp, Arc::clone(&defined)));
        Some(defined)
    }
}
