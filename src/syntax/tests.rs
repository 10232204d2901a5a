use expect_test::{Expect, expect};

use super::ast::Kind;
use super::{Tree, statements};
use crate::diagnostic::apply_edits;
use crate::span::{FileId, Span};

/// Shows each error at its place, and the text after each of its fixes.
pub(super) fn check(text: &str, expected: Expect) {
    let tree = Tree::parse(text);
    assert_eq!(tree.text(), text);
    let mut report = String::new();
    for (offset, statement) in tree.iter() {
        for error in &statement.diagnostics {
            let error = error.clone().placed(FileId(0), offset);
            let span = error.at.span;
            report += &format!("{}..{} {:?}: {}\n", span.start, span.end, &text[span.range()], error.message);
            for fix in &error.fixes {
                let mark = if error.is_guess { " (not preferred)" } else { "" };
                report += &format!("  {}{mark}: {:?}\n", fix.title, apply_edits(text, &fix.edits));
            }
        }
    }
    expected.assert_eq(&report);
}

const EVERY_FORM: &str = r#"
#! shebang
%* block %* nested *% *%
p(1;2,a). -q("a\"b\\\n", (1,), (), (a;b,c), |X;1|, ~1, 0x1F, #sup, _x', @f(1), 1..2**3) :- r(X), not not s, 1 < X <= 3.
a ; b : c, d | not e :- . a, b. :- .
1 <= {a : b; not c} < 3 :- not 2 #sum+ {1,a : b; : c; 2} != 4; x : y, z; #true.
#count {X : a(X) : b(X); : c} = 1.
:~ a. [1@2, x] #minimise {}. #maximize {1@2, a : b; 2}.
#show. #show -p/1. #show p/1 : a. #show f(X) : p(X). #defined p/2.
#const n = -1. #const m = f(2). [override] #external e(X) : p(X). [free] #external f.
#include "a.lp". #include <incmode>. #program step(t, u). #program base.
#project p/1. #project a : b. #heuristic a : b. [1@2, sign] #edge (1,2; 3,4) : a.
#theory t { term { - : 1, unary; .. : 0, binary, left }; &sum/0 : term, {<=, =}, term, any; &a/1 : term, head }.
&sum { 2*X, [a, {b}] : p(X); : q } <= -(3 .. 4) :- not &a(1), &b { x } >>= y.
#script (python)
def f(x): return x. % not ASP
#end.
"#;

#[test]
fn every_form_of_the_language_parses() {
    check(EVERY_FORM, expect![[""]]);
    assert_eq!(statements(EVERY_FORM).count(), 31);
}

#[test]
fn a_missing_dot_is_reported_where_it_belongs() {
    check(
        "a :- b % why\n\nc :- d.\n#show a/0\np(1) p(2).\nx :- y\n  z.\ne",
        expect![[r#"
            6..6 "": missing `.` at the end of this statement
              Add the missing `.`: "a :- b. % why\n\nc :- d.\n#show a/0\np(1) p(2).\nx :- y\n  z.\ne"
            31..31 "": missing `.` at the end of this statement
              Add the missing `.`: "a :- b % why\n\nc :- d.\n#show a/0.\np(1) p(2).\nx :- y\n  z.\ne"
            36..36 "": missing `.` at the end of this statement
              Add the missing `.`: "a :- b % why\n\nc :- d.\n#show a/0\np(1). p(2).\nx :- y\n  z.\ne"
            49..49 "": missing `,`
              Add the missing `,`: "a :- b % why\n\nc :- d.\n#show a/0\np(1) p(2).\nx :- y,\n  z.\ne"
            56..56 "": missing `.` at the end of this statement
              Add the missing `.`: "a :- b % why\n\nc :- d.\n#show a/0\np(1) p(2).\nx :- y\n  z.\ne."
        "#]],
    );
}

#[test]
fn parsing_resumes_at_the_next_statement() {
    let text = "p(1. q.\nr(X :- s(X)\nt.\n:~ a b. [1]\nu.";
    check(
        text,
        expect![[r#"
            3..4 ".": expected `,` or `)`, found `.`
            12..14 ":-": expected `,` or `)`, found `:-`
            27..27 "": missing `,` or `.`
              Add the missing `,`: "p(1. q.\nr(X :- s(X)\nt.\n:~ a, b. [1]\nu."
        "#]],
    );
    let good: Vec<_> =
        statements(text).filter(|s| matches!(s.kind, Kind::Rule(_))).map(|s| s.code().to_owned()).collect();
    assert_eq!(good, ["q.", "t.", "u."]);
}

#[test]
fn deep_nesting_is_refused_without_recursing_further() {
    for text in [format!("p({}1{}).", "(".repeat(200_000), ")".repeat(200_000)), format!("p(1{}).", "+1".repeat(9000))]
    {
        let errors = crate::threads::run(|| Tree::parse(&text).statements()[0].diagnostics.clone()).unwrap();
        assert_eq!(errors[0].message, "this term nests deeper than the limit of 2000 levels");
    }
}

#[test]
fn layout_does_not_change_a_fingerprint() {
    let fingerprint = |text| statements(text).next().unwrap().fingerprint;
    assert_eq!(fingerprint("a:-b,not c."), fingerprint("% why\na :- b, %* x *% not  c ."));
    assert_ne!(fingerprint("a :- not c."), fingerprint("a :- notc."));
}

#[test]
fn an_edit_reparses_only_what_it_touches() {
    let mut tree = Tree::parse(&"a :- b.\n".repeat(1000));
    let change = tree.edit(Span::new(8 * 500 + 5, 8 * 500 + 6), "c, d");
    assert_eq!((change.removed.len(), change.added), (1, 500..501));
}

#[test]
fn a_compact_tree_keeps_the_text_and_the_rules() {
    let text = "p(1). q(a,-2).\np(f(\"x\")).\nr(X) :- p(X).\nn(1..2). p(2).";
    let tree = Tree::parse_compact(text);
    assert_eq!(tree.text(), text);
    let codes: Vec<_> = tree.statements().iter().map(|s| (s.code(), matches!(s.kind, Kind::Facts(_)))).collect();
    let run = ("p(1). q(a,-2).\np(f(\"x\")).", true);
    assert_eq!(codes, [run, ("r(X) :- p(X).", false), ("n(1..2).", false), ("p(2).", true), ("", false)]);
}

#[test]
fn random_edits_give_the_tree_of_a_fresh_parse() {
    let pieces = [
        ".",
        "..",
        "\n",
        " ",
        "%",
        "%*",
        "*%",
        "\"",
        ":-",
        "[",
        "]",
        "(",
        ")",
        "{",
        "}",
        "a",
        "X",
        "0",
        "x",
        "é",
        "_",
        "#show",
        "#script",
        "#end",
        "#include ",
        "&a{",
        "/1",
        "not ",
        "<-",
        "//",
        "/*",
        "*/",
        "# ",
        "1.5",
        " % 2",
        "'",
        "||",
        "->",
        ",",
        "\r",
        "",
        "",
        "",
    ];
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = if seed % 3 == 0 { "a. b. c.\nd.".to_owned() } else { EVERY_FORM.to_owned() };
        let mut tree = Tree::parse(&text);
        for _ in 0..40 {
            let boundary = |at: usize| (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap();
            let start = boundary(random.usize(..=text.len()));
            let end = boundary(start + [0, 0, 1, 2, 30][random.usize(..5)]);
            let piece = pieces[random.usize(..pieces.len())];
            text.replace_range(start..end, piece);
            tree.edit(Span::new(start, end), piece);
            assert!(tree == Tree::parse(&text), "seed {seed}: {start}..{end} to {piece:?} gives {text:?}");
            for statement in tree.statements() {
                assert!(
                    statement.diagnostics.iter().all(|error| statement.text.get(error.at.span.range()).is_some()),
                    "{statement:?}"
                );
            }
        }
    }
}
