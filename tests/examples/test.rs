//! `pstable test`

use expect_test::expect;

use crate::support::Folder;

fn test(program: &str) -> (i32, String) {
    let run = Folder::new(&[]).run_with_input(&["test", "-"], program);
    (run.status, run.stdout)
}

#[test]
fn every_form_of_line_is_read() {
    let lines = [
        "models 1",
        "always p(n) % a remark",
        "always  s(\"a % b\").",
        "sometimes -q",
        "never p(n + 1)",
        "always shown(2)",
        "cost 3 -1",
        "cost 3, -1",
    ];
    let program =
        "#const n = 2. p(2). s(\"a % b\"). { -q }. #show shown(X) : p(X), -q.\n:~ p(2). [3@2]\n#maximize { 1 : -q }.";
    let text = lines.iter().fold(program.to_owned(), |text, line| format!("{text}\r\n%@ expect {line}"));
    let (status, output) = test(&(text + "\n%*\n%@ expect models 9\n*%\n%@ expected by nobody\n% expect models 9"));
    assert!(status == 0 && output.ends_with("\n8 passed\n"), "{output}");
}

#[test]
fn a_faulty_line_is_an_error_at_its_place() {
    let lines = ["", "model 2", "models two", "always", "never p(X)", "never p(1..2)", "always p(1), p(2)"];
    let more = ["never colour(1)", "never p", "never p(1/0)", "cost 1", "cost", "models 1"];
    let text: String = lines.iter().chain(&more).map(|line| format!("\n%@ expect {line}")).collect();
    let (status, output) = test(&format!("p(1). color(1).{text}"));
    assert_eq!(status, 2);
    expect![[r#"
        -
          ERROR   -:2:1  expect
                  `%@ expect` needs one of `models N`, `no model`, `always ATOM`, `sometimes ATOM`, `never ATOM` or `cost N`
          ERROR   -:3:1  expect model 2
                  `model 2` is not one of `models N`, `no model`, `always ATOM`, `sometimes ATOM`, `never ATOM` or `cost N`
          ERROR   -:4:1  expect models two
                  `models` needs a number, as in `models 2`
          ERROR   -:5:1  expect always
                  an atom is missing, such as `p(1)`
          ERROR   -:6:1  expect never p(X)
                  `p(X)` holds a variable, but it must be one ground atom
          ERROR   -:7:1  expect never p(1..2)
                  `p(1..2)` holds an interval or a pool, but it must be one ground atom
          ERROR   -:8:1  expect always p(1), p(2)
                  `p(1), p(2)` is not one atom, such as `p(1)`
          ERROR   -:9:1  expect never colour(1)
                  the program has no predicate `colour/1`; did you mean `color/1`?
          ERROR   -:10:1  expect never p
                  the program has no predicate `p/0`; did you mean `p/1`?
          ERROR   -:11:1  expect never p(1/0)
                  the arithmetic in `p(1/0)` has no value
          ERROR   -:12:1  expect cost 1
                  `cost` needs a `#minimize`, a `#maximize` or a weak constraint
          ERROR   -:13:1  expect cost
                  `cost` needs a number for each priority, as in `cost 7` or `cost 7 0`
          ok      -:14:1  expect models 1
        1 passed, 12 not run
    "#]].assert_eq(&output);
}

#[test]
fn a_failure_shows_a_model() {
    let (status, output) =
        test("{ a }. b. #maximize { 2 : b }.\n%@ expect always a\n%@ expect never a\n%@ expect cost 2");
    assert_eq!(status, 1);
    expect![[r#"
        -
          FAILED  -:2:1  expect always a
                  expected `a` in every optimal p-stable model, but `{b}` lacks it
          FAILED  -:3:1  expect never a
                  expected `a` in no optimal p-stable model, but `{a, b}` has it
          FAILED  -:4:1  expect cost 2
                  expected the cost 2, but the optimum is -2, in `{b}`; as in clingo, what is maximised counts as a negative cost
        3 failed
    "#]].assert_eq(&output);
    let (status, output) = test("a. :- a.\n%@ expect always a\n%@ expect never a\n%@ expect no model");
    assert_eq!((status, output.matches("there is no model at all").count()), (1, 2));
}

#[test]
fn files_are_programs_of_their_own_unless_they_lack_input() {
    let folder = Folder::new(&[
        ("encoding.lp", "1 { in(X) : node(X) } 1. :- in(0).\n%@ expect never in(0)"),
        ("two.lp", "node(1..2).\n%@ expect models 2"),
        ("none.lp", "node(0).\n%@ expect no model"),
        ("apart.lp", "{ a }.\n%@ expect models 2"),
    ]);
    let all = folder.run(&["test", "encoding.lp", "two.lp", "none.lp", "apart.lp"]);
    assert_eq!(all.status, 0, "{all:?}");
    expect![[r#"
        encoding.lp + two.lp
          ok      encoding.lp:2:1  expect never in(0)
          ok      two.lp:2:1  expect models 2
        encoding.lp + none.lp
          skipped encoding.lp:2:1  expect never in(0)
                  another file expects no model
          ok      none.lp:2:1  expect no model
        apart.lp
          ok      apart.lp:2:1  expect models 2
        4 passed, 1 skipped
    "#]]
    .assert_eq(&all.stdout);
    assert_eq!(folder.run(&["test", "."]).status, 0);
    assert_eq!(folder.run(&["test", "--together", "encoding.lp", "two.lp", "apart.lp"]).status, 1);
    let alone = folder.run(&["test", "encoding.lp"]);
    assert!(alone.status == 2 && alone.stderr.contains("no rule defines `node/1`"), "{alone:?}");
}

#[test]
fn facts_go_with_the_rules_that_read_them() {
    let folder = Folder::new(&[
        ("rules.lp", "{ a }. b :- a, c."),
        ("facts.lp", "c.\n%@ expect sometimes b"),
        ("with/encoding.lp", "%@ with instance.lp\n{ p(X) } :- n(X)."),
        ("with/instance.lp", "n(1..2).\n%@ expect models 4"),
    ]);
    for arguments in [&["test", "rules.lp", "facts.lp"][..], &["test", "with"], &["test", "with/encoding.lp"]] {
        let run = folder.run(arguments);
        assert!(run.status == 0 && run.stdout.ends_with("\n1 passed\n"), "{run:?}");
    }
}

#[test]
fn a_line_that_ran_out_of_time_does_not_pass() {
    let program = "{ p(1..60) }.\n%@ expect models 1152921504606846976";
    let run = Folder::new(&[]).run_with_input(&["test", "-", "--time-limit", "0.2"], program);
    assert_eq!(run.status, 3, "{run:?}");
    assert_eq!(test("a :- .. b.\n%@ expect no model").0, 2);
}

#[test]
fn a_folder_is_searched_without_what_git_ignores() {
    let failing = "a.\n%@ expect no model\n";
    let files = [("kept.lp", "a.\n%@ expect models 1\n"), ("build/made.lp", failing), (".gitignore", "build/\n")];
    let run = Folder::new(&files).run(&["test", "."]);
    assert_eq!((run.status, run.stdout.lines().last()), (0, Some("1 passed")));
}
