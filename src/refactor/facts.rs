//! Merging facts into intervals and pools, and writing them out again.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Place;
use crate::diagnostic::Fix;
use crate::lint::delete_statements;
use crate::program::extension;
use crate::syntax::ast::{Atom, Kind, Term, TermKind, UnaryOp};
use crate::syntax::print::Printer;
use crate::syntax::visit::is_variable;

/// The most facts that are merged, or written out, at once.
const MOST_FACTS: usize = 1000;

/// A fact in any part of the file.
fn fact(place: Place<'_>, index: usize) -> Option<&Atom> {
    let source = place.program.sources.get(index).filter(|source| source.file == place.file)?;
    let Kind::Rule(rule) = &source.statement.kind else { return None };
    let is_ground = |atom: &&Atom| !atom.arguments.iter().flatten().any(|term| term.any(&is_variable));
    rule.fact().filter(is_ground).filter(|_| extension(&source.statement).is_none())
}

/// The values of a number or of an interval between numbers, within the integers that clingo has.
fn numbers(term: &Term) -> Option<RangeInclusive<i32>> {
    match (&term.kind, term.children()) {
        (TermKind::Number(value), _) => i32::try_from(*value).ok().map(|value| value..=value),
        (TermKind::Unary(UnaryOp::Minus, _), [operand @ Term { kind: TermKind::Number(_), .. }]) => {
            numbers(operand).map(|value| -value.start()..=-value.start())
        }
        (TermKind::Interval(_), [low, high]) => {
            let [low, high] = [low, high].map(|end| numbers(end).filter(|end| end.start() == end.end()));
            Some(*low?.start()..=*high?.start())
        }
        _ => None,
    }
}

/// The selected facts, or else all the neighbours of the one at the cursor that have its predicate.
pub fn merge_facts(place: Place, index: usize) -> Option<Fix> {
    let atom = fact(place, index)?;
    let predicate = atom.signatures().next().filter(|predicate| predicate.arity > 0)?;
    let belongs = |&other: &usize| fact(place, other).is_some_and(|atom| atom.signatures().all(|own| own == predicate));
    let selected = place.statements().take(MOST_FACTS).last()?;
    let (first, last) = if selected > index {
        (index, selected)
    } else {
        let first = (0..=index).rev().take(MOST_FACTS / 2).take_while(belongs).last()?;
        (first, (first..).take(MOST_FACTS).take_while(belongs).last()?)
    };
    if !(first..=last).all(|other| belongs(&other)) {
        return None;
    }
    let rows = Vec::from_iter((first..=last).filter_map(|other| fact(place, other)).flat_map(|atom| &atom.arguments));
    let merged = (0..predicate.arity as usize).rev().map(|column| merge_along(&rows, column)).min_by_key(Vec::len)?;
    if first == last && merged.len() == rows.len() {
        return None;
    }
    let text = format!("{}{}({}).", if predicate.negated { "-" } else { "" }, predicate.name, merged.join("; "));
    let mut edits = vec![place.replace(first, &[text])];
    edits.extend((first < last).then(|| delete_statements(place.program, first + 1..=last)).into_iter().flatten());
    Some(Fix { title: format!("Merge the facts for `{predicate}` into intervals and pools"), edits })
}

/// The lists of arguments, with the numbers in one column joined where the other columns agree.
fn merge_along(rows: &[&Vec<Term>], column: usize) -> Vec<String> {
    let (mut groups, mut places) = (Vec::<(Vec<String>, Vec<RangeInclusive<i32>>)>::new(), FxHashMap::default());
    for row in rows {
        let mut texts = Vec::from_iter(row.iter().map(|term| Printer::plain().term(term)));
        let range = numbers(&row[column]).filter(|range| !range.is_empty());
        if range.is_some() {
            texts[column].clear();
        }
        let place = *places.entry(texts.clone()).or_insert(groups.len());
        groups.extend((place == groups.len()).then_some((texts, Vec::new())));
        groups[place].1.extend(range);
    }
    let mut merged = Vec::new();
    for (mut texts, mut ranges) in groups {
        merged.extend(ranges.is_empty().then(|| texts.join(",")));
        ranges.sort_by_key(|range| *range.start());
        ranges.dedup_by(|next, kept| {
            let joins = *next.start() <= kept.end().saturating_add(1);
            if joins {
                *kept = *kept.start()..=*kept.end().max(next.end());
            }
            joins
        });
        for (low, high) in ranges.into_iter().map(RangeInclusive::into_inner) {
            texts[column] = if low == high { low.to_string() } else { format!("{low}..{high}") };
            merged.push(texts.join(","));
        }
    }
    merged
}

/// An interval with a constant for an end stays, since the constant can be set anew.
pub fn expand_facts(place: Place, index: usize) -> Option<Fix> {
    let atom = fact(place, index)?;
    let name = [if atom.negated { "-" } else { "" }, &atom.name].concat();
    let (mut facts, mut seen) = (Vec::new(), FxHashSet::default());
    for arguments in &atom.arguments {
        let spelled = |list: String| if list.is_empty() { format!("{name}.") } else { format!("{name}({list}).") };
        facts.extend(lists(arguments)?.into_iter().map(spelled).filter(|fact| seen.insert(fact.clone())));
    }
    let title = format!("Write out the {} facts", facts.len());
    (2..=MOST_FACTS).contains(&facts.len()).then(|| Fix { title, edits: vec![place.replace(index, &facts)] })
}

/// `None` past [`MOST_FACTS`].
fn lists(terms: &[Term]) -> Option<Vec<String>> {
    let mut found = vec![String::new()];
    for (position, term) in terms.iter().enumerate() {
        let values = values(term).filter(|values| values.len() * found.len() <= MOST_FACTS)?;
        let comma = if position == 0 { "" } else { "," };
        found = found.iter().flat_map(|list| values.iter().map(move |value| [list, comma, value].concat())).collect();
    }
    Some(found)
}

fn values(term: &Term) -> Option<Vec<String>> {
    Some(match (&term.kind, numbers(term)) {
        (_, Some(range)) => range.take(MOST_FACTS + 1).map(|value| value.to_string()).collect(),
        (TermKind::Pool(all), _) => all.iter().map(values).collect::<Option<Vec<_>>>()?.concat(),
        (TermKind::Function(name, arguments), _) if !arguments.is_empty() => {
            let comma = if name.is_empty() && arguments.len() == 1 { "," } else { "" };
            lists(arguments)?.iter().map(|list| format!("{name}({list}{comma})")).collect()
        }
        _ => vec![Printer::plain().term(term)],
    })
}
