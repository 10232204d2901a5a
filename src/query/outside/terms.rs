//! The terms that a solver printed.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ground::{Atom, AtomKind, Condition, GroundProgram, Literal};
use crate::program::{Constants, Symbol, Symbols, evaluate};
use crate::solve::Model;
use crate::syntax::ast::Sign;
use crate::syntax::{MAX_NESTING, Name, parse_term};

#[derive(Clone, Default)]
pub struct Terms {
    pub symbols: Symbols,
    by_text: FxHashMap<String, Symbol>,
    /// Atoms that no model has, and about which a hint is wanted.
    pub absent: Vec<Symbol>,
}

impl Terms {
    /// `None` if the text is no ground term.
    pub fn read(&mut self, text: &str) -> Option<Symbol> {
        if let Some(&known) = self.by_text.get(text) {
            return Some(known);
        }
        let symbol = match parse_term(text) {
            Ok(term) => evaluate(&term, &Constants::default(), &mut self.symbols).ok()?,
            // A term that nests deeper than the parser goes is kept as a constant that is spelled like it.
            Err(_) if text.matches('(').count() > MAX_NESTING as usize / 4 => {
                self.symbols.function(Name::new(text), false, &[])
            }
            Err(_) => return None,
        };
        self.by_text.insert(text.into(), symbol);
        Some(symbol)
    }

    pub fn printed(&self) -> impl Iterator<Item = Symbol> {
        self.by_text.values().copied()
    }

    /// A program with an atom for each term, which shows that term, and the `models` as models of it.
    pub fn into_ground(self, models: &[Vec<Symbol>]) -> (GroundProgram, Vec<Model>) {
        let mut ground = GroundProgram::default();
        let mut atoms: FxHashMap<Symbol, Atom> = FxHashMap::default();
        for &symbol in models.iter().flatten().chain(&self.absent) {
            atoms.entry(symbol).or_insert_with(|| {
                let is_atom = self.symbols.signature(symbol).is_some();
                let atom = ground.add_atom(if is_atom { AtomKind::Symbol(symbol) } else { AtomKind::Auxiliary });
                ground.shown.push((symbol, Condition::One(Literal::new(atom, Sign::Positive))));
                atom
            });
        }
        ground.symbols = Arc::new(self.symbols);
        let model = |terms: &Vec<Symbol>| {
            let true_atoms: FxHashSet<Atom> = terms.iter().map(|term| atoms[term]).collect();
            Model::new(&ground, |atom| true_atoms.contains(&atom))
        };
        let models = models.iter().map(model).collect();
        (ground, models)
    }
}
