//! Integer operations at a given width.

use crate::datum::Op;
use crate::thread::{Thread, Value};

/// The instance of a function for a width of 8, 16, 32 or 64 bits.
macro_rules! at_width {
    ($bits:expr, $function:ident) => {
        match $bits {
            8 => $function::<8>,
            16 => $function::<16>,
            32 => $function::<32>,
            _ => $function::<64>,
        }
    };
}
pub(super) use at_width;

/// An operation on two integers. A shift by the width or more moves every bit out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    MultiplyHigh,
    MultiplyHighUnsigned,
    Divide,
    DivideUnsigned,
    Remainder,
    RemainderUnsigned,
    And,
    Or,
    Xor,
    AndNot,
    OrNot,
    XorNot,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    RotateRight,
    Minimum,
    Maximum,
    MinimumUnsigned,
    MaximumUnsigned,
    Less,
    LessUnsigned,
}

impl Arithmetic {
    /// The operation on the low `bits` of its operands. The caller cuts the result to that width.
    pub fn apply(
        self,
        t: &mut Thread<'_>,
        a: impl Into<Value>,
        b: impl Into<Value>,
        bits: u8,
    ) -> Value {
        let (a, mut b) = (a.into(), b.into());
        if matches!(self, Self::OrNot | Self::XorNot) {
            b = t.op(Op::Xor, b, -1);
        }
        let op = match self {
            Self::Add => Op::Add,
            Self::Subtract => Op::Sub,
            Self::Multiply => Op::Mul,
            Self::And => Op::And,
            Self::AndNot => Op::AndNot,
            Self::Or | Self::OrNot => Op::Or,
            Self::Xor | Self::XorNot => Op::Xor,
            Self::MultiplyHigh => Op::Numeric(at_width!(bits, multiply_high)),
            Self::MultiplyHighUnsigned => Op::Numeric(at_width!(bits, multiply_high_unsigned)),
            Self::Divide => Op::Numeric(at_width!(bits, divide)),
            Self::DivideUnsigned => Op::Numeric(at_width!(bits, divide_unsigned)),
            Self::Remainder => Op::Numeric(at_width!(bits, remainder)),
            Self::RemainderUnsigned => Op::Numeric(at_width!(bits, remainder_unsigned)),
            Self::ShiftLeft => Op::Numeric(shift_left),
            Self::ShiftRight => Op::Numeric(at_width!(bits, shift_right)),
            Self::ShiftRightSigned => Op::Numeric(at_width!(bits, shift_right_signed)),
            Self::RotateRight => Op::Numeric(at_width!(bits, rotate_right)),
            Self::Minimum => Op::Numeric(at_width!(bits, minimum)),
            Self::Maximum => Op::Numeric(at_width!(bits, maximum)),
            Self::MinimumUnsigned => Op::Numeric(at_width!(bits, minimum_unsigned)),
            Self::MaximumUnsigned => Op::Numeric(at_width!(bits, maximum_unsigned)),
            Self::Less => Op::Numeric(at_width!(bits, less)),
            Self::LessUnsigned => Op::Numeric(at_width!(bits, less_unsigned)),
        };
        t.op(op, a, b)
    }

    /// As [`Self::apply`], for machines that take a shift's amount modulo the width.
    pub fn apply_wrapping(self, t: &mut Thread<'_>, a: Value, b: Value, bits: u8) -> Value {
        let b = if self.is_shift() {
            t.op(Op::And, b, i64::from(bits) - 1)
        } else {
            b
        };
        self.apply(t, a, b, bits)
    }

    /// A shift by a constant. An address may be shifted by 0.
    pub fn shift(self, t: &mut Thread<'_>, value: Value, amount: i64, bits: u8) -> Value {
        if amount == 0 {
            value
        } else {
            self.apply(t, value, amount, bits)
        }
    }

    /// A division or remainder that gives `otherwise` when the divisor is 0.
    pub fn divide_or(
        self,
        t: &mut Thread<'_>,
        a: Value,
        b: Value,
        bits: u8,
        otherwise: Value,
    ) -> Value {
        let b = t.zero_extend(b, bits);
        let divisor = t.select(b, b, 1);
        let result = self.apply(t, a, divisor, bits);
        t.select(b, result, otherwise)
    }

    /// As [`Self::apply_wrapping`], for Arm's two languages, in which a division by 0 gives 0. A
    /// comparison takes no difference, since two addresses may be compared but not subtracted.
    pub fn apply_on_arm(
        self,
        t: &mut Thread<'_>,
        a: Value,
        b: Value,
        bits: u8,
        is_comparison: bool,
    ) -> Value {
        match self {
            Self::Subtract if is_comparison => a,
            Self::Divide | Self::DivideUnsigned => self.divide_or(t, a, b, bits, 0.into()),
            _ => self.apply_wrapping(t, a, b, bits),
        }
    }

    pub fn is_shift(self) -> bool {
        matches!(
            self,
            Self::ShiftLeft | Self::ShiftRight | Self::ShiftRightSigned | Self::RotateRight
        )
    }

    /// The shift that Arm's assembly languages name so.
    pub fn arm_shift(name: &str) -> Option<Self> {
        match name {
            "lsl" => Some(Self::ShiftLeft),
            "lsr" => Some(Self::ShiftRight),
            "asr" => Some(Self::ShiftRightSigned),
            "ror" => Some(Self::RotateRight),
            _ => None,
        }
    }
}

/// An operation on one integer.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unary {
    Absolute,
    CountLeadingZeros,
    ReverseBits,
    /// Reverses the bytes within each group of this many.
    ReverseBytes(u8),
}

impl Unary {
    /// The operation on the low `bits` of a value. The caller cuts the result to that width.
    pub fn apply(self, t: &mut Thread<'_>, value: Value, bits: u8) -> Value {
        match self {
            Self::Absolute => t.op(Op::Numeric(at_width!(bits, absolute)), value, 0),
            Self::CountLeadingZeros => {
                t.op(Op::Numeric(at_width!(bits, count_leading_zeros)), value, 0)
            }
            Self::ReverseBits => t.op(Op::Numeric(at_width!(bits, reverse_bits)), value, 0),
            Self::ReverseBytes(group) => t.op(Op::Numeric(reverse_bytes), value, i64::from(group)),
        }
    }
}

pub(super) fn signed<const BITS: u32>(value: i64) -> i64 {
    value << (64 - BITS) >> (64 - BITS)
}

pub(super) fn unsigned<const BITS: u32>(value: i64) -> u64 {
    (value as u64) << (64 - BITS) >> (64 - BITS)
}

fn multiply_high<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    Some(((i128::from(signed::<BITS>(a)) * i128::from(signed::<BITS>(b))) >> BITS) as i64)
}

fn multiply_high_unsigned<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    Some(((u128::from(unsigned::<BITS>(a)) * u128::from(unsigned::<BITS>(b))) >> BITS) as i64)
}

fn divide<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    (signed::<BITS>(b) != 0).then(|| signed::<BITS>(a).wrapping_div(signed::<BITS>(b)))
}

fn divide_unsigned<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    Some(unsigned::<BITS>(a).checked_div(unsigned::<BITS>(b))? as i64)
}

fn remainder<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    (signed::<BITS>(b) != 0).then(|| signed::<BITS>(a).wrapping_rem(signed::<BITS>(b)))
}

fn remainder_unsigned<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    Some(unsigned::<BITS>(a).checked_rem(unsigned::<BITS>(b))? as i64)
}

fn shift_left(a: i64, b: i64) -> Option<i64> {
    Some(a.unbounded_shl(b.try_into().ok()?))
}

fn shift_right<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    Some(unsigned::<BITS>(a).unbounded_shr(b.try_into().ok()?) as i64)
}

fn shift_right_signed<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    Some(signed::<BITS>(a).unbounded_shr(b.try_into().ok()?))
}

fn rotate_right<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    let (value, by) = (unsigned::<BITS>(a), b as u32 % BITS);
    Some(((value >> by) | value.unbounded_shl(BITS - by)) as i64)
}

fn minimum<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    Some(signed::<BITS>(a).min(signed::<BITS>(b)))
}

fn maximum<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    Some(signed::<BITS>(a).max(signed::<BITS>(b)))
}

fn minimum_unsigned<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    Some(unsigned::<BITS>(a).min(unsigned::<BITS>(b)) as i64)
}

fn maximum_unsigned<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    Some(unsigned::<BITS>(a).max(unsigned::<BITS>(b)) as i64)
}

fn less<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    Some((signed::<BITS>(a) < signed::<BITS>(b)).into())
}

fn less_unsigned<const BITS: u32>(a: i64, b: i64) -> Option<i64> {
    Some((unsigned::<BITS>(a) < unsigned::<BITS>(b)).into())
}

fn absolute<const BITS: u32>(value: i64, _: i64) -> Option<i64> {
    Some(signed::<BITS>(value).wrapping_abs())
}

fn count_leading_zeros<const BITS: u32>(value: i64, _: i64) -> Option<i64> {
    Some((unsigned::<BITS>(value).leading_zeros() - (64 - BITS)).into())
}

fn reverse_bits<const BITS: u32>(value: i64, _: i64) -> Option<i64> {
    Some(value.reverse_bits() >> (64 - BITS))
}

fn reverse_bytes(value: i64, group: i64) -> Option<i64> {
    let mut bytes = value.to_le_bytes();
    bytes.chunks_mut(group as usize).for_each(<[u8]>::reverse);
    Some(i64::from_le_bytes(bytes))
}
