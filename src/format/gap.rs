//! The comments and white space between statements.

use super::{WIDTH, column_after, has_newline, lines};
use crate::span::Span;
use crate::syntax::{TokenKind, tokens};

pub(super) struct Gap<'a> {
    pub source: &'a str,
    pub span: Span,
    /// The statement that follows, formatted. Empty at the end of the file.
    pub next: &'a str,
    /// Facts may share a line, since people lay out tables that way.
    pub between_facts: bool,
}

/// The formatted file so far.
pub(super) struct Page {
    pub text: String,
    /// The first line end of the source.
    pub newline: &'static str,
    column: usize,
    /// Indentation stays where it is deeper than `least_indent`, the least of a line so far.
    nests: bool,
    least_indent: usize,
}

impl Page {
    pub fn new(source: &str, nests: bool) -> Self {
        let newline = match source.find(['\n', '\r']).map(|at| &source.as_bytes()[at..]) {
            Some([b'\r', b'\n', ..]) => "\r\n",
            Some([b'\r', ..]) => "\r",
            _ => "\n",
        };
        Self { text: String::with_capacity(source.len()), newline, column: 0, nests, least_indent: usize::MAX }
    }

    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.column = column_after(self.column, text);
    }

    /// The indentation that the line of this place in the source keeps.
    pub fn indent<'s>(&mut self, source: &'s str, at: usize) -> &'s str {
        let indent = if self.nests { lines::indent_of(source, at) } else { "" };
        self.least_indent = self.least_indent.min(column_after(0, indent));
        if lines::is_nested(column_after(0, indent), self.least_indent, &source[at..]) { indent } else { "" }
    }

    fn pad_to(&mut self, column: usize) {
        self.push(&" ".repeat(column.saturating_sub(self.column)));
    }

    /// Ends the line, and keeps one blank line if there were any.
    fn end_line(&mut self, line_ends: usize) {
        if !self.text.is_empty() {
            (0..line_ends.clamp(1, 2)).for_each(|_| self.push(self.newline));
        }
    }

    pub fn gap(&mut self, gap: &Gap) {
        let text = &gap.source[gap.span.range()];
        let (mut space, mut after_comment) = ("", false);
        // Where the line comment on the line above was, and where it is now.
        let mut above: Option<(usize, usize)> = None;
        for token in tokens(text) {
            let word = &text[token.span.range()];
            if token.kind == TokenKind::Whitespace {
                space = word;
                continue;
            }
            let was = (token.kind == TokenKind::LineComment)
                .then(|| column_after(0, &gap.source[..(gap.span.start + token.span.start) as usize]));
            let line_ends = count_line_ends(space);
            if line_ends > 0 || self.text.is_empty() {
                self.end_line(line_ends);
                let continued = above.filter(|&(old, _)| line_ends == 1 && old > 0 && Some(old) == was);
                let indent = self.indent(gap.source, (gap.span.start + token.span.start) as usize);
                match continued {
                    Some((_, new)) => self.pad_to(new),
                    None => self.push(indent),
                }
            } else {
                self.push(" ");
                // A comment that was set apart from its code is probably aligned with others.
                self.pad_to(was.filter(|_| space.len() > 1 || space == "\t").unwrap_or(0));
            }
            above = was.map(|was| (was, self.column));
            self.push(word);
            (space, after_comment) = ("", true);
        }
        let line_ends = count_line_ends(space);
        let fits = || !has_newline(gap.next) && column_after(self.column + 1, gap.next) <= WIDTH;
        if gap.next.is_empty() {
            self.end_line(1);
        } else if line_ends == 0
            && (after_comment && gap.span.start == 0 || self.may_share(gap, after_comment) && fits())
        {
            self.push(" ");
            let at = gap.span.end as usize;
            if space.len() > 1 && lines::is_aligned(gap.source, at, gap.next) {
                self.pad_to(lines::before(gap.source, at).map_or(0, |line| column_after(0, line)));
            }
        } else {
            self.end_line(line_ends);
            let indent = self.indent(gap.source, gap.span.end as usize);
            self.push(indent);
        }
    }

    /// Whether the next statement may stay on this line: beside another fact, or after a comment that opens the line.
    fn may_share(&self, gap: &Gap, after_comment: bool) -> bool {
        gap.between_facts || after_comment && has_newline(&gap.source[gap.span.range()])
    }
}

fn count_line_ends(space: &str) -> usize {
    space.matches('\n').count().max(space.matches('\r').count())
}
