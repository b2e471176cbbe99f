//! The predefined names that have members only in system-level tests.

use cat_runtime::predefined::{Auxiliary, Definition};
use cat_runtime::{EventId, EventSet, Relation, predefined};

use super::{Entry, Path, Unfolding};
use crate::datum::{Base, Datum, Descriptor, Field};
use crate::mode::Mode;
use crate::thread::Sets;

/// The instructions that may be changed while another thread runs them.
const CHANGEABLE: [&str; 9] = ["NOP", "ISB", "SVC", "B", "BL", "CBZ", "CBNZ", "TBZ", "TBNZ"];

/// What such a name means.
#[derive(Clone, Copy)]
pub(super) enum SystemName {
    /// The accesses that pass a test, given the base of their cell's address.
    Accesses(fn(Base, Sets) -> bool),
    /// The events whose value is a descriptor in which a field has a value.
    Having(Field, bool),
    /// The accesses to entries whose value has an attribute.
    Attribute(&'static str),
    /// The accesses to instructions that are not [`CHANGEABLE`].
    Restricted,
    /// The events whose values are descriptors that pass a test.
    Descriptors(fn(&Unfolding<'_>, Descriptor, Descriptor) -> bool),
    /// An access to an entry, to the accesses to the page that it names.
    Mapping,
}

impl SystemName {
    /// The meaning of a name in a mode, unless it is as in any test.
    pub fn of(name: &str, mode: Mode) -> Option<Self> {
        use Base::*;
        Some(match (name, Auxiliary::named(name)) {
            ("Exp", _) if mode.is_system => {
                Self::Accesses(|_, sets| !sets.intersects(Sets::IMPLICIT))
            }
            ("T", _) if mode.has_tags => Self::Accesses(|base, _| matches!(base, Tag(_))),
            // herd7 knows an instruction only by its virtual address.
            ("Instr" | "Restricted-CMODX", _) if mode.has_fetch && mode.has_tables => {
                Self::Accesses(|_, _| false)
            }
            ("Instr", _) if mode.has_fetch => Self::Accesses(|base, _| matches!(base, Code(_))),
            ("Restricted-CMODX", _) if mode.has_fetch => Self::Restricted,
            _ if !mode.has_tables => return None,
            ("PTE", _) => Self::Accesses(|base, _| matches!(base, Entry(_))),
            ("D-PTE", _) => Self::Accesses(|base, sets| {
                matches!(base, Entry(_)) && !sets.intersects(Sets::FOR_FETCH)
            }),
            ("I-PTE", _) => Self::Accesses(|_, sets| sets.intersects(Sets::FOR_FETCH)),
            ("PA", _) => {
                Self::Accesses(|base, _| matches!(base, Memory(_) | Code(_) | Physical(_)))
            }
            ("PTEV", _) => Self::Having(Field::VALID, true),
            ("PTEINV", _) => Self::Having(Field::VALID, false),
            ("PTEAF0", _) => Self::Having(Field::ACCESSED, false),
            ("PTEDB0", _) => Self::Having(Field::DIRTY, false),
            ("PTEtoPA", _) => Self::Mapping,
            (_, Some(Auxiliary::SameOutput)) => Self::Descriptors(|_, a, b| a.output == b.output),
            (_, Some(Auxiliary::EitherWritable)) => Self::Descriptors(|unfolding, a, b| {
                [a, b]
                    .into_iter()
                    .any(|it| unfolding.test.init.hardware.may_write(it))
            }),
            _ => {
                let row =
                    predefined::find(name).filter(|it| it.definition == Definition::Attribute)?;
                Self::Attribute(row.name.strip_prefix("PTE")?)
            }
        })
    }

    /// Whether its members may be known only with the values.
    pub fn awaits_values(self, unfolding: &Unfolding<'_>) -> bool {
        match self {
            Self::Accesses(_) => false,
            // No program makes an attribute, so only those that the test starts with can occur.
            Self::Attribute(name) => {
                let values = unfolding
                    .test
                    .init
                    .values()
                    .chain(unfolding.memory.initial.iter().copied());
                values
                    .filter_map(Descriptor::of)
                    .any(|it| it.has_attribute(name))
            }
            _ => true,
        }
    }

    /// Writes the members of a set among some events. `value` gives what an event reads or writes.
    pub fn fill_set(
        self,
        path: &Path<'_>,
        events: &[Entry<'_>],
        value: &dyn Fn(EventId) -> Option<Datum>,
        set: &mut EventSet,
    ) {
        let descriptor = |event| Descriptor::of(value(event)?);
        let belongs = |&event: &EventId| match (self, accessed(path, event).map(|it| it.base)) {
            (Self::Accesses(belongs), Some(base)) => belongs(base, events[event].record.marks.sets),
            (Self::Having(field, truth), _) => {
                descriptor(event).is_some_and(|it| it.has(field) == truth)
            }
            (Self::Attribute(name), Some(Base::Entry(_))) => {
                descriptor(event).is_some_and(|it| it.has_attribute(name))
            }
            (Self::Restricted, Some(Base::Code(_))) => {
                let mnemonic =
                    value(event).and_then(|it| path.unfolding.symbols.system.mnemonic(it));
                mnemonic.is_some_and(|it| !CHANGEABLE.contains(&it))
            }
            _ => false,
        };
        (0..events.len())
            .filter(belongs)
            .for_each(|event| set.insert(event));
    }

    /// As [`Self::fill_set`], for a relation.
    pub fn fill_relation(
        self,
        path: &Path<'_>,
        value: &dyn Fn(EventId) -> Option<Datum>,
        relation: &mut Relation,
    ) {
        let with_descriptor = |event| Some((event, Descriptor::of(value(event)?)?));
        let holders: Vec<_> = (0..path.events.len()).filter_map(with_descriptor).collect();
        for &(from, own) in &holders {
            match self {
                Self::Descriptors(passes) => {
                    let others = holders
                        .iter()
                        .filter(|it| passes(path.unfolding, own, it.1));
                    relation.extend(others.map(|it| (from, it.0)));
                }
                Self::Mapping if is_at_entry(path, from) => {
                    let is_mapped = |&to: &EventId| {
                        accessed(path, to)
                            .and_then(Datum::page)
                            .is_some_and(|it| it.0 == own.output)
                    };
                    relation.extend(
                        (0..path.first_register)
                            .filter(is_mapped)
                            .map(|to| (from, to)),
                    );
                }
                _ => {}
            }
        }
    }
}

/// The address of an access to memory.
fn accessed(path: &Path<'_>, event: EventId) -> Option<Datum> {
    let Entry { record, cell, .. } = path.events[event];
    let address = path.unfolding.memory.cells.get(cell as usize);
    record
        .kind
        .is_memory()
        .then(|| address.map_or(Datum::UNDEFINED, |&it| it))
}

fn is_at_entry(path: &Path<'_>, event: EventId) -> bool {
    accessed(path, event).is_some_and(|it| matches!(it.base, Base::Entry(_)))
}

/// Relates each TLB invalidation with the accesses to the entries that it covers, both ways.
pub(super) fn fill_invalidations(path: &Path<'_>, relation: &mut Relation) {
    let events = path.events[..path.first_register].iter().enumerate();
    for (invalidation, own) in
        events.filter(|it| it.1.record.marks.sets.intersects(Sets::INVALIDATES))
    {
        let operand = path
            .unfolding
            .memory
            .cells
            .get(own.cell as usize)
            .map(|it| it.base);
        let is_covered = |&event: &EventId| match (operand, accessed(path, event).map(|it| it.base))
        {
            (Some(Base::PageNumber(page)), Some(Base::Entry(other))) => page == other,
            (_, Some(Base::Entry(_))) => own.record.address.is_none(),
            _ => false,
        };
        for event in (0..path.first_register).filter(is_covered) {
            relation.extend([(invalidation, event), (event, invalidation)]);
        }
    }
}
