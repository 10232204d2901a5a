//! The transformations in the editor: the findings that need the ground program, the translations, and the classes.

#[cfg(test)]
mod tests;

use std::time::Duration;

use serde_json::Value;

use super::{Action, ActionKind, Call, Command, Effect, Feature, Findings, Reply};
use crate::cancel::{Cancel, Stopped};
use crate::classify::{Classification, verdict};
use crate::diagnostic::Fix;
use crate::ground::grouped;
use crate::ide::analysis::{Analysis, Context};
use crate::limits::Limits;
use crate::lint::{Audience, Instance, data_findings, remarks, trn_fix};
use crate::markdown::inline;
use crate::span::Span;
use crate::translate::{TRANSLATE_TITLE, odd_loop_fix, translate_fix};
use crate::workspace::Snapshot;

const TRANSLATE: &str = "pstable.translate";

const NOT_IN_PLACE: &str = "Only a program that is one file, has no errors and uses `not` is translated in place; \
                            `pstable translate --to pstable` takes others.";

/// In a longer program, the translation is worked out only when it is chosen.
const EAGER_STATEMENTS: usize = 2000;

/// The hints wait for the classes, which need the verbatim ground program, so only small programs get them.
const CLASSIFIED_SIZE: usize = 20_000;
const CLASSIFYING_TIME: Duration = Duration::from_secs(1);

pub struct Transformations;

impl Feature for Transformations {
    fn findings(&self, snapshot: &Snapshot, analysis: &Analysis, cancel: &Cancel, findings: &mut Findings) {
        let instance = if snapshot.layout.is_joined { Instance::Given } else { Instance::Absent };
        // A file that could not be read may define anything.
        match (!snapshot.layout.is_incomplete()).then(|| remarks(snapshot.program(), Audience::Check(instance), cancel))
        {
            Some(Ok(found)) => findings.diagnostics.extend(found),
            Some(Err(Stopped)) => findings.cut_short.push("the search for atoms and constants that are missing".into()),
            None => {}
        }
        // The rules of a file in an older dialect do not lie where their text does.
        let has_older = snapshot.files().any(|file| file.older().is_some());
        let Some(solution) = analysis.solution().filter(|_| !has_older) else { return };
        match data_findings(snapshot.program(), &solution.ground, &snapshot.layout.lint_settings(), cancel) {
            Ok(found) => findings.diagnostics.extend(found),
            Err(Stopped) => findings.cut_short.push("the search for rules that never fire".into()),
        }
    }

    fn actions(&self, context: &Context, span: Span) -> Vec<Action> {
        let (program, file) = (context.snapshot.program(), context.file);
        let action = |kind, fix: Fix| Action::new(fix.title, kind, Effect::edit(file, fix.edits));
        // A cursor just after a dot is at the start of the next statement's text.
        let near = [span.start, span.start.saturating_sub(1), span.end].map(|at| context.snapshot.source_at(file, at));
        let mut at_cursor = near.into_iter().flatten().filter(|(_, source)| source.location().span.touches(span));
        let odd_loop = at_cursor.find_map(|(_, source)| odd_loop_fix(program, source));
        let mut actions = Vec::from_iter(odd_loop.map(|fix| action(ActionKind::Rewrite, fix)));
        actions.extend(trn_fix(program, file).map(|fix| action(ActionKind::Source, fix)));
        actions.extend(match program.sources.len() {
            ..=EAGER_STATEMENTS => translate_fix(program, file).map(|fix| action(ActionKind::Source, fix)),
            _ => Some(Action::new(
                TRANSLATE_TITLE,
                ActionKind::Source,
                Effect::Resolve(Call::new(TRANSLATE, Value::Null)),
            )),
        });
        actions
    }

    fn commands(&self) -> &'static [Command] {
        &[Command {
            name: TRANSLATE,
            needs_solve: false,
            run: |context, _| match translate_fix(context.snapshot.program(), context.file) {
                Some(fix) => Ok(Reply::Edit([(context.file, fix.edits)].into())),
                None => Err(NOT_IN_PLACE.into()),
            },
        }]
    }

    fn summary(&self, context: &Context) -> Option<String> {
        let ground = &context.solution_with_input()?.ground;
        let program = context.snapshot.program();
        let is_small = ground.sizes.iter().sum::<usize>().max(4 * program.sources.len()) <= CLASSIFIED_SIZE;
        let limits = Limits { ground_size: 2 * CLASSIFIED_SIZE, ..context.snapshot.settings().limits };
        let cancel = context.cancel.with_timeout(CLASSIFYING_TIME);
        Some(match is_small.then(|| ground.classes(program, limits, &cancel)).flatten() {
            Some(classes) => describe(classes),
            None => "This program is too large to classify as you type; `pstable classify` does it.".into(),
        })
    }
}

/// Markdown.
fn describe(found: &Classification) -> String {
    let classes: Vec<_> = found.classes.iter().filter(|(_, holds)| *holds).map(|&(name, _)| name).collect();
    let classes = if classes.is_empty() { "none".into() } else { classes.join(", ") };
    let model = &found.well_founded;
    let [yes, no, open] =
        [&model.true_atoms, &model.false_atoms, &model.undefined].map(|atoms| grouped(atoms.len() as u64));
    let agreement = verdict(found.difference.as_ref(), inline);
    format!("Classes: {classes}.\n\nWell-founded model: {yes} true, {no} false, {open} undefined.\n\n{agreement}")
}
