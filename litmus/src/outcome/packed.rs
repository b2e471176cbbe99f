//! Final states packed into bytes, whose order is the order in which herd7 lists the states.
//!
//! The results of a shard hold these bytes, so the encoding is part of their format.

use smallvec::SmallVec;

use super::Value;
use crate::datum::{Base, Datum, Width};
use crate::test::{Test, unlabelled_address};

// A value's first byte. The numbers from 0 take the bytes from `SMALL` up to `LARGE`.
const UNKNOWN: u8 = 0;
const NEGATIVE: u8 = 1;
const SMALL: u8 = 2;
const LARGE: u8 = 253;
const ADDRESS: u8 = 254;
const LABEL: u8 = 255;

/// In the name of a value of a system-level test, it parts the key for its order from its text.
const KEY_END: char = '\x01';

/// Appends the state with these values, which are cut to their types.
pub(super) fn pack(test: &Test, values: &[Datum], out: &mut Vec<u8>) {
    let mut unknowns = SmallVec::new();
    for (&datum, slot) in values.iter().zip(&test.observed.slots) {
        if datum.base == Base::Zero && (0..i64::from(LARGE - SMALL)).contains(&datum.bits) {
            out.push(SMALL + datum.bits as u8);
        } else {
            pack_long(test, datum, slot.width, &mut unknowns, out);
        }
    }
}

/// Appends a value as its first byte, a name that ends with 0, and a number.
#[inline(never)]
fn pack_long(
    test: &Test,
    datum: Datum,
    width: Width,
    unknowns: &mut SmallVec<[Datum; 2]>,
    out: &mut Vec<u8>,
) {
    let mut put = |first: u8, name: &str, number: i64| {
        out.push(first);
        out.extend(name.bytes().chain([0]));
        out.extend((number ^ i64::MIN).to_be_bytes());
    };
    match datum.base {
        Base::Zero if datum.bits < 0 => match (width.signed, width.bits) {
            (true, ..64) if test.language.lists_negatives_last() => put(LARGE, "-", datum.bits),
            (true, _) => put(NEGATIVE, "", datum.bits),
            (false, _) => put(NEGATIVE, "u", datum.bits),
        },
        Base::Zero => put(LARGE, "", datum.bits),
        Base::Memory(location) => {
            let (name, offset) = test.symbols.address_name(location, datum.bits);
            put(ADDRESS, name, offset)
        }
        Base::Code(thread) => match test.label(thread as usize, datum.bits) {
            Some(label) => put(LABEL, label, thread.into()),
            None => put(LARGE, "", unlabelled_address(thread, datum.bits)),
        },
        Base::Unknown | Base::Undefined => {
            let number = unknowns
                .iter()
                .position(|&known| known == datum)
                .unwrap_or(unknowns.len());
            unknowns.extend((number == unknowns.len()).then_some(datum));
            put(UNKNOWN, "", number as i64 + 1);
        }
        // It follows the same address with no colour.
        Base::Coloured(page, _) => {
            let (name, key) = (test.value(page.start()), test.order_of(datum));
            put(
                ADDRESS,
                &format!("{name}{KEY_END}{key}{KEY_END}{}", test.value(datum)),
                0,
            )
        }
        _ => put(
            LABEL,
            &format!("~{}{KEY_END}{}", test.order_of(datum), test.value(datum)),
            0,
        ),
    }
}

/// Takes the next value off a packed state.
#[inline]
pub(super) fn unpack(packed: &mut &[u8]) -> Option<Value> {
    let first = *packed.split_off_first()?;
    if (SMALL..LARGE).contains(&first) {
        return Some(Value::Int((first - SMALL).into()));
    }
    let name = packed.split_off(..packed.iter().position(|&byte| byte == 0)?)?;
    let number = i64::from_be_bytes(packed.split_off(..9)?[1..].try_into().ok()?) ^ i64::MIN;
    let name = String::from_utf8_lossy(name).into_owned();
    if let Some((_, text)) = name.rsplit_once(KEY_END) {
        return Some(Value::Symbolic(text.to_owned()));
    }
    Some(match first {
        UNKNOWN => Value::Unknown(number as usize),
        ADDRESS => Value::Address {
            location: name,
            offset: number,
        },
        LABEL => Value::Label {
            thread: number as usize,
            label: name,
        },
        _ if name != "u" => Value::Int(number.into()),
        _ => Value::Int((number as u64).into()),
    })
}

/// The text about faults that follows a state's values, given all that follows them.
pub(super) fn unpack_faults(rest: &[u8]) -> &str {
    let text = rest.splitn(2, |&byte| byte == 0).nth(1);
    std::str::from_utf8(text.unwrap_or_default()).unwrap_or_default()
}
