//! Concrete values, and the operations on them.

mod descriptor;
mod page;

pub(crate) use descriptor::{Descriptor, Field};
pub(crate) use page::{Colour, Page};

/// A memory location, by its position among the test's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Location(pub u32);

/// What a datum's bits count from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Base {
    /// Nothing: the datum is a number, sign-extended from the language's word.
    Zero,
    /// The address of a location.
    Memory(Location),
    /// The address of a thread's first instruction.
    Code(u32),
    /// An address with a colour, as `x:red`.
    Coloured(Page, Colour),
    /// The address of a memory tag, as `tag(x)`. Its bits are the offset of the tag's granule.
    Tag(Page),
    /// The address of a page-table entry, as `PTE(x)`.
    Entry(Page),
    /// A physical address as a value, as `PA(x)`. The memory there has the address `x`.
    Physical(Page),
    /// The location of an event that names a virtual address and does not translate it.
    Virtual(Page),
    /// The operand of a TLB invalidation, as `TLB(x)`.
    PageNumber(Page),
    /// The datum is the value of a tag, as `:red`.
    Colour(Colour),
    /// The datum is a [`Descriptor`] with this output address.
    Descriptor(Page),
    /// The datum is the result of `AT`: this page, or none for a fault.
    Translation(Page),
    /// The datum is an instruction, and its bits are its number among the test's.
    Instruction,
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

    /// The datum of a base, with no offset.
    pub const fn of(base: Base) -> Self {
        Self { base, bits: 0 }
    }

    /// The address that lies some bytes further on.
    pub const fn moved(self, by: i64) -> Self {
        Self {
            bits: self.bits.wrapping_add(by),
            ..self
        }
    }

    /// Whether memory may have a cell at this address.
    pub fn is_in_memory(self) -> bool {
        use Base::*;
        matches!(
            self.base,
            Memory(_) | Code(_) | Tag(_) | Entry(_) | Physical(Page::NONE)
        )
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

    pub fn number(self) -> Option<i64> {
        (self.base == Base::Zero).then_some(self.bits)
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
    /// Clears the bits that the second value has.
    AndNot,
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
    /// Any function of two values, which gives a number or nothing if both are numbers.
    Symbolic(fn(Datum, Datum) -> Datum),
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
            Self::AndNot => a & !b,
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
            Self::Symbolic(function) => function(Datum::int(a), Datum::int(b)).number()?,
        })
    }

    fn apply_to_addresses(self, a: Datum, b: Datum) -> Datum {
        let offset = |datum: Datum, by: i64| match datum.base {
            Base::Colour(_) | Base::Descriptor(_) | Base::Translation(_) | Base::Instruction
                if by != 0 =>
            {
                Datum::UNDEFINED
            }
            _ => datum.moved(by),
        };
        match self {
            _ if a.base == Base::Undefined || b.base == Base::Undefined => Datum::UNDEFINED,
            Self::Symbolic(function) => function(a, b),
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
            _ => descriptor::mask(self, a, b).unwrap_or(Datum::UNDEFINED),
        }
    }
}
