//! Compiles memory models in the cat language to native Rust checkers.
