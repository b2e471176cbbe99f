//! Tells long computations on a thread when their result is no longer wanted.
//!
//! The search asks its program whether to go on, but one step of it may itself take minutes, as
//! when a model lists every linearisation. Such work asks [`has_passed`], and gives up. Whoever
//! set the deadline must then drop what was computed.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The error message of work that met its deadline.
pub(crate) const MESSAGE: &str = "the time for evaluation ran out";

/// Whether the platform can tell the time. WebAssembly without a system interface cannot.
pub const HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// Ends work from another thread. Its clones are one switch, which stays on once it is set.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that is off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every run or search that has this switch end soon, with an error that says so.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// When to give up. The default is never, and reads no clock.
#[derive(Clone, Debug, Default)]
pub struct Deadline {
    /// The last moment at which to go on.
    pub at: Option<Instant>,
    /// A switch that another thread may set to end the work sooner.
    pub cancel: Option<Cancel>,
}

thread_local! {
    static CURRENT: RefCell<Deadline> = const { RefCell::new(Deadline { at: None, cancel: None }) };
}

/// Keeps a deadline in force on its thread. Dropping it brings back the one before.
#[must_use]
#[derive(Debug)]
pub struct Guard(Deadline);

impl Deadline {
    /// The deadline that is `timeout` from now, if that is given. It needs a clock.
    pub fn after(timeout: Option<Duration>) -> Self {
        let at = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Self { at, cancel: None }
    }

    /// The deadline of this thread.
    pub fn current() -> Self {
        CURRENT.with_borrow(Self::clone)
    }

    /// Makes this the deadline of this thread.
    pub fn impose(self) -> Guard {
        Guard(CURRENT.replace(self))
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        CURRENT.set(std::mem::take(&mut self.0));
    }
}

/// Whether this thread's deadline has passed. Once true, it stays so.
pub fn has_passed() -> bool {
    CURRENT.with_borrow(|Deadline { at, cancel }| {
        cancel.as_ref().is_some_and(Cancel::is_cancelled)
            || at.is_some_and(|at| Instant::now() > at)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inner_deadline_gives_way_to_the_outer_one() {
        let cancel = Some(Cancel::new());
        cancel.iter().for_each(Cancel::cancel);
        let outer = Deadline { at: None, cancel }.impose();
        let inner = Deadline::default().impose();
        assert!(!has_passed());
        drop(inner);
        assert!(has_passed());
        drop(outer);
        assert!(!has_passed());
    }
}
