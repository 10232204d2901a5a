//! `pstable ground`

use std::io::{BufWriter, Write};

use super::common::{self, Input, SemanticsOption};
use super::output::stdout;
use super::{Failure, Outcome, Status};
use crate::cancel::Cancel;
use crate::ground::{GroundProgram, Options, fits_aspif, grouped, write_aspif, write_text};
use crate::syntax::ast::Kind;
use crate::workspace::Snapshot;

/// How much of a statement the profile quotes, in characters.
const QUOTED: usize = 70;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    // The ground program is the same under both.
    #[command(flatten)]
    _semantics: SemanticsOption,
    /// How to write the ground program
    #[arg(long, value_enum, default_value_t)]
    output: Output,
    /// Print how much each rule adds to the ground program, in place of the program
    #[arg(long, conflicts_with = "output")]
    profile: bool,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Output {
    /// Rules that pstable and clingo can read
    #[default]
    Text,
    /// The input format of clasp, which clingo reads too
    Aspif,
}

pub fn run(args: Args) -> Outcome {
    let snapshot = args.input.load()?;
    let program = common::ground(&snapshot, Options::default(), &Cancel::default())?;
    let mut out = BufWriter::with_capacity(1 << 16, stdout());
    match args.output {
        _ if args.profile => write_profile(&snapshot, &program, &mut out)?,
        Output::Text => write_text(&program, &mut out)?,
        Output::Aspif if program.has_differences() => {
            return Err(Failure::Input("`&diff` is not written as aspif; clingo-dl reads `--output text`".into()));
        }
        Output::Aspif if fits_aspif(&program) => write_aspif(&program, &mut out)?,
        Output::Aspif => {
            return Err(Failure::Limit("aspif holds weights of 32 bits, and this program's are larger".into()));
        }
    }
    out.flush()?;
    // The process is about to end, and to free a large program takes long.
    std::mem::forget((snapshot, program));
    Ok(Status::Answered)
}

/// One line for each rule that has instances, the largest first, and one for all the facts that are written out.
fn write_profile(snapshot: &Snapshot, program: &GroundProgram, out: &mut impl Write) -> std::io::Result<()> {
    let (mut rows, mut facts) = (Vec::new(), 0);
    for (source, &size) in snapshot.program().sources.iter().zip(&program.sizes).filter(|(_, size)| **size > 0) {
        let kind = &source.statement.kind;
        if matches!(kind, Kind::Facts(_)) || size == 1 && matches!(kind, Kind::Rule(rule) if rule.fact().is_some()) {
            facts += size;
            continue;
        }
        let mut text = source.statement.code().split_whitespace().take(QUOTED).collect::<Vec<_>>().join(" ");
        if let Some((cut, _)) = text.char_indices().nth(QUOTED) {
            text.replace_range(cut.., "…");
        }
        rows.push((size, snapshot.place(source.location()), text));
    }
    rows.extend((facts > 0).then(|| (facts, String::new(), "facts".to_owned())));
    rows.sort_by_key(|row| std::cmp::Reverse(row.0));
    let total: usize = program.sizes.iter().sum();
    rows.push((total, String::new(), "in all".to_owned()));
    let width = rows.iter().map(|row| row.1.chars().count()).fold("place".len(), usize::max);
    writeln!(out, "{:>11}  {:>6}  {:width$}  rule", "size", "share", "place")?;
    for (size, place, text) in rows {
        let share = 100.0 * size as f64 / total.max(1) as f64;
        writeln!(out, "{:>11}  {share:>5.1}%  {place:width$}  {text}", grouped(size as u64))?;
    }
    Ok(())
}
