//! The registers and locations whose final values a test looks at.

use std::ops::Range;

use cat_text::sort::sort_by_key;

use super::Test;
use super::system::Atom;
use crate::datum::{Datum, Width};
use crate::error::Error;
use crate::init::MAX_ITEMS;
use crate::symbols::{Location, Place, Register};
use crate::text::Span;

/// What the final sections name.
#[derive(Debug, Default)]
pub(crate) struct Observed {
    /// In the order of their first mention.
    pub items: Vec<Item>,
    /// The positions of the items that a state lists, in its order.
    pub printed: Vec<usize>,
    /// The items' single values. Those of a state come first, in its order.
    pub slots: Vec<Slot>,
    /// How many slots a state has.
    pub printed_slots: usize,
    /// The locations whose addresses are compared with.
    pub addresses: Vec<(Location, Span)>,
    /// The atoms about faults, each with whether states show the faults that it asks about.
    pub faults: Vec<(Atom, bool)>,
}

/// A register, a location or an array.
#[derive(Debug)]
pub(crate) struct Item {
    pub place: Place,
    /// As a condition spells it.
    pub name: String,
    pub span: Span,
    pub slots: Range<usize>,
    pub is_array: bool,
    is_printed: bool,
}

/// One final value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub holder: Holder,
    /// The type to which it is cut.
    pub width: Width,
}

/// Where a final value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holder {
    Register(usize, Register),
    /// The memory at this address.
    Memory(Datum),
    /// The atom about faults at this position, as 1 or 0.
    Fault(usize),
}

impl Observed {
    /// Gives the position of an item, adding it if it is new.
    pub(super) fn add(&mut self, place: Place, span: Span, printed: bool) -> Result<usize, Error> {
        let position = self
            .items
            .iter()
            .position(|item| item.place == place)
            .unwrap_or(self.items.len());
        if position == MAX_ITEMS {
            return Err(Error::limit(
                span,
                format!("the test observes over {MAX_ITEMS} registers and locations"),
            ));
        }
        if position == self.items.len() {
            self.items.push(Item {
                place,
                name: String::new(),
                span,
                slots: 0..0,
                is_array: false,
                is_printed: false,
            });
        }
        self.items[position].is_printed |= printed;
        Ok(position)
    }

    /// As [`Self::add`], for an atom about faults.
    pub(super) fn add_fault(
        &mut self,
        atom: Atom,
        span: Span,
        is_shown: bool,
    ) -> Result<usize, Error> {
        let known = self.faults.iter().position(|it| it.0 == atom);
        let position = known.unwrap_or(self.faults.len());
        self.addresses
            .extend(atom.address.and_then(Datum::location).map(|it| (it, span)));
        self.faults.extend(known.is_none().then_some((atom, false)));
        self.faults[position].1 |= is_shown;
        self.add(Place::Fault(position), span, false)
    }

    /// The atoms whose faults a state shows.
    pub fn shown_faults(&self) -> impl Iterator<Item = &Atom> {
        self.faults.iter().filter(|it| it.1).map(|it| &it.0)
    }

    pub(super) fn mention(&mut self, constants: &[Datum], span: Span) {
        if let [only] = constants {
            self.addresses
                .extend(only.location().map(|location| (location, span)));
        }
    }

    /// Orders and names the items, and gives them their slots.
    pub(super) fn arrange(&mut self, test: &Test) -> Result<(), Error> {
        let (language, symbols, init) = (test.language, &test.symbols, &test.init);
        let key = |item: &Item| match item.place {
            Place::System(address) => test.order_of(address),
            _ => String::new(),
        };
        let has_keys = !symbols.system.uses.is_empty();
        let keys: Vec<_> = self.items.iter().filter(|_| has_keys).map(key).collect();
        let mut order: Vec<usize> = (0..self.items.len()).collect();
        sort_by_key(&mut order, |&item| {
            let rank = match self.items[item].place {
                Place::Register(thread, register) => (
                    0,
                    thread,
                    symbols.register_name(register),
                    register.number().unwrap_or(0) as usize,
                ),
                Place::Memory(location) => (1, None, Some(symbols.location_name(location)), 0),
                Place::Element(location, index) => {
                    (2, None, Some(symbols.location_name(location)), index)
                }
                Place::System(_) | Place::Fault(_) => (3, None, Some(&*keys[item]), 0),
            };
            (!self.items[item].is_printed, rank)
        });
        for &position in &order {
            let (item, start) = (&mut self.items[position], self.slots.len());
            item.name = match item.place {
                Place::Register(None, _) => {
                    return Err(Error::invalid(
                        item.span,
                        "name this register's thread, as in `0:%r`",
                    ));
                }
                Place::Register(Some(thread), register) => {
                    self.slots.push(Slot {
                        holder: Holder::Register(thread, register),
                        width: init.register_width(thread, register),
                    });
                    format!("{thread}:{}", language.spell(register, symbols))
                }
                Place::System(address) => {
                    let (holder, width) = (Holder::Memory(address), language.word());
                    self.slots.push(Slot { holder, width });
                    format!("[{}]", test.value(address))
                }
                Place::Fault(atom) => {
                    let (holder, width) = (Holder::Fault(atom), language.word());
                    self.slots.push(Slot { holder, width });
                    self.faults[atom].0.name(test)
                }
                Place::Memory(location) | Place::Element(location, _) => {
                    let (variable, name) =
                        (init.variable(location), symbols.location_name(location));
                    let part = match (item.place, symbols.structure(location)) {
                        (Place::Element(_, part), Some(structure)) => Some(&structure.parts[part]),
                        _ => None,
                    };
                    let (indices, name) = match (item.place, part) {
                        (_, Some(part)) => (part.cells.clone(), part.name().to_owned()),
                        (Place::Element(_, index), _)
                            if !variable.is_array || index >= variable.elements.len() =>
                        {
                            return Err(Error::invalid(
                                item.span,
                                format!("`{name}` has no element {index}"),
                            ));
                        }
                        (Place::Element(_, index), _) => {
                            (index..index + 1, format!("{name}[{index}]"))
                        }
                        _ if variable.is_array => (0..variable.elements.len(), name.to_owned()),
                        _ => (0..1, ["[", name, "]"].concat()),
                    };
                    let is_whole = variable.is_array && matches!(item.place, Place::Memory(_));
                    item.is_array = part.map_or(is_whole, |part| !part.is_scalar);
                    let slot = |index| Slot {
                        holder: Holder::Memory(variable.address(location, index)),
                        width: variable.element_width(index),
                    };
                    self.slots.extend(indices.map(slot));
                    name
                }
            };
            item.slots = start..self.slots.len();
            if item.is_printed {
                self.printed_slots = self.slots.len();
            }
        }
        order.retain(|&item| self.items[item].is_printed);
        self.printed = order;
        Ok(())
    }
}
