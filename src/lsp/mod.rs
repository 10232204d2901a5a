//! The language server. Only this module knows the protocol's types, tokio and position encodings.

mod commands;
mod convert;
mod editing;
mod editor;
mod lanes;
mod lifecycle;
mod memory;
mod picture;
mod programs;
mod protocol;
mod questions;
mod requests;
mod server;
mod transport;

use transport::Transport;

/// Requests that wait for a solve must not keep edits waiting behind them.
const CONCURRENT_REQUESTS: usize = 1 << 16;

/// Enough for the solves that may run at once, and a few requests beside them.
const WORKERS: usize = lanes::CONCURRENT_SOLVES + 8;

/// Serves one client on standard input and output. Says whether it asked for `shutdown` before the end.
pub fn serve(client_process: Option<u32>) -> std::io::Result<bool> {
    memory::limit_arenas();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .thread_stack_size(crate::threads::stack_size())
        .max_blocking_threads(WORKERS)
        .build()?;
    let transport = Transport::new();
    client_process.into_iter().for_each(|process| transport.exit_with(process));
    lifecycle::report_panics(&transport);
    let (input, output) = transport.streams();
    let (service, socket) = protocol::service(&transport);
    runtime.block_on(
        tower_lsp_server::Server::new(input, output, socket).concurrency_level(CONCURRENT_REQUESTS).serve(service),
    );
    // Neither a running solve nor the freeing of a large program may hold up the exit.
    std::mem::forget(runtime);
    Ok(transport.was_shut_down())
}
