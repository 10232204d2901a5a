//! The choices that a file has made, and that the formatter follows.

use super::spacing::pieces;
use super::{WIDTH, column_after, is_laid_out, lines};
use crate::syntax::{TokenKind, statements};

/// A file with this many lines beyond the width is not wrapped.
const MANY_LONG_LINES: usize = 3;

#[derive(Clone, Copy, Default)]
pub(super) struct Habits {
    /// For each kind of [`Comma`](super::spacing::Comma), whether a space follows it.
    pub spaces_commas: [bool; 3],
    /// Statements are indented below the ones that they belong to.
    pub nests: bool,
    pub has_long_lines: bool,
}

impl Habits {
    pub fn of(text: &str) -> Self {
        let (mut votes, mut nested, mut long_lines) = ([0i64; 3], 0, 0);
        let (mut offset, mut after_broken, mut least_indent) = (0, false, usize::MAX);
        for statement in statements(text) {
            let span = statement.span.shifted(offset);
            offset = span.end;
            if std::mem::replace(&mut after_broken, statement.has_errors()) || after_broken {
                continue;
            }
            let indent = lines::indent_before(text, span.start as usize).map(|indent| column_after(0, indent));
            least_indent = least_indent.min(indent.unwrap_or(usize::MAX));
            nested +=
                usize::from(indent.is_some_and(|indent| lines::is_nested(indent, least_indent, statement.code())));
            if !is_laid_out(&statement) {
                continue;
            }
            let is_long = |line: &str| line.len() > WIDTH && column_after(0, line) > WIDTH;
            long_lines += usize::from(indent.is_some() && statement.code().lines().any(is_long));
            for piece in pieces(&statement, Self::default()).iter().filter(|piece| !piece.kind.is_comment()) {
                match (piece.after_comma, piece.gap) {
                    (Some(comma), " ") if piece.kind != TokenKind::RightParen => votes[comma as usize] += 1,
                    (Some(comma), "") if piece.kind != TokenKind::RightParen => votes[comma as usize] -= 1,
                    _ => {}
                }
            }
        }
        Self {
            spaces_commas: votes.map(|votes| votes > 0),
            nests: nested >= 2,
            has_long_lines: long_lines >= MANY_LONG_LINES,
        }
    }
}
