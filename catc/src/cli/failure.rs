//! Why a command stopped, as a message and an exit status.

use std::path::Path;
use std::{fmt, io};

use crate::{Error, ErrorKind};

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Clone, Debug)]
pub struct Failure {
    text: String,
    /// Whether a limit was reached. Otherwise the input was bad.
    is_limit: bool,
}

impl Failure {
    pub fn new(message: impl fmt::Display) -> Self {
        Self {
            text: format!("error: {message}"),
            is_limit: false,
        }
    }

    pub fn hint(mut self, hint: impl fmt::Display) -> Self {
        self.text += &format!("\n  = help: {hint}");
        self
    }

    /// Adds what another program had to say.
    pub fn detail(mut self, output: &[u8]) -> Self {
        for line in String::from_utf8_lossy(output).lines() {
            self.text += &format!("\n  | {line}");
        }
        self
    }

    pub fn status(&self) -> u8 {
        if self.is_limit { 3 } else { 2 }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self {
            text: error.to_string(),
            is_limit: error.kind() == ErrorKind::Limit,
        }
    }
}

impl From<cat_litmus::Error> for Failure {
    fn from(error: cat_litmus::Error) -> Self {
        Self {
            text: error.to_string(),
            is_limit: error.kind() == cat_litmus::ErrorKind::Limit,
        }
    }
}

impl From<Failure> for cat_litmus::Error {
    fn from(failure: Failure) -> Self {
        let kind = match failure.is_limit {
            true => cat_litmus::ErrorKind::Limit,
            false => cat_litmus::ErrorKind::Invalid,
        };
        cat_litmus::cli::error(kind, failure.text.trim_start_matches("error: "))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Says what was being done to which file when the system refused.
pub trait Context<T> {
    fn context(self, verb: &str, path: &Path) -> Result<T>;
}

impl<T> Context<T> for io::Result<T> {
    fn context(self, verb: &str, path: &Path) -> Result<T> {
        self.map_err(|error| Failure::new(format!("cannot {verb} `{}`: {error}", path.display())))
    }
}
