//! The rules and literals that may be what ends a recursion for the grounder.
//!
//! Beside `:- at(T), T >= 2.`, the `T < 2` of `{ at(T+1) } :- at(T), T < 2.` makes no difference to the models. But the
//! grounder does not read constraints, so without that literal it would never finish.

use rustc_hash::FxHashSet;

use super::listing::{depended_on, mentions};
use crate::program::Recursion;
use crate::syntax::ast::{BodyItem, Head, Kind, Relation, Rule, Sign, Signature, TermKind};
use crate::syntax::visit::{Part, Role, Scope, defined, is_variable};

pub struct Recursions {
    /// The predicates on a cycle with a rule that builds terms.
    growing: FxHashSet<Signature>,
    /// The predicates that can stop such a cycle by being facts, as `last` does in `not last(T)`.
    stopping: FxHashSet<Signature>,
}

impl Recursions {
    pub fn of<'a>(kinds: impl Iterator<Item = &'a Kind> + Clone) -> Self {
        let rules = Vec::from_iter(kinds.clone().filter(|kind| mentions(kind, is_variable)));
        let recursion = Recursion::of(&rules);
        let builders = rules.iter().zip(&recursion.statements).filter(|(kind, _)| builds_terms(kind));
        let grows = FxHashSet::from_iter(builders.map(|(_, &component)| component));
        let growing = recursion.predicates.iter().filter(|(_, component)| grows.contains(component));
        let growing = FxHashSet::from_iter(growing.map(|(&signature, _)| signature));
        let mut tested = Vec::new();
        for kind in rules.iter().filter(|kind| defined(kind).iter().any(|head| growing.contains(head))) {
            kind.walk(&mut |part, scope| {
                if let Part::Atom(atom, Role::Read(sign)) = part
                    && (sign == Sign::Not || scope != Scope::Global)
                {
                    tested.extend(atom.signatures());
                }
            });
        }
        Self { growing, stopping: depended_on(tested, kinds) }
    }

    /// A rule that builds terms keeps its literals even off a cycle, since the rules of an instance may close one.
    pub fn may_shorten(&self, kind: &Kind) -> bool {
        let is_involved = |head: &Signature| self.growing.contains(head);
        !builds_terms(kind) && !defined(kind).iter().any(is_involved)
    }

    pub fn may_drop(&self, kind: &Kind) -> bool {
        !defined(kind).iter().any(|head| self.stopping.contains(head))
    }
}

/// Whether the rule can derive an atom with a term that none of its body atoms has.
fn builds_terms(kind: &Kind) -> bool {
    let Kind::Rule(Rule { head, body, .. }) = kind else { return false };
    let is_compound = |kind: &TermKind| match kind {
        TermKind::Function(_, arguments) => arguments.iter().any(|argument| argument.any(&is_variable)),
        TermKind::Unary(_, operand) => operand.any(&is_variable),
        TermKind::Binary(_, pair) | TermKind::Interval(pair) => pair.iter().any(|side| side.any(&is_variable)),
        _ => false,
    };
    let assigns = |item: &BodyItem| {
        let BodyItem::Aggregate(_, aggregate) = item else { return false };
        aggregate.guards.iter().any(|(relation, term)| *relation == Relation::Equal && term.any(&is_variable))
    };
    let mut reads = false;
    kind.walk_atoms(|_, role| reads |= role == Role::Read(Sign::Positive));
    *head != Head::None && reads && (mentions(kind, is_compound) || body.iter().any(assigns))
}
