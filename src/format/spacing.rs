//! Where a statement has spaces, and where its lines may end.

use super::habits::Habits;
use super::has_newline;
use crate::span::Span;
use crate::syntax::ast::{BinaryOp, BodyItem, Head, Kind, Term, TermKind};
use crate::syntax::visit::Part;
use crate::syntax::{Statement, TokenKind as T, tokens};

/// Terms nested deeper than this stay on one line, which bounds the recursion of wrapping.
const DEEPEST_BREAK: usize = 6;

/// The kinds of place where a line may end, from the most to the least welcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Body,
    Disjunction,
    Condition,
    Element,
    ElementCondition,
    Relation,
    /// Inside this many brackets.
    Term(usize, Separator),
    /// No line would end here but for a comment.
    Comment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Separator {
    Pool,
    Argument,
    Sum,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Break {
    pub level: Level,
    /// Taken whenever another of its level is: after `:-`, after `{`, and before `}`.
    pub frames: bool,
    pub indents: bool,
}

impl Break {
    fn at(level: Level) -> Self {
        Self { level, frames: false, indents: level != Level::Disjunction }
    }

    fn frame(level: Level) -> Self {
        Self { frames: true, ..Self::at(level) }
    }
}

/// The commas after which files differ in whether they put a space.
#[derive(Clone, Copy, Debug)]
pub(super) enum Comma {
    /// Between the arguments of an atom.
    Argument,
    /// Further inside.
    Nested,
    /// In the tuple of an element or a weak constraint.
    Tuple,
}

/// A token, a comment, or a theory atom as written.
#[derive(Debug)]
pub(super) struct Piece<'a> {
    pub text: &'a str,
    pub kind: T,
    /// The white space before it in the source.
    pub gap: &'a str,
    pub after_comma: Option<Comma>,
    pub space_before: bool,
    pub break_before: Option<Break>,
    /// The author ended a line at this break, so we do.
    pub starts_line: bool,
}

pub(super) fn pieces(statement: &Statement, habits: Habits) -> Vec<Piece<'_>> {
    let code = statement.code();
    let mut opaque = theory_atoms(&statement.kind).into_iter().peekable();
    let mut spacer = Spacer::new(statement);
    let mut pieces: Vec<Piece> = Vec::with_capacity(code.len().min(32));
    let (mut done, mut newline, mut newline_before_separator) = (0, false, false);
    let mut gap = "";
    for token in tokens(code) {
        let (mut span, mut kind) = (token.span.shifted(statement.span.start), token.kind);
        if span.start < done {
            continue;
        }
        if let Some(atom) = opaque.next_if(|atom| atom.start == span.start) {
            (span, kind) = (atom, T::Identifier);
        }
        done = span.end;
        let text = statement.slice(span);
        if kind == T::Whitespace {
            (gap, newline) = (text, has_newline(text));
            continue;
        }
        let after_comment = pieces.last().is_some_and(|last| last.kind.is_comment());
        let after_comma = spacer.comma.take();
        let (space, mut break_before) =
            if kind.is_comment() { (true, spacer.pending.filter(|_| newline)) } else { spacer.before(kind, span) };
        let forced = newline && (after_comment || kind.is_comment());
        if forced {
            break_before.get_or_insert(Break::at(Level::Comment));
        }
        let starts_line = break_before.is_some() && (newline || newline_before_separator);
        // A line that starts with its comma counts as one that follows a comma.
        newline_before_separator = newline && !starts_line && spacer.pending.is_some() && kind != T::LeftBrace;
        let is_spaced = after_comma.is_some_and(|comma| habits.spaces_commas[comma as usize]) && kind != T::RightParen;
        let space_before = space || is_spaced || after_comment && !matches!(kind, T::Comma | T::Semicolon | T::Dot);
        pieces.push(Piece { text, kind, gap, after_comma, space_before, break_before, starts_line });
        (gap, newline) = ("", false);
    }
    pieces
}

/// White space can change what a theory's operators are, so their atoms stay as written.
fn theory_atoms(kind: &Kind) -> Vec<Span> {
    let (head, body) = match kind {
        Kind::Rule(rule) => (Some(&rule.head), &rule.body[..]),
        Kind::Optimize { elements, .. } => (None, elements.first().map_or(&[][..], |element| &element.body)),
        Kind::ShowTerm { body, .. }
        | Kind::External { body, .. }
        | Kind::ProjectAtom { body, .. }
        | Kind::Heuristic { body, .. }
        | Kind::Edge { body, .. } => (None, &body[..]),
        _ => (None, &[][..]),
    };
    let in_head = if let Some(Head::Theory(atom)) = head { Some(atom.span) } else { None };
    let in_body = body.iter().filter(|item| matches!(item, BodyItem::Theory(..))).map(BodyItem::span);
    in_head.into_iter().chain(in_body).collect()
}

/// The sums that hold products and are no argument. They read best as `2*X + Y`.
fn polynomials(kind: &Kind) -> Vec<Span> {
    fn operands(term: &Term) -> Option<&[Term; 2]> {
        match &term.kind {
            TermKind::Binary(BinaryOp::Add | BinaryOp::Subtract, pair) => Some(pair),
            _ => None,
        }
    }
    let is_product = |term: &Term| {
        use BinaryOp::{Divide, Modulo, Multiply, Power};
        matches!(term.kind, TermKind::Binary(Multiply | Divide | Modulo | Power, _))
    };
    let mut sums = Vec::new();
    kind.walk(&mut |part, _| {
        if let Part::Term(term) = part
            && std::iter::successors(operands(term), |[left, _]| operands(left)).flatten().any(is_product)
        {
            sums.push(term.span);
        }
    });
    sums.sort_unstable();
    sums
}

/// Reads the tokens of a statement in order, and knows what each one separates.
struct Spacer {
    previous: Option<T>,
    /// What the previous token asks for after itself.
    space: bool,
    pending: Option<Break>,
    comma: Option<Comma>,
    /// The previous token ended a term, so a `-` is binary and a `|` opens nothing.
    after_operand: bool,
    /// The open brackets and bars of terms.
    brackets: Vec<T>,
    in_braces: bool,
    in_body: bool,
    in_condition: bool,
    is_rule: bool,
    is_include: bool,
    /// A constraint's literals line up after its `:-`.
    hangs: bool,
    polynomials: Vec<Span>,
}

impl Spacer {
    fn new(statement: &Statement) -> Self {
        Self {
            previous: None,
            space: false,
            pending: None,
            comma: None,
            after_operand: false,
            brackets: Vec::new(),
            in_braces: false,
            in_body: false,
            in_condition: false,
            is_rule: matches!(statement.kind, Kind::Rule(_)),
            is_include: matches!(statement.kind, Kind::Include { .. }),
            hangs: false,
            polynomials: polynomials(&statement.kind),
        }
    }

    /// Whether a space goes before this token, and whether a line may end there.
    fn before(&mut self, kind: T, span: Span) -> (bool, Option<Break>) {
        let (previous, asked, mut pending) = (self.previous, self.space, self.pending);
        let (wanted, space, next) = self.around(kind, span);
        let space_before = match (previous, kind) {
            (None, _) | (Some(T::LeftBrace), T::RightBrace) => {
                pending = None;
                false
            }
            (_, T::RightBrace) => {
                pending = Some(Break { indents: false, ..Break::frame(Level::Element) });
                true
            }
            (Some(T::If | T::WeakIf | T::Colon), T::Dot | T::Semicolon) => {
                pending = None;
                true
            }
            (_, T::Dot | T::Comma | T::Semicolon) => false,
            _ => asked || wanted,
        };
        self.after_operand = match kind {
            T::Identifier | T::Variable | T::Anonymous | T::Number | T::String | T::RightParen => true,
            T::Keyword => !space,
            T::Bar => self.after_operand && !space,
            _ => false,
        };
        (self.previous, self.space, self.pending) = (Some(kind), space, next);
        (space_before, pending)
    }

    /// Whether the token wants a space before it, whether it wants one after it, and the break after it.
    fn around(&mut self, kind: T, span: Span) -> (bool, bool, Option<Break>) {
        const TIGHT: (bool, bool, Option<Break>) = (false, false, None);
        let depth = self.brackets.len();
        let in_term = |separator| (depth <= DEEPEST_BREAK).then(|| Break::at(Level::Term(depth, separator)));
        let condition = Break::at(if self.in_braces { Level::ElementCondition } else { Level::Condition });
        let body = Break { indents: !self.hangs, ..Break::at(Level::Body) };
        match kind {
            T::If | T::WeakIf => self.open_body(),
            T::Colon if !self.is_rule && !self.in_body && !self.in_braces => self.open_body(),
            T::Colon => {
                self.in_condition = true;
                (true, true, Some(condition))
            }
            T::Semicolon if depth > 0 => (false, false, in_term(Separator::Pool)),
            T::Comma if depth > 0 || self.in_braces && !self.in_condition => {
                self.comma = Some(match self.brackets[..] {
                    [] | [T::LeftBracket] => Comma::Tuple,
                    [_] => Comma::Argument,
                    _ => Comma::Nested,
                });
                (false, false, in_term(Separator::Argument))
            }
            T::Comma if self.in_condition => (false, true, Some(condition)),
            T::Bar if self.after_operand && depth > 0 => {
                self.brackets.pop();
                TIGHT
            }
            T::Bar if !self.after_operand => {
                self.brackets.push(kind);
                TIGHT
            }
            T::Comma | T::Semicolon | T::Bar => {
                self.in_condition = false;
                let next = match (self.in_braces, self.in_body) {
                    (true, _) => Break::at(Level::Element),
                    (false, true) => body,
                    (false, false) => Break::at(Level::Disjunction),
                };
                (kind == T::Bar, true, Some(next))
            }
            T::LeftParen | T::LeftBracket => {
                self.brackets.push(kind);
                (kind == T::LeftBracket, false, None)
            }
            T::RightParen | T::RightBracket => {
                self.brackets.pop();
                TIGHT
            }
            T::LeftBrace | T::RightBrace => {
                (self.in_braces, self.in_condition) = (kind == T::LeftBrace, false);
                (true, true, self.in_braces.then(|| Break::frame(Level::Element)))
            }
            T::Relation(_) if !self.is_include => (true, true, Some(Break::at(Level::Relation))),
            T::Plus | T::Minus if self.after_operand => {
                let last = self.polynomials.partition_point(|sum| sum.start <= span.start).checked_sub(1);
                let spaced = depth == 0 && last.is_some_and(|last| span.end <= self.polynomials[last].end);
                (spaced, spaced, in_term(Separator::Sum))
            }
            T::Not => (false, true, None),
            // After a term this is an aggregate's function, and at the start of a statement mostly a directive.
            T::Keyword => (self.after_operand, self.previous.is_none() && !self.is_rule, None),
            _ => TIGHT,
        }
    }

    fn open_body(&mut self) -> (bool, bool, Option<Break>) {
        (self.in_body, self.in_condition, self.hangs) = (true, false, self.previous.is_none());
        (true, true, (!self.hangs).then(|| Break::frame(Level::Body)))
    }
}
