//! The options of a run.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use cat_text::settings::{RunSettings, Speedcheck};

use super::herd7_mode::Herd7Mode;
use super::threads::threads;
use crate::run::options::Shard;
use crate::{Goal, Options};

/// How to run tests, and how to report on them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunArgs {
    /// `--jobs`.
    pub jobs: Option<NonZeroUsize>,
    /// `--timeout`.
    pub timeout: Option<Duration>,
    /// `--unroll`.
    pub unroll: Option<u32>,
    /// `--verdict-only`.
    pub verdict_only: bool,
    /// herd7's `-speedcheck true`.
    pub speedcheck: bool,
    /// `--stats`.
    pub stats: bool,
    pub(super) shard: Option<Shard>,
    pub(super) herd7_mode: Option<Herd7Mode>,
    /// What to report.
    pub report: ReportArgs,
}

/// What to print of the results, and what to expect of them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReportArgs {
    /// `--expect`.
    pub expect: bool,
    /// `--kinds`.
    pub kinds: Option<PathBuf>,
    /// `--baseline`.
    pub baseline: Option<PathBuf>,
    /// `--json`.
    pub json: bool,
    /// `--summary`.
    pub summary: bool,
    /// `--junit`.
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
    /// If they were given in herd7's spelling, tests are also chosen and printed as it would.
    pub fn default_to(&mut self, settings: &RunSettings) {
        self.herd7_mode = Herd7Mode::of(settings);
        self.timeout = (self.timeout).or(settings.timeout.filter(|it| !it.is_zero()));
        let needs_more =
            self.verdict_only || self.shard.is_some() || self.report.has_expectations();
        self.speedcheck |= !needs_more
            && settings
                .speedcheck
                .is_some_and(|it| it != Speedcheck::False);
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
            herd7_mode: _,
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
