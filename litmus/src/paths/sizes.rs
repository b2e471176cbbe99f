//! Accesses that do not fit the declared values, or each other.

use cat_runtime::description::Dialect;

use super::{Cell, Entry, NO_CELL, Path, Unfolding};
use crate::Test;
use crate::datum::{Base, Colour, Datum, Page};
use crate::error::{Error, ErrorKind, Warning};
use crate::test::observed::Holder;
use crate::thread::path::Record;

/// What any path of a test may have, so that most tests are spared the search for it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Misfits {
    /// An access that needs mixed sizes.
    pub mixed: bool,
    /// An access that deserves a warning.
    pub doubtful: bool,
}

/// What catc lacks for a test to have accesses of mixed sizes, if anything.
pub(crate) fn obstacle_to_mixing(test: &Test, dialect: Dialect) -> Option<String> {
    let feature = format!("mixed-size accesses in {} tests", test.language.name());
    match test.language.mixes_sizes_in() {
        [] => Some(feature),
        dialects if dialects.contains(&dialect) => None,
        _ => Some(format!("{feature} under the dialect {dialect}")),
    }
}

/// The refusal of `user`, which needs mixed sizes in a run without them.
pub(crate) fn needs_mixed_sizes(unfolding: &Unfolding<'_>, user: &str) -> Error {
    match obstacle_to_mixing(unfolding.test, unfolding.settings.dialect) {
        Some(feature) => Error::lacking(user, &feature),
        None => {
            let text =
                format!("{user} needs mixed-size accesses, which the variant `mixed` turns on");
            Error::new(ErrorKind::Unsupported, text).wanting_mixed_sizes()
        }
    }
}

impl Unfolding<'_> {
    pub(super) fn find_misfits(&self) -> Misfits {
        let (mut misfits, mut sizes, mode) = (Misfits::default(), 0u32, self.settings.mode);
        if mode.cells.is_some() {
            return misfits;
        }
        for (thread, placements) in self.placements.iter().enumerate() {
            for placement in placements {
                for (record, &cell) in self
                    .thread_path(thread, placement)
                    .events
                    .iter()
                    .zip(&placement.cells)
                {
                    if cell != NO_CELL && record.kind.is_memory() {
                        let is_compared = !mode.has_tags && self.location(cell).is_some();
                        sizes |= u32::from(record.marks.size * u8::from(is_compared));
                        misfits.mixed |= self.undeclared_size(record, cell).is_some();
                        misfits.doubtful = misfits.doubtful || self.doubt(record, cell).is_some();
                    }
                }
            }
        }
        // Sizes are powers of two.
        misfits.mixed |= sizes.count_ones() > 1
            || sizes != 0
                && self
                    .memory
                    .cells
                    .iter()
                    .any(|it| it.bits != 0 && it.location().is_some());
        misfits
    }

    /// Whether an address lies within a declared value, past its first byte.
    pub fn is_inside_a_value(&self, address: Datum) -> bool {
        let Some(location) = address.location() else {
            return false;
        };
        let variable = self.test.init.variable(location);
        let end = variable.address(location, variable.elements.len()).bits;
        (0..end).contains(&address.bits)
            && self.memory.initialised(address).is_none()
            && !self.is_unbacked(address)
    }

    /// Whether an address is in a page that only a descriptor names, or that it leaves unnamed.
    pub fn is_unbacked(&self, address: Datum) -> bool {
        let unbacked = &self.test.symbols.system.unbacked;
        address.base == Base::Physical(Page::NONE)
            || address.location().is_some_and(|it| unbacked.contains(&it))
    }

    /// The bytes that are declared at an access's address, if the dialect refuses it for that.
    fn undeclared_size(&self, access: &Record, cell: Cell) -> Option<u8> {
        let language = self.test.language;
        if !(language.checks_declared_sizes() && self.settings.is_master()) {
            return None;
        }
        let (address, size) = (self.memory.cells[cell as usize], access.marks.size);
        let declared = match address.base {
            Base::Entry(_) => 8,
            Base::Code(_) => 4,
            _ if self.is_unbacked(address) => return None,
            _ => {
                let variable = self.test.init.variable(address.location()?);
                // With tags, herd7 matches accesses by address, unless one clears an array's granule.
                if self.settings.mode.has_tags
                    && !(variable.is_array && i64::from(size) == Colour::GRANULE)
                {
                    return None;
                }
                let is_declared = (cell as usize) < self.memory.initial.len();
                variable.declared_size(language.word()) * u8::from(is_declared)
            }
        };
        (size != 0 && size != declared && !self.settings.has_variant("dontcheckmixed"))
            .then_some(declared)
    }

    /// Why an access that herd7 takes may not do what was meant.
    fn doubt(&self, access: &Record, cell: Cell) -> Option<Error> {
        let address = self.memory.cells[cell as usize];
        let (text, help) = match self.memory.initial.get(cell as usize) {
            Some(_) if self.erases_bytes(access, cell) => (
                "this store is narrower than the value at",
                "as in herd7, the final value lacks the bytes that the store leaves alone",
            ),
            None if address.base == Base::Zero => (
                "this stores to no location, but to the address",
                "as on herd7's master branch, the store has no effect",
            ),
            None if self.is_inside_a_value(address) => (
                "this access lands inside a value, at",
                "offsets count bytes, and as in herd7 this is a location apart from the value",
            ),
            _ => return None,
        };
        let text = format!("{text} {}", self.test.value(address));
        let doubt = Error::invalid(access.span, text).with_help(help);
        let is_narrow = (cell as usize) < self.memory.initial.len();
        Some(if is_narrow {
            doubt.wanting_mixed_sizes()
        } else {
            doubt
        })
    }

    /// Whether a store clears bytes of an observed value that it does not cover.
    fn erases_bytes(&self, access: &Record, cell: Cell) -> bool {
        let holder = Holder::Memory(self.memory.cells[cell as usize]);
        !self.test.language.keeps_other_bytes()
            && self.uncovered_bits(access, cell).is_some()
            && (self.test.observed.slots.iter()).any(|slot| slot.holder == holder)
    }

    /// The initial bits of a cell that a store is too narrow to cover, unless they are 0.
    fn uncovered_bits(&self, store: &Record, cell: Cell) -> Option<Datum> {
        let (initial, bits) = (self.memory.initial[cell as usize], 8 * store.marks.size);
        let is_narrow = store.kind.writes() && (1..self.test.language.word().bits).contains(&bits);
        (is_narrow && initial.base == Base::Zero && initial.bits >> bits != 0)
            .then(|| Datum::int(initial.bits >> bits << bits))
    }
}

impl<'u> Path<'u> {
    fn placed_accesses(&self) -> impl DoubleEndedIterator<Item = &Entry<'u>> {
        let events = self.events.iter();
        events.filter(|event| event.cell != NO_CELL && event.record.kind.is_memory())
    }

    /// The refusal of an access that overlaps another, or a declared value, without coinciding
    /// with it.
    pub fn mixed_size_access(&self) -> Option<Error> {
        let unfolding = self.unfolding;
        if !unfolding.misfits.mixed {
            return None;
        }
        let address = |access: &Entry<'_>| unfolding.memory.cells[access.cell as usize];
        let overlaps = |a: &Entry<'_>, b: &Entry<'_>| {
            let (start, other) = (address(a), address(b));
            let (size, other_size) = (a.record.marks.size, b.record.marks.size);
            match other.bits.wrapping_sub(start.bits) {
                _ if start.base != other.base => false,
                0 => size != other_size && size.min(other_size) > 0,
                distance => (0..i64::from(size)).contains(&distance),
            }
        };
        let overlapping = self.placed_accesses().rfind(|a| {
            address(a).location().is_some()
                && !unfolding.settings.mode.has_tags
                && (unfolding.is_inside_a_value(address(a))
                    || self.placed_accesses().any(|b| overlaps(a, b)))
        });
        if let Some(access) = overlapping {
            let error = needs_mixed_sizes(unfolding, "an access that overlaps one of another size");
            return Some(error.at(access.record.span));
        }
        let mut accesses = self.placed_accesses().filter(|it| it.thread.is_some());
        accesses.find_map(|access| {
            let declared = unfolding.undeclared_size(access.record, access.cell)?;
            let user = format!(
                "an access of {} bytes to {}, where {declared} are declared,",
                access.record.marks.size,
                unfolding.test.value(address(access))
            );
            let help = "herd7's master branch needs the access's type in the initial state";
            Some((needs_mixed_sizes(unfolding, &user).at(access.record.span)).with_help(help))
        })
    }

    /// The initial bits of a cell that outlast its stores, which all have one size.
    pub fn kept_bits(&self, cell: Cell) -> Option<Datum> {
        if !self.unfolding.test.language.keeps_other_bytes()
            || self.unfolding.settings.mode.cells.is_some()
        {
            return None;
        }
        let store = self.events[self.writes(cell).nth(1)?].record;
        self.unfolding.uncovered_bits(store, cell)
    }

    /// A warning that is due if the model allows an execution on this path.
    pub fn doubtful_access(&self) -> Option<Warning> {
        if !self.unfolding.misfits.doubtful {
            return None;
        }
        let mut accesses = self.placed_accesses();
        let doubt = accesses.find_map(|access| self.unfolding.doubt(access.record, access.cell));
        doubt.map(Error::into_warning)
    }
}
