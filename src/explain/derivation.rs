//! An order in which the atoms of a model follow from the rules, so that none rests on itself.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::cancel::{Cancel, Stopped};
use crate::ground::{Atom, GroundProgram, Literal, Rule, dependency};
use crate::program::Graph;
use crate::solve::Model;
use crate::syntax::ast::Sign;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The body of this rule holds, its positive atoms came earlier, and no other atom of its head holds.
    Rule(usize),
    /// The earlier atoms make the aggregate hold, whichever of the model's other atoms join them.
    Aggregate,
    /// No one rule gives the atom. It takes several, and reasoning by cases or the minimality of the model.
    Indirect,
}

pub struct Derivation {
    /// For each true atom, its place in `order` and how it got there.
    steps: Vec<Option<(u32, Step)>>,
    pub order: Vec<Atom>,
}

/// What a conjunction that holds in the model gives, once its positive atoms are derived.
#[derive(Clone, Copy)]
enum Yield {
    Head(Atom, usize),
    Element(usize, usize),
}

struct Forward<'a> {
    ground: &'a GroundProgram,
    derivation: Derivation,
    /// For each set, the least and the greatest sum between the derived atoms and the model.
    sums: Vec<(i64, i64)>,
    counted: FxHashSet<(usize, usize)>,
    /// From each set to its aggregates that hold.
    aggregates: Graph,
}

pub fn positive_atoms(literals: &[Literal]) -> impl Iterator<Item = Atom> {
    literals.iter().filter(|literal| literal.sign() == Sign::Positive).map(|literal| literal.atom())
}

/// The atom that the rule gives in the model.
fn supported(rule: Rule, model: &Model) -> Option<Atom> {
    let mut heads = rule.head.iter().copied().filter(|&head| model.contains(head));
    heads.next().filter(|&first| heads.all(|other| other == first) && rule.body.iter().all(|&it| model.holds(it)))
}

impl Derivation {
    /// Works breadth first from the facts, which keeps the trees shallow.
    pub fn new(ground: &GroundProgram, model: &Model, cancel: &Cancel) -> Result<Self, Stopped> {
        let mut conjunctions = Vec::new();
        for (index, rule) in ground.rules.iter().enumerate() {
            cancel.poll(index)?;
            conjunctions.extend(supported(rule, model).map(|head| (rule.choice, rule.body, Yield::Head(head, index))));
        }
        // A fact is the best reason, and a choice the weakest.
        conjunctions.sort_by_key(|(is_choice, body, _)| (*is_choice, !body.is_empty()));
        let mut sums = vec![(0, 0); ground.sets.len()];
        for (set, elements) in ground.sets.iter().enumerate() {
            cancel.poll(set)?;
            for (index, element) in elements.iter().enumerate().filter(|(_, it)| model.satisfies(&it.condition)) {
                sums[set] = (sums[set].0 + element.weight.min(0), sums[set].1 + element.weight.max(0));
                let ways = element.condition.conjunctions().filter(|all| all.iter().all(|&it| model.holds(it)));
                conjunctions.extend(ways.map(|all| (false, all, Yield::Element(set, index))));
            }
        }
        let mut missing: Vec<_> = conjunctions.iter().map(|(_, all, _)| positive_atoms(all).count()).collect();
        let uses = (0..).zip(&conjunctions).flat_map(|(at, (_, all, _))| positive_atoms(all).map(move |it| (it.0, at)));
        let users = Graph::new(ground.atoms.len(), &uses.collect::<Vec<_>>());
        let true_atoms = || (0..ground.atoms.len() as u32).map(Atom).filter(|&atom| model.contains(atom));
        let of_sets: Vec<_> = true_atoms().filter_map(|atom| Some((ground.aggregate(atom)?.0.set, atom.0))).collect();
        let mut forward = Forward {
            ground,
            derivation: Self { steps: vec![None; ground.atoms.len()], order: Vec::new() },
            sums,
            counted: FxHashSet::default(),
            aggregates: Graph::new(ground.sets.len(), &of_sets),
        };
        let ready = conjunctions.iter().zip(&missing).filter(|(_, missing)| **missing == 0);
        ready.for_each(|((_, _, yields), _)| forward.take(*yields));
        (0..ground.sets.len()).for_each(|set| forward.settle(set));
        let (mut done, mut stuck) = (0, None);
        loop {
            while let Some(&atom) = forward.derivation.order.get(done) {
                cancel.poll(done)?;
                done += 1;
                for &user in users.successors(atom.0) {
                    missing[user as usize] -= 1;
                    if missing[user as usize] == 0 {
                        forward.take(conjunctions[user as usize].2);
                    }
                }
            }
            let is_left = |atom: &Atom| forward.derivation.step(*atom).is_none() && ground.aggregate(*atom).is_none();
            let stuck = match &mut stuck {
                Some(stuck) => stuck,
                None => stuck.insert(lowest_first(ground, model, true_atoms().filter(is_left).collect(), cancel)?),
            };
            let Some(atom) = std::iter::from_fn(|| stuck.pop_front()).find(is_left) else {
                return Ok(forward.derivation);
            };
            forward.derive(atom, Step::Indirect);
        }
    }

    /// `None` for a false atom.
    pub fn step(&self, atom: Atom) -> Option<Step> {
        self.steps[atom.index()].map(|(_, step)| step)
    }

    pub fn before(&self, atom: Atom) -> &[Atom] {
        &self.order[..self.steps[atom.index()].map_or(0, |(place, _)| place as usize)]
    }

    pub fn precedes(&self, earlier: Atom, atom: Atom) -> bool {
        self.step(earlier).is_some() && self.before(earlier).len() < self.before(atom).len()
    }

    /// The true atoms that a direct step rests on.
    pub fn premises(&self, ground: &GroundProgram, model: &Model, atom: Atom) -> Vec<Atom> {
        let mut premises: Vec<_> = match (self.step(atom), ground.aggregate(atom)) {
            (Some(Step::Rule(rule)), _) => positive_atoms(ground.rules.get(rule).body).collect(),
            (_, Some((_, elements))) => {
                let is_settled = |all: &&[Literal]| {
                    all.iter().all(|&it| model.holds(it)) && positive_atoms(all).all(|it| self.precedes(it, atom))
                };
                let ways = elements.iter().filter_map(|element| element.condition.conjunctions().find(is_settled));
                ways.flat_map(positive_atoms).collect()
            }
            _ => Vec::new(),
        };
        let mut seen = FxHashSet::default();
        premises.retain(|&premise| seen.insert(premise));
        premises
    }
}

/// The order in which to take atoms that no rule gives: after all they depend on, and within one cycle those first
/// that have a rule which only a true negated atom or another head atom holds back.
fn lowest_first(
    ground: &GroundProgram,
    model: &Model,
    mut atoms: Vec<Atom>,
    cancel: &Cancel,
) -> Result<VecDeque<Atom>, Stopped> {
    if !atoms.is_empty() {
        let edges = dependency::edges(ground, cancel)?;
        let pairs: Vec<_> = edges.iter().map(|edge| (edge.from, edge.to)).collect();
        let component = Graph::new(dependency::node_count(ground), &pairs).components().of;
        let held_back = edges.iter().filter(|edge| {
            edge.sign == Sign::Not
                && edge.rule().is_some()
                && component[edge.from as usize] == component[edge.to as usize]
                && model.contains(Atom(edge.to))
        });
        let held_back: FxHashSet<_> = held_back.map(|edge| edge.from).collect();
        atoms.sort_by_key(|atom| (component[atom.index()], !held_back.contains(&atom.0)));
    }
    Ok(atoms.into())
}

impl Forward<'_> {
    fn derive(&mut self, atom: Atom, step: Step) {
        let Derivation { steps, order } = &mut self.derivation;
        if steps[atom.index()].is_none() {
            steps[atom.index()] = Some((order.len() as u32, step));
            order.push(atom);
        }
    }

    fn take(&mut self, yields: Yield) {
        match yields {
            Yield::Head(atom, rule) => self.derive(atom, Step::Rule(rule)),
            Yield::Element(set, index) if self.counted.insert((set, index)) => {
                let (weight, (low, high)) = (self.ground.sets[set][index].weight, self.sums[set]);
                self.sums[set] = (low + weight.max(0), high + weight.min(0));
                self.settle(set);
            }
            Yield::Element(..) => {}
        }
    }

    fn settle(&mut self, set: usize) {
        let (low, high) = self.sums[set];
        for place in 0..self.aggregates.successors(set as u32).len() {
            let atom = Atom(self.aggregates.successors(set as u32)[place]);
            let allowed = self.ground.aggregate(atom).map_or(&[][..], |(aggregate, _)| &aggregate.allowed);
            if allowed.iter().any(|range| range.contains(&low) && range.contains(&high)) {
                self.derive(atom, Step::Aggregate);
            }
        }
    }
}
