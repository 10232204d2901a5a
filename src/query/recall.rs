//! Reuses the models of the [parts](crate::ground::parts) of a program that an edit has left alone.
//!
//! The rules of those parts are replaced by a table of their known models. What remains is quick to solve, and its
//! models are models of the whole program.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cancel::{Cancel, Stopped};
use crate::ground::parts::{Part, split, subject};
use crate::ground::{Atom, AtomKind, GroundProgram, Literal, Rule, Rules};
use crate::program::SourceId;
use crate::semantics::Semantics;
use crate::solve::Model;
use crate::syntax::ast::Sign;

/// Holds the latest [`Memory`]. Any version's is true of its parts, so cancelled work may write it too.
#[derive(Default)]
pub struct Recall(Mutex<Option<Arc<Memory>>>);

impl Recall {
    pub fn get(&self) -> Option<Arc<Memory>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set(&self, memory: Option<Memory>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = memory.map(Arc::new);
    }
}

/// What a solve without assumptions has found.
#[derive(Clone)]
pub struct Memory {
    semantics: Semantics,
    parts: Arc<[Part]>,
    /// With an objective, they are optimal.
    models: Vec<Model>,
    /// There are no others.
    is_complete: bool,
}

/// A program with a table in place of some parts. It has the atoms of the whole, and then one for each row.
pub struct Remainder {
    pub program: Arc<GroundProgram>,
    /// It has all the models of the whole, or with an objective all the optimal ones.
    pub is_complete: bool,
}

impl Memory {
    /// `None` if the program has theory atoms, which tie parts together.
    pub fn new(program: &GroundProgram, semantics: Semantics, cancel: &Cancel) -> Option<Self> {
        let parts = program.theory.is_empty().then(|| split(program, cancel).ok())??;
        Some(Self { semantics, parts: parts.into(), models: Vec::new(), is_complete: false })
    }

    pub fn with(&self, models: Vec<Model>, is_complete: bool) -> Self {
        Self { models, is_complete, ..self.clone() }
    }

    /// `None` if nothing that is remembered bears on the program.
    pub fn remainder(
        &self,
        program: &GroundProgram,
        semantics: Semantics,
        cancel: &Cancel,
    ) -> Result<Option<Remainder>, Stopped> {
        if semantics != self.semantics || !program.theory.is_empty() {
            return Ok(None);
        }
        let mut known = FxHashMap::<u128, Vec<&Part>>::default();
        self.parts.iter().rev().for_each(|part| known.entry(part.digest).or_default().push(part));
        let parts = split(program, cancel)?;
        let pairs: Vec<_> = parts.iter().filter_map(|new| Some((known.get_mut(&new.digest)?.pop()?, new))).collect();
        // Where there was no model, any one of the parts may be the cause.
        if pairs.is_empty() || self.models.is_empty() && pairs.len() < self.parts.len() {
            return Ok(None);
        }
        let atoms = pairs.iter().flat_map(|(old, new)| old.atoms.iter().copied().zip(new.atoms.iter().copied()));
        let mut is_tabled = vec![false; program.atoms.len()];
        atoms.clone().for_each(|(_, new)| is_tabled[new.index()] = true);
        let columns: Vec<_> = atoms.filter(|&(_, new)| program.aggregate(new).is_none()).collect();
        let mut seen = FxHashSet::default();
        let is_new = |model: &&Model| seen.insert(columns.iter().map(|it| model.contains(it.0)).collect::<Vec<_>>());
        let rows: Vec<&Model> = self.models.iter().filter(is_new).collect();
        let mut remainder = GroundProgram {
            symbols: Arc::clone(&program.symbols),
            atoms: program.atoms.clone(),
            aggregates: program.aggregates.clone(),
            sets: program.sets.clone(),
            costs: program.costs.clone(),
            ..GroundProgram::default()
        };
        let is_left = |rule: &Rule| subject(*rule).is_none_or(|atom| !is_tabled[atom.index()]);
        program.rules.iter().filter(is_left).for_each(|rule| remainder.rules.push(rule));
        let selectors: Vec<Atom> = rows.iter().map(|_| remainder.add_atom(AtomKind::Auxiliary)).collect();
        tabulate(&mut remainder.rules, &columns, &rows, &selectors);
        tracing::info!(parts = parts.len(), kept = pairs.len(), rows = rows.len(), "recalled the models of parts");
        Ok(Some(Remainder { program: Arc::new(remainder), is_complete: self.is_complete }))
    }
}

/// Adds rules by which one selector holds, and the second atom of each column is as the first is in that row.
fn tabulate(rules: &mut Rules, columns: &[(Atom, Atom)], rows: &[&Model], selectors: &[Atom]) {
    let mut add = |head: &[Atom], body: &[Literal]| {
        rules.push(Rule { choice: false, head, body, source: SourceId::IMPLICIT });
    };
    add(selectors, &[]);
    for &(old, new) in columns {
        let having = || rows.iter().zip(selectors).filter(|(row, _)| row.contains(old));
        if having().count() == rows.len() {
            add(&[new], &[]);
        } else {
            having().for_each(|(_, &selector)| add(&[new], &[Literal::new(selector, Sign::Positive)]));
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::ground::{Options, ground};
    use crate::program::Program;
    use crate::solve::oracle;

    /// A few rules over three atoms that start with `prefix`.
    fn piece(random: &mut Rng, prefix: &str) -> String {
        let shapes = [
            "{ A }.",
            "{ A ; B } = 1.",
            "A ; B.",
            "A :- not B.",
            "A :- not B, C.",
            "A :- B.",
            "A :- B, not not C.",
            "A :- 2 { B ; C ; not A }.",
            ":- A, not B.",
            ":~ A. [1@1,A]",
            ":~ not A, B. [2@0,A]",
        ];
        let rule = |_| {
            let shape = String::from(*random.choice(&shapes).unwrap());
            ["A", "B", "C"].iter().fold(shape, |rule, name| rule.replace(name, &format!("{prefix}{}", random.u8(..3))))
        };
        (0..4).map(rule).collect::<Vec<_>>().join(" ")
    }

    fn optimal(program: &GroundProgram, semantics: Semantics) -> Vec<Model> {
        let mut models = oracle::models(program, semantics);
        let best = models.iter().map(|model| model.costs(program)).min();
        models.retain(|model| Some(model.costs(program)) == best);
        models
    }

    #[test]
    fn the_remainder_has_the_models_of_the_edited_program() {
        let (cancel, mut recalled) = (Cancel::default(), 0);
        let grounded = |text: &str| ground(&Program::parse(text), &Options::default(), &cancel).unwrap();
        for seed in 0..600 {
            let random = &mut Rng::with_seed(seed);
            let semantics = if seed % 2 == 0 { Semantics::Stable } else { Semantics::PStable };
            let (kept, edited) = (piece(random, "a"), piece(random, "b"));
            let edit = match seed % 3 {
                0 => piece(random, "b"),
                1 => format!("{edited} r :- a0, not b1. s :- not r, 1 {{ a1 ; a2 }}."),
                _ => format!("{edited} {}", random.choice([":- a0, b0.", "r :- a1, not r.", "a2 :- b2."]).unwrap()),
            };
            let (before, after) = (grounded(&format!("{edited} {kept}")), grounded(&format!("{kept} {edit}")));
            let memory = Memory::new(&before, semantics, &cancel).unwrap().with(optimal(&before, semantics), true);
            let Some(Remainder { program, .. }) = memory.remainder(&after, semantics, &cancel).unwrap() else {
                continue;
            };
            if program.atoms.len() > after.atoms.len() + 4 {
                continue;
            }
            let mut found: Vec<_> = optimal(&program, semantics).iter().map(|model| model.over(&after)).collect();
            let mut expected = optimal(&after, semantics);
            found.sort();
            expected.sort();
            assert_eq!(found, expected, "seed {seed}: {kept} with {edited}, then with {edit}");
            recalled += 1;
        }
        assert!(recalled > 200, "{recalled}");
    }
}
