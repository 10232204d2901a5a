//! Files, includes and settings. This is the only module that reads the disk.

mod arguments;
mod choices;
mod disk;
mod encoding;
mod file;
mod guess;
mod index;
mod layout;
mod listing;
mod nearby;
mod outside;
mod project;
mod reading;
mod settings;
mod snapshot;
#[cfg(windows)]
mod spelling;
mod uri;

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

pub use arguments::Arguments;
pub use choices::{Choice, Choices};
pub use disk::FileError;
use disk::Stamp;
use file::Origin;
pub use file::{Columns, File, Position};
pub use guess::{Candidate, Effort, Selection, Setting, guess};
pub use index::{Entry, Index, Scope};
pub use layout::{Basis, Companions, Layout, Segment};
pub use listing::folder_entries;
use nearby::matching_files;
pub use nearby::program_files;
pub use project::PROJECT_FILE;
use project::Project;
pub use reading::Dialect;
use rustc_hash::FxHashMap;
use serde_json::Value;
pub use settings::{Settings, parse_constant, parse_size, parse_time_limit};
pub use snapshot::Snapshot;
pub use uri::{file_uri, uri_path};

use crate::program::Undriven;
use crate::query::outside::Scripts;
use crate::span::{FileId, Span};

/// Who the files are read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Editor,
    /// A command that reports on statements.
    Check,
    /// A command that grounds them.
    Batch,
}

/// The answers that the disk gave since the last rescan.
#[derive(Default)]
struct Lookups {
    identities: FxHashMap<PathBuf, PathBuf>,
    stamps: FxHashMap<PathBuf, Result<Stamp, FileError>>,
    globs: FxHashMap<PathBuf, Arc<[PathBuf]>>,
}

pub struct Workspace {
    mode: Mode,
    /// From this many bytes on, a file's plain facts are kept as text alone.
    pub compact_from: usize,
    /// The working directory.
    pub folder: PathBuf,
    /// The folders that the editor has open.
    pub editor_folders: Vec<PathBuf>,
    /// The settings that `pstable.toml` changes.
    pub defaults: Settings,
    /// The settings of the editor or the command line, which win over `pstable.toml`.
    pub overrides: Value,
    /// The folders in `CLINGOPATH`.
    libraries: Vec<PathBuf>,
    files: FxHashMap<FileId, Arc<File>>,
    /// By [`disk::identity`].
    ids: FxHashMap<PathBuf, FileId>,
    /// Each with the revision that it was parsed from.
    projects: FxHashMap<FileId, (u64, Arc<Project>)>,
    /// The files that are not text, so that they are read again only when they change.
    refused: FxHashMap<PathBuf, (Stamp, FileError)>,
    lookups: Lookups,
    next_id: u32,
    revision: u64,
}

impl Workspace {
    pub fn new(mode: Mode, folder: PathBuf) -> Self {
        let folder = disk::spelled(folder);
        let libraries = std::env::var_os("CLINGOPATH").unwrap_or_default();
        let libraries = std::env::split_paths(&libraries).filter(|path| !path.as_os_str().is_empty());
        let undriven = if mode == Mode::Editor { Undriven::Incremental } else { Undriven::BaseOnly };
        Self {
            mode,
            compact_from: if mode == Mode::Batch { 256 << 10 } else { 4 << 20 },
            libraries: libraries.map(|path| folder.join(path)).collect(),
            folder,
            editor_folders: Vec::new(),
            defaults: Settings { undriven, ..Settings::default() },
            overrides: Value::Null,
            files: FxHashMap::default(),
            ids: FxHashMap::default(),
            projects: FxHashMap::default(),
            refused: FxHashMap::default(),
            lookups: Lookups::default(),
            next_id: 0,
            revision: 0,
        }
    }

    pub fn file(&self, id: FileId) -> &Arc<File> {
        &self.files[&id]
    }

    /// Reads a file that the user named: `-` is standard input, and a pipe will do.
    pub fn load(&mut self, given: &Path) -> Result<FileId, FileError> {
        let path = self.folder.join(given);
        let limit = self.settings_in(path.parent()).limits.file_size;
        let (name, (text, encoding)) = if given == Path::new("-") {
            ("-".into(), disk::read(std::io::stdin().lock(), 0, limit)?)
        } else {
            match self.find(&path, limit) {
                Err(FileError::Special) => {
                    (given.display().to_string(), disk::read(std::fs::File::open(path)?, 0, limit)?)
                }
                Ok(id) => {
                    self.change(id, |file| file.name = given.display().to_string());
                    return Ok(id);
                }
                Err(error) => return Err(error),
            }
        };
        let mut file = File::new(self.new_id(), name, None, Origin::Stream);
        file.encoding = encoding;
        Ok(self.store(file, &text))
    }

    /// Adds text that has no path.
    pub fn add_text(&mut self, name: String, text: &str) -> FileId {
        let file = File::new(self.new_id(), name, None, Origin::Stream);
        self.store(file, text)
    }

    /// Takes an editor's buffer, which from now on wins over the disk.
    pub fn open(&mut self, address: &str, path: Option<PathBuf>, text: &str, version: i32) -> FileId {
        let path = path.map(|path| tidy(&path));
        let id = match path.as_deref().map(disk::identity) {
            // A second buffer for one file, by way of a link, has a text of its own.
            Some(identity) if self.buffer(&identity).is_none() => self.id_of(identity),
            _ => self.new_id(),
        };
        let name = path.as_deref().map_or_else(|| address.into(), |path| self.name_of(path));
        let mut file = File::new(id, name, path, Origin::Buffer { version });
        file.address = Some(address.into());
        self.store(file, text)
    }

    /// `span` must lie in the text and on character boundaries.
    pub fn edit(&mut self, id: FileId, span: Span, replacement: &str) {
        self.change(id, |file| file.edit(span, replacement));
    }

    /// Parses the whole text again.
    pub fn read_again(&mut self, id: FileId) {
        self.change(id, |file| file.set_dialect(file.dialect()));
    }

    pub fn set_version(&mut self, id: FileId, version: i32) {
        self.change(id, |file| file.origin = Origin::Buffer { version });
    }

    /// Gives up a buffer, so that the disk counts again.
    pub fn close(&mut self, id: FileId) {
        self.files.remove(&id);
        self.projects.remove(&id);
    }

    /// Forgets what the disk said, so that the next layout sees what changed there.
    pub fn rescan(&mut self) {
        self.lookups = Lookups::default();
    }

    /// Frees the files that are neither open nor `in_use`.
    pub fn retain(&mut self, in_use: impl Fn(FileId) -> bool) {
        self.files.retain(|&id, file| file.version().is_some() || in_use(id) || self.projects.contains_key(&id));
        self.ids.retain(|_, id| self.files.contains_key(id));
        self.projects.retain(|id, _| self.files.contains_key(id));
    }

    fn change<T>(&mut self, id: FileId, change: impl FnOnce(&mut File) -> T) -> T {
        self.revision += 1;
        let file = Arc::make_mut(self.files.get_mut(&id).expect("the file is in the workspace"));
        file.revision = self.revision;
        change(file)
    }

    fn new_id(&mut self) -> FileId {
        self.next_id += 1;
        FileId(self.next_id - 1)
    }

    fn id_of(&mut self, identity: PathBuf) -> FileId {
        let id = self.ids.get(&identity).copied().unwrap_or_else(|| self.new_id());
        self.ids.insert(identity, id);
        id
    }

    fn buffer(&self, identity: &Path) -> Option<FileId> {
        let file = self.files.get(self.ids.get(identity)?)?;
        file.version().map(|_| file.id)
    }

    fn store(&mut self, file: File, text: &str) -> FileId {
        let id = file.id;
        let compact = text.len() >= self.compact_from;
        let dialect = self.dialect_of(&file);
        self.files.insert(id, Arc::new(file));
        self.change(id, |file| file.read(text, dialect, compact));
        id
    }

    fn dialect_of(&mut self, file: &File) -> Dialect {
        if file.is_project() { Dialect::Clingo } else { self.settings_in(file.folder()).dialect }
    }

    /// A file's dialect is set where the file is, since two programs may share it.
    fn settle_dialect(&mut self, id: FileId) {
        let dialect = self.dialect_of(&Arc::clone(self.file(id)));
        if dialect != self.file(id).dialect() {
            self.change(id, |file| file.set_dialect(dialect));
        }
    }

    /// The settings for a folder, before those of any one program.
    fn settings_in(&mut self, folder: Option<&Path>) -> Settings {
        let mut settings = self.defaults.clone();
        let folder = folder.unwrap_or(&self.folder).to_owned();
        if let Ok(Some((_, project))) = self.project(&folder) {
            settings.apply(&project.settings);
        }
        settings.apply(&self.overrides);
        settings
    }

    /// The nearest `pstable.toml` in `folder` or above it.
    #[expect(clippy::type_complexity)]
    fn project(&mut self, folder: &Path) -> Result<Option<(FileId, Arc<Project>)>, (PathBuf, FileError)> {
        for path in folder.ancestors().map(|folder| folder.join(PROJECT_FILE)) {
            let file = match self.find(&path, 1 << 20) {
                Ok(id) => &self.files[&id],
                Err(FileError::Missing) => continue,
                Err(error) => return Err((path, error)),
            };
            if self.projects.get(&file.id).is_none_or(|(revision, _)| *revision != file.revision) {
                self.projects.insert(file.id, (file.revision, Arc::new(Project::parse(file))));
            }
            return Ok(Some((file.id, Arc::clone(&self.projects[&file.id].1))));
        }
        Ok(None)
    }

    /// The names of the programs in the `pstable.toml` of the working directory.
    pub fn program_names(&mut self) -> Vec<String> {
        let project = self.project(&self.folder.clone()).ok().flatten();
        project.iter().flat_map(|(_, project)| &project.programs).map(|program| program.name.clone()).collect()
    }

    fn identity(&mut self, path: &Path) -> PathBuf {
        self.lookups.identities.entry(path.into()).or_insert_with(|| disk::identity(path)).clone()
    }

    fn stamp(&mut self, path: &Path) -> Result<Stamp, FileError> {
        self.lookups.stamps.entry(path.into()).or_insert_with(|| Stamp::of(path)).clone()
    }

    /// The open buffer or else the regular file at an absolute path, of at most `limit` bytes.
    fn find(&mut self, path: &Path, limit: u64) -> Result<FileId, FileError> {
        let identity = self.identity(path);
        if let Some(id) = self.buffer(&identity) {
            return Ok(id);
        }
        let stamp = self.stamp(path)?;
        if stamp.length() > limit {
            return Err(FileError::TooLarge(limit));
        }
        let known = self.ids.get(&identity).and_then(|id| self.files.get(id));
        if let Some(file) = known.filter(|file| matches!(file.origin, Origin::Disk(old) if old == stamp)) {
            return Ok(file.id);
        }
        if let Some((_, error)) = self.refused.get(&identity).filter(|(old, _)| *old == stamp) {
            return Err(error.clone());
        }
        let (text, encoding) = disk::read(std::fs::File::open(path)?, stamp.length(), limit)
            .inspect_err(|error| _ = self.refused.insert(identity.clone(), (stamp, error.clone())))?;
        let path = tidy(path);
        let mut file = File::new(self.id_of(identity), self.name_of(&path), Some(path), Origin::Disk(stamp));
        file.encoding = encoding;
        Ok(self.store(file, &text))
    }

    /// The path from the editor's folder or the working directory, with `/` between its parts, if it lies below that.
    pub fn name_of(&self, path: &Path) -> String {
        match path.strip_prefix(self.editor_folder(path).unwrap_or(&self.folder)) {
            Ok(below) => below.display().to_string().replace(std::path::MAIN_SEPARATOR, "/"),
            Err(_) => path.display().to_string(),
        }
    }

    /// As [`matching_files`], which is asked only once between two rescans.
    fn expand(&mut self, folder: &Path, pattern: &str) -> Arc<[PathBuf]> {
        let known = self.lookups.globs.entry(folder.join(pattern));
        Arc::clone(known.or_insert_with(|| matching_files(folder, pattern).into()))
    }

    /// The innermost of the editor's folders that holds `path`.
    fn editor_folder(&self, path: &Path) -> Option<&Path> {
        let holding = self.editor_folders.iter().filter(|folder| path.starts_with(folder));
        holding.max_by_key(|folder| folder.components().count()).map(PathBuf::as_path)
    }

    /// Where clingo is likely to be run from for the file at `path`. Of several folders, none is likelier than another
    /// for a file outside them all.
    fn working_folder(&self, path: &Path) -> Option<&Path> {
        self.editor_folder(path).or((self.editor_folders.len() <= 1).then_some(&self.folder))
    }

    /// What a guess at the program of a document starts from. `layout` is the one that it declares.
    pub fn setting(&mut self, id: FileId, layout: &Layout) -> Option<Setting> {
        let document = self.file(id).path.clone()?;
        let folder = document.parent()?;
        // Many projects keep `encodings/` beside `instances/`. What lies above the working directory is another's.
        // An editor that was started from the desktop works in the root or the home directory, which are no project.
        let is_project = self.folder.parent().is_some() && std::env::home_dir().as_ref() != Some(&self.folder);
        let near = folder.parent().filter(|parent| is_project && parent.starts_with(&self.folder)).unwrap_or(folder);
        let scope = match self.editor_folder(&document) {
            Some(folder) => Scope::whole(folder.into()),
            None => Scope { folder: near.into(), depth: 3 },
        };
        let project_folder = layout.project.and_then(|project| self.file(project).folder()).map(Path::to_owned);
        let working = self.working_folder(&document).map(Path::to_owned);
        let search_path = project_folder.iter().chain(&working).chain(&self.libraries).cloned().collect();
        let mut named = Vec::new();
        if let (Ok(Some((_, project))), Some(base)) = (self.project(folder), &project_folder) {
            for program in &project.programs {
                let paths = program.files.iter().flat_map(|(pattern, _)| self.expand(base, pattern).to_vec());
                named.push((program.name.clone(), paths.map(|path| tidy(&path)).collect()));
            }
        }
        let constants = layout.settings.constants.iter().map(|&(name, _)| name).collect();
        let runs_scripts = layout.settings.outside.scripts == Scripts::Allowed;
        Some(Setting { document, scope, search_path, constants, named, runs_scripts })
    }
}

/// `path` without `.` and `..`, unless a link makes that another file.
fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        if component != Component::ParentDir || !tidied.pop() {
            tidied.push(component);
        }
    }
    let is_same = tidied == path || disk::identity(&tidied) == disk::identity(path);
    if is_same { disk::spelled(tidied) } else { disk::identity(path) }
}
