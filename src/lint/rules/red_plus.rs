//! RED⁺, the positive reduction: `a :- B, not b.` becomes `a :- B.` when `b` heads no rule.

use super::prelude::*;

pub const LINT: Lint = Lint {
    code: Code::RedPlus,
    level: Severity::Hint,
    summary: "`not` before an atom that no rule derives",
    details: "The literal always holds, so the fix takes it out of the body.",
    example: "{ b }.\na :- b, not c.",
    check: Check::Transformation(Transformation::new(Holds::Closed, Deletes::Literal, Find::Closed(find), message)),
};

fn find(closed: &Closed) -> Vec<Match> {
    closed.atoms(Sign::Not, closed.is_undefined).collect()
}

fn message(Subject { atom, .. }: &Subject) -> String {
    format!("`not {atom}` always holds, because no rule derives `{atom}`")
}

#[test]
fn a_predicate_or_one_atom_can_lack_a_rule() {
    hinted("a :- not b.", "red-plus:1");
    hinted("p(1..3).\na :- not p(4).\nb :- p(5).\nc :- not p(n). #const n = 4.", "red-plus:2 naf:3");
}
