//! Standard output and standard error, with a progress bar and colour on a terminal.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// How long a run lasts before it shows its progress.
const QUIET_START: Duration = Duration::from_millis(500);

pub(super) struct Console {
    started: Instant,
    tests: u64,
    done: u64,
    is_terminal: bool,
    bar: Option<ProgressBar>,
}

impl Console {
    pub fn new(tests: usize) -> Self {
        Self {
            started: Instant::now(),
            tests: tests as u64,
            done: 0,
            is_terminal: io::stderr().is_terminal(),
            bar: None,
        }
    }

    /// Writes a whole result at once, so that an interrupt leaves none in part.
    pub fn print(&self, text: &str) -> io::Result<()> {
        let print = || io::stdout().lock().write_all(text.as_bytes());
        match &self.bar {
            Some(bar) if io::stdout().is_terminal() => bar.suspend(print),
            _ => print(),
        }
    }

    /// Writes a message that starts with its level, as in `error: ...`.
    pub fn note(&self, message: &str) {
        let coloured =
            self.is_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let text = match message.split_once(':').filter(|_| coloured) {
            Some((level, rest)) => format!(
                "\x1b[1;{}m{level}\x1b[0m:{rest}\n",
                if level == "warning" { 33 } else { 31 }
            ),
            None => format!("{message}\n"),
        };
        // There is nowhere left to report a failure of standard error.
        let note = || drop(io::stderr().lock().write_all(text.as_bytes()));
        self.bar.as_ref().map_or_else(note, |bar| bar.suspend(note));
    }

    /// Counts a finished test.
    pub fn advance(&mut self) {
        self.done += 1;
        if self.bar.is_none()
            && self.is_terminal
            && self.done < self.tests
            && self.started.elapsed() > QUIET_START
        {
            let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} tests, {elapsed}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            self.bar = Some(
                ProgressBar::new(self.tests)
                    .with_style(style)
                    .with_elapsed(self.started.elapsed()),
            );
        }
        self.bar.iter().for_each(|bar| bar.set_position(self.done));
    }

    pub fn end_progress(&mut self) {
        self.bar
            .take()
            .iter()
            .for_each(ProgressBar::finish_and_clear);
    }
}
