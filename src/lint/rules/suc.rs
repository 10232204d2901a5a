//! SUC, success: `a :- B, b.` becomes `a :- B.` when `b.` is a fact.

use super::prelude::*;
use crate::lint::terms::is_plain;

pub const LINT: Lint = Lint {
    code: Code::Suc,
    level: Severity::Warning,
    summary: "A body atom that is a fact",
    details: "The atom always holds, so the fix takes it out of the body.",
    example: "open.\nenter(X) :- guest(X), open.",
    check: Check::Transformation(Transformation::new(Holds::Strong, Deletes::Literal, Find::Strong(find), message)),
};

fn find(judge: &Judge) -> Vec<Match> {
    // Dropping an atom with an interval or arithmetic would also drop the demand that it has a value.
    let plain = judge.atoms(Sign::Positive).filter(|(_, atom)| is_plain(atom));
    plain.filter_map(|literal| judge.on_fact(literal)).collect()
}

fn message(Subject { atom, .. }: &Subject) -> String {
    format!("`{atom}` is a fact, so it always holds and the body does not need it")
}

#[test]
fn a_fact_leaves_the_body() {
    flagged(PStable, "c :- not b.\nb :- a, not c.\na.", "suc:2");
}
