//! TAUT: delete `a :- B, a.`

use std::cell::LazyCell;

use super::prelude::*;
use crate::lint::terms::{AtomSet, identical_atoms};

pub const LINT: Lint = Lint {
    code: Code::Taut,
    level: Severity::Warning,
    summary: "A rule with its head in its body",
    details: "The rule can derive only what already holds.",
    example: "reach(X) :- node(X), reach(X).",
    check: Check::Transformation(Transformation {
        pstable: Holds::StrongFor("all but disjunctions"),
        ..Transformation::new(Holds::Strong, Deletes::Rule, Find::Strong(find), message)
    }),
};

fn find(judge: &Judge) -> Vec<Match> {
    let positive = LazyCell::new(|| AtomSet::of(judge.atoms(Sign::Positive)));
    let in_body = |head| match judge.shape {
        Shape::Disjunction(_) => positive.find(head),
        _ => judge.atoms(Sign::Positive).find(|(_, atom)| identical_atoms(head, atom)).map(|(item, _)| item),
    };
    let stable_only = matches!(judge.shape, Shape::Disjunction(_));
    let found = judge.shape.atoms().into_iter().find_map(in_body);
    Vec::from_iter(found.map(|item| Match { stable_only, ..Match::at(item) }))
}

fn message(Subject { atom, .. }: &Subject) -> String {
    format!("this rule derives nothing new, because its head `{atom}` is in its own body")
}

#[test]
fn only_the_same_atom_in_head_and_body_counts() {
    flagged(PStable, "a :- a, not b.\nb :- not a.", "taut:1");
    flagged(PStable, "p(X) :- q(X), p(X).", "taut:1");
    // Intervals in head and body vary apart.
    kept(PStable, "p(1..2) :- p(1..2).", 1, "p(1).");
    // Pools in head and body vary apart.
    kept(PStable, "p(a;b) :- p(a;b).", 1, "p(a).");
    // Swapped arguments.
    kept(PStable, "e(X,Y) :- e(Y,X).", 1, "e(1,2).");
    // A bounded choice is also a constraint.
    kept(PStable, "1 {a; b} 1 :- a.", 1, "a. b.");
    holds_only_under(Stable, Code::Taut, "a ; b :- a. a :- not b.");
}
