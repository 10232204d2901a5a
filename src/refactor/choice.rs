//! An even loop as a choice: beside `b :- B, not a.`, the rule `a :- B, not b.` becomes `{a} :- B.`
//!
//! With no other rule for `b`, and B true, `not b` holds exactly when `a` does. Under p-stable B must also be decided
//! before the loop, since the reduct keeps both rules even where B is false.

use rustc_hash::FxHashSet;

use super::dependencies::{definitions, is_unused, mentions, reached};
use super::{Place, atom_under, is_sound};
use crate::diagnostic::{Edit, Fix, apply_edits};
use crate::equivalence::is_safe;
use crate::lint::{delete_statements, remove_items};
use crate::semantics::Semantics;
use crate::span::Span;
use crate::syntax::ast::{Atom, Head, Kind, Rule, Sign, Signature, TermKind};
use crate::syntax::print::Printer;
use crate::syntax::visit::varies;

/// Each literal that is tried costs a pass over the rule and the program.
const MOST_TRIED: usize = 4;

pub fn loop_to_choice(place: Place, index: usize) -> Option<Fix> {
    let (_, rule) = place.rule(index)?;
    let chosen = rule.head_atom()?.signatures().next()?;
    let others = (0..place.program.sources.len()).filter_map(|other| place.rule(other)).map(|(_, other)| other);
    let partners = others
        .filter(|other| other.body.len() == rule.body.len() && negated(other, |it| it == chosen).next().is_some());
    let opposites: FxHashSet<_> = partners.filter_map(|other| other.head_atom()?.signatures().next()).collect();
    negated(rule, |it| opposites.contains(&it)).find_map(|(item, _)| convert(place, index, item))
}

/// The first atoms under `not` whose predicate passes the test, each with the index of its item.
fn negated(rule: &Rule, test: impl Fn(Signature) -> bool) -> impl Iterator<Item = (usize, &Atom)> {
    let atoms = rule.body.iter().enumerate().filter_map(|(index, item)| Some((index, atom_under(item, Sign::Not)?)));
    atoms.filter(move |(_, atom)| atom.signatures().any(&test)).take(MOST_TRIED)
}

/// The variables of an atom whose value decides theirs, sorted.
fn determined(atom: &Atom) -> Option<Vec<&str>> {
    let (mut names, mut is_plain) = (Vec::new(), atom.arguments.len() == 1);
    for term in atom.arguments.iter().flatten() {
        term.walk(&mut |term| match &term.kind {
            TermKind::Variable(name) => names.push(name.as_str()),
            kind => is_plain &= !varies(kind) && !matches!(kind, TermKind::Unary(..) | TermKind::Binary(..)),
        });
    }
    names.sort_unstable();
    names.dedup();
    is_plain.then_some(names)
}

/// Equal for rules that have the same two atoms and the same body besides `item`, but for the names of variables.
fn outline(pair: [&Atom; 2], rule: &Rule, item: usize) -> ([String; 2], Vec<String>) {
    let mut printer = Printer::numbering();
    let pair = pair.map(|atom| printer.atom(atom));
    let others = rule.body.iter().enumerate().filter(|&(other, _)| other != item);
    let mut body = Vec::from_iter(others.map(|(_, other)| printer.item(other)));
    body.sort();
    (pair, body)
}

fn convert(place: Place, index: usize, item: usize) -> Option<Fix> {
    let (source, rule) = place.rule(index)?;
    let (chosen, opposite) = (rule.head_atom()?, atom_under(&rule.body[item], Sign::Not)?);
    let predicates = [chosen.signatures().next()?, opposite.signatures().next()?];
    if determined(chosen)? != determined(opposite)? || predicates[0] == predicates[1] {
        return None;
    }
    let [partner] = definitions(place.program, predicates[1])?[..] else { return None };
    let (other_source, other) = place.rule(partner)?;
    let (wanted, other_head) = (outline([chosen, opposite], rule, item), other.head_atom()?);
    let mirrors = |(item, atom)| outline([atom, other_head], other, item) == wanted;
    if !negated(other, |it| it == predicates[0]).any(mirrors) || !is_safe(&other_source.statement.kind) {
        return None;
    }
    let mut body = rule.body.clone();
    body.remove(item);
    let read = mentions(&Kind::Rule(Rule { head: Head::None, head_span: rule.head_span, body }));
    let read = Vec::from_iter(read.into_iter().map(|(predicate, _)| predicate));
    if place.semantics == Semantics::PStable {
        let below = reached(place.program, &read, false);
        if predicates.iter().any(|predicate| read.contains(predicate) || below.contains(predicate)) {
            return None;
        }
    }
    let at = |offset: u32, text: &str| Edit { span: Span::at(offset).shifted(source.offset), text: text.into() };
    let mut edits = vec![at(rule.head_span.start, "{ "), at(rule.head_span.end, " }")];
    for edit in remove_items(place.program, index, &[item]) {
        // Edits that start at one place would leave their order to the editor.
        match edits.last_mut().filter(|last| last.span.end == edit.span.start) {
            Some(last) => *last = Edit { span: edit.span, text: [&*last.text, &edit.text].concat() },
            None => edits.push(edit),
        }
    }
    let choice = Edit { span: rule.head_span, text: format!("{{ {} }}", Printer::plain().atom(chosen)) };
    if !is_sound(&apply_edits(&source.statement.text, &[choice])) {
        return None;
    }
    let mut title = format!("Turn the even loop into a choice of `{}`", predicates[0]);
    if !read.contains(&predicates[1]) && is_unused(place, predicates[1], &[index]) {
        let deletion = delete_statements(place.program, partner..=partner);
        let overlaps = |a: &Edit| edits.iter().any(|b| a.span.start < b.span.end && b.span.start < a.span.end);
        if !deletion.iter().any(overlaps) {
            edits.extend(deletion);
            title += &format!(" and delete `{}`", predicates[1]);
        }
    }
    Some(Fix { title, edits })
}
