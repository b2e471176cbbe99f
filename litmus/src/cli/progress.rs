//! A progress bar on standard error.
//!
//! indicatif would add four seconds to the first build of a checker.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::run::workers::lock;

/// How long a run lasts before it shows its progress.
const DELAY: Duration = Duration::from_millis(500);

/// The time between two draws.
const TICK: Duration = Duration::from_millis(100);

/// The bar's width. With its figures it must fit a narrow terminal, since a wrapped line stays.
const WIDTH: usize = 20;

/// A bar, and the thread that keeps it moving during a hard test. Dropping it erases the bar.
pub struct Progress {
    bar: Arc<Mutex<Bar>>,
    ticker: Option<JoinHandle<()>>,
}

/// What is counted.
#[derive(Clone, Copy)]
pub enum Total {
    /// So many tests.
    Tests(usize),
    /// So many shapes of test, and the events of each.
    Shapes(usize, usize),
    /// The lines of an input of unknown length.
    UnknownLines,
}

struct Bar {
    done: usize,
    total: Total,
    started: Instant,
    /// The columns that it takes on the screen.
    shown: usize,
    has_ended: bool,
}

impl Progress {
    /// Starts the clock. The bar appears only if the work takes long, and there is none unless
    /// standard error is a terminal that can redraw a line.
    pub fn start(total: Total) -> Option<Self> {
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        if is_dumb || !io::stderr().is_terminal() {
            return None;
        }
        let bar = Arc::new(Mutex::new(Bar {
            done: 0,
            total,
            started: Instant::now(),
            shown: 0,
            has_ended: false,
        }));
        let shared = bar.clone();
        let tick = move || {
            loop {
                thread::park_timeout(TICK);
                let mut bar = lock(&shared);
                if bar.has_ended {
                    return bar.erase();
                } else if bar.started.elapsed() >= DELAY {
                    bar.draw();
                }
            }
        };
        let ticker = thread::Builder::new().spawn(tick).ok();
        Some(Self { bar, ticker })
    }

    /// Counts something else from now on.
    pub fn restart(&self, total: Total) {
        let mut bar = lock(&self.bar);
        (bar.done, bar.total) = (0, total);
    }

    /// Counts some more as done.
    pub fn advance(&self, count: usize) {
        lock(&self.bar).done += count;
    }

    /// Takes the bar off the screen while `write` writes there.
    pub fn suspend<T>(&self, write: impl FnOnce() -> T) -> T {
        let mut bar = lock(&self.bar);
        if bar.shown == 0 {
            return write();
        }
        bar.erase();
        let written = write();
        bar.draw();
        written
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        lock(&self.bar).has_ended = true;
        if let Some(ticker) = self.ticker.take() {
            ticker.thread().unpark();
            // A ticker that failed has only stopped drawing.
            let _ = ticker.join();
        }
    }
}

impl Bar {
    fn draw(&mut self) {
        let line = line(self.done, self.total, self.started.elapsed());
        show(&format!("\r{line:0$}", self.shown));
        self.shown = self.shown.max(line.chars().count());
    }

    fn erase(&mut self) {
        if self.shown > 0 {
            show(&format!("\r{:1$}\r", "", std::mem::take(&mut self.shown)));
        }
    }
}

fn show(text: &str) {
    // There is nowhere left to report a failure of standard error.
    let _ = io::stderr().write_all(text.as_bytes());
}

fn line(done: usize, total: Total, elapsed: Duration) -> String {
    let time = match elapsed.as_secs() {
        seconds @ ..60 => format!("{seconds}s"),
        seconds @ ..3600 => format!("{}m", seconds / 60),
        seconds => format!("{}h", seconds / 3600),
    };
    let (all, what) = match total {
        Total::Tests(tests) => (tests, "tests".to_owned()),
        Total::Shapes(shapes, events) => (shapes, format!("shapes of {events} events")),
        Total::UnknownLines => return format!("{done} lines read, {time}"),
    };
    let filled = "█".repeat(WIDTH * done / all.max(1));
    format!("{filled:░<WIDTH$} {done}/{all} {what}, {time}")
}

#[test]
fn the_line_shows_the_share_that_is_done() {
    assert_eq!(
        line(1, Total::Tests(4), Duration::from_secs(150)),
        "█████░░░░░░░░░░░░░░░ 1/4 tests, 2m"
    );
    let unknown = line(7, Total::UnknownLines, Duration::from_secs(3));
    assert_eq!(unknown, "7 lines read, 3s");
}
