//! What the compiler and the litmus languages must agree on in Dartagnan's dialect.
//!
//! It serves catc's other crates, and may change in any release.

/// The tags that the Linux kernel's macro file gives under `lkmmv2`. Each is a set, whose name
/// starts with a capital.
pub const KERNEL_TAGS: [&str; 19] = [
    "ONCE",
    "ACQUIRE",
    "RELEASE",
    "MB",
    "NORETURN",
    "wmb",
    "rmb",
    "barrier",
    "before-atomic",
    "after-atomic",
    "after-spinlock",
    "after-unlock-lock",
    "rcu-lock",
    "rcu-unlock",
    "sync-rcu",
    "srcu-lock",
    "srcu-unlock",
    "sync-srcu",
    "after-srcu-read-unlock",
];
