//! Spurious updates. If any thread's walks set the access flag, hardware may set it unprompted,
//! once for each write of a valid descriptor that lacks it.

use super::{SETS_ACCESSED, is_entry, marks};
use crate::datum::{Datum, Descriptor, Field, Op};
use crate::fault::Side;
use crate::lang::aarch64::machine::{holds, truth};
use crate::thread::{Event, Flow, Sets, Thread, Value};

fn is_on(t: &Thread<'_>) -> bool {
    t.settings.mode.has_tables && !t.settings.init.hardware.sets_accessed.is_empty()
}

/// Starts a thread. The first one's paths hold the updates of the initial writes.
pub(in crate::lang::aarch64) fn begin(t: &mut Thread<'_>) -> Flow {
    if t.number() > 0 || !is_on(t) {
        return Ok(());
    }
    let mut cells = t.holdings.system_cells.clone().into_iter();
    cells.try_for_each(|(address, value)| update(t, address.into(), value.into()))
}

/// Makes the updates of the writes of an instruction, whose first event is given.
pub(in crate::lang::aarch64) fn update_spuriously_after(t: &mut Thread<'_>, first: Event) -> Flow {
    if !is_on(t) {
        return Ok(());
    }
    let mut writes = t
        .writes_since(first, Sets::IMPLICIT | Sets::WRITES_BACK)
        .into_iter();
    writes.try_for_each(|(address, value)| update(t, address, value))
}

fn lacks_flag(value: Datum, _: Datum) -> Datum {
    truth(Descriptor::of(value).is_some_and(|it| it.has(Field::VALID) && !it.has(Field::ACCESSED)))
}

/// The update's read may take any write of the same value.
fn update(t: &mut Thread<'_>, address: Value, value: Value) -> Flow {
    let is_elsewhere = address.known().is_some() && !holds(t, address, is_entry);
    if is_elsewhere || !holds(t, value, lacks_flag) || !holds(t, address, is_entry) || t.either() {
        return Ok(());
    }
    let marks = marks(Side::Data, SETS_ACCESSED | Sets::SPURIOUS);
    let (read, found) = t.load(address, marks);
    let is_same = t.op(Op::Eq, found, value);
    t.assume(is_same)?;
    // A computed value may itself come from this update, so the new one is made of what is read.
    let old = value.known().map_or(found, Value::from);
    let accessed = t.op(Op::Or, old, Field::ACCESSED.mask);
    t.store(address, accessed.flowing_from(read), marks);
    Ok(())
}
