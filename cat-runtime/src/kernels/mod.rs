//! Bit matrices at each width, and their vector kernels.

mod algebra;

pub use algebra::Algebra;

/// A vector instruction set that this processor has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level;
