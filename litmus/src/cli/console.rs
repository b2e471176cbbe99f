//! Standard output and standard error, with a progress bar and colour on a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// How long a run lasts before it shows its progress, and then the longest pause between draws.
const TICK: Duration = Duration::from_millis(500);

pub(super) struct Console {
    is_coloured: bool,
    progress: Option<Progress>,
}

/// A bar, and the thread that keeps it moving during a hard test until the channel closes.
struct Progress {
    bar: ProgressBar,
    running: mpsc::Sender<()>,
    ticker: JoinHandle<()>,
}

impl Progress {
    fn start(tests: usize) -> Option<Self> {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} tests, {elapsed}").ok()?;
        let bar = ProgressBar::with_draw_target(Some(tests as u64), ProgressDrawTarget::hidden())
            .with_style(style);
        let ((running, ended), ticked) = (mpsc::channel(), bar.clone());
        let tick = move || {
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                if ticked.is_hidden() {
                    ticked.set_draw_target(ProgressDrawTarget::stderr());
                }
                ticked.tick();
            }
        };
        Some(Self {
            bar,
            running,
            ticker: thread::Builder::new().spawn(tick).ok()?,
        })
    }
}

impl Console {
    /// A console for a run of this many tests.
    pub fn new(tests: usize) -> Self {
        let is_terminal = io::stderr().is_terminal();
        Self {
            is_coloured: is_terminal
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
            progress: (is_terminal && tests > 0)
                .then(|| Progress::start(tests))
                .flatten(),
        }
    }

    /// Writes a whole result at once, so that an interrupt leaves none in part.
    pub fn print(&self, text: &str) -> io::Result<()> {
        let print = || io::stdout().lock().write_all(text.as_bytes());
        match &self.progress {
            Some(progress) if io::stdout().is_terminal() => progress.bar.suspend(print),
            _ => print(),
        }
    }

    /// Writes a message that starts with its level, as in `error: ...`.
    pub fn note(&self, message: &str) {
        let text = match message.split_once(':').filter(|_| self.is_coloured) {
            Some(("warning", rest)) => format!("\x1b[1;33mwarning\x1b[0m:{rest}\n"),
            Some((level, rest)) => format!("\x1b[1;31m{level}\x1b[0m:{rest}\n"),
            None => format!("{message}\n"),
        };
        // There is nowhere left to report a failure of standard error.
        let note = || drop(io::stderr().lock().write_all(text.as_bytes()));
        self.progress
            .as_ref()
            .map_or_else(note, |progress| progress.bar.suspend(note));
    }

    /// Counts a finished test.
    pub fn advance(&self) {
        self.progress
            .iter()
            .for_each(|progress| progress.bar.inc(1));
    }

    pub fn end_progress(&mut self) {
        if let Some(Progress {
            bar,
            running,
            ticker,
        }) = self.progress.take()
        {
            drop(running);
            // A ticker that failed has only stopped drawing.
            let _ = ticker.join();
            bar.finish_and_clear();
        }
    }
}
