//! The features that a test is run with, beyond user-level accesses of one size.

use crate::mixed::Cells;

/// Which features are on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mode {
    /// Whether the test has any of the next three, or a system instruction or value.
    pub is_system: bool,
    /// The variant `vmsa`.
    pub has_tables: bool,
    /// The variant `memtag`.
    pub has_tags: bool,
    /// The variant `ifetch`.
    pub has_fetch: bool,
    /// How memory is cut up, if accesses may have mixed sizes.
    pub cells: Option<Cells>,
    /// Whether states that differ only in bits which their types cut off stay apart, as they do in
    /// herd7's answer to a mixed-size test. They are cut when they are printed.
    pub keeps_uncut_states: bool,
}

impl Mode {
    /// Whether the test is at user level, and has accesses of one size.
    pub fn is_plain(self) -> bool {
        !self.is_system && self.cells.is_none()
    }
}
