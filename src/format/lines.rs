//! Looks at the lines around a place in the source.

use super::column_after;

/// No indentation or alignment is looked for in a line of more bytes.
const LONGEST: usize = 500;
/// A column may line up with one this many lines away, if both start with the same character.
const REACH: usize = 4;

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The part of the line before `at`.
pub(super) fn before(source: &str, at: usize) -> Option<&str> {
    let bytes = &source.as_bytes()[..at];
    let len = bytes.iter().rev().take(LONGEST).position(is_line_end).or((at < LONGEST).then_some(at))?;
    Some(&source[at - len..at])
}

/// The white space that starts the line of `at`.
pub(super) fn indent_of(source: &str, at: usize) -> &str {
    before(source, at).map_or("", |line| &line[..line.len() - line.trim_start_matches([' ', '\t']).len()])
}

/// The same, if nothing else stands before `at`.
pub(super) fn indent_before(source: &str, at: usize) -> Option<&str> {
    before(source, at).filter(|line| line.bytes().all(|byte| matches!(byte, b' ' | b'\t')))
}

/// Whether `line` is indented on purpose, where others are indented by `least`. One space is a slip, but for a
/// constraint, which some authors set off that way.
pub(super) fn is_nested(indent: usize, least: usize, line: &str) -> bool {
    indent >= least.saturating_add(if line.starts_with(":-") { 1 } else { 2 })
}

/// The characters of a line on both sides of the start of a column.
fn around(line: &[u8], column: usize) -> Option<(char, char)> {
    let (line, mut reached, mut previous) = (String::from_utf8_lossy(line), 0, ' ');
    for character in line.chars() {
        if reached >= column {
            return (reached == column).then_some((previous, character));
        }
        (reached, previous) = (column_after(reached, character.encode_utf8(&mut [0; 4])), character);
    }
    None
}

/// Whether `word`, which stands at `at`, lines up with a word of a line nearby. A number may line up by its end.
pub(super) fn is_aligned(source: &str, at: usize, word: &str) -> bool {
    let Some(start) = before(source, at) else { return false };
    let (bytes, column) = (source.as_bytes(), column_after(0, start));
    let above = bytes[at.saturating_sub(LONGEST * REACH)..at].rsplit(is_line_end).skip(1);
    let below = bytes[at..bytes.len().min(at + LONGEST * REACH)].split(is_line_end).skip(1);
    let is_number = word.bytes().all(|byte| byte.is_ascii_digit());
    let lines_up = |(distance, line): (usize, &[u8])| {
        let starts = |(left, right): (char, char)| {
            !right.is_whitespace()
                && (left.is_whitespace() || left == ',')
                && (distance == 0 || word.starts_with(right))
        };
        let ends = |(left, right): (char, char)| left.is_ascii_digit() && !right.is_ascii_alphanumeric();
        around(line, column).is_some_and(starts) || is_number && around(line, column + word.len()).is_some_and(ends)
    };
    let is_filled = |line: &&[u8]| !line.trim_ascii().is_empty();
    above.filter(is_filled).take(REACH).enumerate().chain(below.filter(is_filled).take(REACH).enumerate()).any(lines_up)
}

/// White space that leads from `column` to `target`. It is `old` if that does so, which keeps tabs.
pub(super) fn padding(column: usize, target: usize, old: &str) -> String {
    let is_plain = old.bytes().all(|byte| matches!(byte, b' ' | b'\t'));
    if is_plain && column_after(column, old) == target { old.into() } else { " ".repeat(target.saturating_sub(column)) }
}
