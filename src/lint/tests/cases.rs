//! Cases that bear on several transformations at once.

use super::super::testing::models;
use super::super::{Level, Settings, fix_all};
use super::helpers::*;
use crate::diagnostic::{Code, Severity};
use crate::program::Program;
use crate::span::FileId;
use crate::syntax::Tree;

#[test]
fn an_encoding_without_its_instance_is_silent() {
    let text = "reach(Y) :- edge(1,Y).\nreach(Y) :- reach(X), edge(X,Y), not shut(Y).";
    hinted(text, "");
    (1..=2).for_each(|line| kept(PStable, text, line, "edge(1,2). edge(2,3)."));
}

#[test]
fn lookalikes_are_kept() {
    for (text, context) in [
        // A local variable is not a global one, nor two local variables one.
        ("a :- #count { X : p(X) } = 1.\na :- #count { X : p(X) } = 1, q(X).", "p(1..2). q(1)."),
        ("a :- #count { X : p(X) } = 1, q(X).\na :- #count { Y : p(Y) } = 1, q(X).", "p(1). q(2)."),
        ("a :- #count { X,Y : e(X,Y) } = 1.\na :- #count { X,X : e(X,X) } = 1.", "e(1,1). e(1,2)."),
        ("a :- { p(1..2) } = 1.\na :- { p(1) } = 1.", "p(1..2)."),
        ("a :- not p(_).\na :- not p(1).", "p(2)."),
        ("a :- e(X,X).\na :- e(_,_).", "e(1,2)."),
        ("a :- p(X), q(X).\na :- p(1..2), q(1..2).", "p(1). q(2)."),
        ("n(1..2).\na :- not n(2..3).", ""),
        ("#const k = 3. n(1..k).\na :- not n(2).", "#const k = 1. [override]"),
        ("#program one. a.\n#program base. a :- b.", "b."),
    ] {
        BOTH.into_iter().for_each(|semantics| kept(semantics, text, 2, context));
    }
    for text in [
        "p(1/0). a :- p(1/0).",
        "n(1..3). a :- n(2..1).",
        "p(X). p(1).",
        "p(X) :- p(X), not q(Y).",
        "p(@f()) :- p(@f()). a :- q(@f()). a :- q(@f()).",
        "a :- a, &t { 1 }. &t { 1 } :- b. &t { 2 } :- b.",
        "#external a. [true] a :- a. a :- not b. b.",
        "#program one. a :- b. #program two. a :- b.",
        "a :- p(X;1), #count { X : q(X) } > 1. a :- p(1), #count { X : q(X) } > 1, b.",
        "{ a } :- not a. a ; b :- not a.",
    ] {
        BOTH.into_iter().for_each(|semantics| flagged(semantics, text, ""));
    }
}

#[test]
fn unfolding_is_wrong_under_pstable() {
    assert_eq!(models("b :- not b. a :- b.", PStable), [["a", "b"]]);
    assert_eq!(models("b :- not b. a :- not b.", PStable), [["b"]]);
}

#[test]
fn for_constraints_contra_and_s_imp_hold_in_both() {
    flagged(PStable, ":- p(X), not p(X).\nb(X) :- e(X).\n:- e(Y), f(Y), not b(Y).", "contra:1 s-imp:3");
}

#[test]
fn closed_world_findings() {
    for found in all_findings("q(1). p(X) :- q(X), X > 1. a :- not b. c :- d. e :- c.", PStable) {
        assert_eq!(found.severity, Severity::Hint);
        assert!(found.message.contains("this program alone") && found.fixes[0].title.contains("this program alone"));
    }
}

#[test]
fn inputs_and_unknown_text_silence_closed_world_findings() {
    for text in [
        "a :- edge(1,2), b.",
        "r(X) :- edge(X). s(X) :- r(X). a :- s(X), not b. c :- s(X), X != X.",
        "#defined b/0. a :- not b. c :- b.",
        "#external b. a :- not b. c :- b.",
        "#defined p/1. p(1). a :- not p(2). b(X) :- p(X), X > 1.",
        "a :- b. #program later. b.",
        "size(1..n). cell(X) :- size(X). a :- not cell(1).",
        "#const mode = 1. q(1). p(X) :- q(X), mode != 1.",
        "q(1). p(X) :- q(X), verbose = yes.",
    ] {
        hinted(text, "");
    }
    for text in ["a :- b. b(.", "a :- b. #script (python) #end.", "a :- b. #include <incmode>."] {
        assert_eq!(findings(text, PStable), []);
    }
    assert_eq!(lint(&Program::parse("a :- b."), &Settings { incomplete: true, ..Settings::default() }), []);
}

#[test]
fn a_finding_spans_its_rule_and_links_its_reason() {
    let text = "% why\nn(1..3).\np(X) :- q(X), not n(2).\n";
    let [found] = &findings(text, PStable)[..] else { panic!() };
    assert_eq!(&text[found.at.span.range()], "p(X) :- q(X), not n(2).");
    assert_eq!(&text[found.related[0].0.span.range()], "n(1..3).");
    assert!(found.unnecessary);
}

#[test]
fn facts_in_a_run_are_reasons() {
    let text = "n(1). % one\nn(2). m(2).\na :- not n(2).\nb :- x, n(1), n(3).\nm(2) :- b.\n{x; n(3)}.";
    let mut program = Program::default();
    program.push_tree(FileId(0), &Tree::parse_compact(text));
    let found = lint(&program, &Settings::default());
    assert_eq!(flags(text, &found), "red-minus:3 suc:4 sub:5");
    assert_eq!(found, findings(text, PStable));
}

#[test]
fn levels_and_allow() {
    let shown = |program: &Program, settings: &Settings| {
        let mut found = lint(program, settings);
        settings.levels.apply(program, &mut found);
        found
    };
    let text = "%@ allow taut\na :- a.\nb :- b. %@ allow sub, taut\nc :- c.\n%@ allow sub\nd :- d.";
    assert_eq!(flags(text, &shown(&Program::parse(text), &Settings::default())), "taut:4 taut:6");
    assert_eq!(fixed("%@ allow taut\na :- a.\nb :- b.\n"), "%@ allow taut\na :- a.\n");
    let (program, mut settings) = (Program::parse("a :- a. b :- c."), Settings::default());
    settings.levels.set(Code::Taut, Level::Off);
    settings.levels.set(Code::Naf, Level::Error);
    let found: Vec<_> = shown(&program, &settings).iter().map(|found| (found.code, found.severity)).collect();
    assert_eq!(found, [(Code::Naf, Severity::Error)]);
    assert_eq!(fix_all(&program, &settings, |_| true).count, 0);
}
