//! Delete a rule of which grounding leaves no instance.

use super::prelude::*;
use crate::syntax::visit::defined;

pub const LINT: Lint = Lint {
    code: Code::NeverFires,
    level: Severity::Hint,
    summary: "A rule with no instance on the present facts",
    details: "Grounding leaves nothing of it. Constraints are not reported, since a check that passes is doing its \
              job, nor are rules that a constant turns on and off.",
    example: "age(ann,30).\nminor(P) :- age(P,A), A < 18.",
    check: Check::Transformation(Transformation::new(Holds::Closed, Deletes::Rule, Find::Closed(find), message)),
};

fn find(closed: &Closed) -> Vec<Match> {
    let rule = closed.rule;
    // A constraint that nothing violates is doing its job, and an empty interval is how a fact is turned off.
    let is_idle = closed.has_no_instance && rule.fact().is_none() && !defined(&Kind::Rule(rule.clone())).is_empty();
    Vec::from_iter(is_idle.then(Match::default))
}

fn message(Subject { noun, .. }: &Subject) -> String {
    format!("this {noun} never fires, because all its instances vanish on the present facts")
}

#[test]
fn only_a_rule_without_instances_is_found() {
    hinted("q(1). r(1).\np(X) :- q(X), not r(X).", "never-fires:2");
    hinted("q(1). p(0).\np(X) :- q(X), X > 1.\n:- q(X), X > 2.", "never-fires:2");
    hinted("q(1). r(1).\np(X) :- q(X).\np(X) :- r(X).", "");
}
