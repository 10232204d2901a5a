//! The refactorings as code actions, and "Minimise these rules".

use serde_json::{Value, json};

use crate::ide::analysis::Context;
use crate::ide::features::{Action, ActionKind, Call, Command, Effect, Feature, Reply};
use crate::refactor::{Family, Place, minimize_selection, refactorings, selected_rules};
use crate::span::Span;

const MINIMIZE: &str = "pstable.minimize";

/// Editors ask at each move of the cursor, and most refactorings read the whole program.
const MOST_STATEMENTS: usize = 50_000;

pub struct Refactorings;

fn at<T>(context: &Context, span: Span, work: impl FnOnce(Place) -> T) -> T {
    let own_files = &Vec::from_iter(context.snapshot.layout.included_by(&[context.file]));
    let (program, semantics) = (context.snapshot.program(), context.semantics());
    work(Place { program, file: context.file, span, semantics, own_files })
}

impl Feature for Refactorings {
    fn actions(&self, context: &Context, span: Span) -> Vec<Action> {
        let mut actions = Vec::new();
        // A file that is missing could define or show anything.
        let is_whole = !context.snapshot.layout.is_incomplete();
        if is_whole && context.snapshot.program().sources.len() <= MOST_STATEMENTS {
            for (family, fix) in at(context, span, refactorings) {
                let kind = match family {
                    Family::Extract => ActionKind::Extract,
                    Family::Inline => ActionKind::Inline,
                    Family::Rewrite => ActionKind::Rewrite,
                };
                actions.push(Action::new(fix.title, kind, Effect::edit(context.file, fix.edits)));
            }
        }
        if span.start < span.end && !at(context, span, selected_rules).is_empty() {
            let call = Call::new(MINIMIZE, json!({ "start": span.start, "end": span.end }));
            actions.push(Action::new("Minimise these rules", ActionKind::Rewrite, Effect::Resolve(call)));
        }
        actions
    }

    fn commands(&self) -> &'static [Command] {
        &[Command { name: MINIMIZE, needs_solve: false, run: minimize }]
    }
}

/// `start` and `end` count bytes. Without them the whole file is meant.
fn minimize(context: &Context, arguments: &Value) -> Result<Reply, String> {
    let offset = |key: &str| arguments[key].as_u64().and_then(|offset| u32::try_from(offset).ok());
    let span = Span { start: offset("start").unwrap_or(0), end: offset("end").unwrap_or(u32::MAX) };
    match at(context, span, |place| minimize_selection(place, &super::setup(context))) {
        Ok((edits, _)) if !edits.is_empty() => Ok(Reply::Edit([(context.file, edits)].into())),
        Ok((_, quality)) => Ok(Reply::Message(format!("Nothing can go. These rules are {}.", quality.describe()))),
        Err(refusal) => Err(format!("The rules were not minimised: {refusal}.")),
    }
}
