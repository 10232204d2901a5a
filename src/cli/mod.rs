//! The command line: one file for each command.

mod assume;
mod check;
mod classify;
mod clingo;
mod common;
mod draw;
mod equiv;
mod explain;
mod fmt;
mod ground;
mod lsp;
mod manual;
mod minimize;
mod modernize;
mod output;
mod outside;
mod simplify;
mod solve;
mod test;
mod translate;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

/// A language server and solver for answer set programs, under p-stable or stable semantics
#[derive(Parser)]
#[command(name = "pstable", version, after_help = "`pstable FILES` means `pstable solve FILES`.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

use self::output::{stderr, stdout};

#[derive(Subcommand)]
enum Command {
    /// Run the language server on standard input and output
    Lsp(lsp::Args),
    /// Print the models of a program
    Solve(solve::Args),
    /// Print the editor's diagnostics
    Check(check::Args),
    /// Print the ground program
    Ground(ground::Args),
    /// Print the ground program rewritten to a fixed point
    Simplify(simplify::Args),
    /// Test two programs for strong equivalence
    Equiv(equiv::Args),
    /// Print the smallest strongly equivalent programs
    Minimize(minimize::Args),
    /// Print a program whose p-stable models are the input's stable models
    Translate(translate::Args),
    /// Print a program's classes and its well-founded model
    Classify(classify::Args),
    /// Say why an atom holds or not, or why there is no model
    Explain(explain::Args),
    /// Print a picture of the first model, or of the optimum
    Draw(draw::Args),
    /// Format files in place
    Fmt(fmt::Args),
    /// Print an lparse, gringo 3 or DLV program in clingo 5 syntax
    Modernize(modernize::Args),
    /// Run the `%@ expect` lines in programs
    Test(test::Args),
    /// Print the script that completes commands and options in a shell
    Completions(manual::Completions),
    /// Print the manual page, for `man -l -`
    Manual,
}

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Answered = 0,
    Negative = 1,
    BadInput = 2,
    Limit = 3,
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("{0}")]
    Input(String),
    #[error("{0}")]
    Limit(String),
    #[error("cannot write the output: {0}")]
    Output(#[from] std::io::Error),
    /// The user has been told why.
    #[error("stopped")]
    Reported(Status),
}

type Outcome = Result<Status, Failure>;

pub fn run() -> ExitCode {
    // Past `ulimit -f` a write must fail with an error, so that a file can be put back as it was.
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    let cli = Cli::command();
    let outcome = clingo::arguments(std::env::args_os(), &cli).and_then(|arguments| {
        match cli.try_get_matches_from(arguments).and_then(|matches| Cli::from_arg_matches(&matches)) {
            Ok(cli) => dispatch(cli.command),
            Err(error) if error.use_stderr() => error.exit(),
            Err(help) => help.print().map(|()| Status::Answered).map_err(Failure::from),
        }
    });
    // A last line without a line feed is still in the buffer.
    let outcome = outcome.and_then(|status| match stdout().flush() {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(status),
    });
    ExitCode::from(status(outcome) as u8)
}

fn dispatch(command: Command) -> Outcome {
    match command {
        Command::Lsp(args) => lsp::run(args),
        Command::Solve(args) => solve::run(args),
        Command::Check(args) => check::run(args),
        Command::Ground(args) => ground::run(args),
        Command::Simplify(args) => simplify::run(args),
        Command::Equiv(args) => equiv::run(args),
        Command::Minimize(args) => minimize::run(args),
        Command::Translate(args) => translate::run(args),
        Command::Classify(args) => classify::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Draw(args) => draw::run(args),
        Command::Fmt(args) => fmt::run(args),
        Command::Modernize(args) => modernize::run(args),
        Command::Test(args) => test::run(args),
        Command::Completions(args) => manual::completions(&args, Cli::command()),
        Command::Manual => manual::manual(Cli::command()),
    }
}

/// Also tells the user of a failure.
fn status(outcome: Outcome) -> Status {
    match outcome {
        Ok(status) | Err(Failure::Reported(status)) => status,
        // The reader, such as `head`, has seen enough.
        Err(Failure::Output(error)) if error.kind() == ErrorKind::BrokenPipe => Status::Answered,
        Err(failure) => {
            let _ = writeln!(stderr(), "error: {failure}");
            if matches!(failure, Failure::Limit(_)) { Status::Limit } else { Status::BadInput }
        }
    }
}
