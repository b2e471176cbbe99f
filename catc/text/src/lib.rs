//! The handling of text that the compiler `catc` and the test runner `cat-litmus` share.
//!
//! Both require this crate at exactly their own version. It makes no promise to other users.

pub mod grammar;
pub mod input;
pub mod output;
pub mod settings;
pub mod sort;
pub mod wording;

/// This crate's `src` folder.
#[cfg(feature = "sources")]
pub static SOURCES: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR/src");
