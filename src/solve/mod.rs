//! The p-stable, stable and minimal models of a ground program. `docs/semantics.md` has the definitions.
//!
//! A [`Solver`] translates the program once and then answers any number of queries. Its SAT solver proposes candidates,
//! and checks that need a search of their own refute them with new clauses.

mod assume;
mod classical;
mod completion;
mod components;
mod consequences;
mod countermodel;
mod cycles;
mod differences;
mod encoding;
mod enumerate;
mod groups;
mod growing;
mod minimal;
mod model;
mod optimize;
#[cfg(test)]
pub mod oracle;
mod race;
mod record;
mod reduct;
mod solver;
mod sources;
#[cfg(test)]
mod tests;
mod unfounded;
mod worker;

pub use assume::Requirement;
pub use classical::with_open_atoms;
pub use components::is_easy;
pub use consequences::{Consequences, Reasoning};
pub use encoding::allows;
pub use enumerate::Listing;
pub use growing::Suspended;
pub use model::Model;
pub use optimize::Optimum;
pub use race::race;
pub use reduct::{find_unstable, is_stable};
pub use solver::{Answer, Solver, Statistics};
pub use worker::{Visitor, Worker};

pub use crate::sat::Backend;
use crate::semantics::Semantics;

/// A [`Semantics`], or the minimal models, which only `solve` offers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum ModelKind {
    /// Classical models that their reduct entails
    #[default]
    #[value(name = "pstable", alias = "p-stable")]
    PStable,
    /// Answer sets, as in clingo
    Stable,
    /// Subset-minimal models of the program read as classical logic
    Minimal,
}

impl ModelKind {
    pub fn semantics(self) -> Option<Semantics> {
        match self {
            Self::PStable => Some(Semantics::PStable),
            Self::Stable => Some(Semantics::Stable),
            Self::Minimal => None,
        }
    }
}

impl From<Semantics> for ModelKind {
    fn from(semantics: Semantics) -> Self {
        match semantics {
            Semantics::PStable => Self::PStable,
            Semantics::Stable => Self::Stable,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum Engine {
    /// Completion, unfounded sets and loop formulas
    #[default]
    Search,
    /// List the minimal models and test each against its reduct
    Reference,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    pub kind: ModelKind,
    pub backend: Backend,
    pub engine: Engine,
}

impl From<Semantics> for Options {
    fn from(semantics: Semantics) -> Self {
        Self { kind: semantics.into(), ..Self::default() }
    }
}
