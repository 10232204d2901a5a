//! Puts on lines the pieces of a statement that is too long, or whose own lines show no structure.
//!
//! What does not fit is split at its most welcome breaks, and each part is set in the same way. Line ends that the
//! author put at a break stay, which is also why a second run changes nothing.

use super::spacing::{Level, Piece};
use super::{WIDTH, column_after, has_newline};
use crate::syntax::TokenKind;

const INDENT: usize = 4;

pub(super) fn write(pieces: &[Piece], indent: usize, newline: &str, out: &mut String) {
    let hangs = pieces.first().is_some_and(|first| matches!(first.kind, TokenKind::If | TokenKind::WeakIf));
    Lines { out, newline, column: indent, at_line_start: true }
        .set(pieces, indent + if hangs { ":- ".len() } else { 0 });
}

struct Lines<'a> {
    out: &'a mut String,
    newline: &'a str,
    column: usize,
    at_line_start: bool,
}

impl Lines<'_> {
    fn set(&mut self, pieces: &[Piece], indent: usize) {
        let inner = || pieces.iter().skip(1).filter_map(|piece| Some((piece, piece.break_before?)));
        let level = if self.fits(pieces) { None } else { inner().map(|(_, place)| place.level).min() };
        let Some(level) = level else { return pieces.iter().for_each(|piece| self.push(piece)) };

        let by_author = inner().any(|(piece, place)| place.level == level && piece.starts_line);
        let has_conditions = || inner().any(|(_, place)| place.level == Level::ElementCondition);
        let one_a_line = !by_author && (level == Level::Body || level == Level::Element && has_conditions());
        let mut parts = pieces.chunk_by(|_, next| next.break_before.is_none_or(|place| place.level != level));
        let mut was_split = parts.next().is_some_and(|first| self.set_part(first, indent));
        let mut part_indent = indent;
        for part in parts {
            let Some(place) = part[0].break_before else { continue };
            if one_a_line || was_split || place.frames || part[0].starts_line || !self.fits(part) {
                part_indent = indent + if place.indents { INDENT } else { 0 };
                self.end_line(part_indent);
            }
            was_split = self.set_part(part, part_indent);
        }
    }

    /// Says whether the part took more than one line.
    fn set_part(&mut self, part: &[Piece], indent: usize) -> bool {
        let start = self.out.len();
        self.set(part, indent);
        has_newline(&self.out[start..])
    }

    fn fits(&self, pieces: &[Piece]) -> bool {
        let mut column = self.column;
        pieces.iter().enumerate().all(|(index, piece)| {
            if piece.kind != TokenKind::LineComment {
                let space = piece.space_before && (index > 0 || !self.at_line_start);
                column = column_after(column + usize::from(space), piece.text);
            }
            column <= WIDTH && !(index > 0 && piece.starts_line) && !has_newline(piece.text)
        })
    }

    fn end_line(&mut self, indent: usize) {
        self.out.push_str(self.newline);
        self.out.extend(std::iter::repeat_n(' ', indent));
        (self.column, self.at_line_start) = (indent, true);
    }

    fn push(&mut self, piece: &Piece) {
        if piece.space_before && !self.at_line_start {
            self.out.push(' ');
            self.column += 1;
        }
        self.out.push_str(piece.text);
        (self.column, self.at_line_start) = (column_after(self.column, piece.text), false);
    }
}
