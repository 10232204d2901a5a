//! The grammar of rules: heads, bodies, literals and aggregates.

use super::ast::{
    Aggregate, AggregateElement, AggregateFunction, Atom, BodyItem, Conditional, Head, Kind, Literal, LiteralKind,
    Relation, Rule, Sign, Term, TermKind, UnaryOp,
};
use super::lexer::TokenKind as T;
use super::mistakes;
use super::parser::{Parsed, Parser, error};
use crate::span::Span;

/// What a head or a body item turns out to be, after its first term.
enum Opening {
    Literal(LiteralKind),
    /// An aggregate comes next. This is its left guard.
    Aggregate(Option<(Relation, Term)>),
}

impl Parser<'_> {
    pub(super) fn rule(&mut self) -> Parsed<Kind> {
        let start = self.token.span.start;
        let head = if self.at(T::If) { Head::None } else { self.head()? };
        let head_span = self.since(start);
        let body = if self.eat(T::If) {
            self.body()?
        } else {
            self.dot("`:-` or `.`")?;
            Vec::new()
        };
        Ok(Kind::Rule(Rule { head, head_span, body }))
    }

    fn head(&mut self) -> Parsed<Head> {
        let start = self.token.span.start;
        if self.at(T::Ampersand) {
            return Ok(Head::Theory(Box::new(self.theory_atom(start)?)));
        }
        let sign = self.sign();
        let first = match self.opening(sign == Sign::Positive)? {
            Opening::Aggregate(guard) => return Ok(Head::Aggregate(Box::new(self.aggregate(start, guard, true)?))),
            Opening::Literal(kind) => Literal { span: self.since(start), sign, kind },
        };
        if !matches!(self.token.kind, T::Colon | T::Semicolon | T::Bar | T::Comma) {
            return Ok(Head::Literal(first));
        }
        let mut elements = vec![self.conditional(first)?];
        while self.eat(T::Semicolon) || self.eat(T::Bar) || self.eat(T::Comma) {
            let literal = self.literal()?;
            elements.push(self.conditional(literal)?);
        }
        Ok(Head::Disjunction(elements))
    }

    /// The items of a body, and the dot after them.
    pub(super) fn body(&mut self) -> Parsed<Vec<BodyItem>> {
        let mut items = Vec::new();
        if !self.at(T::Dot) {
            items.push(self.body_item()?);
            while self.eat(T::Comma) || self.eat(T::Semicolon) {
                items.push(self.body_item()?);
            }
        }
        self.dot("`,` or `.`")?;
        items.shrink_to_fit();
        Ok(items)
    }

    fn body_item(&mut self) -> Parsed<BodyItem> {
        let start = self.token.span.start;
        let sign = self.sign();
        if self.at(T::Ampersand) {
            return Ok(BodyItem::Theory(sign, Box::new(self.theory_atom(start)?)));
        }
        let literal = match self.opening(true)? {
            Opening::Aggregate(guard) => {
                return Ok(BodyItem::Aggregate(sign, Box::new(self.aggregate(start, guard, false)?)));
            }
            Opening::Literal(kind) => Literal { span: self.since(start), sign, kind },
        };
        Ok(match self.token.kind {
            T::Colon => BodyItem::Conditional(Box::new(self.conditional(literal)?)),
            _ => BodyItem::Literal(literal),
        })
    }

    fn sign(&mut self) -> Sign {
        match self.eat(T::Not) {
            false => Sign::Positive,
            true if self.eat(T::Not) => Sign::NotNot,
            true => Sign::Not,
        }
    }

    fn literal(&mut self) -> Parsed<Literal> {
        let start = self.token.span.start;
        let sign = self.sign();
        match self.opening(false)? {
            Opening::Literal(kind) => Ok(Literal { span: self.since(start), sign, kind }),
            Opening::Aggregate(_) => Err(self.expected("a literal")),
        }
    }

    fn opening(&mut self, may_aggregate: bool) -> Parsed<Opening> {
        if may_aggregate && self.at_aggregate() {
            return Ok(Opening::Aggregate(None));
        }
        if let word @ ("#true" | "#false") = self.word() {
            self.bump();
            return Ok(Opening::Literal(LiteralKind::Boolean(word == "#true")));
        }
        if !self.at_term() {
            return Err(self.expected(if self.previous.kind == T::Whitespace { "a statement" } else { "an atom" }));
        }
        let name = if self.at(T::Minus) { self.peek_after(self.token) } else { self.token };
        let first = self.term()?;
        let mut rest = Vec::new();
        loop {
            let relation = self.relation();
            if may_aggregate && rest.is_empty() && self.at_aggregate() {
                return Ok(Opening::Aggregate(Some((relation.unwrap_or(Relation::LessEqual).flipped(), first))));
            }
            let Some(relation) = relation else { break };
            rest.push((relation, self.term()?));
        }
        if !rest.is_empty() {
            return Ok(Opening::Literal(LiteralKind::Comparison(first, rest)));
        }
        let span = first.span;
        match atom(first, name.span).filter(|_| name.kind == T::Identifier) {
            Some(atom) => Ok(Opening::Literal(LiteralKind::Atom(atom))),
            None if name.kind == T::Variable && name.span.end == span.end => {
                Err(error(name.span, mistakes::capital_message(self.slice(name.span))))
            }
            None => Err(error(span, "expected an atom or a comparison, found a term")),
        }
    }

    fn relation(&mut self) -> Option<Relation> {
        let T::Relation(relation) = self.token.kind else { return None };
        self.bump();
        Some(relation)
    }

    fn conditional(&mut self, literal: Literal) -> Parsed<Conditional> {
        let condition = self.condition()?;
        Ok(Conditional { span: self.since(literal.span.start), literal, condition })
    }

    /// Nothing, or a colon and any number of literals.
    pub(super) fn condition(&mut self) -> Parsed<Vec<Literal>> {
        let present = self.eat(T::Colon) && !matches!(self.token.kind, T::Semicolon | T::RightBrace | T::Dot | T::If);
        if present { self.list(T::Comma, Self::literal) } else { Ok(Vec::new()) }
    }

    fn aggregate_function(&self) -> Option<AggregateFunction> {
        match self.word() {
            "#count" => Some(AggregateFunction::Count),
            "#sum" => Some(AggregateFunction::Sum),
            "#sum+" => Some(AggregateFunction::SumPlus),
            "#min" => Some(AggregateFunction::Min),
            "#max" => Some(AggregateFunction::Max),
            _ => None,
        }
    }

    pub(super) fn at_aggregate(&self) -> bool {
        self.at(T::LeftBrace) || self.at(T::Keyword) && self.aggregate_function().is_some()
    }

    fn aggregate(&mut self, start: u32, left: Option<(Relation, Term)>, in_head: bool) -> Parsed<Aggregate> {
        let function = self.aggregate_function();
        if function.is_some() {
            self.bump();
        }
        let elements = self.braced(|parser| {
            let start = parser.token.span.start;
            let tuple = if function.is_some() && !parser.at(T::Colon) { parser.terms()? } else { Vec::new() };
            if function.is_some() && in_head {
                parser.expect(T::Colon, "`:` and the atom to choose")?;
            }
            let literal = if function.is_none() || in_head { Some(parser.literal()?) } else { None };
            let condition = parser.condition()?;
            Ok(AggregateElement { span: parser.since(start), tuple, literal, condition })
        })?;
        let mut guards = Vec::from_iter(left);
        let relation = self.relation();
        if relation.is_some() || self.at_term() {
            guards.push((relation.unwrap_or(Relation::LessEqual), self.term()?));
        }
        Ok(Aggregate { span: self.since(start), function, elements, guards })
    }
}

/// The atom that a term spells, given that its first token after any `-` is the identifier at `name_span`.
fn atom(term: Term, name_span: Span) -> Option<Atom> {
    let span = term.span;
    let (negated, term) = match term.kind {
        TermKind::Unary(UnaryOp::Minus, inner) => (true, *inner),
        _ => (false, term),
    };
    let (name, arguments) = match term.kind {
        TermKind::Function(name, arguments) => (name, vec![arguments]),
        TermKind::Pool(alternatives) => {
            let functions = alternatives.into_iter().filter_map(|alternative| match alternative.kind {
                TermKind::Function(name, arguments) => Some((name, arguments)),
                _ => None,
            });
            let (names, arguments): (Vec<_>, _) = functions.unzip();
            (*names.first()?, arguments)
        }
        _ => return None,
    };
    Some(Atom { span, negated, name, name_span, arguments })
}
