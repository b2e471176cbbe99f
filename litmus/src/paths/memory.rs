//! The cells of memory that a test may access.

use super::{MAX_EVENTS, too_many_events};
use crate::datum::Datum;
use crate::error::Error;
use crate::symbols::{Location, Symbols};
use crate::test::init::Init;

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
}

impl Memory {
    pub(super) fn new(init: &Init, symbols: &Symbols) -> Result<Self, Error> {
        let count = symbols.location_count();
        let mut memory = Self {
            cells: Vec::with_capacity(count),
            initial: Vec::with_capacity(count),
        };
        for location in (0..count as u32).map(Location) {
            let variable = init.variable(location);
            memory.cells.extend(
                (0..variable.elements.len()).map(|index| variable.address(location, index)),
            );
            memory.initial.extend(&variable.elements);
            if memory.cells.len() > MAX_EVENTS {
                return Err(too_many_events());
            }
        }
        Ok(memory)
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
