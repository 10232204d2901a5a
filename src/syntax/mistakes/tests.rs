use expect_test::expect;
use fastrand::Rng;

use crate::diagnostic::{Diagnostic, Severity, apply_edits};
use crate::lint::testing::models;
use crate::semantics::Semantics;
use crate::span::FileId;
use crate::syntax::Tree;
use crate::syntax::tests::check;

fn diagnostics(text: &str) -> Vec<Diagnostic> {
    let tree = Tree::parse(text);
    let each = tree.iter().flat_map(|(offset, statement)| {
        statement.diagnostics.iter().map(move |found| found.clone().placed(FileId(0), offset))
    });
    each.collect()
}

/// The text after the preferred fix of its first diagnostic.
fn preferred(text: &str) -> Option<String> {
    let first = diagnostics(text).into_iter().next().filter(|first| !first.is_guess)?;
    Some(apply_edits(text, &first.fixes.first()?.edits))
}

#[test]
fn a_habit_with_one_reading_gets_the_preferred_fix() {
    let cases = [
        ("r(M) :- n(N), M = N % 2.\n#show r/1.", "r(M) :- n(N), M = N \\ 2.\n#show r/1."),
        ("e(N) :- n(N), N % 2 == 0.", "e(N) :- n(N), N \\ 2 == 0."),
        ("e(N) :- n(N), N % 2 == 0.\n{ a }.", "e(N) :- n(N), N \\ 2 == 0.\n{ a }."),
        ("e(N) :- (N+1) % K = 0,\nn(N), k(K).", "e(N) :- (N+1) \\ K = 0,\nn(N), k(K)."),
        ("p(N % k) :- n(N).\nq.", "p(N \\ k) :- n(N).\nq."),
        ("p(N) :- n(N), N < 3 % 3 is the limit\nq.", "p(N) :- n(N), N < 3. % 3 is the limit\nq."),
        ("p(N) :- n(N) % N > 0\nq.", "p(N) :- n(N). % N > 0\nq."),
        ("p(Y) :- q(X), Y = (X+1) % 3.\n-r.", "p(Y) :- q(X), Y = (X+1) \\ 3.\n-r."),
        ("p(Y) :- q(X), Y = X % n.", "p(Y) :- q(X), Y = X \\ n."),
        ("#show p/1, q/2, r/0.", "#show p/1. #show q/2. #show r/0."),
        ("w :- u,\nz :- u.", "w :- u.\nz :- u."),
        ("w :- u,\n     v;\n#show w/0.", "w :- u,\n     v.\n#show w/0."),
        ("m(N) :- N = #min { X : p(X) }\nq(N) :- m(N).", "m(N) :- N = #min { X : p(X) }.\nq(N) :- m(N)."),
        ("#external e : p(1)\n{ a } :- e.", "#external e : p(1).\n{ a } :- e."),
        ("p :- q :- r.", "p :- q, r."),
        ("p(X) :- q(X)\n    r(X).", "p(X) :- q(X),\n    r(X)."),
        ("p :- q\n    r.", "p :- q,\n    r."),
        ("p(X) :- q(X) not r(X).", "p(X) :- q(X), not r(X)."),
        ("p(X) q(X).", "p(X) :- q(X)."),
        (":~ a [1@2]", ":~ a. [1@2]"),
        ("q(Y) :- p(X), Y is X mod 2, \\+(r(Y)), Y =\\= 3.", "q(Y) :- p(X), Y = X \\ 2, not r(Y), Y != 3."),
        ("q(X) :- p(X), X =:= 1, X =< 2, X \\== 3.", "q(X) :- p(X), X = 1, X <= 2, X != 3."),
        ("q(X) :- p(X) && (X > 1) && !r(X).", "q(X) :- p(X), X > 1, not r(X)."),
        ("q(X) if X in 1..3 and X is not 2.", "q(X) :- X = 1..3, X != 2."),
        ("a :- b & c.", "a :- b, c."),
        ("a :- b || c or d.", "a :- b.\na :- c.\na :- d."),
        ("a or b :- c.", "a ; b :- c."),
        ("p(X), q(X) -> r(X).", "r(X) :- p(X), q(X)."),
        ("h(X//2) :- p(X). // half. Or so", "h(X/2) :- p(X). // half. Or so"),
        ("// One. Two.\na.", "% One. Two.\na."),
        ("a :- b, // why. Because\n  c.", "a :- b, % why. Because\n  c."),
        ("/* One.\n * Two. */\na.", "%* One.\n * Two. *%\na."),
        ("/* 5% off */ a.", "% 5% off \n a."),
        ("# show the result. Then stop\na.", "% show the result. Then stop\na."),
        ("p('New York', 'a.b').", "p(\"New York\", \"a.b\")."),
        ("p(2.0).", "p(2)."),
        ("n(N) :- N = count { X : p(X) }.", "n(N) :- N = #count { X : p(X) }."),
        ("s :- #sum{N : a(N)} < #count{X : b(X)}.", "s :- #sum{N : a(N)} = N2, N2 < #count{X : b(X)}."),
        ("a :- Not b, True.", "a :- not b, #true."),
        ("&sum { X } =< 3 :- p(X), X =< 2.", "&sum { X } =< 3 :- p(X), X <= 2."),
    ];
    let wrong = Vec::from_iter(cases.iter().filter(|(text, meant)| preferred(text).as_deref() != Some(meant)));
    assert!(wrong.is_empty(), "{:#?}", Vec::from_iter(wrong.iter().map(|(text, _)| (text, diagnostics(text)))));
}

#[test]
fn no_fix_is_preferred_where_two_readings_are_plausible() {
    let cases = [
        ("a :- b c.", "missing `,` or `.`"),
        ("a :- b,\nc\nd.", "missing `,` or `.`"),
        ("w :- u, z :- u.", "only one `:-`"),
        ("a(1);\na(2);", "ends with `.`"),
        ("a :- b,.", "nothing follows"),
        ("p(M) :- n(N), M = N % size.\nq.", "remainder"),
        ("a :- b, c || d.", "one rule for each"),
        ("a :- (b ; c), d.", "one rule for each"),
        ("a :- not (b, c).", "new atom"),
        ("a && b :- c.", "one rule for each"),
        ("a ; b -> c.", "head :- body"),
        ("a :- b -> c ; d.", "each case"),
        ("#remark on a\na.", "a comment starts with"),
        ("!a :- b.", "negation"),
        ("a :- ¬b.", "classical negation"),
        ("a :- b, !.", "cut"),
        ("?- p(X).", "no queries"),
        ("price(tea,1.5).", "only integers"),
        ("a(X) :- p(X), X < 0.5, q(X).", "only integers"),
        ("a(Y) :- p(X), Y = X / 2.0.", "only integers"),
        ("p([a,b]).", "no lists"),
        ("p([H|T]) :- q(H,T).", "no lists"),
        ("p(010).", "start with `0`"),
        ("p(X) :- q(X), X.", "is a variable"),
        ("a :- #mix { 1 : b } > 0.", "`#min` or `#max`"),
        ("a(N) :- N = 1 + #count { X : p(X) }.", "variable"),
        ("a :- not #count { 1 : b } = #count { 1 : c }.", "variable"),
        ("a :- \\+ b, p(.", "Prolog's negation"),
    ];
    for (text, says) in cases {
        let found = diagnostics(text);
        assert!(found.len() == 1 && found[0].message.contains(says), "{text}: {found:#?}");
        assert_eq!(preferred(text), None, "{text}");
    }
    assert_eq!(preferred("#const n = 5 % 10\na."), None);
}

#[test]
fn what_only_looks_like_a_habit_is_left_alone() {
    for text in
        ["a:-X=1.1{b}2.", "p('a', b').", "p(||X||) :- q(X), X <-1.", "a :- X = Y % 2 ways.\n, p(Y).", "p(0o17)."]
    {
        assert_eq!(diagnostics(text), [], "{text}");
    }
}

#[test]
fn what_clingo_rejects_gets_a_note() {
    for text in ["a. . b.", "p(0o10).", "#include <foo>.", "#show a : .", "#script x #end."] {
        let found = diagnostics(text);
        assert!(matches!(&found[..], [note] if note.severity == Severity::Info && note.message.contains("reject")));
    }
    assert_eq!(preferred("p(0o10).").unwrap(), "p(8).");
}

/// Rules over `n/1` with arithmetic, negation and comments, one on each line or with indented bodies.
fn random_program(random: &mut Rng) -> String {
    let mut text = String::from("n(1..4).\n{ q(X) } :- n(X), X < 3.\n");
    for index in 0..random.usize(1..4) {
        let (a, b) = (random.u8(2..4), random.u8(0..3));
        let tests = [
            format!("X \\ {a} = {b}"),
            format!("Y = X \\ {a}"),
            format!("Y = (X + {b}) / {a}"),
            format!("X <= {a}"),
            format!("X != {a}"),
            format!("X >= {b}"),
            "not q(X)".into(),
            "q(X)".into(),
            format!("not q({a})"),
            "#count { Z : q(Z) } < X".into(),
            "X != \"a b\"".into(),
            "X > #sum { Z : q(Z) }".into(),
        ];
        let mut body = vec!["n(X)"];
        body.extend((0..random.usize(1..4)).map(|_| tests[random.usize(..tests.len())].as_str()));
        random.shuffle(&mut body);
        text += ["", "", "% A remark. And more\n", "%* A remark. *%\n"][random.usize(..4)];
        text += &format!("p{index}(X) :- {}.\n", body.join([", ", ",\n    "][random.usize(..2)]));
        text += ["", "", "{ z }.\n", "y.\n", "#show q/1.\n", "{ w } :- n(1).\n"][random.usize(..6)];
    }
    text
}

/// What is right, and how people get it wrong.
const SLIPS: &[(&str, &[&str])] = &[
    (" \\ ", &[" % ", " %", " mod ", " rem "]),
    (" / ", &[" // ", "//", " div "]),
    (" = ", &[" is ", " =:= ", " === ", " #= "]),
    (" <= ", &[" =< ", " @=< ", " ≤ "]),
    (" >= ", &[" => ", " ≥ "]),
    (" != ", &[" \\= ", " =\\= ", " \\== ", " /= ", " !== ", " is not "]),
    ("not ", &["\\+ ", "\\+", "!", "NOT ", "¬"]),
    (", ", &[" && ", " and ", " ∧ ", " ", " :- "]),
    (",\n", &["\n", " &&\n", " and\n"]),
    (" :- ", &[" ← ", " if ", " := ", " "]),
    (".\n", &["\n", ",\n", ";\n"]),
    ("% A", &["// A", "# A"]),
    ("%* A remark. *%", &["/* A remark. */"]),
    ("\"a b\"", &["'a b'", "“a b”"]),
    ("#count", &["count", "#cuont"]),
    ("q(X)", &["Q(X)", "(q(X))"]),
];

fn with_slip(text: &str, random: &mut Rng) -> String {
    loop {
        let (right, slips) = SLIPS[random.usize(..SLIPS.len())];
        if let Some((at, _)) = random.choice(Vec::from_iter(text.match_indices(right))) {
            return [&text[..at], slips[random.usize(..slips.len())], &text[at + right.len()..]].concat();
        }
    }
}

#[test]
fn the_preferred_fix_gives_the_models_back() {
    let (mut broken, mut mended) = (0, 0);
    for seed in 0..1500 {
        let mut random = Rng::with_seed(seed);
        let original = random_program(&mut random);
        let text = with_slip(&original, &mut random);
        let found = diagnostics(&text);
        // Some slips leave a valid program, which nothing can tell from the one that was meant.
        broken += usize::from(!found.is_empty());
        for fix in found.iter().take(1).flat_map(|first| &first.fixes) {
            assert_eq!(diagnostics(&apply_edits(&text, &fix.edits)), [], "seed {seed}: {}\n{text}", fix.title);
        }
        if let Some(fixed) = preferred(&text) {
            mended += 1;
            if fixed != original {
                let [fixed_models, meant] = [&fixed, &original].map(|text| models(text, Semantics::Stable));
                assert_eq!(fixed_models, meant, "seed {seed}:\n{text}--\n{fixed}");
            }
        }
    }
    assert!(mended * 10 > broken * 8 && broken > 1300, "{mended} of {broken}");
}

#[test]
fn a_statement_parses_after_any_fix_for_several_slips() {
    for seed in 0..1000 {
        let mut random = Rng::with_seed(seed);
        let text = (0..4).fold(random_program(&mut random), |text, _| with_slip(&text, &mut random));
        for found in diagnostics(&text) {
            for fix in &found.fixes {
                let tree = Tree::parse(&apply_edits(&text, &fix.edits));
                let at = fix.edits[0].span.start;
                let is_comment = fix.title.contains('%');
                let statement = &tree.statements()[tree.index_at(at)];
                assert!(is_comment || !statement.has_errors(), "seed {seed}: {}\n{text}", fix.title);
            }
        }
    }
}

#[test]
fn text_from_papers_and_prolog_is_explained() {
    check(
        "a ← ¬b.",
        expect![[r#"
            2..5 "←": `←` is a typeset symbol; write `:-`
              Write `:-`, and mend the rest of the statement (not preferred): "a :- not b."
            6..8 "¬": `¬` is a typeset symbol; write `not` for default negation, or `-` for classical negation
              Write `not`, and mend the rest of the statement (not preferred): "a :- not b."
              Write `-`, and mend the rest of the statement (not preferred): "a :- -b."
        "#]],
    );
    check(
        "a <- b. c <- not d.",
        expect![[r#"
        2..4 "<-": `<-` is read as `<` and a minus sign, not as a rule; write `:-`
          Write `:-`: "a :- b. c <- not d."
        10..12 "<-": `<-` is how papers write a rule; write `:-`
          Write `:-`: "a <- b. c :- not d."
    "#]],
    );
    check(
        "a :- \\+ b.",
        expect![[r#"
        5..7 "\\+": `\+` is Prolog's negation; write `not`
          Write `not`: "a :- not b."
    "#]],
    );
    check(
        "p(“x y”). q\u{a0}:- r.",
        expect![[r#"
        2..11 "“x y”": these are curly quotes; a string needs straight ones, `"`
          Use straight quotes: "p(\"x y\"). q\u{a0}:- r."
        15..17 "\u{a0}": this is a no-break space (U+00A0), which clingo does not accept
          Use a plain space: "p(“x y”). q :- r."
    "#]],
    );
    check(
        "stadt(münchen). größe(1).",
        expect![[r#"
            6..14 "münchen": a name holds only ASCII letters, so `ü` can stand only in a string
              Write `"münchen"` (not preferred): "stadt(\"münchen\"). größe(1)."
              Write `muenchen` (not preferred): "stadt(muenchen). größe(1)."
            17..24 "größe": a name holds only ASCII letters, so `ö` can stand only in a string
              Write `groesse`: "stadt(münchen). groesse(1)."
        "#]],
    );
    check(
        "#include dir/a.lp.\n#shwo a/0.",
        expect![[r##"
        9..17 "dir/a.lp": the path after `#include` needs double quotes
          Write `"dir/a.lp"`: "#include \"dir/a.lp\".\n#shwo a/0."
        19..24 "#shwo": clingo 5 has no `#shwo`; did you mean `#show`?
          Write `#show`: "#include dir/a.lp.\n#show a/0."
    "##]],
    );
    check(
        "City(paris). Rain.",
        expect![[r#"
        0..4 "City": `City` is a variable, because it starts with a capital; a predicate starts in lower case
          Write `city`: "city(paris). Rain."
        13..17 "Rain": `Rain` is a variable, because it starts with a capital; a predicate starts in lower case
          Write `rain`: "City(paris). rain."
    "#]],
    );
    check(
        "p(007). q(\"c:\\dir\"). r(\"open).",
        expect![[r#"
        2..5 "007": a number cannot start with `0`
          Write `7`: "p(7). q(\"c:\\dir\"). r(\"open)."
        13..14 "\\": in a string, a backslash starts `\\`, `\"` or `\n`
          Double the backslash: "p(007). q(\"c:\\\\dir\"). r(\"open)."
        23..30 "\"open).": this string has no closing `"` on its line
    "#]],
    );
    check(
        "a. %* 5 % off *%",
        expect![[r#"
        3..5 "%*": this comment is never closed: block comments nest, and a `%` inside one hides the rest of its line
    "#]],
    );
}
