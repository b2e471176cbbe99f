//! Why a command stopped, as a message and an exit status.

use std::path::Path;
use std::{fmt, io};

use cat_litmus::cli::Status;

use crate::{Error, ErrorKind};

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Clone, Debug)]
pub struct Failure {
    text: String,
    status: Status,
}

impl Failure {
    pub fn new(message: impl fmt::Display) -> Self {
        Self {
            text: format!("error: {message}"),
            status: Status::BadInput,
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

    pub fn status(&self) -> Status {
        self.status
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self {
            text: error.to_string(),
            status: match error.kind() {
                ErrorKind::Limit => Status::Limit,
                _ => Status::BadInput,
            },
        }
    }
}

impl From<cat_litmus::Error> for Failure {
    fn from(error: cat_litmus::Error) -> Self {
        Self {
            text: error.to_string(),
            status: Status::from(&error),
        }
    }
}

impl From<Failure> for cat_litmus::Error {
    fn from(failure: Failure) -> Self {
        let kind = match failure.status {
            Status::Limit => cat_litmus::ErrorKind::Limit,
            _ => cat_litmus::ErrorKind::Invalid,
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
