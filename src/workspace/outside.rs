//! What an outside solver needs to know of a program's files.

use std::path::{Path, PathBuf};

use super::Snapshot;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::query::outside::{Faults, Folders, Job, Plan, Settings};
use crate::span::Span;

impl Snapshot {
    /// `None` if pstable solves the program itself. Scripts run in the folder `working`.
    pub fn outside_job(&self, settings: &Settings, working: Option<PathBuf>) -> Result<Option<Job<'_>>, Faults> {
        let Some(plan) = Plan::new(self.program(), settings).map_err(|refusal| vec![*refusal])? else {
            return Ok(None);
        };
        if let Some((file, dialect)) = self.files().find_map(|file| Some((file, file.older()?))) {
            let message = format!(
                "this program is not solved: {} cannot read {}; `pstable modernize` rewrites the file",
                plan.solver,
                dialect.label()
            );
            return Err(vec![Diagnostic::new(
                Code::Unsupported,
                Severity::Info,
                file.locate(Span::default()),
                message,
            )]);
        }
        Job::new(self.program(), plan, Folders { working, project: self.project_folders() }).map(Some)
    }

    /// That of `pstable.toml`, or else that of the first file.
    pub fn home_folder(&self) -> Option<PathBuf> {
        let mut files = self.layout.project.iter().chain(&self.layout.files);
        files.find_map(|&id| self.file(id).folder()).map(Path::to_owned)
    }

    /// Those of the files, the repositories that they are in, and the working folder if they are below it.
    fn project_folders(&self) -> Vec<PathBuf> {
        let files = self.layout.files.iter().chain(&self.layout.project);
        let own: Vec<&Path> = files.filter_map(|&id| self.file(id).folder()).collect();
        let working = std::env::current_dir().ok().map(super::disk::spelled);
        let home = std::env::home_dir();
        let is_root = |folder: &&Path| {
            let holds_everything = folder.parent().is_none() || Some(*folder) == home.as_deref();
            !holds_everything && (Some(*folder) == working.as_deref() || folder.join(".git").exists())
        };
        let mut folders = own.clone();
        folders.sort_unstable();
        folders.dedup();
        let roots: Vec<&Path> = folders.iter().flat_map(|folder| folder.ancestors().filter(is_root)).collect();
        let of_stream = working.as_deref().filter(|folder| own.is_empty() && is_root(folder));
        folders.into_iter().chain(roots).chain(of_stream).map(Path::to_owned).collect()
    }
}
