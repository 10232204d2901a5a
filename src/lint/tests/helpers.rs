//! What the tests of the rules share.

pub use crate::diagnostic::apply_edits;
pub use crate::semantics::Semantics::{PStable, Stable};

use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::ground::{Options, ground};
use crate::lint::testing::models;
use crate::lint::{Audience, Instance, Linter, Settings, data_findings, fix_all, remarks, transformation};
use crate::program::Program;
use crate::semantics::Semantics;

pub const BOTH: [Semantics; 2] = [Semantics::PStable, Semantics::Stable];

/// Lints once, and keeps nothing for a next time.
pub fn lint(program: &Program, settings: &Settings) -> Vec<Diagnostic> {
    Linter::default().lint(program, settings)
}

pub fn under(semantics: Semantics) -> Settings {
    Settings { semantics, ..Settings::default() }
}

/// The transformations that the fast lane finds.
pub fn findings(text: &str, semantics: Semantics) -> Vec<Diagnostic> {
    let mut found = lint(&Program::parse(text), &under(semantics));
    found.retain(|found| transformation(found.code).is_some());
    found
}

/// The transformations that both lanes find.
pub fn all_findings(text: &str, semantics: Semantics) -> Vec<Diagnostic> {
    let (program, settings) = (Program::parse(text), under(semantics));
    let ground = ground(&program, &Options { track_heads: true, ..Options::default() }, &Cancel::default()).unwrap();
    let slow = data_findings(&program, &ground, &settings, &Cancel::default());
    [findings(text, semantics), slow.unwrap()].concat()
}

/// Counted from 1.
pub fn line_of(text: &str, offset: u32) -> usize {
    text[..offset as usize].matches('\n').count() + 1
}

/// Such as `taut:1 sub:3`.
pub fn flags(text: &str, found: &[Diagnostic]) -> String {
    let flag = |found: &Diagnostic| format!("{}:{}", found.code.name(), line_of(text, found.at.span.start));
    found.iter().map(flag).collect::<Vec<_>>().join(" ")
}

pub fn fixed(text: &str) -> String {
    let edits = fix_all(&Program::parse(text), &Settings::default(), |_| true).edits;
    apply_edits(text, &edits.into_values().flatten().collect::<Vec<_>>())
}

/// These are all the strong findings.
#[track_caller]
pub fn flagged(semantics: Semantics, text: &str, expected: &str) {
    let mut found = findings(text, semantics);
    found.retain(|found| found.severity == Severity::Warning);
    assert_eq!(flags(text, &found), expected, "{text}");
}

/// No strong finding touches the line, and rightly so: with `context`, deleting it changes the models.
#[track_caller]
pub fn kept(semantics: Semantics, text: &str, line: usize, context: &str) {
    let touches = |found: &Diagnostic| line_of(text, found.at.span.start) == line;
    assert!(!findings(text, semantics).iter().any(|found| found.severity == Severity::Warning && touches(found)));
    let without: Vec<_> = text.lines().enumerate().filter(|(at, _)| at + 1 != line).map(|(_, rule)| rule).collect();
    let with_context = |text: &str| models(&format!("{context}\n{text}"), semantics);
    assert_ne!(with_context(text), with_context(&without.join("\n")), "{text}");
}

/// These are all the findings of both lanes, under both semantics.
#[track_caller]
pub fn hinted(text: &str, expected: &str) {
    BOTH.into_iter().for_each(|semantics| assert_eq!(flags(text, &all_findings(text, semantics)), expected, "{text}"));
}

/// The fix that is offered under `valid` changes the models under the other semantics, and is not offered there.
#[track_caller]
pub fn holds_only_under(valid: Semantics, code: Code, text: &str) {
    let other = if valid == Stable { PStable } else { Stable };
    let finding = |semantics| findings(text, semantics).into_iter().find(|found| found.code == code);
    let fix = finding(valid).expect("it is offered").fixes.remove(0);
    let changed = apply_edits(text, &fix.edits);
    assert_eq!(models(&changed, valid), models(text, valid));
    assert_ne!(models(&changed, other), models(text, other));
    assert_eq!(finding(other), None);
    assert!(fix.title.contains("stable"), "{}", fix.title);
    assert_eq!(models(&fixed(text), other), models(text, other));
}

/// What the lints on the whole program say under this code, each as ``Level `text`: message``.
pub fn remarked(code: Code, text: &str) -> Vec<String> {
    let found = remarks(&Program::parse(text), Audience::Check(Instance::Given), &Cancel::default()).unwrap();
    let line = |it: &Diagnostic| format!("{:?} `{}`: {}", it.severity, &text[it.at.span.range()], it.message);
    found.iter().filter(|found| found.code == code).map(line).collect()
}

/// Each text gets one finding with this code, which holds the words beside it, or none if those are empty.
#[track_caller]
pub fn says(code: Code, cases: &[(&str, &str)]) {
    for &(text, words) in cases {
        let found = remarked(code, text);
        assert!(found.len() == usize::from(!words.is_empty()) && found.concat().contains(words), "{text}\n{found:?}");
    }
}
