//! Tests in programs: the `%@ expect` lines. They are stored in users' files, so what parses today must keep its meaning.

mod judge;
mod outside;

pub use judge::{Verdict, judge};
pub use outside::{judge_outside, models_needed};

use super::atom::{Presence, WrittenAtom};
use super::prose::code;
use crate::program::Program;
use crate::span::Location;
use crate::syntax::{TokenKind, tokens};

const FORMS: &str = "`models N`, `no model`, `always ATOM`, `sometimes ATOM`, `never ATOM` or `cost N`";

#[derive(Clone, Debug)]
pub enum Claim {
    /// `no model` is `models 0`.
    Models(u64),
    /// With `Sometimes`, the atom may also be in all models.
    Atom(Presence, WrittenAtom),
    /// Highest priority first.
    Cost(Vec<i64>),
}

#[derive(Clone, Debug)]
pub struct Expectation {
    /// The whole comment.
    pub at: Location,
    /// Or what is wrong with the line.
    pub claim: Result<Claim, String>,
}

/// Those of all files of the program, in reading order.
pub fn expectations(program: &Program) -> Vec<Expectation> {
    let mut found = Vec::new();
    for source in &program.sources {
        for (mut span, text) in source.statement.annotations() {
            let Some(rest) = text.strip_prefix("expect").filter(|it| !it.starts_with(char::is_alphanumeric)) else {
                continue;
            };
            span.end = span.start + source.statement.slice(span).trim_end().len() as u32;
            found.push(Expectation { at: source.locate(span), claim: parse(rest) });
        }
    }
    found
}

fn parse(text: &str) -> Result<Claim, String> {
    let remark = tokens(text).find(|token| token.kind == TokenKind::LineComment);
    let text = text[..remark.map_or(text.len(), |token| token.span.start as usize)].trim();
    let (word, rest) = text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()));
    let atom = |presence| WrittenAtom::parse(rest).map(|atom| Claim::Atom(presence, atom));
    match word {
        "always" => atom(Presence::Always),
        "sometimes" => atom(Presence::Sometimes),
        "never" => atom(Presence::Never),
        "no" if rest == "model" || rest == "models" => Ok(Claim::Models(0)),
        "models" => rest.parse().map(Claim::Models).map_err(|_| "`models` needs a number, as in `models 2`".into()),
        "cost" => {
            let values = rest.split(|it: char| it == ',' || it.is_whitespace()).filter(|value| !value.is_empty());
            let values = values.map(str::parse).collect::<Result<Vec<_>, _>>().ok().filter(|it| !it.is_empty());
            values
                .map(Claim::Cost)
                .ok_or("`cost` needs a number for each priority, as in `cost 7` or `cost 7 0`".into())
        }
        "" => Err(format!("`%@ expect` needs one of {FORMS}")),
        _ => Err(format!("{} is not one of {FORMS}", code(text))),
    }
}
