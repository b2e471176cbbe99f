//! What the assembly languages share: the syntax of operands, arithmetic, flags, jumps and
//! exclusives.

mod arithmetic;
mod flags;
#[rustfmt::skip]
mod grammar;
mod jumps;
mod reservation;
mod size;
mod source;
mod statement;
mod tokens;
mod unsupported;

pub(super) use arithmetic::{Arithmetic, Unary};
pub(super) use flags::{Condition, Flags};
pub(super) use jumps::{branch_if, jump_if, link_if, return_exits};
pub(super) use reservation::{LoadLink, Reservation, write_outcome};
pub(super) use size::Size;
pub(super) use source::Source;
pub(super) use statement::Statement;
pub(crate) use unsupported::Feature;

/// A mnemonic without a final letter, and whether it had it.
pub(super) fn without_suffix(mnemonic: &str, suffix: char) -> (&str, bool) {
    mnemonic
        .strip_suffix(suffix)
        .map_or((mnemonic, false), |stem| (stem, true))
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
