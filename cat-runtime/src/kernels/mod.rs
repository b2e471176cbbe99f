//! Bit matrices at each width, and their vector kernels.
//!
//! The fixed widths share one layout (`matrix`) and one text of each kernel (`elementwise`,
//! `paths`), which is generic over an instruction set (`simd`). `table` compiles that text once
//! for each level and width, and `fixed` calls through the table, so a model's code names no level.
//! Larger executions use [`Heap`], whose algorithms are its own.

mod algebra;
mod elementwise;
#[allow(unsafe_code, reason = "calls kernels that need a vector level")]
mod fixed;
mod heap;
mod level;
mod matrix;
mod paths;
#[allow(unsafe_code, reason = "wraps vector intrinsics")]
mod simd;
mod table;
#[cfg(test)]
mod tests;

pub use algebra::Algebra;
pub use heap::Heap;
pub use level::{Level, LevelError};

/// Up to 16 events. A relation is one 256-bit register.
pub type W16 = fixed::Fixed<u16, 16, 1>;
/// Up to 32 events.
pub type W32 = fixed::Fixed<u32, 32, 1>;
/// Up to 64 events.
pub type W64 = fixed::Fixed<u64, 64, 1>;
/// Up to 128 events.
pub type W128 = fixed::Fixed<u64, 128, 2>;
/// Up to 256 events.
pub type W256 = fixed::Fixed<u64, 256, 4>;
