//! The runtime of memory models compiled by catc.
//!
//! A compiled model is a [`Model`]. It judges an [`Execution`] that your program has built, such as
//! a simulator's trace, and gives a [`Verdict`]:
//!
//! ```
//! use cat_runtime::{Execution, Model};
//!
//! cat_macros::cat!(Sc, file = "sc");
//! cat_macros::cat!(Tso, file = "tso");
//!
//! // Each of two threads writes one location, and misses the other's write.
//! let mut execution = Execution::new();
//! for (thread, mine, theirs) in [(0, "x", "y"), (1, "y", "x")] {
//!     execution.write(thread, mine, 1);
//!     let read = execution.read(thread, theirs, 0);
//!     let initial = execution.initial_write(theirs);
//!     execution.reads_from(initial, read);
//! }
//!
//! assert!(Tso.judge(&execution)?.is_allowed());
//! let verdict = Sc.judge(&execution)?;
//! assert!(!verdict.is_allowed());
//! println!("{verdict}"); // the check that fails, and a cycle of the four accesses
//! # Ok::<(), cat_runtime::execution::Error>(())
//! ```
//!
//! To judge many executions, keep an [`Evaluator`]. Models come from the crates `cat-macros` and
//! `catc`, and `cat-litmus` runs litmus tests on them.
//!
//! # Modules for catc's other parts
//!
//! | Module | Serves | Changes |
//! |---|---|---|
//! | [`compiled`], [`plan`], [`general`] | Generated code | Only with [`plan::FORMAT_VERSION`] |
//! | [`search`], [`deadline`] | `cat-litmus` and `catc`, which require this crate's exact version | In any release |
//! | [`kernels`] | Tests and benchmarks | In any release |

mod bits;
mod circuit;
pub mod compiled;
mod cycles;
pub mod deadline;
pub mod description;
mod engine;
mod evaluator;
pub mod execution;
pub mod general;
pub mod kernels;
mod model;
pub mod plan;
pub mod predefined;
pub mod search;
mod sparse;
pub mod variants;
mod witness;

pub use bits::{EventId, EventSet, Relation};
pub use deadline::Cancel;
pub use description::Description;
pub use evaluator::Evaluator;
pub use execution::{Execution, Verdict};
pub use model::Model;

/// This crate's `src` folder.
#[cfg(feature = "sources")]
pub static SOURCES: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/src");
