//! The grammar of theory atoms and definitions. Only `&diff` is given a meaning.

use super::Name;
use super::ast::{AggregateElement, BinaryOp, Comparison, Kind, Relation, Term, TermKind, TheoryAtom, UnaryOp};
use super::lexer::{Mode, TokenKind as T, tokens};
use super::parser::{Parsed, Parser};
use super::term::{number, unescape};
use crate::span::Span;

/// A theory term is made into a [`Term`] only up to this many operators in a row and levels, which bounds its depth.
const MOST_OPERATORS: usize = 40;

/// A theory term, if it has only the operators of clingo-dl: `+`, `-`, `*` and `/`.
type Arithmetic = Option<Term>;

impl Parser<'_> {
    pub(super) fn theory_atom(&mut self, start: u32) -> Parsed<TheoryAtom> {
        self.bump();
        let name = self.atom()?;
        let is_difference = name.name.as_str() == "diff" && name.arguments.iter().all(Vec::is_empty);
        let mut terms: Vec<Term> = name.arguments.into_iter().flatten().collect();
        let mut elements = Vec::new();
        let mut guard = None;
        if self.at(T::LeftBrace) {
            elements = self.braced(Self::theory_element)?;
            self.set_mode(Mode::Theory);
            if self.at_theory_operator() {
                let relation = relation(self.word());
                self.bump();
                guard = relation.zip(self.theory_operation(&mut terms)?);
            }
            self.set_mode(Mode::Normal);
        }
        let difference = match (&mut elements[..], guard) {
            ([(_, left)], Some((relation, right))) if is_difference => {
                left.take().map(|left| Comparison { left, relation, right })
            }
            _ => None,
        };
        let elements = elements.into_iter().map(|(element, _)| element).collect();
        Ok(TheoryAtom { span: self.since(start), terms, elements, difference })
    }

    /// The element, and its term if it has just one and no condition.
    fn theory_element(&mut self) -> Parsed<(AggregateElement, Arithmetic)> {
        self.set_mode(Mode::Theory);
        let start = self.token.span.start;
        let mut tuple = Vec::new();
        let mut terms = Vec::new();
        if !self.at(T::Colon) {
            terms = self.list(T::Comma, |parser| parser.theory_operation(&mut tuple))?;
        }
        self.set_mode(Mode::Normal);
        let condition = self.condition()?;
        let term = terms.pop().flatten().filter(|_| terms.is_empty() && condition.is_empty());
        Ok((AggregateElement { span: self.since(start), tuple, literal: None, condition }, term))
    }

    fn at_theory_operator(&self) -> bool {
        self.at(T::TheoryOperator) || self.at(T::Not)
    }

    /// Theory terms with any operators before and between them. Their variables go to `variables`.
    fn theory_operation(&mut self, variables: &mut Vec<Term>) -> Parsed<Arithmetic> {
        self.descend()?;
        let mut operands = Vec::new();
        let mut count = 0;
        while operands.is_empty() || self.at_theory_operator() {
            let mut operators = Vec::new();
            while self.at_theory_operator() {
                operators.push((self.word(), self.bump().span));
            }
            count += operators.len();
            operands.push((operators, self.theory_term(variables)?));
        }
        self.depth -= 1;
        let is_small = count.max(self.depth as usize) <= MOST_OPERATORS;
        Ok(if is_small { arithmetic(operands) } else { None })
    }

    fn theory_term(&mut self, variables: &mut Vec<Term>) -> Parsed<Arithmetic> {
        let (text, span) = (self.word(), self.token.span);
        let kind = match self.token.kind {
            T::LeftParen => return self.theory_tuple(Name::new(""), span.start, variables),
            T::LeftBrace => return self.theory_list(T::RightBrace, "`,` or `}`", variables).map(|_| None),
            T::LeftBracket => return self.theory_list(T::RightBracket, "`,` or `]`", variables).map(|_| None),
            T::Identifier => Some(TermKind::Function(Name::new(text), Vec::new())),
            T::Variable => Some(TermKind::Variable(Name::new(text))),
            T::Number => number(text, span).ok().map(TermKind::Number),
            T::String => unescape(text, span).ok().map(|content| TermKind::String(Name::new(&content))),
            _ => Some(self.extremum().ok_or_else(|| self.expected("a theory term"))?),
        };
        let term = kind.map(|kind| Term { span, kind });
        match self.bump().kind {
            T::Identifier if self.at(T::LeftParen) => return self.theory_tuple(Name::new(text), span.start, variables),
            T::Variable => variables.extend(term.clone()),
            _ => {}
        }
        Ok(term)
    }

    /// The brackets after `name`. With no name, one term and no comma, they only group.
    fn theory_tuple(&mut self, name: Name, start: u32, variables: &mut Vec<Term>) -> Parsed<Arithmetic> {
        let (mut terms, commas) = self.theory_list(T::RightParen, "`,` or `)`", variables)?;
        if name.is_empty() && terms.len() == 1 && commas == 0 {
            return Ok(terms.remove(0));
        }
        let terms: Option<Vec<Term>> = terms.into_iter().collect();
        Ok(terms.map(|terms| Term { span: self.since(start), kind: TermKind::Function(name, terms) }))
    }

    /// The terms between two brackets, and the number of commas.
    fn theory_list(&mut self, close: T, expected: &str, variables: &mut Vec<Term>) -> Parsed<(Vec<Arithmetic>, usize)> {
        self.bump();
        let mut terms = Vec::new();
        let mut commas = 0;
        while !self.at(close) {
            terms.push(self.theory_operation(variables)?);
            if !self.eat(T::Comma) {
                break;
            }
            commas += 1;
        }
        self.expect(close, expected)?;
        Ok((terms, commas))
    }

    pub(super) fn theory_definition(&mut self) -> Parsed<Kind> {
        self.identifier("the name of the theory")?;
        self.braced(|parser| {
            if parser.eat(T::Ampersand) {
                return parser.theory_atom_definition();
            }
            parser.identifier("the name of a term definition, or `&`")?;
            parser.braced(Self::theory_operator_definition).map(drop)
        })?;
        self.dot("`.`").map(|()| Kind::Theory)
    }

    /// `+ : 1, binary, left`
    fn theory_operator_definition(&mut self) -> Parsed<()> {
        self.theory_operator()?;
        self.expect(T::Colon, "`:`")?;
        self.expect(T::Number, "a precedence")?;
        self.expect(T::Comma, "`,`")?;
        self.list(T::Comma, |parser| parser.identifier("`unary`, `binary`, `left` or `right`")).map(drop)
    }

    /// `sum/0 : term, {<=, =}, term, any`, after its `&`.
    fn theory_atom_definition(&mut self) -> Parsed<()> {
        self.identifier("the name of a theory atom")?;
        self.expect(T::Slash, "`/`")?;
        self.expect(T::Number, "the number of arguments")?;
        self.expect(T::Colon, "`:`")?;
        let parts = self.list(T::Comma, |parser| {
            if !parser.eat(T::LeftBrace) {
                return parser.identifier("a name").map(drop);
            }
            if !parser.at(T::RightBrace) {
                parser.list(T::Comma, Self::theory_operator)?;
            }
            parser.expect(T::RightBrace, "`,` or `}`").map(drop)
        });
        parts.map(drop)
    }

    fn theory_operator(&mut self) -> Parsed<()> {
        self.set_mode(Mode::Theory);
        if !self.at_theory_operator() {
            return Err(self.expected("an operator"));
        }
        self.bump();
        self.set_mode(Mode::Normal);
        Ok(())
    }
}

fn relation(operator: &str) -> Option<Relation> {
    match tokens(operator).next()? {
        token if token.span.range().len() < operator.len() || operator == "==" => None,
        token => {
            if let T::Relation(relation) = token.kind {
                Some(relation)
            } else {
                None
            }
        }
    }
}

/// Joins operands by the usual precedence. Each comes with the operators before it.
fn arithmetic(operands: Vec<(Vec<(&str, Span)>, Arithmetic)>) -> Arithmetic {
    let join = |left: Term, op, right: Term| Term {
        span: Span { start: left.span.start, end: right.span.end },
        kind: TermKind::Binary(op, Box::new([left, right])),
    };
    // The products, each with the operator that adds it to those before.
    let mut products: Vec<(BinaryOp, Term)> = Vec::new();
    for (operators, operand) in operands {
        let (infix, signs) = operators.split_at(usize::from(!products.is_empty()));
        let mut operand = operand?;
        for &(sign, span) in signs.iter().rev() {
            let span = (sign == "-").then_some(Span { start: span.start, end: operand.span.end })?;
            operand = Term { span, kind: TermKind::Unary(UnaryOp::Minus, Box::new(operand)) };
        }
        match infix.first().map_or("+", |operator| operator.0) {
            "+" => products.push((BinaryOp::Add, operand)),
            "-" => products.push((BinaryOp::Subtract, operand)),
            operator @ ("*" | "/") => {
                let (sign, left) = products.pop()?;
                let op = if operator == "*" { BinaryOp::Multiply } else { BinaryOp::Divide };
                products.push((sign, join(left, op, operand)));
            }
            _ => return None,
        }
    }
    let mut products = products.into_iter();
    let (_, first) = products.next()?;
    Some(products.fold(first, |sum, (op, product)| join(sum, op, product)))
}
