//! Hints that stay while the user types. From a rule's first character to its dot there are no models, so the last
//! good hints are shown on the statements that are unchanged, and marked as old.

use std::sync::PoisonError;

use crate::ide::analysis::{Context, LastHints, Outcome, summary};
use crate::ide::features::Hint;
use crate::ide::features::registry::{hints, summary_offset};
use crate::query::Stage;
use crate::span::Span;

const OLD: &str = "This is from before the edit.";

/// As [`hints`], with the last good ones in place of those that are missing.
pub fn calm_hints(context: &Context, span: Span) -> Vec<Hint> {
    let mut current = hints(context, span);
    let mut last = context.last_hints.lock().unwrap_or_else(PoisonError::into_inner);
    match context.analysis.as_deref() {
        Some(analysis) if !matches!(analysis.outcome, Outcome::Errors) => {
            let label = summary(analysis, &context.snapshot.layout, context.model_on_display());
            if analysis.stage >= Stage::Solved {
                remember(&mut last, context, label, &current);
                return current;
            }
            // The models may be listed long before what holds in all of them is proved.
            if current.iter().any(|hint| hint.label != label) {
                return current;
            }
        }
        _ => {
            let Some(old) = &last.summary else { return current };
            match current.first_mut() {
                Some(hint) => {
                    let state = old.split_once(": ").map_or(old.as_str(), |(_, state)| state);
                    hint.label += &format!("; before the edit: {}", state.split(", with ").next().unwrap_or(state));
                }
                None => current.extend(summary_offset(context, span).map(|offset| Hint {
                    offset,
                    label: format!("{old} (before the edit)"),
                    tooltip: Some(OLD.into()),
                })),
            }
        }
    }
    let mut all = old_hints(&last, context, span);
    all.append(&mut current);
    all.sort_by_key(|hint| hint.offset);
    all
}

fn remember(last: &mut LastHints, context: &Context, summary: String, hints: &[Hint]) {
    let revision = context.document().revision;
    if last.revision != revision || last.summary.as_ref() != Some(&summary) {
        last.by_statement.clear();
    }
    let tree = context.document().tree();
    for hint in hints.iter().filter(|hint| hint.label != summary).rev() {
        let index = tree.index_at(hint.offset.saturating_sub(1));
        let statement = &tree.statements()[index];
        if tree.offset(index) + statement.span.end == hint.offset {
            last.by_statement.insert(statement.fingerprint, hint.label.clone());
        }
    }
    last.revision = revision;
    last.summary = Some(summary).filter(|_| context.listed_with_input().is_some());
}

fn old_hints(last: &LastHints, context: &Context, span: Span) -> Vec<Hint> {
    let tree = context.document().tree();
    let hint = |index: usize| {
        let statement = &tree.statements()[index];
        let offset = tree.offset(index) + statement.span.end;
        let label = last.by_statement.get(&statement.fingerprint).filter(|_| span.touches(Span::at(offset)))?;
        Some(Hint { offset, label: format!("~ {label}"), tooltip: Some(OLD.into()) })
    };
    (tree.index_at(span.start.saturating_sub(1))..=tree.index_at(span.end)).filter_map(hint).collect()
}
