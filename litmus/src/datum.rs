//! Concrete values, and the operations on them.

use crate::symbols::Location;

/// What a datum's bits count from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Base {
    /// Nothing: the datum is a number, sign-extended from the language's word.
    Zero,
    /// The address of a location.
    Memory(Location),
    /// The address of a thread's first instruction.
    Code(u32),
    /// The datum is the free value of a cycle of copies, and its bits tell which cycle.
    Unknown,
    /// The datum is the result of an undefined operation. It sorts after all others.
    Undefined,
}

/// A value that is known: a number, or an address with an offset in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Datum {
    pub base: Base,
    pub bits: i64,
}

/// The bytes between the addresses of two instructions.
pub(crate) const INSTRUCTION_BYTES: i64 = 4;

impl Datum {
    pub const ZERO: Self = Self::int(0);
    pub const UNDEFINED: Self = Self {
        base: Base::Undefined,
        bits: 0,
    };

    pub const fn int(bits: i64) -> Self {
        Self {
            base: Base::Zero,
            bits,
        }
    }

    pub const fn address(location: Location) -> Self {
        Self {
            base: Base::Memory(location),
            bits: 0,
        }
    }

    /// The address of the instruction at a position in a thread.
    pub const fn code(thread: usize, position: usize) -> Self {
        Self {
            base: Base::Code(thread as u32),
            bits: position as i64 * INSTRUCTION_BYTES,
        }
    }

    /// The location that this address counts from, if it is an address in memory.
    pub fn location(self) -> Option<Location> {
        match self.base {
            Base::Memory(location) => Some(location),
            _ => None,
        }
    }

    /// Keeps the low bits of a number and extends them. Anything else passes through.
    #[inline]
    pub fn extend(self, width: Width) -> Self {
        match self.base {
            Base::Zero => Self::int(width.extend(self.bits)),
            _ => self,
        }
    }
}

/// An integer type of 1 to 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Width {
    pub bits: u8,
    pub signed: bool,
}

impl Width {
    pub const fn signed(bits: u8) -> Self {
        Self { bits, signed: true }
    }

    pub const fn unsigned(bits: u8) -> Self {
        Self {
            bits,
            signed: false,
        }
    }

    /// Keeps the low bits of a number and extends them.
    #[inline]
    pub fn extend(self, number: i64) -> i64 {
        let unused = 64 - u32::from(self.bits);
        match self.signed {
            true => number << unused >> unused,
            false => ((number as u64) << unused >> unused) as i64,
        }
    }
}

/// An operation on two values. Comparisons give 0 or 1, and are signed unless they say otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(
    unpredictable_function_pointer_comparisons,
    reason = "equal operations are sure to act alike, and nothing more is asked"
)]
pub(crate) enum Op {
    Add,
    Sub,
    Mul,
    And,
    Or,
    Xor,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    LtUnsigned,
    LeUnsigned,
    GtUnsigned,
    GeUnsigned,
    /// Any function of two numbers; `None` if it is undefined there. It is undefined on addresses.
    Numeric(fn(i64, i64) -> Option<i64>),
    /// The flags that a comparison of two numbers sets. Addresses in one location compare as their
    /// offsets do, and any others give [`UNORDERED`].
    Compare(fn(i64, i64) -> i64),
}

/// The flags of a comparison of values that differ and have no order. It shares no bit with others.
pub(crate) const UNORDERED: i64 = 16;

impl Op {
    /// The result, before it is cut to the language's word.
    #[inline]
    pub fn apply(self, a: Datum, b: Datum) -> Datum {
        if a.base != Base::Zero || b.base != Base::Zero {
            return self.apply_to_addresses(a, b);
        }
        (self.apply_to_numbers(a.bits, b.bits)).map_or(Datum::UNDEFINED, Datum::int)
    }

    /// As [`Self::apply`]; `None` if the result is undefined.
    #[inline(always)]
    pub fn apply_to_numbers(self, a: i64, b: i64) -> Option<i64> {
        Some(match self {
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Eq => (a == b).into(),
            Self::Ne => (a != b).into(),
            Self::Lt => (a < b).into(),
            Self::Le => (a <= b).into(),
            Self::Gt => (a > b).into(),
            Self::Ge => (a >= b).into(),
            // Extending the sign of a narrower word keeps its unsigned order.
            Self::LtUnsigned => ((a as u64) < b as u64).into(),
            Self::LeUnsigned => (a as u64 <= b as u64).into(),
            Self::GtUnsigned => (a as u64 > b as u64).into(),
            Self::GeUnsigned => (a as u64 >= b as u64).into(),
            Self::Compare(flags) => flags(a, b),
            Self::Numeric(function) => function(a, b)?,
        })
    }

    fn apply_to_addresses(self, a: Datum, b: Datum) -> Datum {
        let offset = |datum: Datum, by: i64| Datum {
            bits: datum.bits.wrapping_add(by),
            ..datum
        };
        match self {
            _ if a.base == Base::Undefined || b.base == Base::Undefined => Datum::UNDEFINED,
            Self::Eq => Datum::int((a == b).into()),
            Self::Ne => Datum::int((a != b).into()),
            Self::LtUnsigned => Self::Lt.apply(a, b),
            Self::LeUnsigned => Self::Le.apply(a, b),
            Self::GtUnsigned => Self::Gt.apply(a, b),
            Self::GeUnsigned => Self::Ge.apply(a, b),
            // An address is above 0, and has no order with any other number.
            Self::Lt | Self::Le | Self::Gt | Self::Ge if a == Datum::ZERO || b == Datum::ZERO => {
                self.apply(
                    Datum::int((a != Datum::ZERO).into()),
                    Datum::int((b != Datum::ZERO).into()),
                )
            }
            Self::Compare(flags) if a.base == b.base => Datum::int(flags(a.bits, b.bits)),
            Self::Compare(_) => Datum::int(UNORDERED),
            Self::Add if b.base == Base::Zero => offset(a, b.bits),
            Self::Add if a.base == Base::Zero => offset(b, a.bits),
            Self::Sub if b.base == Base::Zero => offset(a, b.bits.wrapping_neg()),
            Self::Or | Self::Xor if b == Datum::ZERO => a,
            Self::Or | Self::Xor if a == Datum::ZERO => b,
            Self::Xor if a == b => Datum::ZERO,
            Self::Sub | Self::Lt | Self::Le | Self::Gt | Self::Ge if a.base == b.base => {
                self.apply(Datum::int(a.bits), Datum::int(b.bits))
            }
            _ => Datum::UNDEFINED,
        }
    }
}
