//! Follows `%@ with` lines, `pstable.toml` and `#include` from the roots to the whole program.

use super::{Basis, Companions, Layout, Link, Segment};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::program::ProgramPart;
use crate::span::{FileId, Location, Span};
use crate::syntax::Name;
use crate::syntax::ast::{Kind, Term};
use crate::workspace::arguments::{Arguments, Word, with_arguments, words};
use crate::workspace::disk::FileError;
use crate::workspace::guess::Selection;
use crate::workspace::project::{NamedProgram, Project};
use crate::workspace::settings::parse_constant;
use crate::workspace::{Mode, Workspace};

impl Workspace {
    /// Takes time in the number of directives, and asks the disk only about paths that are new since the last
    /// [`rescan`](Self::rescan).
    pub fn layout(&mut self, roots: &[FileId], companions: Companions) -> Layout {
        let folder = roots.first().and_then(|&root| self.file(root).folder()).unwrap_or(&self.folder).to_owned();
        // An editor may send `pstable.toml` itself, which then gets the diagnostics of its settings.
        let roots = if matches!(roots, [root] if self.file(*root).is_project()) { &[] } else { roots };
        let resolver = Resolver {
            workspace: self,
            folder,
            root_folder: None,
            layout: Layout::default(),
            seen: FxHashSet::default(),
        };
        resolver.run(roots, companions)
    }

    /// `None` if the selection no longer holds the document, or names a file that is gone.
    pub fn selected_layout(&mut self, document: FileId, selection: &Selection, basis: Basis) -> Option<Layout> {
        let path = self.file(document).path.clone()?;
        if matches!(selection, Selection::Files { roots, .. } if roots.iter().any(|it| self.find(it, u64::MAX).is_err()))
        {
            return None;
        }
        let layout = self.layout(&[document], Companions::Selected(selection));
        let name = Some(selection.name(&path));
        layout.files.contains(&document).then(|| Layout { name, basis, selection: Some(selection.clone()), ..layout })
    }

    /// One file without what it includes.
    pub fn layout_of_file(&mut self, id: FileId) -> Layout {
        let file = Arc::clone(self.file(id));
        let whole = Segment { file: id, statements: 0..file.tree().statements().len(), part: ProgramPart::BASE };
        let settings = self.settings_in(file.folder());
        Layout { files: vec![id], segments: vec![whole], settings, ..Layout::default() }
    }
}

struct Resolver<'a> {
    workspace: &'a mut Workspace,
    /// That of the first root.
    folder: PathBuf,
    /// That of the root that is being read.
    root_folder: Option<PathBuf>,
    layout: Layout,
    seen: FxHashSet<FileId>,
}

/// A file that is being read: the next of its statements and of its directives.
struct Cursor {
    file: FileId,
    statement: usize,
    directive: usize,
    part: ProgramPart,
}

/// What the `%@ with` lines of a file ask for.
#[derive(Default)]
struct With {
    paths: Vec<(String, Location)>,
    constants: Vec<(Name, Term)>,
    /// The same as text.
    arguments: Arguments,
}

impl Resolver<'_> {
    fn run(mut self, roots: &[FileId], companions: Companions) -> Layout {
        let project = self.workspace.project(&self.folder).unwrap_or_else(|(path, error)| {
            let at = Location { file: *roots.first()?, span: Span::default() };
            self.report(Code::Config, at, format!("cannot read `{}`: {error}", path.display()));
            None
        });
        let lone = match (roots, companions) {
            ([root], Companions::Configured | Companions::Selected(_)) => Some(*root),
            _ => None,
        };
        let mut with = lone.map(|root| self.with_lines(root)).unwrap_or_default();
        let mut settings = self.workspace.defaults.clone();
        let mut listed = Vec::new();
        if let (Companions::Selected(selection), Some(root)) = (companions, lone) {
            with.paths.clear();
            if let Selection::Files { roots, constants } = selection {
                // Any constant that the user has set wins over these.
                constants.iter().filter_map(|it| parse_constant(it).ok()).for_each(|it| settings.set_constant(it));
                let at = Location { file: root, span: Span::default() };
                listed.extend(roots.iter().map(|path| (Arc::from([path.clone()]), String::new(), at)));
            }
        }
        if let Some((id, project)) = &project {
            self.layout.project = Some(*id);
            self.layout.diagnostics.extend_from_slice(&project.diagnostics);
            settings.apply(&project.settings);
            let folder = self.workspace.file(*id).folder().unwrap_or(&self.folder).to_owned();
            if let Some(program) = self.program_of(project, &folder, lone, companions) {
                settings.apply(&program.settings);
                if with.paths.is_empty() {
                    self.layout.name = Some(program.name.clone());
                    self.layout.is_named = true;
                    let files = program.files.iter();
                    listed.extend(files.map(|(it, at)| (self.workspace.expand(&folder, it), it.clone(), *at)));
                }
            }
        }
        with.constants.into_iter().for_each(|constant| settings.set_constant(constant));
        settings.apply(&self.workspace.overrides);
        self.layout.settings = settings;
        self.layout.is_declared = self.layout.is_named || !with.paths.is_empty();
        if !with.paths.is_empty() {
            self.layout.name = Some(with.arguments.to_string());
        }
        listed.extend(with.paths.into_iter().map(|(it, at)| (self.workspace.expand(&self.folder, &it), it, at)));
        let others: Vec<_> =
            listed.iter().flat_map(|(paths, pattern, at)| self.companions(paths, pattern, *at)).collect();
        self.layout.is_joined = roots.iter().chain(&others).any(|file| Some(file) != roots.first().or(others.first()));
        // A file that the others list or include is read where they have it. All the files of one program then see it
        // in the same order, and a fragment stands in its `#program` part.
        let before = self.layout.clone();
        if let Some(root) = lone.filter(|_| !others.is_empty()) {
            others.iter().for_each(|&other| self.read(other));
            if self.seen.contains(&root) || matches!(companions, Companions::Selected(_)) {
                return self.layout;
            }
        }
        self.layout = before;
        self.seen.clear();
        roots.iter().chain(&others).for_each(|&root| self.read(root));
        self.layout
    }

    fn program_of<'p>(
        &mut self,
        project: &'p Project,
        folder: &Path,
        lone: Option<FileId>,
        companions: Companions,
    ) -> Option<&'p NamedProgram> {
        let by_name = |name: &str| project.programs.iter().find(|program| program.name == name);
        match companions {
            Companions::Named(name) => return by_name(name),
            Companions::Selected(Selection::Named(name)) => return by_name(name),
            Companions::Selected(_) | Companions::None => return None,
            Companions::Configured => {}
        }
        let path = self.workspace.file(lone?).path.clone()?;
        let identity = self.workspace.identity(&path);
        project.programs.iter().find(|program| {
            program.files.iter().any(|(pattern, _)| {
                let paths = self.workspace.expand(folder, pattern);
                paths.iter().any(|listed| self.workspace.identity(listed) == identity)
            })
        })
    }

    fn with_lines(&mut self, root: FileId) -> With {
        let file = Arc::clone(self.workspace.file(root));
        let mut with = With::default();
        for &index in file.directives() {
            let (offset, statement) = (file.tree().offset(index as usize), &file.tree().statements()[index as usize]);
            for (span, text) in statement.annotations() {
                let Some(arguments) = with_arguments(text) else { continue };
                let start = span.start as usize + statement.slice(span).trim_end().len() - arguments.len();
                let locate = |word: Span| file.locate(word.shifted(offset + start as u32));
                if arguments.is_empty() {
                    let message = "`%@ with` needs a file or a constant, as in `%@ with instance.lp -c n=5`";
                    self.report(Code::Include, file.locate(span.shifted(offset)), message.into());
                } else if self.workspace.stamp(&self.folder.join(arguments)).is_ok() {
                    // A lone path may hold spaces without quotes.
                    with.arguments.paths.push(arguments.into());
                    with.paths.push((arguments.into(), locate(Span::new(0, arguments.len()))));
                } else {
                    self.with_words(arguments, locate, &mut with);
                }
            }
        }
        with
    }

    fn with_words(&mut self, arguments: &str, locate: impl Fn(Span) -> Location, with: &mut With) {
        with.arguments.extend(Arguments::of_with_line(arguments));
        for (span, word) in words(arguments) {
            match word {
                Word::Path(path) => with.paths.push((path.into(), locate(span))),
                Word::Constant(definition) => match parse_constant(definition) {
                    Ok(constant) => with.constants.push(constant),
                    Err(message) => self.report(Code::Constant, locate(span), message),
                },
            }
        }
    }

    /// Reads the `paths` that a path or glob stands for.
    fn companions(&mut self, paths: &[PathBuf], pattern: &str, at: Location) -> Vec<FileId> {
        if paths.is_empty() {
            self.report(Code::Include, at, format!("no file matches `{pattern}`"));
        }
        let mut files = Vec::new();
        for path in paths {
            match self.workspace.find(path, self.layout.settings.limits.file_size) {
                Ok(to) => {
                    self.layout.links.push(Link { from: at, to, is_include: false });
                    files.push(to);
                }
                Err(error) => self.unreadable(at, &self.workspace.name_of(path), &error),
            }
        }
        files
    }

    fn read(&mut self, root: FileId) {
        self.root_folder = self.workspace.file(root).folder().map(Path::to_owned);
        let mut open = Vec::new();
        self.enter(root, ProgramPart::BASE, &mut open);
        while let Some(mut cursor) = open.pop() {
            let file = Arc::clone(self.workspace.file(cursor.file));
            let statements = file.tree().statements();
            let directive = file.directives().get(cursor.directive).map(|&index| index as usize);
            cursor.directive += 1;
            let Some(index) = directive else {
                self.close_segment(&mut cursor, statements.len());
                continue;
            };
            let mut included = None;
            if let Some(part) = ProgramPart::opened_by(&statements[index]) {
                self.close_segment(&mut cursor, index);
                cursor.part = part;
            } else if let Kind::Include { path, path_span, library: false } = &statements[index].kind {
                let at = file.locate(path_span.shifted(file.tree().offset(index)));
                included = self.include(file.folder(), path, at, open.len() + 1).map(|file| (file, cursor.part));
            }
            if included.is_some() {
                self.close_segment(&mut cursor, index + 1);
                // As in clingo, the included file starts in the part in force, and the base part follows it.
                cursor.part = ProgramPart::BASE;
            }
            open.push(cursor);
            included.into_iter().for_each(|(file, part)| self.enter(file, part, &mut open));
        }
    }

    fn enter(&mut self, file: FileId, part: ProgramPart, open: &mut Vec<Cursor>) {
        if self.seen.insert(file) {
            self.workspace.settle_dialect(file);
            self.layout.files.push(file);
            open.push(Cursor { file, statement: 0, directive: 0, part });
        }
    }

    fn close_segment(&mut self, cursor: &mut Cursor, end: usize) {
        let statements = std::mem::replace(&mut cursor.statement, end)..end;
        if !statements.is_empty() {
            self.layout.segments.push(Segment { file: cursor.file, statements, part: cursor.part });
        }
    }

    /// The file to read for an `#include`, unless it is missing or was read before.
    fn include(&mut self, beside: Option<&Path>, path: &str, at: Location, depth: usize) -> Option<FileId> {
        let limits = self.layout.settings.limits;
        if depth >= limits.include_depth {
            let limit = limits.include_depth;
            let how = "`limits.includeDepth`, `--max-include-depth`";
            self.report(Code::Limit, at, format!("includes nest deeper than the limit of {limit} files ({how})"));
            return None;
        }
        let mut found = Err(FileError::Missing);
        for folder in self.search_path(beside, at.file) {
            // Programs written on Windows separate folders with a backslash.
            for spelling in [path, &path.replace('\\', "/")] {
                if found == Err(FileError::Missing) {
                    found = self.workspace.find(&folder.join(spelling), limits.file_size);
                }
            }
        }
        let to = found.inspect_err(|error| self.unreadable(at, path, error)).ok()?;
        self.layout.links.push(Link { from: at, to, is_include: true });
        Some(to).filter(|to| !self.seen.contains(to))
    }

    /// clingo tries its working directory first. An editor has no one working directory, so there the including
    /// file's folder comes first, and then the folders that clingo is likely to be run from.
    fn search_path(&mut self, beside: Option<&Path>, including: FileId) -> Vec<PathBuf> {
        let mut folders: Vec<_> = beside.map(Path::to_owned).into_iter().collect();
        if let Some(path) = self.workspace.file(including).path.clone() {
            folders.extend(self.workspace.identity(&path).parent().map(Path::to_owned));
        }
        if self.workspace.mode == Mode::Editor {
            let project = self.layout.project.and_then(|project| self.workspace.file(project).folder());
            let working = self.workspace.working_folder(self.root_folder.as_deref().unwrap_or(&self.folder));
            let likely = [self.root_folder.as_deref(), Some(&*self.folder), project, working];
            folders.extend(likely.into_iter().flatten().map(Path::to_owned));
        } else {
            folders.insert(0, self.workspace.folder.clone());
        }
        folders.extend_from_slice(&self.workspace.libraries);
        folders.dedup();
        folders
    }

    fn unreadable(&mut self, at: Location, name: &str, error: &FileError) {
        let code = if matches!(error, FileError::TooLarge(_)) { Code::Limit } else { Code::Include };
        self.report(code, at, format!("cannot read `{name}`: {error}"));
    }

    fn report(&mut self, code: Code, at: Location, message: String) {
        self.layout.diagnostics.push(Diagnostic::new(code, Severity::Error, at, message));
    }
}
