//! Instances of `#edge` and `&diff`.

use super::chunk;
use super::engine::{Cause, Engine, Flow, defined, halt};
use crate::program::expr::fits_clingo;
use crate::program::{Clause, Difference, DifferenceExpr, Expr, Symbol, Symbols, TheoryAtom, Value};
use crate::syntax::ast::Sign;

/// A sum of integer variables, each with its factor, and a constant.
#[derive(Default)]
struct Linear {
    terms: Vec<(Symbol, i64)>,
    constant: i64,
}

impl Linear {
    fn of(term: Symbol, symbols: &mut Symbols) -> Result<Self, Cause> {
        let mut sum = Self::default();
        sum.add(term, 1, symbols)?;
        Ok(sum)
    }

    fn add_constant(&mut self, number: i64, factor: i64) -> Result<(), Cause> {
        let constant = number.checked_mul(factor).and_then(|product| product.checked_add(self.constant));
        self.constant = constant.ok_or(Cause::Overflow)?;
        Ok(())
    }

    /// Adds `factor * term`.
    fn add(&mut self, term: Symbol, factor: i64, symbols: &mut Symbols) -> Result<(), Cause> {
        let negated = factor.checked_neg().ok_or(Cause::Overflow)?;
        match symbols.value(term) {
            Value::Number(number) => return self.add_constant(number, factor),
            // As in clingo-dl, a string that spells a number is that number.
            Value::String(text) => match text.parse::<f64>() {
                Ok(number) if number.fract() == 0.0 => return self.add_constant(number as i64, factor),
                Ok(number) if number.is_finite() => return Err(Cause::Real),
                _ => {}
            },
            Value::Function(signature, operands) => match (signature.name.as_str(), operands) {
                ("+", &[left, right]) => return self.add(left, factor, symbols).and(self.add(right, factor, symbols)),
                ("-", &[left, right]) => return self.add(left, factor, symbols).and(self.add(right, negated, symbols)),
                ("-", &[operand]) => return self.add(operand, negated, symbols),
                ("*", &[left, right]) => {
                    let (scale, scaled) = match (Self::of(left, symbols)?, Self::of(right, symbols)?) {
                        (scale, _) if scale.terms.is_empty() => (scale.constant, right),
                        (_, scale) if scale.terms.is_empty() => (scale.constant, left),
                        _ => return Err(Cause::NoDifference),
                    };
                    return self.add(scaled, factor.checked_mul(scale).ok_or(Cause::Overflow)?, symbols);
                }
                _ if signature.negated => {
                    let variable = symbols.classically_negated(term).ok_or(Cause::NoDifference)?;
                    return self.add(variable, negated, symbols);
                }
                _ => {}
            },
            Value::Infimum | Value::Supremum => {}
        }
        match self.terms.iter_mut().find(|(known, _)| *known == term) {
            Some((_, known)) => *known = known.checked_add(factor).ok_or(Cause::Overflow)?,
            None => self.terms.push((term, factor)),
        }
        self.terms.retain(|&(_, factor)| factor != 0);
        Ok(())
    }
}

fn difference(expr: &DifferenceExpr, sides: &[Symbol], symbols: &mut Symbols) -> Result<Difference, Cause> {
    let mut sum = Linear::of(sides[0], symbols)?;
    sum.add(sides[1], -1, symbols)?;
    let (left, right) = match sum.terms[..] {
        [] => (Symbol::ZERO, Symbol::ZERO),
        [(left, 1)] => (left, Symbol::ZERO),
        [(right, -1)] => (Symbol::ZERO, right),
        [(left, 1), (right, -1)] | [(right, -1), (left, 1)] => (left, right),
        _ => return Err(Cause::NoDifference),
    };
    let bound = sum.constant.checked_neg().filter(|&bound| fits_clingo(bound)).ok_or(Cause::LargeDifference)?;
    Ok(Difference { left, right, relation: expr.relation, bound })
}

impl Engine<'_> {
    fn difference_atom(&mut self, expr: &DifferenceExpr, role: fn(Difference) -> TheoryAtom) -> Flow<Option<Symbol>> {
        let atom = self.values.with_values(&expr.sides, |symbols, sides| {
            difference(expr, sides, symbols).map(|difference| role(difference).symbol(symbols))
        });
        defined(atom)?.transpose().or_else(halt)
    }

    fn add_theory_rule(&mut self, clause: &Clause, head: Option<Symbol>) -> Flow {
        let Some(head) = head else { return Ok(()) };
        self.check_term(head)?;
        self.chunk.theory.push((self.clause, head));
        self.add_rule(clause, false, &[chunk::atom(head)])
    }

    pub fn add_edge(&mut self, clause: &Clause, ends: &[Expr]) -> Flow {
        let edge = self.values.with_values(ends, |symbols, ends| TheoryAtom::Edge(ends[0], ends[1]).symbol(symbols));
        self.add_theory_rule(clause, defined(edge)?)
    }

    pub fn require_difference(&mut self, clause: &Clause, expr: &DifferenceExpr) -> Flow {
        let head = self.difference_atom(expr, TheoryAtom::Required)?;
        self.add_theory_rule(clause, head)
    }

    /// Pushes the literal of a `&diff` in a body, unless a term of it has no value.
    pub fn test_difference(&mut self, sign: Sign, expr: &DifferenceExpr) -> Flow<bool> {
        let Some(atom) = self.difference_atom(expr, TheoryAtom::Tested)? else { return Ok(false) };
        self.check_term(atom)?;
        // It belongs to no relation, and is marked as possible so that settling the component leaves it open.
        self.known.place(atom, 0);
        if !self.agenda.is_probing() {
            self.chunk.theory.push((self.clause, atom));
        }
        self.body.push(chunk::literal(atom, sign));
        Ok(true)
    }
}
