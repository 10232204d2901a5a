//! One statement at a time: the token cursor, error reporting and recovery.

use xxhash_rust::xxh3::xxh3_128;

use super::ast::{Kind, Term};
use super::lexer::{self, Mode, Token, TokenKind};
use super::mistakes::{self, Diagnosis};
use crate::diagnostic::{Code, Diagnostic};
use crate::span::Span;

/// The deepest nesting of terms. It bounds every recursion over a statement.
pub const MAX_NESTING: u32 = 2000;

/// A statement with the comments and white space before it. It does not know where in its file it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    pub text: Box<str>,
    /// The statement proper, from its first token to its last.
    pub span: Span,
    pub kind: Kind,
    /// Syntax errors, [`local`](Diagnostic::local) to the statement. One that only lacks its dot still has a `kind`.
    pub diagnostics: Vec<Diagnostic>,
    /// A hash of the tokens. Comments and layout do not change it.
    pub fingerprint: u128,
    /// It was read by other means than this parser. Its spans lie in the text, but in no particular order.
    pub is_stand_in: bool,
    /// How many bytes after `text` the parser looked at.
    pub(super) lookahead: u32,
}

impl Statement {
    /// A tree that holds such a statement cannot be edited.
    pub fn stand_in(text: &str, span: Span, kind: Kind, diagnostics: Vec<Diagnostic>) -> Self {
        let fingerprint = xxh3_128(text.as_bytes());
        Self { text: text.into(), span, kind, diagnostics, fingerprint, is_stand_in: true, lookahead: 0 }
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The text without the trivia before it.
    pub fn code(&self) -> &str {
        self.slice(self.span)
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The `%@ …` comments before and inside the statement: the span of each, and its trimmed text after the `%@`.
    pub fn annotations(&self) -> impl Iterator<Item = (Span, &str)> {
        let text = if self.text.contains("%@") { &self.text } else { "" };
        let comments = lexer::tokens(text).filter(|token| token.kind == TokenKind::LineComment);
        comments.filter_map(|token| Some((token.span, self.slice(token.span).strip_prefix("%@")?.trim())))
    }
}

/// The statements of `text`. The last is always an `Empty` one with no tokens, which holds the final trivia.
pub fn statements(text: &str) -> impl Iterator<Item = Statement> + '_ {
    let mut rest = Some(text);
    let mut spelling = Vec::new();
    std::iter::from_fn(move || {
        let text = rest?;
        let statement = Parser::new(text, 0, &mut spelling).statement();
        rest = (statement.span.start < statement.span.end).then(|| &text[statement.text.len()..]);
        Some(statement)
    })
}

/// Parses text that is one term and nothing else, as the value in `-c n=5` is.
pub fn parse_term(text: &str) -> Result<Term, String> {
    let mut spelling = Vec::new();
    let mut parser = Parser::new(text, 0, &mut spelling);
    let term = parser.term().and_then(|term| parser.expect(TokenKind::End, "the end of the term").map(|_| term));
    term.map_err(|error| error.message)
}

/// Where and why a statement does not parse.
pub(super) struct Failure {
    pub error: Diagnostic,
    /// The start of the statement's first token.
    pub start: u32,
    /// The token that the parser could not take.
    pub token: Token,
    /// A dot would have ended the statement before `token`.
    pub lacks_dot: bool,
    /// The tokens before this offset may belong to a theory atom.
    pub theory_end: u32,
}

/// Parses the statement after the offset `from` with no recovery, and returns its end.
pub(super) fn attempt(text: &str, from: u32) -> Result<u32, Box<Failure>> {
    let mut spelling = Vec::new();
    let mut parser = Parser::new(text, from, &mut spelling);
    let start = parser.token.span.start;
    let result = parser.kind().and_then(|kind| parser.refuse_decimal().map(|()| kind));
    let Some(error) = parser.diagnostics.pop().or(result.err().map(|error| *error)) else {
        return Ok(parser.previous.span.end);
    };
    let token = parser.instead_of_dot.unwrap_or(parser.token);
    let theory_end = if parser.mode == Mode::Theory { u32::MAX } else { parser.theory_end };
    Err(Box::new(Failure { error, start, token, lacks_dot: parser.instead_of_dot.is_some(), theory_end }))
}

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Parser<'a> {
    text: &'a str,
    mode: Mode,
    /// The next token that is not trivia.
    pub token: Token,
    pub previous: Token,
    pub depth: u32,
    /// The end of the furthest token seen.
    seen: u32,
    /// The tokens taken so far, for the fingerprint.
    spelling: &'a mut Vec<u8>,
    diagnostics: Vec<Diagnostic>,
    /// The token that stood where the final dot should.
    instead_of_dot: Option<Token>,
    /// Where the lexer last left the mode for theory atoms.
    theory_end: u32,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, from: u32, spelling: &'a mut Vec<u8>) -> Self {
        spelling.clear();
        let start = Token { kind: TokenKind::Whitespace, span: Span::at(from) };
        let mut parser = Self {
            text,
            mode: Mode::Normal,
            token: start,
            previous: start,
            depth: 0,
            seen: 0,
            spelling,
            diagnostics: Vec::new(),
            instead_of_dot: None,
            theory_end: 0,
        };
        parser.token = parser.token_after(from);
        parser
    }

    fn kind(&mut self) -> Parsed<Kind> {
        match self.token.kind {
            TokenKind::End => {
                self.previous = self.token;
                Ok(Kind::Empty)
            }
            TokenKind::Dot => {
                self.bump();
                Ok(Kind::Empty)
            }
            TokenKind::Script => self.script(),
            TokenKind::WeakIf => self.weak_constraint(),
            TokenKind::Keyword => self.directive_or_rule(),
            _ => self.rule(),
        }
    }

    /// Takes the final dot back if it stands between digits and no statement follows it, as in `X < 1.5, p(X).`
    fn refuse_decimal(&mut self) -> Parsed<()> {
        let dot = self.previous;
        let is_joined =
            self.at(TokenKind::Number) && dot.kind == TokenKind::Dot && dot.span.end == self.token.span.start;
        if !is_joined || !self.text[..dot.span.start as usize].ends_with(|last: char| last.is_ascii_digit()) {
            return Ok(());
        }
        let mut spelling = Vec::new();
        let mut next = Parser::new(self.text, dot.span.end, &mut spelling);
        let is_statement = next.kind().is_ok();
        self.seen = self.seen.max(next.seen);
        if is_statement {
            return Ok(());
        }
        self.token = dot;
        Err(error(dot.span, "clingo has only integers, and no statement starts after this dot"))
    }

    fn statement(mut self) -> Statement {
        let start = self.token.span.start;
        let parsed = self.kind().and_then(|kind| self.refuse_decimal().map(|()| kind));
        let mut kind = parsed.unwrap_or_else(|mut error| {
            self.recover(start);
            if error.at.span.end > self.previous.span.end {
                error.at.span = Span::at(self.previous.span.end);
            }
            self.diagnostics = vec![*error];
            Kind::Broken
        });
        let mut end = self.previous.span.end;
        match self.diagnostics.first().map(|error| error.code) {
            None => self.diagnostics = mistakes::notes(&self.text[..end as usize], Span { start, end }, &kind),
            Some(Code::Syntax) => {
                self.seen = self.seen.max(end + mistakes::REACH as u32);
                end = self.explain(&mut kind);
            }
            Some(_) => {}
        }
        Statement {
            text: self.text[..end as usize].into(),
            span: Span { start, end },
            kind,
            fingerprint: xxh3_128(self.spelling),
            diagnostics: self.diagnostics,
            is_stand_in: false,
            lookahead: self.seen - end + lexer::LOOKAHEAD as u32,
        }
    }

    /// Puts the mistakes that are recognised in the place of the parser's error. Returns the end of the statement.
    fn explain(&mut self, kind: &mut Kind) -> u32 {
        let parsed_end = self.previous.span.end;
        let Diagnosis { mut errors, end } = mistakes::diagnose(self.text, parsed_end);
        let Some(first) = errors.first() else { return parsed_end };
        // A statement that only lacks its dot keeps its meaning, so that the editor's features go on working.
        if *kind != Kind::Broken && first.at.span == Span::at(parsed_end) {
            errors.truncate(1);
            self.diagnostics = errors;
            return parsed_end;
        }
        let end = errors.iter().map(|error| error.at.span.end).fold(end.unwrap_or(parsed_end), u32::max);
        *kind = Kind::Broken;
        self.spelling.push(0xfe);
        self.diagnostics = errors;
        end
    }

    /// Skips to the end of a broken statement: its dot, or a line that looks like the start of another.
    fn recover(&mut self, start: u32) {
        self.set_mode(Mode::Normal);
        let ended = |parser: &Self| parser.previous.span.end > start && parser.previous.kind == TokenKind::Dot;
        let is_comment = ["//", "# ", "##"].iter().any(|opening| self.text[start as usize..].starts_with(opening));
        while !ended(self) && !self.at(TokenKind::End) {
            if is_comment && self.token.span.start > start && self.gap().contains(['\n', '\r']) {
                return;
            }
            if self.token.span.start > start && self.at_margin() && self.may_have_ended() && self.at_statement() {
                return;
            }
            self.bump();
        }
        // The weights of a weak constraint, and the like, follow the dot.
        if self.at(TokenKind::LeftBracket) {
            self.bump();
            while !self.at(TokenKind::End) && !self.at_margin() && self.bump().kind != TokenKind::RightBracket {}
        }
    }

    /// The trivia before the next token.
    fn gap(&self) -> &'a str {
        &self.text[self.previous.span.end as usize..self.token.span.start as usize]
    }

    fn at_margin(&self) -> bool {
        self.text[..self.token.span.start as usize].ends_with(['\n', '\r'])
    }

    fn may_have_ended(&self) -> bool {
        use TokenKind as T;
        !matches!(self.previous.kind, T::Comma | T::If | T::Semicolon | T::Colon | T::LeftBrace | T::LeftParen | T::Bar)
    }

    fn at_statement(&self) -> bool {
        use TokenKind as T;
        matches!(
            self.token.kind,
            T::Identifier | T::If | T::WeakIf | T::Keyword | T::Script | T::LeftBrace | T::Number | T::Ampersand
        )
    }

    /// Takes the final dot. Where the statement has plainly ended without one, reports that and carries on.
    pub fn dot(&mut self, otherwise: &str) -> Parsed<()> {
        if self.eat(TokenKind::Dot) {
            return Ok(());
        }
        self.instead_of_dot = Some(self.token);
        let end = self.previous.span.end;
        let gap = self.gap();
        let on_new_line = gap.contains(['\n', '\r']);
        let ended = self.at(TokenKind::End) || on_new_line && self.at_statement();
        let indented = gap.ends_with([' ', '\t']) && !self.at(TokenKind::End);
        let follows = !gap.is_empty() && (self.at_statement() || self.at(TokenKind::Not) || self.at_term());
        if !ended && !follows {
            return Err(self.expected(otherwise));
        }
        let may_go_on = otherwise.contains("`,`") && (indented || !ended);
        let missing = if may_go_on { "`,` or `.`" } else { "`.` at the end of this statement" };
        let error = Diagnostic::local(Code::Syntax, Span::at(end), format!("missing {missing}"));
        if !ended {
            return Err(Box::new(error));
        }
        self.diagnostics.push(error);
        Ok(())
    }

    fn token_after(&mut self, offset: u32) -> Token {
        let mut start = offset as usize;
        loop {
            let (kind, length) = lexer::lex(&self.text[start..], self.mode);
            if !kind.is_trivia() {
                let span = Span::new(start, start + length);
                self.seen = self.seen.max(span.end);
                return Token { kind, span };
            }
            start += length;
        }
    }

    /// The token after `token`.
    pub fn peek_after(&mut self, token: Token) -> Token {
        self.token_after(token.span.end)
    }

    pub fn set_mode(&mut self, mode: Mode) {
        if self.mode != mode {
            self.mode = mode;
            self.theory_end = self.token.span.start;
            self.token = self.token_after(self.token.span.start);
        }
    }

    pub fn bump(&mut self) -> Token {
        self.previous = self.token;
        self.spelling.extend_from_slice(&self.text.as_bytes()[self.token.span.range()]);
        self.spelling.push(0xff);
        self.token = self.token_after(self.token.span.end);
        self.previous
    }

    pub fn at(&self, kind: TokenKind) -> bool {
        self.token.kind == kind
    }

    pub fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    pub fn expect(&mut self, kind: TokenKind, what: &str) -> Parsed<Token> {
        if self.at(kind) { Ok(self.bump()) } else { Err(self.expected(what)) }
    }

    pub fn slice(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// The text of the next token.
    pub fn word(&self) -> &'a str {
        self.slice(self.token.span)
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: u32) -> Span {
        Span { start, end: self.previous.span.end.max(start) }
    }

    /// One or more items with `separator` between them.
    pub fn list<T>(&mut self, separator: TokenKind, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items between braces, with `;` between them.
    pub fn braced<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect(TokenKind::LeftBrace, "`{`")?;
        let items = if self.at(TokenKind::RightBrace) { Vec::new() } else { self.list(TokenKind::Semicolon, item)? };
        self.expect(TokenKind::RightBrace, "`;` or `}`")?;
        Ok(items)
    }

    pub fn expected(&self, what: &str) -> Box<Diagnostic> {
        let started = self.previous.kind != TokenKind::Whitespace;
        let after = Span::at(self.previous.span.end);
        let found: String = self.word().lines().next().unwrap_or("").chars().take(40).collect();
        match self.token.kind {
            TokenKind::End => error(after, format!("expected {what}, but the text ends here")),
            // The next line may be the next statement, and this one must not point into it.
            _ if started && self.at_margin() => error(after, format!("expected {what} here, before `{found}`")),
            _ => error(self.token.span, format!("expected {what}, found `{found}`")),
        }
    }

    /// Counts one more level of nesting. The caller restores `depth`.
    pub fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= MAX_NESTING {
            return Ok(());
        }
        let message = format!("this term nests deeper than the limit of {MAX_NESTING} levels");
        Err(Box::new(Diagnostic::local(Code::Limit, self.previous.span, message)))
    }
}

pub(super) fn error(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::local(Code::Syntax, span, message))
}
