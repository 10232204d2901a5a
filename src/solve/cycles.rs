//! Finds the cycles of difference constraints that no integers satisfy, during the search.
//!
//! The propagator keeps values that satisfy all the constraints that hold. A new constraint that they break raises one
//! variable, and the rise is passed on, the largest first. If it comes back to the constraint's other variable, the way
//! that it took is a cycle whose bounds add up to less than 0 (Cotton and Maler's algorithm). Backtracking only drops
//! constraints, so the values stay valid.

use std::collections::BinaryHeap;

use crate::program::Graph;
use crate::sat::{Assignment, Lemma, Lit, Theory};

/// The values only ever rise. Past this, they are found anew from 0.
const LARGEST_VALUE: i64 = 1 << 61;

/// While `lit` holds, the value of `to` is at least that of `from` plus `gap`.
#[derive(Clone, Copy)]
pub struct Arc {
    pub from: u32,
    pub to: u32,
    pub gap: i64,
    pub lit: Lit,
}

/// An arc, as it is listed under its `from`.
#[derive(Clone, Copy)]
struct Active {
    to: u32,
    index: u32,
    gap: i64,
}

#[derive(Clone, Copy, Default)]
struct Vertex {
    value: i64,
    /// How far the search in progress must raise it, and the arc that demands that.
    rise: i64,
    cause: u32,
}

pub struct Cycles {
    arcs: Vec<Arc>,
    /// For each literal below `lits`, its arcs.
    arcs_of: Graph,
    lits: usize,
    vertices: Vec<Vertex>,
    outgoing: Vec<Vec<Active>>,
    /// The arcs whose literals hold, in order. The values satisfy the first `active`, which are in `outgoing`.
    trail: Vec<u32>,
    active: usize,
    queue: BinaryHeap<(i64, u32)>,
    touched: Vec<u32>,
    lemma: Lemma,
}

impl Cycles {
    /// No arc leads from a vertex to itself.
    pub fn new(vertices: usize, arcs: Vec<Arc>) -> Self {
        let by_lit: Vec<_> = (0..).zip(&arcs).map(|(index, arc)| (arc.lit.index() as u32, index)).collect();
        let lits = by_lit.iter().map(|&(lit, _)| lit as usize + 1).max().unwrap_or(0);
        Self {
            arcs,
            arcs_of: Graph::new(lits, &by_lit),
            lits,
            vertices: vec![Vertex::default(); vertices],
            outgoing: vec![Vec::new(); vertices],
            trail: Vec::new(),
            active: 0,
            queue: BinaryHeap::new(),
            touched: Vec::new(),
            lemma: Lemma::default(),
        }
    }

    /// Raises values so that they satisfy the arc too. If none can, it leaves them as they are and writes the lemma.
    fn satisfy(&mut self, index: u32) -> bool {
        let Self { arcs, vertices, outgoing, queue, touched, lemma, .. } = self;
        let arc = arcs[index as usize];
        let rise = vertices[arc.from as usize].value + arc.gap - vertices[arc.to as usize].value;
        if rise <= 0 {
            return true;
        }
        vertices[arc.to as usize].rise = rise;
        vertices[arc.to as usize].cause = index;
        touched.push(arc.to);
        queue.push((rise, arc.to));
        let mut is_cyclic = false;
        while !is_cyclic && let Some((rise, vertex)) = queue.pop() {
            if rise != vertices[vertex as usize].rise {
                continue;
            }
            let value = vertices[vertex as usize].value + rise;
            for next in &outgoing[vertex as usize] {
                let target = &mut vertices[next.to as usize];
                let rise = value + next.gap - target.value;
                if rise > target.rise {
                    touched.extend((target.rise == 0).then_some(next.to));
                    target.rise = rise;
                    target.cause = next.index;
                    queue.push((rise, next.to));
                    is_cyclic |= next.to == arc.from;
                }
            }
        }
        if is_cyclic {
            queue.clear();
            lemma.implied.clear();
            lemma.implied.push(!arc.lit);
            lemma.unless.clear();
            let mut vertex = arc.from;
            while vertex != arc.to {
                let cause = arcs[vertices[vertex as usize].cause as usize];
                lemma.unless.extend((cause.lit != arc.lit && cause.lit != Lit::TRUE).then_some(!cause.lit));
                vertex = cause.from;
            }
            lemma.unless.sort_unstable();
            lemma.unless.dedup();
        }
        for vertex in touched.drain(..) {
            let vertex = &mut vertices[vertex as usize];
            let rise = std::mem::take(&mut vertex.rise);
            vertex.value += if is_cyclic { 0 } else { rise };
        }
        !is_cyclic
    }

    fn start_over(&mut self) {
        self.vertices.fill(Vertex::default());
        self.outgoing.iter_mut().for_each(Vec::clear);
        self.active = 0;
    }
}

impl Theory for Cycles {
    fn observed(&self) -> Vec<Lit> {
        self.arcs.iter().map(|arc| arc.lit).collect()
    }

    fn assign(&mut self, lit: Lit) {
        if lit.index() < self.lits {
            self.trail.extend_from_slice(self.arcs_of.successors(lit.index() as u32));
        }
    }

    fn unassign(&mut self, lit: Lit) {
        while let Some(index) = self.trail.pop_if(|index| self.arcs[*index as usize].lit == lit) {
            if self.active > self.trail.len() {
                self.active -= 1;
                self.outgoing[self.arcs[index as usize].from as usize].pop();
            }
        }
    }

    fn propagate(&mut self, _: &Assignment) -> Option<&Lemma> {
        while let Some(&index) = self.trail.get(self.active) {
            let Arc { from, to, gap, .. } = self.arcs[index as usize];
            if self.vertices[from as usize].value > LARGEST_VALUE {
                self.start_over();
            } else if self.satisfy(index) {
                self.outgoing[from as usize].push(Active { to, index, gap });
                self.active += 1;
            } else {
                return Some(&self.lemma);
            }
        }
        None
    }
}
