//! `pstable simplify`

use std::collections::BTreeSet;
use std::io::{BufWriter, Write};

use super::common::{self, Input, SemanticsOption};
use super::output::{stderr, stdout};
use super::{Failure, Outcome, Status};
use crate::cancel::Cancel;
use crate::diagnostic::Code;
use crate::ground::{Condition, GroundProgram, Literal, Options, write_text};
use crate::program::Program;
use crate::semantics::Semantics;
use crate::simplify::{Removed, Selection, simplify};
use crate::syntax::ast::{Kind, Sign, Signature};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    semantics: SemanticsOption,
    /// What the result must have in common with the ground program
    #[arg(long, value_enum, default_value_t)]
    keep: Keep,
    /// Apply only these transformations, separated by commas
    #[arg(long, value_name = "CODES", value_delimiter = ',', value_parser = transformation)]
    only: Vec<Code>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Keep {
    /// The same models whatever ground rules are added
    Strong,
    /// The same models
    #[default]
    Models,
}

fn transformation(name: &str) -> Result<Code, String> {
    let all = Selection::all(Semantics::PStable);
    Code::from_name(name.trim()).filter(|&code| all.has(code)).ok_or_else(|| {
        format!("the transformations are {}", all.codes().map(Code::name).collect::<Vec<_>>().join(", "))
    })
}

/// The grounder settles what is shown for this program alone, but rules may be added to ours. So unless the source
/// shows terms, this has the writer show all atoms or none, and returns the predicates to show besides.
fn show_by_predicate(source: &Program, program: &mut GroundProgram) -> BTreeSet<Signature> {
    let mut listed: Option<BTreeSet<Signature>> = None;
    for source in &source.sources {
        match source.statement.kind {
            Kind::ShowTerm { .. } => return BTreeSet::new(),
            Kind::ShowNothing => _ = listed.get_or_insert_default(),
            Kind::ShowSignature(shown) => _ = listed.get_or_insert_default().insert(shown.signature),
            _ => {}
        }
    }
    let itself = |(atom, symbol)| (symbol, Condition::One(Literal::new(atom, Sign::Positive)));
    program.shown = program.named_atoms().filter(|_| listed.is_none()).map(itself).collect();
    program.always_shown.clear();
    listed.unwrap_or_default()
}

pub fn run(args: Args) -> Outcome {
    let snapshot = args.input.load()?;
    let valid = Selection::all(args.semantics.of(&snapshot));
    let kept = if args.keep == Keep::Strong { valid.strong() } else { valid };
    let mut errors = stderr();
    for code in args.only.iter().filter(|&&code| !kept.has(code)) {
        let why = if valid.has(*code) { "is not strong" } else { "changes the stable models" };
        writeln!(errors, "warning: `{}` {why}, so it is not applied", code.name())?;
    }
    let selection = kept.only(|code| args.only.is_empty() || args.only.contains(&code));
    let cancel = Cancel::default();
    let mut program = common::ground(&snapshot, Options { verbatim: true, ..Options::default() }, &cancel)?;
    let before = program.rules.len();
    let counts = simplify(&mut program, selection, &cancel).map_err(|stopped| Failure::Limit(stopped.to_string()))?;
    let mut out = BufWriter::with_capacity(1 << 16, stdout());
    let shown = show_by_predicate(snapshot.program(), &mut program);
    write_text(&program, &mut out)?;
    shown.iter().try_for_each(|signature| writeln!(out, "#show {signature}."))?;
    out.flush()?;
    writeln!(errors, "{:<10} {:>9} {:>9}", "removed by", "rules", "literals")?;
    let rows = selection.codes().map(|code| (code.name(), counts.of(code)));
    for (name, Removed { rules, literals }) in rows.chain([("total", counts.total())]) {
        writeln!(errors, "{name:<10} {rules:>9} {literals:>9}")?;
    }
    writeln!(errors, "{} of {before} rules left", program.rules.len())?;
    Ok(Status::Answered)
}
