//! `#edge` and `&diff` atoms as the arcs of one graph, and the values that a model gives the integer variables.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::cycles::{Arc, Cycles};
use crate::program::{Difference, Graph, Symbol, TheoryAtom};
use crate::sat::{Circuit, Lit};
use crate::syntax::ast::Relation;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    /// Of `#edge`. A graph has no cycle when its nodes can be numbered so that each edge leads up.
    Node(Symbol),
    Variable(Symbol),
}

const ZERO: Vertex = Vertex::Variable(Symbol::ZERO);

#[derive(Default)]
pub struct Differences {
    vertices: Vec<Vertex>,
    numbers: FxHashMap<Vertex, u32>,
    arcs: Vec<Arc>,
    /// The variables that say on which side a `!=` holds. No atom decides them, so as in clingo-dl, two models may
    /// differ only there.
    pub sides: Vec<Lit>,
}

impl Differences {
    pub fn add(&mut self, circuit: &mut Circuit, atom: TheoryAtom, lit: Lit) {
        match atom {
            TheoryAtom::Edge(from, to) => self.add_arc(circuit, Vertex::Node(from), Vertex::Node(to), 1, lit),
            TheoryAtom::Required(difference) => self.require(circuit, difference, lit),
            TheoryAtom::Tested(difference) => {
                self.require(circuit, difference, lit);
                self.require(circuit, difference.negated(), !lit);
            }
        }
    }

    fn require(&mut self, circuit: &mut Circuit, difference: Difference, lit: Lit) {
        let mut lits = [lit, lit];
        if difference.relation == Relation::NotEqual && lit != Lit::FALSE {
            let is_below = circuit.new_var();
            circuit.clause([!is_below, lit]);
            self.sides.push(is_below);
            lits = [is_below, circuit.and([lit, !is_below])];
        }
        for (Difference { left, right, bound, .. }, lit) in difference.upper_bounds().into_iter().zip(lits) {
            self.add_arc(circuit, Vertex::Variable(left), Vertex::Variable(right), -bound, lit);
        }
    }

    fn add_arc(&mut self, circuit: &mut Circuit, from: Vertex, to: Vertex, gap: i64, lit: Lit) {
        if from == to && gap > 0 {
            circuit.clause([!lit]);
        } else if from != to && lit != Lit::FALSE {
            let [from, to] = [from, to].map(|vertex| self.number(vertex));
            self.arcs.push(Arc { from, to, gap, lit });
        }
    }

    fn number(&mut self, vertex: Vertex) -> u32 {
        *self.numbers.entry(vertex).or_insert_with(|| {
            self.vertices.push(vertex);
            self.vertices.len() as u32 - 1
        })
    }

    pub fn theory(&self) -> Option<Cycles> {
        (!self.arcs.is_empty()).then(|| Cycles::new(self.vertices.len(), self.arcs.clone()))
    }

    /// The variables of the constraints that hold in the model just found, with values that satisfy those. They depend
    /// only on the constraints: each is as low as it can be, and not below 0 unless an upper bound forces that.
    pub fn values(&self, circuit: &mut Circuit) -> Vec<(Symbol, i64)> {
        let is_integer = |arc: &&Arc| matches!(self.vertices[arc.from as usize], Vertex::Variable(_));
        let arcs: Vec<Arc> =
            self.arcs.iter().filter(is_integer).filter(|arc| circuit.value(arc.lit)).copied().collect();
        if arcs.is_empty() {
            return Vec::new();
        }
        // How far the upper bounds push each variable below 0 is the longest way from it to the zero vertex.
        let count = self.vertices.len();
        let zero = self.numbers.get(&ZERO).map(|&zero| zero as usize);
        let mut start = vec![None; count];
        zero.into_iter().for_each(|zero| start[zero] = Some(0));
        let reversed: Vec<Arc> = arcs.iter().map(|arc| Arc { from: arc.to, to: arc.from, ..*arc }).collect();
        let depths = least_values(&reversed, start);
        let floors = depths.into_iter().map(|depth| Some(depth.map_or(0, |depth| -depth.max(0))));
        let values = least_values(&arcs, floors.collect());
        let mut is_used = vec![false; count];
        arcs.iter().flat_map(|arc| [arc.from, arc.to]).for_each(|vertex| is_used[vertex as usize] = true);
        let entry = |index: usize| match self.vertices[index] {
            Vertex::Variable(variable) if is_used[index] && Some(index) != zero => Some((variable, values[index]?)),
            _ => None,
        };
        (0..count).filter_map(entry).collect()
    }
}

/// Raises the `values` until they satisfy the arcs, which must be possible. `None` is lower than any number.
fn least_values(arcs: &[Arc], mut values: Vec<Option<i64>>) -> Vec<Option<i64>> {
    let count = values.len();
    let component = Graph::new(count, &arcs.iter().map(|arc| (arc.from, arc.to)).collect::<Vec<_>>()).components().of;
    let outgoing = Graph::new(count, &arcs.iter().map(|arc| arc.from).zip(0..).collect::<Vec<_>>());
    // Bellman and Ford's rounds, in one strongly connected component after another.
    let mut queue: BinaryHeap<_> = (0..count).map(|vertex| (component[vertex], Reverse(0), vertex)).collect();
    let mut is_queued = vec![true; count];
    while let Some((_, Reverse(round), vertex)) = queue.pop() {
        is_queued[vertex] = false;
        let Some(value) = values[vertex] else { continue };
        for arc in outgoing.successors(vertex as u32).iter().map(|&index| arcs[index as usize]) {
            let to = arc.to as usize;
            if values[to] < Some(value + arc.gap) {
                values[to] = Some(value + arc.gap);
                if !std::mem::replace(&mut is_queued[to], true) {
                    queue.push((component[to], Reverse(round + 1), to));
                }
            }
        }
    }
    values
}
