//! Bit matrices and their vector kernels.
//!
//! [`Algebra`] keeps the relations of up to 256 events in `dense` matrices, whose kernels are
//! written once over an instruction set (`simd`) and compiled once for each [`Level`]. Larger
//! executions use `sparse` rows, whose algorithms are their own. `square` serves the judging
//! of one whole execution, on the kernels of `rows` and `fixed`.

mod algebra;
mod dense;
mod fixed;
mod level;
mod rows;
#[allow(unsafe_code, reason = "wraps vector intrinsics")]
mod simd;
mod sparse;
pub(crate) mod square;
#[cfg(test)]
mod tests;
mod word;

pub use algebra::{Algebra, Matrix, Set};
pub(crate) use dense::{Block, Gate};
pub use level::{Level, LevelError};
pub(crate) use word::{low_bits, span};
