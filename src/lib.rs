//! A language server and solver for answer set programs. The product is the `pstable` binary: this library is
//! how it is built, and [`run`] is all that it offers.

mod cancel;
mod classify;
mod cli;
mod diagnostic;
mod draw;
mod equivalence;
mod explain;
mod format;
#[cfg(any(fuzzing, test))]
pub mod fuzz;
mod ground;
mod ide;
mod legacy;
mod limits;
mod lint;
mod log;
mod lsp;
mod markdown;
mod program;
mod query;
mod refactor;
mod sat;
mod semantics;
mod simplify;
mod solve;
mod span;
mod syntax;
mod threads;
mod translate;
mod workspace;

/// Runs the `pstable` command with the arguments of this process.
pub fn run() -> std::process::ExitCode {
    log::start();
    threads::run(cli::run).unwrap_or_else(|error| {
        eprintln!("error: cannot start a thread: {error}; raise the limit on memory (`ulimit -v`) or on processes (`ulimit -u`)");
        std::process::ExitCode::from(3)
    })
}
