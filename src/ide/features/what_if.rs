//! Asking more of the solver: assumptions, more models, their count, and more time.

use serde_json::{Value, json};

use super::why::atom::atoms_at;
use super::{Action, ActionKind, Call, Command, Effect, Feature, Reply};
use crate::explain::assumptions::assumption;
use crate::explain::{WrittenAtom, code};
use crate::ide::analysis::{Asked, Context, Effort};
use crate::markdown::listing;
use crate::query::{Holds, Stage};
use crate::span::Span;

const ASSUME: &str = "pstable.assume";
const CLEAR: &str = "pstable.clearAssumptions";
const MORE: &str = "pstable.moreModels";
const COUNT: &str = "pstable.countModels";
const SOLVE_ON: &str = "pstable.solveOn";
const STOP: &str = "pstable.stop";

/// Assumptions that get an action of their own to undo them, and that the summary's tooltip names.
const MOST_LISTED: usize = 12;

pub struct WhatIf;

impl Feature for WhatIf {
    fn is_about_models(&self) -> bool {
        true
    }

    fn actions(&self, context: &Context, span: Span) -> Vec<Action> {
        let mut actions = Vec::new();
        let mut offer = |title: String, command, arguments| {
            actions.push(Action::new(title, ActionKind::Source, Effect::Command(Call::new(command, arguments))));
        };
        if let Some(atom) = open_atom(context, span) {
            offer(format!("What if {} holds?", code(&atom)), ASSUME, json!({ "atom": atom, "value": true }));
            offer(format!("What if {} does not hold?", code(&atom)), ASSUME, json!({ "atom": atom, "value": false }));
        }
        let assumptions = &context.asked.assumptions;
        for assumed in assumptions.iter().rev().take(MOST_LISTED) {
            offer(
                format!("Undo the assumption {}", code(assumed)),
                ASSUME,
                json!({ "atom": assumed.atom, "value": null }),
            );
        }
        if assumptions.len() > 1 {
            offer("Undo all assumptions".into(), CLEAR, Value::Null);
        }
        let is_solved = context.analysis.as_ref().is_some_and(|analysis| analysis.stage >= Stage::Solved);
        match context.listed_with_input() {
            _ if !is_solved && context.asked.effort != Effort::WithinTimeLimit => {
                offer("Stop solving".into(), STOP, Value::Null)
            }
            Some(solution) if solution.timed_out => {
                offer("Solve on without the time limit".into(), SOLVE_ON, Value::Null)
            }
            Some(solution) if is_solved && !solution.exhausted => {
                offer("List more models".into(), MORE, Value::Null);
                offer("Count all models".into(), COUNT, Value::Null);
            }
            _ => {}
        }
        actions
    }

    fn commands(&self) -> &'static [Command] {
        &[
            Command { name: ASSUME, needs_solve: false, run: assume },
            Command {
                name: CLEAR,
                needs_solve: false,
                run: |context, _| Ok(Reply::Ask(Asked { assumptions: Vec::new(), ..context.asked.clone() })),
            },
            Command { name: MORE, needs_solve: false, run: |context, _| Ok(more(context)) },
            Command { name: COUNT, needs_solve: false, run: |context, _| Ok(again(context, Effort::Count)) },
            Command { name: SOLVE_ON, needs_solve: false, run: |context, _| Ok(again(context, Effort::NoTimeLimit)) },
            Command { name: STOP, needs_solve: false, run: |_, _| Ok(Reply::Stop) },
        ]
    }

    fn summary(&self, context: &Context) -> Option<String> {
        let assumed = &context.asked.assumptions;
        let named = listing(assumed.iter().map(code), MOST_LISTED);
        (!assumed.is_empty()).then(|| format!("The models and hints assume {named}. A code action undoes each."))
    }
}

/// An atom at the cursor that holds in some models and not in others.
fn open_atom(context: &Context, span: Span) -> Option<String> {
    let solution = context.solution_with_input()?;
    let is_open = |text: &String| {
        let mut atoms = solution.ground.named_atoms().map(|(_, symbol)| symbol);
        let name = text.trim_start_matches('-').split('(').next().unwrap_or_default();
        atoms.any(|symbol| {
            solution.holds(symbol) == Some(Holds::Sometimes)
                && solution.ground.symbols.signature(symbol).is_some_and(|it| &*it.name == name)
                && solution.ground.symbols.display(symbol).to_string() == *text
        })
    };
    atoms_at(context, span.start)?.into_iter().map(|(atom, _)| atom).find(is_open)
}

/// Takes `{"atom": text, "value": true | false | null}`. With `null`, the assumption on the atom is undone.
fn assume(context: &Context, arguments: &Value) -> Result<Reply, String> {
    let atom = WrittenAtom::parse(arguments["atom"].as_str().ok_or("`atom` must be a string, such as \"p(1)\"")?)?;
    let value = match arguments.get("value") {
        Some(Value::Bool(value)) => Some(*value),
        Some(Value::Null) | None => None,
        Some(_) => return Err("`value` must be true, false or null".into()),
    };
    let new = assumption(&atom, value.unwrap_or_default(), context.snapshot.program())?;
    let mut asked = Asked { effort: Effort::WithinTimeLimit, ..context.asked.clone() };
    asked.assumptions.retain(|old| old.atom != new.atom);
    asked.assumptions.extend(value.map(|_| new));
    Ok(Reply::Ask(asked))
}

fn more(context: &Context) -> Reply {
    let listed = context.asked.models.unwrap_or(context.snapshot.settings().models);
    Reply::Ask(Asked { models: Some(listed.saturating_mul(2)), ..context.asked.clone() })
}

fn again(context: &Context, effort: Effort) -> Reply {
    Reply::Ask(Asked { effort, attempt: context.asked.attempt + 1, ..context.asked.clone() })
}
