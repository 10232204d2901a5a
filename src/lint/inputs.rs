//! What a program lacks until it is given an instance.

use rustc_hash::FxHashMap;

use super::rules::undefined_predicate::suspects;
use super::usage::{Mention, Usage, mentions};
use crate::program::Program;
use crate::syntax::ast::Signature;

/// Whether the user has put the program together from an encoding and an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instance {
    Given,
    Absent,
}

/// The predicates that rules read, that nothing defines, and that have arguments or a `#defined`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    /// In order of name.
    pub missing: Vec<Signature>,
    /// The program is an encoding without its instance, so its models would mislead.
    pub are_needed: bool,
}

impl Inputs {
    pub fn of(program: &Program, instance: Instance) -> Self {
        let mut usage: FxHashMap<Signature, Usage> = FxHashMap::default();
        for source in &program.sources {
            mentions(&source.statement.kind, source.part, |of, mention, _| {
                usage.entry(of).or_default().count(mention, 1)
            });
        }
        let mut missing: Vec<_> = usage.keys().copied().filter(|input| usage[input].is_missing(*input)).collect();
        missing.sort_unstable();
        // Once an instance is there, `#defined` says that it may leave the predicate out.
        let is_optional = |usage: Usage| !usage.has(Mention::Needs) || instance == Instance::Given && usage.is_known();
        let needed: Vec<_> = missing.iter().filter(|input| !is_optional(usage[input])).collect();
        let slips = if needed.is_empty() { Default::default() } else { suspects(usage) };
        Self { are_needed: needed.iter().any(|input| !slips.contains_key(input)), missing }
    }
}
