//! Why the semantics differ: the atoms of a p-stable model that hold only by cases.

use serde_json::Value;

use super::{DOCUMENT_LINES, Explanation, GLANCE_TIME, command_time, is_small, with_explainer};
use crate::explain::{atoms_in_brief, only_by_cases};
use crate::ide::analysis::Context;
use crate::ide::features::{Action, ActionKind, Call, Effect, Feature};
use crate::query::Solution;
use crate::query::Stable;
use crate::semantics::Semantics;
use crate::solve::find_unstable;
use crate::span::Span;

const MOST_NAMED: usize = 8;

pub struct Cases;

fn differing(context: &Context) -> Option<&Solution> {
    context.solution_with_input().filter(|solution| matches!(solution.stable, Some(Stable::Differ(_))))
}

/// The listed models, with the one on display first.
fn candidates(context: &Context, solution: &Solution) -> impl Iterator<Item = usize> {
    context.model_on_display().into_iter().chain(0..solution.models.len())
}

impl Feature for Cases {
    fn is_about_models(&self) -> bool {
        true
    }

    fn actions(&self, context: &Context, _: Span) -> Vec<Action> {
        let effect = Effect::Command(Call::new(super::EXPLAIN, Value::Null));
        let action = Action::new("Why do the p-stable and the stable models differ?", ActionKind::Show, effect);
        differing(context).map(|_| action).into_iter().collect()
    }

    fn summary(&self, context: &Context) -> Option<String> {
        let solution = differing(context).filter(|solution| is_small(solution))?;
        let time = context.snapshot.settings().time_limit.unwrap_or(GLANCE_TIME / 5);
        let (ground, cancel) = (&solution.ground, context.cancel.with_timeout(time));
        let judged = |index| Some((index, only_by_cases(ground, &solution.models[index], &cancel).ok()?));
        let (index, atoms) = candidates(context, solution).map_while(judged).find(|(_, atoms)| !atoms.is_empty())?;
        let atoms = atoms_in_brief(&ground.symbols, atoms.into_iter().filter_map(|it| ground.symbol(it)), MOST_NAMED);
        Some(format!("Model {} is not stable: it has {atoms} only through reasoning by cases.", index + 1))
    }
}

pub fn report(context: &Context, solution: &Solution) -> Result<Explanation, String> {
    if solution.semantics == Semantics::Stable {
        return Ok(Explanation::remark("The program has a stable model. Ask about an atom to see why it holds."));
    }
    let ground = &solution.ground;
    let lines = with_explainer(context, (command_time(context), DOCUMENT_LINES), |explainer, cancel| {
        for index in candidates(context, solution) {
            if !only_by_cases(ground, &solution.models[index], cancel)?.is_empty() {
                let model = explainer.adopt(ground, &solution.models[index]);
                return explainer.why_not_stable(&model, &format!("model {}", index + 1)).map(Ok);
            }
        }
        let Some(model) = find_unstable(ground, Default::default(), cancel)? else { return Ok(Ok(Vec::new())) };
        let model = explainer.adopt(ground, &model);
        explainer.why_not_stable(&model, &format!("{}, which is not listed", explainer.brief(&model))).map(Ok)
    })?;
    Ok(match lines.is_empty() {
        true => Explanation::remark("The program has a model, and every p-stable model is stable."),
        false => Explanation { title: "why not stable", lines },
    })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{solved, without_folder};
    use super::*;

    #[test]
    fn the_atoms_and_their_rules_are_named() {
        let fixture = solved("a :- not b.\nb :- not a.\np :- not p.\np :- a.\nq :- p.");
        expect!["Model 2 is not stable: it has `p` and `q` only through reasoning by cases."]
            .assert_eq(&Cases.summary(&fixture.context).unwrap());
        expect![[r#"
            P-stable but not stable: model 2. It has `p` and `q` only through reasoning by cases:

            - `p` holds only by cases: no rule derives it outright, but to deny it contradicts these
              - `p :- not p.` ([main.lp:3](file:///dir/main.lp#L3))
        "#]]
        .assert_eq(&without_folder(&fixture, &fixture.apply("stable models differ")));
    }

    #[test]
    fn nothing_is_offered_where_the_semantics_agree() {
        let fixture = solved("a :- not b. b :- not a.");
        assert_eq!(Cases.actions(&fixture.context, fixture.span), []);
        assert!(fixture.run("pstable.explain", &Value::Null).contains("every p-stable model is stable"));
    }
}
