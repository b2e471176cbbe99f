//! Relations as values, for judging a whole execution of up to 64 events.
//!
//! A row is one word. The kernels have one text (`kernels::rows`), and two types call them: a matrix that
//! lives in vector registers (`inline`), and a handle to one in an [`Arena`] (`stored`).

#[allow(unsafe_code, reason = "calls kernels that need a vector level")]
mod arena;
#[cfg(any(x86_vectors, neon_vectors))]
#[allow(unsafe_code, reason = "calls kernels that need a vector level")]
mod inline;
mod stored;
#[cfg(test)]
mod tests;

use std::cell::{RefCell, RefMut};
use std::ops::{BitAnd, BitOr, Sub};

pub use arena::{Arena, Slot};
use stored::Stored;

/// The most events in a [`Set`] or a [`BitMatrix`].
pub const CAPACITY: usize = 64;

/// An arena that several relations refer to.
type SharedArena<'a> = &'a RefCell<&'a mut Arena>;

/// A set of events. `|`, `&` and `-` are cat's `|`, `&` and `\`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Set {
    pub(crate) bits: u64,
}

impl Set {
    /// `emptyset`.
    pub const EMPTY: Self = Self { bits: 0 };

    /// `empty S`.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.bits == 0
    }
}

macro_rules! set_operators {
    ($($trait:ident::$method:ident($a:ident, $b:ident) = $bits:expr;)*) => {$(
        impl $trait for Set {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.bits, other.bits);
                Self { bits: $bits }
            }
        }
    )*};
}

set_operators! {
    BitOr::bitor(a, b) = a | b;
    BitAnd::bitand(a, b) = a & b;
    Sub::sub(a, b) = a & !b;
}

/// A relation on events. `|`, `&` and `-` are cat's `|`, `&` and `\`.
///
/// Only this crate implements the trait.
pub trait BitMatrix:
    Copy + BitOr<Output = Self> + BitAnd<Output = Self> + Sub<Output = Self>
{
    /// What it takes to make a relation from none.
    type Space: Copy;

    /// The arena.
    fn arena(space: &Self::Space) -> RefMut<'_, Arena>;
    /// A relation of the arena.
    fn load(space: Self::Space, slot: Slot) -> Self;
    /// Puts the relation in the arena.
    fn save(self, space: Self::Space) -> Slot;
    /// `S * T`.
    fn product(space: Self::Space, sources: Set, targets: Set) -> Self;
    /// `[S]`.
    fn identity(space: Self::Space, set: Set) -> Self;
    /// Relates the members of each class, a set of events, to each other.
    fn partition(space: Self::Space, classes: &[u64]) -> Self;

    /// The pairs that lead to a higher event.
    fn forward(self) -> Self;
    /// `[S]; r; [T]`.
    fn between(self, sources: Set, targets: Set) -> Self;
    /// `r; next`.
    fn then(self, next: Self) -> Self;
    /// `r^-1`.
    fn inverse(self) -> Self;
    /// `r+`.
    fn plus(self) -> Self;
    /// `domain r`.
    fn domain(self) -> Set;
    /// `range r`.
    fn range(self) -> Set;
    /// `empty r`.
    fn is_empty(self) -> bool;
    /// `irreflexive r`.
    fn is_irreflexive(self) -> bool;
    /// `acyclic r`.
    fn is_acyclic(self) -> bool;

    /// `[S]; r`.
    #[inline(always)]
    fn starting_in(self, sources: Set) -> Self {
        self.between(sources, Set { bits: u64::MAX })
    }

    /// `r; [T]`.
    #[inline(always)]
    fn ending_in(self, targets: Set) -> Self {
        self.between(Set { bits: u64::MAX }, targets)
    }
}

/// Work that can be done with any type of relation.
pub trait Task {
    /// Its result.
    type Output;
    /// Whether it is worth compiling again for each width and vector level.
    #[cfg_attr(not(any(x86_vectors, neon_vectors)), allow(dead_code))]
    const IS_INLINE: bool;

    /// Does the work. An inline task marks this, and all that it calls, `#[inline(always)]`, so
    /// that they take on the vector level.
    fn run<R: BitMatrix>(self, space: R::Space) -> Self::Output;
}

/// Runs a task with the fastest type of relation for the arena's height and level.
#[inline(always)]
pub fn run<T: Task>(arena: &mut Arena, task: T) -> T::Output {
    let (_level, _height) = (arena.level(), arena.height());
    let arena = &RefCell::new(arena);
    #[cfg(any(x86_vectors, neon_vectors))]
    if const { T::IS_INLINE }
        && let Some(run) = inline::runner(_level, _height)
    {
        return run(arena, task);
    }
    task.run::<Stored<'_>>(arena)
}
