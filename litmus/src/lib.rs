//! Parses litmus tests and runs them on memory models compiled by catc.
