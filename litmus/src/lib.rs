//! Parses litmus tests and runs them on memory models compiled by catc.

mod datum;
mod error;
mod lang;
mod symbols;
mod text;
mod thread;

pub use error::{Error, ErrorKind, Warning};
pub use lang::c::Macros;

/// This crate's `src` folder.
#[cfg(feature = "sources")]
#[doc(hidden)]
pub static SOURCES: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/src");
