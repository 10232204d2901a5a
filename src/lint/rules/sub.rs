//! SUB: delete `a :- B, C.` when there is a rule `a :- B.`, up to a substitution of that rule's variables.

use super::prelude::*;
use crate::lint::judge::{Role, Witness};
use crate::lint::matching::subsumes;

pub const LINT: Lint = Lint {
    code: Code::Sub,
    level: Severity::Warning,
    summary: "A rule that a more general one covers",
    details: "Some substitution turns another rule, or a fact, into this one's head and a part of its body. Of two \
              copies, the later is reported. Under stable semantics the other rule may also be a constraint, or have \
              fewer atoms in its disjunction.",
    example: "path(X,Y) :- edge(X,Y).\npath(Z,Z) :- edge(Z,Z), node(Z).",
    check: Check::Transformation(Transformation {
        pstable: Holds::StrongFor("the same head"),
        ..Transformation::new(Holds::Strong, Deletes::Rule, Find::Strong(find), message)
    }),
};

fn find(judge: &Judge) -> Vec<Match> {
    let under = |semantics| judge.witnesses.iter().find_map(|witness| covered_by(witness, judge, semantics));
    let mut found = under(Semantics::PStable);
    if found.is_none() && judge.semantics == Semantics::Stable {
        found = under(Semantics::Stable);
    }
    Vec::from_iter(found)
}

/// Of two rules that subsume each other, the longer goes, or else the later.
fn covered_by(witness: &Witness, judge: &Judge, semantics: Semantics) -> Option<Match> {
    if !subsumes(witness.view, judge.view, None, semantics) {
        return None;
    }
    let mutual = subsumes(judge.view, witness.view, None, judge.semantics);
    let lengths = witness.view.rule.body.len().cmp(&judge.view.rule.body.len());
    let wins = !mutual || lengths.is_lt() || lengths.is_eq() && witness.is_earlier;
    let mut reason = witness.reason();
    let label = match reason.role {
        _ if mutual && lengths.is_eq() => {
            reason.role = Role::Copy;
            "the earlier copy"
        }
        Role::Constraint => "the more general constraint",
        _ => "the more general rule",
    };
    let found = Match { stable_only: semantics == Semantics::Stable, ..Match::default() };
    (wins && witness.is_safe()).then(|| found.because(reason, label))
}

fn message(Subject { rule, noun, atom, reason, .. }: &Subject) -> String {
    match reason {
        Some(Role::Copy) if rule.fact().is_some() => format!("the fact `{atom}` repeats an earlier one"),
        Some(Role::Copy) => format!("this {noun} repeats an earlier one"),
        Some(Role::Fact) if rule.fact().is_some() => format!("another fact already gives `{atom}`"),
        Some(Role::Fact) => "this rule adds nothing, because a fact already satisfies its head".into(),
        Some(Role::Constraint) if rule.head == Head::None => {
            "a more general constraint already rules out all that this one does".into()
        }
        Some(Role::Constraint) => "this rule never applies, because a constraint rules out its body".into(),
        _ => "a more general rule already derives all that this one does".into(),
    }
}

#[test]
fn of_two_copies_the_first_stays() {
    assert_eq!(fixed("p(X) :- q(X).\np(Y) :- q(Y)."), "p(X) :- q(X).\n");
    kept(PStable, "p(X) :- q(X).", 1, "q(1).");
    flagged(PStable, "a :- p(X), p(Y).\na :- p(X).", "sub:1");
}

#[test]
fn subsumption_sees_through_notation() {
    for text in [
        "a :- p(X), q(Y), X < Y.\na :- q(B), p(A), B > A, r.",
        "a :- p(_).\na :- p(f(X)), q(X).",
        "a :- p(1..9).\na :- p(3), b.",
        "p(1..9).\np(2;4..5) :- b.",
        "p(X+1) :- q(X).\np(f(Y)+1) :- q(f(Y)).",
        "a(X) :- p(X), not q(X,_).\na(1) :- b, p(1), not q(1,_).",
        "a(X) :- p(X), #count { Y : e(X,Y) } > 2.\na(Z) :- r, p(Z), 2 < #count { W : e(Z,W) }.",
        "1 { p(X) : q(X) } 1.\n1 { p(Y) : q(Y) } 1 :- b.",
        "a :- b.\n{ a } :- b, c.",
        "a ; b :- c.\nb ; a :- c, d.",
        "#program step(t). p(t) :- q(t).\np(t) :- q(t), r.",
    ] {
        BOTH.into_iter().for_each(|semantics| flagged(semantics, text, "sub:2"));
    }
}

#[test]
fn only_a_more_general_rule_counts() {
    flagged(PStable, "a :- b, not b.\na :- b, e, not b, not a.", "sub:2");
    flagged(PStable, "p(Y) :- r(Y), q(Y), not s(Y).\np(X) :- q(X).", "sub:1");
    flagged(PStable, "p(X,Y) :- e(X,Y).\np(Z,Z) :- e(Z,Z), n(Z).", "sub:2");
    flagged(PStable, "a.\na :- b.", "sub:2");
    flagged(PStable, ":- p(X), q(X).\n:- p(1), q(1), r.", "sub:2");
    flagged(PStable, "p(X) :- q(X).\np(Y) :- q(Y).", "sub:2");
    // A constraint is no reason to drop a rule under p-stable.
    kept(PStable, "a :- not b.\nb :- c, not c.\nc :- a.\na :- b, c.\n:- c, not c.\nc :- not b.", 2, "");
    // The special rule does not subsume the general one.
    kept(PStable, "p(X,X) :- e(X,X).\np(X,Y) :- e(X,Y).", 2, "e(1,2).");
    // A variable is mapped once.
    kept(PStable, "a :- p(X), q(X).\na :- p(X), q(Y).", 2, "p(1). q(2).");
    // A choice does not subsume a rule.
    kept(PStable, "{a} :- b.\na :- b, c.", 2, "b. c.");
    // Undefined arithmetic drops the general rule's instance.
    kept(PStable, "a :- p(X), X+0 = X+0.\na :- p(X), q.", 2, "p(c). q.");
    holds_only_under(Stable, Code::Sub, "b :- a. a :- not b. :- a.");
    holds_only_under(Stable, Code::Sub, "a :- c. a ; b :- c. c :- not b. :- a.");
}
