use expect_test::expect;

use super::*;
use crate::cancel::Cancel;
use crate::query::{Grounding, Prepared};
use crate::semantics::Semantics;

/// The views of the best model, with those of the `%@ view` lines first, and why some of those cannot be drawn.
fn drawn(text: &str) -> (Vec<View>, Vec<String>) {
    let program = Program::parse(text);
    let cancel = Cancel::default();
    let ground = Grounding::new(&program, Semantics::Stable.into(), Default::default(), &cancel).unwrap();
    let model = Prepared::new(ground.shared(), Semantics::Stable, &cancel).search(&cancel).best().unwrap().unwrap();
    let specs: Vec<Spec> = view_lines(&program).into_iter().map(|(_, spec)| spec.unwrap()).collect();
    let subject = Subject::new(&program, &ground, &model);
    let gallery = Gallery::new(&subject, &specs);
    let (plans, problems) = gallery.plans();
    (plans.iter().map(Plan::view).collect(), problems)
}

fn best(text: &str) -> View {
    drawn(text).0.remove(0)
}

fn picture(text: &str) -> String {
    render::text(&best(text))
}

#[test]
fn the_first_view_follows_the_structure_and_not_the_names() {
    let cases = [
        (
            "grid b/2",
            "a(1..5). { b(A,B) : a(B) } = 1 :- a(A). :- b(A,B), b(E,F), A < E, |A-E| = |B-F|. :- b(A,B), b(E,B), A < E.",
        ),
        ("grid b/2", "a(1..3). { b((A,B),V) : a(V) } = 1 :- a(A), a(B). #show b/2."),
        ("graph c/2", "a(1..4). b(1,2;2,3;3,4;1,3). { c(A,1..3) } = 1 :- a(A). :- b(A,B), c(A,K), c(B,K)."),
        (
            "graph c/2",
            "a(1..4). { c(A,B) : a(B), A != B } = 1 :- a(A). r(B) :- c(1,B). r(B) :- r(A), c(A,B). :- a(A), not r(A).",
        ),
        ("graph c/1", "b(x,y;y,z). c(A) :- a(A), not d(A). d(A) :- b(B,A), c(B). a(x;y;z). #show c/1."),
        (
            "timeline a/2",
            "k(1..3). { a(up,K); a(down,K) } = 1 :- k(K). f(x,0). f(F,K) :- f(F,K-1), k(K), a(_,K). #show a/2.",
        ),
        (
            "timeline b/2",
            "a(p,2;q,3). { b(J,0..5) } = 1 :- a(J,_). :- b(J,S), a(J,L), b(K,U), J != K, S <= U, U < S+L.",
        ),
        ("table x/2", "i(1..5). { x(I,Value) : i(Value) } = 1 :- i(I). :- x(I,Value), x(J,Value), I < J. #show x/2."),
        ("timeline o/2", "o(go(a),0; take(b),1; go(c),2)."),
        (
            "timeline b/2",
            "#include <incmode>. #program step(k). { b((x;y),k) } = 1. #program check(k). :- query(k), k < 2.",
        ),
        ("timeline m/3", "d(0,1;1,0;0,-1;-1,0). { m(X,Y,Time) : d(X,Y) } = 1 :- Time = 1..3. #show m/3."),
        (
            "graph m/4",
            "c(1..2,1..2). { m(X,Y,U,V) : c(U,V), |X-U| + |Y-V| = 1 } = 1 :- c(X,Y).
             r(U,V) :- m(1,1,U,V). r(U,V) :- r(X,Y), m(X,Y,U,V). :- c(X,Y), not r(X,Y). #show m/4.",
        ),
        ("table likes/2", "likes(ann,tea;bob,milk)."),
        ("table", "{ a; b } = 1."),
    ];
    for (id, text) in cases {
        assert_eq!(best(text).heading.id, id, "{text}");
    }
}

#[test]
fn a_grid_tells_givens_from_derived_cells() {
    expect![[r#"
        grid x(R,C,V)
           1  2   3  4
        1 [1][2]│ 3 [4]
        2 [3] 4 │ 1  2
          ──────┼──────
        3 [2] 1 │[4] 3
        4  4  3 │ 2 [1]
        [ ] given
    "#]]
    .assert_eq(&picture(
        "n(1..4). hint(1,1,1; 1,2,2; 2,1,3; 3,3,4; 4,4,1; 1,4,4; 3,1,2).
         { x(R,C,V) : n(V) } = 1 :- n(R), n(C). :- hint(R,C,V), not x(R,C,V).
         :- x(R,C,V), x(R,D,V), C < D. :- x(R,C,V), x(S,C,V), R < S.
         :- x(R,C,V), x(S,D,V), (R,C) < (S,D), (R-1)/2 = (S-1)/2, (C-1)/2 = (D-1)/2.",
    ));
}

#[test]
fn a_maze_has_walls_and_a_frame_for_each_step() {
    expect![[r#"
        grid at(X,Y,T)

        step 0
           1  2  3
        1 [●] ·  ·
        2 █████████

        step 1
           1  2  3
        1  ·  ●  ·
        2 █████████

        step 2
           1  2  3
        1  ·  ·  ●
        2 █████████
        ● at   █ wall   [ ] given
    "#]]
    .assert_eq(&picture(
        "cell(1..3,1..2). wall(1,2; 2,2; 3,2). at(1,1,0).
         { at(X+1,Y,T+1) } = 1 :- at(X,Y,T), cell(X+1,Y), not wall(X+1,Y). #show at/3.",
    ));
}

#[test]
fn a_graph_has_its_input_behind_the_chosen_edges() {
    expect![[r#"
        graph go(A,B)
        a  ═> b (1)  ┄> c (9)
        b  ═> c (2)
        c
        ══ go   ┄┄ road
    "#]]
    .assert_eq(&picture(
        "road(a,b,1; b,c,2; a,c,9). { go(A,B) } :- road(A,B,_). at(a). at(B) :- at(A), go(A,B). :- not at(c).
         #minimize { K,A,B : go(A,B), road(A,B,K) }. #show go/2.",
    ));
}

#[test]
fn a_plan_has_its_actions_and_hidden_fluents() {
    expect![[r#"
        timeline move(Disk,Peg,T)
        step  move  on(1,_)  on(2,_)  on(3,_)
        ────  ────  ───────  ───────  ───────
        0           a        a        a
        1     1,c   c        │        │
        2     2,b   │        b        │
        3     1,b   b        │        │
        4     3,c   │        │        c
        5     1,a   a        │        │
        6     2,c   │        c        │
        7     1,c   c        │        │
    "#]]
    .assert_eq(&picture(include_str!("../../docs/images/plan.lp")));
}

#[test]
fn start_times_get_durations_and_machines_from_the_input() {
    expect![[r#"
        timeline dl/2
            0     1     2     3     4     5     6     7
        M 1 [b,1═══════]      [a,2═══════]
        M 2 [a,1═════════════][b,2═══════════════════]
    "#]]
    .assert_eq(&picture(
        "op(a,1,2,3; a,2,1,2; b,1,1,2; b,2,2,4). dl((a,1),0; (a,2),3; (b,1),0; (b,2),3). #show dl/2.
         last(J,E) :- dl((J,2),S), op(J,2,M,D), E = S+D.",
    ));
}

#[test]
fn difference_constraints_make_a_gantt_chart() {
    expect![[r#"
        timeline dl/2
              0     1     2     3     4     5
        order [════]
        dig   [════════════════]
        pour                    [══════════]
    "#]]
    .assert_eq(&picture(
        "task(dig,3; pour,2; order,1). before(dig,pour; order,pour).
         &diff { 0 - T } <= 0 :- task(T,_). &diff { A - B } <= -L :- before(A,B), task(A,L).",
    ));
}

#[test]
fn a_view_line_gives_the_roles() {
    let slots = "at(ann,mon,9; bob,tue,10; cy,mon,10).";
    expect![[r#"
        grid at(Who,Col,Row)
            mon  tue
         9  ann    ·
        10   cy  bob
    "#]]
    .assert_eq(&picture(&format!("%@ view grid at(Who,Col,Row)\n{slots}")));
    expect![[r#"
        table at/3
        Who  Hour
        ───  ────
        ann  9
        cy   10
    "#]]
    .assert_eq(&picture(&format!("%@ view table at(Who,mon,Hour) % a remark\n{slots}")));
    expect![[r#"
        graph e/3
        1
        2  ─> 1
    "#]]
    .assert_eq(&picture("%@ view graph e(To,_,From)\ne(1,x,2)."));
    expect![[r#"
        grid p/2
           1  2
        1  a  ·
        2  ·  b
    "#]]
    .assert_eq(&picture("%@ view grid p(Value,Place)\np(a,(1,1); b,(2,2))."));
    expect![[r#"
        timeline job(Name,Start,Duration,Machine)
          0     1     2     3     4     5     6
        m [a═════════════════════]
        m             [b═════════════════════]
    "#]]
    .assert_eq(&picture("%@ view timeline job(Name,Start,Duration,Machine)\njob(a,0,4,m; b,2,4,m)."));
    expect![[r#"
        grid p/2
        No atom of p/2 in this model matches the view.
    "#]]
    .assert_eq(&picture("%@ view grid p(X,Y)\n#defined p/2. a."));
    assert_eq!(
        drawn("%@ view timeline p(X)\np(a).").1,
        ["a timeline of `p/1` needs an argument that is always a number"]
    );
}

#[test]
fn a_faulty_view_says_what_is_wrong() {
    let texts = ["", "pie p/1", "grid p(", "graph e(X)", "table p(X+1)", "grid 3", "clingraph round"];
    let problems: String = texts.iter().map(|text| Spec::parse(text).unwrap_err() + "\n").collect();
    expect![[r#"
        a view is one of `grid cell(Row,Col,Value)`, `graph edge(From,To)`, `timeline holds(What,Time)`, `table p/3` or `clingraph`
        `pie` is no kind of view; write `grid cell(Row,Col,Value)`, `graph edge(From,To)`, `timeline holds(What,Time)`, `table p/3` or `clingraph`
        `p(` is neither an atom such as `p(X,Y)` nor a predicate such as `p/2`
        a graph needs variables for both ends, as in `graph edge(From,To)`
        the arguments in `p(X+1)` must be variables, `_` or plain terms
        `3` is neither an atom such as `p(X,Y)` nor a predicate such as `p/2`
        `round` is neither `graph`, `digraph` nor one of the engines dot, neato, fdp, sfdp, circo, twopi, osage, patchwork
    "#]].assert_eq(&problems);
}

#[test]
fn clingraph_atoms_become_dot() {
    let view = best(
        r#"graph(g). graph(inner,g). node(a,g). node("b c",inner). edge((a,"b c"),g).
           attr(graph_nodes,g,shape,box). attr(node,a,label,"<<b>{{x}}</b>>"). attr(node,a,(label,x),7).
           attr(node,a,image,"/etc/a.png"). attr(node,a,href,"a.html"). attr(node,"b c",label,"<<img src='a.png'/>>").
           attr(edge,(a,"b c"),label,"<a> x=<b>"). attr(edge,(a,"b c"),tooltip,"\\\" y=\\")."#,
    );
    expect![[r#"
        graph "g" {
          layout=dot
          node [shape="box"]
          "a" [id="a" label=<<b>7</b>>]
          "a" -- "b c" [id="(a,\"b c\")" label="<a> x=<b>" tooltip="\\\" y=\\"]
          subgraph "cluster_inner" {
            "b c" [id="b c" label="<<img src='a.png'/>>"]
          }
        }
    "#]]
    .assert_eq(&render::dot(&view));
    let film = best("graph(1..3). node((n,T),T) :- graph(T). attr(node,(n,T),label,T) :- graph(T).");
    assert_eq!(film.drawing.frames.iter().map(|frame| frame.step.unwrap()).collect::<Vec<_>>(), [1, 2, 3]);
}

#[test]
fn strings_stay_text() {
    let string = "\"</text><script>&\\\"\\n\u{1b}[2J\"";
    for kind in ["grid p(X,Y,V)", "graph p(From,_,To)", "timeline p(Time,Y,V)", "timeline p(Start,End,V)", "table p/3"]
    {
        let view = best(&format!("%@ view {kind}\np(1,2,{string})."));
        let svg = render::svg(&view);
        assert!(svg.contains("&lt;script&gt;") && !svg.contains("<script"), "{svg}");
        for output in [svg, render::text(&view), render::dot(&view)] {
            assert!(!output.contains('\u{1b}'), "{output}");
        }
    }
}

#[test]
fn a_large_model_says_what_is_left_out() {
    let notes = |text: &str| best(text).drawing.notes.join(" ");
    assert_eq!(notes("p(1..600)."), "Only the first 500 of 600 rows are drawn.");
    assert_eq!(notes("%@ view grid p(Row,Col)\np(1..70,1..2)."), "Only the first 64 of 70 rows are drawn.");
    assert_eq!(notes("%@ view grid p(Row,Col)\np(1,1; 900,2)."), "Empty rows are left out.");
    assert_eq!(notes("edge(N,N+1) :- N = 1..250."), "Only the first 200 of 251 nodes are drawn.");
    assert_eq!(notes("%@ view timeline p(X,Time)\np(a,1..300)."), "Only the first 200 of 300 steps are drawn.");
}

#[test]
fn every_view_of_any_atoms_can_be_rendered() {
    let terms = [
        "0",
        "1",
        "2",
        "-3",
        "9223372036854775807",
        "-9223372036854775807",
        "a",
        "\"\"",
        "(1,2)",
        "(2,1)",
        "f(a,(1,1))",
        "()",
        "#sup",
    ];
    let kinds = [
        "grid p(X,Y,Time)",
        "grid p(A,_,_)",
        "graph p(A,B,T)",
        "timeline p(A,B,Time)",
        "timeline p(Start,End,A)",
        "timeline p(A,Start,D)",
    ];
    for seed in 0..400 {
        let mut random = fastrand::Rng::with_seed(seed);
        let kind = kinds[random.usize(..kinds.len())];
        let pool = &terms[..random.usize(3..=terms.len())];
        let mut text = format!("%@ view {kind}\n#defined p/3.\n");
        for _ in 0..random.usize(1..12) {
            let (name, arity) =
                [("p", 3), ("p", 3), ("edge", 2), ("dl", 2), ("edge", 1), ("graph", 2)][random.usize(..6)];
            let arguments: Vec<_> = (0..arity).map(|_| pool[random.usize(..pool.len())]).collect();
            text += &format!("{name}({}).\n", arguments.join(","));
        }
        for view in drawn(&text).0 {
            let svg = render::svg(&view);
            assert!(!svg.contains("NaN") && !svg.contains("inf\""), "{text}\n{svg}");
            assert!(
                render::text(&view).starts_with(view.heading.kind.name()) && render::dot(&view).ends_with("}\n"),
                "{text}"
            );
        }
    }
}
