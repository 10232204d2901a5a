//! `pstable check`

mod findings;

use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use findings::{Findings, Format, counted};
use serde_json::json;

use super::common::{self, Input, Progress, SemanticsOption};
use super::output::{print_back, stderr};
use super::outside::SolverOptions;
use super::{Failure, Outcome, Status};
use crate::diagnostic::{Severity, apply_edits};
use crate::ide;
use crate::span::FileId;
use crate::workspace::{Mode, Snapshot, Workspace, parse_time_limit};

#[derive(clap::Args)]
#[command(mut_arg("files", |arg| arg.help("The files that together form a program, folders of programs, or `-`")))]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    semantics: SemanticsOption,
    /// Check each file as a program of its own, as the files of a folder are
    #[arg(long, conflicts_with = "program")]
    each: bool,
    /// Apply the fixes that are safe under both semantics, in place; for `-`, print the fixed program
    #[arg(long)]
    fix: bool,
    /// Change nothing: print only what `--fix` would change, and exit with 1 if anything would
    #[arg(long, conflicts_with = "format")]
    diff: bool,
    /// How long grounding and solving may take, or 0 for no limit [default: 3, and 1 for each megabyte]
    #[arg(long, value_name = "SECONDS", value_parser = parse_time_limit)]
    time_limit: Option<Duration>,
    /// How to print the diagnostics
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    solver: SolverOptions,
}

struct Checker<'a> {
    args: &'a Args,
    workspace: Workspace,
    findings: Findings,
    /// The files whose fixes have been shown.
    shown: BTreeSet<FileId>,
    is_of_many: bool,
}

pub fn run(args: Args) -> Outcome {
    let mut workspace = args.input.options.workspace(Mode::Check)?;
    workspace.defaults.limits = ide::default_limits();
    workspace.overrides["semantics"] = json!(args.semantics.semantics);
    args.solver.set_in(&mut workspace.overrides);
    workspace.overrides["timeLimit"] = json!(args.time_limit.map(|limit| limit.as_secs_f64()));
    let is_of_many = args.input.program.is_none() && (args.each || args.input.files.iter().any(|path| path.is_dir()));
    let findings = Findings::new(args.format);
    let mut checker = Checker { args: &args, workspace, findings, shown: BTreeSet::new(), is_of_many };
    let status = if is_of_many {
        checker.check_each(common::expand_folders(&args.input.files))?
    } else {
        let mut roots = args.input.roots(&mut checker.workspace)?;
        let mended = checker.mend(&mut roots, &args.input.files)?;
        if args.diff { mended } else { checker.check(&roots) }
    };
    match if args.diff { Ok(()) } else { checker.findings.finish() } {
        // `pstable check | head` must not hide the verdict.
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(status),
    }
}

impl Checker<'_> {
    fn snapshot(&mut self, roots: &[FileId]) -> Snapshot {
        let layout = self.workspace.layout(roots, self.args.input.companions());
        self.workspace.snapshot(layout)
    }

    /// A file that another includes is checked as a part of that one. Bad input counts before a finding, and a finding
    /// before a limit.
    fn check_each(&mut self, paths: Vec<PathBuf>) -> Outcome {
        let mut statuses = Vec::new();
        let mut roots = Vec::new();
        for path in paths {
            let mended = common::read(&mut self.workspace, &path).and_then(|root| {
                let mut root = [root];
                let status = self.mend(&mut root, &[path]);
                roots.extend(root.into_iter().filter(|_| !self.args.diff));
                status
            });
            // One file that cannot be read or written is no reason to skip the rest.
            statuses.push(match mended {
                Err(Failure::Output(error)) => return Err(error.into()),
                outcome => super::status(outcome),
            });
        }
        let layouts: Vec<_> =
            roots.iter().map(|&root| self.workspace.layout(&[root], self.args.input.companions())).collect();
        let includes: Vec<_> =
            roots.iter().zip(&layouts).map(|(&root, layout)| (root, layout.included_by(&[root]))).collect();
        let mut checked = Vec::new();
        for (layout, (root, own)) in layouts.into_iter().zip(&includes) {
            let is_part = includes.iter().any(|(other, files)| files.contains(root) && !own.contains(other));
            // An encoding and its instance may each lead to the same program.
            let identity = (BTreeSet::from_iter(layout.files), layout.settings);
            if !is_part && !checked.contains(&identity) {
                checked.push(identity);
                statuses.push(self.check(&[*root]));
            }
        }
        let worst = [Status::BadInput, Status::Negative, Status::Limit].into_iter().find(|it| statuses.contains(it));
        Ok(worst.unwrap_or(Status::Answered))
    }

    fn check(&mut self, roots: &[FileId]) -> Status {
        let snapshot = self.snapshot(roots);
        let progress = Progress::start("checking");
        let name = roots.first().filter(|_| self.is_of_many).map(|&root| format!("{}: ", snapshot.file(root).name));
        let name = name.unwrap_or_default();
        let (diagnostics, analysis) = ide::check(&snapshot, |what| progress.set_message(|| format!("{name}{what}")));
        drop(progress);
        self.findings.print(&snapshot, &diagnostics);
        if analysis.inputs.are_needed && !self.is_of_many {
            let names: Vec<_> = analysis.inputs.missing.iter().map(|input| format!("`{input}`")).collect();
            self.findings.remark = Some(format!("the program needs input: nothing gives {}", names.join(", ")));
        }
        if diagnostics.iter().any(|found| found.severity <= Severity::Warning) {
            Status::Negative
        } else if analysis.is_cut_short && (analysis.listed().is_none() || self.args.time_limit.is_some()) {
            // A search that is hard is no fault of the program, so by default only unfinished grounding counts.
            Status::Limit
        } else {
            Status::Answered
        }
    }

    /// Shows or applies the fixes to the files that were named, if that is asked for. Fixed files are read again from
    /// their `paths`.
    fn mend(&mut self, roots: &mut [FileId], paths: &[PathBuf]) -> Outcome {
        if !self.args.fix && !self.args.diff {
            return Ok(Status::Answered);
        }
        let snapshot = self.snapshot(roots);
        let listed = snapshot.layout.links.iter().filter(|link| self.args.input.program.is_some() && !link.is_include);
        let writable: Vec<_> = roots.iter().copied().chain(listed.map(|link| link.to)).collect();
        let fixed = ide::fix_all(&snapshot, &writable);
        for file in snapshot.files().filter(|file| fixed.edits.contains_key(&file.id) || !file.is_on_disk()) {
            let text = apply_edits(&file.text(), fixed.edits.get(&file.id).map_or(&[], Vec::as_slice));
            if self.args.diff {
                self.shown.insert(file.id).then(|| common::print_diff(file, &text)).transpose()?;
            } else if file.is_on_disk() {
                common::write_back(file, &text)?;
            } else {
                print_back(file, &text)?;
                self.findings.is_aside = true;
                let id = self.workspace.add_text(file.name.clone(), &text);
                roots.iter_mut().filter(|root| **root == file.id).for_each(|root| *root = id);
            }
        }
        if self.args.diff {
            return Ok(if fixed.count > 0 { Status::Negative } else { Status::Answered });
        }
        self.workspace.rescan();
        for (root, path) in roots.iter_mut().zip(paths).filter(|(root, _)| fixed.edits.contains_key(root)) {
            *root = common::read(&mut self.workspace, path)?;
        }
        if fixed.count > 0 {
            let place = paths.first().filter(|_| self.is_of_many).map(|path| format!(" to {}", path.display()));
            let _ = writeln!(stderr(), "applied {}{}", counted(fixed.count, "fix", "fixes"), place.unwrap_or_default());
        }
        Ok(Status::Answered)
    }
}
