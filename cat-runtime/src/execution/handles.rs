//! Locations and names, looked up once.

use std::collections::HashMap;
use std::fmt::{Display, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::Execution;
use crate::predefined;

/// The most entries without a handle that a table keeps for the next run.
const MAX_SPARE_ENTRIES: usize = 1024;

/// A table finds its first entries by comparing, which costs less than one hash.
const UNHASHED_ENTRIES: usize = 8;

/// A location that [`Execution::location`] has looked up.
///
/// It is valid in that execution, also after [`Execution::clear`], and in its later clones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location(Handle);

/// The name of a set, relation, tag or `with` variable that [`Execution::name`] has looked up.
///
/// It is valid in that execution, also after [`Execution::clear`], and in its later clones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(Handle);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Handle {
    position: u32,
    /// That of the entry. It tells the handle from those of other executions.
    stamp: u32,
}

/// A [`Location`], or anything that prints, such as a name or an address.
pub trait IntoLocation: sealed::Sealed {}

impl<T: Display> IntoLocation for T {}
impl IntoLocation for Location {}

mod sealed {
    pub trait Sealed {
        /// The location's place in an execution, where it is in use from here on.
        fn place(self, execution: &mut super::Execution) -> u32;
    }
}

impl<T: Display> sealed::Sealed for T {
    #[inline]
    fn place(self, execution: &mut Execution) -> u32 {
        execution.place_of_printed(&self)
    }
}

impl sealed::Sealed for Location {
    #[inline]
    fn place(self, execution: &mut Execution) -> u32 {
        match execution.locations.entries.get(self.0.position as usize) {
            Some(entry) if entry.stamp == self.0.stamp => {
                execution.place_of(self.0.position as usize)
            }
            _ => execution.foreign_place(),
        }
    }
}

/// A name: a position among the predefined names, then `ACQUIRE`, `RELEASE` and `NOTHING`, then
/// the execution's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct NameId(u32);

impl NameId {
    /// Stands for whichever set or tag the model has for an acquire access.
    pub const ACQUIRE: Self = Self(predefined::all().len() as u32);
    pub const RELEASE: Self = Self(Self::ACQUIRE.0 + 1);
    /// A set that no model reads.
    pub const NOTHING: Self = Self(Self::RELEASE.0 + 1);
    /// The number of names that are the same in every execution.
    pub const SHARED: usize = Self::NOTHING.index() + 1;

    pub const ADDR: Self = Self::predefined("addr");
    pub const DATA: Self = Self::predefined("data");
    pub const CTRL: Self = Self::predefined("ctrl");

    /// For constants. Panics if the name is not predefined.
    pub const fn predefined(name: &str) -> Self {
        let (name, mut position) = (name.as_bytes(), 0);
        loop {
            let (other, mut same) = (predefined::all()[position].name.as_bytes(), 0);
            while same < name.len() && same < other.len() && name[same] == other[same] {
                same += 1;
            }
            if same == name.len() && same == other.len() {
                return Self(position as u32);
            }
            position += 1;
        }
    }

    /// The name, if it is predefined.
    pub fn find(name: &str) -> Option<Self> {
        let entry = std::ptr::from_ref(predefined::find(name)?);
        let offset = entry.addr() - predefined::all().as_ptr().addr();
        Some(Self((offset / size_of::<predefined::Predefined>()) as u32))
    }

    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// Texts, each with a position.
#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    pub entries: Vec<Entry>,
    /// Those of the entries after the unhashed ones.
    positions: HashMap<Arc<str>, usize>,
    /// No entry from here on has a handle.
    kept: usize,
    /// Where a location is printed.
    buffer: String,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub text: Arc<str>,
    /// For a location in use, its place; otherwise 0.
    pub place: u32,
    /// 0 until the entry has a handle.
    stamp: u32,
}

impl Table {
    pub fn find(&self, text: &str) -> Option<usize> {
        // Most texts are short, so a call of `memcmp` would cost more than it saves.
        let is_it = |it: &Entry| it.text.len() == text.len() && it.text.bytes().eq(text.bytes());
        let found = self.entries.iter().take(UNHASHED_ENTRIES).position(is_it);
        found.or_else(|| self.positions.get(text).copied())
    }

    fn intern(&mut self, text: &str) -> usize {
        self.find(text).unwrap_or_else(|| {
            let (text, position) = (Arc::<str>::from(text), self.entries.len());
            if position >= UNHASHED_ENTRIES {
                self.positions.insert(text.clone(), position);
            }
            let (place, stamp) = (0, 0);
            self.entries.push(Entry { text, place, stamp });
            position
        })
    }

    fn intern_printed(&mut self, value: &dyn Display) -> usize {
        let mut text = std::mem::take(&mut self.buffer);
        text.clear();
        write!(text, "{value}").expect("a string takes any text");
        let position = self.intern(&text);
        self.buffer = text;
        position
    }

    fn handle(&mut self, position: usize) -> Handle {
        static NEXT_STAMP: AtomicU32 = AtomicU32::new(1);
        let stamp = &mut self.entries[position].stamp;
        while *stamp == 0 {
            *stamp = NEXT_STAMP.fetch_add(1, Ordering::Relaxed);
        }
        self.kept = self.kept.max(position + 1);
        Handle {
            position: position as u32,
            stamp: *stamp,
        }
    }

    #[inline]
    fn holds(&self, handle: Handle) -> bool {
        let entry = self.entries.get(handle.position as usize);
        entry.is_some_and(|entry| entry.stamp == handle.stamp)
    }

    /// Keeps the table from growing without end, as it would on ever new addresses.
    #[inline]
    pub fn trim(&mut self) {
        if self.entries.len() > self.kept + MAX_SPARE_ENTRIES {
            self.drop_spare_entries();
        }
    }

    #[cold]
    fn drop_spare_entries(&mut self) {
        for entry in self.entries.drain(self.kept..) {
            self.positions.remove(&entry.text);
        }
    }
}

impl Execution {
    /// Looks a location up, so that no later use of it has to. This adds no event.
    pub fn location(&mut self, location: impl Display) -> Location {
        let position = self.locations.intern_printed(&location);
        Location(self.locations.handle(position))
    }

    /// Looks a name up, for [`insert`](Self::insert), [`insert_pair`](Self::insert_pair),
    /// [`insert_tag`](Self::insert_tag) and [`insert_order`](Self::insert_order).
    pub fn name(&mut self, name: &str) -> Name {
        Name(match NameId::find(name) {
            Some(NameId(position)) => Handle { position, stamp: 0 },
            None => {
                let position = self.names.intern(name);
                self.names.handle(position)
            }
        })
    }

    pub(super) fn intern(&mut self, name: &str) -> NameId {
        NameId::find(name)
            .unwrap_or_else(|| NameId((NameId::SHARED + self.names.intern(name)) as _))
    }

    #[inline]
    pub(super) fn resolve(&mut self, Name(handle): Name) -> NameId {
        if handle.stamp == 0 {
            return NameId(handle.position);
        }
        if self.names.holds(handle) {
            return NameId(NameId::SHARED as u32 + handle.position);
        }
        self.extras().has_foreign_handle = true;
        NameId::NOTHING
    }

    pub(super) fn text_of(&self, name: NameId) -> &str {
        match name {
            NameId::ACQUIRE => "acquire",
            NameId::RELEASE => "release",
            NameId::NOTHING => "",
            _ => match name.index().checked_sub(NameId::SHARED) {
                Some(own) => &self.names.entries[own].text,
                None => predefined::all()[name.index()].name,
            },
        }
    }

    fn place_of_printed(&mut self, location: &dyn Display) -> u32 {
        let entry = self.locations.intern_printed(location);
        self.place_of(entry)
    }

    #[cold]
    fn foreign_place(&mut self) -> u32 {
        self.extras().has_foreign_handle = true;
        self.place_of_printed(&"?")
    }
}
