//! The tokens around a syntax error, and the questions that the searches for mistakes ask of them.

use std::ops::Range;

use crate::span::Span;
use crate::syntax::lexer::{Token, TokenKind as T, tokens};
use crate::syntax::parser::Failure;

/// In a text without dots, this many lines that start at the margin are taken to lie beyond the statement.
const MOST_LINES: usize = 8;

pub struct Site<'a> {
    pub text: &'a str,
    /// The statement's tokens without trivia, up to the first dot that may end it. The last is `End`.
    code: Vec<Token>,
    /// How many brackets of any kind are open before each token.
    depths: Vec<usize>,
    /// The index of the token that the parser could not take.
    pub failed: usize,
    pub failure: &'a Failure,
}

/// The part of a statement that a token is in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    Head,
    Body,
    /// After the colon of a conditional literal or of an element.
    Condition,
    /// Between braces, before the colon of an element.
    Element,
    /// Between round or square brackets.
    Term,
}

pub fn ends_term(kind: T) -> bool {
    matches!(kind, T::Identifier | T::Variable | T::Anonymous | T::Number | T::String | T::RightParen)
}

pub fn starts_term(kind: T) -> bool {
    matches!(kind, T::Identifier | T::Variable | T::Anonymous | T::Number | T::String | T::LeftParen | T::Minus)
}

fn opens(kind: T) -> bool {
    matches!(kind, T::LeftParen | T::LeftBrace | T::LeftBracket)
}

fn closes(kind: T) -> bool {
    matches!(kind, T::RightParen | T::RightBrace | T::RightBracket)
}

impl<'a> Site<'a> {
    pub fn new(text: &'a str, failure: &'a Failure) -> Self {
        let mut code = Vec::new();
        let mut depths = Vec::new();
        let mut depth = 0usize;
        let mut lines_past = 0;
        for token in tokens(&text[failure.start as usize..]).filter(|token| !token.kind.is_trivia()) {
            let span = token.span.shifted(failure.start);
            depth = depth.saturating_sub(closes(token.kind).into());
            code.push(Token { span, ..token });
            depths.push(depth);
            depth += usize::from(opens(token.kind));
            let is_in_word = text[span.end as usize..].starts_with(char::is_alphanumeric);
            let is_past = span.start >= failure.token.span.start;
            lines_past += usize::from(is_past && text[..span.start as usize].ends_with(['\n', '\r']));
            if is_past && token.kind == T::Dot && !is_in_word || lines_past > MOST_LINES {
                break;
            }
        }
        code.push(Token { kind: T::End, span: Span::at(text.len() as u32) });
        depths.push(0);
        let failed = code.partition_point(|token| token.span.start < failure.token.span.start).min(code.len() - 1);
        Self { text, code, depths, failed, failure }
    }

    /// The index of the final `End`.
    pub fn end(&self) -> usize {
        self.code.len() - 1
    }

    pub fn kind(&self, index: usize) -> T {
        self.code[index.min(self.end())].kind
    }

    /// The kind of the token before, or `Whitespace` at the start.
    pub fn before(&self, index: usize) -> T {
        index.checked_sub(1).map_or(T::Whitespace, |index| self.kind(index))
    }

    pub fn span(&self, index: usize) -> Span {
        self.code[index.min(self.end())].span
    }

    pub fn word(&self, index: usize) -> &'a str {
        &self.text[self.span(index).range()]
    }

    /// The text from the start of the token on.
    pub fn rest(&self, index: usize) -> &'a str {
        &self.text[self.span(index).start as usize..]
    }

    /// The text from the start of the token to the end of its line.
    pub fn line(&self, index: usize) -> &'a str {
        self.rest(index).split(['\n', '\r']).next().unwrap_or("")
    }

    /// The span of `length` bytes from the start of the token.
    pub fn bytes(&self, index: usize, length: usize) -> Span {
        Span::new(0, length).shifted(self.span(index).start)
    }

    /// The trivia before the token.
    pub fn gap(&self, index: usize) -> Span {
        let start = index.checked_sub(1).map_or(self.span(0).start, |index| self.span(index).end);
        Span { start, end: self.span(index).start }
    }

    /// Whether the token touches the one before it.
    pub fn is_joined(&self, index: usize) -> bool {
        index > 0 && self.gap(index).range().is_empty()
    }

    pub fn starts_line(&self, index: usize) -> bool {
        self.text[self.gap(index).range()].contains(['\n', '\r'])
    }

    /// The width of the white space before the token, if nothing else stands before it on its line.
    pub fn indentation(&self, index: usize) -> Option<usize> {
        let before = &self.text[..self.span(index).start as usize];
        let kept = before.trim_end_matches([' ', '\t']);
        let width = before[kept.len()..].chars().map(|blank| if blank == '\t' { 4 } else { 1 }).sum();
        (before.is_empty() || kept.ends_with(['\n', '\r'])).then_some(width)
    }

    /// Theory atoms have operators of their own, so no spelling is a mistake there.
    pub fn is_outside_theory(&self, index: usize) -> bool {
        self.span(index).start >= self.failure.theory_end
    }

    /// The tokens in `range` that are outside all brackets.
    pub fn outermost(&self, range: Range<usize>) -> impl DoubleEndedIterator<Item = usize> {
        range.filter(|&index| self.depths[index] == 0)
    }

    /// The bracket that closes the one at `index`.
    pub fn closing(&self, index: usize) -> Option<usize> {
        (index + 1..self.end()).find(|&other| self.depths[other] == self.depths[index])
    }

    /// The bracket that the one at `index` closes.
    pub fn opening(&self, index: usize) -> Option<usize> {
        (0..index).rfind(|&other| self.depths[other] == self.depths[index])
    }

    /// The tokens between the bracket at `open` and its partner at `close`, but for those in further brackets.
    pub fn inside(&self, open: usize, close: usize) -> impl Iterator<Item = usize> {
        (open + 1..close).filter(move |&index| self.depths[index] == self.depths[open] + 1)
    }

    /// What starts the body, if that is before `index`: `:-`, `:~`, or the colon of a directive.
    pub fn neck(&self, index: usize) -> Option<usize> {
        let is_directive = super::is_directive(self.word(0));
        let is_neck = |kind| matches!(kind, T::If | T::WeakIf) || is_directive && kind == T::Colon;
        self.outermost(0..index).find(|&other| is_neck(self.kind(other)))
    }

    pub fn place(&self, index: usize) -> Place {
        let depth = self.depths[index];
        let open = (0..index).rfind(|&other| self.depths[other] < depth);
        let neck = self.neck(index).filter(|_| open.is_none());
        let first = open.or(neck).map_or(0, |before| before + 1);
        let siblings = (first..index).filter(|&other| self.depths[other] == depth).map(|other| self.kind(other));
        let separator = siblings.rev().find(|kind| matches!(kind, T::Colon | T::Semicolon));
        match open.map(|open| self.kind(open)) {
            Some(T::LeftParen | T::LeftBracket) => Place::Term,
            _ if separator == Some(T::Colon) => Place::Condition,
            Some(_) => Place::Element,
            None if neck.is_some() => Place::Body,
            None => Place::Head,
        }
    }

    /// How often the text of the token occurs in the statement, other than as the name of a predicate.
    pub fn uses_as_term(&self, word: &str) -> usize {
        (0..self.end()).filter(|&index| self.word(index) == word && self.kind(index + 1) != T::LeftParen).count()
    }

    /// `spelling` with the spaces that keep it apart from the words around `span`.
    pub fn spaced(&self, span: Span, spelling: &str) -> String {
        let is_word = |character: char| character.is_alphanumeric() || character == '_';
        let after = &self.text[span.end as usize..];
        let left = spelling.starts_with(is_word) && self.text[..span.start as usize].ends_with(is_word);
        let right = spelling.ends_with(is_word) && !after.starts_with(char::is_whitespace);
        [if left { " " } else { "" }, spelling, if right { " " } else { "" }].concat()
    }

    /// `span` with the blanks before it on its line, for punctuation that follows a word directly.
    pub fn with_blanks_before(&self, span: Span) -> Span {
        let before = self.text[..span.start as usize].trim_end_matches([' ', '\t']);
        if before.ends_with(['\n', '\r']) { span } else { Span { start: before.len() as u32, ..span } }
    }
}
