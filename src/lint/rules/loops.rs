//! LOOP: delete `a :- B, b.` when the program without its `not` literals cannot derive `b`.

use super::prelude::*;

pub const LINT: Lint = Lint {
    code: Code::Loop,
    level: Severity::Hint,
    summary: "A body atom that cannot be reached from the facts",
    details: "The atom has rules, but even without their `not` literals they derive it only from atoms like itself.",
    example: "a :- b.\nb :- a.",
    check: Check::Transformation(Transformation::new(Holds::Closed, Deletes::Rule, Find::Closed(find), message)),
};

fn find(closed: &Closed) -> Vec<Match> {
    closed.atoms(Sign::Positive, closed.is_unreachable).take(1).collect()
}

fn message(Subject { noun, atom, .. }: &Subject) -> String {
    format!("this {noun} never applies, because no chain of rules from the facts reaches `{atom}`")
}

#[test]
fn a_loop_and_what_rests_on_it_are_found() {
    hinted("a :- e, not b.\nb :- c.\n{e}.\nc :- d.\nd :- c.", "loop:2 loop:4 loop:5");
    hinted("p(1) :- a.\na :- b.\nb :- a.", "loop:1 loop:2 loop:3");
}

#[test]
fn a_predicate_that_rules_only_close_is_left_to_the_instance() {
    hinted("p(X) :- q(X).\nq(X) :- p(X).", "");
    hinted("road(Y,X) :- road(X,Y).\n{ visit(X) } :- road(X,_).\n:- visit(X), not road(X,1).", "");
}
