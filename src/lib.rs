//! A language server and solver for answer set programs. The product is the `pstable` binary: this library is
//! how it is built, and [`run`] is all that it offers.

mod cancel;
mod classify;
mod cli;
mod diagnostic;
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
mod translate;
mod workspace;

/// Runs the `pstable` command with the arguments of this process.
pub fn run() -> std::process::ExitCode {
    log::start();
    with_deep_stack(cli::run)
}

/// The stack that the deepest term allowed needs, with room to spare. Only the part in use takes memory.
const STACK_SIZE: usize = 256 << 20;

/// Runs `work` on a thread whose stack is [`STACK_SIZE`].
fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work);
        let result = thread.expect("the system can start a thread").join();
        result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
