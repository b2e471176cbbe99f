//! Gives the compiler a stack of known size, whoever calls it.

use crate::diagnostic::{Diagnostic, Error, Kind};
use crate::source::SourceMap;

/// Room for the deepest nesting and recursion that the limits allow, in an unoptimised build.
/// Only the pages that are touched cost memory.
const STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a large stack. It stays on the caller's thread, since a new one would bring a
/// heap of its own, and scripts pay for every page at each start.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    // `grow` panics if the address space is short, as under a low `ulimit -v`.
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(STACK_BYTES).map_err(|_| {
        let message = format!("there is no room for a stack of {} MiB", STACK_BYTES >> 20);
        let refusal = Diagnostic::new(Kind::Limit, message).hint("raise `ulimit -v`");
        Error::new(refusal, SourceMap::default())
    })?;
    drop(std::hint::black_box(room));
    Ok(stacker::grow(STACK_BYTES, work))
}
