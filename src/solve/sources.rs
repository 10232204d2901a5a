//! Turns the rules on positive loops into the graph in which unfounded sets are looked for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::Partition;
use super::encoding::Encoding;
use super::unfounded::{Builder, Input};
use crate::ground::{Atom, Condition, Element, Literal, Rule};
use crate::sat::Lit;

pub struct Sources<'a> {
    loops: &'a Partition,
    graph: Builder,
    /// `None` for an aggregate that is not convex on its loop.
    nodes: FxHashMap<Atom, Option<u32>>,
    atoms: usize,
    /// The loops on which the graph misses some unfounded sets: those with a head cycle or such an aggregate.
    unsettled: FxHashSet<u32>,
}

impl<'a> Sources<'a> {
    /// Adds to the `graph` of the loops that were translated before.
    pub fn new(loops: &'a Partition, graph: Builder) -> Self {
        Self { loops, graph, nodes: FxHashMap::default(), atoms: 0, unsettled: FxHashSet::default() }
    }

    pub fn atoms(&self) -> usize {
        self.atoms
    }

    /// The graph, and the loops that need a further check.
    pub fn finish(self) -> (Builder, FxHashSet<u32>) {
        (self.graph, self.unsettled)
    }

    /// Each rule comes with the literal of its shifted body.
    pub fn add_atom<'r>(
        &mut self,
        encoding: &mut Encoding,
        atom: Atom,
        lit: Lit,
        rules: impl Iterator<Item = (Rule<'r>, Lit)>,
    ) {
        let mut inputs = Vec::new();
        for (rule, mut guard) in rules {
            let others = || rule.head.iter().copied().filter(|&other| other != atom);
            if others().any(|other| self.loops.together(atom, other)) {
                self.unsettled.extend(self.loops.component(atom));
                let outside = others().filter(|&other| !self.loops.together(atom, other));
                let mut lits: Vec<_> = outside.map(|other| !encoding.atom(other)).collect();
                lits.push(encoding.all(rule.body.iter().copied()));
                guard = encoding.circuit.and(lits);
            }
            if guard != Lit::FALSE {
                inputs.push(self.conjunction(encoding, atom, rule.body, guard));
            }
        }
        let node = self.node(encoding, atom).expect("only an aggregate may have no node");
        self.graph.define(node, lit, 1, inputs);
        self.atoms += 1;
    }

    fn node(&mut self, encoding: &mut Encoding, atom: Atom) -> Option<u32> {
        if let Some(&node) = self.nodes.get(&atom) {
            return node;
        }
        let node = match encoding.program.aggregate(atom) {
            None => Some(self.graph.reserve()),
            Some(_) => self.aggregate(encoding, atom),
        };
        self.unsettled.extend(self.loops.component(atom).filter(|_| node.is_none()));
        self.nodes.insert(atom, node);
        node
    }

    /// `guard` implies the literals, and `on` is an atom of the loop.
    fn conjunction(&mut self, encoding: &mut Encoding, on: Atom, literals: &[Literal], guard: Lit) -> Input {
        let recurring = literals.iter().filter(|&&literal| self.loops.recurs(on, literal));
        let children: Vec<_> = recurring.filter_map(|literal| self.node(encoding, literal.atom())).collect();
        let child = match children[..] {
            [] => None,
            [only] => Some(only),
            _ => {
                let inputs = children.iter().map(|&child| Input { guard: Lit::TRUE, child: Some(child), weight: 1 });
                Some(self.graph.add(guard, children.len() as i64, inputs))
            }
        };
        Input { guard, child, weight: 1 }
    }

    fn condition(&mut self, encoding: &mut Encoding, on: Atom, condition: &Condition) -> Input {
        let conjunction = |literals: &[Literal]| {
            let guard = encoding.all(literals.iter().copied());
            self.conjunction(encoding, on, literals, guard)
        };
        let inputs: Vec<_> = condition.conjunctions().map(conjunction).collect();
        if let [only] = inputs[..] {
            return only;
        }
        let guard = encoding.condition(condition);
        Input { guard, child: Some(self.graph.add(guard, 1, inputs)), weight: 1 }
    }

    /// If the weights on the loop have one sign, to drop atoms moves the sum one way, and one bound is at stake.
    fn aggregate(&mut self, encoding: &mut Encoding, atom: Atom) -> Option<u32> {
        let ((aggregate, elements), loops) = (encoding.program.aggregate(atom)?, self.loops);
        let recurs = |element: &Element| element.condition.literals().any(|literal| loops.recurs(atom, literal));
        let has = |sign: i64| elements.iter().any(|element| element.weight.signum() == sign && recurs(element));
        let (sign, mut bound) = match (&aggregate.allowed[..], has(1), has(-1)) {
            ([range], _, false) => (1, *range.start()),
            ([range], false, true) => (-1, range.end().saturating_neg()),
            _ => return None,
        };
        let mut inputs = Vec::new();
        for element in elements {
            let weight = sign * element.weight;
            if weight > 0 && recurs(element) {
                inputs.push(Input { weight, ..self.condition(encoding, atom, &element.condition) });
            } else if weight != 0 {
                let guard = encoding.condition(&element.condition).is(weight > 0);
                inputs.push(Input { guard, child: None, weight: weight.abs() });
                bound = bound.saturating_sub(weight.min(0));
            }
        }
        Some(self.graph.add(encoding.atom(atom), bound, inputs))
    }
}
