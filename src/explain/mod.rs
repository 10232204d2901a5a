//! Why a program has the models that it has, and whether those are the ones that its author expects.
//!
//! Explanations are [`Line`]s of prose that point into the source. The front ends turn the places into links.

pub mod assumptions;
mod atom;
mod conflict;
mod cycle;
mod derivation;
mod evidence;
pub mod expect;
mod explainer;
mod obstacle;
mod prose;
mod reduct;
mod subset;
mod tally;
#[cfg(test)]
mod tests;
mod theory;
mod tree;

pub use atom::{Presence, WrittenAtom};
pub use conflict::{Conflict, Member, conflict};
pub use explainer::{Explainer, Settings};
pub use prose::{Line, atoms_in_brief, code, series};
pub use reduct::only_by_cases;
