//! The options that choose an outside solver, for the commands that can use one.

use std::path::Path;

use serde_json::{Value, json};

use super::common::{self, Progress};
use super::{Failure, Status};
use crate::cancel::Cancel;
use crate::query::outside::{Answer, Choice, Faults, Job, Solver, Wish};
use crate::workspace::Snapshot;

#[derive(clap::Args)]
#[group(skip)]
pub struct SolverOptions {
    /// pstable, clingo, clingo-dl, clingcon, telingo, flingo, or a command such as 'ssh host clingo -t 64' [default:
    /// auto, which is the one that the program needs]
    #[arg(long, value_name = "NAME", value_parser = solver_setting, help_heading = "Outside solvers")]
    solver: Option<Value>,
    /// Let the solver run the program's `#script` blocks, which can do anything that you can
    #[arg(long, help_heading = "Outside solvers")]
    allow_scripts: bool,
}

/// The solver does not run in the working folder, so the files that a command names there get their whole paths.
fn solver_setting(text: &str) -> Result<Value, String> {
    let Choice::Outside(Solver::Command(words)) = Choice::parse(text)? else { return Ok(text.into()) };
    let anchored = |(index, word): (usize, String)| {
        let names_file = word.contains(std::path::is_separator) || index > 0 && word.contains('.');
        let is_here = names_file && !word.starts_with('~') && (index == 0 || Path::new(&word).is_file());
        std::path::absolute(&word).ok().filter(|_| is_here).map_or(word, |path| path.to_string_lossy().into_owned())
    };
    Ok(words.into_iter().enumerate().map(anchored).collect())
}

impl SolverOptions {
    /// Adds the options to a table of settings.
    pub fn set_in(&self, table: &mut Value) {
        table["solver"] = json!(self.solver);
        table["allowScripts"] = self.allow_scripts.into();
    }

    /// `None` if pstable solves the program itself.
    pub fn job<'a>(&self, snapshot: &'a Snapshot) -> Result<Option<Job<'a>>, Failure> {
        let mut table = json!({});
        self.set_in(&mut table);
        let mut settings = snapshot.settings().clone();
        settings.apply(&table);
        snapshot
            .outside_job(&settings.outside, std::env::current_dir().ok())
            .map_err(|faults| refuse(snapshot, &faults))
    }
}

pub fn refuse(snapshot: &Snapshot, faults: &Faults) -> Failure {
    common::report(snapshot, faults);
    Failure::Reported(Status::BadInput)
}

/// Lists models with a progress bar, and prints the solver's remarks or why it failed.
pub fn list(snapshot: &Snapshot, job: &Job, wish: &Wish, cancel: &Cancel) -> Result<Answer, Failure> {
    let progress = Progress::start("solving");
    let answer = job.list(wish, cancel, &|_| {});
    drop(progress);
    let answer = answer.map_err(|faults| refuse(snapshot, &faults))?;
    common::report(snapshot, &answer.remarks);
    Ok(answer)
}
