//! Directed graphs, their strongly connected components and their odd cycles, without recursion.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

/// The nodes are `0..len`.
pub struct Graph {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

/// Strongly connected components, numbered so that no edge leads to a higher number.
pub struct Components {
    /// The component of each node.
    pub of: Vec<u32>,
    pub count: usize,
}

impl Components {
    pub fn together(&self, node: u32, other: u32) -> bool {
        self.of[node as usize] == self.of[other as usize]
    }
}

impl Graph {
    pub fn new(len: usize, edges: &[(u32, u32)]) -> Self {
        let mut starts = vec![0; len + 2];
        edges.iter().for_each(|&(from, _)| starts[from as usize + 2] += 1);
        (2..len + 2).for_each(|node| starts[node] += starts[node - 1]);
        let mut targets = vec![0; edges.len()];
        for &(from, to) in edges {
            targets[starts[from as usize + 1] as usize] = to;
            starts[from as usize + 1] += 1;
        }
        starts.pop();
        Self { starts, targets }
    }

    /// In the order in which the edges were given.
    pub fn successors(&self, node: u32) -> &[u32] {
        &self.targets[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// Tarjan's algorithm.
    pub fn components(&self) -> Components {
        const UNSET: u32 = u32::MAX;
        let len = self.starts.len() - 1;
        let mut of = vec![UNSET; len];
        let mut low = vec![UNSET; len];
        let mut open = Vec::new();
        let mut path: Vec<(u32, u32, usize)> = Vec::new();
        let mut count = 0;
        for root in 0..len as u32 {
            let mut entering = (low[root as usize] == UNSET).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    low[node as usize] = open.len() as u32;
                    path.push((node, open.len() as u32, 0));
                    open.push(node);
                }
                let Some((node, position, next)) = path.last_mut() else { break };
                let node = *node as usize;
                match self.successors(node as u32).get(*next) {
                    Some(&target) if low[target as usize] == UNSET => entering = Some(target),
                    Some(&target) => {
                        if of[target as usize] == UNSET {
                            low[node] = low[node].min(low[target as usize]);
                        }
                        *next += 1;
                    }
                    None => {
                        if low[node] == *position {
                            open.drain(*position as usize..).for_each(|member| of[member as usize] = count);
                            count += 1;
                        }
                        path.pop();
                    }
                }
            }
        }
        Components { of, count: count as usize }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct SignedEdge {
    pub from: u32,
    pub to: u32,
    pub is_negative: bool,
}

/// The cycles that pass through an odd number of negative edges. Edges are named by their indices.
pub struct OddCycles<'e> {
    edges: &'e [SignedEdge],
    pub components: Components,
    /// For each component, whether it has an odd cycle.
    pub is_odd: Vec<bool>,
    /// From each node to its edges that stay in its component.
    outgoing: Graph,
    /// How many edges the searches have followed.
    pub steps: usize,
}

impl<'e> OddCycles<'e> {
    pub fn new(len: usize, edges: &'e [SignedEdge]) -> Self {
        let pairs: Vec<_> = edges.iter().map(|edge| (edge.from, edge.to)).collect();
        let components = Graph::new(len, &pairs).components();
        let inner = (0..).zip(edges).filter(|(_, edge)| components.together(edge.from, edge.to));
        let outgoing = Graph::new(len, &inner.map(|(index, edge)| (edge.from, index)).collect::<Vec<_>>());
        // A component has no odd cycle exactly when it falls in two sides that the negative edges alone cross.
        let mut is_odd = vec![false; components.count];
        let mut sides = vec![None; len];
        let mut pending = Vec::new();
        for root in 0..len as u32 {
            if sides[root as usize].is_none() {
                sides[root as usize] = Some(false);
                pending.push((root, false));
            }
            while let Some((node, side)) = pending.pop() {
                for edge in outgoing.successors(node).iter().map(|&index| edges[index as usize]) {
                    let wanted = side != edge.is_negative;
                    match sides[edge.to as usize].replace(wanted) {
                        Some(known) => is_odd[components.of[node as usize] as usize] |= known != wanted,
                        None => pending.push((edge.to, wanted)),
                    }
                }
            }
        }
        Self { edges, components, is_odd, outgoing, steps: 0 }
    }

    /// Whether the node's component has an odd cycle.
    pub fn is_near(&self, node: u32) -> bool {
        self.is_odd[self.components.of[node as usize] as usize]
    }

    /// The shortest odd walk from `start` back to it, whose first edge passes `may_lead`. It may repeat other nodes.
    /// If any edge may lead, every node [near](Self::is_near) an odd cycle has one, by a detour round that cycle.
    pub fn walk(&mut self, start: u32, may_lead: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        // A state is a node, and whether the way to it is odd.
        let (origin, goal) = ((start, false), (start, true));
        let mut came_by = FxHashMap::default();
        let mut pending = VecDeque::from_iter(self.is_near(start).then_some(origin));
        while !came_by.contains_key(&goal) {
            let state @ (node, is_odd) = pending.pop_front()?;
            for index in self.outgoing.successors(node).iter().map(|&index| index as usize) {
                self.steps += 1;
                let next = (self.edges[index].to, is_odd != self.edges[index].is_negative);
                if next != origin && (state != origin || may_lead(index)) && !came_by.contains_key(&next) {
                    came_by.insert(next, (index, state));
                    pending.push_back(next);
                }
            }
        }
        let backwards = std::iter::successors(came_by.get(&goal), |(_, before)| came_by.get(before));
        let mut walk: Vec<usize> = backwards.map(|&(index, _)| index).collect();
        walk.reverse();
        Some(walk)
    }

    /// The first cycle that a [`walk`](Self::walk) closes. It is odd, since a shortest walk meets a node twice only
    /// with different parities.
    pub fn first_cycle<'w>(&self, walk: &'w [usize]) -> &'w [usize] {
        let mut left_at = FxHashMap::default();
        let cycle = walk.iter().enumerate().find_map(|(place, &index)| {
            left_at.insert(self.edges[index].from, place);
            left_at.get(&self.edges[index].to).map(|&first| &walk[first..=place])
        });
        cycle.unwrap_or(walk)
    }
}

#[cfg(test)]
mod tests {
    use super::Graph;

    #[test]
    fn components_are_the_classes_of_mutual_reachability_in_order() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let edges: Vec<_> = (0..random.usize(..14)).map(|_| (random.u32(..8), random.u32(..8))).collect();
            let mut reach: Vec<u32> = (0..8).map(|node| 1 << node).collect();
            for &(from, to) in edges.iter().cycle().take(edges.len() * 8) {
                reach[from as usize] |= reach[to as usize];
            }
            let of = Graph::new(8, &edges).components().of;
            for (a, b) in (0..64).map(|pair| (pair / 8, pair % 8)) {
                assert_eq!(of[a] == of[b], reach[a] >> b & reach[b] >> a & 1 == 1, "seed {seed}");
            }
            assert!(edges.iter().all(|&(from, to)| of[to as usize] <= of[from as usize]));
        }
    }
}
