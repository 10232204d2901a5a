//! The state of a program in one line.

use std::fmt::Write;

use super::result::{Analysis, Outcome};
use crate::ground::grouped;
use crate::lint::{Input, Inputs};
use crate::markdown::listing;
use crate::program::Driver;
use crate::query::outside::{Answer, Control};
use crate::query::{Solution, Stable, Total, Verdict};
use crate::semantics::Semantics;
use crate::workspace::{Basis, Layout};

/// One line on the state of a program, such as `p-stable: 2 models, with tiny.lp (guessed)`.
pub fn summary(analysis: &Analysis, layout: &Layout, on_display: Option<usize>) -> String {
    let state = state(analysis, layout.settings.semantics, on_display) + &parts(analysis);
    let state = if analysis.is_stopped { state.replace("(time limit)", "(stopped)") } else { state };
    let guessed = if layout.basis == Basis::Guessed { " (guessed)" } else { "" };
    match &layout.name {
        None => state,
        // A `[[program]]` without a name goes by that word.
        Some(name) if layout.is_named && name == "program" => state + guessed,
        Some(name) if layout.is_named => format!("{state}, as program {name}{guessed}"),
        Some(name) if layout.is_joined || layout.is_declared || name.starts_with('-') => {
            format!("{state}, with {name}{guessed}")
        }
        Some(name) => format!("{state}, {name}"),
    }
}

/// Says where the models are not those of all the parts, or come from steps that the program does not ask for.
fn parts(analysis: &Analysis) -> String {
    let Some(solution) = analysis.listed().filter(|_| !analysis.inputs.are_needed) else { return String::new() };
    let is_implied = solution.ground.reached.as_ref().is_some_and(|it| matches!(it.driver, Driver::Implied(_)));
    let implied = if is_implied { ", as if with #include <incmode>" } else { "" };
    match &analysis.left_out[..] {
        [] => implied.into(),
        [only] => format!("{implied}, without the part {only}"),
        parts => format!("{implied}, without the parts {}", listing(parts.iter(), 4)),
    }
}

fn needs(inputs: &Inputs) -> String {
    let (constants, predicates): (Vec<&Input>, _) =
        inputs.missing.iter().partition(|it| matches!(it, Input::Constant(_)));
    let kinds = [("input", predicates), ("constant", constants)].into_iter().filter(|(_, names)| !names.is_empty());
    kinds.map(|(kind, names)| format!("needs {kind}: {}", listing(names.iter(), 8))).collect::<Vec<_>>().join("; ")
}

fn state(analysis: &Analysis, semantics: Semantics, on_display: Option<usize>) -> String {
    let state = match &analysis.outcome {
        Outcome::Errors => "not solved (errors)".into(),
        Outcome::Unsupported if analysis.needs_consent() => "not solved (scripts are not allowed)".into(),
        Outcome::Unsupported => "not solved (unsupported)".into(),
        Outcome::Failed => "not solved (internal error)".into(),
        Outcome::Limit => "not solved (limit)".into(),
        _ if analysis.inputs.are_needed => return needs(&analysis.inputs),
        Outcome::Grounded(_) | Outcome::Outside(_) => {
            let solution = analysis.listed().expect("both have models");
            let mut state = outline(solution) + &analysis.outside().map_or_else(String::new, origin);
            if let Some(Stable::Differ(stable)) = &solution.stable {
                let theirs = Some(outline(stable)).filter(|theirs| *theirs != state);
                let otherwise = if stable.costs() == solution.costs() { "fewer" } else { "another optimum" };
                let _ = write!(state, " (stable: {})", theirs.as_deref().unwrap_or(otherwise));
            }
            match &solution.assumptions[..] {
                [] => {}
                [only] => state += &format!(" if {only}"),
                all => state += &format!(" under {} assumptions", all.len()),
            }
            state + &on_display.map_or_else(String::new, |index| format!(", showing model {}", index + 1))
        }
    };
    format!("{}: {state}", analysis.listed().map_or(semantics, |solution| solution.semantics).label())
}

/// Names the outside solver, and which of its calls the models are from.
fn origin(answer: &Answer) -> String {
    let call = match (answer.control, answer.solution.verdict) {
        (Control::Once, _) | (_, Verdict::Unknown) => String::new(),
        (Control::Script, _) if answer.calls <= 1 => String::new(),
        (Control::Script, _) => format!(" in call {}", answer.calls),
        (Control::Incremental | Control::Temporal, _) => format!(" at step {}", answer.calls.saturating_sub(1)),
    };
    format!("{call}, by {}", answer.solver)
}

/// How many models there are, and how sure that is.
pub fn outline(solution: &Solution) -> String {
    let listed = Total { count: solution.models.len() as u64, exact: solution.exhausted };
    let count = match solution.total.unwrap_or(listed) {
        Total { count: 1, exact: true } => "1 model".into(),
        Total { count, exact: true } => format!("{} models", grouped(count)),
        Total { count, exact: false } => format!("{}+ models", grouped(count)),
    };
    let reached = solution.ground.reached.as_ref();
    let outline = match solution.verdict {
        Verdict::Unknown => "unknown".into(),
        Verdict::Unsatisfiable => "no model".into(),
        Verdict::Optimum => format!("{count} at the optimum"),
        Verdict::Satisfiable if solution.ground.costs.is_empty() => count,
        Verdict::Satisfiable => "best model so far".into(),
    };
    let outline = match reached {
        None => outline,
        Some(reached) if reached.has_no_model() => format!("no model up to step {}", reached.step),
        Some(reached) if reached.is_cut_short => format!("{outline} after step {}", reached.step),
        Some(reached) if solution.verdict == Verdict::Satisfiable && solution.ground.costs.is_empty() => {
            format!("model at step {} ({outline})", reached.step)
        }
        Some(reached) => format!("{outline} at step {}", reached.step),
    };
    if solution.ground.is_cut_short() {
        return outline + " (limit)";
    }
    if solution.timed_out { outline + " (time limit)" } else { outline }
}
