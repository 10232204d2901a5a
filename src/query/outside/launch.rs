//! The commands that may start a solver, and the surroundings that keep a project's code out of them.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::need::{Control, Plan};
use super::solver::{Known, Solver};

/// Python's installer and conda give Windows no `python3`, and the one that it comes with only points to its store.
const PYTHONS: [&str; 2] = if cfg!(windows) { ["python", "python3"] } else { ["python3", "python"] };

/// What may follow the name of a command.
const ENDINGS: &[&str] = if cfg!(windows) { &[".exe", ".com", ".bat", ".cmd", ""] } else { &[""] };

/// The folders that a program comes from.
#[derive(Clone, Debug, Default)]
pub struct Folders {
    /// Where a script runs.
    pub working: Option<PathBuf>,
    /// Those of the program's files and of its project.
    pub project: Vec<PathBuf>,
}

pub struct Launch {
    pub command: Command,
    /// The module, if `python3` is asked for one that it may lack.
    pub module: Option<&'static str>,
}

/// The ways to start the solver, to be tried in order. `scratch` is an empty folder.
pub fn launches(plan: &Plan, folders: &Folders, scratch: &Path) -> Vec<Launch> {
    let mut launches = Vec::new();
    match &plan.solver {
        Solver::Command(words) => {
            launches.extend(executable(&words[0]).map(|path| launch(path, &words[1..], None)));
        }
        Solver::Known(known) => {
            launches.extend(executable(known.name()).map(|path| launch(path, &[], None)));
            let python = PYTHONS.into_iter().find_map(executable).filter(|_| suits_module(plan));
            launches.extend(python.map(|path| module_launch(path, *known, plan)));
        }
    }
    for Launch { command, .. } in &mut launches {
        if plan.has_reals && plan.solver == Solver::Known(Known::ClingoDl) {
            command.arg("--rdl");
        }
        command.env("PYTHONIOENCODING", "utf-8");
        if plan.has_script {
            command.current_dir(folders.working.as_deref().unwrap_or(scratch));
        } else {
            isolate(command, folders, scratch);
        }
    }
    launches
}

/// Why none of the [`launches`] found the solver.
pub fn absence(plan: &Plan) -> String {
    match &plan.solver {
        Solver::Command(words) if is_path(&words[0]) && expanded(&words[0]).is_relative() => {
            format!("the solver `{}` needs an absolute path, since any project could hold such a file", words[0])
        }
        Solver::Command(words) if is_path(&words[0]) => format!("the solver `{}` is no executable file", words[0]),
        Solver::Command(words) => format!("the solver `{}` is not on PATH", words[0]),
        Solver::Known(known) => {
            let lack = if suits_module(plan) {
                "is neither on PATH nor a module of `python3`"
            } else {
                "is not on PATH (the Python module has no incremental mode and calls no `main`)"
            };
            format!("it needs {}, which {lack}; `{}` installs it", known.name(), known.installation())
        }
    }
}

/// `python3 -m clingo` grounds `base` and solves once, whatever the program says.
fn suits_module(plan: &Plan) -> bool {
    matches!(plan.control, Control::Once | Control::Temporal)
}

fn launch(path: PathBuf, arguments: &[String], module: Option<&'static str>) -> Launch {
    let mut command = Command::new(path);
    command.args(arguments);
    Launch { command, module }
}

fn module_launch(python: PathBuf, known: Known, plan: &Plan) -> Launch {
    let module = known.python_module();
    let mut launch = launch(python, &["-m".into(), module.into()], Some(module));
    if plan.has_script && matches!(known, Known::Clingo | Known::ClingoDl | Known::Clingcon) {
        launch.command.arg("--enable-python");
    }
    launch
}

/// Python imports from its working folder and from `PYTHONPATH`, and version managers read files in the former.
fn isolate(command: &mut Command, folders: &Folders, scratch: &Path) {
    command.current_dir(scratch).env("PWD", scratch);
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let project: Vec<_> = folders.project.iter().map(|folder| real(folder)).collect();
    let overlaps = |entry: &Path| project.iter().any(|it| entry.starts_with(it) || it.starts_with(entry));
    let kept = absolute_entries("PYTHONPATH").into_iter().filter(|entry| !overlaps(&real(entry)));
    match env::join_paths(kept).ok().filter(|joined| !joined.is_empty()) {
        Some(joined) => command.env("PYTHONPATH", joined),
        None => command.env_remove("PYTHONPATH"),
    };
    if let Ok(path) = env::join_paths(absolute_entries("PATH")) {
        command.env("PATH", path);
    }
}

/// An empty or relative entry of a search path stands for a folder of whatever project is open.
fn absolute_entries(variable: &str) -> Vec<PathBuf> {
    env::split_paths(&env::var_os(variable).unwrap_or_default()).filter(|entry| entry.is_absolute()).collect()
}

fn is_path(word: &str) -> bool {
    word.contains(std::path::is_separator)
}

fn expanded(word: &str) -> PathBuf {
    let below_home = word.strip_prefix('~').and_then(|rest| rest.strip_prefix(std::path::is_separator));
    below_home.zip(env::home_dir()).map_or_else(|| word.into(), |(rest, home)| home.join(rest))
}

fn executable(word: &str) -> Option<PathBuf> {
    let paths = if is_path(word) {
        vec![expanded(word)]
    } else {
        absolute_entries("PATH").into_iter().map(|folder| folder.join(word)).collect()
    };
    let with_ending = |path: PathBuf| {
        ENDINGS.iter().map(move |ending| PathBuf::from(OsString::from_iter([path.as_os_str(), ending.as_ref()])))
    };
    paths.into_iter().filter(|path| path.is_absolute()).flat_map(with_ending).find(|path| is_executable(path))
}

#[cfg(unix)]
fn is_executable(path: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;

    path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
}

/// A file without such an ending is often a script for another shell, beside the one for Windows.
#[cfg(windows)]
fn is_executable(path: &Path) -> bool {
    let ending = format!(".{}", path.extension().unwrap_or_default().to_ascii_lowercase().display());
    ENDINGS.contains(&&*ending) && path.is_file()
}
