//! The fixes of diagnostics, one by one and all at once.

use serde_json::Value;

use super::{Action, ActionKind, Call, Command, Effect, Feature, Reply};
use crate::diagnostic::{Diagnostic, Fix};
use crate::ide::analysis::Context;
use crate::lint::{self, Fixed};
use crate::program::Program;
use crate::span::{FileId, Span};
use crate::workspace::{Columns, Snapshot};

const FIX_ALL: &str = "pstable.fixAll";

/// In a longer program, fix-all is worked out only when it is asked for.
const EAGER_STATEMENTS: usize = 2000;

/// A selection of the whole file could otherwise bring thousands.
const MOST_FIXED: usize = 200;

/// Fixes `roots`. It relies only on them and on what they include, since the instance that `%@ with` or
/// `pstable.toml` adds is one of many.
pub fn fix_all(snapshot: &Snapshot, roots: &[FileId]) -> Fixed {
    let (program, relied_on) = (snapshot.program(), snapshot.layout.included_by(roots));
    let sources = program.sources.iter().filter(|source| relied_on.contains(&source.file)).cloned().collect();
    let program = Program { sources, constants: program.constants.clone(), ..Program::default() };
    lint::fix_all(&program, &snapshot.layout.lint_settings(), |file| {
        roots.contains(&file) && snapshot.file(file).older().is_none()
    })
}

pub(super) fn fix_all_action(context: &Context, is_asked_for: bool) -> Option<Action> {
    let has_fix = |found: &Diagnostic| found.at.file == context.file && !found.fixes.is_empty();
    if context.document().older().is_some() || !context.diagnostics.iter().any(has_fix) {
        return None;
    }
    let effect = if is_asked_for || context.snapshot.program().sources.len() <= EAGER_STATEMENTS {
        Effect::Edit(Some(fix_all(&context.snapshot, &[context.file]).edits).filter(|edits| !edits.is_empty())?)
    } else {
        Effect::Resolve(Call::new(FIX_ALL, Value::Null))
    };
    Some(Action::new("Apply all fixes that are safe under both semantics", ActionKind::FixAll, effect))
}

pub struct QuickFixes;

impl Feature for QuickFixes {
    fn actions(&self, context: &Context, span: Span) -> Vec<Action> {
        let file = context.document();
        let touching = |span: Span| {
            context.diagnostics.iter().filter(move |found| found.at.file == file.id && found.at.span.touches(span))
        };
        // In a modal editor the cursor cannot stand where a missing dot belongs.
        let line = file.line(file.position(span.start, Columns::Bytes).line).unwrap_or(span);
        let span = if touching(span).any(|found| !found.fixes.is_empty()) {
            span
        } else {
            Span { start: line.start, end: line.end.max(span.end) }
        };
        let action = |found: &Diagnostic, fix: Fix, is_preferred| Action {
            diagnostic: Some(found.clone()),
            is_preferred,
            ..Action::new(fix.title, ActionKind::QuickFix, Effect::edit(file.id, fix.edits))
        };
        let mut actions = Vec::new();
        for found in touching(span).take(MOST_FIXED) {
            actions.extend(
                found
                    .fixes
                    .iter()
                    .enumerate()
                    .map(|(rank, fix)| action(found, fix.clone(), rank == 0 && !found.is_guess)),
            );
        }
        for found in touching(span).take(MOST_FIXED).filter(|found| !found.is_error()) {
            actions.extend(lint::allow_fix(context.snapshot.program(), found).map(|fix| action(found, fix, false)));
        }
        actions
    }

    fn commands(&self) -> &'static [Command] {
        &[Command {
            name: FIX_ALL,
            needs_solve: false,
            run: |context, _| match fix_all(&context.snapshot, &[context.file]) {
                fixed if fixed.edits.is_empty() => Ok(Reply::Message("No fix is safe under both semantics.".into())),
                fixed => Ok(Reply::Edit(fixed.edits)),
            },
        }]
    }
}
