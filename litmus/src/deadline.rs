//! The clock, the time limit and the switch that cancels.

use std::time::{Duration, Instant};

use cat_runtime::deadline::{self, Guard, HAS_CLOCK};

use crate::error::{Error, ErrorKind};
use crate::{Cancel, Options};

/// When a run began, and what ends it early.
#[derive(Clone, Copy)]
pub(crate) struct Deadline<'a> {
    started: Option<Instant>,
    timeout: Option<Duration>,
    cancel: Option<&'a Cancel>,
}

impl<'a> Deadline<'a> {
    pub fn start(options: &'a Options) -> Result<Self, Error> {
        if !HAS_CLOCK && options.timeout.is_some() {
            let text = "a time limit needs a clock, which this platform lacks";
            return Err(Error::new(ErrorKind::Unsupported, text).with_help("use `Cancel`"));
        }
        Ok(Self {
            started: HAS_CLOCK.then(Instant::now),
            timeout: options.timeout,
            cancel: options.cancel.as_ref(),
        })
    }

    /// Zero where there is no clock.
    pub fn elapsed(&self) -> Duration {
        self.started
            .map_or(Duration::ZERO, |started| started.elapsed())
    }

    /// Makes the model's evaluation on this thread give up too, while the guard lives.
    pub fn impose(&self) -> Guard {
        let limit = self.started.zip(self.timeout);
        let evaluation = deadline::Deadline {
            at: limit.and_then(|(started, timeout)| started.checked_add(timeout)),
            cancel: self.cancel.cloned(),
        };
        evaluation.impose()
    }

    /// The error that ends the run, if it must end.
    pub fn check(&self) -> Result<(), Error> {
        if self.cancel.is_some_and(Cancel::is_cancelled) {
            return Err(Error::new(ErrorKind::Cancelled, "the run was cancelled"));
        }
        match self.timeout {
            Some(timeout) if self.elapsed() > timeout => Err(Error::new(
                ErrorKind::Limit,
                format!("timed out after {} s", timeout.as_secs_f64()),
            )),
            _ => Ok(()),
        }
    }
}
