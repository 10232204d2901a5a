//! S-IMP: delete `a :- B, C, not b.` when there is a rule `b :- B.`

use super::prelude::*;
use crate::lint::matching::derives;
use crate::lint::terms::is_determinate;

pub const LINT: Lint = Lint {
    code: Code::SImp,
    level: Severity::Warning,
    summary: "A body that derives an atom which it needs false",
    details: "Another rule derives the atom under `not` from the rest of the body, so the body is false in every model.",
    example: "% under stable semantics\na :- e, not b.\nb :- e.\n{ e }.",
    check: Check::Transformation(Transformation {
        pstable: Holds::StrongFor("constraints only"),
        ..Transformation::new(Holds::Strong, Deletes::Rule, Find::Strong(find), message)
    }),
};

/// Each atom that is tried costs a pass over the body.
const MOST_TRIED: usize = 64;

fn find(judge: &Judge) -> Vec<Match> {
    Vec::from_iter(implied(judge).next().map(|(_, found)| Match { stable_only: !judge.is_constraint(), ..found }))
}

/// Each atom under `not` that another rule derives from the rest of the body.
pub fn implied<'a>(judge: &Judge<'a>) -> impl Iterator<Item = (&'a Atom, Match)> {
    let is_head = |atom: &Atom| {
        judge.witnesses.iter().any(|it| it.view.rule.head_atom().is_some_and(|head| head.name == atom.name))
    };
    let negative =
        judge.atoms(Sign::Not).filter(move |(_, atom)| is_head(atom) && is_determinate(atom)).take(MOST_TRIED);
    negative.filter_map(|(item, atom)| {
        let deriving = judge.witnesses.iter().find(|it| derives(it.view, judge.view, atom, item) && it.is_safe())?;
        Some((atom, Match::at(item).because(deriving.reason(), "the rule that derives the atom")))
    })
}

fn message(Subject { noun, atom, .. }: &Subject) -> String {
    format!("this {noun} never applies, because the rest of its body derives `{atom}` and it needs `not {atom}`")
}

#[test]
fn it_would_lose_a_pstable_model() {
    flagged(Stable, "a :- e, not b.\nb :- e.\nb :- not a.\ne :- b.", "s-imp:1");
    // S-imp would lose a p-stable model.
    kept(PStable, "a :- e, not b.\nb :- e.\nb :- not a.\ne :- b.", 1, "");
    holds_only_under(Stable, Code::SImp, "a :- e, not b. b :- e. b :- not a. e :- b.");
}
