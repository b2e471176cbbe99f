//! What ends a search for an execution's choices early.

use std::time::Duration;

use super::{Error, Method, ModelError};
use crate::Evaluator;
use crate::deadline::{self, Cancel, Deadline};

#[derive(Clone, Default)]
pub(super) struct Limits {
    timeout: Option<Duration>,
    cancel: Option<Cancel>,
    pub method: Method,
}

impl Limits {
    /// Does `work` under these limits. The thread's own deadline holds too, and its switch does if
    /// these have none.
    pub fn within<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let _guard = self.impose()?;
        work().map_err(|error| self.blame(error))
    }

    fn impose(&self) -> Result<deadline::Guard, Error> {
        if self.timeout.is_some() && !deadline::HAS_CLOCK {
            let message = "a time limit needs a clock, which this platform lacks";
            return Err(ModelError::Limit(message.to_owned()).into());
        }
        if self.is_cancelled() {
            return Err(Error::Cancelled);
        }
        let outer = Deadline::current();
        let own = Deadline::after(self.timeout).at;
        let at = own.into_iter().chain(outer.at).min();
        let cancel = self.cancel.clone().or(outer.cancel);
        Ok(Deadline { at, cancel }.impose())
    }

    fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(Cancel::is_cancelled)
    }

    fn blame(&self, error: Error) -> Error {
        match (&error, self.timeout) {
            (Error::Model(ModelError::Limit(_)), _) if self.is_cancelled() => Error::Cancelled,
            (Error::Model(ModelError::Limit(_)), Some(timeout)) if deadline::has_passed() => {
                Error::TimedOut(timeout)
            }
            _ => error,
        }
    }
}

/// The error of work that met its deadline. [`Limits::within`] turns it into the limit to blame.
pub(super) fn deadline_error() -> Error {
    ModelError::Limit(deadline::MESSAGE.to_owned()).into()
}

impl Evaluator<'_> {
    /// Limits the time of each run of the sparse checker, and of each search for an execution's
    /// `with` variables, such as a `co` that was not given. One that takes longer ends with [`Error::TimedOut`].
    pub fn timeout(&mut self, limit: Duration) -> &mut Self {
        self.memo.limits.timeout = Some(limit);
        self
    }

    /// Lets another thread end such searches, with [`Error::Cancelled`].
    pub fn cancel(&mut self, switch: &Cancel) -> &mut Self {
        self.memo.limits.cancel = Some(switch.clone());
        self
    }
}
