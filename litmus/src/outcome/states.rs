//! Counts the executions that end in each distinct state.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use super::packed::pack;
use crate::datum::Datum;
use crate::error::{Error, ErrorKind};
use crate::fault::Fault;
use crate::test::Test;

/// What a state is charged beside its values: its entry, and its share of the table.
const ENTRY_BYTES: usize = 72;

/// What is known of one distinct state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Count {
    pub executions: u64,
    pub satisfies: bool,
}

/// Packed states with their counts. All share one buffer, so a state allocates nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct StateList {
    bytes: Vec<u8>,
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    start: usize,
    length: u32,
    count: Count,
}

impl StateList {
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[u8], Count)> {
        (self.entries.iter()).map(|entry| (self.packed(entry), entry.count))
    }

    fn packed(&self, entry: &Entry) -> &[u8] {
        &self.bytes[entry.start..][..entry.length as usize]
    }
}

/// The distinct final states of a test.
#[derive(Default)]
pub(crate) struct StateSet {
    list: StateList,
    /// A hash table with linear probing, at most half full. Its keys lie in `list`, which the
    /// standard map cannot express.
    table: Vec<Bucket>,
    /// The values of the state that was added last, and its position. Executions that follow each
    /// other mostly end alike, and are then counted without packing or hashing.
    latest_values: Vec<Datum>,
    latest: Option<usize>,
}

#[derive(Clone, Copy, Default)]
struct Bucket {
    hash: u32,
    /// The position of a state, from 1; 0 in an empty bucket.
    number: u32,
}

impl StateSet {
    /// Counts an execution, given the final value of each slot, cut to its type.
    #[inline(always)]
    pub fn add(&mut self, test: &Test, value: impl Fn(usize) -> Datum) {
        let mut latest_values = self.latest_values.iter().enumerate();
        let position = match self.latest {
            Some(latest) if latest_values.all(|(slot, &datum)| value(slot) == datum) => latest,
            _ => self.find_or_insert_values(test, value, ""),
        };
        self.list.entries[position].count.executions += 1;
    }

    /// As [`Self::add`], with the faults that happen, each with its thread. The values need not be cut.
    pub fn add_with_faults(
        &mut self,
        test: &Test,
        value: &dyn Fn(usize) -> Datum,
        faults: &[(usize, Fault)],
    ) {
        let about_faults = test
            .observed
            .shown_faults()
            .next()
            .map(|_| test.spell_faults(faults));
        let position = self.find_or_insert_values(test, value, &about_faults.unwrap_or_default());
        self.list.entries[position].count.executions += 1;
    }

    #[inline(never)]
    fn find_or_insert_values(
        &mut self,
        test: &Test,
        value: impl Fn(usize) -> Datum,
        faults: &str,
    ) -> usize {
        self.latest_values.clear();
        (self.latest_values).extend((0..test.observed.printed_slots).map(&value));
        let start = self.list.bytes.len();
        pack(test, &self.latest_values, &mut self.list.bytes);
        self.list.bytes.extend(faults.bytes());
        let position = self.find_or_insert(start, || {
            let cut = |slot: usize| Some(value(slot).extend(test.observed.slots[slot].width));
            test.proposition.holds(&test.observed, &cut) == Some(true)
        });
        *self.latest.insert(position)
    }

    /// The position of the state whose bytes have just been put at `start`, at the buffer's end.
    /// They stay only if it is new.
    fn find_or_insert(&mut self, start: usize, satisfies: impl FnOnce() -> bool) -> usize {
        if 2 * self.list.entries.len() >= self.table.len() {
            self.grow();
        }
        let (list, mut hasher) = (&mut self.list, FxHasher::default());
        let packed = &list.bytes[start..];
        hasher.write(packed);
        let hash = hasher.finish() as u32;
        let bucket = probe(&mut self.table, hash, |position| {
            list.packed(&list.entries[position]) == packed
        });
        if bucket.number == 0 {
            let count = Count {
                executions: 0,
                satisfies: satisfies(),
            };
            let length = packed.len() as u32;
            list.entries.push(Entry {
                start,
                length,
                count,
            });
            (bucket.hash, bucket.number) = (hash, list.entries.len() as u32);
        } else {
            list.bytes.truncate(start);
        }
        bucket.number as usize - 1
    }

    fn grow(&mut self) {
        let mut table = vec![Bucket::default(); (2 * self.table.len()).max(32)];
        for &bucket in self.table.iter().filter(|bucket| bucket.number != 0) {
            *probe(&mut table, bucket.hash, |_| false) = bucket;
        }
        self.table = table;
    }

    /// The state that was added last, packed.
    pub fn latest(&self) -> Option<(&[u8], Count)> {
        let entry = &self.list.entries[self.latest?];
        Some((self.list.packed(entry), entry.count))
    }

    /// About how much memory the states take.
    pub fn bytes(&self) -> usize {
        self.list.entries.len() * ENTRY_BYTES + self.list.bytes.len()
    }

    /// Fails if the states take more than `budget` bytes.
    pub fn check_size(&self, budget: usize) -> Result<(), Error> {
        if self.bytes() <= budget {
            return Ok(());
        }
        let text = format!("the test's final states take over {} MiB", budget >> 20);
        Err(Error::new(ErrorKind::Limit, text).with_help("observe less, or use `--verdict-only`"))
    }

    pub fn merge(&mut self, mut other: Self) {
        if other.list.entries.len() > self.list.entries.len() {
            std::mem::swap(self, &mut other);
        }
        for (packed, count) in other.list.iter() {
            let start = self.list.bytes.len();
            self.list.bytes.extend_from_slice(packed);
            let position = self.find_or_insert(start, || count.satisfies);
            self.list.entries[position].count.executions += count.executions;
        }
    }

    /// The states, in the order of a block.
    pub fn into_sorted(self) -> StateList {
        let StateList { bytes, mut entries } = self.list;
        let packed = |entry: &Entry| &bytes[entry.start..][..entry.length as usize];
        entries.sort_unstable_by(|a, b| compare(packed(a), packed(b)));
        StateList { bytes, entries }
    }
}

/// The bucket of the state with this hash that `is_wanted` accepts, or else where it belongs.
fn probe(table: &mut [Bucket], hash: u32, is_wanted: impl Fn(usize) -> bool) -> &mut Bucket {
    let mask = table.len() - 1;
    let mut place = hash as usize & mask;
    loop {
        let bucket = table[place];
        if bucket.number == 0 || bucket.hash == hash && is_wanted(bucket.number as usize - 1) {
            return &mut table[place];
        }
        place = (place + 1) & mask;
    }
}

/// The order of slices, a word at a time. States are too short to repay a call of `memcmp`.
#[inline]
fn compare(mut a: &[u8], mut b: &[u8]) -> std::cmp::Ordering {
    while let (Some((x, a_rest)), Some((y, b_rest))) =
        (a.split_first_chunk(), b.split_first_chunk())
    {
        if x != y {
            return u64::from_be_bytes(*x).cmp(&u64::from_be_bytes(*y));
        }
        (a, b) = (a_rest, b_rest);
    }
    a.iter().cmp(b)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::{Outcome, State};

    #[test]
    fn merged_sets_count_each_state_once_and_list_them_in_order() {
        let text = "LISA T {} P0; r[] r0 x; locations [0:r1; 0:r2] exists (0:r0=1)";
        let test = Test::parse(text).unwrap();
        let (mut sets, mut expected) = (<[StateSet; 2]>::default(), BTreeMap::new());
        for step in 0..3000 {
            // Each state comes in runs. Its values take one byte or several.
            let run = step / 3;
            let values = [run % 3, run % 7 * 100 - 100, run % 11];
            sets[step as usize / 2000].add(&test, |slot| Datum::int(values[slot]));
            *expected.entry(values).or_insert(0) += 1;
        }
        let [mut all, other] = sets;
        all.merge(other);

        let line = |[a, b, c]: [i64; 3]| format!("0:r0={a}; 0:r1={b}; 0:r2={c};");
        let expected: Vec<_> = (expected.into_iter())
            .map(|(values, executions)| (line(values), executions, values[0] == 1))
            .collect();
        let outcome = Outcome::new(&test, all);
        let describe = |it: State<'_>| (it.to_string(), it.executions(), it.satisfies());
        assert_eq!(outcome.states().map(describe).collect::<Vec<_>>(), expected);
        assert!(outcome.lines().eq(expected.into_iter().map(|it| it.0)));
    }
}
