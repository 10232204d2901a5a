//! `pstable classify`

use std::io::{BufWriter, Write};

use serde_json::{Map, Value, json};

use super::common::{self, Format, Input, SemanticsOption};
use super::output::stdout;
use super::{Failure, Outcome, Status};
use crate::cancel::Cancel;
use crate::classify::{Classification, Dependency, WellFounded, classify, verdict};
use crate::ground::{GroundProgram, Options};
use crate::program::{Source, Symbol};
use crate::workspace::Snapshot;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    // The answer speaks of both.
    #[command(flatten)]
    _semantics: SemanticsOption,
    /// How to write the answer
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args) -> Outcome {
    let (snapshot, cancel) = (args.input.load()?, Cancel::default());
    let program = common::ground(&snapshot, Options { verbatim: true, ..Options::default() }, &cancel)?;
    let found = classify(&program, &cancel).map_err(|stopped| Failure::Limit(stopped.to_string()))?;
    let mut out = BufWriter::new(stdout());
    match args.format {
        Format::Text => write_text(&snapshot, &program, &found, &mut out)?,
        Format::Json => writeln!(out, "{:#}", to_json(&snapshot, &program, &found))?,
    }
    out.flush()?;
    Ok(Status::Answered)
}

/// The true, false and undefined atoms, each sorted as clingo sorts terms.
fn values(program: &GroundProgram, model: &WellFounded) -> [(&'static str, Vec<String>); 3] {
    let spell = |atoms: &[Symbol]| {
        let mut atoms = atoms.to_vec();
        program.symbols.sort(&mut atoms, |atom| atom);
        atoms.into_iter().map(|atom| program.symbols.display(atom).to_string()).collect()
    };
    [("true", spell(&model.true_atoms)), ("false", spell(&model.false_atoms)), ("undefined", spell(&model.undefined))]
}

fn rule_of<'a>(snapshot: &'a Snapshot, step: &Dependency) -> Option<&'a Source> {
    snapshot.program().source(step.source?)
}

fn write_text(
    snapshot: &Snapshot,
    program: &GroundProgram,
    found: &Classification,
    out: &mut impl Write,
) -> std::io::Result<()> {
    for (class, holds) in found.classes {
        writeln!(out, "{class}: {}", if holds { "yes" } else { "no" })?;
    }
    writeln!(out, "\nWell-founded model")?;
    for (value, atoms) in values(program, &found.well_founded) {
        writeln!(out, "  {value}: {}", if atoms.is_empty() { "(none)".into() } else { atoms.join(" ") })?;
    }
    writeln!(out, "\n{}", verdict(found.difference.as_ref(), |text| format!("`{text}`")))?;
    let Some(difference) = &found.difference else { return Ok(()) };
    let positive = difference.positive.iter().filter(|step| !difference.cycle.contains(step));
    for step in difference.cycle.iter().chain(positive) {
        let place =
            rule_of(snapshot, step).map_or(String::new(), |rule| format!("  at {}", snapshot.place(rule.location())));
        writeln!(out, "  {} -> {}{place}", step.head, step.literal)?;
    }
    Ok(())
}

fn to_json(snapshot: &Snapshot, program: &GroundProgram, found: &Classification) -> Value {
    let step = |step: &Dependency| {
        let rule = rule_of(snapshot, step);
        json!({
            "head": step.head,
            "literal": step.literal,
            "file": rule.map(|rule| &snapshot.file(rule.file).name),
            "range": rule.map(|rule| common::json_range(snapshot, rule.location())),
        })
    };
    let difference = found.difference.as_ref();
    json!({
        "classes": Map::from_iter(found.classes.map(|(class, holds)| (class.to_owned(), holds.into()))),
        "wellFounded": Map::from_iter(values(program, &found.well_founded).map(|(value, atoms)| (value.to_owned(), atoms.into()))),
        "mustAgree": difference.is_none(),
        "cycle": difference.map(|difference| Vec::from_iter(difference.cycle.iter().map(step))),
        "positive": difference.and_then(|difference| difference.positive.as_ref()).map(step),
    })
}
