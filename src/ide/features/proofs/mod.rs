//! Findings and refactorings that rest on a proof.

pub mod redundant;
pub mod refactorings;
pub mod safe_edit;
#[cfg(test)]
mod tests;

use std::time::Duration;

use crate::equivalence::Setup;
use crate::ide::analysis::Context;

/// For one command, unless `timeLimit` is set.
const COMMAND_TIME: Duration = Duration::from_secs(10);

fn setup(context: &Context) -> Setup {
    let settings = context.snapshot.settings();
    let cancel = context.cancel.with_timeout(settings.time_limit.unwrap_or(COMMAND_TIME));
    Setup { semantics: settings.semantics, backend: None, limits: settings.limits, cancel }
}
