//! The positive loops of a ground program, and the components on which p-stable and stable models may differ.

use crate::cancel::{Cancel, Stopped};
use crate::ground::{Atom, Extent, GroundProgram, Literal, Rule, dependency};
use crate::program::{Components, Graph, OddCycles};
use crate::syntax::ast::Sign;

/// Some strongly connected components of a graph.
pub struct Partition {
    /// [`NONE`] for an atom that is in none of them.
    of: Vec<u32>,
}

const NONE: u32 = u32::MAX;

impl Partition {
    fn new(components: &Components, atoms: usize, keep: &[bool]) -> Self {
        Self { of: components.of[..atoms].iter().map(|&id| if keep[id as usize] { id } else { NONE }).collect() }
    }

    pub fn component(&self, atom: Atom) -> Option<u32> {
        Some(self.of[atom.index()]).filter(|&id| id != NONE)
    }

    pub fn together(&self, atom: Atom, other: Atom) -> bool {
        self.of[atom.index()] != NONE && self.of[atom.index()] == self.of[other.index()]
    }

    /// Whether `literal` is positive and in the component of `atom`.
    pub fn recurs(&self, atom: Atom, literal: Literal) -> bool {
        literal.sign() == Sign::Positive && self.together(atom, literal.atom())
    }
}

/// For each component, whether one of the edges lies inside it.
fn having(components: &Components, edges: impl Iterator<Item = (u32, u32)>) -> Vec<bool> {
    let mut has_edge = vec![false; components.count];
    for (from, to) in edges {
        has_edge[components.of[from as usize] as usize] |= components.together(from, to);
    }
    has_edge
}

/// The components that have a cycle of positive edges, in what the program has from `start` on.
pub fn loops(program: &GroundProgram, start: Extent, cancel: &Cancel) -> Result<Partition, Stopped> {
    let edges = dependency::select(program, start, cancel, |edge| {
        (edge.sign == Sign::Positive).then_some((edge.from, edge.to))
    })?;
    let graph = Graph::new(dependency::node_count(program), &edges);
    cancel.check()?;
    let components = graph.components();
    Ok(Partition::new(&components, program.atoms.len(), &having(&components, edges.into_iter())))
}

/// The components of the reduct's graph, after `equiv`, that have both a positive edge and a cycle through an odd
/// number of negations. On every other component the p-stable models are the stable ones.
pub fn hard_components(program: &GroundProgram, start: Extent, cancel: &Cancel) -> Result<Partition, Stopped> {
    let edges = dependency::select(program, start, cancel, |edge| {
        let falls_to_equiv = edge.sign == Sign::Not && edge.from == edge.to;
        (edge.is_in_reduct(program) && !falls_to_equiv).then(|| edge.signed())
    })?;
    let cycles = OddCycles::new(dependency::node_count(program), &edges);
    cancel.check()?;
    let positive = edges.iter().filter(|edge| !edge.is_negative).map(|edge| (edge.from, edge.to));
    let mut is_hard = having(&cycles.components, positive);
    is_hard.iter_mut().zip(&cycles.is_odd).for_each(|(is_hard, is_odd)| *is_hard &= is_odd);
    Ok(Partition::new(&cycles.components, program.atoms.len(), &is_hard))
}

/// Whether the program's form alone shows that its p-stable models are its stable ones.
pub fn is_easy(program: &GroundProgram, cancel: &Cancel) -> Result<bool, Stopped> {
    let denies_head = |rule: Rule| rule.body.iter().any(|it| it.sign() == Sign::Not && rule.head.contains(&it.atom()));
    // A long disjunction would make this look quadratic. It is left to the p-stable engine.
    if program.rules.iter().any(|rule| rule.head.len() > 64 || denies_head(rule)) {
        return Ok(false);
    }
    Ok(hard_components(program, Extent::default(), cancel)?.of.iter().all(|&id| id == NONE))
}
