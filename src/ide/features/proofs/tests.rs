use expect_test::expect;
use serde_json::{Value, json};

use crate::diagnostic::{Code, apply_edits};
use crate::ide::fixture::Fixture;
use crate::lint::testing::{Style, models, random_text};
use crate::semantics::Semantics;

fn findings(text: &str) -> String {
    let all = Fixture::solved(text).diagnostics();
    all.lines().filter(|line| line.starts_with("redundant")).map(|line| format!("{line}\n")).collect()
}

#[test]
fn a_finding_names_its_reasons() {
    let programs = [
        "b :- a.\nc :- b.\nc :- a.",
        "t(X,Y) :- e(X,Y).\nt(X,Z) :- e(X,Y), t(Y,Z).\nt(A,C) :- e(A,B), e(B,C).",
        "q(X) :- p(X).\nr(X) :- p(X), q(X).",
        ":- p(X), p(Y), X < Y, X != Y.",
        "q(X) :- p(X).\n:- q(X), #count { Y : e(X,Y) } > 1.\n:- p(Z), #count { W : e(Z,W) } > 1.",
        "#include \"b.lp\".\nc :- b.\nc :- a.\n%- b.lp\nb :- a.",
    ];
    expect![[r#"
        redundant `c :- a.`: this rule follows from the rules on lines 1 and 2
        redundant `t(A,C) :- e(A,B), e(B,C).`: this rule follows from the rules on lines 1 and 2
        redundant `q(X)`: `q(X)` makes no difference, given the rule on line 1
        redundant `X != Y`: `X != Y` makes no difference, given the rest of the rule
        redundant `:- p(Z), #count { W : e(Z,W) } > 1.`: this rule follows from the rules on lines 1 and 2
        redundant `c :- a.`: this rule follows from the rules at b.lp:1 and main.lp:2
    "#]]
    .assert_eq(&String::from_iter(programs.map(findings)));
    assert_eq!(
        Fixture::solved("b :- a.\nc :- b.\n$0c :- a. % why\n").apply("Delete the rule (safe"),
        "b :- a.\nc :- b.\n% why\n"
    );
}

#[test]
fn these_get_no_finding() {
    let programs = [
        // The linter's findings, silenced or not.
        "a :- b.\na :- b.",
        "a :- b.\na :- b, c. %@ allow sub",
        "a :- not a, b.",
        // Data, tests, companions and other parts are no reasons.
        "e(1,2). t(X,Y) :- e(X,Y). :- not t(1,2).",
        "a :- not b. b :- not a. :- a.",
        "%@ with b.lp\nc :- b.\nc :- a.\n%- b.lp\nb :- a.",
        "c :- b. c :- a.\n#program later.\nb :- a.",
        // These would be false.
        "b(X+1) :- a(X). c :- b(Y). c :- a(X).",
        "q(X) :- p(X), X+0 = X+0. r(X) :- q(X). r(X) :- p(X).",
        "{b} :- a. c :- b. c :- a.",
        "p(1..2) :- p(1..2).",
        "a :- p(X), not q(X,_). a :- p(X), not q(X,1).",
        "b :- a, not a.\na :- not b.",
        "a :- e, not b.\nb :- e.\nb :- not a.\ne :- b.",
        // Without the literal the rule would be unsafe.
        "q(X) :- p(X). r(X) :- q(X), not s(X).",
    ];
    programs.iter().for_each(|text| assert_eq!(findings(text), "", "{text}"));
}

#[test]
fn each_fix_keeps_the_models_under_any_data() {
    let mut fixes = 0;
    for seed in 0..150 {
        let (mut random, semantics) =
            (fastrand::Rng::with_seed(seed), [Semantics::PStable, Semantics::Stable][seed as usize % 2]);
        let text = random_text(&mut random, Style { variables: seed % 5 > 0, extended: true }, 6..12);
        let fixture = Fixture::solved_with(&text, json!({ "semantics": semantics }));
        for found in fixture.context.diagnostics.iter().filter(|found| found.code == Code::Redundant) {
            let fixed = apply_edits(&text, &found.fixes[0].edits);
            for _ in 0..3 {
                let facts = "a. b. p(1). p(c). q(1). q(2). e(1,2). e(2,2). e(c,1).".split(' ');
                let data = String::from_iter(facts.filter(|_| random.bool()));
                let [old, new] = [&text, &fixed].map(|text| models(&format!("{text}{data}"), semantics));
                assert_eq!(old, new, "{semantics:?} with {data}\n{text}--\n{fixed}");
            }
            fixes += 1;
        }
    }
    assert!(fixes > 40, "{fixes}");
}

#[test]
fn refactorings_and_minimising_are_actions() {
    assert_eq!(Fixture::new("$0a ; b.\n").apply("Shift"), "a :- not b.\nb :- not a.\n");
    assert_eq!(Fixture::new("$0a :- b, c.\na :- b, not c.$0\n").apply("Minimise"), "a :- b.\n");
    assert!(Fixture::new("$0a :- b.$0\n").apply("Minimise").starts_with("Nothing can go"));
    let with_list = Fixture::new("%@ with i.lp\nh :- $0p(X)$0.\n%- i.lp\np(1). #show h/0.");
    assert!(!with_list.actions().iter().any(|action| action.title.contains("new predicate")));
}

#[test]
fn the_buffer_is_compared_with_the_saved_file() {
    let compared = |saved: &str, buffer: &str| {
        let fixture = Fixture::new(buffer);
        std::fs::write(fixture.folder.path().join("main.lp"), saved).unwrap();
        fixture.run("pstable.compareWithSaved", &Value::Null) + "\n"
    };
    let answers = [
        compared("p(X) :- q(X). p(X) :- q(X), r(X).", "p(Y) :- q(Y)."),
        compared("q(1). p(X) :- q(X), not r(X).", "q(1). p(X) :- q(X)."),
        compared("a.", "a :- b c."),
        compared("p(X).", "a."),
    ];
    expect![[r#"
        Strongly equivalent under p-stable semantics: proved, whatever rules and facts are added.
        Not strongly equivalent under p-stable semantics. Add to both:

            r(1).

        Then {q(1), r(1)} is a model of the saved file and not of the buffer.

        On the data at hand, the shown models are the same.

        Cannot compare: in the buffer, main.lp:1:7: missing `,` or `.`.
        Cannot compare: in the saved file, main.lp:1:3: `X` is a variable, because it starts with a capital letter, and a variable in a fact is unsafe; a constant starts in lower case.
    "#]].assert_eq(&answers.concat());
    assert!(Fixture::new("a.").apply("Is my edit safe?").starts_with("Strongly equivalent"));
}

#[test]
fn a_redundant_rule_is_told_the_true_reason_and_semantics() {
    let message = |text: &str| {
        let fixture = Fixture::solved_with(text, serde_json::json!({ "timeLimit": 600 }));
        let found = fixture.context.diagnostics.iter().filter(|found| found.code == Code::Redundant);
        Vec::from_iter(found.map(|found| found.message.clone())).join("\n")
    };
    assert_eq!(
        message("{ n(1..3) }. up :- n(X), n(Y), X < Y, Y < X."),
        "this rule never applies, because its body cannot hold"
    );
    assert_eq!(message(":- #false."), "this constraint never applies, because its body cannot hold");
    assert_eq!(message("{ a }.\nb :- a.\nc :- b.\nc :- a."), "this rule follows from the rules on lines 2 and 3");
    let by_cases = message("go :- wet.\ngo :- not wet.\nwet :- go.");
    assert!(
        !by_cases.is_empty() && by_cases.lines().all(|line| line.contains("p-stable semantics only")),
        "{by_cases}"
    );
}
