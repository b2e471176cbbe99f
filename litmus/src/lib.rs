//! Parses litmus tests and runs them on memory models compiled by catc.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod datum;
mod error;
mod lang;
mod machine;
mod outcome;
mod paths;
mod run;
mod symbols;
mod test;
mod text;
mod thread;
mod values;

pub use error::{Error, ErrorKind, Warning};
pub use lang::c::Macros;
#[doc(hidden)]
pub use machine::Flaw;
pub use machine::HrfCaches;
pub use outcome::{Observation, Outcome, State, Stats, Value};
pub use run::{Cancel, Event, EventKind, Execution, Goal, Options, Runner};
pub use test::{Quantifier, Test};

/// This crate's `src` folder.
#[cfg(feature = "sources")]
#[doc(hidden)]
pub static SOURCES: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/src");
