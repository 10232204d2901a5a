//! Mends a copy of a broken statement, one mistake after another, until it parses.
//!
//! Every fix is the difference between the text and such a copy, so the statement parses after any fix. The copy also
//! shows where the statement was meant to end, which a dot in `1.5` or in a `//` comment hides from the parser.

use super::site::Site;
use super::{Confidence, Mistake, Reading, candidates};
use crate::diagnostic::{Code, Diagnostic, Fix};
use crate::span::Span;
use crate::syntax::lexer::{TokenKind, tokens};
use crate::syntax::parser::{Failure, attempt};

/// How many bytes after a broken statement are looked at.
pub const REACH: usize = 4096;
/// A statement that is mostly noise gets no more errors than this.
const MOST_ERRORS: usize = 8;
/// The parses that one statement may cost, and the bytes that they may read in all.
const MOST_PARSES: usize = 96;
const MOST_BYTES: usize = 1 << 21;

pub struct Diagnosis {
    /// Empty if no mistake is recognised.
    pub errors: Vec<Diagnostic>,
    /// Where the statement was meant to end, if it could be mended.
    pub end: Option<u32>,
}

/// The copy, and how it came from the text.
#[derive(Clone)]
struct Draft {
    text: String,
    /// Each replaced span, with the length of what took its place.
    edits: Vec<(Span, u32)>,
    /// Statements must parse up to here, since a fix may make several of one.
    reach: u32,
}

impl Draft {
    fn with(&self, reading: &Reading, site: &Site) -> Self {
        let span = reading.edit.span;
        let length = reading.edit.text.len() as u32;
        let mut reach = self.reach.max(span.end);
        if !site.starts_line(site.failed) && site.kind(site.failed) != TokenKind::End {
            reach = reach.max(site.span(site.failed).end);
        }
        let mut draft = Self { reach: reach - span.end + span.start + length, ..self.clone() };
        draft.text.replace_range(span.range(), &reading.edit.text);
        draft.edits.push((span, length));
        draft
    }

    /// Where a span of the copy lies in the text.
    fn original(&self, span: Span) -> Span {
        self.edits.iter().rev().fold(span, |span, &(replaced, length)| {
            let back = |offset: u32, inside: u32| match offset.checked_sub(replaced.start + length) {
                Some(past) => replaced.end + past,
                None if offset > replaced.start => inside,
                None => offset,
            };
            Span { start: back(span.start, replaced.start), end: back(span.end, replaced.end) }
        })
    }

    /// The end of the last statement that must parse.
    fn parse(&self) -> Result<u32, Box<Failure>> {
        let mut leading = tokens(&self.text).take_while(|token| token.kind.is_trivia());
        if self.reach > 0
            && let Some(comment) = leading.find(|token| token.span.end >= self.reach)
        {
            // The mistake was a comment in another language, and the statement after it is not involved.
            return Ok(comment.span.end);
        }
        let mut end = attempt(&self.text, 0)?;
        while end < self.reach {
            end = attempt(&self.text, end)?;
        }
        Ok(end)
    }
}

/// One mistake on the way to a copy that parses.
struct Step {
    before: Draft,
    failure: Box<Failure>,
    mistake: Mistake,
    /// The index of the reading that was taken.
    taken: usize,
}

struct Mended {
    /// The last mistake first.
    steps: Vec<Step>,
    draft: Draft,
    end: u32,
}

impl Mended {
    fn can_be_offered(&self) -> bool {
        self.steps.iter().all(|step| step.mistake.readings[step.taken].title.is_some())
    }
}

struct Search<'a> {
    text: &'a str,
    /// The file goes on after `text`, so the end of a copy is no end of a statement.
    is_cut: bool,
    parses_left: usize,
}

/// `text` starts with a broken statement, which the parser takes to stop at `end`.
pub fn diagnose(text: &str, end: u32) -> Diagnosis {
    let limit = (end as usize + REACH).min(text.len());
    let limit = (0..=limit).rfind(|&limit| text.is_char_boundary(limit)).unwrap_or(0);
    let parses_left = (MOST_BYTES / (end as usize + 1)).clamp(4, MOST_PARSES);
    let mut search = Search { text: &text[..limit], is_cut: limit < text.len(), parses_left };
    let draft = Draft { text: search.text.into(), edits: Vec::new(), reach: 0 };
    match search.mend(draft.clone()) {
        Some(mended) => {
            let end = mended.draft.original(Span::at(mended.end)).end;
            Diagnosis { errors: search.errors(&mended), end: Some(end) }
        }
        None => Diagnosis { errors: without_fixes(draft, end), end: None },
    }
}

impl Search<'_> {
    fn mend(&mut self, draft: Draft) -> Option<Mended> {
        self.parses_left = self.parses_left.checked_sub(1)?;
        let failure = match draft.parse() {
            Ok(end) if self.is_cut && end as usize == draft.text.len() => return None,
            Ok(end) => return Some(Mended { steps: Vec::new(), draft, end }),
            Err(failure) if self.is_cut && failure.token.span.end as usize == draft.text.len() => return None,
            Err(failure) => failure,
        };
        let (mistake, taken, mut mended) = self.first_cause(&draft, &Site::new(&draft.text, &failure))?;
        mended.steps.push(Step { before: draft, failure, mistake, taken });
        Some(mended)
    }

    fn first_cause(&mut self, draft: &Draft, site: &Site) -> Option<(Mistake, usize, Mended)> {
        for mistake in candidates(site) {
            let count = if mistake.confidence == Confidence::Sure { 1 } else { usize::MAX };
            let mut readings = mistake.readings.iter().take(count).enumerate();
            match readings.find_map(|(index, reading)| Some((index, self.mend(draft.with(reading, site))?))) {
                Some((taken, mended)) => return Some((mistake, taken, mended)),
                None if !mistake.is_tentative => return None,
                None => {}
            }
        }
        None
    }

    /// An error for each mistake. Its fixes also mend the other mistakes, in the likeliest way.
    fn errors(&mut self, mended: &Mended) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        let mut is_guess = false;
        for (rank, step) in mended.steps.iter().rev().enumerate() {
            let Mistake { span, message, readings, confidence, .. } = &step.mistake;
            let rivals = if *confidence == Confidence::Sure { &[] } else { &readings[step.taken + 1..] };
            if rank >= MOST_ERRORS {
                is_guess |= *confidence == Confidence::Guess || !rivals.is_empty();
                continue;
            }
            let mut error = Diagnostic::local(Code::Syntax, step.before.original(*span), message);
            if mended.can_be_offered() {
                error.fixes.extend(self.fix(&readings[step.taken], mended));
                for rival in rivals {
                    let other = self.mend(step.before.with(rival, &Site::new(&step.before.text, &step.failure)));
                    is_guess |= other.is_some() || self.parses_left == 0;
                    error.fixes.extend(other.filter(Mended::can_be_offered).and_then(|other| self.fix(rival, &other)));
                }
            }
            is_guess |= *confidence == Confidence::Guess;
            errors.push(error);
        }
        errors.into_iter().map(|error| Diagnostic { is_guess, ..error }).collect()
    }

    fn fix(&self, reading: &Reading, mended: &Mended) -> Option<Fix> {
        let more = if mended.draft.edits.len() > 1 { ", and mend the rest of the statement" } else { "" };
        let title = format!("{}{more}", reading.title.as_ref()?);
        let (span, text) = crate::diagnostic::difference(self.text, &mended.draft.text);
        Some(Fix::replace(title, span, text))
    }
}

/// The mistakes before `end` that are beyond doubt, in a statement that has some other fault too.
fn without_fixes(mut draft: Draft, end: u32) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    while errors.len() < MOST_ERRORS
        && let Err(failure) = draft.parse()
    {
        let site = Site::new(&draft.text, &failure);
        let Some(mistake) = candidates(&site).find(|mistake| !mistake.is_tentative) else { break };
        let span = draft.original(mistake.span);
        if span.start >= end {
            break;
        }
        errors.push(Diagnostic::local(Code::Syntax, Span { end: span.end.min(end), ..span }, mistake.message));
        let Some(reading) = mistake.readings.first() else { break };
        draft = draft.with(reading, &site);
    }
    errors
}
