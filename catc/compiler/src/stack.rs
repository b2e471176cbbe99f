//! Gives the compiler a stack of known size, whoever calls it.

use crate::diagnostic::{Diagnostic, Error, Kind};
use crate::source::SourceMap;

/// Room for the deepest nesting and recursion that the limits allow, in an unoptimised build.
/// Only the pages that are touched cost memory.
const STACK_BYTES: usize = 256 << 20;

/// Runs `work` on a stack that holds the deepest model that the limits allow.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    run(work).ok_or_else(|| {
        let message = format!("there is no room for a stack of {} MiB", STACK_BYTES >> 20);
        let refusal = Diagnostic::new(Kind::Limit, message).hint("raise `ulimit -v`");
        Error::new(refusal, SourceMap::default())
    })
}

/// A new thread would bring a heap of its own, and scripts pay for every page at each start.
#[cfg(feature = "same-thread")]
fn run<T>(work: impl FnOnce() -> T) -> Option<T> {
    // `grow` panics if the address space is short, as under a low `ulimit -v`.
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(STACK_BYTES).ok()?;
    drop(std::hint::black_box(room));
    Some(stacker::grow(STACK_BYTES, work))
}

#[cfg(not(feature = "same-thread"))]
fn run<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let outcome = thread.spawn_scoped(scope, work).ok()?.join();
        Some(outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
