//! The values that a term can have, as far as its text tells.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::terms::as_constant;
use crate::program::{Symbol, Symbols, Value};
use crate::syntax::Name;
use crate::syntax::ast::{BinaryOp, Signature, Term, TermKind, UnaryOp};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    Any,
    Variable(Name),
    Numbers(RangeInclusive<i64>),
    String(Name),
    Function(Signature, Vec<Pattern>),
    Either(Vec<Pattern>),
}

const ANY_NUMBER: Pattern = Pattern::Numbers(i64::MIN..=i64::MAX);

/// What the names of a program stand for. Any other name stands for itself.
pub type Meanings = FxHashMap<Name, Pattern>;

impl Pattern {
    pub fn of(term: &Term, meanings: &Meanings) -> Self {
        if let Some(meaning) = as_constant(term).and_then(|name| meanings.get(&name)) {
            return meaning.clone();
        }
        let mut children = term.children().iter().map(|child| Self::of(child, meanings));
        match &term.kind {
            TermKind::Number(value) => Self::Numbers(*value..=*value),
            TermKind::String(text) => Self::String(*text),
            TermKind::Variable(name) => Self::Variable(*name),
            TermKind::Function(name, arguments) => Self::Function(
                Signature { name: *name, arity: arguments.len() as u32, negated: false },
                children.collect(),
            ),
            TermKind::Pool(_) => Self::Either(children.collect()),
            TermKind::Unary(UnaryOp::Minus, _) => children.next().map_or(Self::Any, Self::negated),
            TermKind::Interval(_) => {
                let mut end = || if let Some(Self::Numbers(it)) = children.next() { it } else { i64::MIN..=i64::MAX };
                Self::Numbers(*end().start()..=*end().end())
            }
            TermKind::Binary(op, _) => Self::computed(*op, children.next(), children.next()).unwrap_or(ANY_NUMBER),
            TermKind::Unary(..) => ANY_NUMBER,
            TermKind::Anonymous | TermKind::Call(..) | TermKind::Infimum | TermKind::Supremum => Self::Any,
        }
    }

    /// Arguments are left open, since a constant's value can be far larger than its text.
    pub fn of_value(symbol: Symbol, symbols: &Symbols) -> Self {
        match symbols.value(symbol) {
            Value::Number(value) => Self::Numbers(value..=value),
            Value::String(text) => Self::String(text),
            Value::Function(signature, arguments) => Self::Function(signature, vec![Self::Any; arguments.len()]),
            Value::Infimum | Value::Supremum => Self::Any,
        }
    }

    pub fn with_any_numbers(&self) -> Self {
        match self {
            Self::Numbers(_) => ANY_NUMBER,
            Self::Function(signature, all) => {
                Self::Function(*signature, all.iter().map(Self::with_any_numbers).collect())
            }
            Self::Either(all) => Self::Either(all.iter().map(Self::with_any_numbers).collect()),
            _ => self.clone(),
        }
    }

    /// Whether one of its values is a name or a string that passes the test.
    pub fn has_name(&self, test: &impl Fn(&str) -> bool) -> bool {
        match self {
            Self::Function(signature, arguments) => arguments.is_empty() && test(&signature.name),
            Self::String(text) => test(text),
            Self::Either(all) => all.iter().any(|one| one.has_name(test)),
            _ => false,
        }
    }

    /// The sum, difference or product of two known numbers, if clingo's integers hold it.
    fn computed(op: BinaryOp, left: Option<Self>, right: Option<Self>) -> Option<Self> {
        let number = |pattern: Option<Self>| match pattern? {
            Self::Numbers(values) if values.start() == values.end() => i32::try_from(*values.start()).ok(),
            _ => None,
        };
        let value = i64::from(match op {
            BinaryOp::Add => number(left)?.checked_add(number(right)?)?,
            BinaryOp::Subtract => number(left)?.checked_sub(number(right)?)?,
            BinaryOp::Multiply => number(left)?.checked_mul(number(right)?)?,
            _ => return None,
        });
        Some(Self::Numbers(value..=value))
    }

    fn negated(self) -> Self {
        match self {
            Self::Numbers(values) if *values.start() > i64::MIN => {
                Self::Numbers(values.end().saturating_neg()..=-values.start())
            }
            Self::Numbers(_) => ANY_NUMBER,
            Self::Function(of, arguments) => Self::Function(Signature { negated: !of.negated, ..of }, arguments),
            _ => Self::Any,
        }
    }
}

/// Whether two lists of patterns can have the same values. It may say yes wrongly, but never no.
#[derive(Default)]
pub struct Unifier<'a> {
    /// For each side, what its variables were first matched with.
    bound: [FxHashMap<Name, &'a Pattern>; 2],
    /// How many pairs of patterns were compared so far.
    pub steps: usize,
}

impl<'a> Unifier<'a> {
    pub fn unify(&mut self, left: &'a [Pattern], right: &'a [Pattern]) -> bool {
        self.bound.iter_mut().for_each(FxHashMap::clear);
        left.iter().zip(right).all(|(left, right)| self.bind(left, right))
    }

    fn bind(&mut self, left: &'a Pattern, right: &'a Pattern) -> bool {
        if let (Pattern::Function(f, xs), Pattern::Function(g, ys)) = (left, right) {
            return f == g && xs.iter().zip(ys).all(|(x, y)| self.bind(x, y));
        }
        for (side, (own, other)) in [(left, right), (right, left)].into_iter().enumerate() {
            if let (Pattern::Variable(name), false) = (own, matches!(other, Pattern::Variable(_) | Pattern::Any))
                && let Some(earlier) = self.bound[side].insert(*name, other)
                && !self.overlap(earlier, other)
            {
                return false;
            }
        }
        self.overlap(left, right)
    }

    /// Like [`unify`](Self::unify) for one pair, with each variable free to be anything.
    pub fn overlap(&mut self, left: &Pattern, right: &Pattern) -> bool {
        use Pattern as P;
        self.steps += 1;
        match (left, right) {
            (P::Any | P::Variable(_), _) | (_, P::Any | P::Variable(_)) => true,
            (P::Either(all), other) | (other, P::Either(all)) => all.iter().any(|one| self.overlap(one, other)),
            (P::Numbers(a), P::Numbers(b)) => a.start().max(b.start()) <= a.end().min(b.end()),
            (P::Function(f, xs), P::Function(g, ys)) => f == g && xs.iter().zip(ys).all(|(x, y)| self.overlap(x, y)),
            _ => left == right,
        }
    }
}
