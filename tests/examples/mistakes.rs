//! Examples broken as a student would break them. What the commands then say is kept in `mistakes/`.

use expect_test::expect_file;

use crate::example;
use crate::support::Folder;

/// Replaces `right` by `wrong` in the first of `files`, and runs each command on the last.
fn check(name: &str, files: &[&str], (right, wrong): (&str, &str), commands: &[&str]) {
    let folder = Folder::new(&[]);
    files.iter().for_each(|file| folder.write(file, std::fs::read(example(file)).unwrap()));
    assert_eq!(folder.read(files[0]).matches(right).count(), 1);
    folder.write(files[0], folder.read(files[0]).replace(right, wrong));
    let mut transcript = format!("The mistake in {}:\n- {right}\n+ {wrong}\n", files[0]);
    for command in commands {
        let arguments: Vec<_> = command.split(' ').chain(files.last().copied()).collect();
        let run = folder.run(&[&arguments[..], &["--time-limit", "600"]].concat());
        transcript += &format!("\n$ pstable {}\n{}[exit {}]\n", arguments.join(" "), run.stdout, run.status);
    }
    // Where several answers are right, the two SAT solvers may give different ones.
    if cfg!(cadical) {
        expect_file![format!("mistakes/{name}.txt")].assert_eq(&transcript);
    } else {
        let statuses = |text: &str| text.lines().filter(|it| it.starts_with("[exit")).collect::<String>();
        assert_eq!(statuses(&transcript), statuses(&expect_file![format!("mistakes/{name}.txt")].data()));
    }
}

#[test]
fn a_recursion_without_its_base_case() {
    let files = ["hamiltonian/cycle.lp", "hamiltonian/graph.lp"];
    check("no-base-case", &files, ("reached(N) :- start(M), in(M,N).", "% reached is defined below"), &["explain"]);
}

#[test]
fn a_misspelt_constant() {
    check("misspelt-constant", &["zebra.lp"], ("together(english,red)", "together(english,read)"), &["explain"]);
}

#[test]
fn an_index_that_was_not_advanced() {
    check("self-loop", &["ladder.lp"], ("left(I),left(I+1)", "left(I),left(I)"), &["explain"]);
}

#[test]
fn a_constraint_that_says_what_is_wanted() {
    check(
        "reversed-constraint",
        &["knapsack.lp"],
        ("> capacity", "<= capacity"),
        &["test", "explain --atom packed(tent)"],
    );
}

#[test]
fn exchanged_arguments() {
    let mistake = ("ancestor(Middle,Young)", "ancestor(Young,Middle)");
    check("exchanged-arguments", &["ancestors.lp"], mistake, &["test", "explain --atom ancestor(uranus,athena)"]);
}

#[test]
fn a_missing_not() {
    check("odd-cycle", &["cases.lp"], ("open :- not blocked.", "open :- blocked."), &["explain --semantics stable"]);
}
