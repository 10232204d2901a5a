use expect_test::{Expect, expect};

use super::{edits, format};
use crate::diagnostic::apply_edits;
use crate::span::Span;
use crate::syntax::{TokenKind, statements, tokens};

/// Formats `input`, and checks what must hold of any input.
fn formatted(input: &str) -> String {
    let output = format(input).text;
    let words = |text: &str| -> Vec<String> {
        let kept = tokens(text).filter(|token| token.kind != TokenKind::Whitespace);
        kept.map(|token| text[token.span.range()].to_owned()).collect()
    };
    let meaning = |text| statements(text).map(|each| (each.fingerprint, each.has_errors())).collect::<Vec<_>>();
    assert_eq!(words(input), words(&output), "tokens or comments of {input:?}");
    assert_eq!(meaning(input), meaning(&output), "statements of {input:?}");
    assert_eq!(format(&output).text, output, "second run on {input:?}");
    assert_eq!(apply_edits(input, &edits(input, Span::new(0, input.len()))), output, "edits of {input:?}");
    output
}

fn check(input: &str, expected: Expect) {
    expected.assert_eq(&formatted(input));
}

const EVERY_CONSTRUCT: &str = r#"
a:-b , not  c( X , - 1 ),not not -d,X!=Y+1,#true.  :-a;b:c,d;e.
1{p(X):q(X),r;s}n-1:-t(1 .. 3;a , b).  {}. 2#sum+{W,X:p(X):q(W)}<=3.
a|b;c:-|X- |Y| |=1,N=#count{X,(Y,):p(X,Y)},not 1<{a}.
:~a,b.[1@2 , X] #minimize{W@1,X:p(X,W);1:q}.
:-1000*S+100*E-(N+1)!=f(2*X+1),X=1..n+1, #inf<@g(X).
#show. #show - p / 1. #show(X,Y):p(X),q(Y). #const n=-1.[override] #include<incmode>. #include"a.lp".
#program step( t ). #external e(X):p(X).[true] #defined q/1. #edge(a,b):c. #heuristic a:b.[1,sign]
&diff{ X - -Y }<= 3:-p(X,Y),not &a{ ;; b}. a:- . #false:-a:;b.
"#;

#[test]
fn spaces_every_construct() {
    check(
        EVERY_CONSTRUCT,
        expect![[r#"
        a :- b, not c(X,-1), not not -d, X != Y+1, #true.
        :- a; b : c, d; e.
        1 { p(X) : q(X), r; s } n-1 :- t(1..3;a,b).
        {}.
        2 #sum+ { W,X : p(X) : q(W) } <= 3.
        a | b; c :- |X-|Y|| = 1, N = #count { X,(Y,) : p(X,Y) }, not 1 < { a }.
        :~ a, b. [1@2,X]
        #minimize { W@1,X : p(X,W); 1 : q }.
        :- 1000*S + 100*E - (N+1) != f(2*X+1), X = 1..n+1, #inf < @g(X).
        #show.
        #show -p/1.
        #show (X,Y) : p(X), q(Y).
        #const n = -1. [override]
        #include <incmode>.
        #include "a.lp".
        #program step(t).
        #external e(X) : p(X). [true]
        #defined q/1.
        #edge (a,b) : c.
        #heuristic a : b. [1,sign]
        &diff{ X - -Y }<= 3 :- p(X,Y), not &a{ ;; b}.
        a :- .
        #false :- a : ; b.
    "#]],
    );
}

#[test]
fn facts_may_share_a_line_and_blank_lines_collapse() {
    check(
        "\n\n  p(1).p(2).   p(3).\n\n\n\n q. a:-q. r.\n\n",
        expect![[r#"
        p(1). p(2). p(3).

        q.
        a :- q.
        r.
    "#]],
    );
    assert!(formatted(&"p(1).".repeat(100)).lines().all(|line| (20..=100).contains(&line.len())));
    assert_eq!(formatted(" \n"), "");
}

#[test]
fn wraps_long_statements() {
    let body = "assigned(Task,Machine,Start), duration(Task,Duration), not blocked(Machine,Start..Start+Duration)";
    let numbers = (1..45).map(|number| number.to_string()).collect::<Vec<_>>().join(";");
    let input =
        format!("busy(Machine) :- {body}. :- {body}, late. 1 {{ a(Task) : {body}; b : c }} 1 :- d. p({numbers}).");
    check(
        &input,
        expect![[r#"
        busy(Machine) :-
            assigned(Task,Machine,Start),
            duration(Task,Duration),
            not blocked(Machine,Start..Start+Duration).
        :- assigned(Task,Machine,Start),
           duration(Task,Duration),
           not blocked(Machine,Start..Start+Duration),
           late.
        1 {
            a(Task) : assigned(Task,Machine,Start), duration(Task,Duration),
                not blocked(Machine,Start..Start+Duration);
            b : c
        } 1 :-
            d.
        p(1;2;3;4;5;6;7;8;9;10;11;12;13;14;15;16;17;18;19;20;21;22;23;24;25;26;27;28;29;30;31;32;33;34;35;
            36;37;38;39;40;41;42;43;44).
    "#]],
    );
}

#[test]
fn indents_the_lines_that_the_author_left_at_the_margin() {
    check(
        "a :- b, c,\nd(1\n).\ne\n:- f\n, g.\n:- #count { X : p(X);\nY : q(Y) } > 1.",
        expect![[r#"
        a :-
            b, c,
            d(1).
        e :-
            f,
            g.
        :- #count {
               X : p(X);
               Y : q(Y)
           } > 1.
    "#]],
    );
}

#[test]
fn follows_the_commas_of_the_file() {
    assert_eq!(formatted("p(a, b). q(a, (b,c)). r(a,b). t((a,))."), "p(a, b). q(a, (b,c)). r(a, b). t((a,)).\n");
    assert_eq!(formatted("p(a,b). q(a,b). r(a, b):-s,t."), "p(a,b). q(a,b).\nr(a,b) :- s, t.\n");
}

#[test]
fn keeps_nesting_and_aligned_columns() {
    let input = "window(w).\n    label(w,l):-shown.\n    % A button.\n    button(w,b).\n odd(1).\n\
        up(X)     :- p(X).\ndown(X,Y) :-  q(X,Y).\ncost(a,  1).\ncost(b,100).\n\n\
        far(X):-near(X),\n        not  blocked(X).\n\tdeep(X) :-\n\t\tp(X).\n";
    check(
        input,
        expect![[r#"
            window(w).
                label(w,l) :- shown.
                % A button.
                button(w,b).
            odd(1).
            up(X)     :- p(X).
            down(X,Y) :- q(X,Y).
            cost(a,  1).
            cost(b,100).

            far(X) :- near(X),
                      not blocked(X).
            	deep(X) :-
            		p(X).
        "#]],
    );
}

#[test]
fn a_file_of_long_lines_is_not_wrapped() {
    let long = format!("a :- {}b.\n", "c(1,2,3), ".repeat(12));
    assert_eq!(formatted(&long.repeat(3)), long.repeat(3));
    assert_eq!(formatted(&long).lines().count(), 14);
}

#[test]
fn keeps_comments_in_place() {
    let input = "  %@ expect a\na:-b.% one\np(1).      % aligned\n           % and continued\n\
        c:- % why\n d, % first\n% own line\n e %* inline *% ,f % last\n.\n%* two\n  lines *% g.  % end";
    check(
        input,
        expect![[r#"
        %@ expect a
        a :- b. % one
        p(1).      % aligned
                   % and continued
        c :- % why
            d, % first
            % own line
            e %* inline *%,
            f % last
                .
        %* two
          lines *% g.  % end
    "#]],
    );
}

#[test]
fn leaves_broken_statements_and_scripts_alone() {
    let input = "a:-b.\n  c :-  d( ,e.\nf:-g\n   h ,i.\nj:-k.\nl  <-  m.\n#script (python)\nx  =  1\n#end .\n";
    check(
        input,
        expect![[r#"
        a :- b.
          c :-  d( ,e.
        f:-g
           h ,i.
        j :- k.
        l  <-  m.
        #script (python)
        x  =  1
        #end .
    "#]],
    );
    assert_eq!(format(input).broken.len(), 2);
    let indented = "a ,, b.\n  c :- d,\n           e.\n";
    assert_eq!(formatted(indented), indented);
}

#[test]
fn keeps_the_kind_of_line_end() {
    assert_eq!(
        formatted("a:-b,\r\nc. % é\r\n\r\n\r\nd:-e. f."),
        "a :-\r\n    b,\r\n    c. % é\r\n\r\nd :- e.\r\nf.\r\n"
    );
}

#[test]
fn a_range_formats_the_statements_that_it_meets() {
    let input = "a:-b.\n\n\nc:-d.\n\n\ne:-f.\ng:-h.";
    let after = |start, end| apply_edits(input, &edits(input, Span::new(start, end)));
    assert_eq!(after(10, 22), "a:-b.\n\n\nc :- d.\n\ne :- f.\ng:-h.");
    assert_eq!(after(2, 2), "a :- b.\n\n\nc:-d.\n\n\ne:-f.\ng:-h.");
}

#[test]
fn any_layout_keeps_its_meaning_and_settles_in_one_run() {
    const FILLERS: &[&str] = &[" ", "\n", "\n\n\n", "\t", "  % é\n", "\n  % b\n", " %* c *% ", "%* d\n *%", "\r\n"];
    let source = EVERY_CONSTRUCT.replace("p(", "p_with_a_name_that_is_long_enough_to_wrap(");
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (rarity, breaks) = (random.usize(2..40), seed % 3 == 0);
        let mut input = String::new();
        for token in tokens(&source) {
            if !breaks || random.usize(..60) > 0 {
                input.push_str(&source[token.span.range()]);
            }
            if random.usize(..rarity) == 0 {
                input.push_str(FILLERS[random.usize(..FILLERS.len())]);
            }
        }
        formatted(&input);
    }
}
