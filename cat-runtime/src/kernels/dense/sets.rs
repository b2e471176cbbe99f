//! The operations on sets.

use std::array::from_fn;

use super::{Dense, Set};
use crate::{EventId, EventSet};

impl Dense {
    pub fn load_set(&self, out: &mut Set, set: &EventSet) {
        *out = from_fn(|plane| set.words().get(plane).copied().unwrap_or(0));
    }

    pub fn store_set(&self, out: &mut EventSet, set: &Set) {
        out.reset(self.events);
        out.words_mut().copy_from_slice(&set[..self.extent.planes]);
    }

    #[inline]
    pub fn set_fill(&self, out: &mut Set) {
        *out = self.all;
    }

    #[inline]
    pub fn set_contains(&self, set: &Set, event: EventId) -> bool {
        set[event / 64] >> (event % 64) & 1 != 0
    }

    #[inline]
    pub fn set_insert(&self, set: &mut Set, event: EventId) {
        set[event / 64] |= 1 << (event % 64);
    }

    #[inline]
    pub fn set_remove(&self, set: &mut Set, event: EventId) {
        set[event / 64] &= !(1 << (event % 64));
    }

    #[inline]
    pub fn set_union(&self, out: &mut Set, a: &Set, b: &Set) {
        *out = from_fn(|plane| a[plane] | b[plane]);
    }

    #[inline]
    pub fn set_intersection(&self, out: &mut Set, a: &Set, b: &Set) {
        *out = from_fn(|plane| a[plane] & b[plane]);
    }

    #[inline]
    pub fn set_difference(&self, out: &mut Set, a: &Set, b: &Set) {
        *out = from_fn(|plane| a[plane] & !b[plane]);
    }

    #[inline]
    pub fn set_is_empty(&self, set: &Set) -> bool {
        set[0] | set[1] | set[2] | set[3] == 0
    }

    #[inline]
    pub fn set_is_subset(&self, a: &Set, b: &Set) -> bool {
        self.set_is_empty(&from_fn(|plane| a[plane] & !b[plane]))
    }
}
