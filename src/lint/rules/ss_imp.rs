//! SS-IMP: delete `a :- B, C, not b.` when there are rules `b :- B.` and `a :- b, not b.`

use super::prelude::*;
use crate::lint::matching::subsumes;

pub const LINT: Lint = Lint {
    code: Code::SsImp,
    level: Severity::Warning,
    summary: "`s-imp`, with a rule for the contradiction",
    details: "As for `s-imp`, but another rule derives the same head from the atom and its negation. That rule stands \
              in for this one under p-stable semantics too.",
    example: "a :- e, not b.\nb :- e.\nb :- not a.\ne :- b.\na :- b, not b.",
    check: Check::Transformation(Transformation::new(Holds::Strong, Deletes::Rule, Find::Strong(find), message)),
};

fn find(judge: &Judge) -> Vec<Match> {
    if judge.is_constraint() {
        return Vec::new();
    }
    Vec::from_iter(super::s_imp::implied(judge).find_map(|(atom, found)| {
        let covering = judge.witnesses.iter().find(|witness| {
            let subsumes_given = |assumed| subsumes(witness.view, judge.view, assumed, Semantics::PStable);
            subsumes_given(Some(atom)) && !subsumes_given(None) && witness.is_safe()
        })?;
        Some(found.because(covering.reason(), "the rule that covers the contradiction"))
    }))
}

fn message(Subject { atom, .. }: &Subject) -> String {
    format!(
        "this rule adds nothing, because the rest of its body derives `{atom}`, \
         and another rule covers `{atom}, not {atom}`"
    )
}

#[test]
fn it_holds_under_pstable() {
    flagged(PStable, "a :- e, not b.\nb :- e.\nb :- not a.\ne :- b.\na :- b, not b.", "ss-imp:1");
}
