//! C's infix operators: how tightly each binds, and what it computes.

use super::ast::Assignment;
use super::types::{Conversion, Rules, Type};
use crate::datum::{Op, Width};

#[derive(Clone, Copy, Debug)]
pub(super) enum Infix {
    Binary(Operator),
    And,
    Or,
    Question,
    Assign(Assignment),
}

/// The precedence of an assignment, the loosest operator but for the comma.
pub(super) const ASSIGNMENT: u8 = 1;

/// The meaning and the precedence of a symbol, if it is an infix operator.
pub(super) fn infix(text: &str) -> Option<(Infix, u8)> {
    Some(match text {
        ";" | ")" | "," => return None,
        "=" => (Infix::Assign(Assignment::Plain), ASSIGNMENT),
        "?" => (Infix::Question, 2),
        "||" => (Infix::Or, 3),
        "&&" => (Infix::And, 4),
        _ => match binary(text) {
            Some((operator, precedence)) => (Infix::Binary(operator), precedence),
            None => {
                let (operator, _) = binary(text.strip_suffix('=')?)?;
                (Infix::Assign(Assignment::Compound(operator)), ASSIGNMENT)
            }
        },
    })
}

/// An operator on two values, with its precedence.
pub(super) fn binary(text: &str) -> Option<(Operator, u8)> {
    use Operator::*;
    Some(match text {
        "|" => (Or, 5),
        "^" => (Xor, 6),
        "&" => (And, 7),
        "==" => (Eq, 8),
        "!=" => (Ne, 8),
        "<" => (Lt, 9),
        "<=" => (Le, 9),
        ">" => (Gt, 9),
        ">=" => (Ge, 9),
        "<<" => (ShiftLeft, 10),
        ">>" => (ShiftRight, 10),
        "+" => (Add, 11),
        "-" => (Sub, 11),
        "*" => (Mul, 12),
        "/" => (Div, 12),
        "%" => (Rem, 12),
        _ => return None,
    })
}

/// An operator on two values, whose meaning may depend on their types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Or,
    Xor,
    And,
    /// `&~`, which only an atomic operation takes.
    AndNot,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    ShiftLeft,
    ShiftRight,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

/// What an operator does with operands of given types.
#[derive(Clone, Copy, Debug)]
pub(super) struct Operation {
    pub op: Op,
    pub left: Conversion,
    pub right: Conversion,
    /// What is done to the result.
    pub wrapping: Conversion,
    pub result: Type,
}

impl Operator {
    pub fn on(self, left: Type, right: Type, rules: Rules) -> Operation {
        use Operator::*;
        let is_shift = matches!(self, ShiftLeft | ShiftRight);
        let common = left.common(if is_shift { left } else { right });
        Operation {
            op: self.at(rules.width(common)),
            left: rules.conversion(left, common),
            right: rules.conversion(right, if is_shift { Type::LONG } else { common }),
            wrapping: match self {
                ShiftLeft | ShiftRight | Add | Sub | Mul | Div | Rem => rules.wrapping(common),
                _ => Conversion::Keep,
            },
            result: match self {
                Eq | Ne | Lt | Le | Gt | Ge => Type::INT,
                _ => common,
            },
        }
    }

    /// What it computes on values of 32 or 64 bits. C leaves a shift undefined unless its count is
    /// within them.
    #[rustfmt::skip]
    pub fn at(self, width: Width) -> Op {
        use Op::Numeric;
        match (self, width.signed, width.bits) {
            (Self::Or, ..) => Op::Or,
            (Self::Xor, ..) => Op::Xor,
            (Self::And, ..) => Op::And,
            (Self::AndNot, ..) => Numeric(|a, b| Some(a & !b)),
            (Self::Eq, ..) => Op::Eq,
            (Self::Ne, ..) => Op::Ne,
            (Self::Lt, true, _) => Op::Lt,
            (Self::Le, true, _) => Op::Le,
            (Self::Gt, true, _) => Op::Gt,
            (Self::Ge, true, _) => Op::Ge,
            (Self::Lt, ..) => Op::LtUnsigned,
            (Self::Le, ..) => Op::LeUnsigned,
            (Self::Gt, ..) => Op::GtUnsigned,
            (Self::Ge, ..) => Op::GeUnsigned,
            (Self::Add, ..) => Op::Add,
            (Self::Sub, ..) => Op::Sub,
            (Self::Mul, ..) => Op::Mul,
            (Self::ShiftLeft, _, 64) => Numeric(|a, by| a.checked_shl(count(by)?)),
            (Self::ShiftLeft, ..) => Numeric(|a, by| Some((a as i32).checked_shl(count(by)?)?.into())),
            (Self::ShiftRight, true, 64) => Numeric(|a, by| a.checked_shr(count(by)?)),
            (Self::ShiftRight, true, _) => Numeric(|a, by| Some((a as i32).checked_shr(count(by)?)?.into())),
            (Self::ShiftRight, _, 64) => Numeric(|a, by| Some((a as u64).checked_shr(count(by)?)? as i64)),
            (Self::ShiftRight, ..) => Numeric(|a, by| Some((a as u32).checked_shr(count(by)?)?.into())),
            (Self::Div, true, _) => Numeric(i64::checked_div),
            (Self::Div, _, 64) => Numeric(|a, b| Some((a as u64).checked_div(b as u64)? as i64)),
            (Self::Div, ..) => Numeric(|a, b| Some((a as u32).checked_div(b as u32)?.into())),
            (Self::Rem, true, _) => Numeric(i64::checked_rem),
            (Self::Rem, _, 64) => Numeric(|a, b| Some((a as u64).checked_rem(b as u64)? as i64)),
            (Self::Rem, ..) => Numeric(|a, b| Some((a as u32).checked_rem(b as u32)?.into())),
        }
    }
}

fn count(shift: i64) -> Option<u32> {
    shift.try_into().ok()
}
