//! Final states packed into bytes, whose order is the order in which herd7 lists the states.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Value;
use crate::datum::{Base, Datum, Width};
use crate::error::{Error, ErrorKind};
use crate::test::{Test, unlabelled_address};

// A value's first byte. The numbers from 0 take the bytes from `SMALL` up to `LARGE`.
const UNKNOWN: u8 = 0;
const NEGATIVE: u8 = 1;
const SMALL: u8 = 2;
const LARGE: u8 = 253;
const ADDRESS: u8 = 254;
const LABEL: u8 = 255;

/// What a state costs beside its values, with its share of the table's empty places.
const ENTRY_BYTES: usize = 72;

/// A packed state. Most fit inline.
pub(crate) type Packed = SmallVec<[u8; 16]>;

/// What is known of one distinct state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Count {
    pub executions: u64,
    pub satisfies: bool,
}

/// The distinct final states of a test.
#[derive(Default)]
pub(crate) struct StateSet {
    counts: FxHashMap<Key, Count>,
    bytes: usize,
    scratch: Vec<u8>,
}

/// Hashes as the slice that it lends.
#[derive(PartialEq, Eq, Hash)]
struct Key(Packed);

impl std::borrow::Borrow<[u8]> for Key {
    fn borrow(&self) -> &[u8] {
        &self.0
    }
}

impl StateSet {
    /// Counts an execution, given the final value of each slot.
    #[inline]
    pub fn add(&mut self, test: &Test, slot: impl Fn(usize) -> Datum) -> Count {
        let cut = |position: usize| slot(position).extend(test.observed.slots[position].width);
        self.scratch.clear();
        let mut unknowns = SmallVec::new();
        for position in 0..test.observed.printed_slots {
            match cut(position) {
                Datum {
                    base: Base::Zero,
                    bits,
                } if (0..i64::from(LARGE - SMALL)).contains(&bits) => {
                    self.scratch.push(SMALL + bits as u8)
                }
                other => pack(
                    test,
                    other,
                    test.observed.slots[position].width,
                    &mut unknowns,
                    &mut self.scratch,
                ),
            }
        }
        if let Some(count) = self.counts.get_mut(&self.scratch[..]) {
            count.executions += 1;
            return *count;
        }
        let satisfies = test
            .proposition
            .holds(&test.observed, &|position| Some(cut(position)))
            == Some(true);
        let count = Count {
            executions: 1,
            satisfies,
        };
        self.bytes += ENTRY_BYTES + self.scratch.len();
        self.counts
            .insert(Key(Packed::from_slice(&self.scratch)), count);
        count
    }

    /// The state that was added last.
    pub fn latest(&self) -> &[u8] {
        &self.scratch
    }

    /// About how much memory the states take.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Fails if the states take more than `budget` bytes.
    pub fn check_size(&self, budget: usize) -> Result<(), Error> {
        if self.bytes <= budget {
            return Ok(());
        }
        let text = format!("the test's final states take over {} MiB", budget >> 20);
        Err(Error::new(ErrorKind::Limit, text).with_help("observe less, or use `--verdict-only`"))
    }

    pub fn merge(&mut self, mut other: Self) {
        if other.counts.len() > self.counts.len() {
            std::mem::swap(self, &mut other);
        }
        for (state, count) in other.counts {
            match self.counts.entry(state) {
                Entry::Occupied(known) => known.into_mut().executions += count.executions,
                Entry::Vacant(place) => {
                    self.bytes += ENTRY_BYTES + place.key().0.len();
                    place.insert(count);
                }
            }
        }
    }

    pub fn into_sorted(self) -> Vec<(Packed, Count)> {
        let mut states: Vec<_> = self
            .counts
            .into_iter()
            .map(|(state, count)| (state.0, count))
            .collect();
        states.sort_unstable_by(|a, b| a.0[..].cmp(&b.0[..]));
        states
    }
}

#[inline(never)]
fn pack(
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
            (true, ..64) if test.language.lists_negatives_last => put(LARGE, "-", datum.bits),
            (true, _) => put(NEGATIVE, "", datum.bits),
            (false, _) => put(NEGATIVE, "u", datum.bits),
        },
        Base::Zero => put(LARGE, "", datum.bits),
        Base::Memory(location) => put(ADDRESS, test.symbols.location_name(location), datum.bits),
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
