//! `pstable check`

use std::io::{BufWriter, IsTerminal, Write};
use std::time::Duration;

use serde_json::json;

use super::common::{self, Format, Input, Progress, SemanticsOption};
use super::output::{escaped, print_back, stderr};
use super::outside::SolverOptions;
use super::{Failure, Outcome, Status};
use crate::diagnostic::{Diagnostic, Severity, apply_edits};
use crate::ide;
use crate::span::FileId;
use crate::workspace::{Mode, Snapshot, Workspace, parse_time_limit};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    semantics: SemanticsOption,
    /// Apply the fixes that are safe under both semantics, in place; for `-`, print the fixed program
    #[arg(long)]
    fix: bool,
    /// How long grounding and solving may take, or 0 for no limit [default: 3, and 1 for each megabyte]
    #[arg(long, value_name = "SECONDS", value_parser = parse_time_limit)]
    time_limit: Option<Duration>,
    /// How to print the diagnostics
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(args: Args) -> Outcome {
    let mut workspace = args.input.options.workspace(Mode::Check)?;
    workspace.defaults.limits = ide::default_limits();
    workspace.overrides["semantics"] = json!(args.semantics.semantics);
    args.solver.set_in(&mut workspace.overrides);
    workspace.overrides["timeLimit"] = json!(args.time_limit.map(|limit| limit.as_secs_f64()));
    let mut roots = args.input.roots(&mut workspace)?;
    let printed_program = args.fix && fix(&mut workspace, &mut roots, &args.input)?;
    let snapshot = snapshot(&mut workspace, &roots, &args.input);
    let progress = Progress::start("checking");
    let (diagnostics, analysis) = ide::check(&snapshot, |what| progress.set_message(|| what.into()));
    drop(progress);
    let status = if diagnostics.iter().any(|found| found.severity <= Severity::Warning) {
        Status::Negative
    } else if analysis.is_cut_short && (analysis.listed().is_none() || args.time_limit.is_some()) {
        // A search that is hard is no fault of the program, so by default only unfinished grounding counts.
        Status::Limit
    } else {
        Status::Answered
    };
    let printed = match printed_program {
        true => print(std::io::stderr().lock(), &snapshot, &diagnostics, args.format),
        false => print(std::io::stdout().lock(), &snapshot, &diagnostics, args.format),
    };
    if analysis.inputs.are_needed {
        let names: Vec<_> = analysis.inputs.missing.iter().map(|input| format!("`{input}`")).collect();
        let _ = writeln!(stderr(), "the program needs input: nothing gives {}", names.join(", "));
    }
    match printed {
        // `pstable check | head` must not hide the verdict.
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(status),
    }
}

fn snapshot(workspace: &mut Workspace, roots: &[FileId], input: &Input) -> Snapshot {
    let layout = workspace.layout(roots, input.companions());
    workspace.snapshot(layout)
}

/// Fixes the files that were named, and reads them again. Says whether it printed a program.
fn fix(workspace: &mut Workspace, roots: &mut [FileId], input: &Input) -> Result<bool, Failure> {
    let snapshot = snapshot(workspace, roots, input);
    let listed = snapshot.layout.links.iter().filter(|link| input.program.is_some() && !link.is_include);
    let writable: Vec<_> = roots.iter().copied().chain(listed.map(|link| link.to)).collect();
    let fixed = ide::fix_all(&snapshot, &writable);
    let mut printed = false;
    for file in snapshot.files().filter(|file| fixed.edits.contains_key(&file.id) || !file.is_on_disk()) {
        let text = apply_edits(&file.text(), fixed.edits.get(&file.id).map_or(&[], Vec::as_slice));
        if file.is_on_disk() {
            common::write_back(file, &text)?;
        } else {
            print_back(file, &text)?;
            printed = true;
            let id = workspace.add_text(file.name.clone(), &text);
            roots.iter_mut().filter(|root| **root == file.id).for_each(|root| *root = id);
        }
    }
    workspace.rescan();
    for (root, path) in roots.iter_mut().zip(&input.files).filter(|(root, _)| fixed.edits.contains_key(root)) {
        *root = common::read(workspace, path)?;
    }
    if fixed.count > 0 {
        let _ = writeln!(stderr(), "applied {}", counted(fixed.count, "fix", "fixes"));
    }
    Ok(printed)
}

fn print(
    output: impl Write + IsTerminal,
    snapshot: &Snapshot,
    diagnostics: &[Diagnostic],
    format: Format,
) -> std::io::Result<()> {
    let is_terminal = output.is_terminal();
    let mut output = BufWriter::new(output);
    if format == Format::Json {
        write!(output, "[")?;
        for (index, found) in diagnostics.iter().enumerate() {
            let entry = json!({
                "file": snapshot.file(found.at.file).name,
                "code": found.code.name(),
                "severity": format!("{:?}", found.severity).to_lowercase(),
                "message": found.message,
                "range": common::json_range(snapshot, found.at),
            });
            let entry = entry.to_string();
            let entry = if is_terminal { escaped(&entry) } else { entry.as_str().into() };
            write!(output, "{}\n  {entry}", if index == 0 { "" } else { "," })?;
        }
        writeln!(output, "{}]", if diagnostics.is_empty() { "" } else { "\n" })?;
        return output.flush();
    }
    for found in diagnostics {
        writeln!(output, "{}\n", common::render(snapshot, found, is_terminal))?;
    }
    let kinds = [
        (Severity::Error, "error", "errors"),
        (Severity::Warning, "warning", "warnings"),
        (Severity::Info, "note", "notes"),
        (Severity::Hint, "hint", "hints"),
    ];
    let count = |(severity, one, many)| {
        let count = diagnostics.iter().filter(|found| found.severity == severity).count();
        (count > 0).then(|| counted(count, one, many))
    };
    let counts: Vec<_> = kinds.into_iter().filter_map(count).collect();
    output.flush()?;
    writeln!(stderr(), "{}", if counts.is_empty() { "no problems found".into() } else { counts.join(", ") })
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
