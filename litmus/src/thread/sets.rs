//! The marks that put an event in predefined sets.

use std::ops::{BitOr, BitOrAssign};

use cat_runtime::predefined::{self, Definition, Predefined};

use super::{Marks, Tags};

/// The predefined sets that an event belongs to, apart from those that its kind implies.
///
/// The low bits are marks that no model can name. Each other bit stands for a marked set in the
/// table of predefined names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sets(u128);

/// How many bits are kept for marks that have no name.
const UNNAMED: u32 = 18;

impl Sets {
    pub const NONE: Self = Self(0);
    /// The accesses of an instruction that reads and writes atomically.
    pub const ATOMIC: Self = Self(1);
    /// Load-reserves, and store-conditionals that succeed.
    pub const EXCLUSIVE: Self = Self(1 << 1);
    /// C's read-modify-writes, with the lone read of one that fails.
    pub const UPDATE: Self = Self(1 << 2);
    /// C's events that have no C11 order, and its fences.
    pub const NON_ATOMIC: Self = Self(1 << 3);
    /// A LISA fence that names no sets of labels.
    pub const TOTAL: Self = Self(1 << 4);
    /// The events that a value flows from without depending on them.
    pub const INERT: Self = Self(1 << 5);
    /// A later part of an access: it is in `si` with the memory event just before it.
    pub const CONTINUATION: Self = Self(1 << 6);
    /// The register writes that count as decided at run time, whatever the path tells of their
    /// value: a loop that tests one is subject to the unrolling bound.
    pub const RUN_TIME: Self = Self(1 << 7);
    /// The writes of a register's exclusive or with itself, which the text decides.
    pub const CLEARED: Self = Self(1 << 8);
    /// The last event of a thread that never gets a lock.
    pub const AWAITS_LOCK: Self = Self(1 << 9);
    /// The events that open a read-side critical section of RCU, and those that close one.
    pub const OPENS_SECTION: Self = Self(1 << 10);
    pub const CLOSES_SECTION: Self = Self(1 << 11);
    /// A grace period, which ends only once such sections have closed.
    pub const GRACE_PERIOD: Self = Self(1 << 12);
    /// The last event of a thread whose grace period never ends.
    pub const AWAITS_READERS: Self = Self(1 << 13);
    /// A GPU's events that have no location, and yet are outside `F`.
    pub const NO_FENCE: Self = Self(1 << 14);
    /// A compare-exchange's read of the value that it expects, for Dartagnan's `casdep`.
    pub const EXPECTED: Self = Self(1 << 15);
    /// The walk of an instruction fetch, and its update.
    pub const FOR_FETCH: Self = Self(1 << 16);
    /// The write of a compare-and-swap that fails, and puts back what it has read.
    pub const WRITES_BACK: Self = Self(1 << 17);

    /// The accesses from which `rmw` is built.
    pub const PAIRED: Self = Self::ATOMIC.union(Self::EXCLUSIVE);
    pub const AMO: Self = Self::named("AMO");
    pub const ADDR: Self = Self::named("ADDR");
    pub const DATA: Self = Self::named("DATA");
    pub const FLOW: Self = Self::ADDR.union(Self::DATA);

    /// The accesses that no instruction spells out, such as walks.
    pub const IMPLICIT: Self = Self::named("NExp");
    /// The updates that hardware makes unprompted. A thread's path holds them, but they are of no
    /// thread.
    pub const SPURIOUS: Self = Self::named("SPURIOUS");
    pub const FAULT: Self = Self::named("FAULT");
    pub const RETURNS_FROM_HANDLER: Self = Self::named("EXC-RET");
    pub const INVALIDATES: Self = Self::named("TLBI");

    /// The events that take a lock, and those that release one.
    pub const TAKES_LOCK: Self = Self::named("LKW").union(Self::named("LS"));
    pub const RELEASES_LOCK: Self = Self::named("UL");
    /// The events that find a lock held, and those that find it free, and leave it so.
    pub const SEES_LOCKED: Self = Self::named("LF").union(Self::named("RL"));
    pub const SEES_UNLOCKED: Self = Self::named("RU");
    pub const TESTS_LOCK: Self = Self::SEES_LOCKED.union(Self::SEES_UNLOCKED);

    /// The marked set of this name. In a constant, a name that the table lacks does not compile.
    pub const fn named(name: &str) -> Self {
        Self::find(name).expect("the table of predefined names marks no such set")
    }

    pub const fn find(name: &str) -> Option<Self> {
        let (mut rows, mut bit): (&[Predefined], _) = (predefined::all(), UNNAMED);
        while let [row, rest @ ..] = rows {
            if row.definition.is_marked() {
                if are_equal(row.name.as_bytes(), name.as_bytes()) {
                    return Some(Self(1 << bit));
                }
                bit += 1;
            }
            rows = rest;
        }
        None
    }

    /// `|`, for constants.
    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// The names of the first bits of [`Tags`], in a GPU's test.
pub(super) fn gpu_tags() -> impl Iterator<Item = &'static str> {
    let rows = predefined::all().iter();
    rows.filter_map(|row| (row.definition == Definition::Tagged).then_some(row.name))
}

impl Marks {
    /// As [`Sets::named`], for a set that a GPU's events may bear as a tag.
    pub const fn named(name: &str) -> Self {
        let (mut rows, mut bit): (&[Predefined], _) = (predefined::all(), 0);
        while let [row, rest @ ..] = rows {
            if matches!(row.definition, Definition::Tagged) {
                if are_equal(row.name.as_bytes(), name.as_bytes()) {
                    return Self::tagged(Tags(1 << bit), Sets::NONE);
                }
                bit += 1;
            }
            rows = rest;
        }
        Self::sized(0, Sets::named(name))
    }
}

/// `==`, for constants.
const fn are_equal(a: &[u8], b: &[u8]) -> bool {
    match (a, b) {
        ([first, a @ ..], [other, b @ ..]) => *first == *other && are_equal(a, b),
        _ => a.len() == b.len(),
    }
}

impl BitOr for Sets {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.union(other)
    }
}

impl BitOrAssign for Sets {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_marked_set_has_a_bit_of_its_own() {
        let mut taken = Sets((1 << UNNAMED) - 1);
        for row in predefined::all() {
            let sets = Sets::find(row.name);
            assert_eq!(sets.is_some(), row.definition.is_marked(), "{}", row.name);
            assert!(sets.is_none_or(|sets| !taken.intersects(sets)));
            taken |= sets.unwrap_or_default();
        }
    }
}
