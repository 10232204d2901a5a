//! The habits of clingo's and ruff's users.

mod support;

use support::{Folder, Run};

const CHOICES: &str = "{ a; b }. :- a, b.";
const COSTS: &str = "{ a; b; c }. :~ a. [1] :~ b. [2] :~ not c. [1@1] #show a/0. #show b/0. #project c/0.";

fn run(folder: &Folder, line: &str) -> Run {
    folder.run(&line.split(' ').collect::<Vec<_>>())
}

fn programs() -> Folder {
    Folder::new(&[("p.lp", CHOICES), ("costs.lp", COSTS), ("vague.lp", "a :- b. c(1/0).")])
}

fn json(line: &str) -> serde_json::Value {
    let run = run(&programs(), &format!("{line} --outf=2"));
    assert_eq!(run.status, 0, "{run:?}");
    run.json()
}

#[test]
fn clingos_spellings_count_the_models_that_clingo_counts() {
    for (line, count) in [
        ("p.lp 0", 3),
        ("solve 2 p.lp", 2),
        ("0 p.lp --seed 7 -t 4,split -e record", 3),
        ("solve -qn0 p.lp", 3),
        ("costs.lp 0 --opt-mode=enum", 8),
        ("costs.lp 0 --opt-mode=enum,0", 4),
        ("costs.lp 0 --opt-mode=enum,1,1", 6),
        ("costs.lp 0 --opt-mode=enum,-1", 0),
        ("costs.lp --opt-mode=opt,-1", 0),
        ("costs.lp 0 --opt-mode=ignore --project", 2),
        ("costs.lp 0 --opt-mode=ignore --project=show", 4),
        ("p.lp 0 --project=project", 1),
    ] {
        assert_eq!(json(line)["Models"]["Number"], count, "{line}");
    }
}

#[test]
fn a_bound_holds_in_each_step_of_incremental_mode() {
    let text = "#include <incmode>. start. :~ start. [1] #program step(t). won(t). :~ won(t). [-1,t]";
    let answer = Folder::new(&[]).run_with_input(&["--outf=2", "--opt-mode=opt,-2"], text).json();
    assert_eq!((&answer["Calls"], &answer["Models"]["Costs"][0]), (&4.into(), &(-2).into()));
}

#[test]
fn quiet_and_verbose_levels_choose_what_is_printed() {
    let folder = programs();
    assert_eq!(run(&folder, "costs.lp -q1 -V0").stdout, "\nOptimization: 0 0\nOPTIMUM FOUND\n");
    assert_eq!(run(&folder, "p.lp -e brave --quiet=1 -V0").stdout, "a b\nSATISFIABLE\n");
    assert!(run(&folder, "p.lp 0 -q1,0").stdout.starts_with("Answer: 3\n"));
    assert_eq!(json("p.lp 0 -q1")["Call"][0]["Witnesses"].as_array().unwrap().len(), 1);
    assert!(run(&folder, "p.lp -s").stdout.contains("Conflicts"));
    assert!(run(&folder, "-V").stdout.starts_with("pstable "));
}

#[test]
fn a_program_may_be_piped_in() {
    let folder = programs();
    assert_eq!(folder.run_with_input(&["solve", "-V0"], "a.").stdout, "a\nSATISFIABLE\n");
    let empty = folder.run(&["solve"]);
    assert!(empty.status == 2 && empty.stderr.contains("no program"), "{empty:?}");
}

#[test]
fn warnings_are_turned_off_all_or_by_kind() {
    let remarks = |options: &str| {
        let errors = run(&programs(), &format!("vague.lp{options}")).stderr;
        [errors.contains("undefined-predicate"), errors.contains("undefined-operation")]
    };
    assert_eq!(remarks(""), [true, true]);
    assert_eq!(remarks(" -W none"), [false, false]);
    assert_eq!(remarks(" --warn=no-atom-undefined"), [false, true]);
    assert_eq!(remarks(" -Wnone -W atom-undefined"), [true, false]);
}

#[test]
fn tuning_gets_one_note_and_what_changes_answers_is_refused() {
    let folder = programs();
    let tuned = run(&folder, "--config jumpy p.lp --heuristic=Domain --opt-strat=usc,1 --no-lookback 0 -q");
    assert!(tuned.stdout.contains("Models       : 3\n"), "{tuned:?}");
    assert!(tuned.stderr.lines().count() == 1 && tuned.stderr.contains("`--opt-strat`"), "{tuned:?}");
    for (line, advice) in [
        ("p.lp --text", "pstable ground"),
        ("p.lp --supp-models", "--semantics"),
        ("p.lp --heuristic=Domain -e domRec", "#heuristic"),
        ("p.lp 2 -n 3", "as 3 and as 2"),
        ("slove p.lp", "solve"),
    ] {
        let refused = run(&folder, line);
        assert!(refused.status == 2 && refused.stdout.is_empty() && refused.stderr.contains(advice), "{refused:?}");
    }
}

fn project() -> Folder {
    Folder::new(&[
        (".gitignore", "built/\n"),
        ("built/made.lp", "a:-a."),
        ("one/main.lp", "#include \"part.lp\".\n{ b }.\n"),
        ("one/part.lp", "a :- b.\nc :- c.\n"),
        ("two,x.lp", "{b}.\n:- not b.\nd :- d.\n"),
        ("notes.txt", "a:-a."),
    ])
}

#[test]
fn check_takes_each_program_of_a_folder_once() {
    let folder = project();
    let found = run(&folder, "check . --format json").json();
    let name =
        |found: &serde_json::Value| format!("{} {}", found["file"].as_str().unwrap().replace('\\', "/"), found["code"]);
    let names: Vec<_> = found.as_array().unwrap().iter().map(name).collect();
    assert_eq!(names, ["one/part.lp \"taut\"", "two,x.lp \"taut\""]);
    let github = run(&folder, "check --each two,x.lp --format github");
    let start =
        "::warning title=pstable (taut),file=two%2Cx.lp,line=3,endLine=3,col=1,endColumn=8::two,x.lp:3:1: taut: ";
    assert!(github.status == 1 && github.stdout.starts_with(start), "{github:?}");
}

#[test]
fn a_diff_shows_what_would_be_written_and_writes_nothing() {
    let folder = project();
    let (formats, fixes) = (run(&folder, "fmt --diff ."), run(&folder, "check --diff ."));
    assert_eq!(formats.stdout, "--- two,x.lp\n+++ two,x.lp\n@@ -1,3 +1,3 @@\n-{b}.\n+{ b }.\n :- not b.\n d :- d.\n");
    assert!(fixes.stdout.contains("\n-c :- c.\n") && fixes.stdout.contains("\n-d :- d.\n"), "{fixes:?}");
    assert_eq!((formats.status, fixes.status, run(&folder, "check .").status), (1, 1, 1));
    assert_eq!((run(&folder, "fmt .").status, run(&folder, "check --fix .").status), (0, 0));
    assert_eq!((run(&folder, "fmt --diff .").status, run(&folder, "check --diff .").status), (0, 0));
    assert_eq!(folder.read("built/made.lp"), "a:-a.");
}

#[test]
fn completions_and_the_manual_name_the_options() {
    let folder = Folder::new(&[]);
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(folder.run(&["completions", shell]).stdout.contains("opt-mode"), "{shell}");
    }
    let page = run(&folder, "manual").stdout;
    assert!(page.contains(".SH \"PSTABLE SOLVE\"") && page.contains("opt\\-mode"), "{page}");
}
