//! C's infix operators: how tightly each binds, and what it computes.

use super::ast::Assignment;
use super::types::Type;
use crate::datum::Op;

#[derive(Clone, Copy, Debug)]
pub(super) enum Infix {
    Binary(Operator),
    And,
    Or,
    Question,
    Colon,
    Assign(Assignment),
}

/// The precedence of `:`, which only ends the middle operand of `?`.
pub(super) const COLON: u8 = 0;
/// The precedence of an assignment, the loosest operator.
pub(super) const ASSIGNMENT: u8 = 1;

/// The meaning and the precedence of an operator that the grammar has matched.
pub(super) fn infix(text: &str) -> (Infix, u8) {
    match text {
        ":" => (Infix::Colon, COLON),
        "=" => (Infix::Assign(Assignment::Plain), ASSIGNMENT),
        "?" => (Infix::Question, 2),
        "||" => (Infix::Or, 3),
        "&&" => (Infix::And, 4),
        _ => match binary(text) {
            Some((op, precedence)) => (Infix::Binary(op), precedence),
            None => {
                let op = arithmetic(text.trim_end_matches('='));
                (Infix::Assign(Assignment::Compound(op)), ASSIGNMENT)
            }
        },
    }
}

/// What an operator of a compound assignment or an atomic operation computes.
pub(super) fn arithmetic(text: &str) -> Operator {
    binary(text).expect("the grammar has no other operator").0
}

/// An operator on two values, whose meaning may depend on their types.
#[derive(Clone, Copy, Debug)]
pub(super) struct Operator {
    pub signed: Op,
    /// What it computes if the left word has no sign, if the right has none, and if neither has.
    unsigned: [Op; 3],
    kind: Kind,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Arithmetic,
    /// Only the left operand's type counts.
    Shift,
    Comparison,
}

impl Operator {
    /// What it computes on operands of these types, and the result's type.
    pub fn on(self, left: Type, right: Type) -> (Op, Type) {
        let common = match self.kind {
            Kind::Shift => left.promoted(),
            Kind::Arithmetic | Kind::Comparison => left.common(right),
        };
        let op = match (left.is_unsigned_in(common), right.is_unsigned_in(common)) {
            (false, false) => self.signed,
            (true, false) => self.unsigned[0],
            (false, true) => self.unsigned[1],
            (true, true) => self.unsigned[2],
        };
        match self.kind {
            Kind::Comparison => (op, Type::INT),
            Kind::Arithmetic | Kind::Shift => (op, common),
        }
    }
}

/// The three unsigned forms of a function on numbers. The last may be given, to take addresses too.
macro_rules! unsigned {
    ($function:expr) => {
        unsigned!(
            $function,
            Op::Numeric(|a, b| $function(unsigned(a), unsigned(b)))
        )
    };
    ($function:expr, $neither:expr) => {
        Some([
            Op::Numeric(|a, b| $function(unsigned(a), b)),
            Op::Numeric(|a, b| $function(a, unsigned(b))),
            $neither,
        ])
    };
}

#[rustfmt::skip]
fn binary(text: &str) -> Option<(Operator, u8)> {
    use Kind::{Arithmetic, Comparison, Shift};
    use Op::*;
    let (kind, precedence, signed, unsigned) = match text {
        "|" => (Arithmetic, 5, Or, None),
        "^" => (Arithmetic, 6, Xor, None),
        "&" => (Arithmetic, 7, And, None),
        "&~" => (Arithmetic, 7, Numeric(|a, b| Some(a & !b)), None),
        "==" => (Comparison, 8, Eq, None),
        "!=" => (Comparison, 8, Ne, None),
        "<" => (Comparison, 9, Lt, unsigned!(less, LtUnsigned)),
        "<=" => (Comparison, 9, Le, unsigned!(at_most, LeUnsigned)),
        ">" => (Comparison, 9, Gt, unsigned!(greater, GtUnsigned)),
        ">=" => (Comparison, 9, Ge, unsigned!(at_least, GeUnsigned)),
        "<<" => (Shift, 10, Numeric(|a, by| Some(a << shift(by)?)), None),
        ">>" => (Shift, 10, Numeric(shift_right), unsigned!(shift_right)),
        "+" => (Arithmetic, 11, Add, None),
        "-" => (Arithmetic, 11, Sub, None),
        "*" => (Arithmetic, 12, Mul, None),
        "/" => (Arithmetic, 12, Numeric(i64::checked_div), unsigned!(i64::checked_div)),
        "%" => (Arithmetic, 12, Numeric(i64::checked_rem), unsigned!(i64::checked_rem)),
        _ => return None,
    };
    let unsigned = unsigned.unwrap_or([signed; 3]);
    Some((Operator { signed, unsigned, kind }, precedence))
}

fn less(a: i64, b: i64) -> Option<i64> {
    Some((a < b).into())
}

fn at_most(a: i64, b: i64) -> Option<i64> {
    Some((a <= b).into())
}

fn greater(a: i64, b: i64) -> Option<i64> {
    less(b, a)
}

fn at_least(a: i64, b: i64) -> Option<i64> {
    at_most(b, a)
}

fn shift_right(a: i64, by: i64) -> Option<i64> {
    Some(a >> shift(by)?)
}

fn unsigned(word: i64) -> i64 {
    (word as u32).into()
}

/// C leaves a shift undefined unless its count is within the word.
fn shift(count: i64) -> Option<i64> {
    (0..32).contains(&count).then_some(count)
}
