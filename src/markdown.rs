//! Program text inside messages and Markdown, where it must stay text.

use std::fmt::Display;

/// At least `least` backticks, and more than any run of them in `text`.
fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

pub fn block(text: &str) -> String {
    format!("{0}clingo\n{text}\n{0}", fence(text, 3))
}

/// Code within a line. A string in it may hold backticks of its own.
pub fn inline(text: &str) -> String {
    let gap = if text.starts_with('`') || text.ends_with('`') { " " } else { "" };
    format!("{0}{gap}{text}{gap}{0}", fence(text, 1))
}

/// Prose with its lines kept, and with whatever could start a link, an image, HTML or emphasis escaped.
pub fn prose(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for line in text.split(['\n', '\r']).map(str::trim) {
        for (at, character) in line.char_indices() {
            let inside_word = character == '_'
                && line[..at].ends_with(char::is_alphanumeric)
                && line[at + 1..].starts_with(char::is_alphanumeric);
            let starts_block = at == 0 && "#-+=".contains(character);
            if "\\`*_[]<>&~|$".contains(character) && !inside_word || starts_block {
                escaped.push('\\');
            }
            escaped.push(character);
        }
        escaped.push_str(if line.is_empty() { "\n" } else { "  \n" });
    }
    escaped.trim_end().into()
}

/// A report as Markdown. Its indented lines are code, and all the others are prose.
pub fn report(text: &str) -> String {
    let line = |line: &str| if line.starts_with("    ") { line.into() } else { prose(line) };
    text.lines().map(|text| line(text) + "\n").collect()
}

/// For a notification. VS Code shows it as text, but makes a link of `[label](target)` even between backticks.
pub fn without_links(text: &str) -> String {
    text.replace("](", "] (")
}

/// Our own Markdown, for a client that shows none. Code within a line keeps its backticks.
pub fn plain(markdown: &str) -> String {
    let mut lines = Vec::new();
    let mut open_fence = None;
    for line in markdown.lines() {
        let after_fence = line.trim_start_matches('`');
        let fence = &line[..line.len() - after_fence.len()];
        match open_fence {
            Some(open) if line == open => open_fence = None,
            Some(_) => lines.push(line.to_owned()),
            None if fence.len() >= 3 && !after_fence.contains('`') => open_fence = Some(fence),
            None => lines.push(plain_line(line.trim_end())),
        }
    }
    lines.join("\n")
}

fn plain_line(mut rest: &str) -> String {
    let mut text = String::new();
    while let Some(first) = rest.chars().next() {
        let (kept, length) = match first {
            '\\' if rest[1..].starts_with(|next: char| next.is_ascii_punctuation()) => (&rest[1..2], 2),
            '`' => {
                let fence = &rest[..rest.len() - rest.trim_start_matches('`').len()];
                let length = rest[fence.len()..].find(fence).map_or(fence.len(), |inner| inner + 2 * fence.len());
                (&rest[..length], length)
            }
            '*' if rest.starts_with("**") => ("", 2),
            _ => (&rest[..first.len_utf8()], first.len_utf8()),
        };
        text += kept;
        rest = &rest[length..];
    }
    text
}

/// `a, b and 3 more`
pub fn listing(items: impl ExactSizeIterator<Item = impl Display>, most: usize) -> String {
    let count = items.len();
    with_rest(items.take(most).map(|item| item.to_string()).collect(), count)
}

/// As [`listing`], for the `first` of `count` items.
pub fn with_rest(first: Vec<String>, count: usize) -> String {
    let rest = count - first.len();
    first.join(", ") + &if rest == 0 { String::new() } else { format!(" and {rest} more") }
}

#[cfg(test)]
mod tests {
    #[test]
    fn markup_stays_text() {
        assert_eq!(super::block("p(\"```\")"), "````clingo\np(\"```\")\n````");
        assert_eq!(super::prose("# <b> [a](b) my_p(_)\n*x*"), "\\# \\<b\\> \\[a\\](b) my_p(\\_)  \n\\*x\\*");
        assert_eq!(
            super::report("Then {p(\"<b>\")}:\n\n    p(\"<b>\").\n"),
            "Then {p(\"\\<b\\>\")}:\n\n    p(\"<b>\").\n"
        );
    }

    #[test]
    fn plain_text_is_what_was_written() {
        for written in ["# <b> [a](b) my_p(_)\n*x* \\ `y`", "```\n\\*"] {
            assert_eq!(super::plain(&super::prose(written)), written);
            assert_eq!(super::plain(&super::block(written)), written);
        }
        assert_eq!(super::plain("**Always:** `p(\"\\\"**\")`"), "Always: `p(\"\\\"**\")`");
    }
}
