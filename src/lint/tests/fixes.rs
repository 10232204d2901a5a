//! What the fixes do to the text.

use super::super::{Settings, allow_fix, fix_all};
use super::helpers::{findings, fixed};
use crate::diagnostic::apply_edits;
use crate::program::Program;
use crate::semantics::Semantics::PStable;
use crate::span::FileId;
use crate::syntax::Tree;

/// The first finding's quick fix and fix-all both give `expected`, with either kind of line end.
#[track_caller]
fn check(text: &str, expected: &str) {
    for newline in ["\n", "\r\n"] {
        let (text, expected) = (text.replace('\n', newline), expected.replace('\n', newline));
        let first =
            findings(&text, PStable).into_iter().find(|found| found.severity == crate::diagnostic::Severity::Warning);
        assert_eq!(apply_edits(&text, &first.unwrap().fixes[0].edits), expected);
        assert_eq!(fixed(&text), expected);
    }
}

#[test]
fn deleting_a_rule_leaves_no_blank_line_and_keeps_its_neighbours() {
    check("x.\n  a :- a.  \ny.\n", "x.\ny.\n");
    check("a :- a.\n\ny.", "\ny.");
    check("x.\na :- a.", "x.\n");
    check("x.\na :-\n    a,\n    b.\ny.", "x.\ny.");
    check("x. a :- a. y.\n", "x. y.\n");
    check("x. a :- a.\ny.", "x.\ny.");
    check("x.\n  a :- a. y.\n", "x.\n  y.\n");
    check("x(\"é\").a :- a.y.", "x(\"é\").y.");
}

#[test]
fn deleting_a_rule_keeps_comments() {
    check("% above\na :- a. % beside\n% below\n", "% above\n% beside\n% below\n");
    check("  a :- % one\n      a, %* two *% b. % three\ny.", "  % one\n  %* two *% % three\ny.");
    check("a :- a % one\n  . y.", "% one\ny.");
    check("a :- a, % one\n  b.\ny.", "% one\ny.");
    check("%* x *% a :- a.\ny.", "%* x *%\ny.");
}

#[test]
fn an_allow_comment_goes_with_its_rule() {
    check("x.\n%@ allow sub\n% why\na :- a. %@ allow suc\ny.", "x.\n% why\ny.");
}

#[test]
fn removing_a_literal() {
    check("t. a :- t.", "t. a.");
    check("t. a :- t, b.", "t. a :- b.");
    check("t. a :- b, t. % end", "t. a :- b. % end");
    check("t. a :- b : c; t, d.", "t. a :- b : c; d.");
    check("t. a :- b : c; t.", "t. a :- b : c.");
    check("t. :- t.", "t. :- #true.");
    check("t.\na :-\n    b,\n    t,\n    c.\n", "t.\na :-\n    b,\n    c.\n");
    check("t.\na :- t, % on t\n     b.\n", "t.\na :- % on t\n     b.\n");
    check("t.\na :- b, % on b\n     t. % on t\n", "t.\na :- b. % on b\n     % on t\n");
    check("t.\na :- b, % on b\n     t.\ny.", "t.\na :- b. % on b\ny.");
}

#[test]
fn the_allow_fix_silences_that_finding_alone() {
    for (text, expected) in [
        ("  a :- a.\nb :- b.", "  %@ allow taut\n  a :- a.\nb :- b."),
        ("x. a :- a. b :- b.", "x.\n%@ allow taut\na :- a. b :- b."),
    ] {
        let fix = allow_fix(&Program::parse(text), &findings(text, PStable)[0]).unwrap();
        assert_eq!(apply_edits(text, &fix.edits), expected);
        let mut left = findings(expected, PStable);
        Settings::default().levels.apply(&Program::parse(expected), &mut left);
        assert_eq!(left.len(), 1);
    }
}

#[test]
fn fix_all_goes_on_to_the_end() {
    assert_eq!(fixed("d :- c, x.\nc :- b, a.\nb :- a.\ne :- not c.\na.\nd :- x, y."), "d :- x.\nc.\nb.\na.\n");
    assert_eq!(fixed("x.\na :- a. b :- b. %* c *% c :- c.\nd :- d. e :- e.\ny."), "x.\n%* c *%\ny.");
    assert_eq!(fixed("a :- b.\na :- b.\na :- b.\n"), "a :- b.\n");
}

#[test]
fn fix_all_leaves_what_is_not_strong_in_both() {
    for text in ["a :- not a.", "b :- a, not a.", "a :- not b. c :- d.", "p(X) :- e(X,Y).", "a :- b\n  c.\nd :- not c."]
    {
        assert_eq!(fixed(text), text);
    }
}

#[test]
fn fix_all_never_fits_an_encoding_to_its_instance() {
    let mut program = Program::default();
    program.push_tree(FileId(0), &Tree::parse("a :- not b. c :- d."));
    program.push_tree(FileId(1), &Tree::parse("b. c :- d."));
    let files = |program: &Program, writable: fn(FileId) -> bool| {
        Vec::from_iter(fix_all(program, &Settings::default(), writable).edits.into_keys())
    };
    assert_eq!(files(&program, |_| true), [FileId(1)]);
    assert_eq!(files(&program, |file| file == FileId(0)), []);
    // As when the first file ends by including the second.
    let end = program.sources.remove(2);
    program.sources.push(end);
    assert_eq!(files(&program, |_| true), [FileId(0), FileId(1)]);
}

#[test]
fn fix_all_follows_a_long_chain_in_one_go() {
    let chain = |rule: fn(usize) -> String| String::from_iter((0..3000).map(rule)) + "a(3000).\n";
    assert_eq!(fixed(&chain(|at| format!("a({at}) :- a({}).\n", at + 1))), chain(|at| format!("a({at}).\n")));
}
