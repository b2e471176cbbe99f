//! Sets of events. Equal sets have one number.

use super::memo::{Memo, mix};
use crate::bits::{Ones, ones};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Set(pub(super) u32);

impl Set {
    pub const EMPTY: Self = Self(0);
    pub const ALL: Self = Self(1);
}

pub(crate) struct Sets {
    events: usize,
    /// The hash and the bits of each set.
    known: Vec<(u64, Vec<u64>)>,
    results: Memo,
}

#[derive(Clone, Copy)]
enum Operator {
    And,
    Or,
    Minus,
}

#[inline(always)]
pub(super) fn has(words: &[u64], event: u32) -> bool {
    words[event as usize / 64] >> (event % 64) & 1 != 0
}

#[inline(always)]
pub(super) fn insert(words: &mut [u64], event: u32) {
    words[event as usize / 64] |= 1 << (event % 64);
}

impl Sets {
    /// There must be an event, or the two constants would be one set.
    pub(super) fn new(events: usize) -> Self {
        let mut sets = Self {
            events,
            known: Vec::new(),
            results: Memo::default(),
        };
        sets.add(sets.blank());
        sets.matching(&|_| true);
        sets
    }

    pub(super) fn blank(&self) -> Vec<u64> {
        vec![0; self.events.div_ceil(64)]
    }

    /// The set with these bits. Those past the last event must be zero.
    pub fn add(&mut self, words: Vec<u64>) -> Set {
        let hash = words.iter().fold(0, |state, &word| mix(state, word));
        let found = (self.known.iter()).position(|it| it.0 == hash && it.1 == words);
        Set(found.unwrap_or_else(|| {
            self.known.push((hash, words));
            self.known.len() - 1
        }) as u32)
    }

    pub fn matching(&mut self, is_member: &dyn Fn(usize) -> bool) -> Set {
        let mut words = self.blank();
        for event in 0..self.events {
            words[event / 64] |= u64::from(is_member(event)) << (event % 64);
        }
        self.add(words)
    }

    #[inline(always)]
    pub(super) fn words(&self, set: Set) -> &[u64] {
        &self.known[set.0 as usize].1
    }

    #[inline(always)]
    pub(super) fn contains(&self, set: Set, event: u32) -> bool {
        has(self.words(set), event)
    }

    pub(super) fn members(&self, set: Set) -> Ones<'_> {
        ones(self.words(set))
    }

    pub(super) fn and(&mut self, a: Set, b: Set) -> Set {
        match (a, b) {
            (Set::EMPTY, _) | (_, Set::ALL) => a,
            (Set::ALL, _) | (_, Set::EMPTY) => b,
            _ if a == b => a,
            _ => self.apply(Operator::And, a, b),
        }
    }

    pub(super) fn or(&mut self, a: Set, b: Set) -> Set {
        match (a, b) {
            (Set::ALL, _) | (_, Set::EMPTY) => a,
            (Set::EMPTY, _) | (_, Set::ALL) => b,
            _ if a == b => a,
            _ => self.apply(Operator::Or, a, b),
        }
    }

    pub(super) fn minus(&mut self, a: Set, b: Set) -> Set {
        match (a, b) {
            (Set::EMPTY, _) | (_, Set::EMPTY) => a,
            _ if a == b || b == Set::ALL => Set::EMPTY,
            _ => self.apply(Operator::Minus, a, b),
        }
    }

    pub(super) fn is_subset(&mut self, part: Set, whole: Set) -> bool {
        self.and(part, whole) == part
    }

    pub(super) fn meets(&mut self, a: Set, b: Set) -> bool {
        self.and(a, b) != Set::EMPTY
    }

    fn apply(&mut self, operator: Operator, a: Set, b: Set) -> Set {
        let key = [operator as u32, a.0, b.0, 0];
        if let Some(known) = self.results.get(key) {
            return Set(known);
        }
        let mut words = self.words(a).to_vec();
        for (word, other) in words.iter_mut().zip(self.words(b)) {
            *word = match operator {
                Operator::And => *word & other,
                Operator::Or => *word | other,
                Operator::Minus => *word & !other,
            };
        }
        let result = self.add(words);
        self.results.insert(key, result.0);
        result
    }
}
