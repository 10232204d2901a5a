//! The real solvers. A test is skipped where its solver is missing, unless `PSTABLE_REQUIRE_CLINGO` is set.

use serde_json::json;

use super::support::{Client, Folder, Run};

const MAIN: &str = "#script (python)\ndef main(prg):\n    prg.ground([('base', [])])\n    prg.solve()\n#end.\n";

/// Whether `solve` finds a solver for the program.
fn has_solver(program: &str) -> bool {
    let run = solve(program, &[]);
    let is_missing = run.stderr.contains("installs it");
    assert!(!is_missing || std::env::var_os("PSTABLE_REQUIRE_CLINGO").is_none(), "{run:?}");
    !is_missing
}

fn solve(program: &str, options: &[&str]) -> Run {
    Folder::new(&[("a.lp", program)]).run(&[&["solve", "a.lp", "--allow-scripts", "--format=json"], options].concat())
}

fn opened(program: &str, settings: serde_json::Value) -> Client {
    let mut editor = Client::start_with(&[], json!({ "initializationOptions": settings }));
    editor.open("a.lp", program);
    editor
}

#[test]
fn clingcon_gives_assignments_and_optima() {
    let program = "&dom { 1..3 } = x. { a }. &sum { x } >= 3 :- a. hidden :- not a. #show a/0.\n";
    if !has_solver(program) {
        return;
    }
    assert_eq!(solve(program, &["-n0"]).models(), ["__csp(x,1)", "__csp(x,2)", "__csp(x,3)", "__csp(x,3) a"]);
    assert_eq!(solve(program, &["-n0", "--assume", "a"]).models(), ["__csp(x,3) a"]);
    assert_eq!(solve(program, &["--assume", "__csp(x,1)"]).status, 2);
    assert_eq!(solve(program, &["--enum-mode=cautious"]).models(), [""]);
    let money = "digit(d,7) digit(e,5) digit(m,1) digit(n,6) digit(o,0) digit(r,8) digit(s,9) digit(y,2)";
    let found = solve(include_str!("../../examples/outside/money.lp"), &["-n0"]).models();
    assert!(found.len() == 1 && found[0].ends_with(money), "{found:?}");
    let tests = "%@ expect models 4\n%@ expect sometimes hidden\n%@ expect never __csp(x,4)\n%@ expect always hidden\n";
    let run = Folder::new(&[("a.lp", &format!("{program}{tests}"))]).run(&["test", "a.lp"]);
    assert!(run.stdout.ends_with("one of them lacks it\n3 passed, 1 failed\n"), "{run:?}");
    let copied = "#theory csp { t { .. : 1, binary, left }; &dom/0 : t, {=}, t, any }.\n&dom { 1..2 } = x.";
    assert_eq!(solve(copied, &["-n0"]).models(), ["__csp(x,1)", "__csp(x,2)"]);
    assert!(solve("&sum { x*y } = 1.", &[]).stderr.contains("error[solver]: clingcon"));
    let best = opened(&format!("{program} &minimize {{ -x }}."), json!({ "timeLimit": 60 })).models("a.lp");
    assert_eq!((&best["status"], &best["costs"], &best["exhausted"]), (&json!("optimum"), &json!([-3]), &json!(false)));
}

#[test]
fn telingo_stops_at_the_first_trace() {
    let program = "n(0).\n#program dynamic.\nn(X+1) :- 'n(X).\n#program final.\n:- not n(2).\n";
    if !has_solver(program) {
        return;
    }
    assert_eq!(solve(program, &[]).json()["Call"].as_array().unwrap().len(), 3);
    let lift = Folder::new(&[("a.lp", include_str!("../../examples/outside/lift.lp"))]);
    let ride = lift.run(&["solve", "a.lp", "-n0"]).stdout;
    let mut atoms: Vec<_> = ride.split_whitespace().filter(|word| word.contains('(')).collect();
    atoms.sort_unstable();
    assert_eq!(atoms, ["at(1,0)", "at(2,1)", "at(3,2)", "go(1,1)", "go(1,2)"]);
    let mut editor = opened(program, json!({ "timeLimit": 60 }));
    let answer = editor.models("a.lp");
    assert_eq!(answer["models"], json!([["n(0,0)", "n(1,1)", "n(2,2)"]]));
    assert_eq!(answer["summary"], "stable: 1 model at step 2, by telingo");
    assert_eq!(editor.diagnostics("a.lp"), json!([]));
}

#[test]
fn clingo_dl_takes_real_numbers() {
    let program = "&diff { 0 - x } <= \"-1.5\".";
    if has_solver(program) {
        assert!(solve(program, &[]).models()[0].starts_with("dl(x,\"1.5"));
    }
}

#[test]
fn a_script_may_print_and_its_exception_has_a_place() {
    if !has_solver(MAIN) {
        return;
    }
    let sums = solve(include_str!("../../examples/outside/primes.lp"), &["-n0"]).models();
    assert_eq!(sums, ["take(2) take(3) take(5)", "take(3) take(7)"]);
    let script = "a.\n#script (python)\nfrom clingo import Number\ndef f(x):\n    print('hello', flush=True)\n    \
                  return Number(4 // x.number)\n#end.\n";
    let run = solve(&format!("{script}p(@f(2))."), &[]);
    assert!(run.models() == ["a p(2)"] && run.stderr.contains("hello"), "{run:?}");
    let run = solve(&format!("{script}p(@f(0))."), &[]);
    assert!(run.status == 2 && run.stderr.contains("ZeroDivisionError") && run.stderr.contains("a.lp:6:5"), "{run:?}");
}

#[test]
fn the_editor_gets_the_same_models_from_clingo_as_from_pstable() {
    if !has_solver(MAIN) {
        return;
    }
    let programs = [
        "{ a; b }. c :- a, not b.",
        "a. :- a.",
        "a. #minimize { 2 : a }.",
        "1 { a; b; c }. #minimize { 1,a : a; 1,b : b; 2,c : c }.",
        "1 { a; b }. #minimize { 1@2 : a; 1 : b }.",
        "{ p(1..2) }. -q(\"x\\n\", (1,), -3, #sup). #show 7 : p(1).",
        "{ p(1..5) }.",
    ];
    let mut own = opened("", json!({ "semantics": "stable", "timeLimit": 60 }));
    let mut outside = opened("", json!({ "solver": "clingo", "timeLimit": 60 }));
    for program in programs {
        let [(own, own_hints), (outside, hints)] = [&mut own, &mut outside].map(|editor| {
            editor.replace("a.lp", program);
            (editor.models("a.lp"), editor.labels("a.lp"))
        });
        assert_eq!(outside["solver"], "clingo");
        for key in ["status", "exhausted", "costs"].into_iter().chain((own["exhausted"] == true).then_some("models")) {
            assert_eq!(own[key], outside[key], "{program}: {key}");
        }
        assert!(
            hints.iter().all(|hint| hint.starts_with("stable:") || own_hints.contains(hint)),
            "{program}: {hints:?}"
        );
    }
}
