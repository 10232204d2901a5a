//! Runs the lints that look at the whole program at once. They cover what clingo reports as `info` before grounding.

use super::entry::{Audience, Check, Remarks};
use super::rules::LINTS;
use super::survey::Survey;
use crate::cancel::{Cancel, Stopped};
use crate::diagnostic::Diagnostic;
use crate::program::Program;

/// The findings at their default levels, in order of place.
pub fn remarks(program: &Program, audience: Audience, cancel: &Cancel) -> Result<Vec<Diagnostic>, Stopped> {
    let survey = Survey::of(program, cancel)?;
    let mut found = Vec::new();
    for lint in LINTS {
        if let Check::Program(check) = lint.check {
            found.extend(check(&survey, &Remarks { audience, cancel })?);
        }
    }
    found.sort_by_key(|found| found.at);
    Ok(found)
}
