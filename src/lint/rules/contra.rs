//! CONTRA: delete `a :- B, b, not b.`

use super::prelude::*;
use crate::lint::terms::AtomSet;

pub const LINT: Lint = Lint {
    code: Code::Contra,
    level: Severity::Warning,
    summary: "A body with an atom and its negation",
    details: "The body is false in every model. Under p-stable semantics the rule still counts in the reduct.",
    example: "% under stable semantics\nb :- a, not a.\na :- not b.",
    check: Check::Transformation(Transformation {
        pstable: Holds::StrongFor("constraints only"),
        ..Transformation::new(Holds::Strong, Deletes::Rule, Find::Strong(find), message)
    }),
};

fn find(judge: &Judge) -> Vec<Match> {
    if judge.atoms(Sign::Not).next().is_none() {
        return Vec::new();
    }
    let positive = AtomSet::of(judge.atoms(Sign::Positive));
    let found = judge.atoms(Sign::Not).find(|(_, atom)| positive.find(atom).is_some());
    Vec::from_iter(found.map(|(item, _)| Match { stable_only: !judge.is_constraint(), ..Match::at(item) }))
}

fn message(Subject { noun, atom, .. }: &Subject) -> String {
    format!("this {noun} never applies, because it needs both `{atom}` and `not {atom}`")
}

#[test]
fn it_would_lose_a_pstable_model() {
    flagged(Stable, "b :- a, not a.\na :- not b.", "contra:1");
    // Contra would lose a p-stable model.
    kept(PStable, "b :- a, not a.\na :- not b.", 1, "");
    holds_only_under(Stable, Code::Contra, "b :- a, not a. a :- not b.");
}
