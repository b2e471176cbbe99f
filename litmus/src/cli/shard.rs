//! How a run is cut into shards, and how a result tells which run and shard it belongs to.

use std::fmt::{self, Write};
use std::ops::RangeInclusive;

use cat_runtime::Model;

use super::json;
use super::{Input, ReportArgs, RunArgs};
use crate::{Error, ErrorKind, Outcome};

/// Where a record belongs in a sharded run.
#[derive(Clone, Debug, Default)]
pub(super) struct Part {
    /// From 1.
    pub index: u64,
    pub count: u64,
    /// A digest of catc's version, the tests and the options that affect results.
    pub run: String,
    /// How many tests the whole run has, and this one's position among them.
    pub tests: usize,
    pub position: usize,
    /// What chose the test's model, and a digest of that model.
    pub model: Option<(String, String)>,
    /// If the search was split, a key for each state by which it is sorted.
    pub order: Vec<String>,
}

json::object! { Part { index, count, run, tests, position, model; order } }

impl Part {
    /// What all the records of this run share, if it is a shard.
    pub fn of_run(args: &RunArgs, inputs: &[Input]) -> Option<Self> {
        args.shard.map(|shard| Self {
            index: shard.index + 1,
            count: shard.count,
            run: digest_run(args, inputs),
            tests: inputs.len(),
            ..Self::default()
        })
    }

    /// Whether each shard takes part of every search. Otherwise the tests are dealt out in turn.
    pub fn splits_searches(&self) -> bool {
        (self.tests as u64) < self.count
    }

    /// The shards that work on the test at `position`.
    pub fn owners(&self, position: usize) -> RangeInclusive<u64> {
        if self.splits_searches() {
            return 1..=self.count;
        }
        let owner = position as u64 % self.count + 1;
        owner..=owner
    }

    /// Notes the order of the states, which their text does not tell.
    pub fn note_order(&mut self, outcome: &Outcome) {
        let keys = outcome.states().map(|state| hexadecimal(state.packed));
        self.order = keys.collect();
    }
}

/// Part of a search is no answer, so it is only ever written for `catc merge`.
pub(super) fn for_merging(report: &ReportArgs) -> Result<ReportArgs, Error> {
    if report.has_expectations() || report.summary || report.junit.is_some() {
        let error = Error::new(
            ErrorKind::Invalid,
            "with fewer tests than shards, each shard has only part of each answer",
        );
        return Err(error.with_help("give the report options to `catc merge`"));
    }
    Ok(ReportArgs {
        json: true,
        ..ReportArgs::default()
    })
}

fn digest_run(args: &RunArgs, inputs: &[Input]) -> String {
    let mut digest = Digest::default();
    digest.add(&format_args!(
        "{} {:?} {} {}",
        env!("CARGO_PKG_VERSION"),
        args.unroll,
        args.verdict_only,
        args.stats
    ));
    inputs.iter().for_each(|input| {
        digest.add(&format_args!(
            "{} {}",
            input.name(),
            input.text().unwrap_or_default()
        ))
    });
    digest.to_string()
}

pub(super) fn digest_model(model: &dyn Model) -> String {
    let mut digest = Digest::default();
    digest.add(&format_args!(
        "{:?} {:?}",
        model.description(),
        model.plan().ops()
    ));
    digest.to_string()
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        // Writing to a `String` cannot fail.
        let _ = write!(text, "{byte:02x}");
        text
    })
}

/// FNV-1a, which unlike the standard hashers is the same on every machine and in every release.
struct Digest(u64);

impl Default for Digest {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Digest {
    fn add(&mut self, item: &dyn fmt::Display) {
        // `write_str` below cannot fail.
        let _ = write!(self, "{item}\0");
    }
}

impl Write for Digest {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 = text.bytes().fold(self.0, |digest, byte| {
            (digest ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
        });
        Ok(())
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}
