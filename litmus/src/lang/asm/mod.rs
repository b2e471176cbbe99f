//! What the assembly languages share: the syntax of operands, arithmetic, flags and exclusives.

mod arithmetic;
mod flags;
mod reservation;
mod statement;
mod tokens;
mod unsupported;

pub(super) use arithmetic::{Arithmetic, Unary};
pub(super) use flags::{Condition, Flags};
pub(super) use reservation::Reservation;
pub(super) use statement::Statement;
pub(crate) use unsupported::Feature;

use super::columns::{Next, Target};
use crate::thread::{Thread, Value};

/// The variant of compiled tests, under which a return ends its thread.
pub(super) const RETURN_EXITS: &str = "telechat";

/// Where a conditional jump at `here` leads. The usual way to write a control dependency jumps
/// to the next instruction; that needs no fork, which halves the paths.
pub(super) fn jump_if(t: &mut Thread<'_>, taken: Value, here: Target, target: Target) -> Next {
    if target != here.next() && t.test(taken) {
        Next::Jump(target)
    } else {
        Next::Step
    }
}

/// The size of an access, and how a load widens what it reads.
#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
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

/// The number in a register's name such as `X12`, whose `prefix` may be in either case.
pub(super) fn numbered(name: &str, prefix: u8, count: u32) -> Option<u32> {
    let digit = |byte: u8| char::from(byte).to_digit(10);
    let number = match *name.as_bytes() {
        [first, units] if first.eq_ignore_ascii_case(&prefix) => digit(units)?,
        [first, tens @ b'1'..=b'9', units] if first.eq_ignore_ascii_case(&prefix) => {
            10 * digit(tens)? + digit(units)?
        }
        _ => return None,
    };
    (number < count).then_some(number)
}

/// The position of a name in a list, whatever its case.
pub(super) fn position_in(names: &[&str], name: &str) -> Option<u32> {
    (0..)
        .zip(names)
        .find(|(_, known)| known.eq_ignore_ascii_case(name))
        .map(|(position, _)| position)
}
