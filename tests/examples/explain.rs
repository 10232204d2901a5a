//! `pstable explain`

use expect_test::{Expect, expect};
use serde_json::json;

use crate::support::{Folder, Run};

fn explain(options: &[&str], program: &str) -> Run {
    Folder::new(&[]).run_with_input(&[&["explain", "-"], options].concat(), program)
}

fn check(options: &[&str], program: &str, expected: Expect) {
    let run = explain(options, program);
    assert_eq!(run.status, 0, "{run:?}");
    expected.assert_eq(&run.stdout);
}

#[test]
fn the_json_has_the_core() {
    let answer = explain(&["--format", "json"], "a.\n:- not b.\n:- not a.").json();
    let range = json!({ "start": { "line": 1, "character": 0 }, "end": { "line": 1, "character": 9 } });
    assert_eq!(answer["satisfiable"], false);
    assert_eq!(answer["core"], json!([{ "file": "-", "range": range, "kind": "constraint" }]));
    let answer = explain(&["--format", "json"], "a :- not a.").json();
    assert_eq!((&answer["satisfiable"], &answer["core"]), (&json!(true), &json!([])));
    let answer = explain(&["--format", "json", "--atom", "not p(1+1)"], "{ p(2) }.").json();
    assert_eq!(json!([answer["atom"], answer["holds"], answer["presence"]]), json!(["p(2)", false, "sometimes"]));
}

#[test]
fn constraints_and_bounds() {
    check(
        &[],
        "a. :- not b.",
        expect![[r#"
        There is no p-stable model. This constraint cannot hold, because nothing derives `b`:
          - `:- not b.`  (-:1:4)
        Whatever is chosen, and even without any constraint:
          - nothing derives `b`: no rule has `b/0` in its head
    "#]],
    );
    check(
        &[],
        "t(a). h(1..2).\n1 { at(T,H) : h(H), H > 2 } 1 :- t(T).",
        expect![[r#"
            There is no p-stable model. These bounds cannot hold, because there is nothing to choose from:
              - the bounds of `1 { at(T,H) : h(H), H > 2 } 1 :- t(T).` with `T=a`  (-:2:1)
                - the count is 0, and its bounds are `>= 1` and `<= 1`
            Whatever is chosen, and even without any constraint:
              - `1 { at(T,H) : h(H), H > 2 } 1 :- t(T).` with `T=a, H=1` needs `1 > 2`  (-:2:1)
            The facts involved:
              - the fact `t(a)`  (-:1:1)
        "#]],
    );
    check(
        &[],
        "p(1..3).\n:- #count { X : p(X) } > 2.",
        expect![[r#"
            There is no p-stable model. This constraint cannot hold, because the count is 3, counting `p(1)`, `p(2)` and `p(3)`, and its bound is `> 2`:
              - `:- #count { X : p(X) } > 2.`  (-:2:1)
            The facts involved:
              - the atoms of `p/1`  (-:1:1)
        "#]],
    );
    check(
        &[],
        "a.\nb :- a.\nnot b :- a.",
        expect![[r#"
        There is no p-stable model. This constraint cannot hold, because `b` always holds and `a` is a fact:
          - `not b :- a.`  (-:3:1)
        Whatever is chosen, and even without any constraint:
          - `b` follows from `b :- a.`  (-:2:1)
            - `a` is a fact  (-:1:1)
        The facts involved:
          - the fact `a`  (-:1:1)
    "#]],
    );
    check(
        &["--semantics", "stable"],
        "{ b }.\nf :- b, not f.\n:- not b.",
        expect![[r#"
            There is no stable model. This constraint cannot hold, because the rules can never derive `b`:
              - `:- not b.`  (-:3:1)
            Whatever is chosen, and even without any constraint:
              - `b` is false
                - `{ b }.` offers `b`, but this model does not choose it  (-:1:1)
            An odd cycle takes part, where `f` depends on `not f`:
              - `f :- b, not f.` is on an odd cycle  (-:2:1)
        "#]],
    );
}

#[test]
fn no_constraint_to_blame() {
    check(
        &[],
        "bird(t). penguin(t).\nflies(X) :- bird(X).\n-flies(X) :- penguin(X).",
        expect![[r#"
        There is no p-stable model. No constraint is to blame: `flies(t)` and `-flies(t)` cannot both hold.
          - `flies(X) :- bird(X).` with `X=t`  (-:2:1)
          - `-flies(X) :- penguin(X).` with `X=t`  (-:3:1)
        Whatever is chosen, and even without any constraint:
          - `flies(t)` follows from `flies(X) :- bird(X).` with `X=t`  (-:2:1)
            - `bird(t)` is a fact  (-:1:1)
          - `-flies(t)` follows from `-flies(X) :- penguin(X).` with `X=t`  (-:3:1)
            - `penguin(t)` is a fact  (-:1:10)
        The facts involved:
          - the fact `bird(t)`  (-:1:1)
          - the fact `penguin(t)`  (-:1:10)
    "#]],
    );
    check(
        &[],
        "u :- not v. v :- not w. w :- not u. u.\nx :- not y.\ny :- not z.\nz :- not x.",
        expect![[r#"
        There is no p-stable model. No constraint is to blame: an odd cycle through negation cannot be settled, where `x` depends on `not y`, `y` on `not z` and `z` on `not x`.
          - `x :- not y.`  (-:2:1)
          - `y :- not z.`  (-:3:1)
          - `z :- not x.`  (-:4:1)
    "#]],
    );
    check(
        &["--semantics", "stable"],
        "n(1).\np(X) :- n(X), #count { Y : p(Y) } < 1.",
        expect![[r#"
        There is no stable model. No constraint is to blame: an odd cycle through negation cannot be settled, where `p(1)` depends on an aggregate over `p(1)`.
          - `p(X) :- n(X), #count { Y : p(Y) } < 1.` with `X=1`  (-:2:1)
        The facts involved:
          - the fact `n(1)`  (-:1:1)
    "#]],
    );
}

#[test]
fn atoms() {
    let paths = "e(1,2;2,3).\nr(1).\nr(Y) :- r(X), e(X,Y), not cut(X,Y).\n{ cut(2,3) }.";
    check(
        &["--atom", "r(3)"],
        paths,
        expect![[r#"
        `r(3)` is in some p-stable models. In the model `{r(1), r(2), r(3), e(1,2), e(2,3)}`:
          - `r(3)` follows from `r(Y) :- r(X), e(X,Y), not cut(X,Y).` with `Y=3, X=2`  (-:3:1)
            - `e(2,3)` is a fact  (-:1:1)
            - `r(2)` follows from `r(Y) :- r(X), e(X,Y), not cut(X,Y).` with `Y=2, X=1`  (-:3:1)
              - `e(1,2)` is a fact  (-:1:1)
              - `r(1)` is a fact  (-:2:1)
              - false in this model: `cut(1,2)`
            - false in this model: `cut(2,3)`
    "#]],
    );
    check(
        &["--atom", "not r(3)"],
        paths,
        expect![[r#"
        `r(3)` is in some p-stable models. In the model `{r(1), r(2), cut(2,3), e(1,2), e(2,3)}`:
          - `r(3)` is false
            - `r(Y) :- r(X), e(X,Y), not cut(X,Y).` with `Y=3, X=2` is blocked by `cut(2,3)`  (-:3:1)
              - `cut(2,3)` is chosen by `{ cut(2,3) }.`  (-:4:1)
    "#]],
    );
    check(
        &["--atom", "r(4)"],
        paths,
        expect![[r#"
            `r(4)` is in no p-stable model. In the model `{r(1), r(2), r(3), e(1,2), e(2,3)}`:
              - `r(4)` is false
                - `r(Y) :- r(X), e(X,Y), not cut(X,Y).` with `Y=4` needs some `e(X,4)`, but it is not among the facts of `e/2`  (-:3:1)
        "#]],
    );
    check(
        &["--atom", "-a"],
        "{ -a; b }.\n:- -a, b.\n:- not b.",
        expect![[r#"
        `-a` is in no p-stable model. These forbid it together:
          - `:- -a, b.`  (-:2:1)
          - `:- not b.`  (-:3:1)
        In the model `{b}`:
          - `-a` is false
            - `{ -a; b }.` offers `-a`, but this model does not choose it  (-:1:1)
    "#]],
    );
    check(
        &["--atom", "a"],
        "{ a }. #minimize { 1 : a }.",
        expect![[r#"
            `a` is in no optimal model. The models that have it cost more, such as `{a}`. In the model `{}`:
              - `a` is false
                - `{ a }.` offers `a`, but this model does not choose it  (-:1:1)
        "#]],
    );
    check(
        &["--atom", "p(9)"],
        "p(X+1) :- X = 1..3.",
        expect![[r#"
            `p(9)` is in no p-stable model. In the model `{p(2), p(3), p(4)}`:
              - `p(9)` is false
                - `p(X+1) :- X = 1..3.` with `X=8` needs `8 = 1..3`  (-:1:1)
        "#]],
    );
    check(
        &["--atom", "a"],
        "{ c }. :- c.\na :- b.\nb :- a.\nb :- c.",
        expect![[r#"
            `a` is in no p-stable model. This forbids it:
              - `:- c.`  (-:1:8)
            In the model `{}`:
              - `a` is false
                - `a :- b.` needs `b`, which is false  (-:2:1)
                  - `b :- a.` needs `a`, which is false (a loop: it cannot support itself)  (-:3:1)
                  - `b :- c.` needs `c`, which is false  (-:4:1)
                    - `{ c }.` offers `c`, but this model does not choose it  (-:1:1)
        "#]],
    );
    check(
        &["--atom", "a", "--semantics", "stable"],
        "a; b.\na :- b.\nb :- a.",
        expect![[r#"
            `a` is in every stable model. In the model `{a, b}`:
              - `a` follows from no single rule, but is in every subset of the model that satisfies these
                - `a; b.`  (-:1:1)
                - `a :- b.`  (-:2:1)
        "#]],
    );
}

#[test]
fn reasoning_by_cases() {
    check(
        &[],
        "a :- not b.\na :- b.\nb :- a.\nc :- a.",
        expect![[r#"
            There is a p-stable model.
            P-stable but not stable: `{a, b, c}`. It has `a`, `b` and `c` only through reasoning by cases:
              - `a` holds only by cases: no rule derives it outright, but to deny it contradicts these
                - `a :- not b.`  (-:1:1)
                - `a :- b.`  (-:2:1)
        "#]],
    );
}

#[test]
fn a_long_derivation_is_cut_and_marked() {
    let run = explain(&["--atom", "n(5000)", "--lines", "5"], "n(0). n(X+1) :- n(X), X < 5000.");
    assert_eq!(run.stdout.lines().count(), 6);
    assert!(run.stdout.lines().last().unwrap().contains("`X=4995` …"), "{run:?}");
}

#[test]
fn bad_input_and_limits_have_their_statuses() {
    assert_eq!(explain(&["--atom", "p(X)"], "").status, 2);
    assert_eq!(explain(&["--atom", "p(1/0)"], "p(1).").status, 2);
    assert_eq!(explain(&[], "p(X).").status, 2);
    assert_eq!(explain(&["--max-ground-size", "100"], "n(0). n(X+1) :- n(X).").status, 3);
    assert_eq!(explain(&["--time-limit", "0.000000001"], "{ p(1..9000) }. :- p(X), not p(X+1).").status, 3);
}
