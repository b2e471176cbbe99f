//! C's scalar types, and how a value passes from one to another.
//!
//! A value of 32 bits is held with its sign extended, even if its type is unsigned. So memory holds
//! the same word for `int` and `unsigned`, and a load needs no conversion.

use crate::datum::{Datum, Op, Width};
use crate::thread::{Thread, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Type {
    base: Base,
    /// How many stars follow the base.
    pointers: u8,
    /// Bit `n` tells whether the base with `n` stars is `_Atomic`.
    atomic: u8,
    /// Whether it is a pointer that a cast has aimed at an integer of another size.
    pub is_misfit: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Base {
    Void,
    Bool,
    Integer(Width),
    /// By its position in [`super::layout::Types`], as is an array.
    Struct(u32),
    Array(u32),
}

/// The rules by which a test's C is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Rules {
    /// herd7's: no type has over 32 bits, `char` and `short` are `int`, and blocks open no scope.
    #[default]
    Herd7,
    /// C's, for a test that has no type of 64 bits. Words of 32 bits then wrap by themselves.
    Narrow,
    /// C's, on words of 64 bits.
    Wide,
}

/// What makes a value one of another type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Conversion {
    Keep,
    Truth,
    Extend(Width),
}

impl Type {
    pub const VOID: Self = Self::of(Base::Void);
    pub const BOOL: Self = Self::of(Base::Bool);
    pub const INT: Self = Self::integer(Width::signed(32));
    pub const LONG: Self = Self::integer(Width::signed(64));
    pub const SIZE: Self = Self::integer(Width::unsigned(64));

    pub const fn of(base: Base) -> Self {
        Self {
            base,
            pointers: 0,
            atomic: 0,
            is_misfit: false,
        }
    }

    pub const fn integer(width: Width) -> Self {
        Self::of(Base::Integer(width))
    }

    /// The type that the standard's headers or the kernel's give a name, such as `u8` or `size_t`.
    pub fn named(name: &str) -> Option<Self> {
        let stem = name.strip_suffix("_t");
        let (word, is_suffixed) = (stem.unwrap_or(name), stem.is_some());
        let word = word.strip_prefix("atomic_").unwrap_or(word);
        let word = word.trim_start_matches('_');
        let digits = word.trim_start_matches(|c: char| !c.is_ascii_digit());
        let width = match (&word[..word.len() - digits.len()], digits.parse()) {
            (family, Ok(bits @ (8 | 16 | 32 | 64))) => match family {
                "u" | "uint" | "uint_least" | "uint_fast" => Width::unsigned(bits),
                "s" | "int" | "int_least" | "int_fast" | "atomic" => Width::signed(bits),
                _ => return None,
            },
            _ => match word {
                "bool" | "Bool" => return Some(Self::BOOL),
                "char" | "schar" => Width::signed(8),
                "uchar" => Width::unsigned(8),
                "short" => Width::signed(16),
                "ushort" => Width::unsigned(16),
                "int" => Width::signed(32),
                "uint" => Width::unsigned(32),
                "long" | "llong" => Width::signed(64),
                "ulong" | "ullong" => Width::unsigned(64),
                _ if !is_suffixed => return None,
                "intptr" | "intmax" | "ssize" | "ptrdiff" => Width::signed(64),
                "uintptr" | "uintmax" | "size" => Width::unsigned(64),
                "atomic" | "spinlock" | "mtx" => Width::signed(32),
                _ => return None,
            },
        };
        Some(Self::integer(width))
    }

    /// The type with `_Atomic`.
    pub fn atomic(self) -> Self {
        let atomic = self.atomic | 1u8.unbounded_shl(self.pointers.into());
        Self { atomic, ..self }
    }

    pub fn is_atomic(self) -> bool {
        self.atomic.unbounded_shr(self.pointers.into()) & 1 == 1
    }

    /// What it is, unless it is a pointer.
    pub fn base(self) -> Option<Base> {
        (self.pointers == 0).then_some(self.base)
    }

    pub fn is_pointer(self) -> bool {
        self.pointers > 0
    }

    /// What `*` gives. A number that is used as an address points to an `int`.
    pub fn pointee(self) -> Self {
        match self.pointers.checked_sub(1) {
            Some(pointers) => Self { pointers, ..self },
            None => Self::INT,
        }
    }

    /// What `&` gives.
    pub fn pointer(self) -> Self {
        Self {
            pointers: self.pointers.saturating_add(1),
            ..self
        }
    }

    /// The bits and the sign of a scalar.
    pub fn width(self) -> Width {
        match self.base() {
            None => Width::signed(64),
            Some(Base::Integer(width)) => width,
            Some(Base::Bool) => Width::unsigned(8),
            Some(_) => Width::signed(32),
        }
    }

    /// The type in which an operand is computed with: a narrow one is an `int`.
    pub fn promoted(self) -> Self {
        match self.base() {
            None | Some(Base::Integer(Width { bits: 32.., .. })) => self,
            _ => Self::INT,
        }
    }

    /// The type that the usual arithmetic conversions give two operands.
    pub fn common(self, other: Self) -> Self {
        let rank = |it: &Self| {
            let points_to_data = it.is_pointer() && it.pointee() != Self::VOID;
            (
                points_to_data,
                it.is_pointer(),
                it.width().bits,
                !it.width().signed,
            )
        };
        std::cmp::max_by_key(other.promoted(), self.promoted(), rank)
    }
}

impl Rules {
    /// The width in which values of a type are computed.
    pub fn width(self, of_type: Type) -> Width {
        let width = of_type.width();
        let word = if self == Self::Wide { 64 } else { 32 };
        Width {
            bits: width.bits.min(word),
            ..width
        }
    }

    /// What makes the result of any operation a value of this type.
    pub fn wrapping(self, to: Type) -> Conversion {
        match to.base() {
            Some(Base::Bool) => Conversion::Truth,
            Some(Base::Integer(width)) => match width.bits {
                ..32 if width.signed && self == Self::Herd7 => Conversion::Keep,
                ..32 => Conversion::Extend(width),
                32 if self == Self::Wide => Conversion::Extend(Width::signed(32)),
                _ => Conversion::Keep,
            },
            _ => Conversion::Keep,
        }
    }

    pub fn conversion(self, from: Type, to: Type) -> Conversion {
        match (self.width(from), self.width(to).bits) {
            (width, 64) if width == Width::unsigned(32) => Conversion::Extend(width),
            (Width { bits: ..=32, .. }, 32) => Conversion::Keep,
            // A test may hold any number in a location of a narrow type.
            _ => self.wrapping(to),
        }
    }
}

impl Conversion {
    pub fn apply(self, t: &mut Thread<'_>, value: Value) -> Value {
        match self {
            Self::Keep => value,
            Self::Truth => t.op(Op::Ne, value, 0),
            Self::Extend(width) if width.signed => t.sign_extend(value, width.bits),
            Self::Extend(width) => t.zero_extend(value, width.bits),
        }
    }

    pub fn of_constant(self, datum: Datum) -> Datum {
        match self {
            Self::Keep => datum,
            Self::Truth => Op::Ne.apply(datum, Datum::ZERO),
            Self::Extend(width) => datum.extend(width),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_has_its_sign_and_width() {
        for (width, names) in [
            (Width::signed(32), &["atomic_t", "atomic_int", "s32"][..]),
            (Width::unsigned(8), &["atomic_uchar", "u8", "uint8_t"]),
            (Width::unsigned(16), &["ushort", "__u16"]),
            (Width::unsigned(64), &["uintptr_t", "size_t", "u64"]),
            (
                Width::signed(64),
                &["atomic64_t", "atomic_long_t", "int64_t"],
            ),
        ] {
            for name in names {
                assert_eq!(Type::named(name), Some(Type::integer(width)), "{name}");
            }
        }
        for name in ["unit", "size", "u7", "r8", "t", "atomic_load"] {
            assert_eq!(Type::named(name), None, "{name}");
        }
    }
}
