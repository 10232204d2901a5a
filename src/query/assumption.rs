//! Atoms that the user assumes or forbids.

use std::fmt;

use crate::ground::{Condition, GroundProgram, Literal};
use crate::program::Symbol;
use crate::solve::Requirement;
use crate::syntax::ast::Sign;

/// Displays as `p(1)` or `not p(1)`.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Assumption {
    /// As a model spells it, so that it stands through edits. A term that only `#show` gives will do too.
    pub atom: String,
    pub value: bool,
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.value { "" } else { "not " }, self.atom)
    }
}

impl Assumption {
    pub fn requirement(&self, ground: &GroundProgram) -> Requirement {
        let symbols = &ground.symbols;
        let name = self.atom.trim_start_matches('-').split('(').next().unwrap_or_default();
        let is_it = |symbol: Symbol| {
            symbols.signature(symbol).is_some_and(|signature| &*signature.name == name)
                && symbols.display(symbol).to_string() == self.atom
        };
        if let Some((atom, _)) = ground.named_atoms().find(|&(_, symbol)| is_it(symbol)) {
            return Requirement::Value(Condition::One(Literal::new(atom, Sign::Positive)), self.value);
        }
        if ground.facts.iter().map(|fact| fact.symbol).chain(ground.always_shown.iter().copied()).any(is_it) {
            return Requirement::Settled(self.value);
        }
        match ground.shown.iter().find(|&&(symbol, _)| is_it(symbol)) {
            Some((_, condition)) => Requirement::Value(condition.clone(), self.value),
            None => Requirement::Settled(!self.value),
        }
    }
}

/// `bounds` are the highest costs allowed, if any are given.
pub fn requirements(assumptions: &[Assumption], bounds: &[i64], ground: &GroundProgram) -> Vec<Requirement> {
    let bounded = (!bounds.is_empty()).then(|| Requirement::CostsAtMost(bounds.to_vec()));
    assumptions.iter().map(|assumption| assumption.requirement(ground)).chain(bounded).collect()
}
