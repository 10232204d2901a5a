//! Evaluating expressions, and matching them against ground terms.

use super::relation::Shape;
use crate::program::expr::{binary, divisor, fits_clingo, unary};
use crate::program::{Expr, Fault, Functor, Linear, Site, Slot, Symbol, Symbols, Undefined};
use crate::syntax::ast::{BinaryOp, UnaryOp};

/// An expression compiled for the variables that are bound when it is matched.
#[derive(Debug)]
pub enum Pattern {
    Any,
    Bind(Slot),
    /// Equals the key with this number, which was evaluated before the match.
    Key(usize),
    /// Equals an expression whose variables this very match has bound.
    Equal(Expr),
    Solve(Linear),
    Negated(Box<Pattern>),
    Function(Functor, Box<[Pattern]>),
}

impl Pattern {
    /// Appends to `keys` the parts of `expr` that are bound already.
    pub fn compile(expr: &Expr, bound: &[bool], keys: &mut Vec<Expr>) -> Self {
        Self::build(expr, bound, &mut Vec::new(), Some(keys))
    }

    /// A pattern with no keys, for matching one value.
    pub fn keyless(expr: &Expr, bound: &[bool]) -> Self {
        Self::build(expr, bound, &mut Vec::new(), None)
    }

    fn build(expr: &Expr, bound: &[bool], fresh: &mut Vec<Slot>, mut keys: Option<&mut Vec<Expr>>) -> Self {
        if expr.is_bound(bound) && !expr.has_wildcard() {
            let Some(keys) = keys else { return Self::Equal(expr.clone()) };
            keys.push(expr.clone());
            return Self::Key(keys.len() - 1);
        }
        let mut bind = |slot: Slot, pattern: Self| {
            if fresh.contains(&slot) {
                return Self::Equal(expr.clone());
            }
            fresh.push(slot);
            pattern
        };
        match expr {
            Expr::Variable(slot) => bind(*slot, Self::Bind(*slot)),
            Expr::Linear(linear) => bind(linear.slot, Self::Solve(**linear)),
            Expr::Unary(_, operand, _) => Self::Negated(Box::new(Self::build(operand, bound, fresh, None))),
            Expr::Function(functor, arguments) => {
                let arguments =
                    arguments.iter().map(|argument| Self::build(argument, bound, fresh, keys.as_deref_mut()));
                Self::Function(*functor, arguments.collect())
            }
            _ => Self::Any,
        }
    }

    pub fn shape(&self) -> Shape {
        match self {
            Self::Key(_) => Shape::Key,
            Self::Function(functor, arguments) => {
                Shape::Function(*functor, arguments.iter().map(Self::shape).collect())
            }
            _ => Shape::Any,
        }
    }

    /// Whether `term` agrees with the keys that are constants.
    pub fn fits_constants(&self, term: Symbol, keys: &[Expr], symbols: &Symbols) -> bool {
        match self {
            Self::Key(key) => !matches!(keys[*key], Expr::Value(value) if value != term),
            Self::Function(functor, arguments) => symbols.start_if(term, *functor).is_some_and(|start| {
                (start..).zip(arguments).all(|(at, part)| part.fits_constants(symbols.argument_at(at), keys, symbols))
            }),
            _ => true,
        }
    }

    pub fn each_bound(&self, visit: &mut impl FnMut(Slot)) {
        match self {
            Self::Bind(slot) | Self::Solve(Linear { slot, .. }) => visit(*slot),
            Self::Negated(pattern) => pattern.each_bound(visit),
            Self::Function(_, arguments) => arguments.iter().for_each(|argument| argument.each_bound(visit)),
            _ => {}
        }
    }
}

/// The values of the variables, and the table in which new terms are made.
pub struct Values<'a> {
    pub symbols: &'a mut Symbols,
    pub slots: Vec<Symbol>,
    /// The arguments of the terms being built, and the keys of the matches in progress.
    pub stack: Vec<Symbol>,
    /// Some arithmetic went past 32 bits.
    pub large: bool,
    /// Why the last term that had no value had none, until the engine takes note of it.
    pub undefined: Option<Undefined>,
}

impl Values<'_> {
    #[inline]
    pub fn eval(&mut self, expr: &Expr) -> Result<Symbol, Fault> {
        match expr {
            Expr::Value(symbol) => Ok(*symbol),
            Expr::Variable(slot) => Ok(self.slots[*slot]),
            _ => self.compute(expr),
        }
    }

    fn compute(&mut self, expr: &Expr) -> Result<Symbol, Fault> {
        let number = match expr {
            Expr::Function(functor, arguments) => {
                return self.with_values(arguments, |symbols, values| symbols.intern(*functor, values));
            }
            Expr::Unary(UnaryOp::Minus, operand, site) => {
                let operand = self.eval(operand)?;
                return self.negated(operand).map_err(|fault| self.blame(fault, *site, 0, Some(operand)));
            }
            Expr::Call(builtin, arguments, site) => {
                let result = self.with_values(arguments, |symbols, values| builtin.call(symbols, values))?;
                return result.map_err(|fault| self.blame(fault, *site, 0, None));
            }
            _ => self.arithmetic(expr)?,
        };
        Ok(self.symbols.number(number))
    }

    #[cold]
    fn blame(&mut self, fault: Fault, site: Site, operand: u8, value: Option<Symbol>) -> Fault {
        self.undefined = (fault == Fault::Undefined).then_some(Undefined { site, operand, value });
        fault
    }

    fn negated(&mut self, symbol: Symbol) -> Result<Symbol, Fault> {
        let Some(number) = self.symbols.as_number(symbol) else {
            return self.symbols.classically_negated(symbol).ok_or(Fault::Undefined);
        };
        let number = unary(UnaryOp::Minus, number)?;
        self.large |= !fits_clingo(number);
        Ok(self.symbols.number(number))
    }

    #[inline]
    fn as_number(&mut self, value: Symbol, site: Site, operand: u8) -> Result<i64, Fault> {
        self.symbols.as_number(value).ok_or_else(|| self.blame(Fault::Undefined, site, operand, Some(value)))
    }

    /// The value of `expr`, which is an operand of the operation at `site` and must be a number.
    #[inline]
    pub fn operand(&mut self, expr: &Expr, site: Site, operand: u8) -> Result<i64, Fault> {
        if let Expr::Linear(_) | Expr::Binary(..) = expr {
            return self.arithmetic(expr);
        }
        let value = self.eval(expr)?;
        self.as_number(value, site, operand)
    }

    fn arithmetic(&mut self, expr: &Expr) -> Result<i64, Fault> {
        let number = match expr {
            Expr::Linear(linear) => {
                let variable = self.as_number(self.slots[linear.slot], linear.site, 0)?;
                binary(BinaryOp::Add, binary(BinaryOp::Multiply, variable, linear.factor)?, linear.offset)?
            }
            Expr::Unary(op, operand, site) => unary(*op, self.operand(operand, *site, 0)?)?,
            Expr::Binary(op, operands, site) => {
                let left = self.operand(&operands[0], *site, 0)?;
                let right = self.operand(&operands[1], *site, 1)?;
                binary(*op, left, right).map_err(|fault| self.blame(fault, *site, divisor(*op), Some(Symbol::ZERO)))?
            }
            _ => return Err(Fault::Undefined),
        };
        self.large |= !fits_clingo(number);
        Ok(number)
    }

    /// The atom, unless it was never made. Looking for an atom leaves no trace in the table.
    #[inline]
    pub fn find(&mut self, atom: &Expr) -> Result<Option<Symbol>, Fault> {
        match atom {
            Expr::Function(functor, arguments) => {
                self.with_values(arguments, |symbols, values| symbols.find(*functor, values))
            }
            _ => self.eval(atom).map(Some),
        }
    }

    /// Pushes the values on the stack and returns where they start. After a fault the stack is as it was.
    #[inline]
    pub fn push_all(&mut self, exprs: &[Expr]) -> Result<usize, Fault> {
        let start = self.stack.len();
        for expr in exprs {
            match self.eval(expr) {
                Ok(value) => self.stack.push(value),
                Err(fault) => {
                    self.stack.truncate(start);
                    return Err(fault);
                }
            }
        }
        Ok(start)
    }

    #[inline]
    pub fn with_values<T>(
        &mut self,
        exprs: &[Expr],
        work: impl FnOnce(&mut Symbols, &[Symbol]) -> T,
    ) -> Result<T, Fault> {
        let start = self.push_all(exprs)?;
        let result = work(self.symbols, &self.stack[start..]);
        self.stack.truncate(start);
        Ok(result)
    }

    /// Binds the pattern's variables so that it equals `term`, if that can be done. Its keys start at `keys`.
    #[inline]
    pub fn matches(&mut self, pattern: &Pattern, term: Symbol, keys: usize) -> bool {
        match pattern {
            Pattern::Bind(slot) => {
                self.slots[*slot] = term;
                true
            }
            Pattern::Key(key) => self.stack[keys + key] == term,
            Pattern::Any => true,
            _ => self.matches_compound(pattern, term, keys),
        }
    }

    fn matches_compound(&mut self, pattern: &Pattern, term: Symbol, keys: usize) -> bool {
        match pattern {
            Pattern::Function(functor, arguments) => self.symbols.start_if(term, *functor).is_some_and(|start| {
                (start..).zip(arguments).all(|(at, part)| self.matches(part, self.symbols.argument_at(at), keys))
            }),
            // A value that overflows equals no term.
            Pattern::Equal(expr) => {
                let is_equal = self.eval(expr) == Ok(term);
                // A pattern that does not fit the term is no fault of the rule.
                self.undefined = None;
                is_equal
            }
            Pattern::Negated(pattern) => self.negated(term).is_ok_and(|term| self.matches(pattern, term, keys)),
            Pattern::Solve(linear) => {
                let product = self.symbols.as_number(term).and_then(|number| number.checked_sub(linear.offset));
                let product = product.filter(|product| product.checked_rem(linear.factor) == Some(0));
                product.map(|product| self.slots[linear.slot] = self.symbols.number(product / linear.factor)).is_some()
            }
            Pattern::Bind(_) | Pattern::Key(_) | Pattern::Any => self.matches(pattern, term, keys),
        }
    }
}
