//! The one kind of hash table that the sparse checker compiles.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// A map from four numbers to one.
#[derive(Default)]
pub(super) struct Memo(HashMap<u128, u32, BuildHasherDefault<Mixer>>);

impl Memo {
    #[inline]
    pub fn get(&self, key: [u32; 4]) -> Option<u32> {
        self.0.get(&join(key)).copied()
    }

    #[inline(never)]
    pub fn insert(&mut self, key: [u32; 4], value: u32) {
        self.0.insert(join(key), value);
    }

    /// The number of a key. Keys are numbered from 0 as they are first met.
    #[inline]
    pub fn number(&mut self, key: [u32; 4]) -> u32 {
        self.get(key).unwrap_or_else(|| {
            let next = self.0.len() as u32;
            self.insert(key, next);
            next
        })
    }
}

#[inline]
fn join([a, b, c, d]: [u32; 4]) -> u128 {
    u128::from(super::pack(a, b)) << 64 | u128::from(super::pack(c, d))
}

#[inline]
pub(crate) fn mix(state: u64, word: u64) -> u64 {
    let product = u128::from(state ^ word ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

/// The keys are our own numbers, so a multiplication is enough.
#[derive(Default)]
struct Mixer(u64);

impl Hasher for Mixer {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = (bytes.iter()).fold(self.0, |state, &byte| mix(state, byte.into()));
    }

    #[inline]
    fn write_u128(&mut self, key: u128) {
        self.0 = mix(mix(self.0, (key >> 64) as u64), key as u64);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
