//! RED⁻, the negative reduction: delete `a :- B, not b.` when `b.` is a fact.

use super::prelude::*;

pub const LINT: Lint = Lint {
    code: Code::RedMinus,
    level: Severity::Warning,
    summary: "A rule with `not` before a fact",
    details: "The body can never hold. The fact may come from an interval or a pool.",
    example: "n(1..3).\np(X) :- q(X), not n(2).",
    check: Check::Transformation(Transformation::new(Holds::Strong, Deletes::Rule, Find::Strong(find), message)),
};

fn find(judge: &Judge) -> Vec<Match> {
    Vec::from_iter(judge.atoms(Sign::Not).find_map(|literal| judge.on_fact(literal)))
}

fn message(Subject { noun, atom, .. }: &Subject) -> String {
    format!("this {noun} never applies, because `{atom}` is a fact and it needs `not {atom}`")
}

#[test]
fn only_a_fact_for_every_instance_counts() {
    flagged(PStable, "a :- not b.\nb.", "red-minus:1");
    flagged(PStable, "n(1..3).\np(X) :- q(X), not n(2).", "red-minus:2");
    // Facts block only today's instances.
    kept(PStable, "q(1). r(1).\np(X) :- q(X), not r(X).", 2, "q(2).");
    // A choice is not a fact.
    kept(PStable, "{b}.\na :- not b.", 2, "");
    // Classical negation is another atom.
    kept(PStable, "-b.\na :- not b.", 2, "");
    // A fact in another program part.
    kept(PStable, "a :- not b.\n#program later.\nb.", 1, "");
    // A constant can be overridden.
    kept(PStable, "#const n = 1.\nb(n).\na :- not b(1).", 3, "#const n = 2. [override]");
}
