//! The condition flags N, Z, C and V, kept together in one value.

use super::arithmetic::{Arithmetic, at_width, signed, unsigned};
use crate::datum::{Op, UNORDERED};
use crate::thread::{Thread, Value};

/// The bits of the four flags. After a subtraction, C means that there was no borrow.
pub(crate) struct Flags;

impl Flags {
    pub const NEGATIVE: i64 = 8;
    pub const ZERO: i64 = 4;
    pub const CARRY: i64 = 2;
    pub const OVERFLOW: i64 = 1;
    /// The flags that the architecture leaves undefined, or that catc does not follow.
    pub const UNDEFINED: i64 = 2 * UNORDERED;

    /// The flags of `a op b` at a width. Only a sum or a difference sets C or V, and only the other
    /// operations need their `result`.
    pub fn of(
        t: &mut Thread<'_>,
        op: Arithmetic,
        a: Value,
        b: Value,
        result: Value,
        bits: u8,
    ) -> Value {
        let (function, a, b): (fn(i64, i64) -> i64, _, _) = match op {
            Arithmetic::Add => (at_width!(bits, of_sum), a, b),
            Arithmetic::Subtract => (at_width!(bits, of_difference), a, b),
            _ => (at_width!(bits, of_sum), result, 0.into()),
        };
        t.op(Op::Compare(function), a, b)
    }
}

fn of_sum<const BITS: u32>(a: i64, b: i64) -> i64 {
    add_with_carry::<BITS>(a, b, 0)
}

fn of_difference<const BITS: u32>(a: i64, b: i64) -> i64 {
    add_with_carry::<BITS>(a, !b, 1)
}

fn add_with_carry<const BITS: u32>(a: i64, b: i64, carry: i128) -> i64 {
    let signed_sum = i128::from(signed::<BITS>(a)) + i128::from(signed::<BITS>(b)) + carry;
    let unsigned_sum = i128::from(unsigned::<BITS>(a)) + i128::from(unsigned::<BITS>(b)) + carry;
    let result = signed::<BITS>(signed_sum as i64);
    Flags::NEGATIVE * i64::from(result < 0)
        + Flags::ZERO * i64::from(result == 0)
        + Flags::CARRY * i64::from(unsigned_sum >> BITS != 0)
        + Flags::OVERFLOW * i64::from(signed_sum != result.into())
}

/// A test of the flags, in Arm's encoding: the lowest bit negates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Condition(u8);

impl Condition {
    pub const EQUAL: Self = Self(0);
    pub const CARRY: Self = Self(2);
    pub const NEGATIVE: Self = Self(4);
    pub const OVERFLOW: Self = Self(6);
    pub const HIGHER: Self = Self(8);
    pub const GREATER_OR_EQUAL: Self = Self(10);
    pub const GREATER: Self = Self(12);
    pub const ALWAYS: Self = Self(14);

    /// The condition that Arm's assembly languages name so.
    pub fn arm(name: &str) -> Option<Self> {
        Some(match name {
            "eq" => Self::EQUAL,
            "ne" => Self::EQUAL.negated(),
            "cs" | "hs" => Self::CARRY,
            "cc" | "lo" => Self::CARRY.negated(),
            "mi" => Self::NEGATIVE,
            "pl" => Self::NEGATIVE.negated(),
            "vs" => Self::OVERFLOW,
            "vc" => Self::OVERFLOW.negated(),
            "hi" => Self::HIGHER,
            "ls" => Self::HIGHER.negated(),
            "ge" => Self::GREATER_OR_EQUAL,
            "lt" => Self::GREATER_OR_EQUAL.negated(),
            "gt" => Self::GREATER,
            "le" => Self::GREATER.negated(),
            "al" => Self::ALWAYS,
            _ => return None,
        })
    }

    pub const fn negated(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// The condition or its negation, whichever has a constant above.
    pub const fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    /// 1 if the condition holds of `flags`, else 0. Of two unrelated addresses, only whether
    /// they are equal is defined.
    pub fn holds(self, t: &mut Thread<'_>, flags: Value) -> Value {
        if self.positive() == Self::ALWAYS {
            return t.depending_on(1, flags);
        }
        t.op(Op::Numeric(holds), flags, i64::from(self.0))
    }
}

fn holds(flags: i64, code: i64) -> Option<i64> {
    let [n, z, c, v] =
        [Flags::NEGATIVE, Flags::ZERO, Flags::CARRY, Flags::OVERFLOW].map(|flag| flags & flag != 0);
    let positive = match Condition(code as u8).positive() {
        _ if flags & Flags::UNDEFINED != 0 => return None,
        Condition::EQUAL => z,
        _ if flags & UNORDERED != 0 => return None,
        Condition::CARRY => c,
        Condition::NEGATIVE => n,
        Condition::OVERFLOW => v,
        Condition::HIGHER => c && !z,
        Condition::GREATER_OR_EQUAL => n == v,
        _ => n == v && !z,
    };
    Some(i64::from(positive) ^ (code & 1))
}
