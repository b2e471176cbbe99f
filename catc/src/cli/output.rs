//! Writes what a command has made.

use std::fmt::Display;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cat_litmus::cli::check_place;

use super::failure::{Context, Failure, Result};

/// Prints to standard output. A reader that has gone away is no error.
pub fn print(text: &str) -> Result<()> {
    offer(text).map(drop)
}

/// As [`print()`], but tells whether the reader is still there.
pub fn offer(text: &str) -> Result<bool> {
    let mut stdout = io::stdout().lock();
    match stdout
        .write_all(text.as_bytes())
        .and_then(|()| stdout.flush())
    {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::new(format!(
            "cannot write to standard output: {error}"
        ))),
        written => Ok(written.is_ok()),
    }
}

/// Prints a line to standard error. If that is closed, there is nobody to tell.
pub fn note(text: impl Display) {
    writeln!(io::stderr(), "{text}").ok();
}

/// Fails unless a picture of one test can be written to `file`, which none of `inputs` may be.
pub fn check_picture(file: &Path, tests: usize, inputs: &[PathBuf]) -> Result<()> {
    if tests > 1 {
        let message = format!("a picture shows one test, but {tests} are given");
        return Err(Failure::new(message));
    }
    Ok(check_place(file, inputs)?)
}

pub fn write(path: &Path, text: &str) -> Result<()> {
    cat_text::output::write(path, text.as_bytes()).context("write", path)
}

pub fn copy_executable(from: &Path, to: &Path) -> Result<()> {
    let program = fs::read(from).context("read", from)?;
    cat_text::output::write_executable(to, &program).context("write", to)
}
