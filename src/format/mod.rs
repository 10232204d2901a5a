//! The formatter. It changes white space alone, and keeps a statement as written unless its tokens come out the same.
//!
//! [`habits`] finds the choices that the file has made, and [`spacing`] turns a statement into pieces. [`keep`] sets
//! those on the author's lines, or else [`wrap`] on new ones. [`gap`] sets what lies between statements.

mod gap;
mod habits;
mod keep;
mod lines;
mod spacing;
#[cfg(test)]
mod tests;
mod wrap;

use crate::diagnostic::Edit;
use crate::span::Span;
use crate::syntax::ast::Kind;
use crate::syntax::{Statement, statements};
use gap::{Gap, Page};
use habits::Habits;
use keep::Place;

/// The longest line that needs no wrapping, comments aside.
const WIDTH: usize = 100;

/// One pass can undo an alignment or a habit that it went by, so passes are repeated up to this often.
const MOST_PASSES: usize = 10;

#[derive(Debug)]
pub struct Formatted {
    pub text: String,
    /// The statements that were left alone because they do not parse.
    pub broken: Vec<Span>,
}

/// `text` is read as clingo 5. A file in an older dialect is for the caller to leave alone.
pub fn format(text: &str) -> Formatted {
    let (first, broken) = pass(text);
    Formatted { text: settled(text, first).text, broken }
}

/// The edits that format the statements that meet `range`, and the space between them.
pub fn edits(text: &str, range: Span) -> Vec<Edit> {
    // Some editors pass the byte order mark on.
    let unmarked = text.strip_prefix('\u{feff}').unwrap_or(text);
    let first = pass(unmarked).0;
    let old: Vec<Span> = first.parts.iter().map(|part| part.0.shifted((text.len() - unmarked.len()) as u32)).collect();
    let last = settled(unmarked, first);
    let edit = |(index, (span, (_, new))): (usize, (Span, &(Span, Span)))| {
        let edit = smallest_edit(text, span, &last.text[new.range()])?;
        let is_wanted = match index % 2 {
            0 => range.start <= edit.span.start && edit.span.end <= range.end,
            _ if range.start == range.end => span.touches(range),
            _ => span.start < range.end && range.start < span.end,
        };
        is_wanted.then_some(edit)
    };
    old.into_iter().zip(&last.parts).enumerate().filter_map(edit).collect()
}

struct Pass {
    text: String,
    /// The gap before each statement and then its code, each with its place before and after.
    parts: Vec<(Span, Span)>,
}

/// Formats the result of a pass over `text` again, until that changes nothing.
fn settled(text: &str, mut last: Pass) -> Pass {
    for _ in 0..if last.text == text { 0 } else { MOST_PASSES } {
        let next = pass(&last.text).0;
        if next.text == last.text || next.parts.len() != last.parts.len() {
            break;
        }
        last = next;
    }
    last
}

/// Also gives the statements that do not parse.
fn pass(text: &str) -> (Pass, Vec<Span>) {
    let habits = Habits::of(text);
    let mut page = Page::new(text, habits.nests);
    let (mut parts, mut broken, mut offset) = (Vec::new(), Vec::new(), 0);
    let (mut after_broken, mut after_fact) = (false, false);
    let mut code = String::new();
    for statement in statements(text) {
        let span = statement.span.shifted(offset);
        let gap = Span { start: offset, end: span.start };
        offset = span.end;
        let is_broken = statement.has_errors();
        broken.extend(is_broken.then_some(span));

        // What does not start a line after a broken statement is probably the rest of it.
        let is_remainder = after_broken && !text[gap.range()].ends_with(['\n', '\r']);
        let start = span.start as usize;
        let indent = column_after(0, page.indent(text, start));
        // The gap after a broken statement stays as it is, and with it the indentation.
        let margin = if after_broken { column_after(0, lines::indent_of(text, start)) } else { indent };
        let place = Place { source: text, start, indent: margin, newline: page.newline };
        if is_remainder || !lay_out(&statement, habits, place, indent, &mut code) {
            code.replace_range(.., statement.code());
        }
        let is_fact = matches!(&statement.kind, Kind::Rule(rule) if rule.fact().is_some());

        let gap_start = page.text.len();
        // Where a broken statement ends depends on the layout around it.
        if is_broken || after_broken {
            page.push(&text[gap.range()]);
        } else {
            page.gap(&Gap { source: text, span: gap, next: &code, between_facts: after_fact && is_fact });
        }
        let code_start = page.text.len();
        page.push(&code);
        parts.extend([(gap, Span::new(gap_start, code_start)), (span, Span::new(code_start, page.text.len()))]);
        (after_broken, after_fact) = (is_broken, is_fact);
    }
    (Pass { text: page.text, parts }, broken)
}

/// Any other statement stays as it is written.
fn is_laid_out(statement: &Statement) -> bool {
    statement.diagnostics.is_empty() && !matches!(statement.kind, Kind::Empty | Kind::Script | Kind::Theory)
}

/// Writes the statement in its new layout, and says whether that may stand for it. New lines start from `indent`.
fn lay_out(statement: &Statement, habits: Habits, place: Place, indent: usize, out: &mut String) -> bool {
    if !is_laid_out(statement) {
        return false;
    }
    let pieces = spacing::pieces(statement, habits);
    out.clear();
    let has_aligned = keep::write(&pieces, place, out);
    let is_kept = match pieces.iter().any(|piece| has_newline(piece.gap)) {
        true => keep::shows_structure(&pieces, place),
        false => has_aligned || habits.has_long_lines || column_after(place.indent, out) <= WIDTH,
    };
    if !is_kept {
        out.clear();
        wrap::write(&pieces, indent, place.newline, out);
    }
    out == statement.code() || statements(out).next().is_some_and(|new| new.fingerprint == statement.fingerprint)
}

/// The edit from the text at `span` to `new`, without what they share at both ends, so that cursors stay put.
fn smallest_edit(text: &str, span: Span, new: &str) -> Option<Edit> {
    let old = &text[span.range()];
    if old == new {
        return None;
    }
    // An editor has no position inside a character, or inside `\r\n`.
    let splits = |text: &str, at: usize| {
        !text.is_char_boundary(at) || text[..at].ends_with('\r') && text[at..].starts_with('\n')
    };
    let mut prefix = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
    while splits(old, prefix) || splits(new, prefix) {
        prefix -= 1;
    }
    let (old, new) = (&old[prefix..], &new[prefix..]);
    let mut suffix = old.bytes().rev().zip(new.bytes().rev()).take_while(|(a, b)| a == b).count();
    while splits(old, old.len() - suffix) || splits(new, new.len() - suffix) {
        suffix -= 1;
    }
    let span = Span::new(prefix, prefix + old.len() - suffix).shifted(span.start);
    Some(Edit { span, text: new[..new.len() - suffix].into() })
}

fn has_newline(text: &str) -> bool {
    text.bytes().any(|byte| byte == b'\n' || byte == b'\r')
}

/// The column after writing `text` at `column`.
fn column_after(column: usize, text: &str) -> usize {
    let (column, line) = text.rfind(['\n', '\r']).map_or((column, text), |end| (0, &text[end + 1..]));
    line.chars().fold(column, |column, character| if character == '\t' { column / 8 * 8 + 8 } else { column + 1 })
}
