//! Page tables. There is one level, one page for each variable, and no TLB: the model says when a
//! walk may read an old descriptor.

mod instruction;
mod spurious;

use super::faults::{Raising, is_in_handler};
use super::machine::{Exception, Grant, Machine, Request, Step, holds, truth};
use super::program::Program;
use crate::datum::{Base, Datum, Descriptor, Field, Op, Page};
use crate::fault::{Cause, FaultType, Side};
use crate::thread::{Edge, Event, Marks, Sets, Thread, Value};
pub(super) use instruction::{Instruction, page_number};
pub(super) use spurious::{begin, update_spuriously_after};

const ENTRY_BYTES: u8 = 8;
/// The marks of an access that may set the access flag, and of one that may set the dirty bit too.
const SETS_ACCESSED: Sets = Sets::ATOMIC.union(Sets::named("AF"));
const SETS_DIRTY: Sets = SETS_ACCESSED.union(Sets::named("DB"));

/// Gives each variable, and each instruction that the test names, its entry.
pub(super) fn declare(program: &Program, t: &mut Thread<'_>) {
    if !t.settings.mode.has_tables {
        return;
    }
    let init = t.settings.init;
    let variables = t.symbols.locations().map(Datum::address);
    let virtual_addresses = variables.chain(program.image.exported.iter().copied());
    let named = t.symbols.system.cells.iter().copied();
    let initial = |entry: Datum| match entry.base {
        Base::Entry(page) => Some((
            entry,
            init.system_value(entry)
                .unwrap_or(Descriptor::new(page).into()),
        )),
        _ => None,
    };
    let entries: Vec<_> = virtual_addresses
        .map(|it| entry_of(it, it))
        .chain(named)
        .filter_map(initial)
        .collect();
    // A program can reach an entry only if it is given its address.
    let is_reached = |entry: Datum| init.values().any(|it| it == entry);
    let copied = entries.iter().filter(|it| is_reached(it.0)).map(|it| it.1);
    let given = init.values().filter(|it| Descriptor::of(*it).is_some());
    let descriptors: Vec<_> = given.chain(copied).collect();
    for &(entry, initial) in &entries {
        t.holdings
            .declare(entry, initial, is_reached(entry).then_some(&descriptors));
    }
}

fn entry_of(address: Datum, _: Datum) -> Datum {
    address
        .page()
        .map_or(Datum::UNDEFINED, |(page, _)| Datum::of(Base::Entry(page)))
}

fn is_entry(address: Datum, _: Datum) -> Datum {
    truth(matches!(address.base, Base::Entry(_)))
}

/// Whether the thread's walks set the dirty bit.
pub(super) fn sets_dirty(t: &Thread<'_>) -> bool {
    t.settings.mode.has_tables && t.settings.init.hardware.sets_dirty.contains(&t.number())
}

fn sets_accessed(t: &Thread<'_>) -> bool {
    t.settings.init.hardware.sets_accessed.contains(&t.number())
}

fn is_unprivileged(t: &Thread<'_>) -> bool {
    t.settings.init.hardware.unprivileged.contains(&t.number())
}

/// Faults if an unprivileged thread, or its handler, accesses an entry.
pub(super) fn check_privilege(
    t: &mut Thread<'_>,
    m: Machine<'_>,
    request: Request,
    address: Value,
) -> Step {
    if !(t.settings.mode.has_tables && is_unprivileged(t) && holds(t, address, is_entry)) {
        return Ok(());
    }
    let fault = Raising {
        sets: request.sets,
        address: Some(address),
        is_unprivileged: true,
        decision: address.flowing_from(t.predicate(address)),
        ..Raising::of(FaultType::Mmu(Side::Data, Cause::Permission))
    };
    Err(fault.take(t, m))
}

/// A walk that has succeeded.
pub(super) struct Walk {
    pub descriptor: Descriptor,
    pub grant: Grant,
}

/// Translates a virtual address for an access to data. A fault also waits for `earlier` decisions.
pub(super) fn walk(
    t: &mut Thread<'_>,
    m: Machine<'_>,
    request: Request,
    address: Value,
    earlier: Value,
) -> Step<Walk> {
    Lookup::of(t, address, Side::Data)?.conclude(t, m, request, address, earlier)
}

/// Translates the address of an instruction, which lies at an offset from a page. A fault names
/// the page.
pub(super) fn walk_to_fetch(
    t: &mut Thread<'_>,
    m: Machine<'_>,
    page: Page,
    offset: i64,
) -> Step<Grant> {
    let (start, request) = (page.start(), Request::to_read(Sets::NONE));
    let lookup = Lookup::of(t, start.into(), Side::Instruction)?;
    let mut grant = lookup
        .conclude(t, m, request, start.into(), 0.into())?
        .grant;
    let physical = lookup.descriptor.output.start().moved(offset);
    grant.address = Value::from(physical).flowing_from(lookup.read);
    Ok(grant)
}

/// The read of a descriptor. A path has one for each descriptor that the entry can hold.
#[derive(Clone, Copy)]
struct Lookup {
    entry: Datum,
    read: Event,
    descriptor: Descriptor,
    side: Side,
}

impl Lookup {
    fn of(t: &mut Thread<'_>, address: Value, side: Side) -> Step<Self> {
        let wanted = t.apply(entry_of, address);
        let entry = match wanted.known() {
            None => {
                let cells = t.holdings.system_cells.keys().copied();
                let entries: Vec<_> = cells
                    .filter(|it| matches!(it.base, Base::Entry(_)))
                    .collect();
                t.determine(wanted, &entries)
            }
            known => known,
        };
        let entry = entry.ok_or(Exception::Undefined)?;
        let updates = match (sets_dirty(t), sets_accessed(t)) {
            (true, _) => SETS_DIRTY,
            (_, true) => SETS_ACCESSED,
            _ => Sets::NONE,
        };
        let from_address = t.depending_on(entry, address);
        let (read, value) = t.load(from_address, marks(side, updates));
        let descriptor = t.determine(value, &[]).and_then(Descriptor::of);
        let descriptor = descriptor.ok_or(Exception::Undefined)?;
        Ok(Self {
            entry,
            read,
            descriptor,
            side,
        })
    }

    /// Why the descriptor refuses an access, if it does.
    fn objection(self, t: &mut Thread<'_>, writes: bool) -> Option<Cause> {
        let has = |field| self.descriptor.has(field);
        let is_writable = has(Field::DIRTY) || has(Field::DIRTY_MODIFIER) && sets_dirty(t);
        if !has(Field::VALID) {
            Some(Cause::Translation)
        } else if !has(Field::ACCESSED) && !sets_accessed(t) {
            Some(Cause::AccessFlag)
        } else {
            let is_refused = writes && !is_writable
                || self.side == Side::Instruction && !has(Field::EXECUTABLE)
                || !has(Field::UNPRIVILEGED) && is_unprivileged(t) && !is_in_handler(t);
            is_refused.then_some(Cause::Permission)
        }
    }

    /// A decision on the descriptor.
    fn decide(self, t: &mut Thread<'_>) -> Value {
        let value = Value::from(0).flowing_from(self.read);
        value.flowing_from(t.predicate(value))
    }

    /// Writes the descriptor back with the flags that hardware sets, if it lacks one.
    fn update(self, t: &mut Thread<'_>, decision: Value, dirties: bool) {
        let accessed = self.descriptor.with(Field::ACCESSED, true);
        let (new, sets) = match dirties && sets_dirty(t) {
            true => (accessed.with(Field::DIRTY, true), SETS_DIRTY),
            false => (accessed, SETS_ACCESSED),
        };
        if new != self.descriptor {
            let (second, needed) = (t.next_event(), self.decide(t));
            t.link(Edge::Ctrl, decision, second);
            let new = Value::from(Datum::from(new)).flowing_from(self.read);
            let write = t.store(self.entry, new, marks(self.side, sets));
            t.link(Edge::Ctrl, needed, write);
        }
    }

    fn conclude(
        self,
        t: &mut Thread<'_>,
        m: Machine<'_>,
        request: Request,
        address: Value,
        earlier: Value,
    ) -> Step<Walk> {
        let decision = self.decide(t);
        if let Some(cause) = self.objection(t, request.writes) {
            let fault = Raising {
                sets: request.sets,
                address: Some(address),
                decision: t.depending_on(decision, earlier),
                ..Raising::of(FaultType::Mmu(self.side, cause))
            };
            return Err(fault.take(t, m));
        }
        self.update(t, decision, request.dirties);
        let translate = |address: Datum, start: Datum| address.rebased(|_| start);
        let physical = t.op(
            Op::Symbolic(translate),
            address,
            self.descriptor.output.start(),
        );
        let grant = Grant {
            permit: decision,
            ..Grant::of(physical.flowing_from(self.read))
        };
        Ok(Walk {
            descriptor: self.descriptor,
            grant,
        })
    }
}

fn marks(side: Side, sets: Sets) -> Marks {
    let purpose = if side == Side::Instruction {
        Sets::FOR_FETCH
    } else {
        Sets::NONE
    };
    Marks::sized(ENTRY_BYTES, Sets::IMPLICIT | purpose | sets)
}
