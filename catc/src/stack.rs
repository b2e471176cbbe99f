//! Gives the compiler a stack of known size, whoever calls it.

use std::io;

/// Room for the deepest nesting and recursion that the limits allow, in an unoptimised build.
/// Only the pages that are touched cost memory.
const STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a large stack. It stays on the caller's thread, since a new one would bring a
/// heap of its own, and scripts pay for every page at each start.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> io::Result<T> {
    // `grow` panics if the address space is short, as under a low `ulimit -v`.
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(STACK_BYTES)?;
    drop(std::hint::black_box(room));
    Ok(stacker::grow(STACK_BYTES, work))
}
