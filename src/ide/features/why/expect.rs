//! The `%@ expect` lines, checked live: a hint on each that passes, and a diagnostic on each that does not.

use super::{GLANCE_TIME, command_time, is_small};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::explain::expect::{Claim, Expectation, Verdict, expectations, judge};
use crate::ide::analysis::{Analysis, Context};
use crate::ide::features::{Feature, Findings, Hint};
use crate::ide::guard::guarded;
use crate::query;
use crate::query::{Solution, Stage};
use crate::span::Span;
use crate::workspace::Snapshot;

pub struct Expect;

fn verdicts(snapshot: &Snapshot, solution: &Solution, lines: &[Expectation], cancel: &Cancel) -> Vec<Verdict> {
    if solution.ground.is_cut_short() {
        return vec![Verdict::Undecided; lines.len()];
    }
    let is_complete = match solution.verdict {
        query::Verdict::Unsatisfiable => true,
        query::Verdict::Optimum => solution.exhausted,
        query::Verdict::Satisfiable => solution.exhausted && solution.ground.costs.is_empty(),
        query::Verdict::Unknown => false,
    };
    let listed = is_complete.then_some(&solution.models[..]);
    // A line without a diagnostic counts as passed, so a fault must not go unseen.
    guarded(|| judge(snapshot.program(), &solution.ground, solution.semantics, listed, lines, cancel))
        .unwrap_or_else(|| vec![Verdict::Invalid("an internal error stopped this check".into()); lines.len()])
}

/// The verdict on each line of the program on show, with as much time as a command gets.
pub fn test_results(context: &Context) -> Vec<(Expectation, Verdict)> {
    let lines = expectations(context.snapshot.program());
    let cancel = context.cancel.with_timeout(command_time(context));
    let own = context.analysis.as_ref().filter(|analysis| !analysis.inputs.are_needed && !lines.is_empty());
    let verdicts = match own.and_then(|analysis| analysis.own_solution()) {
        Some(solution) => verdicts(&context.snapshot, solution, &lines, &cancel),
        None => unsolved(own.map(|analysis| &**analysis), &lines),
    };
    lines.into_iter().zip(verdicts).collect()
}

/// Without a solution of our own, there are the verdicts from an outside solver, or else only a line's own fault.
fn unsolved(analysis: Option<&Analysis>, lines: &[Expectation]) -> Vec<Verdict> {
    if let Some(verdicts) = analysis.and_then(|analysis| analysis.verdicts.as_deref()) {
        return verdicts.into();
    }
    lines.iter().map(|it| it.claim.clone().map_or_else(Verdict::Invalid, |_| Verdict::Skipped)).collect()
}

impl Feature for Expect {
    fn findings(&self, snapshot: &Snapshot, analysis: &Analysis, cancel: &Cancel, findings: &mut Findings) {
        let lines = expectations(snapshot.program());
        let verdicts = match analysis.solution().filter(|_| !analysis.inputs.are_needed && !lines.is_empty()) {
            Some(solution) => verdicts(snapshot, solution, &lines, cancel),
            None => unsolved(Some(analysis), &lines),
        };
        findings.cut_short.extend(verdicts.contains(&Verdict::Undecided).then(|| "the `%@ expect` lines".into()));
        for (line, verdict) in lines.iter().zip(verdicts) {
            let (severity, message) = match verdict {
                Verdict::Passed | Verdict::Skipped => continue,
                Verdict::Failed(message) | Verdict::Invalid(message) => (Severity::Warning, message),
                Verdict::Undecided => {
                    (Severity::Info, "not checked within the time limit; `pstable test` has more time".into())
                }
            };
            findings.diagnostics.push(Diagnostic::new(Code::Expect, severity, line.at, message));
        }
    }

    fn hints(&self, context: &Context, span: Span) -> Vec<Hint> {
        let Some(analysis) = context.analysis.as_ref().filter(|it| it.listed().is_some()) else { return Vec::new() };
        let glance = |solution, lines| {
            verdicts(&context.snapshot, solution, lines, &context.cancel.with_timeout(GLANCE_TIME / 5))
        };
        let lines = expectations(context.snapshot.program());
        let is_here = |line: &Expectation| line.at.file == context.file && span.touches(Span::at(line.at.span.end));
        if !lines.iter().any(is_here) {
            return Vec::new();
        }
        let hint =
            |line: &Expectation, label: &str| Hint { offset: line.at.span.end, label: label.into(), tooltip: None };
        if analysis.inputs.are_needed {
            return lines.iter().filter(|line| is_here(line)).map(|line| hint(line, "needs input")).collect();
        }
        if context.snapshot.layout.is_for_models_only() {
            // No warning rests on a guess, so a hint has to tell of a failure too.
            let verdicts =
                analysis.own_solution().map_or_else(|| unsolved(Some(analysis), &lines), |it| glance(it, &lines));
            let judged = lines.iter().zip(verdicts).filter(|(line, _)| is_here(line));
            let labelled = judged.filter_map(|(line, verdict)| match verdict {
                Verdict::Passed => Some(hint(line, "✓ passed")),
                Verdict::Failed(why) | Verdict::Invalid(why) => Some(hint(line, &format!("✗ {why}"))),
                Verdict::Undecided => Some(hint(line, "not checked in time")),
                Verdict::Skipped => None,
            });
            return labelled.collect();
        }
        let passed: Vec<_> = if let Some(verdicts) = &analysis.verdicts {
            verdicts.iter().map(|verdict| *verdict == Verdict::Passed).collect()
        } else if let Some(solution) = analysis.own_solution().filter(|_| analysis.stage == Stage::Done) {
            lines.iter().map(|line| has_passed(context, solution, line)).collect()
        } else if let Some(solution) = analysis.own_solution().filter(|solution| is_small(solution)) {
            // Editors ask for hints before the findings are in, and some do not ask again.
            glance(solution, &lines).into_iter().map(|verdict| verdict == Verdict::Passed).collect()
        } else {
            Vec::new()
        };
        lines
            .iter()
            .zip(passed)
            .filter(|(line, passed)| *passed && is_here(line))
            .map(|(it, _)| hint(it, "✓ passed"))
            .collect()
    }
}

/// Whether the line was checked, could have had a diagnostic, and has none.
fn has_passed(context: &Context, solution: &Solution, line: &Expectation) -> bool {
    let mut probe = vec![Diagnostic::new(Code::Expect, Severity::Warning, line.at, "")];
    context.snapshot.settings().levels.apply(context.snapshot.program(), &mut probe);
    let is_skipped = solution.verdict == query::Verdict::Unsatisfiable && !matches!(line.claim, Ok(Claim::Models(0)));
    let is_reported = context.diagnostics.iter().any(|found| found.code == Code::Expect && found.at == line.at);
    !probe.is_empty() && !is_skipped && !is_reported
}

#[cfg(test)]
mod tests {
    use expect_test::expect;
    use serde_json::json;

    use super::super::testing::solved;
    use super::*;
    use crate::ide::fixture::Fixture;

    const TEXT: &str =
        "{ a; b }.\n%@ expect models 4\n%@ expect never a\n%@ expect sometimes b % why not\n%@ expect soon a\n";

    #[test]
    fn a_line_gets_a_hint_or_a_diagnostic() {
        let mut fixture = solved(TEXT);
        expect![[r#"
            { a; b }.«2 atoms true in some models»«p-stable: 4 models»
            %@ expect models 4«✓ passed»
            %@ expect never a
            %@ expect sometimes b % why not«✓ passed»
            %@ expect soon a
            expect `%@ expect never a`: expected `a` in no p-stable model, but `{a, b}` has it
            expect `%@ expect soon a`: `soon a` is not one of `models N`, `no model`, `always ATOM`, `sometimes ATOM`, `never ATOM` or `cost N`
        "#]].assert_eq(&(fixture.hints() + &fixture.diagnostics()));
        let done = fixture.hints();
        let early = Analysis { stage: Stage::Solved, ..Analysis::clone(fixture.context.analysis.as_ref().unwrap()) };
        (fixture.context.analysis, fixture.context.diagnostics) = (Some(early.into()), [].into());
        assert!(fixture.hints().lines().zip(done.lines()).all(|(early, done)| done.starts_with(early)));
    }

    #[test]
    fn lines_reach_past_the_listed_models() {
        let fixture = solved("{ p(1..6) }.\n%@ expect models 64\n%@ expect models 20\n");
        assert_eq!(fixture.hints().matches("passed").count(), 1);
        assert!(fixture.diagnostics().contains("expected 20 p-stable models, but there are 64"));
    }

    #[test]
    fn what_was_not_checked_does_not_pass() {
        let silenced = Fixture::solved_with("a.\n%@ expect never a", json!({ "levels": { "expect": "off" } }));
        assert_eq!(silenced.diagnostics(), "");
        assert!(!silenced.hints().contains("passed"));
        assert!(solved("p(X) :- input(X).\n%@ expect never p(1)").hints().ends_with("p(1)«needs input»"));
        assert!(!solved("a :- .. b.\n%@ expect no model").hints().contains("passed"));
    }
}
