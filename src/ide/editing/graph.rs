//! The predicate dependency graph, with its cycles through an odd number of negations.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::catalog::catalog;
use super::files::Files;
use super::hierarchy::heads_and_reads;
use crate::draw::shortened;
use crate::program::{OddCycles, SignedEdge};
use crate::span::Location;
use crate::syntax::ast::{BodyItem, Head, Kind, Sign, Signature};

/// Steps of search for odd cycles, after which only components with none marked yet are searched.
const SEARCH_BUDGET: usize = 5_000_000;
/// Characters of a constraint that name it.
const CONSTRAINT_NAME: usize = 28;

#[derive(Debug)]
pub struct Dependencies {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub constraints: Vec<Constraint>,
}

#[derive(Debug)]
pub struct Constraint {
    /// Its start, on one line.
    pub text: String,
    pub at: Location,
    /// For each node that it reads, and whether through `not`, the first place where it does.
    pub reads: BTreeMap<(usize, bool), Location>,
}

#[derive(Debug)]
pub struct Node {
    pub signature: Signature,
    pub at: Location,
    /// No statement defines it.
    pub is_input: bool,
}

/// From a predicate that is read to one that is derived from it.
#[derive(Debug)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub negative: bool,
    /// It lies on a cycle that repeats no node and has an odd number of negative edges.
    pub odd: bool,
    pub at: Location,
}

pub fn dependencies(files: &Files) -> Dependencies {
    let catalog = catalog(files, None);
    let nodes: Vec<Node> = catalog
        .values()
        .map(|each| Node { signature: each.signature, at: each.at, is_input: each.definitions.is_empty() })
        .collect();
    let index: FxHashMap<Signature, usize> = catalog.keys().copied().zip(0..).collect();
    let mut found = BTreeMap::new();
    let mut constraints = Vec::new();
    for placed in files.statements() {
        let (heads, reads) = heads_and_reads(placed);
        let body = if let Kind::Rule(rule) = &placed.statement.kind { &rule.body[..] } else { &[] };
        let negated: Vec<_> = body.iter().filter(|item| matches!(item, BodyItem::Aggregate(Sign::Not, _))).collect();
        let is_constraint = matches!(&placed.statement.kind, Kind::Rule(rule) if rule.head == Head::None);
        let mut constrained = BTreeMap::new();
        for (atom, sign) in reads {
            let under_not = negated.iter().any(|item| item.span().range().contains(&(atom.span.start as usize)));
            // `not` in a head is `not not` in the body, and the other way round.
            let in_head = matches!(&placed.statement.kind, Kind::Rule(rule) if rule.head_span.end >= atom.span.end
                && is_head_literal(&rule.head, atom.span.end));
            let negative = (sign == Sign::Not) ^ under_not ^ in_head;
            for (from, to) in atom.signatures().flat_map(|from| heads.iter().map(move |to| (from, to))) {
                found.entry((index[&from], index[to], negative)).or_insert(placed.locate(atom.span));
            }
            for from in atom.signatures().filter(|_| is_constraint) {
                constrained.entry((index[&from], negative)).or_insert(placed.locate(atom.span));
            }
        }
        if is_constraint {
            let words: Vec<_> = placed.statement.code().split_whitespace().take(CONSTRAINT_NAME).collect();
            let text = shortened(&words.join(" "), CONSTRAINT_NAME);
            constraints.push(Constraint { text, at: placed.location(), reads: constrained });
        }
    }
    let mut edges: Vec<Edge> =
        found.into_iter().map(|((from, to, negative), at)| Edge { from, to, negative, odd: false, at }).collect();
    mark_odd_cycles(nodes.len(), &mut edges);
    Dependencies { nodes, edges, constraints }
}

/// Whether the atom that ends at `end` is one of a disjunction's literals, as opposed to part of a condition.
fn is_head_literal(head: &Head, end: u32) -> bool {
    matches!(head, Head::Disjunction(elements) if elements.iter().any(|each| each.literal.span.end == end))
}

/// Marks, for each edge, the shortest odd way round through it, if that repeats no node. So every marked edge is on
/// an odd cycle, and every component that has one shows one. To decide this for every edge would be NP-hard.
fn mark_odd_cycles(nodes: usize, edges: &mut [Edge]) {
    let signed = |edge: &Edge| SignedEdge { from: edge.from as u32, to: edge.to as u32, is_negative: edge.negative };
    let signed: Vec<_> = edges.iter().map(signed).collect();
    let mut cycles = OddCycles::new(nodes, &signed);
    let mut shown = FxHashSet::default();
    for (first, edge) in signed.iter().enumerate() {
        let component = cycles.components.of[edge.from as usize];
        if edges[first].odd || cycles.steps > SEARCH_BUDGET && shown.contains(&component) {
            continue;
        }
        let walk = cycles.walk(edge.from, |index| index == first);
        if let Some(cycle) = walk.filter(|walk| cycles.first_cycle(walk).len() == walk.len()) {
            cycle.iter().for_each(|&index| edges[index].odd = true);
            shown.insert(component);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixture::Fixture;
    use super::{Edge, dependencies};

    fn odd_edges(text: &str) -> Vec<String> {
        let graph = dependencies(&Fixture::new(text).files());
        let name = |node: usize| graph.nodes[node].signature.name;
        graph.edges.iter().filter(|edge| edge.odd).map(|edge| format!("{}{}", name(edge.from), name(edge.to))).collect()
    }

    #[test]
    fn marks_odd_cycles_and_not_the_even_ones_beside_them() {
        assert!(odd_edges("a :- not b. b :- not a. c :- c, not a. d :- not not d. e; not e.").is_empty());
        assert_eq!(odd_edges("a :- not a, not b. b :- not a."), ["aa"]);
        assert_eq!(odd_edges("a :- b. b :- not 1 { a }. c :- a."), ["ab", "ba"]);
    }

    #[test]
    fn a_constraint_reads_its_predicates() {
        let graph = dependencies(&Fixture::new("{ a; b }.\n:- a,\n   not b, a.").files());
        assert_eq!(graph.constraints[0].text, ":- a, not b, a.");
        assert_eq!(graph.constraints[0].reads.keys().collect::<Vec<_>>(), [&(0, false), &(1, true)]);
    }

    /// Whether a path from `at` back to the start of `first` makes an odd cycle with no node twice.
    fn closes(edges: &[Edge], first: &Edge, at: usize, odd: bool, seen: u32) -> bool {
        if at == first.from {
            return odd;
        }
        let mut onward = edges.iter().filter(|edge| edge.from == at && (seen | 1 << at) >> edge.to & 1 == 0);
        onward.any(|edge| closes(edges, first, edge.to, odd ^ edge.negative, seen | 1 << at))
    }

    #[test]
    fn agrees_with_listing_all_cycles() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let rule = |_| format!("p{} :- {}p{}. ", random.u8(..5), ["", "not "][random.usize(..2)], random.u8(..5));
            let text: String = (0..7).map(rule).collect();
            let edges = dependencies(&Fixture::new(&text).files()).edges;
            let is_odd = |edge: &Edge| closes(&edges, edge, edge.to, edge.negative, 0);
            assert!(edges.iter().all(|edge| !edge.odd || is_odd(edge)), "{text}");
            assert_eq!(edges.iter().any(|edge| edge.odd), edges.iter().any(is_odd), "{text}");
        }
    }
}
