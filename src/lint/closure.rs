//! Predicates that the rules only close, as `edge(Y,X) :- edge(X,Y).` does, and that nothing starts.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::Graph;

/// A rule as far as it is about predicates that cannot be derived. Both lists are sorted.
pub struct StuckRule {
    pub heads: Vec<u32>,
    /// Its positive body atoms.
    pub needs: Vec<u32>,
}

/// The heads that cannot be derived even when all is given that does not depend on them in turn. A predicate that
/// needs itself in each of its rules counts as given for the others.
pub fn only_closed(rules: &[StuckRule]) -> Vec<u32> {
    // The graph's nodes are the rules, and after them the heads.
    let mut nodes = FxHashMap::default();
    let mut with_start = FxHashSet::default();
    for rule in rules {
        for &head in &rule.heads {
            let next = (rules.len() + nodes.len()) as u32;
            nodes.entry(head).or_insert(next);
            with_start.extend(rule.needs.binary_search(&head).is_err().then_some(head));
        }
    }
    let mut edges = Vec::new();
    for (index, rule) in (0..).zip(rules) {
        edges.extend(rule.heads.iter().map(|head| (index, nodes[head])));
        edges.extend(rule.needs.iter().filter(|need| with_start.contains(need)).map(|need| (nodes[need], index)));
    }
    let len = rules.len() + nodes.len();
    let graph = Graph::new(len, &edges);
    let components = graph.components();
    // A rule waits for each need in its own component, and a head for any one of its rules.
    let mut waiting = vec![0; rules.len()];
    waiting.resize(len, 1);
    for &(from, to) in &edges {
        match (components.together(from, to), (to as usize) < rules.len()) {
            (true, true) => waiting[to as usize] += 1,
            (false, false) => waiting[to as usize] = 0,
            _ => {}
        }
    }
    let mut ready: Vec<u32> = (0..len as u32).filter(|&node| waiting[node as usize] == 0).collect();
    while let Some(node) = ready.pop() {
        for &next in graph.successors(node).iter().filter(|&&next| components.together(node, next)) {
            waiting[next as usize] -= 1;
            ready.extend((waiting[next as usize] == 0).then_some(next));
        }
    }
    let is_closed = |head: &u32| !with_start.contains(head) || waiting[nodes[head] as usize] > 0;
    nodes.keys().copied().filter(is_closed).collect()
}
