//! Threads with a stack for the deepest term allowed.

use std::io;
use std::thread::{Builder, JoinHandle};

/// What a debug build needs for the deepest term, with room to spare. Only the part in use takes memory.
const LARGEST_STACK: usize = 256 << 20;
/// What a release build needs.
const SMALLEST_STACK: usize = 16 << 20;
/// One stack takes at most one part in this many of the address space that is left.
const SHARE: usize = 16;

/// The largest stack that leaves room for the heap and for other threads, as under `ulimit -v` it may not.
pub fn stack_size() -> usize {
    let can_reserve = |bytes: usize| {
        let mut probe = Vec::<u8>::new();
        let is_reserved = probe.try_reserve_exact(bytes).is_ok();
        std::hint::black_box(probe);
        is_reserved
    };
    let mut size = LARGEST_STACK;
    // Windows has no such limit, and there the probe would claim real memory.
    while cfg!(unix) && size > SMALLEST_STACK && !can_reserve(size.saturating_mul(SHARE)) {
        size /= 2;
    }
    size
}

pub fn spawn<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> io::Result<JoinHandle<T>> {
    Builder::new().stack_size(stack_size()).spawn(work)
}

/// Runs `work` on such a thread, and waits for it.
pub fn run<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    std::thread::scope(|scope| {
        let thread = Builder::new().stack_size(stack_size()).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
