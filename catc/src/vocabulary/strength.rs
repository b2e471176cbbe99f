//! What a fence or an access promises.

use std::ops::BitOr;

/// A set of promises, as the language's manual makes them. A model is free to disagree, so this
/// may guide a search, but proves nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Strength(u64);

impl Strength {
    pub const NONE: Self = Self(0);
    /// Orders earlier reads before later reads.
    pub const RR: Self = Self(1);
    /// Orders earlier reads before later writes.
    pub const RW: Self = Self(1 << 1);
    /// Orders earlier writes before later reads.
    pub const WR: Self = Self(1 << 2);
    /// Orders earlier writes before later writes.
    pub const WW: Self = Self(1 << 3);
    /// Holds the compiler back, as a marked access does.
    pub const MARKED: Self = Self(1 << 4);
    /// Holds back later instructions until earlier branches are resolved.
    pub const PIPELINE: Self = Self(1 << 5);
    /// Waits until earlier accesses are complete.
    pub const COMPLETION: Self = Self(1 << 6);
    /// Reaches the inner shareable domain.
    pub const INNER: Self = Self(1 << 7);
    /// Reaches the outer shareable domain.
    pub const OUTER: Self = Self(1 << 8);
    /// Reaches the whole system.
    pub const SYSTEM: Self = Self(1 << 9);
    /// Orders only next to some other operation, as `smp_mb__after_atomic` does.
    pub const BESIDE: Self = Self(1 << 10);
    /// Lies in a set that the model reads by name.
    pub const NAMED: Self = Self(1 << 11);

    pub const ACQUIRE: Self = Self::RR.union(Self::RW);
    pub const RELEASE: Self = Self::RW.union(Self::WW);
    pub const ACQUIRE_RELEASE: Self = Self::ACQUIRE.union(Self::RELEASE);
    pub const FULL: Self = Self::ACQUIRE_RELEASE.union(Self::WR);

    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether it makes every promise that `other` makes.
    pub fn covers(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// Whether it makes every promise that `other` makes, and more.
    pub fn exceeds(self, other: Self) -> bool {
        self != other && self.covers(other)
    }

    /// The promises of something with several parts, each of which has 16 bits to itself. None if
    /// there are over four.
    pub fn of_parts(parts: impl IntoIterator<Item = u16>) -> Option<Self> {
        let mut parts = (0..).step_by(16).zip(parts);
        let add = |all, (shift, part)| Some(all | u64::from(part).checked_shl(shift)?);
        parts.try_fold(0, add).map(Self)
    }

    /// The promises of something that makes these in one case, and `other` in the other.
    pub fn or_else(self, other: Self) -> Self {
        Self(self.0 | other.0 << 16)
    }

    /// How many of the four kinds of pair it orders.
    pub fn pairs(self) -> u32 {
        (self.0 & Self::FULL.0).count_ones()
    }
}

impl BitOr for Strength {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.union(other)
    }
}
