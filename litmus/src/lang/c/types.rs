//! C's types, as far as they change a value: `bool`, and the unsigned integers.
//!
//! A word has 32 bits, and holds the values of wider types too. A narrow signed type is an `int`.

use super::is_word_char;
use crate::datum::Op;
use crate::thread::{Thread, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Type {
    base: Base,
    /// How many stars follow the base.
    pointers: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Base {
    #[default]
    Int,
    /// A signed type of 64 bits, which takes in any `unsigned` without changing its value.
    Long,
    /// The type of a decimal number that is too large for an `int`. Its word has no sign.
    Large,
    Bool,
    /// With its number of bits.
    Unsigned(u8),
}

const WORD: u8 = 32;
const LONG: u8 = 64;

impl Type {
    pub const INT: Self = Self::of(Base::Int);
    pub const UNSIGNED: Self = Self::of(Base::Unsigned(WORD));
    pub const LONG: Self = Self::of(Base::Long);
    pub const LARGE: Self = Self::of(Base::Large);

    const fn of(base: Base) -> Self {
        Self { base, pointers: 0 }
    }

    pub const fn unsigned(bits: u8) -> Self {
        Self::of(Base::Unsigned(bits))
    }

    /// The type that a declaration or a cast spells. A name that is not known is an `int`.
    pub fn spelt(text: &str) -> Self {
        let (mut is_unsigned, mut bits) = (false, WORD);
        let pointers = text.matches('*').count().try_into().unwrap_or(u8::MAX);
        for word in text.split(|c| !is_word_char(c)) {
            let word = word.strip_prefix("atomic_").unwrap_or(word);
            let word = word.trim_start_matches('_').trim_end_matches("_t");
            let sized = ["uint_least", "uint", "u"].iter().find_map(|prefix| {
                let bits = word.strip_prefix(prefix)?.parse().ok();
                bits.filter(|bits| matches!(bits, 8 | 16 | 32 | 64 | 128))
            });
            (is_unsigned, bits) = match (word, sized) {
                ("bool" | "Bool", _) => {
                    let base = Base::Bool;
                    return Self { base, pointers };
                }
                (_, Some(bits)) => (true, LONG.min(bits)),
                ("long" | "llong" | "int64" | "s64" | "intptr" | "ssize", _) => (is_unsigned, LONG),
                ("char", _) => (is_unsigned, 8),
                ("short", _) => (is_unsigned, 16),
                ("uchar", _) => (true, 8),
                ("ushort", _) => (true, 16),
                ("unsigned" | "uint", _) => (true, bits),
                ("ulong" | "ullong" | "uintptr" | "uintmax" | "size", _) => (true, LONG),
                _ => (is_unsigned || word.starts_with("uint_fast"), bits),
            };
        }
        let base = match (is_unsigned, bits) {
            (true, _) => Base::Unsigned(bits),
            (false, LONG) => Base::Long,
            (false, _) => Base::Int,
        };
        Self { base, pointers }
    }

    /// The type of a later name in the same declaration, whose own stars are in `text`.
    pub fn redeclared(self, text: &str) -> Self {
        Self {
            pointers: Self::spelt(text).pointers,
            ..self
        }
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

    /// The type in which an operand is computed with: a narrow one is an `int`.
    pub fn promoted(self) -> Self {
        match self.base {
            Base::Bool | Base::Unsigned(..WORD) if self.pointers == 0 => Self::INT,
            _ => self,
        }
    }

    /// The type that the usual arithmetic conversions give two operands.
    pub fn common(self, other: Self) -> Self {
        let rank = |it: &Self| match it.base {
            _ if it.pointers > 0 => 5,
            Base::Unsigned(LONG) => 4,
            Base::Large => 3,
            Base::Long => 2,
            Base::Unsigned(_) => 1,
            Base::Int | Base::Bool => 0,
        };
        std::cmp::max_by_key(self.promoted(), other.promoted(), rank)
    }

    /// Whether the word of such an operand has no sign, once it is converted to the type `common`.
    pub fn is_unsigned_in(self, common: Self) -> bool {
        let has_no_sign = |it: Self| it.pointers == 0 && matches!(it.base, Base::Unsigned(WORD..));
        has_no_sign(common) || common.pointers == 0 && (has_no_sign(self) || self == Self::LARGE)
    }

    pub fn convert(self, t: &mut Thread<'_>, value: Value) -> Value {
        (self.conversion()).map_or(value, |(op, number)| t.op(op, value, number))
    }

    /// The operation, with its second operand, that makes any value one of this type.
    pub fn conversion(self) -> Option<(Op, i64)> {
        match self.base {
            _ if self.pointers > 0 => None,
            Base::Bool => Some((Op::Ne, 0)),
            Base::Unsigned(bits) if bits < WORD => Some((Op::And, (1 << bits) - 1)),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_its_sign_and_width() {
        for (base, spellings) in [
            (
                Base::Int,
                &["int", "char", "atomic_t", "unit", "user_t"][..],
            ),
            (Base::Bool, &["bool", "_Bool", "atomic_bool"]),
            (Base::Unsigned(8), &["unsigned char", "u8", "uint8_t"]),
            (Base::Unsigned(16), &["short unsigned int", "__u16"]),
            (Base::Unsigned(64), &["unsigned long", "size_t", "u64"]),
            (Base::Long, &["long long", "int64_t"]),
            (Base::Unsigned(32), &["atomic_uint", "_Atomic(unsigned)"]),
        ] {
            for spelling in spellings {
                assert_eq!(Type::spelt(spelling), Type::of(base), "{spelling}");
            }
        }
        assert_eq!(Type::spelt("u32 **").pointee().pointee(), Type::UNSIGNED);
    }
}
