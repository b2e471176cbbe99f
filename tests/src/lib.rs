//! End-to-end tests of catc.
