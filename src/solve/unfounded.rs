//! Finds unfounded sets during the search, by source pointers.
//!
//! Atoms, bodies and aggregates are all nodes of one kind: a node has a *source* when enough of its inputs are live,
//! and an input is live when its guard is not false and its child, if it has one, got a source earlier. A node that
//! is true in a stable model has a source. Sources stay valid on backtracking, so work is done only when a guard in
//! use becomes false.

use std::ops::Range;

use crate::program::Graph;
use crate::sat::{Assignment, Lemma, Lit, Theory};

#[derive(Clone, Copy)]
pub struct Input {
    pub guard: Lit,
    pub child: Option<u32>,
    pub weight: i64,
}

#[derive(Clone)]
struct Edge {
    input: Input,
    parent: u32,
    /// It is part of its parent's source.
    is_used: bool,
}

#[derive(Clone)]
struct Node {
    lit: Lit,
    edges: Range<u32>,
    /// The weight of live inputs that makes a source.
    bound: i64,
    /// The weight of the inputs whose child has a source, whatever their guards.
    available: i64,
    /// It needs every input.
    is_conjunction: bool,
    has_source: bool,
    /// It is in `pending` or `unfounded`.
    is_listed: bool,
    in_set: bool,
}

impl Node {
    fn edges(&self) -> Range<usize> {
        self.edges.start as usize..self.edges.end as usize
    }
}

#[derive(Clone, Default)]
pub struct Builder {
    nodes: Vec<Option<Node>>,
    edges: Vec<Edge>,
}

impl Builder {
    pub fn reserve(&mut self) -> u32 {
        self.nodes.push(None);
        self.nodes.len() as u32 - 1
    }

    pub fn define(&mut self, parent: u32, lit: Lit, bound: i64, inputs: impl IntoIterator<Item = Input>) {
        let start = self.edges.len();
        self.edges.extend(inputs.into_iter().map(|input| Edge { input, parent, is_used: false }));
        let inputs = || self.edges[start..].iter().map(|edge| edge.input);
        self.nodes[parent as usize] = Some(Node {
            lit,
            edges: start as u32..self.edges.len() as u32,
            bound,
            available: inputs().filter(|input| input.child.is_none()).map(|input| input.weight).sum(),
            is_conjunction: bound > 1 && bound == inputs().map(|input| input.weight).sum::<i64>(),
            has_source: false,
            is_listed: true,
            in_set: false,
        });
    }

    pub fn add(&mut self, lit: Lit, bound: i64, inputs: impl IntoIterator<Item = Input>) -> u32 {
        let node = self.reserve();
        self.define(node, lit, bound, inputs);
        node
    }

    /// `None` if no node depends on another.
    pub fn finish(self) -> Option<Unfounded> {
        let Self { nodes, edges } = self;
        let nodes: Vec<_> = nodes.into_iter().map(|node| node.expect("every atom of a loop is defined")).collect();
        let numbered = || (0..).zip(&edges);
        let parents: Vec<_> = numbered().filter_map(|(index, edge)| Some((edge.input.child?, index))).collect();
        let guarded: Vec<_> = numbered().map(|(index, edge)| ((!edge.input.guard).index() as u32, index)).collect();
        let falsified: Vec<_> = (0..).zip(&nodes).map(|(index, node)| ((!node.lit).index() as u32, index)).collect();
        let lits = 1 + guarded.iter().chain(&falsified).map(|pair| pair.0 as usize).max()?;
        (!parents.is_empty()).then(|| Unfounded {
            parents: Graph::new(nodes.len(), &parents),
            guarded: Graph::new(lits, &guarded),
            falsified: Graph::new(lits, &falsified),
            lits,
            pending: (0..nodes.len() as u32).collect(),
            nodes,
            edges,
            lost: Vec::new(),
            unfounded: Vec::new(),
            stack: Vec::new(),
            lemma: Lemma::default(),
        })
    }
}

pub struct Unfounded {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    /// For each node, the edges of which it is the child.
    parents: Graph,
    /// For each literal below `lits`, the edges whose guard it makes false, and the nodes that it makes false.
    guarded: Graph,
    falsified: Graph,
    lits: usize,
    /// Edges in use whose guard became false.
    lost: Vec<u32>,
    /// Every node that has no source and is not false is in one of these two. The second have been tried in vain.
    pending: Vec<u32>,
    unfounded: Vec<u32>,
    stack: Vec<u32>,
    lemma: Lemma,
}

impl Unfounded {
    fn list(nodes: &mut [Node], pending: &mut Vec<u32>, node: u32) {
        if !std::mem::replace(&mut nodes[node as usize].is_listed, true) {
            pending.push(node);
        }
    }

    /// Takes the source from a node, and from all that rest on it.
    fn withdraw(&mut self, node: u32) {
        let Self { nodes, edges, parents, pending, stack, .. } = self;
        stack.push(node);
        while let Some(node) = stack.pop() {
            if !std::mem::replace(&mut nodes[node as usize].has_source, false) {
                continue;
            }
            edges[nodes[node as usize].edges()].iter_mut().for_each(|edge| edge.is_used = false);
            Self::list(nodes, pending, node);
            for edge in parents.successors(node).iter().map(|&index| &edges[index as usize]) {
                nodes[edge.parent as usize].available -= edge.input.weight;
                if edge.is_used {
                    stack.push(edge.parent);
                }
            }
        }
    }

    /// Marks live inputs as the node's source, if there are enough.
    fn choose(nodes: &[Node], edges: &mut [Edge], node: &Node, assignment: &Assignment) -> bool {
        if node.available < node.bound {
            return false;
        }
        let (edges, mut missing) = (&mut edges[node.edges()], node.bound);
        for edge in edges.iter_mut() {
            if missing <= 0 {
                break;
            }
            let Input { guard, child, weight } = edge.input;
            if !assignment.is_false(guard) && child.is_none_or(|child| nodes[child as usize].has_source) {
                edge.is_used = true;
                missing -= weight;
            }
        }
        if missing > 0 && missing < node.bound {
            edges.iter_mut().for_each(|edge| edge.is_used = false);
        }
        missing <= 0
    }

    /// Passes a new source on, breadth first, since short chains of sources break less often.
    fn spread(&mut self, node: u32, assignment: &Assignment) {
        let Self { nodes, edges, parents, stack: queue, .. } = self;
        nodes[node as usize].has_source = true;
        queue.push(node);
        let mut next = 0;
        while let Some(&node) = queue.get(next) {
            next += 1;
            for &index in parents.successors(node) {
                let Edge { input, parent, .. } = edges[index as usize];
                nodes[parent as usize].available += input.weight;
                let node = &nodes[parent as usize];
                if node.has_source || assignment.is_false(input.guard) {
                    continue;
                }
                edges[index as usize].is_used = input.weight >= node.bound;
                if input.weight >= node.bound || Self::choose(nodes, edges, node, assignment) {
                    nodes[parent as usize].has_source = true;
                    queue.push(parent);
                }
            }
        }
        queue.clear();
    }

    /// The false literal, if any, that keeps an input from being live.
    fn blocker(&self, input: Input, assignment: &Assignment) -> Option<Lit> {
        let child = input.child.map(|child| &self.nodes[child as usize]).filter(|child| !child.has_source);
        [input.guard].into_iter().chain(child.map(|child| child.lit)).find(|&lit| assignment.is_false(lit))
    }

    fn is_in_set(&self, edge: &Edge) -> bool {
        edge.input.child.is_some_and(|child| self.nodes[child as usize].in_set)
    }

    /// Makes the lemma for the unfounded set that `start` needs: its nodes are false unless an outer input is live.
    fn explain(&mut self, start: u32, assignment: &Assignment) {
        let (mut set, mut blocked) = (std::mem::take(&mut self.stack), std::mem::take(&mut self.lost));
        set.push(start);
        self.nodes[start as usize].in_set = true;
        let mut next = 0;
        while let Some(&node) = set.get(next) {
            next += 1;
            let node = self.nodes[node as usize].clone();
            if node.is_conjunction && self.edges[node.edges()].iter().any(|edge| self.is_in_set(edge)) {
                continue;
            }
            for index in node.edges() {
                let input = self.edges[index].input;
                if self.blocker(input, assignment).is_some() {
                    blocked.push(index as u32);
                } else if let Some(child) = input.child.filter(|&child| !self.nodes[child as usize].has_source) {
                    if !std::mem::replace(&mut self.nodes[child as usize].in_set, true) {
                        set.push(child);
                    }
                } else {
                    continue;
                }
                if node.is_conjunction {
                    break;
                }
            }
        }
        self.lemma.unless.clear();
        for edge in blocked.drain(..).map(|index| &self.edges[index as usize]) {
            let body = edge.input.child.map(|child| &self.nodes[child as usize]).filter(|child| child.is_conjunction);
            if !self.is_in_set(edge)
                && !body.is_some_and(|body| self.edges[body.edges()].iter().any(|it| self.is_in_set(it)))
            {
                let blocker = self.blocker(edge.input, assignment);
                self.lemma.unless.extend(blocker);
            }
        }
        self.lemma.unless.sort_unstable();
        self.lemma.unless.dedup();
        self.lemma.implied.clear();
        for node in set.drain(..) {
            self.nodes[node as usize].in_set = false;
            self.lemma.implied.push(!self.nodes[node as usize].lit);
        }
        (self.stack, self.lost) = (set, blocked);
    }
}

impl Theory for Unfounded {
    fn observed(&self) -> Vec<Lit> {
        self.nodes.iter().map(|node| node.lit).chain(self.edges.iter().map(|edge| edge.input.guard)).collect()
    }

    fn assign(&mut self, lit: Lit) {
        if lit.index() < self.lits {
            let guarded = self.guarded.successors(lit.index() as u32);
            self.lost.extend(guarded.iter().filter(|&&edge| self.edges[edge as usize].is_used));
        }
    }

    fn unassign(&mut self, lit: Lit) {
        self.pending.append(&mut self.unfounded);
        if lit.index() < self.lits {
            for &node in self.falsified.successors(lit.index() as u32) {
                if !self.nodes[node as usize].has_source {
                    Self::list(&mut self.nodes, &mut self.pending, node);
                }
            }
        }
    }

    fn propagate(&mut self, assignment: &Assignment) -> Option<&Lemma> {
        while let Some(index) = self.lost.pop() {
            let edge = &self.edges[index as usize];
            if edge.is_used && assignment.is_false(edge.input.guard) {
                self.withdraw(edge.parent);
            }
        }
        let is_settled = |node: &Node| node.has_source || assignment.is_false(node.lit);
        while let Some(index) = self.pending.pop() {
            let node = &self.nodes[index as usize];
            if !is_settled(node) {
                if !Self::choose(&self.nodes, &mut self.edges, node, assignment) {
                    self.unfounded.push(index);
                    continue;
                }
                self.spread(index, assignment);
            }
            self.nodes[index as usize].is_listed = false;
        }
        while let Some(&index) = self.unfounded.last() {
            if !is_settled(&self.nodes[index as usize]) {
                self.explain(index, assignment);
                return Some(&self.lemma);
            }
            self.nodes[index as usize].is_listed = false;
            self.unfounded.pop();
        }
        None
    }
}
