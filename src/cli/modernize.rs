//! `pstable modernize`

use std::io::Write;
use std::path::PathBuf;

use super::output::stdout;
use super::{Outcome, Status, common};
use crate::legacy;

#[derive(clap::Args)]
pub struct Args {
    /// The files to print in clingo 5 syntax, or `-` for standard input
    #[arg(value_name = "FILES", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    options: common::ReadOptions,
    // The translation is the same under both.
    #[command(flatten)]
    _semantics: common::SemanticsOption,
}

pub fn run(args: Args) -> Outcome {
    let mut modern = String::new();
    for path in &args.files {
        let snapshot = args.options.load_file(path)?;
        let file = snapshot.file(snapshot.layout.files[0]);
        if !modern.is_empty() && !modern.ends_with('\n') {
            modern.push('\n');
        }
        common::refuse_syntax_errors(&snapshot)?;
        modern += &file.older().map_or_else(|| file.text(), |dialect| legacy::translate(&file.text(), dialect).modern);
    }
    stdout().write_all(modern.as_bytes())?;
    Ok(Status::Answered)
}
