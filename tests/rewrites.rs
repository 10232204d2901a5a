//! `simplify`, `translate` and `classify`, through the real binary.

mod support;

use serde_json::json;
use support::{Folder, Run};

fn run(arguments: &str, program: &str) -> Run {
    let arguments: Vec<_> = arguments.split(' ').chain(["-"]).collect();
    Folder::new(&[]).run_with_input(&arguments, program)
}

fn models(semantics: &str, program: &str) -> Vec<String> {
    run(&format!("solve -n 0 --format json --semantics {semantics}"), program).models()
}

fn sorted_lines(run: &Run) -> Vec<&str> {
    let mut lines: Vec<_> = run.stdout.lines().collect();
    lines.sort_unstable();
    lines
}

#[test]
fn simplify_prints_the_program_and_counts_what_it_removed() {
    let program = "a. b :- a, not c. d :- d.";
    let all = run("simplify", program);
    assert_eq!(sorted_lines(&all), ["a.", "b."]);
    let rows: Vec<_> = all.stderr.lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect();
    for row in ["taut 1 0", "suc 0 1", "red-plus 0 1", "sub 0 0", "total 1 2", "2 of 3 rules left"] {
        assert!(rows.iter().any(|line| line == row), "{row} in {rows:?}");
    }
    assert_eq!(sorted_lines(&run("simplify --keep strong", program)), ["a.", "b :- not c."]);
    assert_eq!(sorted_lines(&run("simplify --only taut,red-plus", program)), ["a.", "b :- a."]);
}

#[test]
fn simplify_never_applies_what_does_not_hold() {
    let wrong = run("simplify --semantics stable --only equiv", "a :- not a.");
    assert_eq!((wrong.status, &*wrong.stdout), (0, "a :- not a.\n"));
    assert!(wrong.stderr.contains("`equiv` changes the stable models"), "{wrong:?}");
    let unknown = run("simplify --only gppe", "a.");
    assert!(unknown.status == 2 && unknown.stderr.contains("taut, sub"), "{unknown:?}");
}

#[test]
fn simplified_programs_read_back_with_the_same_models() {
    for program in
        ["a. -a.", "{ a; b }. c :- a, not d. c :- 2 { a; b; d }. #show c/0. #show x : not d.", "a. b :- a. #show a/0."]
    {
        for semantics in ["pstable", "stable"] {
            let simple = run(&format!("simplify --semantics {semantics}"), program).stdout;
            assert_eq!(models(semantics, &simple), models(semantics, program), "{simple}");
        }
    }
}

#[test]
fn a_strongly_simplified_program_shows_the_same_with_more_rules() {
    for program in ["a. b :- a, not c.", "a. b :- a, not c. d :- c. #show b/0. #show d/0.", "a :- b. #show a/0."] {
        let simple = run("simplify --keep strong", program).stdout;
        assert_eq!(models("stable", &(simple + "c.")), models("stable", &format!("{program} c.")));
    }
}

#[test]
fn translate_gives_a_normal_program_with_the_stable_models() {
    let normal = "n(1..k). p(X) :- n(X), not q(X). q(X) :- n(X), not p(X). f :- p(2), not f.";
    let translated = run("translate --to pstable -c k=2", normal).stdout;
    assert!(translated.contains("p(X) :- n(X), not q'(X)."), "{translated}");
    assert_eq!(models("pstable", &translated), models("stable", &normal.replace('k', "2")));
    let general = "a ; b. a :- b. b :- a. 1 { c; d } 1 :- a. e :- not e, c. #show a/0. #show d/0.";
    let translated = run("translate --to pstable", general).stdout;
    assert!(!translated.contains(['{', ';']), "{translated}");
    assert_eq!(models("pstable", &translated), ["a d"]);
}

#[test]
fn translate_refuses_what_it_cannot_read() {
    for (program, status) in [("p(X) :- not q(X).", 2), ("a :- b", 2), ("p(@f()).", 2), ("9 { p(1..20) } 9.", 3)] {
        let refused = run("translate --to pstable --max-ground-size 100", program);
        assert_eq!((refused.status, &*refused.stdout), (status, ""), "{refused:?}");
    }
}

#[test]
fn classify_names_the_cycle_and_its_rules() {
    let program = "t.\na :- not b.\nb :- a, t.\nu :- not t.";
    let text = run("classify", program).stdout;
    for line in ["tight: yes", "call-consistent: no", "  true: t", "  false: u", "  undefined: a b"] {
        assert!(text.lines().any(|other| other == line), "{line} in {text}");
    }
    assert!(text.contains("`b -> a -> not b`") && text.contains(":2:1"), "{text}");
    let answer = run("classify --format json", program).json();
    assert_eq!(answer["wellFounded"], json!({"true": ["t"], "false": ["u"], "undefined": ["a", "b"]}));
    assert_eq!((&answer["mustAgree"], &answer["classes"]["tight"]), (&json!(false), &json!(true)));
    assert_eq!(answer["cycle"][1]["range"]["start"]["line"], 1);
    assert_eq!(run("classify --format json", "a :- not b.").json()["cycle"], json!(null));
}

#[test]
fn solve_remarks_on_standard_error_and_answers_all_the_same() {
    let program =
        "road(1,2). { visit(1..2) }.\n:- road(X,Y), visit(X), not vsiit(Y).\nfar :- road(x,y), x < y.\nn(1..top).";
    let remarked = run("solve -n 0 --format json", program);
    assert_eq!((remarked.status, remarked.models().len()), (0, 2));
    for words in ["`vsiit/1`; did you mean `visit/1`", "no-such-atom", "the constant `top` has no value"] {
        assert_eq!(remarked.stderr.matches(words).count(), 1, "{words} in {}", remarked.stderr);
    }
    assert!(run("solve", &("{ a }.\n".repeat(1500) + program)).stderr.contains("`vsiit/1`"));
    assert_eq!(run("solve", "%@ allow undefined-predicate\na :- b(1).").stderr, "");
}

#[test]
fn check_marks_no_rule_of_an_encoding_and_says_what_it_needs() {
    let checked = run("check --format json", "arc(Y,X) :- arc(X,Y). { in(X) } :- node(X). :- in(X), in(Y), arc(X,Y).");
    assert_eq!((checked.status, checked.json()), (0, json!([])));
    assert_eq!(checked.stderr, "the program needs input: nothing gives `arc/2`, `node/1`\n");
}

#[test]
fn a_setting_reports_each_variable_that_is_used_once() {
    let count = |settings| {
        let folder = Folder::new(&[("pstable.toml", settings), ("a.lp", "road(1,2). town(X) :- road(X,Y).")]);
        folder.run(&["check", "a.lp"]).stdout.matches("singleton-variable").count()
    };
    assert_eq!((count(""), count("singletonVariables = \"all\"")), (0, 1));
}
