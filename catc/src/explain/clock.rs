//! The time for all the questions about one test.

use std::time::{Duration, Instant};

use cat_litmus::{Error, ErrorKind, Options};
use cat_runtime::deadline::{self, Deadline};

/// Does `work`, and all its searches and pictures, within `timeout`.
pub fn within<T>(
    timeout: Option<Duration>,
    work: impl FnOnce() -> Result<T, Error>,
) -> Result<T, Error> {
    let at = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let _deadline = Deadline { at, cancel: None }.impose();
    work().map_err(|error| match timeout {
        // A search knows only the time that was left for it.
        Some(timeout) if error.kind() == ErrorKind::Limit && deadline::has_passed() => {
            let text = format!("timed out after {} s", timeout.as_secs_f64());
            cat_litmus::cli::error(ErrorKind::Limit, &text)
        }
        _ => error,
    })
}

/// The time that is left, if there is a limit.
pub fn left() -> Option<Duration> {
    let at = Deadline::current().at?;
    Some(at.saturating_duration_since(Instant::now()))
}

/// The options of a search that may take the time that is left, or at most `share`.
pub fn limited(options: &Options, share: Option<Duration>) -> Options {
    let mut options = options.clone();
    if let Some(time) = left().into_iter().chain(share).min() {
        options.timeout(time);
    }
    options
}

/// Fails if the time is up. What was just computed may then lack a part, and must be dropped.
pub fn check() -> Result<(), Error> {
    match deadline::has_passed() {
        true => Err(cat_litmus::cli::error(ErrorKind::Limit, "timed out")),
        false => Ok(()),
    }
}
