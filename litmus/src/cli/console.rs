//! Standard output and standard error, with a progress bar and colour on a terminal.

use std::io::{self, IsTerminal, Write};

use super::progress::Progress;

pub(super) struct Console {
    is_coloured: bool,
    progress: Option<Progress>,
}

impl Console {
    /// A console for a run of this many tests.
    pub fn new(tests: usize) -> Self {
        let is_terminal = io::stderr().is_terminal();
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        Self {
            is_coloured: is_terminal
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
            progress: (is_terminal && tests > 0 && !is_dumb).then(|| Progress::start(tests)),
        }
    }

    /// Writes a whole result at once, so that an interrupt leaves none in part.
    pub fn print(&self, text: &str) -> io::Result<()> {
        let print = || io::stdout().lock().write_all(text.as_bytes());
        match &self.progress {
            Some(progress) if io::stdout().is_terminal() => progress.suspend(print),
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
            .map_or_else(note, |progress| progress.suspend(note));
    }

    /// Counts a finished test.
    pub fn advance(&self) {
        self.progress.iter().for_each(Progress::advance);
    }

    pub fn end_progress(&mut self) {
        self.progress = None;
    }
}
