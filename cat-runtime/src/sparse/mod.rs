//! Judges a long execution in time and memory that grow with its length, not with its square.
//!
//! The plan is evaluated once more, on *terms* in place of matrices. A term keeps an order as its
//! immediate edges and an equivalence as a key for each event. A test of a regular term is a search
//! in the product of the events with a small automaton (Kokologiannakis, Lahav and Vafeiadis,
//! *Kater*, POPL 2023). What is not regular is listed pair by pair, within a linear budget.
//!
//! | Layer | Modules |
//! |---|---|
//! | Data | `sets`, `tables`, `memo` |
//! | Terms and their laws | `term`, `inclusion`, `meet` |
//! | The product graph | `ladders`, `automaton`, `graph`, `walk`, `reach`, `path` |
//! | Values and tests of terms | `explicit`, `clocks`, `goal` |
//! | The plan | `evaluate`, `statements`, `refutation`, `print` |
//! | An unknown order, and unknown sources | `order`, `infer`, `lemmas`, `nogoods`, `solver` |

mod automaton;
mod clocks;
mod evaluate;
mod explicit;
mod goal;
mod graph;
mod inclusion;
mod infer;
mod ladders;
mod lemmas;
mod meet;
mod memo;
mod nogoods;
mod order;
mod path;
mod print;
mod reach;
mod refutation;
mod sets;
mod solver;
mod statements;
mod tables;
mod term;
mod walk;

pub(crate) use evaluate::{Fixed, Inputs};
pub(crate) use memo::mix;
pub(crate) use print::{expression, label};
pub(crate) use refutation::Refutation;
pub(crate) use sets::Set;
pub(crate) use statements::{Refusal, Ruling, judge};
pub(crate) use term::{Algebra, Rel};

use crate::plan::Node;

/// In an array with a number for each event: no event, or no class.
pub(crate) const NONE: u32 = u32::MAX;

/// Why some work was left undone.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Halt {
    TimedOut,
    /// This node has no form that is small enough.
    Dense(Node),
}

type Result<T> = std::result::Result<T, Halt>;

fn check_deadline() -> Result<()> {
    match crate::deadline::has_passed() {
        true => Err(Halt::TimedOut),
        false => Ok(()),
    }
}

/// The standard sort is large, so these modules sort one type only.
#[inline(never)]
pub(crate) fn sort(words: &mut [u64]) {
    words.sort_unstable();
}

/// Two numbers in one word, which sorts by the first.
#[inline]
pub(crate) fn pack(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

#[inline]
pub(crate) fn unpack(word: u64) -> (u32, u32) {
    ((word >> 32) as u32, word as u32)
}
