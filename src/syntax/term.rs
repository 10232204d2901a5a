//! The grammar of terms.

use super::Name;
use super::ast::{BinaryOp, Term, TermKind, UnaryOp};
use super::lexer::TokenKind as T;
use super::parser::{Parsed, Parser, error};
use crate::diagnostic::{Code, Diagnostic};
use crate::span::Span;

/// Unary operators bind tighter than all others, so `-2**2` is 4.
const UNARY: u8 = 8;

/// The precedence of an infix token, and its operation unless it is `..`.
fn infix(kind: T) -> Option<(u8, Option<BinaryOp>)> {
    let (precedence, op) = match kind {
        T::DotDot => return Some((1, None)),
        T::Caret => (2, BinaryOp::Xor),
        T::Question => (3, BinaryOp::Or),
        T::Ampersand => (4, BinaryOp::And),
        T::Plus => (5, BinaryOp::Add),
        T::Minus => (5, BinaryOp::Subtract),
        T::Star => (6, BinaryOp::Multiply),
        T::Slash => (6, BinaryOp::Divide),
        T::Backslash => (6, BinaryOp::Modulo),
        T::StarStar => (7, BinaryOp::Power),
        _ => return None,
    };
    Some((precedence, Some(op)))
}

impl Parser<'_> {
    pub(super) fn at_term(&self) -> bool {
        match self.token.kind {
            T::Identifier | T::Variable | T::Anonymous | T::Number | T::String => true,
            T::LeftParen | T::Minus | T::Tilde | T::Bar | T::At => true,
            T::Keyword => self.extremum().is_some(),
            _ => false,
        }
    }

    pub(super) fn extremum(&self) -> Option<TermKind> {
        match self.word() {
            "#inf" | "#infimum" => Some(TermKind::Infimum),
            "#sup" | "#supremum" => Some(TermKind::Supremum),
            _ => None,
        }
    }

    pub(super) fn term(&mut self) -> Parsed<Term> {
        self.operation(0)
    }

    pub(super) fn terms(&mut self) -> Parsed<Vec<Term>> {
        self.list(T::Comma, Self::term)
    }

    /// A term whose outermost operators have a precedence above `floor`.
    fn operation(&mut self, floor: u8) -> Parsed<Term> {
        let (start, depth) = (self.token.span.start, self.depth);
        self.descend()?;
        let mut left = self.operand()?;
        while let Some((precedence, op)) = infix(self.token.kind).filter(|&(precedence, _)| precedence > floor) {
            self.bump();
            // A long chain is as deep a tree as a deep nest.
            self.descend()?;
            let right = self.operation(if op == Some(BinaryOp::Power) { precedence - 1 } else { precedence })?;
            let pair = Box::new([left, right]);
            let kind = match op {
                Some(op) => TermKind::Binary(op, pair),
                None => TermKind::Interval(pair),
            };
            left = Term { span: self.since(start), kind };
        }
        self.depth = depth;
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Term> {
        if !self.at_term() {
            return Err(self.expected("a term"));
        }
        let extremum = self.extremum();
        let token = self.bump();
        let (start, text) = (token.span.start, self.slice(token.span));
        let kind = match token.kind {
            T::Number => TermKind::Number(number(text, token.span)?),
            T::String => TermKind::String(Name::new(&unescape(text, token.span)?)),
            T::Variable => TermKind::Variable(Name::new(text)),
            T::Minus => TermKind::Unary(UnaryOp::Minus, Box::new(self.operation(UNARY)?)),
            T::Tilde => TermKind::Unary(UnaryOp::Complement, Box::new(self.operation(UNARY)?)),
            T::Identifier => return self.application(start, Name::new(text), TermKind::Function),
            T::At => {
                let name = self.identifier("the name of a function after `@`")?;
                return self.application(start, name, TermKind::Call);
            }
            T::LeftParen => return self.bracketed(start),
            T::Bar => {
                let alternatives = self.list(T::Semicolon, Self::term)?;
                self.expect(T::Bar, "the closing `|`")?;
                TermKind::Unary(UnaryOp::Absolute, Box::new(pool(self.since(start), alternatives)))
            }
            _ => extremum.unwrap_or(TermKind::Anonymous),
        };
        Ok(Term { span: self.since(start), kind })
    }

    pub(super) fn identifier(&mut self, what: &str) -> Parsed<Name> {
        let token = self.expect(T::Identifier, what)?;
        Ok(Name::new(self.slice(token.span)))
    }

    fn application(&mut self, start: u32, name: Name, build: fn(Name, Vec<Term>) -> TermKind) -> Parsed<Term> {
        if !self.at(T::LeftParen) {
            return Ok(Term { span: self.since(start), kind: build(name, Vec::new()) });
        }
        let lists = self.argument_lists()?;
        let span = self.since(start);
        Ok(pool(span, lists.into_iter().map(|list| Term { span, kind: build(name, list) })))
    }

    /// What follows a name: nothing, or the alternatives of `(a,b;c)`.
    pub(super) fn argument_lists(&mut self) -> Parsed<Vec<Vec<Term>>> {
        if !self.eat(T::LeftParen) {
            return Ok(vec![Vec::new()]);
        }
        let lists = self.list(T::Semicolon, |parser| {
            if parser.at(T::RightParen) || parser.at(T::Semicolon) { Ok(Vec::new()) } else { parser.terms() }
        })?;
        self.expect(T::RightParen, "`,` or `)`")?;
        Ok(lists)
    }

    /// What follows a `(`: a grouped term, a tuple, or a pool of those.
    fn bracketed(&mut self, start: u32) -> Parsed<Term> {
        let alternatives = self.list(T::Semicolon, |parser| {
            let (mut terms, mut comma) = (Vec::new(), parser.eat(T::Comma));
            while parser.at_term() && comma != terms.is_empty() {
                terms.push(parser.term()?);
                comma = parser.eat(T::Comma);
            }
            Ok((terms, comma))
        })?;
        self.expect(T::RightParen, "`,` or `)`")?;
        let span = self.since(start);
        let alternatives = alternatives.into_iter().map(|(mut terms, comma)| match terms.len() {
            1 if !comma => terms.remove(0),
            _ => Term { span, kind: TermKind::Function(Name::new(""), terms) },
        });
        Ok(pool(span, alternatives))
    }
}

/// The pool of `alternatives`, or the only one.
fn pool(span: Span, alternatives: impl IntoIterator<Item = Term, IntoIter: ExactSizeIterator>) -> Term {
    let mut alternatives = alternatives.into_iter();
    if alternatives.len() == 1
        && let Some(only) = alternatives.next()
    {
        return only;
    }
    Term { span, kind: TermKind::Pool(alternatives.collect()) }
}

pub(super) fn number(text: &str, span: Span) -> Parsed<i64> {
    let parsed = match text.as_bytes() {
        [b'0', b'x', ..] => i64::from_str_radix(&text[2..], 16),
        [b'0', b'o', ..] => i64::from_str_radix(&text[2..], 8),
        [b'0', b'b', ..] => i64::from_str_radix(&text[2..], 2),
        [b'0', _, ..] => return Err(error(span, "a number cannot start with `0`")),
        _ => text.parse(),
    };
    parsed.map_err(|_| Box::new(Diagnostic::local(Code::Limit, span, "this integer does not fit in 64 bits")))
}

/// The content of a string token.
pub(super) fn unescape(token: &str, span: Span) -> Parsed<String> {
    let mut content = String::with_capacity(token.len());
    let mut characters = token[1..token.len() - 1].char_indices();
    while let Some((at, character)) = characters.next() {
        content.push(match character {
            '\\' => match characters.next() {
                Some((_, 'n')) => '\n',
                Some((_, escaped @ ('"' | '\\'))) => escaped,
                _ => {
                    let backslash = Span::new(at + 1, at + 2).shifted(span.start);
                    let message = r#"in a string, a backslash starts `\\`, `\"` or `\n`"#;
                    return Err(error(backslash, message));
                }
            },
            _ => character,
        });
    }
    Ok(content)
}
