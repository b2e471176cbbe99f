//! The stages of the compiler catc, which [`compile`] runs in order.
//!
//! The crates `catc` and `cat-macros` are its front ends, and require it at exactly their own
//! version. It makes no promise to other users.

mod arena;
pub mod cfg;
pub mod diagnostic;
mod emit;
mod eval;
pub mod files;
pub mod ir;
mod loader;
pub mod lower;
mod opt;
pub mod options;
mod pipeline;
pub mod source;
mod stack;
mod syntax;

pub use eval::{Extras, capitalised};
pub use opt::optimise;
pub use pipeline::{Compiled, compile};
pub use stack::with_deep_stack;
