//! Edits to source rules that keep the shown models, for the program and for any instance that supplies its inputs.
//!
//! A predicate that has rules is taken to be defined by them alone, unless `#defined` or `#external` names it.

mod choice;
mod constant;
mod dependencies;
mod extract;
mod facts;
mod inline;
mod minimize;
mod shift;
#[cfg(test)]
mod tests;

pub use minimize::{minimize_selection, selected_rules};

use crate::diagnostic::{Edit, Fix};
use crate::program::{Program, Source, extension};
use crate::semantics::Semantics;
use crate::span::{FileId, Span};
use crate::syntax::ast::{Atom, BodyItem, Kind, Literal, LiteralKind, Rule, Sign};
use crate::syntax::{TokenKind, tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Extract,
    Inline,
    Rewrite,
}

/// A cursor or a selection in a program.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub program: &'a Program,
    pub file: FileId,
    pub span: Span,
    pub semantics: Semantics,
    /// The file and what it includes. The other files are one instance of many.
    pub own_files: &'a [FileId],
}

type Refactoring = fn(Place, usize) -> Option<Fix>;

const REFACTORINGS: [(Family, Refactoring); 7] = [
    (Family::Extract, extract::extract_predicate),
    (Family::Extract, constant::extract_constant),
    (Family::Inline, inline::inline_predicate),
    (Family::Rewrite, shift::shift_disjunction),
    (Family::Rewrite, choice::loop_to_choice),
    (Family::Rewrite, facts::merge_facts),
    (Family::Rewrite, facts::expand_facts),
];

/// Those that apply to the first statement at the place.
pub fn refactorings(place: Place) -> Vec<(Family, Fix)> {
    let Some(index) = place.statements().next() else { return Vec::new() };
    // A statement that does not parse may define or show anything.
    let is_broken = place.program.sources.iter().any(|source| source.statement.has_errors());
    let is_translated = place.program.sources.iter().any(|it| it.file == place.file && it.statement.is_stand_in);
    let source = &place.program.sources[index];
    if is_broken
        || is_translated
        || extension(&source.statement).is_some()
        || !crate::equivalence::is_safe(&source.statement.kind)
    {
        return Vec::new();
    }
    REFACTORINGS.iter().filter_map(|(family, refactor)| Some((*family, refactor(place, index)?))).collect()
}

impl<'a> Place<'a> {
    /// The statements that the selection overlaps, or the one that the cursor touches.
    fn statements(self) -> impl Iterator<Item = usize> + 'a {
        let Span { start, end } = self.span;
        let found = self.program.sources.iter().enumerate().filter(move |(_, source)| source.file == self.file);
        let found = found.filter(move |(_, source)| {
            let span = source.location().span;
            let is_near = if start == end { span.touches(self.span) } else { span.start < end && start < span.end };
            is_near && source.statement.kind != Kind::Empty
        });
        found.map(|(index, _)| index).take(if start == end { 1 } else { usize::MAX })
    }

    /// A rule of the base part of this file.
    fn rule(self, index: usize) -> Option<(&'a Source, &'a Rule)> {
        let source =
            self.program.sources.get(index).filter(|source| source.file == self.file && source.part.is_base())?;
        let Kind::Rule(rule) = &source.statement.kind else { return None };
        (extension(&source.statement).is_none() && !source.statement.is_stand_in).then_some((source, rule))
    }

    /// The cursor or selection, counted from the start of the statement's text.
    fn within(self, source: &Source) -> Span {
        Span { start: self.span.start.saturating_sub(source.offset), end: self.span.end.saturating_sub(source.offset) }
    }

    /// Adds lines after the statement, and after any comment that ends its line.
    fn insert_after(self, index: usize, lines: &str) -> Edit {
        let source = &self.program.sources[index];
        let (mut at, mut padding) = (source.location().span.end, String::new());
        let later = self.program.sources[index + 1..].iter().find(|next| next.file == source.file);
        if let Some(next) = later.map(|next| &next.statement) {
            let trivia = &next.text[..next.span.start as usize];
            let mut blanks = tokens(trivia).filter(|token| token.kind == TokenKind::Whitespace);
            let line_end = blanks.find_map(|t| Some(t.span.start + trivia[t.span.range()].find(['\r', '\n'])? as u32));
            match line_end {
                Some(end) => at += end,
                None if next.span.start == next.span.end => at += next.span.start,
                None => padding.push(' '),
            }
        }
        let separator = if padding.is_empty() { self.line_break(index) } else { padding };
        Edit { span: Span::at(at), text: lines.lines().flat_map(|line| [separator.as_str(), line]).collect() }
    }

    /// What starts a line that is indented as the statement is.
    fn line_break(self, index: usize) -> String {
        let statement = &self.program.sources[index].statement;
        let trivia = &statement.text[..statement.span.start as usize];
        let indent = trivia.rsplit_once(['\r', '\n']).map(|(_, line)| line).filter(|line| line.trim().is_empty());
        format!("\n{}", indent.unwrap_or_default())
    }

    /// Replaces a statement by lines, and keeps the comments inside it.
    fn replace(self, index: usize, lines: &[String]) -> Edit {
        let source = &self.program.sources[index];
        crate::lint::replace_code(source, source.statement.span, &lines.join(&self.line_break(index)))
    }
}

/// The atom of a body item that is one atom under `sign`.
fn atom_under(item: &BodyItem, sign: Sign) -> Option<&Atom> {
    match item {
        BodyItem::Literal(Literal { sign: own, kind: LiteralKind::Atom(atom), .. }) if *own == sign => Some(atom),
        _ => None,
    }
}

/// Whether every statement of the text parses and is safe.
fn is_sound(text: &str) -> bool {
    crate::syntax::statements(text)
        .all(|statement| !statement.has_errors() && crate::equivalence::is_surely_safe(&statement.kind))
}
