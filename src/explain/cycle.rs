//! The odd cycle that leaves a program without a model.
//!
//! Most odd cycles are harmless. To find one that is not, the rules on odd cycles become choices, which oblige
//! nothing and support no more than before. As few of them as leave no model are then made rules again.

use rustc_hash::FxHashSet;

use super::subset::{Switched, Treatment, add_choice};
use crate::cancel::{Cancel, Stopped};
use crate::ground::dependency::{self, Edge, Origin};
use crate::ground::{GroundProgram, Literal, Rule};
use crate::program::OddCycles;
use crate::semantics::Semantics;
use crate::solve::{Answer, Solver};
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
    let is_inner = |edge: &Edge| cycles.is_near(edge.from) && cycles.components.together(edge.from, edge.to);
    let on_cycle = edges.iter().filter(|edge| is_inner(edge)).filter_map(Edge::rule);
    let suspects = FxHashSet::from_iter(on_cycle.filter(|&rule| !ground.rules.get(rule).choice));
    if suspects.is_empty() {
        return Ok(None);
    }
    let treat = |index, rule: Rule| match () {
        () if suspects.contains(&index) => Treatment::Switch(index),
        () if kept(index, rule) => Treatment::Keep,
        () => Treatment::Drop,
    };
    let mut switched = Switched::new(ground, cancel, treat)?;
    let mut switches = Vec::new();
    for (index, rule) in ground.rules.iter().enumerate().filter(|(index, _)| suspects.contains(index)) {
        let is_on = switched.switch(index);
        let body = [rule.body, &[Literal::new(is_on.atom(), Sign::Not)]].concat();
        rule.head.iter().for_each(|&head| add_choice(&mut switched.program.rules, head, &body));
        switches.push((index, is_on));
    }
    let relaxed = switched.program.clone();
    let blamed = Some(switched.minimal_subset(semantics, assumed, cancel)).filter(|it| it.is_minimal).ok_or(Stopped)?;
    let Some(&first) = blamed.members.iter().min() else { return Ok(None) };
    let blamed = FxHashSet::from_iter(blamed.members);
    // A model that breaks the first rule alone shows which other rules are in play.
    let others = switches.iter().filter(|(rule, _)| *rule != first && blamed.contains(rule)).map(|&(_, is_on)| is_on);
    let nearly = Vec::from_iter(others.chain(assumed.iter().copied()));
    let Answer::Model(model) = Solver::new(&relaxed, semantics, cancel)?.solve(&nearly)? else { return Ok(None) };
    let is_live = |edge: &Edge, rule: usize| {
        let is_settled = |literal: &&Literal| !cycles.components.together(edge.from, literal.atom().0);
        ground.rules.get(rule).body.iter().filter(is_settled).all(|&literal| model.holds(literal))
    };
    let live = Vec::from_iter(
        edges.iter().copied().filter(|it| is_inner(it) && it.rule().is_none_or(|rule| is_live(it, rule))),
    );
    let mut of_blamed = live.clone();
    of_blamed.retain(|edge| edge.rule().is_none_or(|rule| blamed.contains(&rule)));
    // Where there is no model even without constraints, some odd cycle must be named.
    let last_resort = if disjunctions == Disjunctions::Crossed { edges } else { Vec::new() };
    Ok([of_blamed, live, last_resort].iter().find_map(|edges| {
        let signed = Vec::from_iter(edges.iter().map(Edge::signed));
        let mut cycles = OddCycles::new(nodes, &signed);
        let mut heads = ground.rules.get(first).head.iter();
        let walk = heads.find_map(|head| cycles.walk(head.0, |_| true))?;
        Some(cycles.first_cycle(&walk).iter().map(|&index| edges[index]).collect())
    }))
}

/// Whether a rule of the cycle also negates another of its atoms. The three rules that pick one of three colours form
/// such a cycle, but they act as a choice.
pub fn has_chord(ground: &GroundProgram, cycle: &[Edge]) -> bool {
    let atoms = FxHashSet::from_iter(cycle.iter().map(|edge| edge.from));
    cycle.iter().any(|edge| {
        let mut body = edge.rule().into_iter().flat_map(|rule| ground.rules.get(rule).body);
        body.any(|literal| {
            literal.sign() == Sign::Not && literal.atom().0 != edge.to && atoms.contains(&literal.atom().0)
        })
    })
}
