//! What a statement uses beyond plain rules. Code that rewrites or compares rules asks here, and leaves such a
//! statement alone.

use crate::span::Span;
use crate::syntax::Statement;
use crate::syntax::ast::{BodyItem, Head, Kind, TermKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    Script,
    /// `@f(…)`, which a script evaluates.
    Call,
    Edge,
    Theory,
}

/// The first extension that the statement uses, and where.
pub fn extension(statement: &Statement) -> Option<(Span, Extension)> {
    let keyword = |length: u32| Span { start: statement.span.start, end: statement.span.start + length };
    match &statement.kind {
        Kind::Script => return Some((keyword(7), Extension::Script)),
        Kind::Edge { .. } => return Some((keyword(5), Extension::Edge)),
        Kind::Rule(rule) => {
            if let Head::Theory(atom) = &rule.head {
                return Some((atom.span, Extension::Theory));
            }
        }
        _ => {}
    }
    if !statement.code().contains(['@', '&']) {
        return None;
    }
    let bodies: Vec<&[BodyItem]> = match &statement.kind {
        Kind::Rule(rule) => vec![&rule.body],
        Kind::Optimize { elements, .. } => elements.iter().map(|element| &element.body[..]).collect(),
        Kind::ShowTerm { body, .. } | Kind::External { body, .. } => vec![body],
        Kind::ProjectAtom { body, .. } | Kind::Heuristic { body, .. } => vec![body],
        _ => Vec::new(),
    };
    let theory = bodies.into_iter().flatten().find(|item| matches!(item, BodyItem::Theory(..)));
    let mut found = theory.map(|item| (item.span(), Extension::Theory));
    statement.kind.walk_terms(|term, _| {
        if matches!(term.kind, TermKind::Call(..)) {
            found.get_or_insert((term.span, Extension::Call));
        }
    });
    found
}
