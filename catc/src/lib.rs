//! Compiles memory models in the cat language to native Rust checkers.
//!
//! A build script turns a model into a Rust type with one call, [`compile`]:
//!
//! ```no_run
//! // build.rs
//! fn main() -> Result<(), catc::Error> {
//!     catc::compile("models/hsa.cat")
//! }
//! ```
//!
//! The crate then has `include!(concat!(env!("OUT_DIR"), "/hsa.rs"));`, which defines `Hsa`, a
//! [`cat_runtime::Model`]. [`Config`] holds the options. A model can also be loaded at run time,
//! and then runs on an interpreter:
//!
//! ```
//! use cat_runtime::{Execution, Model};
//!
//! let causal = catc::Config::new()
//!     .source("causal.cat", "acyclic po | rf as causal")
//!     .load("causal.cat")?;
//!
//! // A read takes its value from a later write of its own thread.
//! let mut execution = Execution::new();
//! let (read, write) = (execution.read(0, "x", 1), execution.write(0, "x", 1));
//! execution.reads_from(write, read);
//! assert!(!causal.judge(&execution)?.is_allowed());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Depend on this crate with `default-features = false` to leave out the command line. The crate
//! `cat-macros` does the same job with no build script, and `cat-litmus` runs litmus tests.

#[cfg(feature = "cli")]
mod advise;
mod build_script;
#[cfg(feature = "cli")]
pub mod cli;
mod config;
#[cfg(feature = "cli")]
mod diff;
#[cfg(feature = "cli")]
mod explain;
mod interpret;
mod loaded;
#[cfg(feature = "cli")]
mod picture;
#[cfg(feature = "cli")]
mod vocabulary;

pub use build_script::compile;
pub use cat_compiler::diagnostic::{Error, Kind as ErrorKind};
pub use cat_runtime::description::Dialect;
pub use config::Config;
pub use loaded::{LoadedModel, load};
