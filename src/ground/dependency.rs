//! The atom dependency graph of a ground program, with its disjunctions shifted.
//!
//! The nodes are the atoms, and after them two for each set of aggregate elements: one for its positive weights and
//! one for its negative weights.

use std::borrow::Cow;

use super::{Atom, Extent, GroundProgram};
use crate::cancel::{Cancel, Stopped};
use crate::program::SignedEdge;
use crate::syntax::ast::Sign;

/// `from` depends on `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    pub sign: Sign,
    pub origin: Origin,
}

/// What makes an edge. The numbers are indices of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Body(u32),
    /// Two atoms stand in one head, where each holds only for lack of the other.
    Disjunction(u32),
    /// A chosen atom depends on itself through `not not`.
    Choice(u32),
    /// A bound of an aggregate depends on the weights of its set.
    Bound,
    /// A set depends on the conditions of its elements.
    Element,
}

impl Edge {
    /// `None` inside an aggregate.
    pub fn rule(&self) -> Option<usize> {
        match self.origin {
            Origin::Body(rule) | Origin::Disjunction(rule) | Origin::Choice(rule) => Some(rule as usize),
            Origin::Bound | Origin::Element => None,
        }
    }

    /// Whether the p-stable reduct keeps the dependency. `not not`, negated aggregates and `not` inside aggregates
    /// are evaluated in the model before the reduct is made.
    #[inline]
    pub fn is_in_reduct(&self, program: &GroundProgram) -> bool {
        match self.sign {
            Sign::Positive => true,
            Sign::Not => self.rule().is_some() && program.aggregate(Atom(self.to)).is_none(),
            Sign::NotNot => false,
        }
    }

    pub fn signed(&self) -> SignedEdge {
        SignedEdge { from: self.from, to: self.to, is_negative: self.sign == Sign::Not }
    }
}

pub fn node_count(program: &GroundProgram) -> usize {
    program.atoms.len() + 2 * program.sets.len()
}

pub fn edges(program: &GroundProgram, cancel: &Cancel) -> Result<Vec<Edge>, Stopped> {
    select(program, Extent::default(), cancel, Some)
}

/// What `pick` makes of the edges that it wants, among those of the rules, aggregates and sets from `start` on.
pub fn select<T>(
    program: &GroundProgram,
    start: Extent,
    cancel: &Cancel,
    pick: impl Fn(Edge) -> Option<T>,
) -> Result<Vec<T>, Stopped> {
    let mut picked = Vec::new();
    let mut add = |from, to, sign, origin| picked.extend(pick(Edge { from, to, sign, origin }));
    for (index, rule) in (start.rules as u32..).zip(program.rules.range(start.rules..program.rules.len())) {
        cancel.poll(index as usize)?;
        let heads = distinct(rule.head);
        for (place, head) in heads.iter().enumerate() {
            for literal in rule.body {
                add(head.0, literal.atom().0, literal.sign(), Origin::Body(index));
            }
            // Shifting joins every two head atoms. Joining each to the next two gives the same components and parity.
            for ahead in 1..heads.len().min(3) {
                add(head.0, heads[(place + ahead) % heads.len()].0, Sign::Not, Origin::Disjunction(index));
            }
            if rule.choice {
                add(head.0, head.0, Sign::NotNot, Origin::Choice(index));
            }
        }
    }
    let positive_weights = |set: usize| (program.atoms.len() + 2 * set) as u32;
    for atom in (start.atoms as u32..program.atoms.len() as u32).map(Atom) {
        let Some((aggregate, _)) = program.aggregate(atom) else { continue };
        let positive = positive_weights(aggregate.set as usize);
        let negative = positive + 1;
        // Positive weights help to meet a lower bound and break an upper one. Negative weights do the reverse.
        if aggregate.allowed.iter().any(|range| *range.start() != i64::MIN) {
            add(atom.0, positive, Sign::Positive, Origin::Bound);
            add(atom.0, negative, Sign::Not, Origin::Bound);
        }
        if aggregate.allowed.iter().any(|range| *range.end() != i64::MAX) {
            add(atom.0, negative, Sign::Positive, Origin::Bound);
            add(atom.0, positive, Sign::Not, Origin::Bound);
        }
    }
    for (set, elements) in program.sets.iter().enumerate().skip(start.sets) {
        cancel.poll(set)?;
        for element in elements {
            let weights = positive_weights(set) + u32::from(element.weight < 0);
            for literal in element.condition.literals() {
                add(weights, literal.atom().0, literal.sign(), Origin::Element);
            }
        }
    }
    Ok(picked)
}

/// The atoms of a head, each once. Shifting must not set an atom that is named twice against itself.
#[inline]
pub fn distinct(head: &[Atom]) -> Cow<'_, [Atom]> {
    if head.is_sorted_by(|a, b| a < b) {
        return head.into();
    }
    let mut head = head.to_vec();
    head.sort_unstable();
    head.dedup();
    head.into()
}
