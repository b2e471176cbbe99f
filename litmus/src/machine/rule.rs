//! The rows of the paper's Figure 11, repaired: what each kind of access does to the caches.

use super::Flaw;
use super::hierarchy::{Hierarchy, Level, Placement};
use super::program::Access;

/// What an access does to the caches that are nearer than its scope's, and where it then acts.
pub(super) struct Rule {
    flushes: Lines,
    invalidates: bool,
    pub acts_at: Level,
}

/// Which locations an access flushes.
#[derive(Clone, Copy)]
enum Lines {
    None,
    Own,
    All,
}

impl Rule {
    pub fn of(access: &Access, flaw: Option<Flaw>) -> Self {
        let (loads, stores) = (access.loads.is_some(), access.stores.is_some());
        let (flushes, invalidates, acts_at) = match (access.is_sc, loads, stores, flaw) {
            // Accesses to one location never reorder, so an update waits for its own line.
            (false, true, true, _) => (Lines::Own, false, access.level),
            (false, ..) => (Lines::None, false, Level::Buffer),

            (true, true, false, _) => (Lines::All, true, Level::Buffer),

            (true, true, true, Some(Flaw::RmwSkipsInvalidation)) => {
                (Lines::All, false, access.level)
            }
            // Repair: an update acquires, so later reads must not hit older copies.
            (true, true, true, _) => (Lines::All, true, access.level),

            (true, false, _, Some(Flaw::StoreSkipsFlush)) => (Lines::Own, false, access.level),
            (true, false, _, Some(Flaw::StoreStaysInBuffer)) => (Lines::All, false, Level::Buffer),
            // Repair: a later `sc` access of narrower scope would not flush the store far enough.
            (true, false, ..) => (Lines::All, false, access.level),
        };
        Self {
            flushes,
            invalidates,
            acts_at,
        }
    }

    /// The memory system after the access's cache maintenance, or `None` if it must still wait.
    pub fn maintain(
        &self,
        memory: &Hierarchy,
        placement: &Placement,
        level: Level,
        location: usize,
    ) -> Option<Hierarchy> {
        let is_ready = match self.flushes {
            Lines::None => true,
            Lines::Own => memory.is_flushed(placement, level, Some(location)),
            Lines::All => memory.is_flushed(placement, level, None),
        };
        let mut memory = is_ready.then(|| memory.clone())?;
        if self.invalidates {
            memory.invalidate(placement, level, None);
        }
        Some(memory)
    }
}
