//! A relation in an arena, at any height and vector level.

use std::cell::RefMut;
use std::ops::{BitAnd, BitOr, Sub};

use super::{Arena, BitMatrix, Set, SharedArena, Slot};

/// Its operations are calls, so a model's code for it is small.
#[derive(Clone, Copy)]
pub struct Stored<'a> {
    arena: SharedArena<'a>,
    slot: Slot,
}

/// Applies an operation of the arena.
macro_rules! apply {
    ($arena:expr, $operation:ident($($operand:expr),*)) => {
        Stored {
            arena: $arena,
            slot: $arena.borrow_mut().$operation($($operand),*),
        }
    };
}

macro_rules! operators {
    ($($trait:ident::$method:ident = $operation:ident;)*) => {$(
        impl $trait for Stored<'_> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                apply!(self.arena, $operation(self.slot, other.slot))
            }
        }
    )*};
}

operators! {
    BitOr::bitor = union;
    BitAnd::bitand = intersection;
    Sub::sub = difference;
}

impl<'a> BitMatrix for Stored<'a> {
    type Space = SharedArena<'a>;

    #[inline]
    fn arena(arena: &Self::Space) -> RefMut<'_, Arena> {
        RefMut::map(arena.borrow_mut(), |arena| &mut **arena)
    }

    #[inline]
    fn load(arena: Self::Space, slot: Slot) -> Self {
        Self { arena, slot }
    }

    #[inline]
    fn save(self, _: Self::Space) -> Slot {
        self.slot
    }

    fn product(arena: Self::Space, sources: Set, targets: Set) -> Self {
        apply!(arena, product(sources.bits, targets.bits))
    }

    fn identity(arena: Self::Space, set: Set) -> Self {
        apply!(arena, identity(set.bits))
    }

    fn partition(arena: Self::Space, classes: &[u64]) -> Self {
        apply!(arena, partition(classes))
    }

    fn forward(self) -> Self {
        apply!(self.arena, forward(self.slot))
    }

    fn between(self, sources: Set, targets: Set) -> Self {
        apply!(self.arena, between(self.slot, sources.bits, targets.bits))
    }

    fn then(self, next: Self) -> Self {
        apply!(self.arena, sequence(self.slot, next.slot))
    }

    fn inverse(self) -> Self {
        apply!(self.arena, inverse(self.slot))
    }

    fn plus(self) -> Self {
        apply!(self.arena, closure(self.slot))
    }

    fn domain(self) -> Set {
        let bits = self.arena.borrow_mut().domain(self.slot);
        Set { bits }
    }

    fn range(self) -> Set {
        let bits = self.arena.borrow_mut().range(self.slot);
        Set { bits }
    }

    #[inline]
    fn is_empty(self) -> bool {
        self.slot.is_empty()
    }

    fn is_irreflexive(self) -> bool {
        self.arena.borrow_mut().is_irreflexive(self.slot)
    }

    fn is_acyclic(self) -> bool {
        self.arena.borrow_mut().is_acyclic(self.slot)
    }
}
