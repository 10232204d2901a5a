//! Incremental mode, chosen parts, `#edge` and `&diff`, on the command line and in an editor.

mod support;

use expect_test::expect;
use serde_json::{Value, json};
use support::{Client, Folder, Run};

/// A counter that goes up by 1 or 2 in each step, and must reach `goal`.
const COUNTER: &str = "#const goal = 5. at(0,0). #show up/2.
#program step(t). 1 { up(1..2,t) } 1. at(N+D,t) :- at(N,t-1), up(D,t).
#program check(t). :- query(t), not at(goal,t).
";

fn run(command: &str, program: &str) -> Run {
    let arguments: Vec<_> = command.split(' ').chain(["main.lp"]).collect();
    Folder::new(&[("main.lp", program)]).run(&arguments)
}

fn incremental(program: &str) -> String {
    format!("#include <incmode>.\n{program}")
}

/// The number of models of each call.
fn counts(answer: &Value) -> Vec<usize> {
    answer["Call"].as_array().unwrap().iter().map(|call| call["Witnesses"].as_array().unwrap().len()).collect()
}

#[test]
fn each_step_is_a_call_and_the_constants_say_when_to_stop() {
    for (constants, expected, result) in [
        ("", &[0, 0, 0, 3][..], "SATISFIABLE"),
        (" -c imax=3", &[0, 0, 0], "UNSATISFIABLE"),
        (" -c imin=5", &[0, 0, 0, 3, 4], "SATISFIABLE"),
        (" -c imin=4 -c istop=\"UNSAT\"", &[0, 0, 0, 3, 4, 1, 0], "UNSATISFIABLE"),
    ] {
        let answer = run(&format!("solve -n 0 --format json{constants}"), &incremental(COUNTER)).json();
        assert_eq!((&counts(&answer)[..], answer["Result"].as_str()), (expected, Some(result)), "{constants}");
        assert_eq!(answer["Calls"], expected.len());
        assert_eq!(answer["Models"]["Number"], expected.iter().sum::<usize>());
    }
    expect![[r#"
        Step: 2
        Answer: 1
        up(2,1) up(2,2)
        SATISFIABLE

        Models       : 1+
        Calls        : 3
    "#]]
    .assert_eq(&run("solve -c goal=4", &incremental(COUNTER)).stdout);
}

#[test]
fn steps_that_never_end_are_stopped_and_claim_nothing() {
    let endless = incremental("#program check(t). :- query(t).\n%@ expect no model");
    let solved = run("solve --format json --time-limit 0.3", &endless);
    assert_eq!((solved.status, solved.json()["Result"].as_str()), (3, Some("UNKNOWN")));
    assert!(run("solve --stats --time-limit 0.3", &endless).stdout.contains("Conflicts"));
    let tested = run("test --time-limit 0.3", &endless);
    assert!(tested.status != 0 && (tested.stdout + &tested.stderr).contains("stopped incremental mode"));
    let explained = run("explain --max-ground-size 60 -c goal=-1", &incremental(COUNTER));
    assert_eq!(explained.status, 3);
    expect![[r#"
        There is no model up to step 4, where a limit stopped the search. What follows is about that step.
        There is no p-stable model. This constraint cannot hold, because nothing derives `at(-1,4)`:
          - `:- query(t), not at(goal,t).`  (main.lp:4:20)
        Whatever is chosen, and even without any constraint:
          - `at(-1,4)` is false
            - `at(N+D,t) :- at(N,t-1), up(D,t).` cannot derive it  (main.lp:3:39)
          - `query(4)` follows from `#include <incmode>.`  (main.lp:1:1)
    "#]]
    .assert_eq(&explained.stdout);
}

#[test]
fn a_step_that_defines_an_earlier_atom_names_both_rules() {
    let refused = run(
        "solve",
        &incremental("{ a }.\n#program step(t).\n{ b(t) }.\na :- b(t).\n#program check(t).\n:- query(t), t < 2."),
    );
    assert_eq!((refused.status, refused.stdout.as_str()), (2, ""));
    expect![[r#"
        error[program-part]: step 1 defines `a` again: all the rules for an atom must be grounded in one step, so give it the step as an argument, or declare it `#external` until its step
         --> main.lp:5:1
          |
        5 | a :- b(t).
          | ^^^^^^^^^^
          |
         ::: main.lp:2:1
          |
        2 | { a }.
          | ------ this rule defined `a` in an earlier step

    "#]].assert_eq(&refused.stderr);
}

#[test]
fn an_error_in_a_step_is_found_even_if_no_step_is_taken() {
    assert!(run("solve", &incremental("a. #program step(t). b(X).")).stderr.contains("unsafe-variable"));
}

/// The steps have odd cycles, so the two semantics differ. No rule reads a later step.
#[test]
fn the_p_stable_models_of_a_step_are_those_of_all_steps_as_one_program() {
    let atoms = ["a(t)", "b(t)", "c(t)", "a(t)", "b(t)", "c(t)", "a(t-1)", "b(t-1)", "query(t)"];
    let mut differing = 0;
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = String::from("{ a(0) }. #show a/1. #show b/1. #show c/1.\n#program step(t).\n");
        for _ in 0..5 {
            let head =
                ["a(t)", "b(t)", "c(t)", "{ c(t) }", "&diff { x(t) - x(t-1) } >= 2", "&diff { x(t) - x(0) } <= 1"]
                    [random.usize(..6)];
            let literal = |_| format!("{}{}", ["", "not "][random.usize(..2)], atoms[random.usize(..atoms.len())]);
            text += &format!("{head} :- {}.\n", Vec::from_iter((0..2).map(literal)).join(", "));
        }
        let steps = |semantics: &str| {
            let command = format!("solve -n 0 --format json -c imin=3 -c imax=3 --semantics {semantics}");
            let mut run = run(&command, &incremental(&text));
            run.stdout = serde_json::json!({ "Call": [run.json()["Call"][2]] }).to_string();
            run.models()
        };
        let whole = run("solve -n 0 --format json --part step(1..2)", &format!("query(2).\n{text}")).models();
        assert_eq!(steps("pstable"), whole, "{text}");
        differing += usize::from(steps("stable") != whole);
    }
    assert!(differing > 5, "{differing}");
}

#[test]
fn chosen_parts_are_grounded_beside_base() {
    let program = "#const n = 2. a. #program step(t). b(t). #program pair(x,y). c(x,y). #program last. d :- b(2).";
    let models = |options: &str, lines: &str| {
        run(&format!("solve --format json{options}"), &format!("{lines}{program}")).models()
    };
    assert_eq!(models("", ""), ["a"]);
    assert_eq!(models(" --part step(1..n) --part last --part step(1)", ""), ["a b(1) b(2) d"]);
    assert_eq!(models(" --part pair((u;f(v)),n+1)", ""), ["a c(f(v),3) c(u,3)"]);
    assert_eq!(models("", "%@ part step(2;4)\n%@ part last\n"), ["a b(2) b(4) d"]);
    assert_eq!(models(" --part step(1)", "%@ part step(2)\n"), ["a b(1)"]);
    for (part, cause) in [
        ("stop(1)", "there is no part `stop/1`; the program has `step(t)`, `pair(x,y)`, `last`"),
        ("step(1..m)", "an end of an interval is no integer"),
        ("step(1..2000000000)", "more than 1,000,000 instances"),
        ("step(X)", "expected the name of a part"),
    ] {
        let refused = run(&format!("solve --part {part}"), program);
        assert!(refused.status == 2 && refused.stderr.contains(cause), "{refused:?}");
    }
    let found = run("check --format json", &format!("%@ part stop\n{program}")).json();
    assert_eq!((found[0]["severity"].as_str(), found[0]["range"]["start"]["line"].as_u64()), (Some("error"), Some(0)));
}

#[test]
fn integer_variables_get_the_lowest_values_on_both_solvers() {
    let program = "&diff { x } >= 3. &diff { y - x } > 2. &diff { z } <= -4. &diff { u - v } <= -1. a. #show a/0.";
    for options in ["", " --sat splr"] {
        let models = run(&format!("solve --format json{options}"), program).models();
        assert_eq!(models, ["a dl(u,0) dl(v,1) dl(x,3) dl(y,6) dl(z,-4)"]);
    }
}

#[test]
fn a_conflict_is_explained_by_its_cycle() {
    let schedule = "lasts(a,3).\n&diff { s(T) } >= 0 :- lasts(T,_).\n&diff { s(a) - s(b) } <= -D :- lasts(a,D).\n&diff { s(b) } <= 2.\n&diff { s(c) } <= 9.";
    expect![[r#"
        There is no p-stable model. These cannot hold together, because 3 difference constraints form a cycle that adds up to `0 <= -1`:
          - `&diff { s(T) } >= 0 :- lasts(T,_).` with `T=a`  (main.lp:2:1)
          - `&diff { s(a) - s(b) } <= -D :- lasts(a,D).` with `D=3`  (main.lp:3:1)
          - `&diff { s(b) } <= 2.`  (main.lp:4:1)
        The cycle:
          - `s(a) >= 0`, from `&diff { s(T) } >= 0 :- lasts(T,_).` with `T=a`  (main.lp:2:1)
          - `s(a) - s(b) <= -3`, from `&diff { s(a) - s(b) } <= -D :- lasts(a,D).` with `D=3`  (main.lp:3:1)
          - `s(b) <= 2`, from `&diff { s(b) } <= 2.`  (main.lp:4:1)
        The facts involved:
          - the fact `lasts(a,3)`  (main.lp:1:1)
    "#]].assert_eq(&run("explain", schedule).stdout);
    expect![[r#"
        There is no p-stable model. These cannot hold together, because the edges form the cycle `1 -> 2 -> 3 -> 1`:
          - `:- not a.`  (main.lp:1:8)
          - `#edge (1,2; 2,3; 3,4).`  (main.lp:2:1)
          - `#edge (3,1) : a.`  (main.lp:3:1)
        The cycle:
          - `1 -> 2`, from `#edge (1,2; 2,3; 3,4).`  (main.lp:2:1)
          - `2 -> 3`, from `#edge (1,2; 2,3; 3,4).`  (main.lp:2:1)
          - `3 -> 1`, from `#edge (3,1) : a.`  (main.lp:3:1)
    "#]]
    .assert_eq(&run("explain", "{ a }. :- not a.\n#edge (1,2; 2,3; 3,4).\n#edge (3,1) : a.").stdout);
    let choice = "{ a }.\n&diff { x } >= 1 :- a.\n&diff { x } <= -1 :- not a.\n&diff { x } = 0.";
    expect![[r#"
        There is no p-stable model. These cannot hold together:
          - `&diff { x } >= 1 :- a.`  (main.lp:2:1)
          - `&diff { x } <= -1 :- not a.`  (main.lp:3:1)
          - `&diff { x } = 0.`  (main.lp:4:1)
        Which of them apply depends on the choices. If these do, 2 difference constraints form a cycle that adds up to `0 <= -1`:
          - `x <= -1`, from `&diff { x } <= -1 :- not a.`  (main.lp:3:1)
          - `x >= 0`, from `&diff { x } = 0.`  (main.lp:4:1)
    "#]].assert_eq(&run("explain", choice).stdout);
}

#[test]
fn what_is_sound_only_on_plain_rules_refuses_a_theory() {
    for program in ["{ a }. #edge (1,1) : a.", "{ a }. &diff { 0 } <= -1 :- a."] {
        for command in ["minimize", "equiv main.lp", "translate --to pstable", "solve --semantics minimal"] {
            let refused = run(command, program);
            assert!(refused.status == 2 && refused.stderr.contains("unsupported"), "{command}: {refused:?}");
        }
    }
}

const WALK: &str =
    "at(0).\n#program step(t).\nat(t) :- at(t-1).\n#program check(t).\n:- query(t), not at(2).\n#show at/1.\n";

fn opened(text: &str, settings: Value) -> Client {
    let mut client = Client::start_with(&[], json!({ "initializationOptions": settings }));
    client.open("a.lp", text);
    client
}

#[test]
fn the_summary_says_which_steps_and_parts_were_solved() {
    let stepped = json!(["base", "step(1..2)", "check(0..2)"]);
    for (start, summary, parts) in [
        ("#include <incmode>.", "p-stable: model at step 2 (1 model)", stepped.clone()),
        ("", "p-stable: model at step 2 (1 model), as if with #include <incmode>", stepped),
        (
            "#include <incmode>. #const imax = 2.",
            "p-stable: no model up to step 1",
            json!(["base", "step(1..1)", "check(0..1)"]),
        ),
        ("%@ part step(1..2)\n", "p-stable: 1 model, without the part check(t)", json!(["base", "step(1..2)"])),
    ] {
        let answer = opened(&format!("{start}{WALK}"), json!({})).models("a.lp");
        assert_eq!((&answer["summary"], &answer["parts"]), (&json!(summary), &parts));
        let expected = if summary.contains("no model") { json!([]) } else { json!([["at(0)", "at(1)", "at(2)"]]) };
        assert_eq!(answer["models"], expected);
    }
}

#[test]
fn the_rules_of_a_step_get_hints_and_an_edit_takes_the_steps_again() {
    let mut client = opened(&format!("#include <incmode>. {WALK}"), json!({}));
    assert_eq!(client.labels("a.lp")[1..], ["2 atoms always true"]);
    client.edit("a.lp", (4, 20), (4, 21), "4");
    assert_eq!(client.labels("a.lp"), ["p-stable: model at step 4 (1 model)", "4 atoms always true"]);
}

#[test]
fn a_limit_leaves_the_last_step_that_has_no_model() {
    let endless = format!("#include <incmode>. {}", WALK.replace("at(2)", "at(-1)"));
    for settings in [json!({ "timeLimit": 0.5 }), json!({ "limits": { "groundSize": 40 } })] {
        let answer = opened(&endless, settings).models("a.lp");
        let summary = answer["summary"].as_str().unwrap();
        assert!(summary.starts_with("p-stable: no model up to step ") && summary.ends_with(" (limit)"), "{summary}");
        assert_eq!((&answer["status"], &answer["exhausted"]), (&json!("unknown"), &json!(false)));
    }
}

#[test]
fn a_model_has_the_values_of_its_integer_variables() {
    let mut client = opened("a. &diff { x } >= 3 :- a.", json!({}));
    assert_eq!(client.models("a.lp")["models"], json!([["a", "dl(x,3)"]]));
    client.edit("a.lp", (0, 18), (0, 19), "5");
    assert_eq!(client.models("a.lp")["models"], json!([["a", "dl(x,5)"]]));
}
