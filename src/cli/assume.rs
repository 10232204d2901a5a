//! `--assume`

use std::io::Write;

use crate::cli::Failure;
use crate::cli::output::stderr;
use crate::explain::assumptions::assumption;
use crate::explain::{WrittenAtom, code};
use crate::ground::GroundProgram;
use crate::query::Assumption;
use crate::solve::Requirement;
use crate::workspace::Snapshot;

/// `p(1)` or `not p(1)`.
#[derive(Clone)]
pub struct WrittenLiteral {
    pub atom: WrittenAtom,
    pub value: bool,
}

impl WrittenLiteral {
    pub fn parse(text: &str) -> Result<Self, String> {
        let denied = text.trim_start().strip_prefix("not ");
        Ok(Self { atom: WrittenAtom::parse(denied.unwrap_or(text))?, value: denied.is_none() })
    }
}

#[derive(clap::Args)]
#[group(skip)]
pub struct Assume {
    /// Count only the models that have this atom, or with `not ATOM` those that lack it
    #[arg(long, value_name = "LITERAL", allow_hyphen_values = true, value_parser = WrittenLiteral::parse)]
    assume: Vec<WrittenLiteral>,
}

impl Assume {
    pub fn of(&self, snapshot: &Snapshot) -> Result<Vec<Assumption>, Failure> {
        let all = self.assume.iter().map(|literal| assumption(&literal.atom, literal.value, snapshot.program()));
        all.collect::<Result<_, _>>().map_err(Failure::Input)
    }
}

/// An atom that the program cannot derive is more often a slip than meant.
pub fn warn_of_unknown_atoms(assumptions: &[Assumption], ground: &GroundProgram) {
    for assumption in assumptions.iter().filter(|it| it.requirement(ground) == Requirement::Settled(!it.value)) {
        let _ = writeln!(stderr(), "warning: `--assume` names {}, which nothing can derive", code(&assumption.atom));
    }
}
