//! The log that a user can attach to a report. It goes to standard error, and `PSTABLE_LOG` sets how much it says.

use std::io::Write;

use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

const VARIABLE: &str = "PSTABLE_LOG";

/// Without the variable, nothing is logged.
pub fn start() {
    let Some(setting) = std::env::var(VARIABLE).ok().filter(|setting| !setting.trim().is_empty()) else { return };
    // A misspelt level reads as the name of a module, and would log nothing without a word.
    let is_known = |targets: &Targets| targets.iter().all(|(target, _)| target.starts_with("pstable"));
    let Some(targets) = setting.trim().parse().ok().filter(is_known) else {
        let expected = "off, error, warn, info, debug or trace, or a list such as `info,pstable::query=debug`";
        let _ = writeln!(std::io::stderr(), "warning: {VARIABLE} cannot be `{setting}`: expected {expected}");
        return;
    };
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).log_internal_errors(false);
    tracing_subscriber::registry().with(lines).with(targets).init();
}
