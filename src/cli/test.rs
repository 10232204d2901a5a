//! `pstable test`

use std::collections::BTreeSet;
use std::io::Write;

use super::common::{self, Input, Progress, SemanticsOption};
use super::explain::{TimeLimit, undefined};
use super::output::{stderr, stdout};
use super::outside::{self, SolverOptions};
use super::{Failure, Outcome, Status};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::explain::expect::{Expectation, Verdict, expectations, judge, judge_outside, models_needed};
use crate::query::outside::Wish;
use crate::span::FileId;
use crate::syntax::ast::{Kind, Signature};
use crate::syntax::visit::Role;
use crate::workspace::{Mode, Snapshot, Workspace};

#[derive(clap::Args)]
#[command(mut_arg("files", |arg| arg.help("Programs, folders of them, or `-` for standard input")))]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    semantics: SemanticsOption,
    /// Read the files as one program, as the other commands do
    #[arg(long)]
    together: bool,
    #[command(flatten)]
    time: TimeLimit,
    #[command(flatten)]
    solver: SolverOptions,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    skipped: usize,
    /// Lines with a fault, and those whose program has one.
    invalid: usize,
    undecided: usize,
    /// For each line or program that was refused, the status for that.
    refusals: Vec<Status>,
}

pub fn run(args: Args) -> Outcome {
    let mut workspace = args.input.options.workspace(Mode::Batch)?;
    let mut roots = Vec::new();
    if args.input.program.is_some() {
        roots = args.input.roots(&mut workspace)?;
    } else {
        for path in common::expand_folders(&args.input.files) {
            let root = common::read(&mut workspace, &path)?;
            roots.extend((!roots.contains(&root)).then_some(root));
        }
    }
    let programs = match args.together || args.input.program.is_some() || roots.len() == 1 {
        true => vec![roots],
        false => programs(&mut workspace, &roots, &args.input),
    };
    let mut tally = Tally::default();
    let mut printed = Ok(());
    let mut tested: Vec<(BTreeSet<FileId>, _)> = Vec::new();
    for roots in programs {
        let snapshot = snapshot(&mut workspace, &roots, &args.input);
        // An encoding and its instance may each lead to the same program.
        let identity = (snapshot.layout.files.iter().copied().collect(), snapshot.settings().clone());
        if !tested.contains(&identity) {
            tested.push(identity);
            let report = test(&snapshot, &args, &mut tally);
            printed = printed.and_then(|()| write!(stdout(), "{report}"));
        }
    }
    match printed.and_then(|()| writeln!(stdout(), "{}", tally.summary())) {
        // `pstable test | head` must not hide the verdict.
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(tally.status()),
    }
}

fn snapshot(workspace: &mut Workspace, roots: &[FileId], input: &Input) -> Snapshot {
    let layout = workspace.layout(roots, input.companions());
    workspace.snapshot(layout)
}

/// What a file amounts to with its includes and companions.
struct Survey {
    files: BTreeSet<FileId>,
    lacks_input: bool,
    /// It is complete with the files that `%@ with` or `pstable.toml` joins to it, which another instance replaces.
    names_instance: bool,
    /// It has nothing but facts, so it is an instance or a list of tests.
    is_data: bool,
    defines: BTreeSet<Signature>,
    reads: BTreeSet<Signature>,
}

impl Survey {
    fn of(snapshot: &Snapshot) -> Self {
        let (mut defines, mut reads, mut is_data) = (BTreeSet::new(), BTreeSet::new(), true);
        for kind in snapshot.program().sources.iter().map(|source| &source.statement.kind) {
            kind.walk_atoms(|atom, role| {
                if role == Role::Defined { &mut defines } else { &mut reads }.extend(atom.signatures());
            });
            match kind {
                Kind::Facts(signatures) => defines.extend(signatures),
                Kind::Rule(rule) => is_data &= rule.fact().is_some(),
                _ => {}
            }
        }
        let files = snapshot.layout.files.iter().copied().collect();
        let lacks_input = snapshot.inputs().are_needed;
        let names_instance = !lacks_input && !is_data && snapshot.layout.links.iter().any(|link| !link.is_include);
        Self { files, lacks_input, names_instance, is_data, defines, reads }
    }

    fn feeds(&self, other: &Self) -> bool {
        self.is_data && !other.is_data && (self.defines.is_empty() || !self.defines.is_disjoint(&other.reads))
    }
}

/// Each file is a program, unless it is a part of one. An encoding goes with each file that supplies its input, or else
/// with all the files if only they do so together.
fn programs(workspace: &mut Workspace, roots: &[FileId], input: &Input) -> Vec<Vec<FileId>> {
    let mut survey = |roots: &[FileId]| Survey::of(&snapshot(workspace, roots, input));
    let all: Vec<_> = roots.iter().map(|&root| (root, survey(&[root]))).collect();
    let is_part =
        |own: &Survey| all.iter().any(|(_, it)| it.files.len() > own.files.len() && it.files.is_superset(&own.files));
    let wholes: Vec<_> = all.iter().filter(|(_, own)| !is_part(own)).collect();
    let mut programs = Vec::new();
    for (root, own) in &wholes {
        let before = programs.len();
        for (other, theirs) in wholes.iter().filter(|(other, _)| other != root) {
            let pair = vec![*root, *other];
            let belongs = if own.lacks_input { !survey(&pair).lacks_input } else { theirs.feeds(own) };
            programs.extend(belongs.then_some(pair));
        }
        if own.lacks_input && programs.len() == before && !survey(roots).lacks_input {
            return vec![roots.into()];
        }
    }
    let paired: BTreeSet<_> = programs.iter().flatten().copied().collect();
    let alone = wholes.iter().filter(|(root, own)| !paired.contains(root) || own.names_instance);
    programs.extend(alone.map(|(root, _)| vec![*root]));
    programs
}

/// Returns the lines to print.
fn test(snapshot: &Snapshot, args: &Args, tally: &mut Tally) -> String {
    let lines = expectations(snapshot.program());
    let faults = snapshot.load_diagnostics();
    let verdicts = if faults.iter().any(Diagnostic::is_error) {
        Err(common::refuse(snapshot, &faults))
    } else if lines.is_empty() {
        common::refuse_syntax_errors(snapshot).map(|()| Vec::new())
    } else {
        check(snapshot, args, &lines)
    };
    let verdicts = match verdicts {
        Ok(verdicts) => verdicts,
        Err(failure) => {
            tally.invalid += lines.len();
            tally.refusals.push(match failure {
                Failure::Reported(status) => status,
                failure => {
                    let _ = writeln!(stderr(), "error: {failure}");
                    Status::Limit
                }
            });
            return String::new();
        }
    };
    let mut output = String::new();
    if !lines.is_empty() {
        let names: Vec<_> = snapshot.files().map(|file| file.name.as_str()).collect();
        output += &(names.join(" + ") + "\n");
    }
    for (line, verdict) in lines.iter().zip(verdicts) {
        let is_invalid = matches!(verdict, Verdict::Invalid(_));
        let (count, word, reason) = match verdict {
            Verdict::Passed => (&mut tally.passed, "ok", None),
            Verdict::Failed(reason) => (&mut tally.failed, "FAILED", Some(reason)),
            Verdict::Invalid(reason) => (&mut tally.invalid, "ERROR", Some(reason)),
            Verdict::Skipped => (&mut tally.skipped, "skipped", Some("another file expects no model".into())),
            Verdict::Undecided => {
                (&mut tally.undecided, "UNKNOWN", Some("the time limit was reached; `--time-limit` raises it".into()))
            }
        };
        *count += 1;
        tally.refusals.extend(is_invalid.then_some(Status::BadInput));
        let text = snapshot.file(line.at.file).slice(line.at.span);
        output += &format!("  {word:7} {}  {}\n", snapshot.place(line.at), text.trim_start_matches("%@").trim());
        output.extend(reason.map(|reason| format!("          {reason}\n")));
    }
    output
}

fn check(snapshot: &Snapshot, args: &Args, lines: &[Expectation]) -> Result<Vec<Verdict>, Failure> {
    let cancel = Cancel::default().with_timeout(args.time.of(snapshot));
    let semantics = args.semantics.of(snapshot);
    if let Some(job) = args.solver.job(snapshot)? {
        require_input(snapshot, args, lines)?;
        let wish = Wish { shown: 1, sought: models_needed(&job, lines), assumptions: Vec::new() };
        return Ok(judge_outside(&job, &outside::list(snapshot, &job, &wish, &cancel)?, lines, &cancel));
    }
    let ground = common::ground_to_solve(snapshot, semantics.into(), &cancel)?;
    require_input(snapshot, args, lines)?;
    let _progress = Progress::start("testing");
    Ok(judge(snapshot.program(), &ground, semantics, None, lines, &cancel))
}

fn require_input(snapshot: &Snapshot, args: &Args, lines: &[Expectation]) -> Result<(), Failure> {
    let inputs = snapshot.inputs();
    if inputs.are_needed && !args.together {
        let message = format!(
            "the program lacks its input, since {}; name an instance after it or in a line `%@ with instance.lp`, \
             or read it as it is with `--together`",
            undefined(&inputs)
        );
        return Err(common::refuse(snapshot, &[Diagnostic::new(Code::Expect, Severity::Error, lines[0].at, message)]));
    }
    Ok(())
}

impl Tally {
    fn summary(&self) -> String {
        let counts = [
            (self.passed, "passed"),
            (self.failed, "failed"),
            (self.skipped, "skipped"),
            (self.invalid, "not run"),
            (self.undecided, "out of time"),
        ];
        let parts = counts.iter().filter(|(count, _)| *count > 0).map(|(count, word)| format!("{count} {word}"));
        Some(parts.collect::<Vec<_>>().join(", ")).filter(|it| !it.is_empty()).unwrap_or("no `%@ expect` lines".into())
    }

    /// Bad input comes first, and a failed test says more than one that ran out of time.
    fn status(&self) -> Status {
        match () {
            () if self.refusals.contains(&Status::BadInput) => Status::BadInput,
            () if self.failed > 0 => Status::Negative,
            () if self.undecided > 0 || !self.refusals.is_empty() => Status::Limit,
            () => Status::Answered,
        }
    }
}
