//! The runtime of memory models compiled by catc.

mod bits;
mod cycles;
pub mod description;
mod engine;
mod evaluator;
pub mod execution;
#[doc(hidden)]
pub mod general;
#[doc(hidden)]
pub mod kernels;
mod model;
#[doc(hidden)]
pub mod output;
#[doc(hidden)]
pub mod plan;
#[doc(hidden)]
pub mod search;
#[doc(hidden)]
pub mod text;

pub use bits::{EventId, EventSet, Relation};
pub use description::Description;
pub use evaluator::Evaluator;
pub use execution::{Execution, Verdict};
pub use model::Model;

/// This crate's `src` folder.
#[cfg(feature = "sources")]
#[doc(hidden)]
pub static SOURCES: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/src");
