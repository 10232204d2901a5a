use expect_test::{Expect, expect};

use super::{GroundError, GroundProgram, Grounder, Options, Printer, ground, write_text};
use crate::cancel::Cancel;
use crate::diagnostic::Code;
use crate::limits::Limits;
use crate::program::{Program, SourceId};

fn describe(text: &str, result: Result<GroundProgram, GroundError>) -> String {
    let (mut out, diagnostics) = match result {
        Ok(program) => {
            let mut out = Vec::new();
            write_text(&program, &mut out).unwrap();
            (String::from_utf8(out).unwrap(), program.notes)
        }
        Err(GroundError::Refused(errors)) => (String::new(), errors),
        Err(GroundError::Stopped(_)) => panic!("nothing stops it"),
    };
    for found in diagnostics {
        out += &format!("{} at `{}`: {}\n", found.code.name(), &text[found.at.span.range()], found.message);
    }
    out
}

fn check_with(options: Options, text: &str, expected: Expect) {
    expected.assert_eq(&describe(text, ground(&Program::parse(text), &options, &Cancel::default())));
}

fn check(text: &str, expected: Expect) {
    let limits = Limits { ground_size: 2000, term_size: 500, fruitless_steps: 50_000, ..Limits::default() };
    check_with(Options { limits, ..Options::default() }, text, expected);
}

#[test]
fn only_what_holds_in_both_semantics_is_simplified() {
    check(
        "a :- not a. b :- a, not a. c. d :- c, not e, a. f :- not c. g :- f.",
        expect![[r#"
        c.
        a :- not a.
        b :- a, not a.
        d :- a.
    "#]],
    );
}

#[test]
fn a_recursion_through_negation_is_decided_where_it_can_be() {
    check(
        "n(0..3). even(0). even(X+1) :- n(X), not even(X). #show even/1.",
        expect![[r#"
        n(0).
        n(1).
        n(2).
        n(3).
        even(0).
        even(2).
        even(4).
        #show even/1.
    "#]],
    );
}

#[test]
fn terms_are_evaluated_and_spelled_as_in_clingo() {
    check(
        r#"p(-7/2, -7\2, 2**-1, -2**2, ~1, |-3|, (1,), (), -f(a), "a\"\n"). q(1/0). q(a+1)."#,
        expect![[r#"
            p(-3,-1,0,4,-2,3,(1,),(),-f(a),"a\"\n").
            undefined-operation at `1/0`: `1/0` has no value, since it divides by zero; the instances that need it are dropped
        "#]],
    );
    check(
        "p(3;f(1);-a). q(X) :- p(2*X+1). r(X) :- p(-X). s(X) :- 1 < X < 4.",
        expect![[r#"
        p(3).
        p(f(1)).
        p(-a).
        q(1).
        r(-3).
        r(-f(1)).
        r(a).
        s(2).
        s(3).
    "#]],
    );
}

#[test]
fn recursive_aggregates_and_conditions_reach_their_fixed_point() {
    check(
        "e(1,2;2,3;4,4). r(1). r(Y) :- e(_,Y), #count { X : e(X,Y), r(X) } >= 1.",
        expect![[r#"
        e(1,2).
        e(2,3).
        e(4,4).
        r(1).
        r(2).
        r(3).
    "#]],
    );
    check(
        "e(1,2;2,3;4,4). n(1..4). done(Y) :- n(Y), done(X) : e(X,Y).",
        expect![[r#"
        e(1,2).
        e(2,3).
        e(4,4).
        n(1).
        n(2).
        n(3).
        n(4).
        done(1).
        done(2).
        done(3).
    "#]],
    );
    check(
        "a :- not #count { 1 : a } = 0.",
        expect![[r#"
        a :- not #count { 1 : a } <= 0.
    "#]],
    );
}

#[test]
fn an_anonymous_variable_under_not_is_a_conjunction_inside_a_recursion() {
    check(
        "a :- not p(_). p(1..2) :- a.",
        expect![[r#"
        p(1) :- a.
        p(2) :- a.
        a :- not p(1), not p(2).
    "#]],
    );
    check(
        "{ p(1..2) }. a :- not p(_).",
        expect![[r#"
        { p(1) }.
        { p(2) }.
        a :- not #count { 1 : p(1); 1 : p(2) } >= 1.
    "#]],
    );
}

#[test]
fn constants_resolve_in_any_order_and_their_faults_are_named() {
    check(
        "p(a). #const a = b + 1. #const b = 1. #const b = 2. [override]",
        expect![[r#"
        p(3).
    "#]],
    );
    check(
        "#const a = b. #const b = a. #const c = 1. #const c = 1.",
        expect![[r#"
        constant at `c`: the constant `c` is defined twice
        constant at `a`: the constant `a` is defined in terms of itself
        constant at `b`: the constant `b` is defined in terms of itself
    "#]],
    );
    check("p(1..n).", expect![""]);
}

#[test]
fn unsafe_and_unsupported_programs_are_refused() {
    check(
        "city(Paris). p(X) :- not q(X), Y < 1. a :- #count { Z : not q(Z) } > 0. p(_).",
        expect![[r#"
        unsafe-variable at `Paris`: `Paris` is a variable, because it starts with a capital letter, and a variable in a fact is unsafe; a constant starts in lower case
        unsafe-variable at `X`: `X` is unsafe: no positive atom or equation gives it a value
        unsafe-variable at `Y`: `Y` is unsafe: no positive atom or equation gives it a value
        unsafe-variable at `Z`: `Z` is unsafe: no positive atom or equation gives it a value
        unsafe-variable at `_`: `_` is unsafe here: it can stand only for an argument of an atom in a body
    "#]],
    );
    check(
        "p(@f(1)). &a { 1 }.",
        expect![[r#"
            unsupported at `@f(1)`: an `@` call needs a script and an outside solver, so pstable does not ground this program itself
        "#]],
    );
}

#[test]
fn contradictory_comparisons_bind_only_the_variables_that_they_constrain() {
    let is_safe = |body: &str| {
        ground(&Program::parse(&format!("f(X) :- {body}.")), &Options::default(), &Cancel::default()).is_ok()
    };
    for body in ["X < 3, X > 5", "X > 1, 1 > 2", "Y < 3, Y > 5, X > Y", "1 < X < 3, 15 < X*0"] {
        assert!(is_safe(body), "{body}");
    }
    for body in ["15 = X*0", "X < X", "X = X+1", "X-X = 1..2", "X > 1, 15 < Y*0", "Y < 3, Y > 5"] {
        assert!(!is_safe(body), "{body}");
    }
}

#[test]
fn a_limit_names_the_rule_and_what_grows() {
    check(
        "n(0). n(X+1) :- n(X).",
        expect![[r#"
        limit at `n(X+1) :- n(X).`: grounding passed the limit of 2,000 rules and atoms: the recursion through `n/1` keeps growing, and `X` has reached 2000 (`limits.groundSize` or `--max-ground-size` raises the limit)
    "#]],
    );
    check(
        "n(1..2000000000).",
        expect![[r#"
        limit at `n(1..2000000000).`: grounding passed the limit of 2,000 rules and atoms: an interval takes 2,000,000,000 values (`limits.groundSize` or `--max-ground-size` raises the limit)
    "#]],
    );
    check(
        "p(a). p(f(X,X)) :- p(X).",
        expect![[r#"
        limit at `p(f(X,X)) :- p(X).`: a term passed the limit of 500 subterms: the recursion through `p/1` keeps growing, and `X` has reached a term with 255 subterms (`limits.termSize` or `--max-term-size` raises the limit)
    "#]],
    );
    check(
        "n(1..50). { p(X,Y) } :- n(X), n(Y).",
        expect![[r#"
        limit at `{ p(X,Y) } :- n(X), n(Y).`: grounding passed the limit of 2,000 rules and atoms: `X` takes 50 values, and for each `Y` takes 50 values (`limits.groundSize` or `--max-ground-size` raises the limit)
    "#]],
    );
    check(
        "n(1..50). :- n(X), n(Y), n(Z), X + Y + Z < 0.",
        expect![[r#"
        limit at `:- n(X), n(Y), n(Z), X + Y + Z < 0.`: this rule passed the limit of 50,000 steps without a new instance: `X` takes 50 values, and for each `Y` takes 50 values, and for each `Z` takes 50 values (`limits.fruitlessSteps` or `--max-fruitless-steps` raises the limit)
    "#]],
    );
    check(
        "n(1..200). :- n(X), Y = 1..200, n(Z), X + Y + Z < 0.",
        expect![[r#"
        limit at `:- n(X), Y = 1..200, n(Z), X + Y + Z < 0.`: this rule finds no new instance, and is heading far past the limit of 50,000 steps without one: `X` takes 200 values, and for each `Y` takes 200 values, and for each `Z` takes 200 values (`limits.fruitlessSteps` or `--max-fruitless-steps` raises the limit)
    "#]],
    );
    check(
        "{ p(1..20) }. s(S) :- S = #sum { 2**X : p(X) }.",
        expect![[r#"
        limit at `s(S) :- S = #sum { 2**X : p(X) }.`: grounding passed the limit of 2,000 rules and atoms: this rule alone makes 2,048 (`limits.groundSize` or `--max-ground-size` raises the limit)
    "#]],
    );
    check(
        "big(1..1990). small(X) :- big(X), X < 30.",
        expect![[r#"
        limit at `big(1..1990).`: grounding passed the limit of 2,000 rules and atoms: this rule alone makes 1,990 (`limits.groundSize` or `--max-ground-size` raises the limit)
    "#]],
    );
}

#[test]
fn integers_have_64_bits_and_say_when_they_leave_32() {
    check(
        "p(65536). q(X*X) :- p(X).",
        expect![[r#"
        p(65536).
        q(4294967296).
        large-integer at `q(X*X) :- p(X).`: a value here is past clingo's 32-bit integers, so clingo gives other results
    "#]],
    );
    check(
        "p(2). p(X*X) :- p(X).",
        expect![[r#"
        limit at `p(X*X) :- p(X).`: a value in this rule overflows the 64-bit integers: the recursion through `p/1` keeps growing, and `X` has reached 4294967296
    "#]],
    );
    check(
        "p(9223372036854775807 + 1).",
        expect![[r#"
        limit at `p(9223372036854775807 + 1).`: a value in this rule overflows the 64-bit integers
    "#]],
    );
}

#[test]
fn verbatim_rules_keep_their_literals_and_know_their_bindings() {
    let text = "p(1..2). q(X) :- p(X), not p(X+1). a :- b, not p(1).";
    let program =
        ground(&Program::parse(text), &Options { verbatim: true, ..Options::default() }, &Cancel::default()).unwrap();
    let printer = Printer::new(&program);
    let lines = program.rules.iter().zip(&program.bindings).map(|(rule, bindings)| {
        let values: Vec<_> =
            bindings.iter().map(|(name, value)| format!("{name}={}", program.symbols.display(*value))).collect();
        format!("{} from {} {values:?}\n", printer.rule(rule), rule.source.0)
    });
    expect![[r#"
        p(1). from 0 []
        p(2). from 0 []
        q(1) :- p(1), not p(2). from 1 ["X=1"]
        q(2) :- p(2), not p(3). from 1 ["X=2"]
        a :- b, not p(1). from 2 []
    "#]]
    .assert_eq(&lines.collect::<String>());
}

#[test]
fn an_edit_regrounds_only_what_depends_on_it() {
    let mut grounder = Grounder::default();
    let mut reground = |text: &str| {
        grounder.ground(&Program::parse(text), &Options::default(), &Cancel::default()).unwrap();
        grounder.reground
    };
    assert_eq!(reground("#const n = 1. a(1..3). b(X) :- a(X). c(X) :- b(X). d(n)."), 4);
    assert_eq!(reground("#const n = 1. % why\nd(n). a(1..3).  b(X) :- a(X). c(X) :- b(X)."), 0);
    assert_eq!(reground("#const n = 1. a(1..3). b(X) :- a(X). c(X+1) :- b(X). d(n)."), 1);
    assert_eq!(reground("#const n = 1. a(1..3). b(X+1) :- a(X). c(X+1) :- b(X). d(n)."), 2);
    assert_eq!(reground("#const n = 2. a(1..3). b(X+1) :- a(X). c(X+1) :- b(X). d(n)."), 1);
}

#[test]
fn a_grounder_that_is_reused_gives_what_a_fresh_one_does() {
    let statements = [
        "n(1..k).",
        "n(5).",
        "#const k = 2.",
        "#const k = 3. [override]",
        "{ p(X) : n(X) } 2.",
        "q(X) :- p(X), not r(X).",
        "r(X) :- n(X), not q(X).",
        "r(1).",
        "p(X+1) :- p(X), n(X).",
        "-p(1) :- q(_).",
        "s(N) :- N = #count { X : q(X) }.",
        "q(X) :- n(X), r(Y) : n(Y), Y < X.",
        "a ; p(X) : r(X) :- n(2).",
        ":- p(X), q(X).",
        ":- p(X), q(X).",
        "#show q/1.",
        "#show t(X) : r(X).",
        ":~ p(X). [X@1]",
        "#external r(2). [free]",
        "m(0). m(X+1) :- m(X), a.",
        "p(X).",
        "b(2**33) :- a.",
        "u(6/(X-1)) :- n(X).",
        "u( 6 / (X - 1) ) :- n(X).",
        "p(X) :- n(X), p(_), r(_).",
    ];
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut grounder, mut lines) = (Grounder::default(), Vec::new());
        let limits = Limits { ground_size: 300, ..Limits::default() };
        let options = Options { limits, verbatim: seed % 4 == 0, track_heads: true };
        for _ in 0..25 {
            match random.usize(..3) {
                0 if !lines.is_empty() => _ = lines.remove(random.usize(..lines.len())),
                _ => lines.insert(random.usize(..=lines.len()), statements[random.usize(..statements.len())]),
            }
            let text = lines.join("\n");
            let [reused, fresh] = [&mut grounder, &mut Grounder::default()].map(|grounder| {
                let result = grounder.ground(&Program::parse(&text), &options, &Cancel::default());
                let origins = result.as_ref().ok().map(|program| {
                    let sources = program
                        .rules
                        .iter()
                        .map(|rule| rule.source)
                        .chain(program.facts.iter().map(|fact| fact.source));
                    let heads: Vec<_> = program.heads.iter().map(|(source, atoms)| (*source, atoms.len())).collect();
                    (sources.collect::<Vec<SourceId>>(), heads, program.sizes.clone())
                });
                (describe(&text, result), origins)
            });
            assert_eq!(reused, fresh, "seed {seed}:\n{text}");
        }
    }
}

#[test]
fn a_cancelled_run_stops_and_leaves_the_grounder_usable() {
    let (mut grounder, cancel) = (Grounder::default(), Cancel::default());
    let endless = Program::parse("a. n(0). n(X+1) :- n(X), X >= 0.");
    let result =
        grounder.ground(&endless, &Options::default(), &cancel.with_timeout(std::time::Duration::from_millis(20)));
    assert!(matches!(result, Err(GroundError::Stopped(_))));
    let text = "a. n(0). n(X+1) :- n(X), X < 1.";
    let result = grounder.ground(&Program::parse(text), &Options::default(), &cancel);
    assert_eq!(describe(text, result), "a.\nn(0).\nn(1).\n");
}

#[test]
fn a_stopped_run_does_not_leave_its_terms_to_the_next() {
    let (mut grounder, cancel) = (Grounder::default(), Cancel::default());
    let endless = Program::parse("n(0..9999). p(f(X,Y),g(X,Y),h(X,Y)) :- n(X), n(Y).");
    let options = Options { limits: Limits { ground_size: usize::MAX, ..Limits::default() }, ..Options::default() };
    let result = grounder.ground(&endless, &options, &cancel.with_timeout(std::time::Duration::from_secs(1)));
    assert!(matches!(result, Err(GroundError::Stopped(_))));
    let terms = grounder.ground(&Program::parse("a."), &options, &cancel).unwrap().symbols.count();
    assert!(terms < 150_000, "{terms} terms");
}

#[test]
fn a_term_without_a_value_is_named_once_with_an_example() {
    check(
        r#"n(0..2; a; "s"). p(6/X) :- n(X), X < 3. q(2*X+1) :- n(X). r(7\0). s(1..X) :- n(X), X > a. t(f(X)+1) :- n(X).
           #const k = 0 ** -1. #show."#,
        expect![[r#"
            n(0).
            n(1).
            n(2).
            n(a).
            n("s").
            p(6).
            p(3).
            q(1).
            q(3).
            q(5).
            #show.
            undefined-operation at `6/X`: `6/X` has no value when `X` is `0`, since it divides by zero; the instances that need it are dropped
            undefined-operation at `2*X+1`: `2*X+1` has no value when `X` is `a`, which is no integer; the instances that need it are dropped
            undefined-operation at `7\0`: `7\0` has no value, since it divides by zero; the instances that need it are dropped
            undefined-operation at `1..X`: `1..X` has no value when `X` is `"s"`, which is no integer; the instances that need it are dropped
            undefined-operation at `f(X)+1`: `f(X)+1` has no value, since `f(X)` is no integer; the instances that need it are dropped
            undefined-operation at `0 ** -1`: `0 ** -1` has no value, since it divides by zero; the instances that need it are dropped
        "#]],
    );
    check(
        r#"{ a }. w(x). #minimize { "x" : a; 1@W : w(W) }. #maximize { W : w(W) }. :- #sum+ { -1 : a; : a } > 5."#,
        expect![[r#"
            w(x).
            { a }.
            ignored-tuple at `"x"`: the weight `"x"` is no integer, so the tuple is ignored
            ignored-tuple at `W`: the priority `W` can be `x`, which is no integer, so the tuple is ignored
            ignored-tuple at `W`: the weight `W` can be `x`, which is no integer, so the tuple is ignored
            ignored-tuple at `-1`: the weight `-1` is negative, and `#sum+` ignores the tuple
            ignored-tuple at `:- #sum+ { -1 : a; : a } > 5.`: an element with an empty tuple has no weight, so it is ignored
        "#]],
    );
}

#[test]
fn a_guard_or_missing_input_is_no_cause_for_a_note() {
    for text in [
        "n(0..2). ok(1..2). p(X) :- n(X), 6/X > 1, X != 0. q(X) :- n(X), 6/X > 1, ok(X).",
        "n(0..1). ok(1,1..9). p(X,Y) :- n(X), 6/X > 1, ok(X,Y).",
        "p(a,b). q(X) :- p(X,X+1).",
        "last(M) :- M = #max { T : time(T) }. next(M+1) :- last(M). share(6/N) :- N = #count { T : time(T) }.",
        "size(n). row(1..n). column(1..N) :- size(N).",
    ] {
        let notes = ground(&Program::parse(text), &Options::default(), &Cancel::default()).unwrap().notes;
        assert!(notes.iter().all(|note| note.code == Code::Constant), "{text}: {notes:?}");
    }
}

#[test]
fn an_anonymous_variable_in_a_recursion_is_projected_by_an_auxiliary_atom() {
    check(
        "{ p(1,1..2); e(1) }. p(2,1) :- e(X), p(X,_).",
        expect![[r#"
        { e(1) }.
        { p(1,1) }.
        { p(1,2) }.
        aux(4) :- p(1,1).
        aux(4) :- p(1,2).
        p(2,1) :- e(1), aux(4).
        aux(5) :- p(2,1).
        :- aux(4), not #count { 1 : p(1,1); 1 : p(1,2) } >= 1.
        :- aux(5), not p(2,1).
        #show e/1.
        #show p/2.
    "#]],
    );
    let text = "{ p(1..20,1..20) } :- not q(0). q(X) :- p(X,_), p(_,X), p(_,_).";
    let program = ground(&Program::parse(text), &Options::default(), &Cancel::default()).unwrap();
    assert!(program.rules.len() < 2000, "{}", program.rules.len());
}

#[test]
fn sums_that_clingo_cannot_hold_are_split_or_noted() {
    check(
        "a. b. #minimize { 2000000000,1 : a; 2000000000,2 : b }.",
        expect![[r#"
        a.
        b.
        #minimize { 1852516353@0 }.
        #minimize { 2147483647@0,0,1 }.
    "#]],
    );
    check(
        "{ a; b }. :- #sum { 2000000000 : a; -2000000000 : b } > 0.",
        expect![[r#"
        { a }.
        { b }.
        :- #sum { 2000000000,1 : a; -2000000000,2 : b } >= 1.
        large-integer at `:- #sum { 2000000000 : a; -2000000000 : b } > 0.`: a value here is past clingo's 32-bit integers, so clingo gives other results
    "#]],
    );
    check(
        "{ a }. #minimize { 2000000000,1 : a; 2000000000,2 : a }.",
        expect![[r#"
        { a }.
        #minimize { 2000000000@0,1 : a }.
        #minimize { 2000000000@0,2 : a }.
        large-integer at `#minimize { 2000000000,1 : a; 2000000000,2 : a }.`: a value here is past clingo's 32-bit integers, so clingo gives other results
    "#]],
    );
}

#[test]
fn a_difference_constraint_is_brought_into_one_form_or_refused() {
    check(
        r#"#const k = 2. { a }. t(1,3). &diff { s(T+1) - s(T) } >= 2*D - k :- t(T,D), a. &diff { x + 1 } != y - "2".
           b :- not &diff { 0 - (x,1) } < -1. #edge (1,2; 2,f(T)) : t(T,_), not a. #edge (u,v)."#,
        expect![[r#"
            t(1,3).
            { a }.
            &diff { s(2) - s(1) } >= 4 :- a.
            &diff { x - y } != -3.
            b :- not &diff { 0 - (x,1) } < -1.
            #edge (1,2) : not a.
            #edge (2,f(1)) : not a.
            #edge (u,v).
        "#]],
    );
    check(
        "d(1; n). &diff { x - y } <= D :- d(D).",
        expect![[r#"
        unsupported at `&diff { x - y } <= D :- d(D).`: with `D=n`, a `&diff` here is not of the form `&diff { u - v } <= k`, where `k` is an integer; a name without a `#const` counts as a variable
    "#]],
    );
    check(
        r#"d("1.5"). &diff { x } <= D :- d(D)."#,
        expect![[r#"
        unsupported at `&diff { x } <= D :- d(D).`: with `D="1.5"`, a `&diff` here has a number that is no integer, which needs clingo-dl's `--rdl`
    "#]],
    );
    check(
        "&diff { x - y : a } <= 1.",
        expect![[r#"
            unsupported at `&diff { x - y : a } <= 1`: theory atoms other than `&diff` over integers need an outside solver, so pstable does not ground this program itself
        "#]],
    );
    check(
        "&diff { x - y } <= 2000000000 * 2.",
        expect![[r#"
        limit at `&diff { x - y } <= 2000000000 * 2.`: a `&diff` here has a bound that does not fit in 32 bits
    "#]],
    );
}

#[test]
fn what_seems_to_bind_an_unsafe_variable_is_named() {
    check(
        ":- { e(A,B) } >= 1, n(A;B). p(X) :- n(X;1). p(X) :- q(X,A) : r(A). p(X) :- #count { 1 : q(X) } > 0.",
        expect![[r#"
            unsafe-variable at `A`: `A` is unsafe: a pool makes one rule for each alternative, and in one of them nothing gives it a value
            unsafe-variable at `B`: `B` is unsafe: a pool makes one rule for each alternative, and in one of them nothing gives it a value
            unsafe-variable at `X`: `X` is unsafe: a pool makes one rule for each alternative, and in one of them nothing gives it a value
            unsafe-variable at `X`: `X` is unsafe: a conditional literal gives no value to a variable that also occurs outside it; its condition runs on to the next `;`
            unsafe-variable at `X`: `X` is unsafe: an aggregate's elements give no value to a variable that also occurs outside them
        "#]],
    );
    check(
        "#const shade = @tint(green). #const dark = f(shade). paint(dark).",
        expect![[r#"
            unsupported at `@tint(green)`: an `@` call needs a script and an outside solver, so pstable does not ground this program itself
        "#]],
    );
}
