//! What a solver is given, what is made of its output, and how it is ended.

use std::process::Command;

use serde_json::json;

use super::support::{Folder, codes};
use super::{Mock, eventually, finish, printing};

const SUM: &str = "&sum { x } = 1.\n";

#[test]
fn the_needed_solver_is_found_on_path_or_named_as_missing() {
    let project = Folder::new(&[("sum.lp", SUM), ("time.lp", "#program always.\na.\n"), ("plain.lp", "b.")]);
    let mock = Mock::named("clingcon", &printing(&[&["a", "__csp(x,1)"]], "no"));
    assert_eq!(mock.run(&project, &["solve", "plain.lp", "--format=json"]).models(), ["b"]);
    assert!(!mock.has_run());
    let run = mock.run(&project, &["solve", "sum.lp", "--format=json", "-n", "0"]);
    assert_eq!((run.status, run.models()), (0, vec!["__csp(x,1) a".to_string()]), "{run:?}");
    assert_eq!(run.json()["Solver"], "mock version 1");
    assert!(run.stderr.contains("clingcon solves this program, so the models are stable"));
    assert_eq!(mock.folder.read("arguments"), "--outf=2 --models=0\n");
    let missing = mock.run(&project, &["solve", "time.lp"]);
    assert!(missing.status == 2 && missing.stderr.contains("`python3 -m pip install telingo`"), "{missing:?}");
    let python = Mock::named("python3", "echo \"python3: No module named $2\" >&2; exit 1");
    assert!(python.run(&project, &["solve", "sum.lp"]).stderr.contains("`python3 -m pip install clingcon`"));
}

#[test]
fn the_solver_gets_one_text_with_unsaved_includes_and_constants() {
    let files = [("main.lp", "#const n = 1.\n#program p.\n#include \"part.lp\".\nlast."), ("part.lp", "saved.")];
    let mock = Mock::new(&printing(&[&["a"]], "no"));
    let mut editor = mock.editor(&files, json!({ "constants": { "n": "f(\"$x\")" }, "guess": false }));
    editor.open("part.lp", "unsaved. % no line end");
    editor.models("part.lp");
    editor.open_from_disk("main.lp");
    assert_eq!(editor.models("main.lp")["summary"], "stable: 1 model, by mock, without the part p");
    let input = mock.folder.read("input");
    let words: Vec<_> = input.split_whitespace().collect();
    assert_eq!(words.join(" "), "#const n = f(\"$x\"). #program p. unsaved. #program base. last.");
    assert!(!mock.folder.read("arguments").contains('$'));
}

#[test]
fn hints_say_only_what_the_list_proves() {
    let text = "{ a }.\nb :- a.\nc :- not b, a.\nhidden :- a.\np(X) :- X = 1..2, b.\nq(X) :- p(X).\nq(3) :- a.\n\
                #show a/0. #show b/0. #show c/0. #show p/1. #show q/1.\n";
    let models: &[&[&str]] = &[&["a", "b", "p(1)", "p(2)", "q(1)", "q(2)", "q(3)"], &[]];
    let hints = |more: &str| {
        let mock = Mock::new(&printing(models, more));
        let mut editor = mock.editor(&[], json!({}));
        editor.open("a.lp", text);
        let answer = editor.models("a.lp");
        assert_eq!((&answer["solver"], &answer["semantics"]), (&json!("mock"), &json!("stable")));
        assert_eq!(answer["exhausted"], more == "no");
        let hints = editor.hints("a.lp");
        let line =
            |hint: &serde_json::Value| format!("{}: {}", hint["position"]["line"], hint["label"].as_str().unwrap());
        hints.as_array().unwrap().iter().map(line).filter(|it| !it.starts_with("0:")).collect::<Vec<_>>()
    };
    assert_eq!(
        hints("no"),
        ["1: true in 1 of 2 models", "2: never true", "4: 2 atoms true in some models", "6: true in 1 of 2 models"]
    );
    assert_eq!(hints("yes"), ["1: true in some models", "6: true in some models"]);
}

#[test]
fn a_picture_is_made_from_the_printed_atoms() {
    let text = "%@ view grid cell(Row,Col,Value)\n{ cell(1..2,1..2,0..9) }.\n";
    let mock = Mock::new(&printing(&[&["cell(1,1,7)", "cell(1,2,8)", "cell(2,1,9)", "cell(2,2,6)"]], "yes"));
    let drawn = Folder::new(&[("a.lp", text)]).run(&["draw", "a.lp", "--solver", &mock.path()]);
    assert!(drawn.stdout.lines().any(|row| row.contains('7') && row.contains('8')), "{drawn:?}");
    let mut editor = mock.editor(&[], json!({}));
    editor.open("a.lp", text);
    let picture = editor.request("pstable/picture", editor.about("a.lp", json!({})));
    assert!(picture.to_string().contains("\"grid\""), "{picture}");
}

#[test]
fn a_test_is_decided_only_by_what_the_solver_has_shown() {
    let lines = ["models 2", "models 1", "always a(0)", "sometimes b(0)", "never b(0)", "never c(0)", "always z(0)"];
    let text =
        format!("#program always.\na. {{ b }}. c. #show a/0. #show b/0.\n%@ expect {}\n", lines.join("\n%@ expect "));
    let project = Folder::new(&[("a.lp", &text)]);
    let verdicts = |more: &str| {
        let mock = Mock::named("telingo", &printing(&[&["a(0)"], &["a(0)", "b(0)"]], more));
        let run = mock.run(&project, &["test", "a.lp"]);
        let lines = run.stdout.lines().filter(|line| line.contains("a.lp:"));
        lines.map(|line| line.split_whitespace().next().unwrap()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(verdicts("no"), "ok FAILED ok ok FAILED ERROR ERROR");
    assert_eq!(verdicts("yes"), "ERROR FAILED ERROR ok FAILED ERROR ERROR");
}

#[test]
fn an_error_of_the_solver_stands_at_its_place() {
    let project = Folder::new(&[("a.lp", "a.\n#include \"b.lp\".\n"), ("b.lp", "% é\nb(\"é\"). &sum { x } = 1.\n")]);
    let blame = "line=$(grep -n sum \"$here/input\" | cut -d: -f1)\n\
                 printf -- '-:%s:10-14: error: no definition found for theory atom:\\n  sum/0\\n\\n' $line >&2; exit 65";
    let found = Mock::named("clingcon", blame).run(&project, &["check", "a.lp", "--format=json"]).json();
    assert_eq!(codes(&found), ["solver"]);
    assert_eq!(found[0]["message"], "clingcon: no definition found for theory atom: sum/0");
    assert_eq!((&found[0]["file"], &found[0]["range"]), (&json!("b.lp"), &super::support::range((1, 8), (1, 12))));
}

#[test]
fn a_crash_or_garbled_output_is_one_diagnostic() {
    let project = Folder::new(&[("a.lp", SUM)]);
    let cases = [
        ("kill -s SEGV $$".into(), "failed (signal: 11"),
        ("echo 'out of luck' >&2; exit 3".into(), "failed (exit status: 3): out of luck"),
        ("echo 'Answer: 1'".into(), "printed something other than clingo's JSON"),
        ("yes".into(), "printed something other than clingo's JSON"),
        ("echo '{\"Call\": [{\"Witnesses\": [{\"Value\": [\"a\"]}'".into(), "ended before its answer was complete"),
        ("true".into(), "ended before its answer was complete"),
        ("echo '{\"Result\": \"SATISFIABLE\"}'".into(), "says that there is a model, but printed none"),
        (printing(&[&["a("]], "no"), "printed `a(` in a model, which is no term"),
        (printing(&[], "no") + "; exit 65", "failed (exit status: 65)"),
    ];
    for (body, expected) in cases {
        let found =
            Mock::named("clingcon", &body).run(&project, &["check", "a.lp", "--format=json", "--time-limit=60"]);
        let found = found.json();
        assert_eq!(codes(&found), ["solver"], "{body}");
        assert!(found[0]["message"].as_str().unwrap().contains(expected), "{body}: {found}");
    }
}

/// Prints a first model, starts a child, and waits.
const ENDLESS: &str = "echo '{\"Call\": [{\"Witnesses\": [{\"Value\": [\"a\"], \"Costs\": [7]}'\n\
                       sleep 300 & echo $$ $! >\"$here/ids.new\"; mv \"$here/ids.new\" \"$here/ids\"; wait";

fn started(mock: &Mock) -> String {
    eventually("the solver starts", || mock.folder.path("ids").exists());
    mock.folder.read("ids")
}

#[track_caller]
fn assert_ended(ids: &str) {
    let is_gone = |id: &str| match std::fs::read_to_string(format!("/proc/{id}/stat")) {
        Ok(stat) => stat.contains(") Z "),
        Err(_) => !finish(Command::new("sh").args(["-c", "kill -s 0 $0", id])).stderr.is_empty(),
    };
    eventually("the solver and its child end", || ids.split_whitespace().all(is_gone));
}

#[test]
fn the_time_limit_ends_the_solver_and_keeps_its_models() {
    let mock = Mock::new(ENDLESS);
    let solver = format!("sh {} -t 64", mock.path());
    let run =
        Folder::new(&[("a.lp", "a.")]).run(&["solve", "a.lp", "--format=json", "--time-limit=2", "--solver", &solver]);
    assert_eq!((run.status, run.models(), &run.json()["Result"]), (3, vec!["a".to_string()], &json!("SATISFIABLE")));
    assert!(mock.folder.read("arguments").starts_with("-t 64 --outf=2 --time-limit="));
    assert_ended(&started(&mock));
}

#[test]
fn the_solver_does_not_outlive_a_killed_pstable() {
    let mock = Mock::new(ENDLESS);
    let project = Folder::new(&[("a.lp", "a.")]);
    let mut pstable = project.command(&["solve", "a.lp", "--solver", &mock.path()]).spawn().unwrap();
    let ids = started(&mock);
    pstable.kill().unwrap();
    pstable.wait().unwrap();
    assert_ended(&ids);
}

#[test]
fn an_edit_ends_the_solver_and_the_next_one_gets_the_new_text() {
    let mock = Mock::new(&format!(
        "if grep -q edited \"$here/input\"; then {}; exit; fi\n{ENDLESS}",
        printing(&[&["b"]], "no")
    ));
    let mut editor = mock.editor(&[("a.lp", "a.")], json!({ "timeLimit": 0 }));
    editor.open_from_disk("a.lp");
    let ids = started(&mock);
    editor.replace("a.lp", "edited.");
    assert_eq!(editor.models("a.lp")["models"], json!([["b"]]));
    assert_ended(&ids);
}
