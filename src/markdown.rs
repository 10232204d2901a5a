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

/// For a client that shows no Markdown. What is left of it reads well enough as it is.
pub fn without_fences(text: &str) -> String {
    text.split_inclusive('\n').filter(|line| !line.starts_with("```")).collect()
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
    }
}
