//! After any edits, everything equals what a fresh open gives.

use std::sync::Arc;

use fastrand::Rng;
use serde_json::json;

use super::summary_hint;
use crate::diagnostic::Diagnostic;
use crate::ground::write_text;
use crate::ide::Update;
use crate::ide::fixture::Fixture;
use crate::span::Span;

const STATEMENTS: &[&str] = &[
    "node(1..n).",
    "#const n = 2.",
    "edge(1,2).",
    "edge(2,1).",
    "path(X,Y) :- edge(X,Y).",
    "path(X,Z) :- path(X,Y), edge(Y,Z).",
    "path(X,Y) :- edge(X,Y), node(X).",
    "path(X,X) :- egde(X,X).",
    "loop :- path(X).",
    "{ pick(X) } :- node(X).",
    ":- pick(X), pick(Y), edge(X,Y).",
    "many :- 2 { pick(X) : node(X) }.",
    "#minimize { X : pick(X) }.",
    "#show pick/1.",
    "#defined egde/2.",
    "a :- not b.",
    "b :- not a.",
    "b.",
    "a :- a, b.",
    "c :- not c, a.",
    "a ; -c.",
    "name(\"é😀\").",
    "#program later.",
    "#program base.",
    "hide a.",
    "#include \"other.lp\".",
    "%@ with other.lp\n",
    "%@ allow sub\n",
    "% A remark.\n",
];

const KEYS: &[&str] =
    &["", " ", "\n", "\r\n", "\r", ".", ",", "%", "%*", "*%", "\"", "(", "X", "e", "not ", "@", "\u{feff}"];

const OTHER: &str = "node(3). b :- edge(1,2). edge(1,2). #program later. a.";

/// A guess is left out, as it stays on purpose while the text has a syntax error.
fn open(text: &str) -> Fixture {
    let mut fixture = Fixture::new(&format!("%- main.lp\n$0{text}\n%- other.lp\n{OTHER}"));
    let end = fixture.context.document().span().end;
    fixture.session.configure(json!({ "timeLimit": 0, "guess": false, "limits": { "groundSize": 2000 } }));
    // The line end before the other file is not part of the text.
    fixture.session.edit(fixture.context.file, Span { start: end - 1, end }, "");
    fixture
}

/// All that the user can see or that is solved, with the ground rules in no particular order.
fn outcome(fixture: &Fixture) -> (Vec<String>, String, Vec<String>) {
    let context = &fixture.context;
    let spell = |found: &Diagnostic| {
        let related: Vec<_> = found.related.iter().map(|(at, label)| (context.snapshot.place(*at), label)).collect();
        let Diagnostic { code, severity, message, at, fixes, .. } = found;
        format!("{code:?} {severity:?} {} {:?} {message} {related:?} {fixes:?}", context.snapshot.place(*at), at.span)
    };
    let mut ground = Vec::new();
    context.solution().into_iter().for_each(|solution| write_text(&solution.ground, &mut ground).unwrap());
    let mut rules: Vec<_> = String::from_utf8(ground).unwrap().lines().map(String::from).collect();
    rules.sort();
    (context.diagnostics.iter().map(spell).collect(), fixture.hints(), rules)
}

fn random_edit(random: &mut Rng, text: &str, undo: &mut Vec<(Span, String)>) -> (Span, String) {
    // Undoing a slip lets most versions be solved.
    if let Some(edit) = undo.pop_if(|_| random.u8(..4) > 0) {
        return edit;
    }
    let pick = |random: &mut Rng, places: Vec<usize>| {
        let first = random.usize(..places.len());
        Span::new(places[first], places[(first + random.usize(..3) / 2).min(places.len() - 1)])
    };
    if undo.is_empty() && random.u8(..3) > 0 {
        let span = pick(random, [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect());
        return (span, format!("{}\n", STATEMENTS[random.usize(..STATEMENTS.len())]));
    }
    let span = pick(random, text.char_indices().map(|(at, _)| at).chain([text.len()]).collect());
    let key = KEYS[random.usize(..KEYS.len())];
    undo.push((Span { start: span.start, end: span.start + key.len() as u32 }, text[span.range()].into()));
    (span, key.into())
}

#[test]
fn edits_leave_the_tree_diagnostics_hints_and_ground_program_of_a_fresh_open() {
    let mut solved = 0;
    for seed in 0..25 {
        let (mut random, mut text, mut undo) = (Rng::with_seed(seed), String::new(), Vec::new());
        let mut edited = open(&text);
        for step in 0..30 {
            for _ in 0..random.usize(1..4) {
                let (span, replacement) = random_edit(&mut random, &text, &mut undo);
                text.replace_range(span.range(), &replacement);
                match random.u8(..4) {
                    0 => edited.session.replace(edited.context.file, &text),
                    _ => edited.session.edit(edited.context.file, span, &replacement),
                }
            }
            edited = edited.solve();
            let (fresh, why) = (open(&text).solve(), format!("seed {seed}, step {step}:\n{text}"));
            assert_eq!(edited.context.document().text(), text, "{why}");
            assert_eq!(edited.context.document().tree(), fresh.context.document().tree(), "{why}");
            assert_eq!(outcome(&edited), outcome(&fresh), "{why}");
            solved += usize::from(edited.context.solution().is_some());
        }
    }
    assert!(solved > 200, "only {solved} versions were solved");
}

#[test]
fn a_new_version_overtakes_a_solve_that_is_slow_to_stop() {
    let mut fixture = Fixture::new("{ a; b; c }.");
    let file = fixture.context.file;
    let old = fixture.session.start(fixture.session.ticket(file).unwrap()).unwrap();
    let ((began, has_begun), (release, released)) = (std::sync::mpsc::channel(), std::sync::mpsc::channel());
    let old = std::thread::spawn(move || {
        let was_overtaken = std::cell::Cell::new(false);
        old.run(&|update| {
            if matches!(update, Update::Doing("solving")) {
                began.send(()).unwrap();
                // The timeout only turns a deadlock into a failure.
                was_overtaken.set(released.recv_timeout(std::time::Duration::from_secs(60)).is_ok());
            }
        });
        was_overtaken.get()
    });
    has_begun.recv().unwrap();
    fixture.session.edit(file, Span::at(0), ":- a. ");
    let mut fixture = fixture.solve();
    assert_eq!(summary_hint(&fixture).label, "p-stable: 4 models");
    _ = release.send(());
    assert!(old.join().unwrap());
    // This reuses the last solution, which must not be the one that ended last.
    fixture.session.edit(file, Span::at(0), "% A comment.\n");
    assert_eq!(summary_hint(&fixture.solve()).label, "p-stable: 4 models");
}

#[test]
fn nothing_is_reused_from_a_solve_that_panicked() {
    let mut fixture = Fixture::new("{ a; b }.");
    let file = fixture.context.file;
    let suspect = std::cell::OnceCell::new();
    fixture.session.start(fixture.session.ticket(file).unwrap()).unwrap().run(&|update| {
        if let Update::Found(analysis) = update
            && let Some(solution) = analysis.solution()
            && suspect.set(Arc::clone(&solution.ground)).is_ok()
        {
            panic!("a fault while solving");
        }
    });
    fixture.session.edit(file, Span::at(0), "% A comment.\n");
    let fixture = fixture.solve();
    let solution = fixture.context.analysis.as_ref().unwrap().solution().unwrap();
    assert_eq!(solution.models.len(), 4);
    assert!(!Arc::ptr_eq(&solution.ground, suspect.get().unwrap()), "the ground program was kept");
}
