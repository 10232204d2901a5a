//! Terms and literals to expressions and goals.

use super::Lowering;
use crate::program::expr::builtin::Builtin;
use crate::program::expr::{binary, divisor, fits_clingo, unary};
use crate::program::{AtomExpr, Expr, Fault, Goal, Linear, Role, Site, Symbol, Undefined, Value};
use crate::syntax::Name;
use crate::syntax::ast::{Atom, BinaryOp, Literal, LiteralKind, Relation, Sign, Signature, Term, TermKind, UnaryOp};

impl Lowering<'_> {
    /// Adds the goals of `literal` under `sign`. Where `projects`, `_` in an atom is a wildcard.
    pub(super) fn literal(&mut self, literal: &Literal, sign: Sign, projects: bool) -> Option<AtomExpr> {
        self.budget = self.budget.saturating_sub(1);
        match &literal.kind {
            LiteralKind::Atom(atom) => {
                // In clingo `not -p(_)` is unsafe.
                let atom = self.atom(atom, projects && (!atom.negated || sign == Sign::Positive));
                return Some(self.require(sign, atom));
            }
            LiteralKind::Boolean(value) if *value == (sign == Sign::Not) => {
                self.goals.push(Goal::Compare(
                    Relation::NotEqual,
                    Expr::Value(Symbol::ZERO),
                    Expr::Value(Symbol::ZERO),
                ));
            }
            LiteralKind::Boolean(_) => {}
            LiteralKind::Comparison(first, rest) => {
                let (mut left, mut links) = (first, &rest[..]);
                // A chain fails when any one of its links does.
                if sign == Sign::Not {
                    let broken = self.choices.pick(rest.len());
                    (left, links) =
                        (broken.checked_sub(1).map_or(first, |before| &rest[before].1), &rest[broken..=broken]);
                }
                let mut left = self.term(left, false);
                for (relation, right) in links {
                    let relation = if sign == Sign::Not { relation.negated() } else { *relation };
                    let right = self.term(right, false);
                    self.compare(relation, std::mem::replace(&mut left, right.clone()), right);
                }
            }
        }
        None
    }

    pub(super) fn condition(&mut self, literals: &[Literal]) {
        for literal in literals {
            self.literal(literal, literal.sign, true);
        }
    }

    /// Adds the goal for an atom, and returns the atom as the goal has it.
    pub(super) fn require(&mut self, sign: Sign, mut atom: AtomExpr) -> AtomExpr {
        if sign == Sign::Positive {
            self.make_pattern(&mut atom.expr);
        }
        self.goals.push(Goal::Atom(sign, atom.clone()));
        atom
    }

    fn compare(&mut self, relation: Relation, mut left: Expr, mut right: Expr) {
        for side in [&mut left, &mut right] {
            if relation == Relation::Equal && matches!(side, Expr::Function(..)) {
                self.make_pattern(side);
            }
        }
        self.goals.push(Goal::Compare(relation, left, right));
    }

    /// Moves the arithmetic that a match cannot undo into equations: `p(X*X)` becomes `p(V), V = X*X`.
    fn make_pattern(&mut self, expr: &mut Expr) {
        if let Expr::Function(_, arguments) = expr {
            arguments.iter_mut().for_each(|argument| self.make_pattern(argument));
        } else if !expr.is_pattern() {
            let variable = Expr::Variable(self.fresh(None));
            self.goals.push(Goal::Compare(Relation::Equal, variable.clone(), std::mem::replace(expr, variable)));
        }
    }

    pub(super) fn atom(&mut self, atom: &Atom, projects: bool) -> AtomExpr {
        let arguments = &atom.arguments[self.pick_alternative(atom.arguments.len(), atom.arguments.iter().flatten())];
        let signature = Signature { name: atom.name, arity: arguments.len() as u32, negated: atom.negated };
        AtomExpr { signature, expr: self.function(signature, arguments, projects) }
    }

    pub(super) fn terms<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Vec<Expr> {
        terms.into_iter().map(|term| self.term(term, false)).collect()
    }

    pub(super) fn term(&mut self, term: &Term, projects: bool) -> Expr {
        self.signed_term(term, None, projects)
    }

    /// `term`, or its negation if there is a `minus`, which is the term `-term`.
    fn signed_term(&mut self, term: &Term, minus: Option<&Term>, projects: bool) -> Expr {
        let negated = minus.is_some();
        self.budget = self.budget.saturating_sub(1);
        let expr = match &term.kind {
            TermKind::Number(number) => Expr::Value(self.symbols.number(*number)),
            TermKind::String(content) => Expr::Value(self.symbols.string(*content)),
            TermKind::Infimum => Expr::Value(Symbol::INFIMUM),
            TermKind::Supremum => Expr::Value(Symbol::SUPREMUM),
            TermKind::Variable(name) => Expr::Variable(self.variable(*name, term.span)),
            TermKind::Anonymous if projects && !negated => Expr::Wildcard,
            TermKind::Anonymous => Expr::Variable(self.fresh(Some((Name::new("_"), term.span)))),
            TermKind::Function(name, arguments) => {
                match self.constants.filter(|_| arguments.is_empty()).and_then(|constants| constants.get(name)) {
                    Some(Some(value)) => Expr::Value(*value),
                    Some(None) => self.no_value(),
                    None => {
                        let signature = Signature { name: *name, arity: arguments.len() as u32, negated };
                        return self.function(signature, arguments, projects && !negated);
                    }
                }
            }
            TermKind::Call(name, arguments) => self.call(*name, arguments, term),
            TermKind::Unary(UnaryOp::Minus, operand) if !negated => {
                return self.signed_term(operand, Some(term), false);
            }
            TermKind::Unary(op, operand) => {
                let operand = self.term(operand, false);
                self.unary(*op, operand, term)
            }
            TermKind::Binary(op, _) => {
                let operands = [0, 1].map(|operand| self.operand(term, operand));
                self.binary(*op, operands, term)
            }
            TermKind::Interval(_) => {
                let [low, high] = [0, 1].map(|operand| self.operand(term, operand));
                let site = self.site(term, Role::Operation);
                let slot = self.fresh(None);
                self.goals.push(Goal::Range(slot, low, high, site));
                Expr::Variable(slot)
            }
            TermKind::Pool(alternatives) => {
                let pick = self.pick_alternative(alternatives.len(), alternatives);
                return self.signed_term(&alternatives[pick], minus, projects);
            }
        };
        match minus {
            Some(minus) => self.unary(UnaryOp::Minus, expr, minus),
            None => expr,
        }
    }

    fn call(&mut self, name: Name, arguments: &[Term], term: &Term) -> Expr {
        let Some(builtin) = Builtin::named(&name, arguments.len()) else {
            // A script's function is never evaluated. For safety it counts as arithmetic that needs all its arguments.
            let signature = Signature { name, arity: arguments.len() as u32, negated: false };
            return Expr::Unary(
                UnaryOp::Absolute,
                Box::new(self.function(signature, arguments, false)),
                Site::UNWRITTEN,
            );
        };
        let arguments = self.terms(arguments);
        let value = |argument: &Expr| if let Expr::Value(symbol) = argument { Some(*symbol) } else { None };
        let values = arguments.iter().map(value).collect::<Option<Vec<_>>>().filter(|_| self.constants.is_some());
        match values.and_then(|values| builtin.call(self.symbols, &values).ok()) {
            Some(value) => Expr::Value(value),
            None => Expr::Call(builtin, arguments.into(), self.site(term, Role::Operation)),
        }
    }

    fn function(&mut self, signature: Signature, arguments: &[Term], projects: bool) -> Expr {
        let functor = self.symbols.functor(signature);
        let arguments: Box<[Expr]> = arguments.iter().map(|argument| self.term(argument, projects)).collect();
        let value = |argument: &Expr| if let Expr::Value(symbol) = argument { Some(*symbol) } else { None };
        match arguments.iter().map(value).collect::<Option<Vec<_>>>() {
            Some(values) => Expr::Value(self.symbols.intern(functor, &values)),
            None => Expr::Function(functor, arguments),
        }
    }

    fn no_value(&mut self) -> Expr {
        self.undefined = true;
        Expr::Value(Symbol::ZERO)
    }

    /// Records that the operation has no value because of the `value` of one operand.
    fn undefined_operation(&mut self, operation: &Term, operand: u8, value: Option<Symbol>) -> Expr {
        // An operand that has no value itself stands here as 0, and is reported in its own place.
        if !self.undefined {
            let case = Undefined { site: self.site(operation, Role::Operation), operand, value };
            if self.result.undefined.last().is_none_or(|last| last.site != case.site) {
                self.result.undefined.push(case);
            }
        }
        self.no_value()
    }

    /// An operand that must be a number.
    fn operand(&mut self, operation: &Term, operand: u8) -> Expr {
        let expr = self.term(&operation.children()[usize::from(operand)], false);
        self.numeric(expr, operation, operand)
    }

    fn numeric(&mut self, expr: Expr, operation: &Term, operand: u8) -> Expr {
        match expr {
            Expr::Function(..) => self.undefined_operation(operation, operand, None),
            Expr::Value(symbol) if self.number(&expr).is_none() => match self.symbols.value(symbol) {
                Value::Function(Signature { name, .. }, []) if !name.is_empty() => {
                    self.result.not_a_number.get_or_insert(name);
                    self.no_value()
                }
                _ => self.undefined_operation(operation, operand, Some(symbol)),
            },
            _ => expr,
        }
    }

    /// A name whose number is not known yet counts as 1, which is as good as any for deciding safety.
    pub(super) fn number(&self, expr: &Expr) -> Option<i64> {
        let Expr::Value(symbol) = expr else { return None };
        match self.symbols.value(*symbol) {
            Value::Number(number) => Some(number),
            Value::Function(_, []) if self.constants.is_none() => Some(1),
            _ => None,
        }
    }

    fn is_unknown(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Value(symbol) if self.symbols.as_number(*symbol).is_none())
    }

    fn folded(&mut self, number: i64) -> Expr {
        self.result.large |= !fits_clingo(number);
        Expr::Value(self.symbols.number(number))
    }

    /// An overflow is left unfolded, here and in `binary`, for the grounder to report if it ever gets there.
    fn unary(&mut self, op: UnaryOp, operand: Expr, operation: &Term) -> Expr {
        let operand = match (op, &operand) {
            (UnaryOp::Minus, Expr::Value(symbol)) => match self.symbols.classically_negated(*symbol) {
                Some(negated) => return Expr::Value(negated),
                None => self.numeric(operand, operation, 0),
            },
            (UnaryOp::Minus, _) => operand,
            _ => self.numeric(operand, operation, 0),
        };
        match self.number(&operand).map(|number| unary(op, number)) {
            Some(_) if self.is_unknown(&operand) => operand,
            Some(Ok(number)) => self.folded(number),
            _ => Expr::Unary(op, Box::new(operand), self.site(operation, Role::Operation)),
        }
    }

    fn binary(&mut self, op: BinaryOp, operands: [Expr; 2], operation: &Term) -> Expr {
        let numbers = (self.number(&operands[0]), self.number(&operands[1]));
        if let (Some(left), Some(right)) = numbers {
            if let Some(unknown) = operands.iter().find(|operand| self.is_unknown(operand)) {
                return unknown.clone();
            }
            match binary(op, left, right) {
                Ok(number) => return self.folded(number),
                Err(Fault::Undefined) => return self.undefined_operation(operation, divisor(op), Some(Symbol::ZERO)),
                Err(Fault::Overflow) => {}
            }
        }
        let site = self.site(operation, Role::Operation);
        let linear_site = Site { role: Role::Linear, ..site };
        let linear = match numbers {
            (None, Some(right)) => as_linear(&operands[0], linear_site).and_then(|linear| match op {
                BinaryOp::Add => linear.times_plus(1, right),
                BinaryOp::Subtract => linear.times_plus(1, right.checked_neg()?),
                BinaryOp::Multiply => linear.times_plus(right, 0),
                _ => None,
            }),
            (Some(left), None) => as_linear(&operands[1], linear_site).and_then(|linear| match op {
                BinaryOp::Add => linear.times_plus(1, left),
                BinaryOp::Subtract => linear.times_plus(-1, left),
                BinaryOp::Multiply => linear.times_plus(left, 0),
                _ => None,
            }),
            _ => None,
        };
        linear.map_or_else(|| Expr::Binary(op, Box::new(operands), site), |linear| Expr::Linear(Box::new(linear)))
    }
}

fn as_linear(expr: &Expr, site: Site) -> Option<Linear> {
    match expr {
        Expr::Variable(slot) => Some(Linear { slot: *slot, factor: 1, offset: 0, site }),
        Expr::Linear(linear) => Some(Linear { site, ..**linear }),
        Expr::Unary(UnaryOp::Minus, operand, _) => as_linear(operand, site)?.times_plus(-1, 0),
        _ => None,
    }
}

impl Linear {
    fn times_plus(self, times: i64, plus: i64) -> Option<Self> {
        let factor = self.factor.checked_mul(times).filter(|&factor| factor != 0)?;
        Some(Self { factor, offset: self.offset.checked_mul(times)?.checked_add(plus)?, ..self })
    }
}
