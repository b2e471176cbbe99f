//! Compiles memory models in the cat language to native Rust checkers.

mod cfg;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod config;
mod diagnostic;
mod emit;
mod eval;
mod files;
mod interpret;
mod ir;
mod loader;
mod lower;
mod opt;
mod options;
mod pipeline;
mod source;
mod stack;
mod syntax;

pub use config::Config;
pub use diagnostic::{Error, Kind as ErrorKind};
pub use pipeline::{Compiled, LoadedModel, load};
