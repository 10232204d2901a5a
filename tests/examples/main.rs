//! The shipped examples, run as a user would run them, and the commands that debug and test programs.

mod draw;
mod explain;
mod mistakes;
#[path = "../support/mod.rs"]
mod support;
mod test;
mod tutorial;

use std::path::{Path, PathBuf};

use support::{Folder, Run};

fn example(name: &str) -> PathBuf {
    crate::support::checkout().join("examples").join(name)
}

fn run(command: &str, file: &Path) -> Run {
    Folder::new(&[]).run(&command.split(' ').chain(file.to_str()).collect::<Vec<_>>())
}

fn models(semantics: &str, name: &str) -> Vec<String> {
    run(&format!("solve -n 0 --format json --semantics {semantics}"), &example(name)).models()
}

fn all_examples() -> Vec<PathBuf> {
    let pattern = format!("{}/**/*.lp", glob::Pattern::escape(example("").to_str().unwrap()));
    let files: Vec<_> = glob::glob(&pattern).unwrap().map(Result::unwrap).collect();
    assert!(files.len() > 10);
    files
}

#[test]
fn the_examples_have_the_models_that_they_describe() {
    let cycles = ["in(1,2) in(2,3) in(3,4) in(4,5) in(5,1)", "in(1,3) in(2,4) in(3,2) in(4,5) in(5,1)"];
    let zebra = ["has(japanese,zebra) has(norwegian,water)"];
    let cases: [(&str, &[&str], &[&str]); 9] = [
        ("cases.lp", &["blocked late", "late open"], &["blocked late"]),
        ("zebra.lp", &zebra, &zebra),
        ("hamiltonian/graph.lp", &cycles, &cycles),
        ("hamiltonian/no-cycle.lp", &[], &[]),
        ("argumentation.lp", &["in(a) in(c)", "in(b)"], &[]),
        ("papers/two-models.lp", &["a p", "b p"], &["a p"]),
        ("papers/s-imp.lp", &["a", "b e"], &["b e"]),
        ("papers/odd-cycle.lp", &[], &[]),
        ("papers/unfolding.lp", &["a b"], &[]),
    ];
    for (name, p_stable, stable) in cases {
        assert_eq!(models("pstable", name), p_stable, "{name}");
        assert_eq!(models("stable", name), stable, "{name}");
    }
    assert_eq!(models("pstable", "ladder.lp").len(), 6 * 3 * 3);
    assert_eq!(models("pstable", "ancestors.lp")[0].split(' ').count(), 5 + 4 + 1 + 1);
}

#[test]
fn the_examples_are_formatted() {
    for file in all_examples() {
        assert_eq!(run("fmt --check", &file).stdout, "");
    }
}

#[test]
fn every_example_has_expectations_and_meets_them() {
    // `pstable test examples` must pass without an outside solver, so `tests/outside` checks the examples for those.
    for file in all_examples().into_iter().filter(|file| !file.starts_with(example("outside"))) {
        assert!(std::fs::read_to_string(&file).unwrap().contains("\n%@ expect "), "{file:?}");
        let tested = run("test", &file);
        assert!(tested.status == 0 && tested.stdout.contains(" passed"), "{tested:?}");
    }
    assert_eq!(run("test", &example("")).status, 0);
}
