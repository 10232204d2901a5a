//! Terms with their variables numbered, and the arithmetic on them.

pub mod builtin;

use self::builtin::Builtin;
use super::{Functor, Site, Symbol};
use crate::syntax::ast::{BinaryOp, UnaryOp};

/// The number of a variable within its clause.
pub type Slot = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Value(Symbol),
    Variable(Slot),
    /// `_` as an argument in a body atom: it matches anything and binds nothing.
    Wildcard,
    Linear(Box<Linear>),
    Function(Functor, Box<[Expr]>),
    Unary(UnaryOp, Box<Expr>, Site),
    Binary(BinaryOp, Box<[Expr; 2]>, Site),
    Call(Builtin, Box<[Expr]>, Site),
}

/// `factor * variable + offset`, the only arithmetic that a match can undo. The factor is not zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    pub slot: Slot,
    pub factor: i64,
    pub offset: i64,
    pub site: Site,
}

impl Expr {
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Function(_, arguments) | Self::Call(_, arguments, _) => arguments,
            Self::Unary(_, operand, _) => std::slice::from_ref(operand),
            Self::Binary(_, operands, _) => &operands[..],
            _ => &[],
        }
    }

    pub fn each_slot(&self, visit: &mut impl FnMut(Slot)) {
        match self {
            Self::Variable(slot) => visit(*slot),
            Self::Linear(linear) => visit(linear.slot),
            _ => self.children().iter().for_each(|child| child.each_slot(visit)),
        }
    }

    /// Whether all of its variables are bound. It may still hold a wildcard.
    pub fn is_bound(&self, bound: &[bool]) -> bool {
        match self {
            Self::Variable(slot) => bound[*slot],
            Self::Linear(linear) => bound[linear.slot],
            _ => self.children().iter().all(|child| child.is_bound(bound)),
        }
    }

    pub fn has_wildcard(&self) -> bool {
        *self == Self::Wildcard || self.children().iter().any(Self::has_wildcard)
    }

    /// Whether matching it against a value gives each of its variables a value.
    pub fn is_pattern(&self) -> bool {
        match self {
            Self::Function(..) | Self::Unary(UnaryOp::Minus, ..) => self.children().iter().all(Self::is_pattern),
            Self::Unary(..) | Self::Binary(..) | Self::Call(..) => false,
            _ => true,
        }
    }
}

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// As for `1/0` or `a+1`. The instance is dropped.
    Undefined,
    Overflow,
}

pub fn fits_clingo(number: i64) -> bool {
    i32::try_from(number).is_ok()
}

#[inline]
pub fn unary(op: UnaryOp, operand: i64) -> Result<i64, Fault> {
    match op {
        UnaryOp::Minus => operand.checked_neg(),
        UnaryOp::Absolute => operand.checked_abs(),
        UnaryOp::Complement => Some(!operand),
    }
    .ok_or(Fault::Overflow)
}

/// Which operand is zero when [`binary`] has no value.
pub fn divisor(op: BinaryOp) -> u8 {
    u8::from(op != BinaryOp::Power)
}

/// As in clingo, division rounds toward zero and a negative power is 0.
#[inline]
pub fn binary(op: BinaryOp, left: i64, right: i64) -> Result<i64, Fault> {
    match op {
        BinaryOp::Add => left.checked_add(right),
        BinaryOp::Subtract => left.checked_sub(right),
        BinaryOp::Multiply => left.checked_mul(right),
        BinaryOp::Divide | BinaryOp::Modulo if right == 0 => return Err(Fault::Undefined),
        BinaryOp::Divide => left.checked_div(right),
        BinaryOp::Modulo => Some(left.wrapping_rem(right)),
        BinaryOp::Power if right < 0 && left == 0 => return Err(Fault::Undefined),
        BinaryOp::Power if right < 0 => Some(0),
        // Past 64, only the parity of the exponent can matter to a result that fits.
        BinaryOp::Power => left.checked_pow(right.min(64 + right % 2) as u32),
        BinaryOp::And => Some(left & right),
        BinaryOp::Or => Some(left | right),
        BinaryOp::Xor => Some(left ^ right),
    }
    .ok_or(Fault::Overflow)
}
