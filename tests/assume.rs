//! `--assume`, and the note on models that are not stable.

mod support;

use serde_json::json;
use support::{Folder, Run};

fn run(program: &str, arguments: &[&str]) -> Run {
    Folder::new(&[]).run_with_input(&[&[arguments[0], "-"], &arguments[1..]].concat(), program)
}

#[test]
fn solve_prints_only_the_models_that_agree() {
    let solve = |program, assumed: &[&str]| {
        let assumed = assumed.iter().flat_map(|literal| ["--assume", literal]);
        run(program, &Vec::from_iter(["solve", "-n", "0", "--format", "json"].into_iter().chain(assumed)))
    };
    let program = "#const k = 2. { p(1..3) }. q :- p(3). fact. #show p/1. #show big : p(2), p(3).";
    assert_eq!(solve(program, &["p(k)", "not q"]).models(), ["p(1) p(2)", "p(2)"]);
    assert_eq!(solve(program, &["big", "not p(1)", "fact"]).models(), ["big p(2) p(3)"]);
    assert_eq!(solve(program, &["not fact"]).json()["Result"], "UNSATISFIABLE");
    let unknown = solve(program, &["p(7)"]);
    assert!(unknown.stderr.contains("`p(7)`, which nothing can derive") && unknown.models().is_empty());
    assert_eq!(solve(program, &["p(X)"]).status, 2);
    let steps = "#include <incmode>. #program step(t). { go(t) }.";
    assert_eq!(solve(steps, &["go(2)"]).json()["Call"].as_array().unwrap().len(), 3);
}

#[test]
fn explain_names_the_assumptions_to_blame() {
    let arguments = ["explain", "--format", "json", "--assume", "a", "--assume", "c", "--assume", "not b"];
    let answer = run("{ a; b; c }.\n:- a, not b.", &arguments).json();
    assert_eq!(answer["assumptions"], json!([{ "atom": "a", "value": true }, { "atom": "b", "value": false }]));
    assert_eq!(answer["core"][0]["range"]["start"]["line"], 1);
    let blameless = run("{ a; b; c }. :- not d.", &arguments).json();
    assert_eq!(blameless["assumptions"], json!([]));
    let forced = run("{ a }. b :- a.", &["explain", "--atom", "b", "--assume", "a"]).stdout;
    assert!(forced.starts_with("`b` is forced under the assumption `a`.") && !forced.contains("every"), "{forced}");
}

#[test]
fn draw_pictures_a_model_that_agrees() {
    let drawn = run("1 { n(apple;pear) } 1.", &["draw", "--assume", "not n(apple)"]).stdout;
    assert!(drawn.contains("pear") && !drawn.contains("apple"), "{drawn}");
}

#[test]
fn solve_says_which_models_clingo_would_not_print() {
    let notes = |program, options: &[&str]| run(program, &[&["solve", "-n", "0"], options].concat()).stderr;
    assert!(notes("a. f :- a, not f.", &[]).contains("model 1 is p-stable but not stable"));
    assert!(notes("{ a }. f :- not f.", &[]).contains("models 1, 2 are p-stable but not stable"));
    assert!(!notes("{ a }. f :- a, not f.", &["--semantics", "stable"]).contains("not stable"));
    assert!(!notes("{ a }. f :- a. f :- a, not f.", &[]).contains("not stable"));
}
