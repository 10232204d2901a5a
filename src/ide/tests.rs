//! The two lanes and their hints, on whole workspaces.

mod edits;
mod files;
mod manual;

use expect_test::expect;
use serde_json::json;

use super::analysis::View;
use super::features::{Feature, Findings};
use super::fixture::Fixture;
use super::lanes::slow::add_findings;
use super::{Analysis, Update, hints};
use crate::cancel::Cancel;
use crate::diagnostic::Code;
use crate::semantics::Semantics;
use crate::span::Span;
use crate::workspace::Snapshot;

fn summary_hint(fixture: &Fixture) -> super::Hint {
    hints(&fixture.context, Span::default()).remove(0)
}

fn summary(text: &str) -> String {
    summary_hint(&Fixture::solved(text)).label
}

/// The lines of the diagnostics with this code.
fn only(fixture: &Fixture, code: Code) -> String {
    let all = fixture.diagnostics();
    all.split_inclusive('\n').filter(|line| line.split(' ').next() == Some(code.name())).collect()
}

#[test]
fn the_summary_counts_models_and_says_where_the_stable_ones_differ() {
    for (text, expected) in [
        ("", "p-stable: 1 model"),
        ("a :- not b. b :- not a.", "p-stable: 2 models"),
        ("1 { n(1..20) } 1.", "p-stable: 20 models"),
        ("1 { n(1..21) } 1.", "p-stable: 20+ models"),
        ("a. :- a.", "p-stable: no model"),
        ("a :- not a.", "p-stable: 1 model (stable: no model)"),
        ("{ b }. a :- not a, b.", "p-stable: 2 models (stable: 1 model)"),
        ("{ n(1..9) }. { b }. a :- not a, b.", "p-stable: 20+ models (stable: fewer)"),
        ("{ b }. a :- not a, b. #maximize { 1 : b }.", "p-stable: 1 model at the optimum (stable: another optimum)"),
        ("a :- b", "p-stable: not solved (errors)"),
        ("p(X).", "p-stable: not solved (errors)"),
        ("#include \"gone.lp\".", "p-stable: not solved (errors)"),
        ("p(@f(1)).", "p-stable: not solved (unsupported)"),
        ("#script (python) #end.", "p-stable: not solved (scripts are not allowed)"),
        ("n(1..2000000000).", "p-stable: not solved (limit)"),
    ] {
        assert_eq!(summary(text), expected, "{text}");
    }
    let stable = Fixture::solved_with("a :- not a.", json!({ "semantics": "stable" }));
    assert_eq!(summary_hint(&stable).label, "stable: no model");
    let tooltip = summary_hint(&Fixture::solved("{ b }. a :- not a, b. c(\"`\").")).tooltip.unwrap();
    assert!(tooltip.contains("1. ``{a, b, c(\"`\")}``\n2. ``{c(\"`\")}``\n\nThe stable models differ."), "{tooltip}");
}

#[test]
fn each_rule_says_what_became_of_its_head() {
    let text = "n(1..3).\na :- not b.\nb :- not a.\nc :- a.\nc :- b.\nd :- a, b.\ne :- n(4).\n:- d.\n\
                m(X) :- n(X).\nk(X) :- n(X), a.\nk(1) :- b.\nz(X) :- n(X), X > 3.\nany :- k(X), X > 1.\n\
                #program later.\nf :- a.\n";
    expect![[r#"
        n(1..3).«p-stable: 2 models, without the part later»
        a :- not b.«true in 1 of 2 models»
        b :- not a.«true in 1 of 2 models»
        c :- a.«always true»
        c :- b.«always true»
        d :- a, b.«never true»
        e :- n(4).«never true»
        :- d.
        m(X) :- n(X).«3 atoms always true»
        k(X) :- n(X), a.«1 atom always true, 2 true in some models»
        k(1) :- b.«always true»
        z(X) :- n(X), X > 3.«never true»
        any :- k(X), X > 1.«true in 1 of 2 models»
        #program later.
        f :- a.
    "#]]
    .assert_eq(&Fixture::solved(text).hints());
}

#[test]
fn always_and_never_hold_of_the_models_that_are_not_listed_too() {
    let text = "{ n(1..30) }.\nall :- n(X) : X = 1..30.\nsome :- n(X).\nodd :- n(1), not some.\nany :- not odd.\n";
    expect![[r#"
        { n(1..30) }.«30 atoms true in some models»«p-stable: 20+ models»
        all :- n(X) : X = 1..30.«true in some models»
        some :- n(X).«true in some models»
        odd :- n(1), not some.«never true»
        any :- not odd.«always true»
    "#]]
    .assert_eq(&Fixture::solved(text).hints());
}

#[test]
fn an_objective_shows_its_optimum() {
    let hints = |objective: &str| Fixture::solved(&format!("1 {{ n(1..3) }} 2.\n{objective}")).hints();
    expect![[r#"
        1 { n(1..3) } 2.«2 atoms always true»«p-stable: 1 model at the optimum»
        #maximize { X : n(X) }.«optimum: 5»"#]]
    .assert_eq(&hints("#maximize { X : n(X) }."));
    assert!(hints(":~ n(X). [1@2, X]\n:~ n(X). [X@1]").ends_with("X]«optimum: 1@2»\n:~ n(X). [X@1]«optimum: 1@1»"));
    assert!(hints("#maximize { 3 : n(1) }. #minimize { X : n(X) }.").ends_with("«optimum: -2»"));
}

#[test]
fn a_view_shows_one_model_or_the_other_semantics() {
    let fixture = Fixture::solved("{ b }.\na :- not a, b.\np(X) :- X = 1..2, b.");
    let fixture = fixture.with_view(View { model: Some(0), semantics: None });
    assert!(fixture.hints().starts_with("{ b }.«true in model 1»«"));
    assert!(
        fixture.hints().ends_with(
            "showing model 1»\na :- not a, b.«true in model 1»\np(X) :- X = 1..2, b.«2 atoms true in model 1»"
        )
    );
    let fixture = fixture.with_view(View { model: Some(1), semantics: Some(Semantics::Stable) });
    assert_eq!(
        fixture.hints(),
        "{ b }.«never true»«stable: 1 model»\na :- not a, b.«never true»\np(X) :- X = 1..2, b.«never true»"
    );
}

const COLOURING: &str = "colour(r;g).\n1 { has(N,C) : colour(C) } 1 :- node(N).\n:- edge(A,B), has(A,C), has(B,C).\n";

#[test]
fn an_encoding_alone_is_quiet() {
    let fixture = Fixture::solved(COLOURING);
    assert_eq!(fixture.hints(), COLOURING.replacen('\n', "«needs input: edge/2, node/1»\n", 1));
    assert_eq!(fixture.diagnostics(), "");
    assert_eq!(summary("#defined q/1. p(X) :- q(X)."), "needs input: q/1");
    assert_eq!(summary("%@ with i.lp\n#defined q/1. p(X) :- q(X).\n%- i.lp\nr."), "p-stable: 1 model, with i.lp");
    assert_eq!(summary("%@ with i.lp\np(X) :- q(X).\n%- i.lp\nr."), "needs input: q/1, with i.lp");
    assert_eq!(summary("bird(t). flies(X) :- bird(X), not odd(X)."), "p-stable: 1 model");
    assert_eq!(summary("#external q(1). p(X) :- q(X)."), "p-stable: 1 model");
}

#[test]
fn an_action_adds_an_instance_that_defines_what_is_missing() {
    let others = "%- nodes.lp\nnode(1).\n%- other.lp\nq(X) :- node(X).\n%- my graphs/pair.lp\nnode(1;2). edge(1,2).\n";
    let fixture = Fixture::solved_with(&format!("{COLOURING}{others}"), json!({ "guess": false }));
    let titles: Vec<_> =
        fixture.actions().into_iter().map(|action| action.title).filter(|t| t.contains("%@ with")).collect();
    let pair = "Add `%@ with \"my graphs/pair.lp\"`, which defines edge/2, node/1";
    assert_eq!(titles, [pair, "Add `%@ with nodes.lp`, which defines node/1"]);
    assert_eq!(summary(&format!("{}{others}", fixture.apply(pair))), "p-stable: 2 models, with \"my graphs/pair.lp\"");
    let apart = Fixture::solved(&format!("%- encodings/e.lp\n{COLOURING}%- instances/i.lp\nnode(1)."));
    assert!(apart.apply("%@ with").starts_with("%@ with ../instances/i.lp\ncolour"));
}

#[test]
fn a_likely_slip_is_an_undefined_predicate() {
    let slips = |text: &str| only(&Fixture::new(text), Code::UndefinedPredicate);
    expect!["undefined-predicate `egde`: no rule defines `egde/2`; did you mean `edge/2`?\n"]
        .assert_eq(&slips("edge(1,2). path(X,Y) :- egde(X,Y)."));
    assert_eq!(Fixture::new("rain. wet :- r$0ian.").apply("Change to `rain`"), "rain. wet :- rain.");
    for text in [
        "edge(1,2). from(X) :- edge(X).",
        "p(1). q :- not p.",
        "colour(r). #show color/1.",
        "is_free(1). a :- isFree(1).",
        "a(X) :- arc(X,X). b(X) :- arc(X,_). c(X) :- arc(_,X). d(X) :- acr(X,X).",
        "reached(1). reached(Y) :- reachd(X), edge(X,Y).",
    ] {
        assert_eq!(slips(text).lines().count(), 1, "{text}");
    }
    for text in [
        "p(1). r(X) :- q(X).",
        "node1(1). a :- node2(1).",
        "xpos(1). a :- ypos(1).",
        "pos_x(1). a :- pos_y(1).",
        "reachable(1). a :- unreachable(1).",
        "p(1). a :- not -p(1).",
        "edge(1,2). #defined edge/3. a :- edge(1,2,3).",
        "cost(S) :- S = #sum { C,X,Y : cost(X,Y,C), edge(X,Y) }.",
        "#include \"gone.lp\". edge(1,2). a :- edge(1).",
        "edge(1,2).\n%@ allow undefined-predicate\na :- edge(1).",
    ] {
        assert_eq!(slips(text), "", "{text}");
    }
}

#[test]
fn among_thousands_of_predicates_only_arities_are_compared() {
    let name =
        |index: usize| format!("{index:o}").bytes().map(|digit| char::from(digit + b'a' - b'0')).collect::<String>();
    let many: String = (0..2100).map(|index| format!("x{}.\n", name(index))).collect();
    let mut fixture = Fixture::new("");
    for (filler, written, slips) in
        [("", "egde(1)", 1), (&many, "egde(1)", 0), (&many, "edge", 1), (&many, "egde(1)", 0), ("", "egde(1)", 1)]
    {
        fixture.session.replace(fixture.context.file, &format!("{filler}{{ edge(1) }}. a :- {written}."));
        fixture.session.update();
        let found = fixture.session.diagnostics(fixture.context.file);
        assert_eq!(found.iter().filter(|found| found.code == Code::UndefinedPredicate).count(), slips);
    }
}

#[test]
fn fix_all_does_not_rely_on_an_instance() {
    let text = "%@ with i.lp\n#include \"own.lp\".\n{ c }.\na :- c, not given.\nb :- c, not own.\n%- i.lp\ngiven.\n%- own.lp\nown.";
    let fixture = Fixture::new(text);
    assert_eq!(only(&fixture, Code::RedMinus).lines().count(), 2);
    assert_eq!(fixture.apply("Apply all"), "%@ with i.lp\n#include \"own.lp\".\n{ c }.\na :- c, not given.\n");
}

#[test]
fn a_fix_is_offered_from_anywhere_on_its_line() {
    assert_eq!(Fixture::new("{ a }.\n$0b :- a\nc.").apply("Add the missing `.`"), "{ a }.\nb :- a.\nc.");
}

#[test]
fn an_edit_to_comments_or_layout_solves_nothing_again() {
    let mut fixture = Fixture::solved("{ a }.\np(X*X) :- X = 100000.");
    let before = fixture.context.clone();
    assert_eq!(only(&fixture, Code::LargeInteger).lines().count(), 1);
    let text = "% More.\n{  a  } .\n\np(X*X) :- X = 100000.";
    fixture.session.replace(before.file, text);
    let fixture = fixture.solve();
    assert!(std::ptr::eq(before.solution().unwrap(), fixture.context.solution().unwrap()));
    let fresh = Fixture::solved(text);
    assert_eq!((fixture.hints(), fixture.diagnostics()), (fresh.hints(), fresh.diagnostics()));
}

#[test]
fn an_edit_that_changes_only_facts_or_what_is_shown_solves_nothing_again() {
    let program = "n(1..3). { in(X) } :- n(X). odd :- not odd, in(1).";
    let mut fixture = Fixture::solved(&format!("leaf(X) :- n(X), X < 2. {program}"));
    let (file, edits) =
        (fixture.context.file, [("X < 3.", false), ("X < 3. #show leaf/1. #show odd/0.", false), ("in(X).", true)]);
    for (ending, is_solved) in edits {
        let (text, has_solved) = (format!("leaf(X) :- n(X), {ending} {program}"), std::cell::Cell::new(false));
        fixture.session.replace(file, &text);
        let ticket = fixture.session.update()[0];
        let last = std::cell::Cell::new(None);
        fixture.session.start(ticket).unwrap().run(&|update| match update {
            Update::Step(_) => {}
            Update::Doing(what) => has_solved.set(has_solved.get() || what == "solving"),
            Update::Found(analysis) => last.set(Some(analysis)),
        });
        fixture.session.accept(ticket, last.take().unwrap());
        fixture.context = fixture.session.context(file).unwrap();
        assert_eq!(has_solved.get(), is_solved, "{text}");
        let fresh = Fixture::solved(&text);
        assert_eq!((fixture.hints(), summary_hint(&fixture).tooltip), (fresh.hints(), summary_hint(&fresh).tooltip));
    }
}

#[test]
fn a_feature_that_panics_or_runs_out_of_time_is_reported_and_the_others_go_on() {
    struct Faulty;
    struct Slow;
    impl Feature for Faulty {
        fn findings(&self, _: &Snapshot, _: &Analysis, _: &Cancel, _: &mut Findings) {
            panic!("on purpose");
        }
    }
    impl Feature for Slow {
        fn findings(&self, _: &Snapshot, _: &Analysis, _: &Cancel, findings: &mut Findings) {
            findings.cut_short.push("the search".into());
        }
    }
    let context = Fixture::solved("a.").context;
    let mut analysis = Analysis::clone(&context.analysis.unwrap());
    add_findings([&Faulty as &dyn Feature, &Slow].into_iter(), &context.snapshot, &mut analysis, &Cancel::default());
    let messages: Vec<_> = analysis.diagnostics.iter().map(|found| &found.message).collect();
    let cut = "the time limit cut short the search; `timeLimit` raises it";
    assert_eq!(messages, ["an internal error stopped one of the checks", cut]);
}
