//! C's types, as far as they change a value: `bool`, and the unsigned integers.
//!
//! A word has 32 bits, and so has any wider type. A signed type, however narrow, is an `int`.

use super::is_word_char;
use crate::datum::Op;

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
    Bool,
    /// With its number of bits.
    Unsigned(u8),
}

const WORD: u8 = 32;

impl Type {
    pub const INT: Self = Self::of(Base::Int);
    pub const UNSIGNED: Self = Self::of(Base::Unsigned(WORD));

    const fn of(base: Base) -> Self {
        Self { base, pointers: 0 }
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
                (_, Some(bits)) => (true, WORD.min(bits)),
                ("char", _) => (is_unsigned, 8),
                ("short", _) => (is_unsigned, 16),
                ("uchar", _) => (true, 8),
                ("ushort", _) => (true, 16),
                ("unsigned" | "uint" | "ulong" | "ullong" | "uintptr" | "uintmax" | "size", _) => {
                    (true, bits)
                }
                _ => (is_unsigned || word.starts_with("uint_fast"), bits),
            };
        }
        let base = if is_unsigned {
            Base::Unsigned(bits)
        } else {
            Base::Int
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
        if self.pointers > 0 || self == Self::UNSIGNED {
            self
        } else {
            Self::INT
        }
    }

    /// The type that the usual arithmetic conversions give two operands.
    pub fn common(self, other: Self) -> Self {
        match (self.promoted(), other.promoted()) {
            (Self::INT, wider) | (wider, Self::INT) => wider,
            (a, b) if a.pointers >= b.pointers => a,
            (_, b) => b,
        }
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
            (Base::Unsigned(32), &["unsigned", "size_t", "u64"]),
            (Base::Unsigned(32), &["atomic_uint", "_Atomic(unsigned)"]),
        ] {
            for spelling in spellings {
                assert_eq!(Type::spelt(spelling), Type::of(base), "{spelling}");
            }
        }
        assert_eq!(Type::spelt("u32 **").pointee().pointee(), Type::UNSIGNED);
    }
}
