//! Shows how far a long search has come: a bar on a terminal, and else a line now and then.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use cat_litmus::cli::{Progress, Total};

/// The least time before the first line, and between two.
const PAUSE: Duration = Duration::from_secs(5);

pub struct Meter {
    bar: Option<Progress>,
    started: Instant,
    /// The events of the shapes that are being tried, and the time of the latest line.
    state: Mutex<(usize, Instant)>,
}

impl Meter {
    pub fn start() -> Self {
        let started = Instant::now();
        Self {
            bar: Progress::start(Total::Shapes(0, 0)),
            started,
            state: Mutex::new((0, started)),
        }
    }

    pub fn begin(&self, shapes: usize, events: usize) {
        self.state.lock().unwrap_or_else(PoisonError::into_inner).0 = events;
        if let Some(bar) = &self.bar {
            bar.restart(Total::Shapes(shapes, events));
        }
    }

    /// One more shape has been tried.
    pub fn advance(&self) {
        let (events, latest) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(bar) = &self.bar {
            bar.advance(1);
        } else if latest.elapsed() >= PAUSE {
            *latest = Instant::now();
            let seconds = self.started.elapsed().as_secs();
            // If standard error is closed, there is nobody to tell.
            let _ = writeln!(
                io::stderr(),
                "note: searching tests of {events} events, after {seconds} s"
            );
        }
    }
}
