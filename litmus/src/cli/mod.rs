//! What `catc run`, `catc verify`, `catc judge`, `catc herd7`, `catc merge` and every built
//! checker share.
//!
//! Those require this crate's exact version, and this module may change in any release.

mod arguments;
mod checker;
mod console;
mod expect;
mod flags;
mod gather;
mod hash;
mod herd7_mode;
mod json;
mod judge;
mod junit;
#[cfg(not(catc_checker))]
mod merge;
mod partial_answer;
mod place;
mod progress;
mod record;
mod report;
mod search_stats;
#[cfg(not(catc_checker))]
mod select;
mod shard;
#[cfg(not(catc_checker))]
pub mod source_map;
mod suite;
mod threads;
mod verify;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use cat_runtime::description::Dialect;
use cat_runtime::{Description, Model};

use crate::{Error, ErrorKind, Options, Outcome, Test};
pub use arguments::{ReportArgs, RunArgs};
pub use checker::checker_main;
pub use flags::seconds;
pub use gather::{Input, gather, names_on_standard_input};
pub use judge::{JudgeArgs, judge, probe_long_traces};
pub use junit::Xml;
#[cfg(not(catc_checker))]
pub use merge::{MergeArgs, merge};
pub use place::{check_place, check_place_of_test};
pub use progress::{Progress, Total};
#[cfg(not(catc_checker))]
pub use select::Selection;
pub use suite::run;
pub use threads::threads;
pub use verify::{Sequel, VerifyArgs, json_record, verify};

/// What the help of `verify` says of its exit status.
pub const VERIFY_STATUSES: &str = "Exit status: 0 every test is safe; 1 one has a bug; 2 bad input; 3 \
    no bug was found, but a bound or another limit cut a search.";

/// What the help of `judge` says of its exit status.
pub const JUDGE_STATUSES: &str = "Prints OK, NO or ERROR for each trace. Exit status: 0 every trace is \
    allowed; 1 one is forbidden; 2 bad input; 3 a limit was reached.";

/// How a run ended, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Every test was answered.
    Answered,
    /// An expectation failed, a bug was found, or a trace is forbidden.
    Mismatch,
    /// A limit was reached.
    Limit,
    /// Some input was bad.
    BadInput,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Answered => 0,
            Status::Mismatch => 1,
            Status::BadInput => 2,
            Status::Limit => 3,
        })
    }
}

impl From<&Error> for Status {
    fn from(error: &Error) -> Self {
        if error.kind() == ErrorKind::Limit {
            Self::Limit
        } else {
            Self::BadInput
        }
    }
}

/// Answers a test, given with its path, in some way of its own.
pub type Procedure<'a> = dyn Fn(&Test, &str, &Options) -> Result<Outcome, Error> + Sync + 'a;

/// What answers one test.
#[derive(Clone, Copy)]
pub enum Judge<'a> {
    /// A model. Each thread keeps one evaluator for each model, which it knows by its address.
    Model(&'a dyn Model),
    /// Anything else, with a name that tells its shards from those of others. In a split search,
    /// the first shard does all its work.
    Other(&'a str, &'a Procedure<'a>),
}

/// Finds the judge of each test.
pub trait Judges: Sync {
    /// The judge of a test, or why it has none.
    fn judge(&self, test: &Test) -> Result<Judge<'_>, Error>;

    /// Whose conventions the judge of a test follows.
    fn dialect(&self, test: &Test) -> Dialect {
        match self.judge(test) {
            Ok(Judge::Model(model)) => model.description().dialect,
            _ => Dialect::default(),
        }
    }
}

impl Judges for Judge<'_> {
    fn judge(&self, _: &Test) -> Result<Judge<'_>, Error> {
        Ok(*self)
    }
}

/// An error of a kind, with no place. `text` does not start with `error:`, and may have many lines.
pub fn error(kind: ErrorKind, text: &str) -> Error {
    Error::new(kind, text)
}

/// Whether a model must be compiled again, with the test's variants, to answer it.
pub fn needs_variants(test: &Test, model: &dyn Model) -> bool {
    crate::run::variants::missing_variant(test, model.description()).is_some()
}

/// Finds the errors in a model's macro file now, which a run finds only as tests use the macros.
pub fn check_macros(description: &Description) -> Result<(), Error> {
    crate::run::macros_of(description)?.map_or(Ok(()), |macros| macros.check())
}

/// The tests of a run whose command line names none. There must be some, and nobody is left
/// waiting at a terminal.
pub fn tests_on_standard_input() -> Result<Vec<PathBuf>, Error> {
    let tests = match io::stdin().is_terminal() {
        true => Vec::new(),
        false => names_on_standard_input()?,
    };
    if tests.is_empty() {
        let error = Error::new(ErrorKind::Invalid, "no tests are given");
        return Err(error.with_help("name them as arguments, or one a line on standard input"));
    }
    Ok(tests)
}
