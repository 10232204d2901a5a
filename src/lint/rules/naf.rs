//! NAF, failure: delete `a :- B, b.` when `b` heads no rule.

use super::prelude::*;

pub const LINT: Lint = Lint {
    code: Code::Naf,
    level: Severity::Hint,
    summary: "A body atom that no rule derives",
    details: "The body can never hold. An atom that more than three rules read is likely set from outside, and only the \
              first of them gets this hint or `red-plus`.",
    example: "{ b }.\na :- b, c.",
    check: Check::Transformation(Transformation::new(Holds::Closed, Deletes::Rule, Find::Closed(find), message)),
};

fn find(closed: &Closed) -> Vec<Match> {
    closed.atoms(Sign::Positive, closed.is_undefined).take(1).collect()
}

fn message(Subject { noun, atom, .. }: &Subject) -> String {
    format!("this {noun} never applies, because no rule derives `{atom}`")
}

#[test]
fn a_body_atom_without_a_rule_is_found() {
    hinted("a :- b.\n{c}.", "naf:1");
}

#[test]
fn a_switch_that_many_rules_read_gets_one_hint() {
    hinted("a :- debug.\nb :- debug.\nc :- not debug.", "naf:1 naf:2 red-plus:3");
    hinted("a :- debug.\nb :- debug.\nc :- not debug.\nd :- not debug, not quiet.", "naf:1 red-plus:4");
}
