//! C's infix operators: how tightly each binds, and what it computes.

use super::ast::Assignment;
use crate::datum::Op;

#[derive(Clone, Copy, Debug)]
pub(super) enum Infix {
    Binary(Op),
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
pub(super) fn arithmetic(text: &str) -> Op {
    binary(text).expect("the grammar has no other operator").0
}

fn binary(text: &str) -> Option<(Op, u8)> {
    Some(match text {
        "|" => (Op::Or, 5),
        "^" => (Op::Xor, 6),
        "&" => (Op::And, 7),
        "&~" => (Op::Numeric(|a, b| Some(a & !b)), 7),
        "==" => (Op::Eq, 8),
        "!=" => (Op::Ne, 8),
        "<" => (Op::Lt, 9),
        "<=" => (Op::Le, 9),
        ">" => (Op::Gt, 9),
        ">=" => (Op::Ge, 9),
        "<<" => (Op::Numeric(|a, by| Some(a << shift(by)?)), 10),
        ">>" => (Op::Numeric(|a, by| Some(a >> shift(by)?)), 10),
        "+" => (Op::Add, 11),
        "-" => (Op::Sub, 11),
        "*" => (Op::Mul, 12),
        "/" => (Op::Numeric(i64::checked_div), 12),
        "%" => (Op::Numeric(i64::checked_rem), 12),
        _ => return None,
    })
}

/// C leaves a shift undefined unless its count is within the word.
fn shift(count: i64) -> Option<i64> {
    (0..32).contains(&count).then_some(count)
}
