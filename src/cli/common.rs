//! What the commands share: reading programs, and printing diagnostics and progress.

mod diff;
mod progress;
mod report;

use std::borrow::Borrow;
use std::io::Write;
use std::path::{Path, PathBuf};

pub use diff::print_diff;
pub use progress::Progress;
pub use report::{json_range, render, report};
use serde_json::{Map, Value, json};

use super::output::stderr;
use super::{Failure, Status};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::ground::{self, GroundError, GroundProgram};
use crate::lint::{self, Audience};
use crate::program::{Program, parse_part};
use crate::query::Grounding;
use crate::semantics::Semantics;
use crate::solve::ModelKind;
use crate::span::FileId;
use crate::workspace::{
    Companions, Dialect, File, FileError, Mode, Snapshot, Workspace, parse_constant, parse_size, program_files,
};

/// The files of one program, and how to read them.
#[derive(clap::Args)]
#[group(skip)]
pub struct Input {
    /// The files that together form the program, or `-` for standard input
    #[arg(value_name = "FILES", required_unless_present = "program")]
    pub files: Vec<PathBuf>,
    /// Read the program of this name in pstable.toml
    #[arg(long, value_name = "NAME")]
    pub program: Option<String>,
    /// Leave out the files that `%@ with` or pstable.toml add to a lone file
    #[arg(long, conflicts_with = "program")]
    pub alone: bool,
    #[command(flatten)]
    pub options: ReadOptions,
}

/// The settings that the command line gives, which win over `pstable.toml`.
#[derive(clap::Args, Default)]
#[group(skip)]
pub struct ReadOptions {
    /// Set a constant, which wins over `#const`
    #[arg(short = 'c', long = "const", value_name = "NAME=TERM", value_parser = constant)]
    constants: Vec<(String, String)>,
    /// Ground this `#program` part beside `base`, as in `step(1..3)`; it takes the place of the `%@ part` lines
    #[arg(long = "part", value_name = "PART", value_parser = part)]
    parts: Vec<String>,
    /// The language of the files [default: auto]
    #[arg(long, value_enum)]
    dialect: Option<Dialect>,
    /// Bytes in one file
    #[arg(long, value_name = "N", value_parser = parse_size, help_heading = "Limits")]
    max_file_size: Option<u64>,
    /// Files in one chain of `#include`
    #[arg(long, value_name = "N", value_parser = parse_size, help_heading = "Limits")]
    max_include_depth: Option<u64>,
    /// Ground rules, derived facts and aggregate elements
    #[arg(long, value_name = "N", value_parser = parse_size, help_heading = "Limits")]
    max_ground_size: Option<u64>,
    /// Subterms in one ground term
    #[arg(long, value_name = "N", value_parser = parse_size, help_heading = "Limits")]
    max_term_size: Option<u64>,
    /// Bytes that the ground program may take
    #[arg(long, value_name = "N", value_parser = parse_size, help_heading = "Limits")]
    max_memory: Option<u64>,
    /// Candidates that the grounder may try in a row without making an instance
    #[arg(long, value_name = "N", value_parser = parse_size, help_heading = "Limits")]
    max_fruitless_steps: Option<u64>,
    /// The codes that are turned off.
    #[arg(skip)]
    pub silenced: Vec<Code>,
}

#[derive(clap::Args)]
#[group(skip)]
pub struct SemanticsOption {
    /// Which models count [default: pstable, or as in pstable.toml]
    #[arg(long, value_enum)]
    pub semantics: Option<Semantics>,
}

impl SemanticsOption {
    pub fn of(&self, snapshot: &Snapshot) -> Semantics {
        self.semantics.unwrap_or(snapshot.settings().semantics)
    }
}

/// The value of `--format`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

fn part(text: &str) -> Result<String, String> {
    parse_part(text).map(|_| text.into())
}

fn constant(text: &str) -> Result<(String, String), String> {
    let (name, _) = parse_constant(text)?;
    Ok((name.to_string(), text.split_once('=').unwrap_or_default().1.into()))
}

impl Input {
    /// Reads the program, and refuses one with a missing file or a bad setting. Syntax errors are left to the
    /// grounder, or to [`refuse_syntax_errors`].
    pub fn load(&self) -> Result<Snapshot, Failure> {
        let mut workspace = self.options.workspace(Mode::Batch)?;
        let roots = self.roots(&mut workspace)?;
        accept(&mut workspace, &roots, self.companions())
    }

    /// Reads the files that were named.
    pub fn roots(&self, workspace: &mut Workspace) -> Result<Vec<FileId>, Failure> {
        if let Some(name) = &self.program {
            let names = workspace.program_names();
            if !names.contains(name) {
                let known = if names.is_empty() { "none".into() } else { names.join(", ") };
                return Err(Failure::Input(format!("pstable.toml names no program `{name}`; it names {known}")));
            }
        }
        self.files.iter().map(|path| read(workspace, path)).collect()
    }

    pub fn companions(&self) -> Companions<'_> {
        match &self.program {
            Some(name) => Companions::Named(name),
            None if self.alone => Companions::None,
            None => Companions::Configured,
        }
    }
}

impl ReadOptions {
    /// Reads one file and what it includes, as [`Input::load`] does, and nothing that `%@ with` names.
    pub fn load_alone(&self, path: &Path) -> Result<Snapshot, Failure> {
        let mut workspace = self.workspace(Mode::Batch)?;
        let root = read(&mut workspace, path)?;
        accept(&mut workspace, &[root], Companions::None)
    }

    /// Reads one file, and not what it includes.
    pub fn load_file(&self, path: &Path) -> Result<Snapshot, Failure> {
        let mut workspace = self.workspace(Mode::Check)?;
        let root = read(&mut workspace, path)?;
        let layout = workspace.layout_of_file(root);
        Ok(workspace.snapshot(layout))
    }

    pub fn workspace(&self, mode: Mode) -> Result<Workspace, Failure> {
        let folder = std::env::current_dir()
            .map_err(|error| Failure::Input(format!("cannot read the working directory: {error}")))?;
        let mut workspace = Workspace::new(mode, folder);
        let mut constants = Map::new();
        for (name, value) in &self.constants {
            if constants.insert(name.clone(), value.as_str().into()).is_some_and(|old| old != value.as_str()) {
                return Err(Failure::Input(format!("`-c` gives the constant `{name}` two values")));
            }
        }
        let dialect = self.dialect.as_ref().and_then(clap::ValueEnum::to_possible_value);
        workspace.overrides = json!({
            "constants": Value::Object(constants),
            "parts": Some(&self.parts).filter(|parts| !parts.is_empty()),
            "levels": Map::from_iter(self.silenced.iter().map(|code| (code.name().into(), "off".into()))),
            "dialect": dialect.as_ref().map(|dialect| dialect.get_name()),
            "limits": {
                "fileSize": self.max_file_size,
                "includeDepth": self.max_include_depth,
                "groundSize": self.max_ground_size,
                "termSize": self.max_term_size,
                "memory": self.max_memory,
                "fruitlessSteps": self.max_fruitless_steps,
            },
        });
        match workspace.defaults.clone().apply(&workspace.overrides).pop() {
            Some(problem) => Err(Failure::Input(problem.message)),
            None => Ok(workspace),
        }
    }
}

/// The paths, with each folder replaced by the program files below it that are neither hidden nor in `.gitignore`.
pub fn expand_folders(paths: &[PathBuf]) -> Vec<PathBuf> {
    let expand = |path: &PathBuf| {
        if !path.is_dir() {
            return vec![path.clone()];
        }
        let files = program_files(path);
        if files.is_empty() {
            let _ = writeln!(stderr(), "warning: `{}` holds no program files", path.display());
        }
        files.iter().map(|file| file.strip_prefix(".").unwrap_or(file).into()).collect()
    };
    paths.iter().flat_map(expand).collect()
}

pub fn read(workspace: &mut Workspace, path: &Path) -> Result<FileId, Failure> {
    workspace.load(path).map_err(|error| {
        let message = format!("cannot read `{}`: {error}", path.display());
        if matches!(error, FileError::TooLarge(_)) { Failure::Limit(message) } else { Failure::Input(message) }
    })
}

fn accept(workspace: &mut Workspace, roots: &[FileId], companions: Companions) -> Result<Snapshot, Failure> {
    let layout = workspace.layout(roots, companions);
    let snapshot = workspace.snapshot(layout);
    let diagnostics = snapshot.load_diagnostics();
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(refuse(&snapshot, &diagnostics));
    }
    report(&snapshot, &diagnostics);
    Ok(snapshot)
}

/// Prints why the program cannot be used, and gives the failure with the exit status for that.
pub fn refuse(snapshot: &Snapshot, diagnostics: &[Diagnostic]) -> Failure {
    report(snapshot, diagnostics);
    let is_limit = |diagnostic: &Diagnostic| diagnostic.code == Code::Limit;
    let only_limits = diagnostics.iter().any(is_limit) && diagnostics.iter().filter(|d| d.is_error()).all(is_limit);
    Failure::Reported(if only_limits { Status::Limit } else { Status::BadInput })
}

/// For commands that do not ground.
pub fn refuse_syntax_errors(snapshot: &Snapshot) -> Result<(), Failure> {
    let mut errors = Vec::new();
    for source in &snapshot.program().sources {
        let own = source.statement.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        errors.extend(own.map(|error| error.clone().placed(source.file, source.offset)));
    }
    if errors.is_empty() { Ok(()) } else { Err(refuse(snapshot, &errors)) }
}

/// Grounds within the configured limits, which replace those in `options`. Shows progress, and prints the
/// remarks on the program and the grounder's notes, or why it refused.
pub fn ground(snapshot: &Snapshot, options: ground::Options, cancel: &Cancel) -> Result<GroundProgram, Failure> {
    let options = ground::Options { limits: snapshot.settings().limits, ..options };
    reporting(snapshot, cancel, || ground::ground(snapshot.program(), &options, cancel))
}

/// As [`ground`], for a command that goes on to search for models of the given kind.
pub fn ground_to_solve(snapshot: &Snapshot, kind: ModelKind, cancel: &Cancel) -> Result<Grounding, Failure> {
    let ground = ground_to_explain(snapshot, kind, cancel)?;
    match ground.reached.as_ref().filter(|reached| reached.is_cut_short) {
        Some(reached) => Err(Failure::Limit(format!("a limit stopped incremental mode after step {}", reached.step))),
        None => Ok(ground),
    }
}

/// As [`ground_to_solve`], but if a limit stops incremental mode, it gives the last step that was solved.
pub fn ground_to_explain(snapshot: &Snapshot, kind: ModelKind, cancel: &Cancel) -> Result<Grounding, Failure> {
    reporting(snapshot, cancel, || Grounding::new(snapshot.program(), kind, snapshot.settings().limits, cancel))
}

fn reporting<G: Borrow<GroundProgram>>(
    snapshot: &Snapshot,
    cancel: &Cancel,
    ground: impl FnOnce() -> Result<G, GroundError>,
) -> Result<G, Failure> {
    let progress = Progress::start("grounding");
    let remarks = start_remarks(snapshot.program(), cancel);
    let result = ground();
    drop(progress);
    let ground = result.map_err(|error| ground_failure(snapshot, error))?;
    report_notes(snapshot, [&remarks()[..], &ground.borrow().notes].concat());
    Ok(ground)
}

/// Prints the remarks on the program, and the grounder's `notes`.
pub fn report_remarks(snapshot: &Snapshot, notes: &[Diagnostic], cancel: &Cancel) {
    let remarks = start_remarks(snapshot.program(), cancel)();
    report_notes(snapshot, [&remarks, notes].concat());
}

/// Prints those of the `notes` that the levels and the `%@ allow` lines leave.
pub fn report_notes(snapshot: &Snapshot, mut notes: Vec<Diagnostic>) {
    snapshot.settings().levels.apply(snapshot.program(), &mut notes);
    report(snapshot, &notes);
}

/// The remarks on a program of more statements than this are made on another thread while it is grounded.
const FEW_STATEMENTS: usize = 1000;

/// The result waits for the remarks. They are advice, so a time limit that stops them is left for the work that
/// follows to report.
fn start_remarks<'a>(program: &'a Program, cancel: &'a Cancel) -> impl FnOnce() -> Vec<Diagnostic> + 'a {
    let find = |program: &Program, cancel: &Cancel| lint::remarks(program, Audience::Run, cancel).unwrap_or_default();
    let thread = (program.sources.len() > FEW_STATEMENTS).then(|| {
        let program = program.clone();
        let cancel = cancel.clone();
        crate::threads::spawn(move || find(&program, &cancel))
    });
    move || match thread {
        Some(Ok(thread)) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        _ => find(program, cancel),
    }
}

/// Prints why grounding ended early, and gives the failure with the exit status for that.
pub fn ground_failure(snapshot: &Snapshot, error: GroundError) -> Failure {
    match error {
        GroundError::Refused(diagnostics) => refuse(snapshot, &diagnostics),
        GroundError::Stopped(source) => match snapshot.program().source(source) {
            Some(source) => {
                let message = "the time limit was reached while grounding this statement";
                refuse(snapshot, &[Diagnostic::new(Code::Limit, Severity::Error, source.location(), message)])
            }
            None => Failure::Limit("the time limit was reached while grounding".into()),
        },
    }
}

/// Replaces a file atomically, and keeps its encoding, line ends, permissions and symbolic links.
pub fn write_back(file: &File, text: &str) -> Result<(), Failure> {
    file.write_back(text).map_err(|error| Failure::Input(format!("cannot write `{}`: {error}", file.name)))
}
