//! Mistakes that people often make: what each looks like, what to say, and what may have been meant.
//!
//! The files `characters`, `habits` and `punctuation` propose readings of the place where the parser failed. `mend`
//! keeps those after which the statement parses. `notes` looks at statements that parse as they are.

mod characters;
mod habits;
mod mend;
mod notes;
mod punctuation;
mod site;
#[cfg(test)]
mod tests;

pub use characters::lower_case;
pub(super) use characters::{capital_message, is_directive};
pub(super) use mend::{Diagnosis, REACH, diagnose};
pub(super) use notes::notes;

use self::site::Site;
use crate::diagnostic::Edit;
use crate::span::Span;

/// A mistake lies at most this many tokens before the one at which the parser fails.
const LOOKBACK: usize = 40;

/// A possible cause of a syntax error.
struct Mistake {
    span: Span,
    message: String,
    /// The likeliest first.
    readings: Vec<Reading>,
    confidence: Confidence,
    /// The text may be right as it is, so this counts as the cause only if a reading makes the statement parse.
    is_tentative: bool,
}

/// What the author may have meant.
struct Reading {
    /// `None` for text that is never offered, and only lets the parser find the end of the statement.
    title: Option<String>,
    edit: Edit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Confidence {
    /// Only the first reading is plausible.
    Sure,
    /// One of the readings is meant, so it is known if no other parses.
    OneOf,
    /// The author may have meant something else again.
    Guess,
}

impl Mistake {
    fn new(span: Span, message: impl Into<String>) -> Self {
        let confidence = Confidence::OneOf;
        Self { span, message: message.into(), readings: Vec::new(), confidence, is_tentative: false }
    }

    fn reading(mut self, title: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        self.readings.push(Reading { title: Some(title.into()), edit: Edit { span, text: text.into() } });
        self
    }

    /// A reading that puts `text` in the place of the mistake.
    fn write(self, text: &str) -> Self {
        let span = self.span;
        self.reading(format!("Write `{}`", text.trim()), span, text)
    }

    /// Lets the parser go on as if `text` stood in the place of a mistake that has no fix.
    fn skip_as(mut self, text: &str) -> Self {
        self.readings.push(Reading { title: None, edit: Edit { span: self.span, text: text.into() } });
        self
    }

    fn sure_if(self, is_sure: bool) -> Self {
        Self { confidence: if is_sure { Confidence::Sure } else { Confidence::Guess }, ..self }
    }

    fn guess(self) -> Self {
        self.sure_if(false)
    }

    fn tentative(self) -> Self {
        Self { is_tentative: true, ..self }
    }
}

/// The possible causes of the failure at `site`, in the order in which they are tried.
fn candidates<'a>(site: &'a Site) -> impl Iterator<Item = Mistake> + 'a {
    let nearby = (site.failed.saturating_sub(LOOKBACK)..=site.failed).filter(|&index| site.is_outside_theory(index));
    let written = nearby.filter_map(|index| habits::at(site, index).or_else(|| characters::at(site, index)));
    let last = [punctuation::at_failure, characters::bare_capital].into_iter().filter_map(|find| find(site));
    habits::remainder(site).into_iter().chain(written).chain(last)
}
