//! The options of a run.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::habits::Habits;
use super::threads::threads;
use crate::run::options::Shard;
use crate::{Goal, Options};

/// How to run tests, and how to report on them.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Running", about = None, long_about = None)]
#[non_exhaustive]
pub struct RunArgs {
    /// Use up to N threads, on many tests or on one hard test [default: every core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Give up on a test after this long, go on to the next, and exit with 3
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Let a loop repeat N times [default: 2, or the model's setting]
    #[arg(long, value_name = "N")]
    pub unroll: Option<u32>,
    /// Only tell whether each condition can hold, and stop at the first witness
    #[arg(long, conflicts_with = "baseline")]
    pub verdict_only: bool,
    /// herd7's `-speedcheck true`.
    #[arg(long, hide = true, conflicts_with_all = ["verdict_only", "expect", "baseline", "kinds", "shard"])]
    pub speedcheck: bool,
    /// Print how many candidates were tried, pruned and allowed, and by which check
    #[arg(long)]
    pub stats: bool,
    /// Do only part K of N, for `catc merge`: some of the tests, or if there are fewer than N,
    /// part of each one's search
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub(super) shard: Option<Shard>,
    #[arg(skip)]
    pub(super) habits: Option<Habits>,
    /// What to report.
    #[command(flatten)]
    pub report: ReportArgs,
}

/// What to print of the results, and what to expect of them.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reporting", about = None, long_about = None)]
#[non_exhaustive]
pub struct ReportArgs {
    /// Judge each test by its `Result:` comment, as the Linux kernel's scripts do
    #[arg(long)]
    pub expect: bool,
    /// Judge each test by a herd7 kinds file
    #[arg(long, value_name = "FILE")]
    pub kinds: Option<PathBuf>,
    /// Compare each test with a saved herd7 log or --json run
    #[arg(long, value_name = "LOG")]
    pub baseline: Option<PathBuf>,
    /// Print one JSON object for each test, on a line of its own
    #[arg(long, conflicts_with = "summary")]
    pub json: bool,
    /// Print one line for each test, and totals
    #[arg(long)]
    pub summary: bool,
    /// Also write a JUnit report
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
}

impl ReportArgs {
    /// Removes an earlier run's JUnit report, which must not outlive a run that fails or is killed.
    pub fn remove_old_report(&self) {
        // Reading a pipe or a device would take what it holds.
        let Some(path) = self.junit.as_ref().filter(|path| path.is_file()) else {
            return;
        };
        if std::fs::read_to_string(path).is_ok_and(|text| super::junit::is_report(&text)) {
            // If this fails, so will writing the new one, with a message.
            let _ = std::fs::remove_file(path);
        }
    }

    /// Whether results are judged as well as printed.
    pub(super) fn has_expectations(&self) -> bool {
        self.expect || self.kinds.is_some() || self.baseline.is_some()
    }
}

impl RunArgs {
    /// The options for each test, apart from its shard.
    pub fn options(&self) -> Options {
        Options {
            threads: threads(self.jobs),
            unroll: self.unroll,
            timeout: self.timeout,
            goal: match (self.verdict_only, self.speedcheck) {
                (true, _) => Goal::Witness,
                (_, true) => Goal::Decisive,
                _ => Goal::All,
            },
            ..Options::default()
        }
    }

    /// Takes `timeout` and `speedcheck` from herd7's settings, where no option says otherwise.
    /// If they hold `output=herd7`, tests are also chosen and printed as they say.
    pub fn default_to(&mut self, settings: &[(String, String)]) {
        let setting = |key| cat_runtime::description::last_setting(settings, key);
        self.habits = Habits::of(settings);
        self.timeout = self.timeout.or_else(|| seconds(setting("timeout")?).ok());
        let needs_more =
            self.verdict_only || self.shard.is_some() || self.report.has_expectations();
        self.speedcheck |=
            !needs_more && setting("speedcheck").is_some_and(|value| value != "false");
    }

    /// The same options, spelt for a built checker.
    pub fn to_arguments(&self) -> Vec<OsString> {
        let Self {
            jobs,
            timeout,
            unroll,
            verdict_only,
            speedcheck,
            stats,
            shard,
            habits: _,
            report,
        } = self;
        let ReportArgs {
            expect,
            kinds,
            baseline,
            json,
            summary,
            junit,
        } = report;
        let switches = [
            ("--verdict-only", verdict_only),
            ("--speedcheck", speedcheck),
            ("--stats", stats),
            ("--expect", expect),
            ("--json", json),
            ("--summary", summary),
        ];
        let numbers = [
            jobs.map(|jobs| format!("--jobs={jobs}")),
            timeout.map(|timeout| format!("--timeout={}", timeout.as_secs_f64())),
            unroll.map(|bound| format!("--unroll={bound}")),
            shard.map(|shard| format!("--shard={}/{}", shard.index + 1, shard.count)),
        ];
        let files = [
            ("--kinds=", kinds),
            ("--baseline=", baseline),
            ("--junit=", junit),
        ];
        let files = files.into_iter().filter_map(|(option, file)| {
            Some([option.as_ref(), file.as_ref()?.as_os_str()].join("".as_ref()))
        });
        let switches = switches
            .into_iter()
            .filter(|(_, on)| **on)
            .map(|(switch, _)| switch.into());
        switches
            .chain(numbers.into_iter().flatten().map(OsString::from))
            .chain(files)
            .collect()
    }
}

/// Reads the value of `--timeout`.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds
        .filter(|seconds| !seconds.is_zero())
        .ok_or("expected a number of seconds above 0")
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(k, n)| Some((k.parse::<u64>().ok()?, n.parse().ok()?)));
    let valid = numbers.filter(|&(k, n)| (1..=n).contains(&k));
    valid
        .map(|(k, count)| Shard {
            index: k - 1,
            count,
        })
        .ok_or("expected K/N with K from 1 to N, as in 2/8")
}
