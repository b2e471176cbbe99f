//! Memory tagging: each granule has a tag, and an access is checked against it.

mod instruction;

use cat_runtime::variants;

use super::faults::{ENTRY, Raising};
use super::machine::{Grant, Machine, Request, Step};
use super::program::Program;
use super::registers::TAG_FAULT_STATUS;
use crate::datum::{Base, Colour, Datum, Op};
use crate::fault::FaultType;
use crate::thread::{Edge, Sets, Thread, Value};
pub(super) use instruction::Instruction;

/// Gives each granule of each variable and of the code its tag.
pub(super) fn declare(program: &Program, t: &mut Thread<'_>) {
    if !t.settings.mode.has_tags {
        return;
    }
    let init = t.settings.init;
    let mut addresses: Vec<_> = program.image.exported.clone();
    for location in t.symbols.locations() {
        let variable = init.variable(location);
        addresses.extend((0..variable.elements.len()).map(|it| variable.address(location, it)));
    }
    let named = t
        .symbols
        .system
        .cells
        .iter()
        .filter(|it| matches!(it.base, Base::Tag(_)));
    let is_written = (program.columns.instructions())
        .any(|it| matches!(it, super::Instruction::Tags(Instruction::Store { .. })));
    for tag in addresses.into_iter().map(Datum::tag).chain(named.copied()) {
        let initial = init
            .system_value(tag)
            .unwrap_or(Datum::of(Base::Colour(Colour::GREEN)));
        t.holdings.declare(tag, initial, is_written.then_some(&[]));
    }
}

/// Whether a load or a store is checked at all.
pub(super) fn applies(t: &Thread<'_>, request: Request) -> bool {
    request.writes || !checks_only_stores(t)
}

pub(super) fn checks_only_stores(t: &Thread<'_>) -> bool {
    t.settings.mode.has_tags && variants::last_given(&["store-only"], t.settings.variants).is_some()
}

fn is_synchronous(t: &Thread<'_>, request: Request) -> bool {
    const CHECKS: [&str; 3] = ["sync", "async", "asym"];
    match variants::last_given(&CHECKS, t.settings.variants).map(|it| CHECKS[it]) {
        Some("async") => false,
        Some("asym") => !request.writes,
        _ => true,
    }
}

/// The colour of an address, as a tag holds it.
fn colour(address: Datum, _: Datum) -> Datum {
    match address.base {
        Base::Coloured(_, colour) => Datum::of(Base::Colour(colour)),
        _ if address.page().is_some() => Datum::of(Base::Colour(Colour::GREEN)),
        _ => Datum::UNDEFINED,
    }
}

/// Compares the colour of a virtual `address` with its tag, which lies at the address of `tag`.
/// It adds the check to the `grant` for the data.
pub(super) fn check(
    t: &mut Thread<'_>,
    m: Machine<'_>,
    request: Request,
    address: Value,
    tag: Grant,
    mut grant: Grant,
) -> Step<Grant> {
    let cell = t.apply(|it, _| it.tag(), tag.address);
    let (read, held) = t.load(cell, Sets::IMPLICIT);
    tag.govern(t, read);
    let own = t.apply(colour, address);
    let agrees = t.op(Op::Eq, own, held);
    let decision = agrees.flowing_from(t.predicate(agrees));
    let mut fault = Raising {
        sets: request.sets,
        decision: t.depending_on(decision, grant.permit),
        ..Raising::of(FaultType::TagCheck)
    };
    let first = t.next_event();
    match (t.test(agrees), is_synchronous(t, request)) {
        (true, true) => grant.permit = fault.decision,
        (false, true) => {
            fault.address = Some(address);
            if m.has_handler(t) {
                fault.operands = address;
            }
            return Err(fault.take(t, m));
        }
        (true, false) => {
            t.blank();
            t.link(Edge::Ctrl, decision, first);
            grant.sequel = decision.flowing_from(first);
        }
        (false, false) => {
            t.write_register(TAG_FAULT_STATUS, 1);
            t.link(Edge::Ctrl, fault.decision, first);
            grant.sequel = t.depending_on(
                decision.flowing_from(first),
                decision.flowing_from(t.next_event()),
            );
            if m.has_handler(t) {
                fault.sets |= ENTRY;
            }
            fault.signal(t, None);
        }
    }
    Ok(grant)
}
