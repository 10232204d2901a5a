//! One program with its files and settings, which no later edit changes.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::file::File;
use super::layout::Layout;
use super::settings::Settings;
use super::{Origin, Workspace};
use crate::diagnostic::Diagnostic;
use crate::lint::{Inputs, Instance};
use crate::program::{Program, Source, SourceId};
use crate::span::{FileId, Location};

#[derive(Debug)]
pub struct Snapshot {
    pub layout: Layout,
    files: FxHashMap<FileId, Arc<File>>,
    program: OnceLock<Program>,
}

impl Workspace {
    pub fn snapshot(&self, layout: Layout) -> Snapshot {
        let share = |&id: &FileId| {
            let file = self.file(id);
            // Sharing an open file would leave the cost of copying it to the next keystroke.
            let is_open = matches!(file.origin, Origin::Buffer { .. });
            (id, if is_open { Arc::new(File::clone(file)) } else { Arc::clone(file) })
        };
        let files = layout.files.iter().chain(&layout.project).map(share).collect();
        Snapshot { layout, files, program: OnceLock::new() }
    }
}

impl Snapshot {
    pub fn settings(&self) -> &Settings {
        &self.layout.settings
    }

    /// A file of the program, or its `pstable.toml`.
    pub fn file(&self, id: FileId) -> &File {
        &self.files[&id]
    }

    pub fn contains(&self, id: FileId) -> bool {
        self.files.contains_key(&id)
    }

    /// The files of the program, in reading order.
    pub fn files(&self) -> impl Iterator<Item = &File> {
        self.layout.files.iter().map(|&id| self.file(id))
    }

    pub fn program(&self) -> &Program {
        self.program.get_or_init(|| {
            let count = self.layout.segments.iter().map(|segment| segment.statements.len()).sum();
            let mut sources = Vec::with_capacity(count);
            for segment in &self.layout.segments {
                let tree = self.file(segment.file).tree();
                sources.extend(segment.statements.clone().map(|index| {
                    let statement = Arc::clone(&tree.statements()[index]);
                    Source { file: segment.file, offset: tree.offset(index), statement, part: segment.part }
                }));
            }
            let schedule = self.settings().schedule(&sources);
            Program { sources, constants: self.settings().constants.clone(), schedule }
        })
    }

    pub fn inputs(&self) -> Inputs {
        Inputs::of(self.program(), if self.layout.is_joined { Instance::Given } else { Instance::Absent })
    }

    /// The statement at `index` in the tree of `file`, as a source of the program.
    pub fn source_id(&self, file: FileId, index: usize) -> Option<SourceId> {
        let mut before = 0;
        for segment in &self.layout.segments {
            if segment.file == file && segment.statements.contains(&index) {
                return Some(SourceId((before + index - segment.statements.start) as u32));
            }
            before += segment.statements.len();
        }
        None
    }

    /// The statement whose text, with the comments before it, holds the byte at `offset`.
    pub fn source_at(&self, file: FileId, offset: u32) -> Option<(SourceId, &Source)> {
        let id = self.source_id(file, self.file(file).tree().index_at(offset))?;
        Some((id, self.program().source(id)?))
    }

    /// `name:line:column`
    pub fn place(&self, at: Location) -> String {
        self.file(at.file).place(at.span.start)
    }

    /// What there is to say about reading the program, apart from the syntax of its statements. After an error
    /// the program is not the one that the user meant.
    pub fn load_diagnostics(&self) -> Vec<Diagnostic> {
        self.layout.diagnostics.iter().cloned().chain(self.files().flat_map(File::notes)).collect()
    }
}
