//! The list of features, and the requests that ask each of them.

use serde_json::Value;

use super::quick_fixes::fix_all_action;
use super::{
    Action, ActionKind, Command, Effect, Feature, Hint, Reply, models, picture, programs, proofs, quick_fixes,
    require_clingo_syntax, transformations, view, what_if, why,
};
use crate::ide::analysis::{Context, summary};
use crate::ide::guard::guarded;
use crate::span::Span;

/// In the order in which their answers are shown.
pub const FEATURES: &[&dyn Feature] = &[
    &models::Models,
    &quick_fixes::QuickFixes,
    &programs::Programs,
    &why::no_model::NoModel,
    &why::expect::Expect,
    &why::atom::WhyAtom,
    &why::cases::Cases,
    &why::size::Size,
    &picture::Picture,
    &transformations::Transformations,
    &proofs::redundant::Redundant,
    &proofs::refactorings::Refactorings,
    &proofs::safe_edit::SafeEdit,
    &view::Commands,
    &what_if::WhatIf,
];

/// The actions for `span` whose kind is `wanted`.
pub fn actions(context: &Context, span: Span, wanted: impl Fn(ActionKind) -> bool) -> Vec<Action> {
    let mut actions = gather(|feature| feature.actions(context_of(feature, context), span));
    adapt_to_dialect(context.declared(), &mut actions);
    actions.retain(|action| wanted(action.kind));
    if wanted(ActionKind::FixAll) {
        actions.extend(fix_all_action(context.declared(), !wanted(ActionKind::QuickFix)));
    }
    actions
}

/// Drops the actions that would write clingo 5 into a file in an older dialect, and offers its rewriting anywhere in it.
fn adapt_to_dialect(context: &Context, actions: &mut Vec<Action>) {
    let file = context.document();
    actions.retain(|action| match &action.effect {
        // The quick fixes in such a file add a comment, mend the syntax or rewrite the file.
        _ if action.kind == ActionKind::QuickFix => true,
        Effect::Edit(changes) => require_clingo_syntax(&context.snapshot, changes).is_ok(),
        Effect::Resolve(_) => file.older().is_none(),
        Effect::Command(_) => true,
    });
    let fixes = file.notes().flat_map(|note| note.fixes);
    actions.extend(fixes.map(|fix| Action::new(fix.title, ActionKind::Source, Effect::edit(file.id, fix.edits))));
}

/// The hints whose place lies in `span`. There are none until the slow lane has a result for this text.
pub fn hints(context: &Context, span: Span) -> Vec<Hint> {
    let Some(analysis) = context.analysis.as_ref().filter(|_| !context.document().is_project()) else {
        return Vec::new();
    };
    let mut hints = gather(|feature| feature.hints(context, span));
    hints.sort_by_key(|hint| hint.offset);
    if let Some(offset) = summary_offset(context, span) {
        let label = summary(analysis, &context.snapshot.layout, context.model_on_display());
        let tooltip = gather(|feature| feature.summary(context)).join("\n\n");
        // It is the first in the list, unless a rule's own hint has to stand between the rule and it.
        let is_shared = hints.iter().any(|hint| hint.offset == offset);
        let place = if is_shared { hints.partition_point(|hint| hint.offset <= offset) } else { 0 };
        hints.insert(place, Hint { offset, label, tooltip: Some(tooltip) });
    }
    hints
}

/// The summary stands after the first line, where a change in its length moves no code. `None` if that is not in `span`.
pub fn summary_offset(context: &Context, span: Span) -> Option<u32> {
    Some(context.document().line(0).unwrap_or_default().end).filter(|&offset| span.start <= offset)
}

pub fn commands() -> impl Iterator<Item = &'static Command> {
    FEATURES.iter().flat_map(|feature| feature.commands())
}

pub fn command(name: &str) -> Option<&'static Command> {
    commands().find(|command| command.name == name)
}

/// Runs a command. An error is shown to the user.
pub fn call(command: &Command, context: &Context, arguments: &Value) -> Result<Reply, String> {
    let owner = FEATURES.iter().find(|feature| feature.commands().iter().any(|own| own.name == command.name));
    let context = owner.map_or(context, |&feature| context_of(feature, context));
    match (command.run)(context, arguments)? {
        Reply::Edit(changes) => require_clingo_syntax(&context.snapshot, &changes).map(|()| Reply::Edit(changes)),
        reply => Ok(reply),
    }
}

fn context_of<'a>(feature: &dyn Feature, context: &'a Context) -> &'a Context {
    if feature.is_about_models() { context } else { context.declared() }
}

/// What the features add to the hover at `offset`.
pub fn hover_notes(context: &Context, offset: u32) -> Vec<String> {
    gather(|feature| feature.hover(context, offset))
}

/// What all features answer. One that panics does not take the others with it.
fn gather<I: IntoIterator>(ask: impl Fn(&dyn Feature) -> I) -> Vec<I::Item> {
    FEATURES.iter().filter_map(|&feature| guarded(|| ask(feature))).flatten().collect()
}
