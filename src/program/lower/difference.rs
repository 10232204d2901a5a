//! `&diff` atoms to expressions.
//!
//! Which leaves are numbers and which are integer variables is known only for each instance. So the arithmetic at the
//! top of a side becomes a term whose function names are the operators, and the grounder adds it up.

use super::Lowering;
use crate::program::{DifferenceExpr, Expr};
use crate::syntax::Name;
use crate::syntax::ast::{BinaryOp, Comparison, Signature, Term, TermKind, UnaryOp};

impl Lowering<'_> {
    pub(super) fn difference(&mut self, comparison: &Comparison) -> DifferenceExpr {
        let sides = [self.side(&comparison.left), self.side(&comparison.right)];
        DifferenceExpr { sides, relation: comparison.relation }
    }

    fn side(&mut self, term: &Term) -> Expr {
        let operator = match term.kind {
            TermKind::Binary(BinaryOp::Add, _) => "+",
            TermKind::Binary(BinaryOp::Subtract, _) | TermKind::Unary(UnaryOp::Minus, _) => "-",
            TermKind::Binary(BinaryOp::Multiply, _) => "*",
            _ => return self.term(term, false),
        };
        let operands: Box<[Expr]> = term.children().iter().map(|operand| self.side(operand)).collect();
        let signature = Signature { name: Name::new(operator), arity: operands.len() as u32, negated: false };
        Expr::Function(self.symbols.functor(signature), operands)
    }
}
