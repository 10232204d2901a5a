//! Which files a guess joins, on small projects written in one string as for [`Fixture`].

use crate::ide::fixture::Fixture;

const COLOUR: &str =
    "1 { paint(N,C) : colour(C) } 1 :- node(N).\ncolour(red;green).\n:- edge(A,B), paint(A,C), paint(B,C).\n";
const PATH: &str = "node(1..2). edge(1,2).\n";

/// The names of the candidates for the file with the cursor, best first.
fn candidates(files: &[(&str, &str)]) -> Vec<String> {
    let text: String = files.iter().map(|(name, text)| format!("%- {name}\n{text}\n")).collect();
    let fixture = Fixture::solved(&text);
    let found = fixture.context.programs.as_ref().unwrap();
    found.candidates.iter().map(|candidate| candidate.selection.name(&found.setting.document)).collect()
}

#[test]
fn an_encoding_gets_the_nearest_and_then_the_smallest_instance() {
    let large = "node(1..3). edge(1,2). edge(2,3).";
    let files = [("a/enc.lp", COLOUR), ("b/tiny.lp", PATH), ("a/in/large.lp", large), ("a/in/small.lp", PATH)];
    assert_eq!(candidates(&files), ["in/small.lp", "in/large.lp", "../b/tiny.lp"]);
}

#[test]
fn what_a_supplier_needs_is_supplied_in_turn() {
    let files = [
        ("enc.lp", COLOUR),
        ("graph.lp", "node(1..n). edge(A,B) :- road(A,B)."),
        ("roads.lp", "road(1,2)."),
        ("size.lp", "#const n = 2."),
    ];
    assert_eq!(candidates(&files)[0], "graph.lp roads.lp size.lp");
}

#[test]
fn one_file_that_supplies_everything_beats_smaller_ones_that_supply_a_part() {
    let files = [("enc.lp", COLOUR), ("nodes.lp", "node(1)."), ("whole.lp", PATH)];
    assert_eq!(candidates(&files), ["whole.lp", "nodes.lp"]);
}

#[test]
fn an_instance_may_define_the_first_state_of_a_temporal_encoding() {
    let encoding = "#program dynamic. { on(X) } :- 'on(X), _block(X). #show on/1.";
    assert_eq!(candidates(&[("enc.lp", encoding), ("start.lp", "block(1). on(X) :- block(X).")]), ["start.lp"]);
}

#[test]
fn a_constant_comes_from_the_command_that_names_the_most_files() {
    let commands = "% clingo old/other.lp big.lp -c n=5\n% clingo old/plan.lp big.lp -c n=7\nitem(1). item(2).";
    let files =
        [("plan.lp", "#include \"rules.lp\"."), ("rules.lp", "{ a(X,1..n) } :- item(X)."), ("big.lp", commands)];
    let from_rules = [files[1], files[0], files[2], ("tiny.lp", "item(1).")];
    assert_eq!(candidates(&from_rules)[0], "plan.lp big.lp -c n=7");
}

#[test]
fn an_instance_stays_alone_where_its_encoding_cannot_be_solved() {
    let script = format!("{COLOUR}#script (python)\n#end.");
    assert_eq!(candidates(&[("path.lp", PATH), ("enc.lp", &script)]), ["this file alone", "enc.lp"]);
    let files = [("one/data.lp", "a(1). b(1)."), ("enc.lp", "{ p } :- a(X), b(X), c(X)."), ("two/data.lp", "c(1).")];
    assert_eq!(candidates(&files), ["this file alone", "../enc.lp"]);
}

#[test]
fn a_supplier_that_shuts_out_a_needed_one_is_given_up() {
    let files = [
        ("cost.lp", "#minimize { 1,X : bad(X) }."),
        ("bad.lp", "bad(X) :- pick(X), route(X)."),
        ("sketch.lp", "{ pick(1) }."),
        ("real.lp", "{ pick(X); route(X) } :- item(X), size(X)."),
        ("items.lp", "item(1). size(1)."),
    ];
    assert_eq!(candidates(&files)[0], "bad.lp real.lp items.lp");
}

#[test]
fn a_choice_counts_though_another_file_starts_the_predicate_that_follows_from_it() {
    let files = [
        ("goal.lp", ":- time(T), at(3,T), T < 2."),
        ("moves.lp", "#include \"start.lp\". time(1..3). { go(T) } :- time(T). at(X+1,T) :- at(X,T-1), go(T)."),
        ("start.lp", "at(1,0)."),
    ];
    assert_eq!(candidates(&files)[0], "moves.lp");
}

#[test]
fn a_file_of_steps_gets_the_encoding_that_takes_them() {
    let files = [
        ("cost.lp", "#program step(t). #minimize { 1,t : go(t) }."),
        ("fixed.lp", "{ go(1..3) }."),
        ("never.lp", "#program step(t). { go(t) }."),
        ("theory.lp", "#include <incmode>. #program step(t). { go(t) }. &sum { x } = 1."),
        ("moves.lp", "#include <incmode>. #program step(t). { go(t) }. :- go(t), go(t-1), t > 1000."),
    ];
    assert_eq!(candidates(&files)[0], "moves.lp");
    let goal = ("goal.lp", "#include \"moves.lp\". #program check(t). :- query(t), not go(t), end(t).");
    assert_eq!(candidates(&[files[4], goal, ("end.lp", "end(1)."), ("q.lp", "query(1).")])[0], "goal.lp end.lp");
}

#[test]
fn files_that_agree_on_a_constant_are_joined_by_setting_it() {
    let files =
        [("viz.lp", "#const n = 1 + 1. node(X) :- queen(X), X <= n."), ("enc.lp", "#const n=1+1. { queen(1..n) }.")];
    assert_eq!(candidates(&files), ["enc.lp -c n=1+1"]);
    let fixture = Fixture::solved(&format!("%- viz.lp\n{}\n%- enc.lp\n{}\n", files[0].1, files[1].1));
    assert_eq!(fixture.context.analysis.unwrap().listed().unwrap().models.len(), 4);
}

#[test]
fn a_call_gets_the_script_that_defines_its_function() {
    let files = [
        ("enc.lp", "p(@half(4))."),
        ("other.lp", "#script (python)\ndef f(half): pass\n#end."),
        ("whole.lp", "#script (python)\ndef half(n): pass\n#end. q(1)."),
        ("lib/half.lp", "#script (lua)\nfunction half(n) end\n#end."),
    ];
    assert_eq!(candidates(&files), ["lib/half.lp"]);
}

#[test]
fn a_fragment_gets_what_its_constraints_ask_for_and_a_whole_program_does_not() {
    let allowed = ("allowed.lp", "{ allowed(N) } :- node(N).");
    let files = [("rule.lp", ":- paint(N,red), not allowed(N)."), ("enc.lp", COLOUR), ("i.lp", PATH), allowed];
    assert_eq!(candidates(&files)[0], "enc.lp i.lp allowed.lp");
    assert_eq!(candidates(&[("whole.lp", "node(1). { on(1) }. :- on(N), not allowed(N)."), allowed]), [""; 0]);
}

#[test]
fn a_program_need_not_define_all_that_its_file_of_output_shows() {
    let files = [
        ("goal.lp", ":- on(1), slot(1)."),
        ("main.lp", "#include \"goal.lp\". #include \"moves.lp\". #show lit(X) : lamp(X)."),
        ("moves.lp", "{ on(X) } :- slot(X)."),
        ("slots.lp", "slot(1)."),
    ];
    assert_eq!(candidates(&files)[0], "main.lp slots.lp");
}

#[test]
fn the_rules_for_an_external_atom_make_no_rival() {
    let files = [("rule.lp", "#external lit(2). :- lit(X), go(X)."), ("enc.lp", "{ go(1) }. lit(X) :- go(X).")];
    assert_eq!(candidates(&files), ["enc.lp"]);
}

#[test]
fn two_lists_of_includes_with_a_file_in_common_are_two_programs() {
    let files = [
        ("core.lp", "{ p(X) } :- a(X). q(X) :- b(X)."),
        ("one.lp", "#include \"core.lp\". #include \"lib/a.lp\"."),
        ("two.lp", "#include \"core.lp\". #include \"lib/b.lp\"."),
        ("lib/a.lp", "a(1)."),
        ("lib/b.lp", "b(1)."),
    ];
    assert_eq!(candidates(&files)[0], "one.lp lib/b.lp");
}

#[test]
fn a_rival_is_never_joined() {
    for rival in [
        "node(1). edge(1,1). { paint(N,red) } :- node(N).",
        "node(1). edge(1,1). { tour(A,B) } :- edge(A,B).",
        "node(A) :- edge(A,_). edge(1,1). { tour(A,B) } :- edge(A,B).",
        "node(1). edge(1,1). near(A) :- edge(A,_). #show near/1.",
    ] {
        assert_eq!(candidates(&[("enc.lp", COLOUR), ("rival.lp", rival)]), [""; 0], "{rival}");
    }
    let two_instances = [("enc.lp", "p :- a(X), b(X), c(X)."), ("1.lp", "a(1). b(1)."), ("2.lp", "a(2). c(2).")];
    assert_eq!(candidates(&two_instances), ["1.lp", "2.lp"]);
    assert_eq!(candidates(&[("enc.lp", "#const n = 1. p :- a(n)."), ("i.lp", "#const n = 2. a(1).")]), [""; 0]);
}

#[test]
fn a_file_that_reads_what_an_encoding_chooses_is_joined_with_it() {
    let files = [("cost.lp", "#minimize { 1,N : paint(N,red) }."), ("enc.lp", COLOUR), ("i.lp", PATH)];
    assert_eq!(candidates(&files), ["enc.lp i.lp"]);
}

#[test]
fn an_instance_gets_the_encoding_that_reads_most_of_it() {
    let files = [("in/i.lp", PATH), ("count.lp", "{ pick(N) } :- node(N)."), ("enc.lp", COLOUR), ("in/other.lp", PATH)];
    assert_eq!(candidates(&files), ["../enc.lp", "../count.lp"]);
    let whole = "edge(1,2). node(1..2). reach(A,B) :- edge(A,B). #show reach/2.";
    assert_eq!(candidates(&[("whole.lp", whole), ("enc.lp", COLOUR)]), [""; 0]);
    let pinned = format!("%@ with other.lp -c k=2\n{COLOUR}limit(1..k).");
    assert_eq!(candidates(&[("i.lp", PATH), ("enc.lp", &pinned), ("other.lp", PATH)]), ["enc.lp -c k=2"]);
}

#[test]
fn a_fragment_is_solved_with_the_outermost_file_that_includes_or_names_it() {
    let fragment = ("lib/limit.lp", ":- paint(1,red).");
    let middle = ("lib/all.lp", "#include \"limit.lp\".");
    let main = format!("#include \"lib/all.lp\".\n% #include \"gone.lp\".\n{COLOUR}");
    assert_eq!(candidates(&[fragment, middle, ("main.lp", &main), ("i.lp", PATH)])[0], "../main.lp ../i.lp");
    let naming = format!("%@ with lib/*.lp i.lp\n{COLOUR}");
    assert_eq!(candidates(&[fragment, ("main.lp", &naming), ("i.lp", PATH)])[0], "../main.lp ../i.lp");
    let project = ("pstable.toml", "[programs.all]\nfiles = [\"main.lp\", \"i.lp\"]");
    assert_eq!(candidates(&[fragment, middle, ("main.lp", &main), ("i.lp", PATH), project])[0], "all");
}

#[test]
fn a_command_line_is_the_best_evidence() {
    let large = ("far/large.lp", "node(1..n). edge(1,2). edge(2,3).");
    let readme = ("README.md", "Run it:\n\n    clingo src/enc.lp far/large.lp -c n=3 0\n");
    assert_eq!(candidates(&[("src/enc.lp", COLOUR), ("src/i.lp", PATH), large, readme])[0], "../far/large.lp -c n=3");
    let commented = format!("% clingo enc.lp INSTANCE.lp -c k=4\n{COLOUR}slot(1..k).");
    assert_eq!(candidates(&[("enc.lp", &commented), ("i.lp", PATH)]), ["i.lp -c k=4"]);
    assert_eq!(candidates(&[("q.lp", "% clingo q.lp -c n=8\nrow(1..n).")]), ["-c n=8"]);
    // An edit to the `#const` has to show.
    assert_eq!(candidates(&[("q.lp", "% clingo q.lp -c n=8\n#const n = 4. { row(1..n) }.")]), ["this file alone"]);
}

#[test]
fn files_of_other_languages_and_broken_ones_are_passed_over() {
    let files = [
        ("enc.lp", COLOUR),
        ("binary.lp", "node(1). edge(1,1).\0\0\0\0"),
        ("broken.lp", "node(1). edge(1,1). :-- x"),
        ("page.asp", "<% node(1). edge(1,1). %>"),
        ("script.pl", "node(1). edge(1,1). my $x = 1;"),
        ("ignored/i.lp", PATH),
        (".gitignore", "ignored/"),
        ("prolog.pl", PATH),
    ];
    assert_eq!(candidates(&files), ["prolog.pl"]);
}
