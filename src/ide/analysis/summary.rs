//! The state of a program in one line.

use std::fmt::Write;

use super::result::{Analysis, Outcome};
use crate::markdown::listing;
use crate::query::{Solution, Stable, Verdict};
use crate::semantics::Semantics;

/// One line on the state of a program, such as `p-stable: 2 models`.
pub fn summary(analysis: &Analysis, semantics: Semantics, on_display: Option<usize>) -> String {
    let state = match &analysis.outcome {
        Outcome::Errors => "not solved (errors)".into(),
        Outcome::Unsupported => "not solved (unsupported)".into(),
        Outcome::Failed => "not solved (internal error)".into(),
        Outcome::Limit => "not solved (limit)".into(),
        _ if analysis.inputs.are_needed => {
            return format!("needs input: {}", listing(analysis.inputs.missing.iter(), 8));
        }
        Outcome::Grounded(solution) => {
            let mut state = outline(solution);
            if let Some(Stable::Differ(stable)) = &solution.stable {
                let theirs = Some(outline(stable)).filter(|theirs| *theirs != state);
                let otherwise = if stable.costs() == solution.costs() { "fewer" } else { "another optimum" };
                let _ = write!(state, " (stable: {})", theirs.as_deref().unwrap_or(otherwise));
            }
            state + &on_display.map_or_else(String::new, |index| format!(", showing model {}", index + 1))
        }
    };
    format!("{}: {state}", semantics.label())
}

/// How many models there are, and how sure that is.
pub fn outline(solution: &Solution) -> String {
    let count = match (solution.models.len(), solution.exhausted) {
        (1, true) => "1 model".into(),
        (count, true) => format!("{count} models"),
        (count, false) => format!("{count}+ models"),
    };
    let outline = match solution.verdict {
        Verdict::Unknown => "unknown".into(),
        Verdict::Unsatisfiable => "no model".into(),
        Verdict::Optimum => format!("{count} at the optimum"),
        Verdict::Satisfiable if solution.ground.costs.is_empty() => count,
        Verdict::Satisfiable => "best model so far".into(),
    };
    if solution.timed_out { outline + " (time limit)" } else { outline }
}
