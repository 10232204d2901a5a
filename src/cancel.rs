//! Stopping long work from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How many steps of a hot loop pass between two looks at the clock.
const STEPS_PER_CHECK: usize = 128;

/// The work was cancelled or ran out of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("stopped before the work was done")]
pub struct Stopped;

/// A flag that its clones share, and an optional deadline.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    flag: Arc<AtomicBool>,
    deadline: Option<Instant>,
    /// Once this is set, the time counts as run out.
    expiry: Option<Arc<AtomicBool>>,
}

impl Cancel {
    pub fn cancel(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// A clone that also stops after `budget`. An earlier deadline stays in force.
    pub fn with_timeout(&self, budget: Duration) -> Self {
        let deadline = Instant::now().checked_add(budget).into_iter().chain(self.deadline).min();
        Self { deadline, ..self.clone() }
    }

    /// A clone whose time runs out when `other` is cancelled. Work that stops so still gives what it has found.
    pub fn expiring_with(&self, other: &Self) -> Self {
        Self { expiry: Some(Arc::clone(&other.flag)), ..self.clone() }
    }

    pub fn was_expired(&self) -> bool {
        self.expiry.as_ref().is_some_and(|expiry| expiry.load(Ordering::Relaxed))
    }

    /// `None` if there is no deadline.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Whether [`cancel`](Self::cancel) was called, as opposed to the time running out.
    pub fn is_cancelled(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
    }

    /// Reads the clock, so hot loops call [`poll`](Self::poll) in its place.
    pub fn check(&self) -> Result<(), Stopped> {
        let late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if late || self.is_cancelled() || self.was_expired() { Err(Stopped) } else { Ok(()) }
    }

    /// Checks now and then. `step` counts the turns of the caller's loop.
    #[inline]
    pub fn poll(&self, step: usize) -> Result<(), Stopped> {
        if step.is_multiple_of(STEPS_PER_CHECK) { self.check() } else { Ok(()) }
    }

    /// Like [`poll`](Self::poll), for work that has no one loop: adds `steps` to the count in `done`.
    #[inline]
    pub fn poll_after(&self, done: &mut usize, steps: usize) -> Result<(), Stopped> {
        let is_due = done.next_multiple_of(STEPS_PER_CHECK) < *done + steps;
        *done += steps;
        if is_due { self.check() } else { Ok(()) }
    }
}
