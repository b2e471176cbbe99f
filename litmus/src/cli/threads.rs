//! How many threads a run starts.

use std::num::NonZeroUsize;

/// The most threads that `-j` starts.
const MAX_JOBS: usize = 1024;

/// The address space that one thread may reserve: its stack, a second one for deep recursion,
/// and the allocator's arena for each.
const THREAD_ADDRESS_SPACE: usize = 320 << 20;

/// The number for `-j`, or by default one for each core, within the limits.
pub fn threads(jobs: Option<NonZeroUsize>) -> usize {
    let jobs = jobs.or_else(|| std::thread::available_parallelism().ok());
    match jobs.map_or(1, NonZeroUsize::get).min(MAX_JOBS) {
        1 => 1,
        many => many.min(affordable_threads().unwrap_or(many)),
    }
}

/// How many threads fit under `ulimit -v`, which batch schedulers set too. With more, their
/// reservations would leave nothing to allocate, and that aborts the program.
fn affordable_threads() -> Option<usize> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let (_, rest) = limits.split_once("Max address space")?;
    let bytes: usize = rest.split_whitespace().next()?.parse().ok()?;
    Some((bytes / THREAD_ADDRESS_SPACE).max(1))
}
