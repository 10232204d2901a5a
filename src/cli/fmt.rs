//! `pstable fmt`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::output::{print_back, stderr, stdout};
use super::{Failure, Outcome, Status, common};
use crate::format::{Formatted, format};

#[derive(clap::Args)]
pub struct Args {
    /// The files and folders to format in place, or `-` to format standard input to standard output
    #[arg(value_name = "FILES", required = true)]
    files: Vec<PathBuf>,
    /// Change nothing: list the files that are not formatted, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
    /// Change nothing: print what would change, and exit with 1 if anything would
    #[arg(long)]
    diff: bool,
    #[command(flatten)]
    options: common::ReadOptions,
    /// Accepted as by the other commands. The layout does not depend on it
    #[arg(long, value_enum, hide = true)]
    semantics: Option<crate::semantics::Semantics>,
}

pub fn run(args: Args) -> Outcome {
    let mut worst = Status::Answered;
    for path in &common::expand_folders(&args.files) {
        // One file that cannot be read or written is no reason to skip the rest.
        let status = match format_file(&args, path) {
            Err(failure @ (Failure::Input(_) | Failure::Limit(_))) => {
                let _ = writeln!(stderr(), "error: {failure}");
                if matches!(failure, Failure::Limit(_)) { Status::Limit } else { Status::BadInput }
            }
            outcome => outcome?,
        };
        worst = worst.max(status);
    }
    Ok(worst)
}

fn format_file(args: &Args, path: &Path) -> Outcome {
    let snapshot = args.options.load_file(path)?;
    let file = snapshot.file(snapshot.layout.files[0]);
    let old = file.text();
    let (new, remark) = if let Some((dialect, note)) = file.older().zip(file.notes().next()) {
        let remark = format!("this file is read as {}, so it stays as it is; see `pstable modernize`", dialect.label());
        (old.clone(), Some((note.at.span, remark)))
    } else {
        let Formatted { text, broken } = format(&old);
        let remark = match broken.len() {
            0 | 1 => "this statement has a syntax error, so it stays as it is".into(),
            count => format!("this statement and {} more have syntax errors, so they stay as they are", count - 1),
        };
        (text, broken.first().map(|&first| (first, remark)))
    };
    if let Some((at, remark)) = remark {
        let _ = writeln!(stderr(), "warning: {}: {remark}", file.place(at.start));
    }
    if args.diff {
        common::print_diff(file, &new)?;
        return Ok(if new == old { Status::Answered } else { Status::Negative });
    }
    if args.check && new != old {
        let same = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
        writeln!(stdout(), "{}: not formatted", file.place(same as u32))?;
        return Ok(Status::Negative);
    }
    if !args.check && !file.is_on_disk() {
        print_back(file, &new)?;
    } else if new != old {
        common::write_back(file, &new)?;
    }
    Ok(Status::Answered)
}
