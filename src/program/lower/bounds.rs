//! Variables that linear comparisons confine to an interval, as in `p(X) :- 1 < X < 5.`, are safe.

use super::Lowering;
use crate::program::{Expr, Goal, Site, Slot};
use crate::syntax::ast::{BinaryOp, Relation, UnaryOp};

/// Bounds that chase each other, as those of `X < Y, Y < X` do, are left where they are after this many rounds.
const ROUNDS: usize = 100;

/// `Σ factor * variable + offset`. As an inequality, it is at least zero.
#[derive(Default)]
struct Sum {
    terms: Vec<(Slot, i128)>,
    offset: i128,
}

impl Lowering<'_> {
    /// Adds a range for each variable that is not `bound` and has both a lowest and a highest value.
    pub(super) fn add_implied_ranges(&mut self, bound: &[bool]) {
        let inequalities = self.inequalities();
        let mut limits = vec![[None::<i128>; 2]; bound.len()];
        for _ in 0..ROUNDS.max(bound.len()) {
            let before = limits.clone();
            inequalities.iter().for_each(|inequality| tighten(inequality, &mut limits));
            if limits == before {
                break;
            }
        }
        // Where the comparisons contradict each other, their variables have no values at all. One that cancels
        // out, as in `X < X`, is not theirs.
        let is_empty = |limits: &[Option<i128>; 2]| matches!(limits, [Some(low), Some(high)] if low > high);
        if inequalities.iter().any(|sum| sum.terms.is_empty() && sum.offset < 0) || limits.iter().any(is_empty) {
            let constrained = inequalities.iter().flat_map(|sum| &sum.terms);
            constrained.for_each(|&(slot, _)| limits[slot] = [Some(1), Some(0)]);
        }
        for (slot, limits) in limits.into_iter().enumerate().filter(|&(slot, _)| !bound[slot]) {
            if let [Some(Ok(low)), Some(Ok(high))] = limits.map(|limit| limit.map(i64::try_from)) {
                let [low, high] = [low, high].map(|end| Expr::Value(self.symbols.number(end)));
                self.goals.push(Goal::Range(slot, low, high, Site::UNWRITTEN));
            }
        }
    }

    fn inequalities(&self) -> Vec<Sum> {
        let mut all = Vec::new();
        let mut at_most = |left: &Expr, right: &Expr, gap: i128| {
            let mut sum = Sum { terms: Vec::new(), offset: -gap };
            if self.add(&mut sum, right, 1).and_then(|()| self.add(&mut sum, left, -1)).is_some() {
                sum.terms.retain(|&(_, factor)| factor != 0);
                all.push(sum);
            }
        };
        for goal in &self.goals {
            match goal {
                Goal::Compare(Relation::Less, left, right) | Goal::Compare(Relation::Greater, right, left) => {
                    at_most(left, right, 1);
                }
                Goal::Compare(Relation::LessEqual, left, right)
                | Goal::Compare(Relation::GreaterEqual, right, left) => {
                    at_most(left, right, 0);
                }
                Goal::Compare(Relation::Equal, left, right) => {
                    at_most(left, right, 0);
                    at_most(right, left, 0);
                }
                Goal::Range(slot, low, high, _) => {
                    at_most(low, &Expr::Variable(*slot), 0);
                    at_most(&Expr::Variable(*slot), high, 0);
                }
                _ => {}
            }
        }
        all
    }

    /// Adds `times * expr` to `sum`, if it is linear.
    fn add(&self, sum: &mut Sum, expr: &Expr, times: i128) -> Option<()> {
        let scaled = |number: i64| times.checked_mul(number.into());
        match expr {
            Expr::Value(_) => sum.offset = sum.offset.checked_add(scaled(self.number(expr)?)?)?,
            Expr::Variable(slot) => match sum.terms.iter_mut().find(|(known, _)| known == slot) {
                Some((_, factor)) => *factor = factor.checked_add(times)?,
                None => sum.terms.push((*slot, times)),
            },
            Expr::Linear(linear) => {
                sum.offset = sum.offset.checked_add(scaled(linear.offset)?)?;
                self.add(sum, &Expr::Variable(linear.slot), scaled(linear.factor)?)?;
            }
            Expr::Unary(UnaryOp::Minus, operand, _) => self.add(sum, operand, scaled(-1)?)?,
            Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract), operands, _) => {
                self.add(sum, &operands[0], times)?;
                self.add(sum, &operands[1], if *op == BinaryOp::Add { times } else { scaled(-1)? })?;
            }
            Expr::Binary(BinaryOp::Multiply, operands, _) => match self.number(&operands[0]) {
                Some(left) => self.add(sum, &operands[1], scaled(left)?)?,
                None => self.add(sum, &operands[0], scaled(self.number(&operands[1])?)?)?,
            },
            _ => return None,
        }
        Some(())
    }
}

/// Bounds each variable of the inequality by the most that the others can contribute.
fn tighten(inequality: &Sum, limits: &mut [[Option<i128>; 2]]) {
    for &(slot, factor) in &inequality.terms {
        let mut others = inequality.terms.iter().filter(|(other, _)| *other != slot);
        let most = others.try_fold(inequality.offset, |most, &(other, factor)| {
            most.checked_add(limits[other][usize::from(factor > 0)]?.checked_mul(factor)?)
        });
        let Some(limit) = most.and_then(|most| most.checked_div_euclid(factor.checked_abs()?)) else { continue };
        let [low, high] = &mut limits[slot];
        if factor > 0 {
            *low = (*low).max(limit.checked_neg());
        } else {
            *high = Some(high.map_or(limit, |high| high.min(limit)));
        }
    }
}
