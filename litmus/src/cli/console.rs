//! Standard output and standard error, with a progress bar and colour on a terminal.

use std::io::{self, IsTerminal, Write};

use super::progress::{Progress, Total};

pub(super) struct Console {
    is_coloured: bool,
    progress: Option<Progress>,
}

impl Console {
    /// A console for a run of this many tests.
    pub fn new(tests: usize) -> Self {
        Self::with_progress((tests > 0).then_some(Total::Tests(tests)))
    }

    /// A console for a run on a stream, whose length is not known.
    pub fn counting_lines() -> Self {
        Self::with_progress(Some(Total::UnknownLines))
    }

    fn with_progress(total: Option<Total>) -> Self {
        let is_terminal = io::stderr().is_terminal();
        Self {
            is_coloured: is_terminal
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
            progress: total.and_then(Progress::start),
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
            Some((level @ ("warning" | "note"), rest)) => {
                format!("\x1b[1;33m{level}\x1b[0m:{rest}\n")
            }
            Some((level, rest)) => format!("\x1b[1;31m{level}\x1b[0m:{rest}\n"),
            None => format!("{message}\n"),
        };
        // There is nowhere left to report a failure of standard error.
        let note = || drop(io::stderr().lock().write_all(text.as_bytes()));
        self.progress
            .as_ref()
            .map_or_else(note, |progress| progress.suspend(note));
    }

    /// Reports that [`Self::print`] has failed, unless the reader has only left. True if it does.
    pub fn report_print_error(&self, error: &io::Error) -> bool {
        let is_failure = error.kind() != io::ErrorKind::BrokenPipe;
        if is_failure {
            self.note(&format!("error: cannot write the results: {error}"));
        }
        is_failure
    }

    /// Counts a finished test.
    pub fn advance(&self) {
        self.advance_by(1);
    }

    /// Counts some tests or lines.
    pub fn advance_by(&self, count: u64) {
        self.progress
            .iter()
            .for_each(|it| it.advance(count as usize));
    }

    pub fn end_progress(&mut self) {
        self.progress = None;
    }
}
