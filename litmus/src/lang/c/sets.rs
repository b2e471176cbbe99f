//! The predefined sets of C tests.

use crate::thread::Sets;

pub(super) const RMW: Sets = Sets::own(0);
/// The accesses that have a C11 order.
pub(super) const ATOMIC: Sets = Sets::own(1);
/// Every other event.
pub(super) const NON_ATOMIC: Sets = Sets::own(2);
/// The accesses and fences that were written with `{tags}`.
pub(super) const ANNOTATED: Sets = Sets::own(3);

pub(super) const RELAXED: Sets = Sets::own(4);
pub(super) const CONSUME: Sets = Sets::own(5);
pub(super) const ACQUIRE: Sets = Sets::own(6);
pub(super) const RELEASE: Sets = Sets::own(7);
pub(super) const ACQUIRE_RELEASE: Sets = Sets::own(8);
pub(super) const SEQUENTIAL: Sets = Sets::own(9);

pub(super) const LOCK_READ: Sets = Sets::own(10);
pub(super) const LOCK_WRITE: Sets = Sets::own(11);
pub(super) const LOCK_MUTEX: Sets = Sets::own(12);
pub(super) const LOCK_FAILED: Sets = Sets::own(13);
pub(super) const UNLOCK: Sets = Sets::own(14);
pub(super) const SEEN_LOCKED: Sets = Sets::own(15);
pub(super) const SEEN_UNLOCKED: Sets = Sets::own(16);

/// The sets by the names that models use.
pub(super) const BY_NAME: &[(&str, Sets)] = &[
    ("RMW", RMW),
    ("A", ATOMIC),
    ("NA", NON_ATOMIC),
    ("annot", ANNOTATED),
    ("RLX", RELAXED),
    ("CON", CONSUME),
    ("ACQ", ACQUIRE),
    ("REL", RELEASE),
    ("ACQ_REL", ACQUIRE_RELEASE),
    ("SC", SEQUENTIAL),
    ("LK", LOCK_READ.and(LOCK_WRITE).and(LOCK_MUTEX)),
    ("LKR", LOCK_READ),
    ("LKW", LOCK_WRITE),
    ("LS", LOCK_MUTEX),
    ("LF", LOCK_FAILED),
    ("UL", UNLOCK),
    ("RL", SEEN_LOCKED),
    ("RU", SEEN_UNLOCKED),
];

/// The names of C11's memory orders, each with its set.
pub(super) const ORDERS: [(&str, Sets); 6] = [
    ("memory_order_relaxed", RELAXED),
    ("memory_order_consume", CONSUME),
    ("memory_order_acquire", ACQUIRE),
    ("memory_order_release", RELEASE),
    ("memory_order_acq_rel", ACQUIRE_RELEASE),
    ("memory_order_seq_cst", SEQUENTIAL),
];
