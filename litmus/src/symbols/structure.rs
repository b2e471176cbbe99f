//! The members and elements of a C variable, by name and by address.

use std::ops::Range;

use crate::datum::Width;

/// The parts of a structure or an array. Each scalar in it is a cell of memory.
#[derive(Debug)]
pub(crate) struct Structure {
    pub size: i64,
    /// In the order of their addresses, and each before its own parts.
    pub parts: Vec<Part>,
    /// The offset and the type of each scalar, in the same order.
    pub cells: Vec<(i64, Width)>,
}

/// A member or an element, at any depth.
#[derive(Debug)]
pub(crate) struct Part {
    /// As in `&nodes[1].next`.
    pub address: String,
    pub offset: i64,
    pub cells: Range<usize>,
    pub is_scalar: bool,
}

impl Structure {
    pub fn new(size: i64) -> Self {
        Self {
            size,
            parts: Vec::new(),
            cells: Vec::new(),
        }
    }

    /// Adds a part that holds `cells` scalars. If it is one itself, it has a width.
    pub fn add(&mut self, address: String, offset: i64, cells: usize, width: Option<Width>) {
        self.parts.push(Part {
            address,
            offset,
            cells: self.cells.len()..self.cells.len() + cells,
            is_scalar: width.is_some(),
        });
        self.cells.extend(width.map(|width| (offset, width)));
    }

    /// The parts that start at an offset, from the outermost to the scalar.
    pub fn parts_at(&self, offset: i64) -> &[Part] {
        let rest = &self.parts[self.parts.partition_point(|it| it.offset < offset)..];
        &rest[..rest.partition_point(|it| it.offset == offset)]
    }
}

impl Part {
    /// As in `nodes[1].next`.
    pub fn name(&self) -> &str {
        &self.address[1..]
    }
}
