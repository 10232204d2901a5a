//! `pstable minimize`

use std::io::Write;
use std::path::PathBuf;

use serde_json::json;

use super::common::{Format, Input, Progress, ReadOptions};
use super::equiv::{Query, accepted, print_programs};
use super::output::{stderr, stdout};
use super::{Failure, Outcome, Status};
use crate::equivalence::{Formula, Goal, Minimal, Quality, minimize_formula, minimize_program};
use crate::semantics::Semantics;

#[derive(clap::Args)]
pub struct Args {
    /// The files that together form the program, or `-` for standard input
    #[arg(value_name = "FILES", required_unless_present = "formula", conflicts_with = "formula")]
    files: Vec<PathBuf>,
    /// Minimise a formula of atoms, `not`, `&`, `|`, `->`, `<->` and brackets, under stable semantics
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    formula: Option<String>,
    /// Print every minimal program, and not just the smallest
    #[arg(long)]
    all: bool,
    /// Use only rules that no other rule of the theory strictly entails
    #[arg(long)]
    semantic: bool,
    #[command(flatten)]
    query: Query,
    #[command(flatten)]
    options: ReadOptions,
}

pub fn run(args: Args) -> Outcome {
    let goal = Goal { all: args.all, semantic: args.semantic, open_constants: false };
    let Minimal { programs, quality } = if let Some(text) = &args.formula {
        if args.query.semantics.semantics == Some(Semantics::PStable) {
            return Err(Failure::Input("a formula has a meaning under stable semantics only".into()));
        }
        let (formula, _progress) = (Formula::parse(text).map_err(Failure::Input)?, Progress::start("minimising"));
        minimize_formula(&formula, goal, &args.query.setup(None))?
    } else {
        // The result must serve with any instance, so none is read.
        let snapshot =
            accepted(Input { files: args.files, program: None, alone: true, options: args.options }.load()?)?;
        let _progress = Progress::start("minimising");
        minimize_program(snapshot.program(), goal, &args.query.setup(Some(&snapshot)))?
    };
    match args.query.format {
        Format::Text => print_programs(&programs)?,
        Format::Json => {
            let quality = format!("{quality:?}").to_lowercase();
            writeln!(stdout(), "{}", json!({ "programs": programs, "quality": quality }))?;
        }
    }
    let subject =
        if programs.len() == 1 { "The program is".into() } else { format!("The {} programs are", programs.len()) };
    let _ = writeln!(stderr(), "{subject} {}.", quality.describe());
    Ok(if quality == Quality::Truncated { Status::Limit } else { Status::Answered })
}
