//! The cat! macro: a memory model as a Rust type.
