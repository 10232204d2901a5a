//! Finding program files in folders.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

/// What a file is to us, going by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Program,
    /// Other languages use its ending too, so it counts only if its text is a logic program.
    MaybeProgram,
    /// A README or a script, which may say how programs are run.
    Notes,
}

impl Role {
    pub fn of(path: &Path) -> Option<Self> {
        let is_notes = |stem: &str| ["readme", "makefile"].iter().any(|name| stem.eq_ignore_ascii_case(name));
        match &*folded(path.extension().and_then(|ending| ending.to_str()).unwrap_or_default()) {
            "lp" | "asp" | "clingo" | "gringo" | "lparse" | "dl" | "dlv" | "lp4" | "sm" | "ilp" | "dlp" | "iclp" => {
                Some(Self::Program)
            }
            "clp" | "pl" | "cl" => Some(Self::MaybeProgram),
            ending => (ending == "sh" || is_notes(path.file_stem()?.to_str()?)).then_some(Self::Notes),
        }
    }
}

/// The files with a role in `folder` and `depth` levels below it, the nearest first, out of the first `most` entries.
/// Hidden files and those that `.gitignore` names are left out.
pub fn walk(folder: &Path, depth: usize, most: usize) -> Vec<(PathBuf, Role)> {
    let mut walk = ignore::WalkBuilder::new(folder);
    // Inside a repository, the `.gitignore` of a folder above it must not count. Outside one, each does.
    walk.require_git(folder.ancestors().any(|folder| folder.join(".git").exists()));
    walk.max_depth(Some(depth + 1)).filter_entry(|entry| entry.file_name() != "node_modules");
    let files = walk.build().flatten().take(most).filter(|entry| entry.file_type().is_some_and(|kind| !kind.is_dir()));
    let mut found: Vec<_> = files.filter_map(|entry| Some((Role::of(entry.path())?, entry))).collect();
    found.sort_by(|(_, a), (_, b)| (a.depth(), a.path().as_os_str()).cmp(&(b.depth(), b.path().as_os_str())));
    found.into_iter().map(|(role, entry)| (entry.into_path(), role)).collect()
}

/// Those of [`walk`] whose ending says that they are programs, however many and deep, in the order of their paths.
pub fn program_files(folder: &Path) -> Vec<PathBuf> {
    let files = walk(folder, usize::MAX - 1, usize::MAX).into_iter();
    let mut paths: Vec<_> = files.filter(|(_, role)| *role == Role::Program).map(|(path, _)| path).collect();
    paths.sort();
    paths
}

/// The files that a glob matches, in order. Any other path stands for itself, whether it exists or not.
pub fn matching_files(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let path = folder.join(pattern);
    if !is_glob(pattern) || path.is_file() {
        return vec![path];
    }
    let pattern = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    // Editors keep their swap and lock files under names that start with a dot.
    let is_hidden = |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    let options = glob::MatchOptions { case_sensitive: !cfg!(windows), ..glob::MatchOptions::new() };
    let paths = glob::glob_with(&pattern.to_string_lossy(), options).into_iter().flatten().flatten();
    paths.filter(|path| path.is_file() && !is_hidden(path) && !path.ends_with(super::PROJECT_FILE)).collect()
}

pub fn is_glob(pattern: &str) -> bool {
    pattern.contains(['*', '?', '['])
}

/// A file's name in a form to compare. On Windows its letter case does not count.
pub fn folded(name: &str) -> Cow<'_, str> {
    if cfg!(windows) { name.to_lowercase().into() } else { name.into() }
}
