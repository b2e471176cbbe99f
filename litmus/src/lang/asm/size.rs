//! The sizes of accesses.

use crate::thread::{Marks, Sets, Thread, Value};

/// The size of an access, and how a load widens what it reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Size {
    pub bytes: u8,
    pub signed: bool,
}

impl Size {
    pub const fn unsigned(bytes: u8) -> Self {
        Self {
            bytes,
            signed: false,
        }
    }

    pub const fn signed(bytes: u8) -> Self {
        Self {
            bytes,
            signed: true,
        }
    }

    pub const fn bits(self) -> u8 {
        8 * self.bytes
    }

    /// The marks of an access of this size that is in `sets`.
    pub const fn marks(self, sets: Sets) -> Marks {
        Marks::sized(self.bytes, sets)
    }

    /// The low bytes of a value, widened as a load does.
    pub fn extend(self, t: &mut Thread<'_>, value: Value) -> Value {
        if self.signed {
            t.sign_extend(value, self.bits())
        } else {
            self.cut(t, value)
        }
    }

    /// The low bytes of a value, as a store writes them.
    pub fn cut(self, t: &mut Thread<'_>, value: Value) -> Value {
        t.zero_extend(value, self.bits())
    }
}
