//! Files and constants as a `%@ with` line gives them, which is how clingo's command line does.

use std::fmt;

use super::settings::parse_constant;
use crate::span::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word<'a> {
    /// Without its quotes.
    Path(&'a str),
    /// What follows `-c`, which should be `NAME=TERM`.
    Constant(&'a str),
}

/// Displays as the rest of a `%@ with` line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Arguments {
    pub paths: Vec<String>,
    /// Each is a valid `NAME=TERM`.
    pub constants: Vec<String>,
}

impl Arguments {
    pub fn of_with_line(text: &str) -> Self {
        let mut arguments = Self::default();
        for (_, word) in words(text) {
            match word {
                Word::Path(path) => arguments.paths.push(path.into()),
                Word::Constant(definition) => arguments.add_constant(definition),
            }
        }
        arguments
    }

    /// A definition that is not valid is left out.
    pub fn add_constant(&mut self, definition: &str) {
        let unquoted = definition.trim_matches('\'');
        self.constants.extend(parse_constant(unquoted).is_ok().then(|| unquoted.into()));
    }

    pub fn extend(&mut self, other: Self) {
        self.paths.extend(other.paths);
        self.constants.extend(other.constants);
    }
}

impl fmt::Display for Arguments {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_plain = |path: &str| path.chars().all(|it| it.is_alphanumeric() || "._-/+*".contains(it));
        let paths = self.paths.iter().map(|path| if is_plain(path) { path.clone() } else { format!("\"{path}\"") });
        let constants = self.constants.iter().map(|definition| format!("-c {definition}"));
        f.write_str(&paths.chain(constants).collect::<Vec<_>>().join(" "))
    }
}

/// What follows `with` in the text of an annotation.
pub fn with_arguments(annotation: &str) -> Option<&str> {
    let rest = annotation.strip_prefix("with")?;
    (rest.is_empty() || rest.starts_with(char::is_whitespace)).then(|| rest.trim())
}

/// Each word with its place in `text`.
pub fn words(text: &str) -> Vec<(Span, Word<'_>)> {
    let mut found = Vec::new();
    let mut spans = split(text).into_iter();
    while let Some(mut span) = spans.next() {
        let word = &text[span.range()];
        let definition = match word {
            "-c" | "--const" => {
                span = spans.next().unwrap_or(span);
                Some(&text[span.range()])
            }
            _ => word.strip_prefix("--const=").or_else(|| word.strip_prefix("-c").filter(|_| word.contains('='))),
        };
        found.push((span, definition.map_or(Word::Path(word.trim_matches('"')), Word::Constant)));
    }
    found
}

/// Splits at white space and commas that are outside quotes and brackets, and stops at a `%` comment.
fn split(text: &str) -> Vec<Span> {
    let mut words = Vec::new();
    let mut start = 0;
    let mut is_quoted = false;
    let mut depth = 0u32;
    for (at, character) in text.char_indices().chain([(text.len(), ' ')]) {
        match character {
            '%' if at == start => break,
            '"' => is_quoted = !is_quoted,
            '(' if !is_quoted => depth += 1,
            ')' if !is_quoted => depth = depth.saturating_sub(1),
            ' ' | '\t' | ',' if !is_quoted && depth == 0 || at == text.len() => {
                words.extend((start < at).then(|| Span::new(start, at)));
                start = at + 1;
            }
            _ => {}
        }
    }
    words
}
