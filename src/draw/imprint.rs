//! What is kept of a model in order to tell what an edit changed.

use std::fmt::{self, Write};

use xxhash_rust::xxh3::xxh3_64;

use super::Subject;
use crate::program::{Symbol, Symbols};

/// A sorted hash of the spelling of each atom and shown term, so that it outlives the ground program.
#[derive(Debug, PartialEq, Eq)]
pub struct Imprint(Vec<u64>);

impl Imprint {
    pub fn of(subject: &Subject) -> Self {
        let ground = subject.ground;
        let chosen = ground.named_atoms().filter(|&(atom, _)| subject.model.contains(atom)).map(|(_, symbol)| symbol);
        let mut terms: Vec<Symbol> = ground.facts.iter().map(|fact| fact.symbol).chain(chosen).collect();
        terms.extend(&subject.shown);
        terms.sort_unstable();
        terms.dedup();
        let mut text = String::new();
        let mut hashes: Vec<u64> = terms.into_iter().map(|term| hash(subject.symbols(), term, &mut text)).collect();
        hashes.sort_unstable();
        Self(hashes)
    }

    pub fn has(&self, symbols: &Symbols, term: Symbol) -> bool {
        self.0.binary_search(&hash(symbols, term, &mut String::new())).is_ok()
    }

    /// How many of its atoms `other` lacks.
    pub fn count_beyond(&self, other: &Self) -> usize {
        self.0.iter().filter(|hash| other.0.binary_search(hash).is_err()).count()
    }
}

fn hash(symbols: &Symbols, term: Symbol, text: &mut String) -> u64 {
    text.clear();
    let _: fmt::Result = write!(text, "{}", symbols.display(term));
    xxh3_64(text.as_bytes())
}
