//! Splits a ground program into parts that share no atom, and the readers on top of them.
//!
//! A *reader* is an atom whose value follows from the others, and on which no choice, constraint or cost depends. The
//! models of a program are the combinations of one model of each part, each with the values that its readers then get.

use std::hash::Hash;

use super::digest::Blocks;
use super::{Atom, Condition, Extent, GroundProgram, Literal, Rule, dependency};
use crate::cancel::{Cancel, Stopped};
use crate::program::Graph;
use crate::syntax::ast::Sign;

const NONE: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Part {
    /// Equal for parts that are the same but for the numbers of their atoms, which are in the same order.
    pub digest: u128,
    /// Ascending, with the aggregates.
    pub atoms: Vec<Atom>,
}

/// An atom that is in no part is a reader. A constraint without atoms is a part without atoms.
pub fn split(program: &GroundProgram, cancel: &Cancel) -> Result<Vec<Part>, Stopped> {
    let edges = dependency::select(program, Extent::default(), cancel, |edge| Some((edge.from, edge.to, edge.sign)))?;
    let pairs: Vec<_> = edges.iter().map(|&(from, to, _)| (from, to)).collect();
    let graph = Graph::new(dependency::node_count(program), &pairs);
    let cycles = graph.components();
    cancel.check()?;
    let is_guess = |&&(from, to, sign): &&(u32, u32, Sign)| {
        cycles.together(from, to) && (sign != Sign::Positive || to as usize >= program.atoms.len())
    };
    let mut sets = Sets((0..dependency::node_count(program) as u32).collect());
    let mut pending: Vec<u32> = edges.iter().filter(is_guess).map(|edge| edge.0).collect();
    let mut bind = |literals: &mut dyn Iterator<Item = Literal>| {
        let start = pending.len();
        pending.extend(literals.map(|literal| literal.atom().0));
        pending[start..].windows(2).for_each(|pair| sets.join(pair[0], pair[1]));
    };
    program.rules.iter().filter(|rule| rule.head.is_empty()).for_each(|rule| bind(&mut rule.body.iter().copied()));
    program.costs.iter().flat_map(|level| &level.elements).for_each(|element| bind(&mut element.condition.literals()));
    let mut is_bound = vec![false; dependency::node_count(program)];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_bound[node as usize], true) {
            graph.successors(node).iter().for_each(|&next| sets.join(node, next));
            pending.extend(graph.successors(node).iter().filter(|&&next| !is_bound[next as usize]));
        }
    }
    cancel.check()?;
    let (mut parts, mut by_root) = (Vec::<Vec<Atom>>::new(), vec![NONE; is_bound.len()]);
    let mut places = vec![(NONE, NONE); program.atoms.len()];
    for atom in (0..program.atoms.len() as u32).map(Atom).filter(|atom| is_bound[atom.index()]) {
        let part = &mut by_root[sets.root(atom.0) as usize];
        if *part == NONE {
            *part = parts.len() as u32;
            parts.push(Vec::new());
        }
        places[atom.index()] = (*part, parts[*part as usize].len() as u32);
        parts[*part as usize].push(atom);
    }
    Numbering { program, places }.digest(parts, cancel)
}

/// Disjoint sets of nodes, each with one root.
struct Sets(Vec<u32>);

impl Sets {
    fn root(&mut self, mut node: u32) -> u32 {
        while self.0[node as usize] != node {
            self.0[node as usize] = self.0[self.0[node as usize] as usize];
            node = self.0[node as usize];
        }
        node
    }

    fn join(&mut self, node: u32, other: u32) {
        let (node, other) = (self.root(node), self.root(other));
        self.0[node.max(other) as usize] = node.min(other);
    }
}

struct Numbering<'p> {
    program: &'p GroundProgram,
    /// For each atom, its part and its number within that.
    places: Vec<(u32, u32)>,
}

impl Numbering<'_> {
    fn digest(&self, mut parts: Vec<Vec<Atom>>, cancel: &Cancel) -> Result<Vec<Part>, Stopped> {
        let program = self.program;
        let (atomless, mut rules, mut costs) = (parts.len() as u32, Vec::new(), Vec::new());
        let part_of = |atom: Option<Atom>| atom.map_or(atomless, |atom| self.places[atom.index()].0);
        for (index, rule) in (0..).zip(program.rules.iter()) {
            rules.extend(Some((part_of(subject(rule)), index)).filter(|&(part, _)| part != NONE));
        }
        let priced = program.costs.iter().flat_map(|level| level.elements.iter().map(|it| (level.priority, it)));
        let priced: Vec<_> = priced.collect();
        for (index, (_, element)) in (0..).zip(&priced) {
            costs.push((part_of(element.condition.literals().next().map(Literal::atom)), index));
        }
        let (rules, costs) = (Graph::new(parts.len() + 1, &rules), Graph::new(parts.len() + 1, &costs));
        parts.extend((!rules.successors(atomless).is_empty()).then(Vec::new));
        let (mut set_digests, mut blocks, mut step) = (vec![None; program.sets.len()], Blocks::new(), 0);
        let mut digested = Vec::new();
        for (part, atoms) in (0..).zip(parts) {
            for (aggregate, elements) in atoms.iter().filter_map(|&atom| program.aggregate(atom)) {
                set_digests[aggregate.set as usize].get_or_insert_with(|| {
                    for element in elements {
                        element.weight.hash(&mut blocks);
                        self.hash_condition(&element.condition, &mut blocks);
                    }
                    blocks.take()
                });
            }
            (atoms.len(), rules.successors(part).len()).hash(&mut blocks);
            for aggregate in atoms.iter().map(|&atom| program.aggregate(atom)) {
                aggregate.map(|(it, _)| (&it.allowed, set_digests[it.set as usize])).hash(&mut blocks);
            }
            for rule in rules.successors(part).iter().map(|&index| program.rules.get(index as usize)) {
                cancel.poll_after(&mut step, 1)?;
                (rule.choice, rule.head.len()).hash(&mut blocks);
                rule.head.iter().for_each(|head| self.places[head.index()].1.hash(&mut blocks));
                self.hash_literals(rule.body, &mut blocks);
            }
            for &(priority, element) in costs.successors(part).iter().map(|&index| &priced[index as usize]) {
                (priority, element.weight).hash(&mut blocks);
                self.hash_condition(&element.condition, &mut blocks);
            }
            digested.push(Part { digest: blocks.take(), atoms });
        }
        Ok(digested)
    }

    fn hash_literals(&self, literals: &[Literal], blocks: &mut Blocks) {
        (literals.len() as u32).hash(blocks);
        for literal in literals {
            Literal::new(Atom(self.places[literal.atom().index()].1), literal.sign()).hash(blocks);
        }
    }

    fn hash_condition(&self, condition: &Condition, blocks: &mut Blocks) {
        (condition.conjunctions().count() as u32).hash(blocks);
        condition.conjunctions().for_each(|conjunction| self.hash_literals(conjunction, blocks));
    }
}

/// An atom that is in the rule's part, or a reader if the rule defines one.
pub fn subject(rule: Rule) -> Option<Atom> {
    rule.head.first().copied().or_else(|| rule.body.first().map(|literal| literal.atom()))
}
