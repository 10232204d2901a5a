//! Sets the pieces of a statement on the lines that the author chose, with their indentation and aligned columns.

use rustc_hash::FxHashMap;

use super::spacing::Piece;
use super::{column_after, has_newline, lines};
use crate::syntax::TokenKind as T;

/// Where a statement stands.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub source: &'a str,
    pub start: usize,
    /// The column at which it will start, if it starts a line.
    pub indent: usize,
    pub newline: &'a str,
}

fn last_line(space: &str) -> &str {
    space.rsplit(['\n', '\r']).next().unwrap_or(space)
}

/// Whether the statement starts a line, and the lines that go on with it are indented below that.
pub(super) fn shows_structure(pieces: &[Piece], place: Place) -> bool {
    let Some(indent) = lines::indent_before(place.source, place.start) else { return false };
    pieces.iter().filter(|piece| has_newline(piece.gap)).all(|piece| {
        let may_be_level = matches!(piece.kind, T::If | T::RightBrace | T::RightParen) || piece.kind.is_comment();
        column_after(0, last_line(piece.gap)) + usize::from(may_be_level) > column_after(0, indent)
    })
}

/// Says whether it kept a column in line with another.
pub(super) fn write(pieces: &[Piece], place: Place, out: &mut String) -> bool {
    let first = lines::before(place.source, place.start).map_or(0, |line| column_after(0, line));
    let start = if lines::indent_before(place.source, place.start).is_some() { place.indent } else { first };
    let (mut old, mut column, mut at) = (first, start, place.start);
    // The old columns that a later line may be lined up with, each with its new one.
    let mut moved = FxHashMap::default();
    let (mut has_aligned, mut after_opener) = (false, false);
    let is_one_line = !pieces.iter().any(|piece| has_newline(piece.gap));
    for piece in pieces {
        (old, at) = (column_after(old, piece.gap), at + piece.gap.len());
        let shifted = (old + start).saturating_sub(first);
        let target = if has_newline(piece.gap) {
            out.push_str(place.newline);
            column = 0;
            *moved.entry(old).or_insert(shifted)
        } else {
            let is_wide =
                piece.gap.len() > usize::from(piece.space_before || piece.kind != T::Number) || piece.gap == "\t";
            let is_aligned =
                is_wide && (piece.kind == T::LineComment || lines::is_aligned(place.source, at, piece.text));
            has_aligned |= is_aligned;
            (column + usize::from(piece.space_before)).max(if is_aligned { shifted } else { 0 })
        };
        if target > column {
            out.push_str(&lines::padding(column, target, last_line(piece.gap)));
        }
        if after_opener && !is_one_line {
            moved.entry(old).or_insert(target);
        }
        out.push_str(piece.text);
        after_opener = matches!(piece.kind, T::If | T::WeakIf | T::Colon | T::LeftBrace | T::LeftParen);
        (old, column, at) = (column_after(old, piece.text), column_after(target, piece.text), at + piece.text.len());
    }
    has_aligned
}
