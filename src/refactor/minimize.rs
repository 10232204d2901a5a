//! Replacing the selected rules by a smaller, strongly equivalent set.

use super::Place;
use crate::diagnostic::Edit;
use crate::equivalence::{Goal, Item, Quality, Refusal, Setup, is_safe, minimize};
use crate::lint::delete_statements;
use crate::syntax::ast::Kind;
use crate::syntax::print::Printer;

/// The rules of the base part that a selection overlaps.
pub fn selected_rules(place: Place) -> Vec<usize> {
    let is_sound = |&index: &usize| place.rule(index).is_some_and(|(source, _)| !source.statement.has_errors());
    place.statements().filter(|_| place.span.start < place.span.end).filter(is_sound).collect()
}

/// No edit if the rules are as small as the result. A rule that is part of the result stays as it is written.
pub fn minimize_selection(place: Place, setup: &Setup) -> Result<(Vec<Edit>, Quality), Refusal> {
    let selected = selected_rules(place);
    let rules = Vec::from_iter(selected.iter().filter_map(|&index| Some(Item::of(place.rule(index)?.1.clone()))));
    if rules.is_empty() || !rules.iter().all(|item| is_safe(&item.kind)) {
        return Err(Refusal::Input("the selection must hold rules of the base part, and they must be safe".into()));
    }
    let around = Vec::from_iter(place.program.sources.iter().map(|source| &source.statement.kind));
    let mut minimal = minimize(rules.clone(), &around, Goal { open_constants: true, ..Goal::default() }, setup)?;
    let mut added = Vec::from_iter(Item::parse(&minimal.programs.swap_remove(0).join("\n")));
    let size = |items: &[Item]| (items.len(), items.iter().map(|item| literals(&item.kind)).sum::<usize>());
    if size(&added) >= size(&rules) {
        return Ok((Vec::new(), minimal.quality));
    }
    let mut removed = Vec::new();
    for (&index, rule) in selected.iter().zip(&rules) {
        match added.iter().position(|item| outline(item) == outline(rule)) {
            Some(kept) => _ = added.remove(kept),
            None => removed.push(index),
        }
    }
    let mut edits = Vec::new();
    if !added.is_empty() {
        edits.push(place.replace(removed.remove(0), &Vec::from_iter(added.into_iter().map(|item| item.text))));
    }
    for run in removed.chunk_by(|a, b| a + 1 == *b) {
        edits.extend(delete_statements(place.program, run[0]..=run[run.len() - 1]));
    }
    Ok((edits, minimal.quality))
}

fn literals(kind: &Kind) -> usize {
    let mut count = 0;
    kind.walk(&mut |_, _| count += 1);
    count
}

/// The head and the body items in any order.
fn outline(item: &Item) -> Option<(String, Vec<String>)> {
    let rule = item.rule()?;
    let mut printer = Printer::plain();
    let mut body = Vec::from_iter(rule.body.iter().map(|item| printer.item(item)));
    body.sort();
    Some((printer.head(&rule.head), body))
}
