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
    unsigned: Op,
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
        let op = match common {
            Type::UNSIGNED => self.unsigned,
            _ => self.signed,
        };
        match self.kind {
            Kind::Comparison => (op, Type::INT),
            Kind::Arithmetic | Kind::Shift => (op, common),
        }
    }
}

fn binary(text: &str) -> Option<(Operator, u8)> {
    use Kind::{Arithmetic, Comparison, Shift};
    let (kind, precedence, signed, unsigned) = match text {
        "|" => (Arithmetic, 5, Op::Or, None),
        "^" => (Arithmetic, 6, Op::Xor, None),
        "&" => (Arithmetic, 7, Op::And, None),
        "&~" => (Arithmetic, 7, Op::Numeric(|a, b| Some(a & !b)), None),
        "==" => (Comparison, 8, Op::Eq, None),
        "!=" => (Comparison, 8, Op::Ne, None),
        "<" => (Comparison, 9, Op::Lt, Some(Op::LtUnsigned)),
        "<=" => (Comparison, 9, Op::Le, Some(Op::LeUnsigned)),
        ">" => (Comparison, 9, Op::Gt, Some(Op::GtUnsigned)),
        ">=" => (Comparison, 9, Op::Ge, Some(Op::GeUnsigned)),
        "<<" => (Shift, 10, Op::Numeric(|a, by| Some(a << shift(by)?)), None),
        ">>" => (
            Shift,
            10,
            Op::Numeric(|a, by| Some(a >> shift(by)?)),
            Some(Op::Numeric(|a, by| Some(unsigned(a) >> shift(by)?))),
        ),
        "+" => (Arithmetic, 11, Op::Add, None),
        "-" => (Arithmetic, 11, Op::Sub, None),
        "*" => (Arithmetic, 12, Op::Mul, None),
        "/" => (
            Arithmetic,
            12,
            Op::Numeric(i64::checked_div),
            Some(Op::Numeric(|a, b| unsigned(a).checked_div(unsigned(b)))),
        ),
        "%" => (
            Arithmetic,
            12,
            Op::Numeric(i64::checked_rem),
            Some(Op::Numeric(|a, b| unsigned(a).checked_rem(unsigned(b)))),
        ),
        _ => return None,
    };
    let operator = Operator {
        signed,
        unsigned: unsigned.unwrap_or(signed),
        kind,
    };
    Some((operator, precedence))
}

fn unsigned(word: i64) -> i64 {
    (word as u32).into()
}

/// C leaves a shift undefined unless its count is within the word.
fn shift(count: i64) -> Option<i64> {
    (0..32).contains(&count).then_some(count)
}
