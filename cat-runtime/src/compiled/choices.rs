//! Finds the value of a choice that has exactly one option. Any other is left to the search.

use super::Stop;
use crate::kernels::square::{Arena, Slot};

/// What the caller gave of a choice of orders.
#[derive(Clone, Copy, Default)]
pub(crate) struct Order {
    pub pairs: Slot,
    /// Whether the pairs are known to be those of some chains with no event in common.
    pub is_chains: bool,
    /// If so, the events that are in a chain, and not its first.
    pub followers: u64,
}

/// As [`crate::plan::Op::Orders`]. An order that is given whole is not held to `respected`: the
/// model's implied check does that.
pub fn orders(arena: &mut Arena, given: Order, classes: Slot, respected: Slot) -> Option<Slot> {
    if given.is_chains && has_one_chain_each(arena, given, classes) {
        return Some(given.pairs);
    }
    let forced = arena.intersection(classes, respected);
    let known = arena.union(given.pairs, forced);
    let order = arena.closure(known);
    (arena.is_irreflexive(order) && is_total(arena, order, classes)).then_some(order)
}

/// As [`orders`], where `respected` need not be transitive, and the order must hold all of it.
pub fn extension(
    arena: &mut Arena,
    given: Order,
    classes: Slot,
    respected: Slot,
) -> Result<Slot, Stop> {
    let closed = arena.closure(respected);
    let order = orders(arena, given, classes, closed).ok_or(Stop::Undecided)?;
    match arena.difference(respected, order).is_empty() {
        true => Ok(order),
        false => Err(Stop::Unusual),
    }
}

/// Whether each class is one chain: no chain leaves its class, and an event that follows none
/// precedes all the others of its class.
fn has_one_chain_each(arena: &mut Arena, given: Order, classes: Slot) -> bool {
    let rows = arena.rows(classes).iter().zip(arena.rows(given.pairs));
    rows.enumerate().all(|(event, (&class, &later))| {
        let is_first = given.followers >> event & 1 == 0;
        later & !class == 0 && (!is_first || class & !later & !(1 << event) == 0)
    })
}

/// Whether a strict order relates all the members of each class, and no others.
fn is_total(arena: &mut Arena, order: Slot, classes: Slot) -> bool {
    let (turned, members) = (arena.inverse(order), arena.domain(classes));
    let (related, identity) = (arena.union(order, turned), arena.identity(members));
    let related = arena.union(related, identity);
    arena.rows(related) == arena.rows(classes)
}

/// As [`crate::plan::Op::Sources`].
pub fn sources(arena: &mut Arena, targets: u64, pairs: Slot, seed: Slot) -> Option<Slot> {
    let options = arena.between(pairs, u64::MAX, targets);
    let (mut once, mut twice) = (0, 0);
    if !options.is_empty() {
        for row in arena.rows(options) {
            twice |= once & row;
            once |= row;
        }
    }
    (once == targets && twice == 0).then(|| arena.union(options, seed))
}

/// As [`crate::plan::Op::Orientations`].
#[inline]
pub fn orientations(pairs: Slot, seed: Slot) -> Option<Slot> {
    pairs.is_empty().then_some(seed)
}
