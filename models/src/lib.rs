//! The cat library and memory models that ship with catc.
