//! The pieces that explanations are written with. Program text stands in backticks, so they read as Markdown too.

use std::fmt::Display;

use crate::ground::{GroundProgram, grouped};
use crate::markdown::inline;
use crate::program::{Source, Symbol, Symbols};
use crate::solve::Model;
use crate::span::Location;
use crate::syntax::{Name, TokenKind, tokens};

/// Characters of one quotation.
const LONGEST: usize = 100;

const MODEL_ATOMS: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    /// 0 for a paragraph, and from 1 on the level in a nested list.
    pub depth: usize,
    pub text: String,
    pub at: Option<Location>,
}

impl Line {
    pub fn paragraph(text: impl Into<String>) -> Self {
        Self { depth: 0, text: text.into(), at: None }
    }

    pub(super) fn item(text: impl Into<String>, at: Option<Location>) -> Self {
        Self { depth: 1, text: text.into(), at }
    }
}

/// Program text, cut if it is long.
pub fn code(text: impl Display) -> String {
    let mut text = text.to_string();
    if let Some((end, _)) = text.char_indices().nth(LONGEST) {
        text.replace_range(end.., "…");
    }
    inline(&text)
}

/// A statement on one line, without its comments.
pub(super) fn quote(source: &Source) -> String {
    let (written, mut text) = (source.statement.code(), String::new());
    for token in tokens(written).take(4 * LONGEST).filter(|token| token.kind != TokenKind::End) {
        if !token.kind.is_trivia() {
            text.push_str(&written[token.span.range()]);
        } else if !text.ends_with(' ') {
            text.push(' ');
        }
    }
    code(text)
}

/// `X=3, Y=4`, unless there are no variables.
pub(super) fn values(symbols: &Symbols, bindings: &[(Name, Symbol)]) -> Option<String> {
    let pairs: Vec<_> = bindings.iter().map(|&(name, value)| format!("{name}={}", symbols.display(value))).collect();
    (!pairs.is_empty()).then(|| code(pairs.join(", ")))
}

/// `a, b and c`, or `a, b and 3 more`.
pub fn series(items: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let count = items.len();
    let mut first: Vec<_> = items.take(most).collect();
    first.extend((count > most).then(|| format!("{} more", grouped((count - most) as u64))));
    match first.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => first.concat(),
    }
}

/// The first of some atoms, in clingo's order of terms.
pub fn atoms_in_brief(symbols: &Symbols, atoms: impl IntoIterator<Item = Symbol>, most: usize) -> String {
    let mut atoms: Vec<_> = atoms.into_iter().collect();
    symbols.sort(&mut atoms, |atom| atom);
    atoms.dedup();
    series(atoms.into_iter().map(|atom| code(symbols.display(atom))), most)
}

/// The shown terms. If they are many, those that may tell this model from another come first.
pub(super) fn model_in_brief(ground: &GroundProgram, model: &Model) -> String {
    let sort = |terms: &mut [Symbol]| ground.symbols.sort(terms, |term| term);
    let mut terms: Vec<_> = model.shown(ground).collect();
    let (always, chosen) = terms.split_at_mut(ground.always_shown.len());
    sort(always);
    sort(chosen);
    terms.rotate_left(ground.always_shown.len());
    let rest = terms.len().saturating_sub(MODEL_ATOMS);
    terms.truncate(MODEL_ATOMS);
    sort(&mut terms);
    let terms: Vec<_> = terms.into_iter().map(|term| ground.symbols.display(term).to_string()).collect();
    let rest = if rest == 0 { String::new() } else { format!(" and {} more", grouped(rest as u64)) };
    inline(&format!("{{{}{rest}}}", terms.join(", ")))
}
