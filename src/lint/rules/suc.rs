//! SUC, success: `a :- B, b.` becomes `a :- B.` when `b.` is a fact.

use super::prelude::*;
use crate::lint::terms::{is_plain, mentions};

pub const LINT: Lint = Lint {
    code: Code::Suc,
    level: Severity::Warning,
    summary: "A body atom that is a fact",
    details: "The atom always holds, so the fix takes it out of the body. An atom that names a parameter of its \
              `#program` part is left alone.",
    example: "open.\nenter(X) :- guest(X), open.",
    check: Check::Transformation(Transformation::new(Holds::Strong, Deletes::Literal, Find::Strong(find), message)),
};

fn find(judge: &Judge) -> Vec<Match> {
    // Dropping an atom with an interval or arithmetic would also drop the demand that it has a value.
    let plain = judge.atoms(Sign::Positive).filter(|(_, atom)| is_plain(atom));
    // A fact on the parameters of a part records one grounding of it, and the rules that repeat it say what they
    // are about.
    let is_parameter = |kind: &TermKind| matches!(kind, TermKind::Function(name, arguments) if arguments.is_empty() && !name.is_empty() && judge.part.has_parameter(*name));
    plain.filter(|(_, atom)| !mentions(atom, is_parameter)).filter_map(|literal| judge.on_fact(literal)).collect()
}

fn message(Subject { atom, .. }: &Subject) -> String {
    format!("`{atom}` is a fact, so it always holds and the body does not need it")
}

#[test]
fn a_fact_leaves_the_body() {
    flagged(PStable, "c :- not b.\nb :- a, not c.\na.", "suc:2");
}

#[test]
fn a_fact_on_the_parameters_of_a_part_stays() {
    flagged(PStable, "#program link(a,b).\narc(a,b). on.\nreach(b) :- arc(a,b), reach(a).\nlit(a) :- on.", "suc:4");
}
