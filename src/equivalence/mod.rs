//! Strong equivalence, entailment and minimal programs. `docs/equivalence.md` has the definitions.
//!
//! There are two tests. The ground one (`open`, `worlds`) is exact over a given set of atoms, and finds witnesses.
//! The symbolic one (`prover`) only ever says yes, and what it says holds for all values of the variables.

mod compare;
mod cover;
mod domain;
mod formula;
mod implicates;
mod irredundant;
mod listing;
mod minimal;
mod models;
mod open;
mod prover;
mod recursion;
mod redundant;
mod schema;
mod studies;
mod table;
#[cfg(test)]
mod tests;
mod witness;
mod worlds;

pub use compare::{Scope, Verdict, compare};
pub use formula::Formula;
pub use listing::{Item, Listing, fresh_name, global_variables, is_safe, is_surely_safe, mentions, objections};
pub use minimal::{Goal, Minimal, Quality, constant_definitions, minimize, minimize_formula, minimize_program};
pub use models::{Difference, compare_models};
pub use redundant::{Known, Redundancy, Surroundings, redundant};
pub use studies::{entailed_rules, equivalent_programs};

use crate::cancel::{Cancel, Stopped};
use crate::ground::GroundError;
use crate::limits::Limits;
use crate::sat::Backend;
use crate::semantics::Semantics;

/// What every query needs.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub semantics: Semantics,
    /// `None` leaves the choice to the query.
    pub backend: Option<Backend>,
    pub limits: Limits,
    pub cancel: Cancel,
}

impl Setup {
    /// The solver for a formula that is asked about once.
    fn one_shot(&self) -> Backend {
        self.backend.unwrap_or(Backend::Splr)
    }

    /// The solver for a search, or for many questions about one formula.
    fn incremental(&self) -> Backend {
        self.backend.unwrap_or_default()
    }

    fn within(&self, time: std::time::Duration) -> Self {
        Self { cancel: self.cancel.with_timeout(time), ..self.clone() }
    }
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("{0}")]
    Input(String),
    #[error("{0}")]
    Limit(String),
    #[error("the time limit was reached before there was an answer")]
    Stopped,
}

impl From<Stopped> for Refusal {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// The programs have passed [`objections`], so only a limit is left to refuse them.
impl From<GroundError> for Refusal {
    fn from(error: GroundError) -> Self {
        match error {
            GroundError::Stopped(_) => Self::Stopped,
            GroundError::Refused(found) => Self::Limit(found[0].message.clone()),
        }
    }
}
