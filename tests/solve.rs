//! `pstable solve`, as a user runs it.

mod support;

use std::io::{BufRead, BufReader};

use expect_test::expect;
use serde_json::{Value, json};
use support::{Folder, Run};

/// One model is found at once, and no search can tell whether `hard` has one too.
const PIGEONS: &str = "{ hard }. { in(P,1..19) } = 1 :- P = 1..20, hard. :- H = 1..19, 2 { in(P,H) }. #show hard/0.";

fn solve(program: &str, options: &str) -> Run {
    let arguments: Vec<_> = ["solve", "-"].into_iter().chain(options.split_whitespace()).collect();
    Folder::new(&[]).run_with_input(&arguments, program)
}

fn answer(program: &str, options: &str, status: i32) -> Value {
    let run = solve(program, &format!("--format json {options}"));
    assert_eq!(run.status, status, "{run:?}");
    run.json()
}

fn witnesses(answer: &Value) -> &[Value] {
    answer["Call"][0]["Witnesses"].as_array().unwrap()
}

fn models(program: &str, options: &str) -> Vec<String> {
    let answer = answer(program, options, 0);
    let terms = |witness: &Value| serde_json::from_value::<Vec<String>>(witness["Value"].clone()).unwrap().join(" ");
    let mut models: Vec<_> = witnesses(&answer).iter().map(terms).collect();
    models.sort();
    models
}

#[test]
fn text_has_sorted_terms_and_a_summary() {
    expect![[r#"
        Answer: 1
        a p(2) p(10) s("x y")
        SATISFIABLE

        Models       : 1
    "#]]
    .assert_eq(&solve(r#"s("x y"). p(10;2). a :- not a."#, "").stdout);
    assert_eq!(solve("a :- not a.", "--semantics stable").stdout, "UNSATISFIABLE\n\nModels       : 0\n");
    assert_eq!(solve("{ a(1..12) }.", "-q -n 0").stdout, "SATISFIABLE\n\nModels       : 4096\n");
}

#[test]
fn each_semantics_has_its_models_in_every_mode() {
    let program = "a :- not a. b :- not c.";
    for way in ["", "--sat splr", "--engine reference", "--no-simplify"] {
        assert_eq!(models(program, &format!("-n 0 {way}")), ["a b"]);
        assert!(models(program, &format!("-n 0 --semantics stable {way}")).is_empty());
        assert_eq!(models(program, &format!("-n 0 --semantics minimal {way}")), ["a b", "a c"]);
    }
    let folder = Folder::new(&[("pstable.toml", "semantics = \"stable\""), ("odd.lp", program)]);
    assert!(folder.run(&["solve", "odd.lp"]).stdout.starts_with("UNSATISFIABLE"));
}

#[test]
fn json_escapes_strings_and_says_whether_there_may_be_more() {
    assert_eq!(models(r#"s("a\"b\\"). { t }."#, "-n 0"), [r#"s("a\"b\\")"#, r#"t s("a\"b\\")"#]);
    for (options, number, more) in [("", 1, "yes"), ("-t 1", 1, "yes"), ("-n 3", 3, "yes"), ("-n 5", 4, "no")] {
        let answer = answer("{ a; b }.", options, 0);
        assert_eq!((&answer["Result"], witnesses(&answer).len()), (&json!("SATISFIABLE"), number));
        assert_eq!(answer["Models"], json!({"Number": number, "More": more}));
    }
    let none = answer(":- not a.", "--stats", 0);
    assert_eq!((&none["Result"], &none["Models"]["More"]), (&json!("UNSATISFIABLE"), &json!("no")));
    assert!(none["Stats"]["Variables"].is_u64());
}

#[test]
fn hidden_atoms_count_unless_models_are_projected() {
    assert_eq!(models("{ a; b }. #show a/0.", "-n 0"), ["", "", "a", "a"]);
    assert_eq!(models("{ a; b }. #show a/0.", "-n 0 --project"), ["", "a"]);
    assert_eq!(models("{ a; b }. #project a/0.", "-n 0").len(), 4);
    assert_eq!(models("{ a; b }. #project a/0.", "-n 0 --project").len(), 2);
}

#[test]
fn an_objective_is_optimised_unless_it_is_ignored() {
    let program = "1 { a; b; c }. #minimize { 1@2 : c; 3,a : a; 3,b : b; -1,c : c }.";
    for threads in ["-t 1", "-t 2"] {
        let best = answer(program, threads, 0);
        assert_eq!((&best["Result"], &best["Models"]["Costs"]), (&json!("OPTIMUM FOUND"), &json!([0, 3])));
        assert_eq!(witnesses(&best).last().unwrap()["Costs"], json!([0, 3]));
        assert_eq!(witnesses(&answer(program, &format!("-n 1 {threads}"), 0)).len(), 1);
    }
    assert_eq!(answer(program, "--opt-mode optN", 0)["Models"]["Optimal"], 2);
    assert_eq!(models(program, "--opt-mode ignore -n 0").len(), 7);
    assert_eq!(models(program, "--enum-mode brave"), ["a b"]);
    assert_eq!(models(program, "--enum-mode brave --opt-mode ignore"), ["a b c"]);
    assert_eq!(answer("{ a }. :- a. :- not a. :~ a. [1]", "", 0)["Result"], "UNSATISFIABLE");
}

#[test]
fn consequences_include_the_facts() {
    let program = "f. a ; b. c :- a. c :- b. { d }. :- d.";
    assert_eq!(models(program, "--enum-mode brave"), ["a b c f"]);
    assert_eq!(models(program, "--enum-mode cautious"), ["c f"]);
    assert_eq!(answer("a. :- a.", "--enum-mode cautious", 0)["Result"], "UNSATISFIABLE");
}

#[test]
fn a_time_limit_gives_status_3_and_claims_nothing_unproved() {
    let unknown = answer(&format!("{PIGEONS} :- not hard."), "--time-limit 0.2", 3);
    assert_eq!((&unknown["Result"], &unknown["TIME LIMIT"]), (&json!("UNKNOWN"), &json!(1)));
    let partial = answer(&format!("{PIGEONS} #maximize {{ 1 : hard }}."), "--time-limit 0.3", 3);
    assert_ne!(partial["Result"], "OPTIMUM FOUND");
    assert_eq!(partial["Models"]["More"], "yes");
    let cautious = answer(&format!("{PIGEONS} #show easy : not hard."), "--time-limit 0.3 --enum-mode cautious", 3);
    assert!(witnesses(&cautious).iter().all(|witness| witness["Value"] == json!([])));
    assert_eq!(answer("n(0). n(X+1) :- n(X), X >= 0.", "--time-limit 0.1", 3)["Result"], "UNKNOWN");
}

#[test]
fn bad_input_gives_status_2_and_no_answer() {
    for (program, options) in
        [("p(X).", ""), ("a :- .b", ""), ("a.", "--time-limit=-1"), ("a.", "-n x"), ("a.", "-t 0")]
    {
        let run = solve(program, options);
        assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{run:?}");
        assert!(run.stderr.contains("error"));
    }
}

#[test]
fn a_reader_that_has_seen_enough_ends_an_endless_listing() {
    let folder = Folder::new(&[("many.lp", "{ a(1..60) }.")]);
    let mut child = folder.command(&["solve", "-n", "0", "many.lp"]).spawn().unwrap();
    assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "Answer: 1");
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[cfg(unix)]
#[test]
fn an_interrupt_prints_what_was_found() {
    let folder = Folder::new(&[("hard.lp", &format!("{PIGEONS} #maximize {{ 1 : hard }}."))]);
    let mut command = folder.command(&["solve", "--format", "json", "hard.lp"]);
    // SAFETY: `signal` may be called between fork and exec. A background job inherits an ignored SIGINT.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(&mut command, || {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        });
    }
    let mut child = command.spawn().unwrap();
    let (mut stdout, mut printed) = (BufReader::new(child.stdout.take().unwrap()), Vec::new());
    stdout.read_until(b'}', &mut printed).unwrap();
    // SAFETY: the child is ours and has not been waited for.
    unsafe { libc::kill(child.id() as i32, libc::SIGINT) };
    std::io::Read::read_to_end(&mut stdout, &mut printed).unwrap();
    let answer: Value = serde_json::from_slice(&printed).unwrap();
    assert_eq!((&answer["Result"], &answer["INTERRUPTED"]), (&json!("SATISFIABLE"), &json!(1)));
    assert_eq!((witnesses(&answer).len(), child.wait().unwrap().code()), (1, Some(3)));
}

#[test]
fn the_log_names_each_step_on_standard_error_only_when_it_is_asked_for() {
    let folder = Folder::new(&[("a.lp", "{ a }.")]);
    let run = |setting: &str| {
        let output = folder.command(&["solve", "-n", "0", "a.lp"]).env("PSTABLE_LOG", setting).output().unwrap();
        assert!(output.status.success() && !String::from_utf8(output.stdout).unwrap().contains("took="));
        String::from_utf8(output.stderr).unwrap()
    };
    let log = run("info");
    for step in ["parsed", "grounded", "listed"] {
        assert!(log.lines().any(|line| line.contains(step) && line.contains("took=")), "no `{step}` in {log}");
    }
    assert_eq!(run(""), "");
    assert!(run("verbose").contains("PSTABLE_LOG cannot be `verbose`"));
}

#[cfg(target_os = "linux")]
#[test]
fn solving_fits_in_a_small_address_space() {
    let folder = Folder::new(&[("main.lp", "1 { p(1..9) } 1. #maximize { X : p(X) }.")]);
    let script = r#"ulimit -v 500000 && exec "$0" solve --threads 2 "$1""#;
    let mut shell = std::process::Command::new("sh");
    let output =
        shell.args(["-c", script, env!("CARGO_BIN_EXE_pstable")]).arg(folder.path("main.lp")).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("OPTIMUM FOUND"), "{output:?}");
}
