//! Compiles memory models in the cat language to native Rust checkers.

mod diagnostic;
mod ir;
mod loader;
mod options;
mod source;
mod stack;
mod syntax;

pub use diagnostic::{Error, Kind as ErrorKind};
