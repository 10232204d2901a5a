//! Looking around on disk, for the completion of paths and for searches beyond the open programs.

use std::path::Path;

use super::Workspace;
use super::nearby::Role;
use crate::span::FileId;

/// A completion list of more is no use.
const MOST_LISTED: usize = 2000;

/// The program files in a folder but `except`, and its folders, each with a `/` after it.
pub fn folder_entries(folder: &Path, except: Option<&Path>) -> Vec<String> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let entry = |path: std::path::PathBuf| {
        let name = path.file_name()?.to_str()?;
        let is_program = Role::of(&path).is_some_and(|role| role != Role::Notes);
        if path.is_dir() { Some(format!("{name}/")) } else { is_program.then(|| name.into()) }
    };
    let mut entries: Vec<String> =
        paths.filter(|path| Some(&**path) != except).filter_map(entry).take(MOST_LISTED).collect();
    entries.sort();
    entries
}

impl Workspace {
    /// The open buffer or the regular text file at an absolute path, unless it has more than `limit` bytes.
    pub fn load_regular(&mut self, path: &Path, limit: u64) -> Option<FileId> {
        self.find(path, limit).ok()
    }
}
