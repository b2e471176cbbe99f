//! Spells the options of a run for clap.
//!
//! clap's derive macros would add six seconds to the first build of a checker.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use super::{JudgeArgs, ReportArgs, RunArgs, VerifyArgs};
use crate::run::options::Shard;

pub(super) fn switch(name: &'static str, help: &'static str) -> Arg {
    option(name, help).action(ArgAction::SetTrue)
}

fn option(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).help(help)
}

fn file(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    let option = option(name, help).value_name(value);
    option.value_parser(value_parser!(PathBuf))
}

/// An operand that takes one path or more.
pub(super) fn paths(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    let operand = Arg::new(name)
        .value_name(value)
        .help(help)
        .required(true)
        .num_args(1..);
    (operand.action(ArgAction::Append)).value_parser(value_parser!(PathBuf))
}

/// What was given for an operand that [`paths`] made.
pub(super) fn given_paths(matches: &ArgMatches, name: &str) -> Vec<PathBuf> {
    let given = matches.get_many::<PathBuf>(name).into_iter().flatten();
    given.cloned().collect()
}

fn jobs(help: &'static str) -> Arg {
    let option = option("jobs", help).short('j').value_name("N");
    option.value_parser(value_parser!(NonZeroUsize))
}

fn timeout() -> Arg {
    let help = "Give up on a test after this long, go on to the next, and exit with 3";
    (option("timeout", help).value_name("SECONDS")).value_parser(seconds)
}

fn unroll(help: &'static str) -> Arg {
    (option("unroll", help).value_name("N")).value_parser(value_parser!(u32))
}

fn stats() -> Arg {
    let help = "Print how many candidates were tried, pruned and allowed, and by which check";
    switch("stats", help)
}

fn json() -> Arg {
    switch(
        "json",
        "Print one JSON object for each test, on a line of its own",
    )
}

impl VerifyArgs {
    fn declare(command: Command) -> Command {
        command.next_help_heading("Running").args([
            jobs("Use up to N threads on a hard test [default: every core]"),
            timeout(),
            unroll(
                "Let a loop that is no wait repeat N times [default: as often as it can, up to 32]",
            ),
            stats(),
            json(),
        ])
    }

    pub(super) fn read(matches: &ArgMatches) -> Self {
        Self {
            jobs: matches.get_one("jobs").copied(),
            timeout: matches.get_one("timeout").copied(),
            unroll: matches.get_one("unroll").copied(),
            stats: matches.get_flag("stats"),
            json: matches.get_flag("json"),
        }
    }
}

impl JudgeArgs {
    fn declare(command: Command) -> Command {
        let co = "Take it that a location's stores reach memory in the order of their values \
            [default: infer the order]";
        command.next_help_heading("Judging").args([
            option("co", co)
                .value_name("ORDER")
                .value_parser(["by-value"]),
            jobs("Judge up to N short traces at once [default: every core]"),
            timeout()
                .help("Give up on a trace after this long, go on to the next, and exit with 3"),
            json().help("Print one JSON object for each trace, on a line of its own"),
        ])
    }

    pub(super) fn read(matches: &ArgMatches) -> Self {
        Self {
            co_by_value: matches.contains_id("co"),
            jobs: matches.get_one("jobs").copied(),
            timeout: matches.get_one("timeout").copied(),
            json: matches.get_flag("json"),
        }
    }
}

impl RunArgs {
    fn declare(command: Command) -> Command {
        let arguments = [
            jobs("Use up to N threads, on many tests or on one hard test [default: every core]"),
            timeout(),
            unroll("Let a loop repeat N times [default: 2, or the model's setting]"),
            switch(
                "verdict-only",
                "Only tell whether each condition can hold, and stop at the first witness",
            )
            .conflicts_with("baseline"),
            switch("speedcheck", "herd7's `-speedcheck true`")
                .hide(true)
                .conflicts_with_all(["verdict-only", "expect", "baseline", "kinds", "shard"]),
            stats(),
            option(
                "shard",
                "Do only part K of N, for `catc merge`: some of the tests, or if there are fewer \
                 than N, part of each one's search",
            )
            .value_name("K/N")
            .value_parser(shard),
        ];
        ReportArgs::declare(command.next_help_heading("Running").args(arguments))
    }

    pub(super) fn read(matches: &ArgMatches) -> Self {
        Self {
            jobs: matches.get_one("jobs").copied(),
            timeout: matches.get_one("timeout").copied(),
            unroll: matches.get_one("unroll").copied(),
            verdict_only: matches.get_flag("verdict-only"),
            speedcheck: matches.get_flag("speedcheck"),
            stats: matches.get_flag("stats"),
            shard: matches.get_one("shard").copied(),
            herd7_mode: None,
            report: ReportArgs::read(matches),
        }
    }
}

impl ReportArgs {
    pub(super) fn declare(command: Command) -> Command {
        command.next_help_heading("Reporting").args([
            switch(
                "expect",
                "Judge each test by its `Result:` comment, as the Linux kernel's scripts do",
            ),
            file("kinds", "FILE", "Judge each test by a herd7 kinds file"),
            file(
                "baseline",
                "LOG",
                "Compare each test with a saved herd7 log or --json run",
            ),
            json().conflicts_with("summary"),
            switch("summary", "Print one line for each test, and totals"),
            file("junit", "FILE", "Also write a JUnit report"),
        ])
    }

    pub(super) fn read(matches: &ArgMatches) -> Self {
        let file = |name| matches.get_one(name).cloned();
        Self {
            expect: matches.get_flag("expect"),
            kinds: file("kinds"),
            baseline: file("baseline"),
            json: matches.get_flag("json"),
            summary: matches.get_flag("summary"),
            junit: file("junit"),
        }
    }
}

/// Lets a derived parser flatten a type that has `declare` and `read`.
macro_rules! flattened {
    ($type:ty) => {
        impl clap::Args for $type {
            fn augment_args(command: Command) -> Command {
                Self::declare(command)
            }

            fn augment_args_for_update(command: Command) -> Command {
                Self::declare(command)
            }
        }

        impl clap::FromArgMatches for $type {
            fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
                Ok(Self::read(matches))
            }

            fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
                Self::from_arg_matches(matches).map(|read| *self = read)
            }
        }
    };
}
pub(super) use flattened;

flattened!(JudgeArgs);
flattened!(RunArgs);
flattened!(VerifyArgs);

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
