//! The cells of memory that a test may access.

use super::{MAX_EVENTS, too_many_events};
use crate::datum::Datum;
use crate::error::Error;
use crate::mixed::indivisible;
use crate::test::Test;
use crate::thread::Thread;

/// A memory cell, by its position among the test's.
pub(crate) type Cell = u32;

/// The cell of an event that has none.
pub(crate) const NO_CELL: Cell = Cell::MAX;

/// The addresses that a test may access.
#[derive(Clone)]
pub(crate) struct Memory {
    /// Those that have an initial write come first, in increasing order.
    pub cells: Vec<Datum>,
    /// The values of the initial writes.
    pub initial: Vec<Datum>,
    /// How many of those are variables'. Tags, page-table entries and instructions come after.
    pub variable_cells: usize,
}

impl Memory {
    /// The memory of a test whose code has been prepared on `thread`.
    pub(super) fn new(test: &Test, thread: &Thread<'_>) -> Result<Self, Error> {
        let (init, symbols) = (
            test.init.in_dialect(thread.settings.dialect),
            &thread.symbols,
        );
        let count = symbols.location_count();
        let mut memory = Self {
            cells: Vec::with_capacity(count),
            initial: Vec::with_capacity(count),
            variable_cells: 0,
        };
        let locations = symbols.locations();
        for location in locations.filter(|it| !symbols.system.unbacked.contains(it)) {
            let variable = init.variable(location);
            for (index, &value) in variable.elements.iter().enumerate() {
                let address = variable.address(location, index);
                let Some(cells) = thread.settings.mode.cells else {
                    memory.add(address, value)?;
                    continue;
                };
                let size = variable.declared_size(test.language.word());
                for (offset, lowest) in cells.parts(size) {
                    let whole =
                        || indivisible(&format!("`{}` holds", symbols.location_name(location)));
                    let part = cells.cut(value, size, lowest).ok_or_else(whole)?;
                    memory.add(address.moved(offset.into()), part)?;
                }
            }
        }
        memory.variable_cells = memory.cells.len();
        for (&address, &value) in &thread.holdings.system_cells {
            memory.add(address, value)?;
        }
        Ok(memory)
    }

    fn add(&mut self, address: Datum, value: Datum) -> Result<(), Error> {
        self.cells.push(address);
        self.initial.push(value);
        match self.cells.len() > MAX_EVENTS {
            true => Err(too_many_events()),
            false => Ok(()),
        }
    }

    /// The cells of the variables, with their initial values.
    pub fn variables(&self) -> impl Iterator<Item = (Datum, Datum)> {
        (0..self.variable_cells).map(|cell| (self.cells[cell], self.initial[cell]))
    }

    /// The cell at an address, if it has an initial write.
    pub fn initialised(&self, address: Datum) -> Option<Cell> {
        self.cells[..self.initial.len()]
            .binary_search(&address)
            .ok()
            .map(|cell| cell as Cell)
    }

    pub fn find(&self, address: Datum) -> Option<Cell> {
        self.initialised(address).or_else(|| {
            let beyond = self.cells[self.initial.len()..]
                .iter()
                .position(|&cell| cell == address)?;
            Some((self.initial.len() + beyond) as Cell)
        })
    }
}
