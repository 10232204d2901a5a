//! The odd cycle that leaves a program without a model.
//!
//! Most odd cycles are harmless. To find one that is not, the atoms on odd cycles are allowed to hold without a rule,
//! and that freedom is taken back from as few of them as leave no model.

use super::subset::{Switched, Treatment, add_choice};
use crate::cancel::{Cancel, Stopped};
use crate::ground::dependency::{self, Edge, Origin};
use crate::ground::{Atom, GroundProgram, Literal, Rule};
use crate::program::OddCycles;
use crate::semantics::Semantics;
use crate::syntax::ast::Sign;

/// Whether a cycle may pass from one atom of a disjunction to another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Disjunctions {
    Avoided,
    Crossed,
}

/// The edges of an odd cycle without whose grip the `kept` rules would have a model in which `assumed` holds. They must
/// have none. `None` if no odd cycle takes part.
pub fn harmful_cycle(
    ground: &GroundProgram,
    kept: impl Fn(usize, Rule) -> bool,
    (semantics, assumed): (Semantics, &[Literal]),
    disjunctions: Disjunctions,
    cancel: &Cancel,
) -> Result<Option<Vec<Edge>>, Stopped> {
    let nodes = dependency::node_count(ground);
    let mut edges = dependency::edges(ground, cancel)?;
    edges.retain(|edge| disjunctions == Disjunctions::Crossed || !matches!(edge.origin, Origin::Disjunction(_)));
    let signed: Vec<_> = edges.iter().map(Edge::signed).collect();
    let cycles = OddCycles::new(nodes, &signed);
    let is_suspect = |atom: &Atom| ground.aggregate(*atom).is_none() && cycles.is_near(atom.0);
    let suspects: Vec<_> = (0..ground.atoms.len() as u32).map(Atom).filter(is_suspect).collect();
    if suspects.is_empty() {
        return Ok(None);
    }
    let treat = |index, rule: Rule| if kept(index, rule) { Treatment::Keep } else { Treatment::Drop };
    let mut switched = Switched::new(ground, cancel, treat)?;
    for atom in suspects {
        let is_off = Literal::new(switched.switch(atom).atom(), Sign::Not);
        add_choice(&mut switched.program.rules, atom, &[is_off]);
    }
    let blamed = Some(switched.minimal_subset(semantics, assumed, cancel)).filter(|it| it.is_minimal).ok_or(Stopped)?;
    let Some(first) = blamed.members.first() else { return Ok(None) };
    let mut is_blamed = vec![false; nodes];
    blamed.members.iter().for_each(|atom| is_blamed[atom.index()] = true);
    let is_inner = |node: u32| {
        is_blamed[node as usize] || ground.atoms.get(node as usize).is_none_or(|_| ground.symbol(Atom(node)).is_none())
    };
    let inner: Vec<_> = edges.iter().filter(|edge| is_inner(edge.from) && is_inner(edge.to)).copied().collect();
    Ok([inner, edges].iter().find_map(|edges| {
        let signed: Vec<_> = edges.iter().map(Edge::signed).collect();
        let walk = OddCycles::new(nodes, &signed).walk(first.0, |_| true)?;
        Some(walk.into_iter().map(|index| edges[index]).collect())
    }))
}
