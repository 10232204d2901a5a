//! What a statement uses beyond plain rules. Code that rewrites or compares rules asks here, and leaves such a
//! statement alone.

use crate::span::Span;
use crate::syntax::Statement;
use crate::syntax::ast::{BodyItem, Head, Kind, Rule, TermKind, TheoryAtom};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    Script,
    /// `@f(…)`, which a script evaluates.
    Call,
    Edge,
    /// `&diff` over integers, as clingo-dl reads it.
    Difference,
    /// Any other theory atom.
    Theory,
}

/// An extension that the statement uses, and where. One that needs another solver comes before one that does not.
pub fn extension(statement: &Statement) -> Option<(Span, Extension)> {
    let keyword = |length: u32| Span { start: statement.span.start, end: statement.span.start + length };
    let edge = match &statement.kind {
        Kind::Script => return Some((keyword(7), Extension::Script)),
        Kind::Edge { .. } => Some((keyword(5), Extension::Edge)),
        _ => None,
    };
    if !statement.code().contains(['@', '&']) {
        return edge;
    }
    let theory = theory_atoms(&statement.kind).find(|atom| !is_integer_difference(atom));
    let mut found = theory.map(|atom| (atom.span, Extension::Theory));
    statement.kind.walk_terms(|term, _| {
        if matches!(term.kind, TermKind::Call(..)) {
            found.get_or_insert((term.span, Extension::Call));
        }
    });
    found.or(edge).or_else(|| Some((theory_atoms(&statement.kind).next()?.span, Extension::Difference)))
}

fn is_integer_difference(atom: &TheoryAtom) -> bool {
    let is_real = |kind: &TermKind| matches!(kind, TermKind::String(text) if text.parse().is_ok_and(|it: f64| it.is_finite() && it.fract() != 0.0));
    atom.difference.as_ref().is_some_and(|it| !it.left.any(&is_real) && !it.right.any(&is_real))
}

pub fn theory_atoms(kind: &Kind) -> impl Iterator<Item = &TheoryAtom> {
    let bodies: Vec<&[BodyItem]> = match kind {
        Kind::Rule(rule) => vec![&rule.body],
        Kind::Optimize { elements, .. } => elements.iter().map(|element| &element.body[..]).collect(),
        Kind::ShowTerm { body, .. } | Kind::External { body, .. } | Kind::Edge { body, .. } => vec![body],
        Kind::ProjectAtom { body, .. } | Kind::Heuristic { body, .. } => vec![body],
        _ => Vec::new(),
    };
    let head = if let Kind::Rule(Rule { head: Head::Theory(atom), .. }) = kind { Some(&**atom) } else { None };
    let in_bodies = bodies.into_iter().flatten().filter_map(|item| match item {
        BodyItem::Theory(_, atom) => Some(&**atom),
        _ => None,
    });
    head.into_iter().chain(in_bodies)
}
