//! A file as a list of statements, and the edit that reparses only those it touches.

use std::ops::Range;
use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3Default;

use super::ast::{Kind, Signature, TermKind, UnaryOp};
use super::mistakes::REACH;
use super::parser::{Statement, statements};
use crate::span::Span;

/// The parser looks at most five tokens ahead, so a statement further back than this sees an edit only if it is broken
/// and within [`REACH`] bytes.
const LOOKBEHIND: usize = 6;

/// A compact tree keeps at most this many facts in one statement, so that an edit to it stays cheap.
const FACTS_PER_RUN: usize = 4096;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    /// Never empty: the last statement holds the final trivia.
    statements: Vec<Arc<Statement>>,
    /// Where each statement's text starts, and last the length of the file.
    offsets: Vec<u32>,
}

/// What an edit did to the list of statements.
#[derive(Debug)]
pub struct Reparsed {
    pub removed: Vec<Arc<Statement>>,
    /// The indices of the statements that took their place.
    pub added: Range<usize>,
}

impl Tree {
    pub fn parse(text: &str) -> Self {
        Self::of(statements(text))
    }

    /// Like [`parse`](Self::parse), but runs of plain facts become `Kind::Facts`, which cost no more than their text.
    pub fn parse_compact(text: &str) -> Self {
        let mut kept = Vec::new();
        let mut run: Option<FactRun> = None;
        for statement in statements(text) {
            let signature = plain_fact(&statement);
            if signature.is_none() || run.as_ref().is_some_and(|run| run.count == FACTS_PER_RUN) {
                kept.extend(run.take().map(FactRun::finish));
            }
            match signature {
                Some(signature) => run.get_or_insert_with(|| FactRun::new(&statement)).push(&statement, signature),
                None => kept.push(statement),
            }
        }
        Self::of(kept)
    }

    pub fn of(statements: impl IntoIterator<Item = Statement>) -> Self {
        let statements: Vec<_> = statements.into_iter().map(Arc::new).collect();
        let offsets = [0].into_iter().chain(ends(0, &statements)).collect();
        Self { statements, offsets }
    }

    pub fn statements(&self) -> &[Arc<Statement>] {
        &self.statements
    }

    /// Where the text of the statement at `index` starts.
    pub fn offset(&self, index: usize) -> u32 {
        self.offsets[index]
    }

    /// Each statement with its offset.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (u32, &Arc<Statement>)> + ExactSizeIterator {
        self.offsets.iter().copied().zip(&self.statements)
    }

    /// The index of the statement whose text holds the byte at `offset`, or else the last.
    pub fn index_at(&self, offset: u32) -> usize {
        (self.offsets.partition_point(|&start| start <= offset) - 1).min(self.statements.len() - 1)
    }

    pub fn text(&self) -> String {
        self.statements.iter().map(|statement| &*statement.text).collect()
    }

    /// Replaces the bytes at `span`, which must lie in the text and on character boundaries.
    pub fn edit(&mut self, span: Span, replacement: &str) -> Reparsed {
        let touched = self.index_at(span.start);
        let saw_edit = |&index: &usize| self.offsets[index + 1] + self.statements[index].lookahead > span.start;
        let in_reach = self.index_at(span.start.saturating_sub(2 * REACH as u32));
        let first = (in_reach.min(touched.saturating_sub(LOOKBEHIND))..touched).find(saw_edit).unwrap_or(touched);
        let mut margin = 3;
        let (parsed, end) = loop {
            let window = first..(self.index_at(span.end) + margin).min(self.statements.len());
            if let Some(result) = self.reparse(window, span, replacement) {
                break result;
            }
            margin *= 4;
        };
        // A statement that only looked at the edit keeps its identity, and with that whatever is cached for it.
        let same = self.statements[first..end].iter().zip(&parsed).take_while(|(old, new)| old == new).count();
        let (first, parsed) = (first + same, &parsed[same..]);
        let growth = (replacement.len() as u32).wrapping_sub(span.end - span.start);
        self.offsets[end + 1..].iter_mut().for_each(|offset| *offset = offset.wrapping_add(growth));
        self.offsets.splice(first + 1..end + 1, ends(self.offsets[first], parsed));
        let removed = self.statements.splice(first..end, parsed.iter().cloned()).collect();
        Reparsed { removed, added: first..first + parsed.len() }
    }

    /// Parses the edited text of the `window` until a statement ends where an old one did, after the edit.
    /// Returns the new statements and the index of the first old one that stays, or `None` if the window is too short.
    fn reparse(&self, window: Range<usize>, span: Span, replacement: &str) -> Option<(Vec<Arc<Statement>>, usize)> {
        let base = self.offsets[window.start] as usize;
        let reaches_end = window.end == self.statements.len();
        let mut text: String = self.statements[window].iter().map(|statement| &*statement.text).collect();
        text.replace_range(span.start as usize - base..span.end as usize - base, replacement);
        let edit_end = span.start as usize - base + replacement.len();
        let (mut parsed, mut done) = (Vec::new(), 0);
        for statement in statements(&text) {
            done += statement.text.len();
            if !reaches_end && done + statement.lookahead as usize > text.len() {
                return None;
            }
            let is_last = statement.span.start == statement.span.end;
            parsed.push(Arc::new(statement));
            if !is_last && done >= edit_end {
                let old_offset = (done - edit_end) as u32 + span.end;
                if let Ok(index) = self.offsets[..self.statements.len()].binary_search(&old_offset) {
                    return Some((parsed, index));
                }
            }
        }
        Some((parsed, self.statements.len()))
    }
}

fn ends(start: u32, statements: &[Arc<Statement>]) -> impl Iterator<Item = u32> {
    statements.iter().scan(start, |offset, statement| {
        *offset += statement.text.len() as u32;
        Some(*offset)
    })
}

/// The predicate of a fact that is one atom as written, and about which nothing could be reported.
fn plain_fact(statement: &Statement) -> Option<Signature> {
    let Kind::Rule(rule) = &statement.kind else { return None };
    let atom = rule.fact().filter(|_| statement.diagnostics.is_empty() && !statement.text.contains("%@"))?;
    let is_special = |kind: &TermKind| match kind {
        TermKind::Number(number) => i32::try_from(*number).is_err(),
        TermKind::String(_) | TermKind::Function(..) | TermKind::Unary(UnaryOp::Minus, _) => false,
        _ => true,
    };
    let [arguments] = &atom.arguments[..] else { return None };
    atom.signatures().next().filter(|_| !arguments.iter().any(|term| term.any(&is_special)))
}

struct FactRun {
    text: String,
    start: u32,
    signatures: Vec<Signature>,
    fingerprints: Xxh3Default,
    lookahead: u32,
    count: usize,
}

impl FactRun {
    fn new(first: &Statement) -> Self {
        let (text, start, fingerprints) = (String::new(), first.span.start, Xxh3Default::new());
        Self { text, start, signatures: Vec::new(), fingerprints, lookahead: 0, count: 0 }
    }

    fn push(&mut self, fact: &Statement, signature: Signature) {
        self.text.push_str(&fact.text);
        if !self.signatures.contains(&signature) {
            self.signatures.push(signature);
        }
        self.fingerprints.update(&fact.fingerprint.to_le_bytes());
        self.lookahead = fact.lookahead;
        self.count += 1;
    }

    fn finish(self) -> Statement {
        Statement {
            span: Span { start: self.start, end: self.text.len() as u32 },
            text: self.text.into(),
            kind: Kind::Facts(self.signatures),
            diagnostics: Vec::new(),
            fingerprint: self.fingerprints.digest128(),
            is_stand_in: false,
            lookahead: self.lookahead,
        }
    }
}
