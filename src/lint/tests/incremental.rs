//! The linter across edits, and on large programs.

use fastrand::Rng;

use super::super::index::GROUP_WINDOW;
use super::super::testing::{Style, random_text};
use super::super::{Linter, Settings};
use super::helpers::{BOTH, findings, flags, lint, under};
use crate::program::Program;
use crate::semantics::Semantics::PStable;
use crate::span::{FileId, Span};
use crate::syntax::Tree;

fn program(trees: &[Tree]) -> Program {
    let mut program = Program::default();
    (0..).zip(trees).for_each(|(file, tree)| program.push_tree(FileId(file), tree));
    program
}

fn random_edit(random: &mut Rng, style: Style, tree: &mut Tree) {
    let text = tree.text();
    let starts: Vec<usize> = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let line = random.usize(..starts.len());
    let (start, end) = (starts[line], starts.get(line + 1).copied().unwrap_or(text.len()));
    let directives = ["#program s.\n", "#program base.\n", "#external a.\n", "#defined p/1.\n", "%@ allow sub\n"];
    let at = random.usize(start..=end);
    let (span, replacement) = match random.u8(..24) {
        0 => (start..start, directives[random.usize(..5)].into()),
        1 => (at..at, ["x", ".", ",", "%"][random.usize(..4)].into()),
        2 => (at..(at + 1).min(end), String::new()),
        3 if random.u8(..4) == 0 => (start..start, text[start..end].repeat(GROUP_WINDOW)),
        3..=11 => (start..end, String::new()),
        12..=16 => (start..end, random_text(random, style, 1..2)),
        _ => (start..start, random_text(random, style, 1..3)),
    };
    tree.edit(Span::new(span.start, span.end), &replacement);
}

#[test]
fn after_any_edits_the_findings_are_those_of_a_fresh_start() {
    let mut total = 0;
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let style = Style { variables: seed % 2 == 0, extended: seed % 3 == 0 };
        let parse = if seed % 5 == 0 { Tree::parse_compact } else { Tree::parse };
        let mut trees = [(); 2].map(|()| parse(&random_text(&mut random, style, 1..6)));
        let (mut linter, mut settings) = (Linter::default(), under(BOTH[random.usize(..2)]));
        for step in 0..30 {
            for _ in 0..random.usize(1..3) {
                let file = random.usize(..2);
                random_edit(&mut random, style, &mut trees[file]);
            }
            match random.u8(..40) {
                0 => settings.semantics = BOTH[random.usize(..2)],
                1 => trees.reverse(),
                2 => trees[0] = parse(&trees[0].text()),
                _ => {}
            }
            let program = program(&trees);
            let found = linter.lint(&program, &settings);
            assert_eq!(found, lint(&program, &settings), "seed {seed}, step {step}");
            total += found.len();
        }
    }
    assert!(total > 5000, "{total}");
}

#[test]
fn the_closed_world_follows_edits_to_a_tangle_of_loops() {
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let rule = |random: &mut Rng| {
            let [a, b, c] = [(); 3].map(|()| random.u8(10..22));
            let rule = match random.u8(..16) {
                0 | 1 => format!("{{a{a}}}."),
                2 => format!("a{a} :- input(1)."),
                3..=6 => format!("a{a} :- a{b}, a{c}."),
                7 | 8 => format!("a{a} :- a{b}, not a{c}."),
                _ => format!("a{a} :- a{b}."),
            };
            // Half of the predicates have an argument, so that a loop of theirs is an input.
            let rule = (10..16).fold(rule, |rule, name| rule.replace(&format!("a{name}"), &format!("a{name}(1)")));
            format!("{rule:35}\n")
        };
        let mut trees = [Tree::parse(&String::from_iter((0..18).map(|_| rule(&mut random))))];
        let (mut linter, settings) = (Linter::default(), Settings::default());
        for step in 0..40 {
            let start = 36 * random.usize(..18);
            trees[0].edit(Span::new(start, start + 36), &rule(&mut random));
            let program = program(&trees);
            assert_eq!(linter.lint(&program, &settings), lint(&program, &settings), "seed {seed}, step {step}");
        }
    }
}

#[test]
fn an_edit_judges_only_the_rules_that_it_can_affect() {
    let text = String::from_iter((0..3000).map(|at| format!("p(X) :- d(X), q(X,{at}), not r(X).\n")));
    let (mut trees, mut linter) = ([Tree::parse(&text)], Linter::default());
    assert_eq!(linter.lint(&program(&trees), &Settings::default()), []);
    trees[0].edit(Span::at(0), "d(1..9). p(X) :- q(X,1500).\n");
    let found = linter.lint(&program(&trees), &Settings::default());
    assert_eq!(flags(&trees[0].text(), &found), "sub:1502");
    assert!(linter.judged <= 5, "{}", linter.judged);
}

#[test]
fn many_copies_and_long_bodies() {
    assert_eq!(findings(&"a(X) :- b(X).\n".repeat(2000), PStable).len(), 1999);
    let body = |order: &mut dyn Iterator<Item = usize>| {
        Vec::from_iter(order.map(|at| format!("e(X{at},X{})", at + 1))).join(", ")
    };
    let text = format!("a(X0) :- {}.\na(X0) :- {}, b(X0).", body(&mut (0..200)), body(&mut (0..200).rev()));
    assert_eq!(flags(&text, &findings(&text, PStable)), "sub:2");
}

#[test]
fn a_search_with_no_end_in_sight_gives_up() {
    // A clique of 12 does not map into one of 11, which takes factorial time to find out.
    let clique = |size: usize| {
        let pairs = (0..size * size).filter(|at| at / size != at % size);
        format!("a :- {}.\n", Vec::from_iter(pairs.map(|at| format!("e(X{},X{})", at / size, at % size))).join(", "))
    };
    let text = clique(12) + &clique(11);
    assert!(!flags(&text, &findings(&text, PStable)).contains(":2"));
}
