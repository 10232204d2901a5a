//! The `no-model` diagnostic, and the report behind it.

use std::time::Duration;

use serde_json::Value;

use super::{DOCUMENT_LINES, Explanation, command_time, settings};
use crate::cancel::{Cancel, Stopped};
use crate::diagnostic::{Code, Severity};
use crate::explain::assumptions::culprits;
use crate::explain::expect::{Claim, expectations};
use crate::explain::{Conflict, Line, Settings, conflict};
use crate::ground::GroundError;
use crate::ide::analysis::{Analysis, Context};
use crate::ide::features::{Action, ActionKind, Call, Effect, Feature, Findings};
use crate::lint::settled_part;
use crate::program::Program;
use crate::query::{Grounding, Prepared, Solution, Verdict};
use crate::span::Span;
use crate::workspace::Snapshot;

/// About what a feature gets for its findings, unless `timeLimit` is set.
const TIME: Duration = Duration::from_millis(1500);
const LINES: usize = 20;

const SEARCH: &str = "the search for why there is no model";

pub struct NoModel;

impl Feature for NoModel {
    fn is_about_models(&self) -> bool {
        true
    }

    fn findings(&self, snapshot: &Snapshot, analysis: &Analysis, cancel: &Cancel, findings: &mut Findings) {
        let solution = analysis.solution().filter(|it| it.verdict == Verdict::Unsatisfiable);
        let Some((solution, first)) = solution.zip(snapshot.files().next()) else { return };
        let settings = settings(snapshot, snapshot.settings().time_limit.unwrap_or(TIME), LINES);
        let is_complete = snapshot.layout.is_joined && !analysis.inputs.are_needed;
        let settled = if is_complete { Ok(None) } else { settled_part(snapshot.program(), cancel) };
        let conflict = match settled {
            Ok(None) => Ok(Some(conflict(snapshot.program(), &solution.ground, settings, cancel))),
            Ok(Some(settled)) => conflict_of(&settled, settings, cancel),
            Err(Stopped) => Err(Stopped),
        };
        let Ok(Some(conflict)) = conflict else {
            return findings.cut_short.extend(conflict.is_err().then(|| SEARCH.into()));
        };
        let is_expected = expectations(snapshot.program()).iter().any(|it| matches!(it.claim, Ok(Claim::Models(0))));
        let severity = if is_expected { Severity::Hint } else { Severity::Warning };
        findings.diagnostics.extend(conflict.diagnostics(settings.semantics, severity, first.locate(Span::default())));
        findings.cut_short.extend((!conflict.is_minimal).then(|| SEARCH.into()));
    }

    fn actions(&self, context: &Context, span: Span) -> Vec<Action> {
        let mut found = context.diagnostics.iter().filter(|found| found.code == Code::NoModel).peekable();
        // The members may all be in other files.
        let is_elsewhere = found.peek().is_some() && found.clone().all(|found| found.at.file != context.file);
        let here = found.find(|found| found.at.file == context.file && found.at.span.touches(span));
        let effect = Effect::Command(Call::new(super::EXPLAIN, Value::Null));
        let action =
            Action { diagnostic: here.cloned(), ..Action::new("Why is there no model?", ActionKind::Show, effect) };
        // No diagnostic rests on a guess or an assumption.
        let is_unreported = (context.snapshot.layout.is_for_models_only() || !context.asked.assumptions.is_empty())
            && context.solution_with_input().is_some_and(|it| it.verdict == Verdict::Unsatisfiable);
        let is_blocked = context.solution_with_input().is_some_and(Solution::is_blocked);
        (here.is_some() || is_elsewhere || is_unreported || is_blocked).then_some(action).into_iter().collect()
    }
}

pub fn report(context: &Context, solution: &Solution) -> Explanation {
    let time = command_time(context);
    let program = context.snapshot.program();
    let settings = settings(&context.snapshot, time, DOCUMENT_LINES);
    let cancel = context.cancel.with_timeout(time);
    match culprits(program, &solution.ground, &solution.assumptions, &[], settings, &cancel) {
        Ok(Some(culprits)) => return Explanation { title: "why no model", lines: culprits.lines(settings) },
        Ok(None) => {}
        Err(Stopped) => return Explanation::remark(super::CUT_SHORT),
    }
    let conflict = conflict(program, &solution.ground, settings, &cancel);
    let mut lines = Vec::from_iter(solution.ground.reached.as_ref().map(|reached| Line::paragraph(reached.heading())));
    lines.extend(conflict.lines(settings.semantics));
    Explanation { title: "why no model", lines }
}

/// `None` if the program has a model, or if it cannot be grounded without the rules that were left out of it.
fn conflict_of(program: &Program, settings: Settings, cancel: &Cancel) -> Result<Option<Conflict>, Stopped> {
    let ground = match Grounding::new(program, settings.semantics.into(), settings.limits, cancel) {
        Ok(ground) => ground,
        Err(GroundError::Stopped(_)) => return Err(Stopped),
        Err(GroundError::Refused(_)) => return Ok(None),
    };
    let model = Prepared::new(ground.shared(), settings.semantics, cancel).search(cancel).model_with(Vec::new())?;
    Ok(model.is_none().then(|| conflict(program, &ground, settings, cancel)))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{solved, without_folder};
    use super::*;

    fn found(text: &str) -> String {
        solved(text).diagnostics().lines().filter(|line| line.starts_with("no-model")).collect::<Vec<_>>().join("\n")
    }

    #[test]
    fn each_member_is_marked_and_linked() {
        expect!["no-model `:- not b.`: no p-stable model: this constraint cannot hold, because nothing derives `b`"]
            .assert_eq(&found("a. :- not b."));
        let text = "n(1..3).\n2 { p(X) : n(X) }.\n:- p(X), p(Y), X < Y.\n:- p(4).";
        expect![[r#"
            no-model `2 { p(X) : n(X) }`: no p-stable model: these bounds cannot hold together with 1 other; for example, where the rest holds, the count is 1, counting `p(1)`, and its bound is `>= 2`
            no-model `:- p(X), p(Y), X < Y.`: no p-stable model: this constraint with `X=1, Y=2`; `X=1, Y=3`; `X=2, Y=3` cannot hold together with 1 other"#]].assert_eq(&found(text));
        let fixture = solved(text);
        let first = fixture.context.diagnostics.iter().find(|found| found.code == Code::NoModel).unwrap();
        let linked: Vec<_> = first.related.iter().map(|(at, _)| &text[at.span.range()]).collect();
        assert_eq!(linked, [":- p(X), p(Y), X < Y.", "n(1..3)."]);
    }

    #[test]
    fn the_action_shows_a_report() {
        let fixture = solved("p(1..2).\n$0:- p(X), not q(X).\nq(X) :- p(X), X < 2.");
        expect![[r#"
            There is no p-stable model. This constraint cannot hold, because nothing derives `q(2)`:

            - `:- p(X), not q(X).` with `X=2` ([main.lp:2](file:///dir/main.lp#L2))

            Whatever is chosen, and even without any constraint:

            - `q(2)` is false
              - `q(X) :- p(X), X < 2.` with `X=2` needs `2 < 2` ([main.lp:3](file:///dir/main.lp#L3))

            The facts involved:

            - the fact `p(2)` ([main.lp:1](file:///dir/main.lp#L1))
        "#]]
        .assert_eq(&without_folder(&fixture, &fixture.apply("Why is there no model?")));
    }

    #[test]
    fn an_encoding_without_its_input_is_left_alone() {
        assert_eq!(found("1 { in(X) : node(X) } 1."), "");
        assert_eq!(found("bad :- not given(1). :- bad."), "");
        assert_eq!(found("#external go. :- not go."), "");
        assert_eq!(found("seat(1..size). size { take(S) : seat(S) }."), "");
        assert_eq!(found("arc(Y,X) :- arc(X,Y). :- not arc(1,2)."), "");
        assert_ne!(found("big(1..3). :- 3 { big(X); huge(X) }."), "");
        assert_ne!(found("1 { in(X) : node(X) } 1. a. :- a."), "");
        assert_ne!(found("x :- not given(1). a. :- a."), "");
        assert_ne!(found("%@ with data.lp\n:- e(X), not given(X).\n%- data.lp\ne(1)."), "");
    }

    #[test]
    fn it_is_only_a_hint_where_no_model_is_expected() {
        let fixture = solved("{ a }. :- a. :- not a.\n%@ expect no model");
        let levels: Vec<_> =
            fixture.context.diagnostics.iter().filter(|it| it.code == Code::NoModel).map(|it| it.severity).collect();
        assert_eq!(levels, [Severity::Hint; 2]);
    }
}
