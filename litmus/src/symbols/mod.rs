//! The names in a test: its locations, and the registers that have no fixed number.

mod structure;
mod system;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::datum::Datum;
pub(crate) use crate::datum::Location;
pub(crate) use structure::{Part, Structure};
use system::SystemNames;
pub(crate) use system::instruction_text;

/// A register of a thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Register(u32);

impl Register {
    /// Fixed registers have numbers below this.
    pub const FIXED: u32 = 1 << 24;

    /// A register that its language knows by number. States list them in this order.
    pub const fn fixed(number: u32) -> Self {
        assert!(number < Self::FIXED);
        Self(number)
    }

    /// The number of a fixed register.
    pub const fn number(self) -> Option<u32> {
        if self.0 < Self::FIXED {
            Some(self.0)
        } else {
            None
        }
    }
}

/// Something that has a value at the start or the end of a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    /// A register of one thread, or a symbolic register of all.
    Register(Option<usize>, Register),
    Memory(Location),
    /// `a[1]`; in the initial state, the declaration of an array. In a location with a
    /// [`Structure`], the number is the position of a part.
    Element(Location, usize),
    /// A page-table entry or a tag, by its address.
    System(Datum),
    /// The truth of an atom about faults, by its position among the test's.
    Fault(usize),
}

/// Gives each name one number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symbols {
    locations: Names,
    registers: Names,
    /// The further names of locations. Only GPUs have any.
    aliases: FxHashMap<Box<str>, Location>,
    /// By location. Only C has any.
    structures: Vec<Option<Arc<Structure>>>,
    pub system: SystemNames,
}

impl Symbols {
    /// The location of this name. To name a location is to give it an initial write.
    pub fn location(&mut self, name: &str) -> Location {
        let alias = self.aliases.get(name).copied();
        let location = alias.unwrap_or_else(|| Location(self.locations.intern(name)));
        self.system.unbacked.retain(|&it| it != location);
        location
    }

    /// The location of the name in `PA(name)`. That alone gives it no initial write.
    pub fn physical_location(&mut self, name: &str) -> Location {
        self.find_location(name).unwrap_or_else(|| {
            let location = self.location(name);
            self.system.unbacked.push(location);
            location
        })
    }

    pub fn find_location(&self, name: &str) -> Option<Location> {
        (self.locations.find(name).map(Location)).or_else(|| self.aliases.get(name).copied())
    }

    pub fn add_alias(&mut self, name: &str, location: Location) {
        self.aliases.insert(name.into(), location);
    }

    pub fn location_name(&self, location: Location) -> &str {
        self.locations.name(location.0)
    }

    pub fn location_count(&self) -> usize {
        self.locations.ends.len()
    }

    /// The locations that have been named so far.
    pub fn locations(&self) -> impl Iterator<Item = Location> + use<> {
        (0..self.location_count() as u32).map(Location)
    }

    /// Names the members and elements of a location.
    pub fn set_structure(&mut self, location: Location, structure: Structure) -> Arc<Structure> {
        let index = location.0 as usize;
        self.structures
            .resize(self.structures.len().max(index + 1), None);
        Arc::clone(self.structures[index].insert(Arc::new(structure)))
    }

    pub fn structure(&self, location: Location) -> Option<&Structure> {
        self.structures.get(location.0 as usize)?.as_deref()
    }

    /// An address as a name and an offset from it. Past a location's start, the name is that of
    /// the largest part that starts there, as in `&nodes[1]`.
    pub fn address_name(&self, location: Location, offset: i64) -> (&str, i64) {
        let structure = self.structure(location).filter(|_| offset != 0);
        match structure.and_then(|it| it.parts_at(offset).first()) {
            Some(part) => (&part.address, 0),
            None => (self.location_name(location), offset),
        }
    }

    /// A register that is known by name: a C variable, or a symbolic register with its `%`.
    /// States list these after the fixed ones, in byte order.
    pub fn register(&mut self, name: &str) -> Register {
        Register(Register::FIXED + self.registers.intern(name))
    }

    /// The symbolic register that a word such as `%r` names, if it is such a word.
    pub fn symbolic_register(&mut self, word: &str) -> Option<Register> {
        word.starts_with('%').then(|| self.register(word))
    }

    /// The name of a register that is not fixed.
    pub fn register_name(&self, register: Register) -> Option<&str> {
        Some(
            self.registers
                .name(register.0.checked_sub(Register::FIXED)?),
        )
    }
}

/// Up to this many names are searched one by one, which beats hashing and allocates less.
const FEW_NAMES: usize = 24;

/// Numbers names in the order in which they are first seen.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    /// The names, end to end.
    text: String,
    ends: Vec<u32>,
    /// The names after the first few.
    index: FxHashMap<Box<str>, u32>,
}

impl Names {
    pub fn name(&self, number: u32) -> &str {
        let start = number
            .checked_sub(1)
            .map_or(0, |before| self.ends[before as usize]);
        &self.text[start as usize..self.ends[number as usize] as usize]
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        (0..self.ends.len().min(FEW_NAMES) as u32)
            .find(|&number| self.name(number) == name)
            .or_else(|| self.index.get(name).copied())
    }

    pub fn intern(&mut self, name: &str) -> u32 {
        self.find(name).unwrap_or_else(|| {
            let number = self.ends.len() as u32;
            if self.ends.len() >= FEW_NAMES {
                self.index.insert(name.into(), number);
            }
            self.text.push_str(name);
            self.ends.push(self.text.len() as u32);
            number
        })
    }
}
