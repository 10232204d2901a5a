//! Findings on source rules, and their fixes.

mod closure;
mod constants;
mod data;
mod edits;
mod entry;
mod findings;
mod fix_all;
mod index;
mod inputs;
mod judge;
mod levels;
mod linter;
mod matching;
mod pattern;
mod remarks;
mod report;
mod rules;
mod settled;
mod survey;
mod terms;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod usage;
mod world;

pub use data::data_findings;
pub use edits::{delete_statements, remove_items, replace_code};
#[cfg(test)]
pub use entry::Check;
pub use entry::{Audience, Deletes, Holds};
pub use findings::strong_deletions;
pub use fix_all::{Fixed, fix_all};
pub use inputs::{Input, Inputs};
pub use levels::{Level, Levels, allow_fix};
pub use linter::Linter;
pub use remarks::remarks;
pub use rules::equiv::trn_fix;
pub use rules::redundant::Entailed;
pub use rules::singleton::Singletons;
pub use rules::{entry, transformation};
pub use settled::settled_part;
pub use survey::Instance;

use crate::semantics::Semantics;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub semantics: Semantics,
    pub levels: Levels,
    pub singletons: Singletons,
    /// Some of the program could not be read, such as a missing include, so nothing closed-world is known.
    pub incomplete: bool,
}
