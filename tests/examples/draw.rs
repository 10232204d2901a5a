//! `pstable draw`

use super::support::{Folder, Run};

fn draw(files: &[(&str, &str)], options: &[&str]) -> Run {
    Folder::new(files).run(&[&["draw", files[0].0], options].concat())
}

#[test]
fn the_programs_of_the_manual_get_their_views() {
    let views = [
        ("queens", "grid", "queen/2"),
        ("sudoku", "grid", "cell/3"),
        ("colouring", "graph", "paint/2"),
        ("tour", "graph", "go/2"),
        ("plan", "timeline", "move/3"),
        ("schedule", "timeline", "start/3"),
    ];
    for (name, kind, predicate) in views {
        let path = crate::support::checkout().join(format!("docs/images/{name}.lp"));
        let json = Folder::new(&[]).run(&["draw", "--format", "json", path.to_str().unwrap()]).json();
        assert_eq!([&json["views"][0]["kind"], &json["views"][0]["predicates"][0]], [kind, predicate]);
    }
}

#[test]
fn the_option_wins_over_the_line_and_the_optimum_is_drawn() {
    let files = [("a.lp", "%@ view graph p(From,To)\n1 { p(1..2,3) } 1. #maximize { X : p(X,_) }.")];
    assert!(draw(&files, &[]).stdout.starts_with("graph p(From,To)\n2  ═> 3\n"));
    assert_eq!(draw(&files, &["--view", "table p(A,B)"]).stdout, "table p(A,B)\nA  B\n─  ─\n2  3\n");
    assert!(draw(&files, &["--format", "svg"]).stdout.starts_with("<svg "));
}

#[test]
fn a_bad_view_is_bad_input_and_no_model_is_an_answer() {
    let unknown = draw(&[("a.lp", "p(1,2).")], &["--view", "grid q(X,Y)"]);
    assert_eq!((unknown.status, unknown.stderr.as_str()), (2, "error: the program has no predicate `q/2` to draw\n"));
    let line = draw(&[("a.lp", "p(1,2).\n%@ view pie")], &[]);
    assert!(line.status == 2 && line.stderr.contains("a.lp:2:1: in `%@ view`, `pie` is no kind"), "{}", line.stderr);
    let none = draw(&[("a.lp", ":- not a.")], &["--format", "json"]);
    assert_eq!((none.status, none.stdout.as_str()), (0, "{\"views\":[]}\n"));
    assert!(none.stderr.contains("has no model"));
}

#[test]
fn a_viz_program_gets_the_shown_atoms_as_facts() {
    let viz = "node(X) :- p(X). node(X) :- hidden(X). attr(node,X,color,red) :- p(X).";
    let run =
        draw(&[("a.lp", "p(1). hidden(2). #show p/1."), ("viz.lp", viz)], &["--viz", "viz.lp", "--format", "dot"]);
    assert_eq!(run.stdout, "graph \"default\" {\n  layout=dot\n  \"1\" [color=\"red\" id=\"1\"]\n}\n");
}
