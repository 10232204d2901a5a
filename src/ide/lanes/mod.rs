//! When the work is done: the fast lane on each edit, the slow lane after it, and the one place where they merge.

pub mod fast;
pub mod merge;
mod outside;
pub mod slow;

use std::cell::Cell;
use std::sync::Arc;

pub use slow::Update;

use super::analysis::{Analysis, Asked};
use crate::cancel::Cancel;
use crate::diagnostic::Diagnostic;
use crate::limits::Limits;
use crate::query::{Cache, Depth};
use crate::workspace::Snapshot;

/// The limits of the editor and of `check`, unless they are set. Endless recursion is typed by accident, and
/// has to be reported within a second or two.
pub fn default_limits() -> Limits {
    Limits { ground_size: 2_000_000, memory: 1 << 30, fruitless_steps: 50_000_000, ..Limits::default() }
}

/// Runs both lanes once. The result has their diagnostics, and how far the slow one came.
pub fn check(snapshot: &Snapshot, doing: impl Fn(&'static str)) -> (Arc<[Diagnostic]>, Arc<Analysis>) {
    let file = |id| snapshot.file(id);
    let fast = fast::Checker::default().check(&snapshot.layout, file);
    let mut merged = merge::Merged::of_fast_lane(fast, snapshot.program(), &snapshot.layout, file);
    let last = Cell::new(None);
    let task = slow::Task { depth: Depth::Verdict, asked: &Asked::default(), stop: &Cancel::default() };
    slow::run(&Cache::default(), snapshot, task, &Cancel::default(), &|update| match update {
        Update::Doing(what) => doing(what),
        Update::Step(_) => doing("solving"),
        Update::Found(analysis) => last.set(Some(analysis)),
    });
    let analysis = last.take().expect("a lane that is not cancelled reports");
    merged.set_slow_lane(&analysis.diagnostics, snapshot);
    (Arc::clone(merged.all()), analysis)
}
