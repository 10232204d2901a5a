//! Source rules to a ground program. Every ground rule remembers its source rule.

mod aggregate;
mod aspif;
mod assemble;
mod blame;
mod chunk;
mod conditional;
pub mod dependency;
mod digest;
mod endless;
mod engine;
mod external;
mod fixpoint;
mod forecast;
mod grounder;
mod head;
mod ir;
mod join;
mod notes;
pub mod parts;
mod pattern;
mod plan;
mod prepare;
mod project;
mod relation;
mod settle;
mod steps;
#[cfg(test)]
mod tests;
mod text;
mod theory;
mod tuples;

pub use aspif::{fits_aspif, write_aspif};
pub use blame::grouped;
pub use grounder::{Grounder, ground, ground_again};
pub use ir::*;
pub use steps::{Growth, Steps};
pub use text::{Printer, write_text};

use crate::diagnostic::Diagnostic;
use crate::limits::Limits;
use crate::program::SourceId;

/// The ground program is the same under both semantics: the grounder uses only what holds in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    pub limits: Limits,
    /// Keeps instances as they are written, and fills [`GroundProgram::bindings`]. Facts are rules with an empty
    /// body, and bodies keep the literals that are already decided. A rule has an instance wherever its positive
    /// atoms with variables match atoms that can be derived, so a rule without variables is always kept.
    /// Only the conditions inside aggregates and conditional literals are still simplified.
    pub verbatim: bool,
    /// Fills [`GroundProgram::heads`].
    pub track_heads: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GroundError {
    /// Cancelled or out of time, while at this statement.
    Stopped(SourceId),
    /// Syntax errors, unsafe variables, an `unsupported` note, an overflow or a limit. Never empty.
    Refused(Vec<Diagnostic>),
}
