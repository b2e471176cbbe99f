//! The predefined sets of C tests.

use crate::thread::Sets;

/// The accesses that have a C11 order.
pub(super) const ATOMIC: Sets = Sets::named("A");
/// The accesses and fences that were written with `{tags}`.
pub(super) const ANNOTATED: Sets = Sets::named("annot");

pub(super) const RELAXED: Sets = Sets::named("RLX");
pub(super) const CONSUME: Sets = Sets::named("CON");
pub(super) const ACQUIRE: Sets = Sets::named("ACQ");
pub(super) const RELEASE: Sets = Sets::named("REL");
pub(super) const ACQUIRE_RELEASE: Sets = Sets::named("ACQ_REL");
pub(super) const SEQUENTIAL: Sets = Sets::named("SC");

pub(super) const LOCK_READ: Sets = Sets::named("LKR");
pub(super) const LOCK_WRITE: Sets = Sets::named("LKW");
pub(super) const LOCK_MUTEX: Sets = Sets::named("LS");
pub(super) const LOCK_FAILED: Sets = Sets::named("LF");
pub(super) const UNLOCK: Sets = Sets::named("UL");
pub(super) const SEEN_LOCKED: Sets = Sets::named("RL");
pub(super) const SEEN_UNLOCKED: Sets = Sets::named("RU");

/// The names of C11's memory orders, each with its set.
pub(super) const ORDERS: [(&str, Sets); 6] = [
    ("memory_order_relaxed", RELAXED),
    ("memory_order_consume", CONSUME),
    ("memory_order_acquire", ACQUIRE),
    ("memory_order_release", RELEASE),
    ("memory_order_acq_rel", ACQUIRE_RELEASE),
    ("memory_order_seq_cst", SEQUENTIAL),
];
