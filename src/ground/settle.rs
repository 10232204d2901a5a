//! Finishing a component: what became known after a rule was made is applied to it.
//!
//! Only facts and atoms without rules are used (`suc`, `red-minus`, `red-plus` and `naf`), which holds in both
//! semantics. `b :- a, not a.` stays.

use rustc_hash::FxHashMap;

use super::chunk::{self, ChunkAtom};
use super::engine::{Engine, Flow};
use super::relation::Known;
use super::{Atom, Condition, Fact, Literal, Rule, Rules};
use crate::program::{Graph, Symbol};
use crate::syntax::ast::Sign;

/// The value of a literal, if it is known.
fn value(known: &Known, literal: Literal) -> Option<bool> {
    let ChunkAtom::Symbol(atom) = ChunkAtom::of(literal.atom()) else { return None };
    let truth = if known.is_fact(atom) { Some(true) } else { (!known.is_possible(atom)).then_some(false) };
    truth.map(|truth| truth != (literal.sign() == Sign::Not))
}

fn is_fact(known: &Known, atom: Atom) -> bool {
    value(known, Literal::new(atom, Sign::Positive)) == Some(true)
}

/// Whether the rule can never fire, or has nothing to add.
fn is_void(known: &Known, rule: Rule) -> bool {
    rule.head.iter().any(|&atom| is_fact(known, atom))
        || rule.body.iter().any(|&literal| value(known, literal) == Some(false))
}

impl Engine<'_> {
    pub fn settle(&mut self, own: &[usize]) -> Flow {
        let undecided = own.iter().flat_map(|&relation| self.relations[relation].new_atoms());
        let atoms: Vec<Symbol> = undecided.copied().filter(|&atom| !self.known.is_fact(atom)).collect();
        self.propagate(&atoms)?;
        for &relation in own {
            let relation = &mut self.relations[relation];
            if relation.new_atoms().iter().any(|&atom| !self.known.is_possible(atom)) {
                relation.retain(self.values.symbols, |atom| self.known.is_possible(atom));
                (relation.earlier..)
                    .zip(relation.new_atoms())
                    .for_each(|(position, &atom)| self.known.place(atom, position));
            }
        }
        self.rewrite()
    }

    /// Decides as many of the component's undecided `atoms` as its rules allow.
    fn propagate(&mut self, atoms: &[Symbol]) -> Flow {
        let rules = std::mem::take(&mut self.chunk.rules);
        let number: FxHashMap<Atom, u32> = atoms.iter().map(|&atom| chunk::atom(atom)).zip(0..).collect();
        let (mut support, mut pending, mut occurrences) = (vec![0u32; atoms.len()], Vec::new(), Vec::new());
        // An occurrence is a rule, and what the atom's being true does to it. A void rule has none.
        const VOIDS: u32 = 0;
        const HELPS: u32 = 1;
        let mut ready = Vec::new();
        for (index, rule) in (0..).zip(rules.iter()) {
            self.tick()?;
            if is_void(&self.known, rule) {
                pending.push(None);
                continue;
            }
            for &atom in rule.head.iter().filter_map(|atom| number.get(atom)) {
                support[atom as usize] += 1;
                occurrences.push((atom, index << 1 | VOIDS));
            }
            let mut count = 0u32;
            for literal in rule.body.iter().filter(|&&literal| value(&self.known, literal).is_none()) {
                let effect = if literal.sign() == Sign::Not { VOIDS } else { HELPS };
                occurrences.extend(number.get(&literal.atom()).map(|&atom| (atom, index << 1 | effect)));
                count += 1;
            }
            pending.push(Some(count));
            ready.extend((count == 0).then_some(index as usize));
        }
        let mut decided: Vec<(u32, bool)> =
            (0..).zip(&support).filter(|&(_, &rules)| rules == 0).map(|(atom, _)| (atom, false)).collect();
        if decided.is_empty() && ready.iter().all(|&rule| derived_fact(rules.get(rule)).is_none()) {
            self.chunk.rules = rules;
            return Ok(());
        }
        let occurrences = Graph::new(atoms.len(), &occurrences);
        loop {
            self.tick()?;
            if let Some(index) = ready.pop() {
                let rule = rules.get(index);
                if let Some(symbol) =
                    derived_fact(rule).filter(|&atom| pending[index].is_some() && !self.known.is_fact(atom))
                {
                    self.known.make_fact(symbol);
                    self.chunk.facts.push(Fact { symbol, source: rule.source });
                    decided.extend(number.get(&rule.head[0]).map(|&atom| (atom, true)));
                }
                continue;
            }
            let Some((atom, truth)) = decided.pop() else { break };
            if !truth {
                self.known.remove(atoms[atom as usize]);
            }
            for &occurrence in occurrences.successors(atom) {
                let index = occurrence as usize >> 1;
                let Some(count) = &mut pending[index] else { continue };
                if truth == (occurrence & 1 == HELPS) {
                    *count -= 1;
                    ready.extend((*count == 0).then_some(index));
                    continue;
                }
                pending[index] = None;
                for &head in rules.get(index).head.iter().filter_map(|head| number.get(head)) {
                    support[head as usize] -= 1;
                    if support[head as usize] == 0 && !self.known.is_fact(atoms[head as usize]) {
                        decided.push((head, false));
                    }
                }
            }
        }
        self.chunk.rules = rules;
        Ok(())
    }

    /// Drops the void rules, and the decided literals from the other rules and from all conditions.
    fn rewrite(&mut self) -> Flow {
        let (old, mut body) = (std::mem::take(&mut self.chunk.rules), Vec::new());
        let mut rules = Rules::with_capacity_of(&old);
        for rule in old.iter() {
            self.tick()?;
            if !is_void(&self.known, rule) {
                body.clear();
                body.extend(rule.body.iter().filter(|&&literal| value(&self.known, literal).is_none()));
                rules.push(Rule { body: &body, ..rule });
            }
        }
        self.chunk.rules = rules;
        let value = |literal: &Literal| value(&self.known, *literal);
        for element in self.chunk.sets.iter_mut().flatten() {
            if element.condition.literals().any(|literal| value(&literal).is_some()) {
                let open = element
                    .condition
                    .conjunctions()
                    .filter(|all| !all.iter().any(|literal| value(literal) == Some(false)));
                let open = open.map(|all| all.iter().copied().filter(|literal| value(literal).is_none()).collect());
                element.condition = Condition::new(&open.collect::<Vec<Vec<Literal>>>());
            }
        }
        Ok(())
    }
}

/// The atom that becomes a fact when the rule's body is true.
fn derived_fact(rule: Rule) -> Option<Symbol> {
    match rule.head {
        [head] if !rule.choice => match ChunkAtom::of(*head) {
            ChunkAtom::Symbol(atom) => Some(atom),
            ChunkAtom::Local(_) => None,
        },
        _ => None,
    }
}
