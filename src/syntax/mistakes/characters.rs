//! Mistakes within one token: characters that the language lacks, capitals, and misspelt keywords.

use super::Mistake;
use super::habits::{conjunction, disjunction, implication, negation, respell};
use super::site::{Place, Site};
use crate::span::Span;
use crate::syntax::lexer::TokenKind as T;

/// The keywords that start a directive come first.
pub const KEYWORDS: &[&str] = &[
    "#show",
    "#const",
    "#include",
    "#program",
    "#external",
    "#defined",
    "#project",
    "#heuristic",
    "#edge",
    "#theory",
    "#minimize",
    "#minimise",
    "#maximize",
    "#maximise",
    "#count",
    "#sum",
    "#sum+",
    "#min",
    "#max",
    "#true",
    "#false",
    "#inf",
    "#infimum",
    "#sup",
    "#supremum",
];

/// Symbols from papers and slides, and how clingo spells them.
const SYMBOLS: &[(&str, &str)] = &[
    ("←⟵⇐", ":-"),
    ("，", ","),
    ("；", ";"),
    ("≤⩽", "<="),
    ("≥⩾", ">="),
    ("≠", "!="),
    ("−–—‐‑", "-"),
    ("×∗", "*"),
    ("…", ".."),
    ("′’", "'"),
    ("⊥", "#false"),
    ("⊤", "#true"),
    ("（", "("),
    ("）", ")"),
    ("：", ":"),
    ("。．", "."),
];

const OPENING_QUOTES: [char; 5] = ['“', '”', '„', '‘', '«'];
const CLOSING_QUOTES: [char; 5] = ['”', '“', '’', '»', '"'];

pub fn is_directive(word: &str) -> bool {
    KEYWORDS.iter().take_while(|&&keyword| keyword != "#count").any(|&keyword| keyword == word)
}

pub(super) fn at(site: &Site, index: usize) -> Option<Mistake> {
    let word = site.word(index);
    let span = site.span(index);
    let is_culprit = site.failure.error.at.span.touches(span);
    match site.kind(index) {
        T::UnclosedComment => {
            let message = if word.contains("*%") {
                "this comment is never closed: block comments nest, and a `%` inside one hides the rest of its line"
            } else {
                "this comment has no closing `*%`"
            };
            Some(Mistake::new(site.bytes(index, 2), message))
        }
        T::UnclosedString => Some(Mistake::new(span, "this string has no closing `\"` on its line")),
        T::String if is_culprit && index < site.failed => stray_backslash(site),
        T::Number if is_culprit && word.len() > 1 && word.starts_with('0') => leading_zero(word, span),
        T::Variable if site.kind(index + 1) == T::LeftParen && site.is_joined(index + 1) => {
            // In `F(X)` a variable that occurs elsewhere is no misspelt name, and `X(Y+1)` lacks an operator.
            let mistake = Mistake::new(span, capital_message(word));
            Some(if site.uses_as_term(word) == 0 { mistake.write(&lower_case(word)) } else { mistake.skip_as("f") })
        }
        T::Keyword if word == "#include" && index == 0 => unquoted_include(site),
        T::Keyword if !KEYWORDS.contains(&word) => Some(unknown_keyword(site, index)),
        T::Unknown => Some(unknown_character(site, index)),
        _ => None,
    }
}

fn stray_backslash(site: &Site) -> Option<Mistake> {
    let span = site.failure.error.at.span;
    let escaped = site.text[span.start as usize..].strip_prefix('\\')?;
    let mistake = Mistake::new(span, &site.failure.error.message).reading("Double the backslash", span, r"\\");
    // These are escapes in other languages.
    Some(mistake.sure_if(!escaped.starts_with(['t', 'r', 'u', 'x', '0', '\''])))
}

fn leading_zero(word: &str, span: Span) -> Option<Mistake> {
    let value: u64 = word.parse().ok()?;
    // C reads such a number as octal.
    let is_sure = u64::from_str_radix(word, 8).ok().is_none_or(|octal| octal == value);
    Some(Mistake::new(span, "a number cannot start with `0`").write(&value.to_string()).sure_if(is_sure))
}

pub fn capital_message(word: &str) -> String {
    format!("`{word}` is a variable, because it starts with a capital; a predicate starts in lower case")
}

/// A variable that stands where an atom should, and nowhere else.
pub(super) fn bare_capital(site: &Site) -> Option<Mistake> {
    let index = site.failed.checked_sub(1)?;
    let word = site.word(index);
    if site.failure.error.message != capital_message(word) || site.uses_as_term(word) > 1 {
        return None;
    }
    let mistake = Mistake::new(site.span(index), capital_message(word)).tentative();
    Some(match word {
        "True" | "False" => mistake.write(&format!("#{}", lower_case(word))),
        _ => mistake.write(&lower_case(word)).sure_if(word.len() > 1),
    })
}

/// The name of a constant that is nearest to the name of a variable.
pub fn lower_case(variable: &str) -> String {
    if !variable.contains(char::is_lowercase) {
        return variable.to_lowercase();
    }
    let (first, rest) = variable.split_at(variable.find(char::is_uppercase).map_or(0, |at| at + 1));
    first.to_lowercase() + rest
}

fn unquoted_include(site: &Site) -> Option<Mistake> {
    let written = site.line(1).split('%').next()?.split(". ").next()?.trim_end().trim_end_matches('.');
    let path = written.trim_matches(['\'', '<', '>']);
    let is_quoted = matches!(site.kind(1), T::String | T::UnclosedString) || path.starts_with(OPENING_QUOTES);
    if is_quoted || path.is_empty() || site.failure.lacks_dot {
        return None;
    }
    let quoted = format!("\"{}\"", path.replace('\\', "/"));
    Some(Mistake::new(site.bytes(1, written.len()), "the path after `#include` needs double quotes").write(&quoted))
}

fn unknown_keyword(site: &Site, index: usize) -> Mistake {
    let word = site.word(index);
    let span = site.span(index);
    let distance = |keyword: &str| strsim::osa_distance(word, keyword);
    let least = KEYWORDS.iter().map(|keyword| distance(keyword)).min().filter(|least| least * 4 <= word.len());
    let nearest = KEYWORDS.iter().filter(|keyword| Some(distance(keyword)) == least);
    // The British spellings are no other reading.
    let is_twin = |keyword: &str| keyword.ends_with("ise") && Some(distance(&keyword.replace("ise", "ize"))) == least;
    let nearest = Vec::from_iter(nearest.copied().filter(|keyword| !is_twin(keyword)));
    if nearest.is_empty() && index == 0 && !site.line(index).contains('.') {
        let mistake = Mistake::new(span, format!("clingo 5 has no `{word}`; a comment starts with `%`"));
        return mistake.reading("Write `%`", site.bytes(index, 1), "%").guess();
    }
    if nearest.is_empty() {
        return Mistake::new(span, format!("clingo 5 has no `{word}`"));
    }
    let message = format!("clingo 5 has no `{word}`; did you mean `{}`?", nearest.join("` or `"));
    nearest.into_iter().fold(Mistake::new(span, message), Mistake::write)
}

fn unknown_character(site: &Site, index: usize) -> Mistake {
    let span = site.span(index);
    let character = site.rest(index).chars().next().unwrap_or(' ');
    let line = site.line(index).get(character.len_utf8()..).unwrap_or("");
    let closing = if OPENING_QUOTES.contains(&character) { line.match_indices(CLOSING_QUOTES).next() } else { None };
    if let Some((length, quote)) = closing {
        let whole = site.bytes(index, character.len_utf8() + length + quote.len());
        let mistake = Mistake::new(whole, "these are curly quotes; a string needs straight ones, `\"`");
        return mistake.reading("Use straight quotes", whole, format!("\"{}\"", &line[..length]));
    }
    if let Some((_, spelling)) = SYMBOLS.iter().find(|(symbols, _)| symbols.contains(character)) {
        return respell(site, span, "is a typeset symbol", spelling);
    }
    let number = u32::from(character);
    match character {
        '∧' => conjunction(site, index, span),
        '∨' => disjunction(site, index, span),
        '→' | '⟶' | '⇒' => implication(site, index, span),
        '∼' => negation(site, index, span, "is a typeset symbol"),
        '¬' => {
            let message = "`¬` is a typeset symbol; write `not` for default negation, or `-` for classical negation";
            Mistake::new(span, message).write(&site.spaced(span, "not")).write("-")
        }
        _ if character.is_whitespace() => {
            let what =
                if matches!(character, '\u{a0}' | '\u{202f}') { "a no-break space" } else { "not a plain space" };
            let message = format!("this is {what} (U+{number:04X}), which clingo does not accept");
            Mistake::new(span, message).reading("Use a plain space", span, " ")
        }
        _ if character.is_control() || matches!(number, 0xad | 0x200b..=0x200f | 0x2060 | 0xfeff) => {
            let message = format!("there is an invisible character here (U+{number:04X})");
            Mistake::new(span, message).reading("Remove the invisible character", span, "")
        }
        _ if character.is_alphabetic() => foreign_letter(site, index, character),
        _ => Mistake::new(span, format!("`{}` is not part of the language", site.word(index))),
    }
}

fn foreign_letter(site: &Site, index: usize, letter: char) -> Mistake {
    let in_word = |character: char| character.is_alphanumeric() || character == '_';
    let start = site.text[..site.span(index).start as usize].trim_end_matches(in_word).len();
    let after = site.rest(index).trim_start_matches(in_word);
    let span = Span::new(start, site.text.len() - after.len());
    let word = &site.text[span.range()];
    let message = format!("a name holds only ASCII letters, so `{letter}` can stand only in a string");
    let mut mistake = Mistake::new(span, message);
    if site.place(index) == Place::Term && !after.starts_with('(') && !word.starts_with(char::is_uppercase) {
        mistake = mistake.write(&format!("\"{word}\""));
    }
    match word.chars().map(ascii_spelling).collect::<Option<String>>() {
        Some(plain) => mistake.write(&plain),
        None => mistake,
    }
}

fn ascii_spelling(letter: char) -> Option<String> {
    const LATIN: &[(&str, &str)] = &[
        ("äæ", "ae"),
        ("öøœ", "oe"),
        ("ü", "ue"),
        ("ß", "ss"),
        ("àáâãåą", "a"),
        ("çćč", "c"),
        ("èéêëęě", "e"),
        ("ìíîïı", "i"),
        ("ñńň", "n"),
        ("òóôõő", "o"),
        ("ùúûůű", "u"),
        ("ýÿ", "y"),
        ("śšş", "s"),
        ("źżž", "z"),
        ("ł", "l"),
        ("ř", "r"),
        ("ğ", "g"),
    ];
    if letter.is_ascii() {
        return Some(letter.into());
    }
    let lower = letter.to_lowercase().next()?;
    let (_, plain) = LATIN.iter().find(|(letters, _)| letters.contains(lower))?;
    Some(if letter == lower { plain.to_string() } else { plain[..1].to_uppercase() + &plain[1..] })
}
