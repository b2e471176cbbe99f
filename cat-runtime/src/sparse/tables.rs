//! The data at the leaves of terms: equivalences, orders and lists of pairs.

use std::cell::OnceCell;
use std::cmp::Ordering;

use super::memo::Memo;
use super::sets::{Set, insert};
use super::term::{Algebra, Cached};
use super::{NONE, pack, sort, unpack};
use crate::plan::Node;

/// What an explanation calls a leaf: the node that gave it, or that node's inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub node: Node,
    pub is_inverse: bool,
}

impl Label {
    pub(super) fn inverse(self) -> Self {
        let is_inverse = !self.is_inverse;
        Self { is_inverse, ..self }
    }
}

/// An equivalence on some of the events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Key(pub(super) u32);

impl Key {
    /// All events are in one class.
    pub const UNIVERSAL: Self = Self(0);
    /// Each event is alone.
    pub(super) const IDENTITY: Self = Self(1);
}

pub(super) struct Classes {
    /// The class of each event, or `NONE`.
    pub of: Vec<u32>,
    /// Every class is below this.
    pub bound: usize,
    pub members: Set,
    pub label: Label,
    /// Whether it follows from sources that may yet change. No law may then rest on its values.
    pub is_open: bool,
}

/// A strict order on each class of a key. Neighbours of equal rank are unordered, as are the
/// events of one instruction. Otherwise it is total.
#[derive(Clone, Copy)]
pub(super) struct Order {
    pub key: Key,
    pub members: Set,
    /// The array of the members, in an order that includes this one. It may list other events too.
    pub listing: usize,
    /// The array of each member's rank. An order that restricts another shares its ranks.
    pub ranks: usize,
    pub has_ties: bool,
    /// Whether it is still to be chosen. Its arrays are then empty.
    pub is_open: bool,
    pub label: Label,
}

pub(super) struct Pairs {
    /// Each target packed with a source, sorted.
    pub list: Vec<u64>,
    /// Where the pairs of each target start.
    starts: OnceCell<Vec<u32>>,
    pub label: Label,
    /// Whether it is a part of `rf` or its inverse, and the sources may yet change.
    pub is_open: bool,
}

impl Pairs {
    pub fn new(mut list: Vec<u64>, label: Label, is_open: bool) -> Self {
        sort(&mut list);
        list.dedup();
        Self {
            list,
            starts: OnceCell::new(),
            label,
            is_open,
        }
    }

    pub fn starts(&self, events: usize) -> &[u32] {
        self.starts.get_or_init(|| {
            let mut starts = vec![0; events + 1];
            for &pair in &self.list {
                starts[unpack(pair).0 as usize + 1] += 1;
            }
            (0..events).for_each(|event| starts[event + 1] += starts[event]);
            starts
        })
    }

    pub fn contains(&self, from: u32, to: u32) -> bool {
        self.list.binary_search(&pack(to, from)).is_ok()
    }
}

impl Algebra {
    /// The key with these classes, which are small numbers or `NONE`.
    pub fn key(&mut self, of: Vec<u32>) -> Key {
        self.add_key(of, false)
    }

    pub(super) fn add_key(&mut self, of: Vec<u32>, is_open: bool) -> Key {
        let (mut members, mut bound) = (self.sets.blank(), 0);
        for (event, &class) in of.iter().enumerate() {
            members[event / 64] |= u64::from(class != NONE) << (event % 64);
            bound = bound.max(class.wrapping_add(1));
        }
        let classes = Classes {
            of,
            bound: bound as usize,
            members: self.sets.add(members),
            label: self.label(),
            is_open,
        };
        self.keys.push(classes);
        Key(self.keys.len() as u32 - 1)
    }

    #[inline]
    pub(super) fn classes(&self, key: Key) -> &Classes {
        &self.keys[key.0 as usize]
    }

    /// The intersection of two equivalences.
    pub(super) fn both_keys(&mut self, a: Key, b: Key) -> Key {
        Key(self.cached(Cached::BothKeys, [a.0, b.0, 0], &|this| {
            let (mut numbers, mut of) = (Memo::default(), this.classes(a).of.clone());
            for (class, &other) in of.iter_mut().zip(&this.classes(b).of) {
                *class = match *class == NONE || other == NONE {
                    true => NONE,
                    false => numbers.number([*class, other, 0, 0]),
                };
            }
            this.key(of).0
        }))
    }

    /// Whether each pair of `from * to` that `a` relates is related by `b` too. Without `b`,
    /// whether there is no such pair.
    pub(super) fn implies(&mut self, from: Set, to: Set, a: Key, b: Option<Key>) -> bool {
        const UNSEEN: u32 = NONE - 1;
        if Some(a) == b || b == Some(Key::UNIVERSAL) {
            return true;
        } else if self.classes(a).is_open || b.is_some_and(|b| self.classes(b).is_open) {
            return false;
        } else if a == Key::IDENTITY {
            let (both, members) = (self.sets.and(from, to), b.map(|b| self.classes(b).members));
            return self.sets.is_subset(both, members.unwrap_or(Set::EMPTY));
        }
        let keys = self.key_pair(a, b);
        let holds = self.cached(Cached::Implies, [from.0, to.0, keys], &|this| {
            let (own, other) = (this.classes(a), b.map(|b| &this.classes(b).of));
            let other = |event: usize| other.map_or(NONE, |of| of[event]);
            // For each class, the one class of `b` that holds its members in `to`; or `NONE`.
            let mut common = vec![UNSEEN; own.bound];
            for event in this.sets.members(to) {
                if let Some(class) = common.get_mut(own.of[event] as usize) {
                    let agrees = *class == UNSEEN || *class == other(event);
                    *class = if agrees { other(event) } else { NONE };
                }
            }
            let fits = |event: usize| match common.get(own.of[event] as usize) {
                None | Some(&UNSEEN) => true,
                Some(&class) => class != NONE && class == other(event),
            };
            this.sets.members(from).all(fits).into()
        });
        holds != 0
    }

    /// A number for two keys.
    fn key_pair(&mut self, a: Key, b: Option<Key>) -> u32 {
        let b = b.map_or(NONE, |b| b.0);
        self.results.number([Cached::KeyPair as u32, a.0, b, 0])
    }

    pub(super) fn add_array(&mut self, array: Vec<u32>) -> usize {
        self.arrays.push(array);
        self.arrays.len() - 1
    }

    pub(super) fn add_order(&mut self, order: Order) -> usize {
        self.orders.push(order);
        self.orders.len() - 1
    }

    /// An order's pairs that lie within a class of a key.
    pub(super) fn restrict_order(&mut self, order: usize, key: Key) -> usize {
        self.cached(Cached::Restricted, [order as u32, key.0, 0], &|this| {
            let whole = this.orders[order];
            let key = this.both_keys(whole.key, key);
            let members = this.sets.and(whole.members, this.classes(key).members);
            this.add_order(Order {
                key,
                members,
                ..whole
            }) as u32
        }) as usize
    }

    pub(super) fn reverse_order(&mut self, order: usize) -> usize {
        let reversed = self.cached(Cached::Reversed, [order as u32, 0, 0], &|this| {
            let forward = this.orders[order];
            let ranks = forward.ranks as u32;
            let listing = this.cached(Cached::ReversedArrays, [ranks, 0, 0], &|this| {
                let (mut listing, mut ranks) = (
                    this.arrays[forward.listing].clone(),
                    this.arrays[forward.ranks].clone(),
                );
                listing.reverse();
                ranks.iter_mut().for_each(|rank| *rank = !*rank);
                this.add_array(listing);
                this.add_array(ranks) as u32 - 1
            }) as usize;
            this.add_order(Order {
                listing,
                ranks: listing + 1,
                label: forward.label.inverse(),
                ..forward
            }) as u32
        });
        (self.results).insert([Cached::Reversed as u32, reversed, 0, 0], order as u32);
        reversed as usize
    }

    /// The ranks of two members of one class. Any event equals itself.
    pub(super) fn compare(&self, order: usize, from: u32, to: u32) -> Option<Ordering> {
        let order = &self.orders[order];
        let (class, ranks) = (&self.classes(order.key).of, &self.arrays[order.ranks]);
        let are_comparable = from == to
            || self.sets.contains(order.members, from)
                && self.sets.contains(order.members, to)
                && class[from as usize] == class[to as usize];
        are_comparable.then(|| ranks[from as usize].cmp(&ranks[to as usize]))
    }

    /// The equivalence of the events that an order has as equal.
    pub(super) fn ties(&mut self, order: usize) -> Key {
        if !self.orders[order].has_ties {
            return Key::IDENTITY;
        }
        Key(self.cached(Cached::Ties, [order as u32, 0, 0], &|this| {
            let (own, mut of) = (this.orders[order], Vec::from_iter(0..this.events as u32));
            let classes = this.classes(own.key);
            let mut leaders = vec![NONE; classes.bound];
            for &event in &this.arrays[own.listing] {
                if this.sets.contains(own.members, event) {
                    let leader = &mut leaders[classes.of[event as usize] as usize];
                    if *leader == NONE
                        || this.compare(order, *leader, event) != Some(Ordering::Equal)
                    {
                        *leader = event;
                    }
                    of[event as usize] = *leader;
                }
            }
            this.key(of).0
        }))
    }

    /// The sources and the targets of some pairs.
    pub(super) fn ends(&mut self, pairs: usize) -> (Set, Set) {
        let (mut sources, mut targets) = (self.sets.blank(), self.sets.blank());
        for &pair in &self.pairs[pairs].list {
            let (to, from) = unpack(pair);
            insert(&mut sources, from);
            insert(&mut targets, to);
        }
        (self.sets.add(sources), self.sets.add(targets))
    }
}
