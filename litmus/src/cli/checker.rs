//! The command line of a built checker.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

use cat_runtime::{Model, variants};
use cat_text::settings::RunSettings;
use clap::{Args, Command};

use super::{
    JUDGE_STATUSES, Judge, JudgeArgs, Judges, RunArgs, Status, VERIFY_STATUSES, VerifyArgs, flags,
    judge, needs_variants, report, run, tests_on_standard_input, verify,
};
use crate::{Error, Test};

/// One model, compiled under several sets of variants.
struct Versions<'a> {
    model: &'a dyn Model,
    others: &'a [&'a dyn Model],
}

impl Judges for Versions<'_> {
    /// The version that has just what a test asks for. If none has, the first will say what it lacks.
    fn judge(&self, test: &Test) -> Result<Judge<'_>, Error> {
        let common = &self.model.description().variants;
        let is_wanted = |it: &String| common.contains(it) || variants::is_on(it, test.variants());
        let fits = |other: &&dyn Model| {
            other.description().variants.iter().all(is_wanted) && !needs_variants(test, *other)
        };
        let other = self.others.iter().copied().find(fits);
        Ok(Judge::Model(other.unwrap_or(self.model)))
    }
}

/// The `main` of a built checker. `others` are its model again, each with some more variants.
pub fn checker_main(model: &dyn Model, others: &[&dyn Model]) -> ExitCode {
    let versions = Versions { model, others };
    let settings = RunSettings::from_pairs(&model.description().settings);
    // A file or a folder of that name is still a test.
    let first = std::env::args_os()
        .nth(1)
        .filter(|it| !Path::new(it).exists());
    match first.as_ref().and_then(|it| it.to_str()) {
        Some("verify") => return verify_main(&versions).into(),
        Some("judge") => return judge_main(model).into(),
        _ => {}
    }
    // As herd7 does, such a checker reads the names of tests if it is given none.
    let needs_tests = !settings.as_herd7 || io::stdin().is_terminal();
    let command = Command::new("checker")
        .about("Runs litmus tests on a memory model that catc compiled; with `verify` first, looks for bugs; with `judge` first, judges traces")
        .version(env!("CARGO_PKG_VERSION"))
        .arg_required_else_help(needs_tests)
        .after_help(
            "Exit status: 0 every test was answered, whatever the verdicts; 1 an expectation \
             failed; 2 bad input; 3 a limit was reached.",
        )
        .arg(tests_operand().required(needs_tests));
    let matches = RunArgs::augment_args(command).get_matches();
    let mut arguments = RunArgs::read(&matches);
    arguments.default_to(&settings);
    let mut tests = flags::given_paths(&matches, "tests");
    if tests.is_empty() {
        match tests_on_standard_input() {
            Ok(named) => tests = named,
            Err(error) => return report::refuse(&error).into(),
        }
    }
    run(&arguments, &tests, &versions).into()
}

fn tests_operand() -> clap::Arg {
    let help = "Files, folders (searched for *.litmus), @list files, or - for standard input";
    flags::paths("tests", "TESTS", help)
}

fn judge_main(model: &dyn Model) -> Status {
    let help = "Files in Axe's format or catc's JSON Lines, or - for standard input";
    let command = Command::new("judge")
        .about("Judges memory traces, under a memory model that catc compiled")
        .after_help(JUDGE_STATUSES)
        .arg(flags::paths("traces", "TRACES", help));
    let matches = JudgeArgs::augment_args(command).get_matches_from(std::env::args_os().skip(1));
    let traces = flags::given_paths(&matches, "traces");
    judge(&JudgeArgs::read(&matches), &traces, model)
}

fn verify_main(versions: &Versions<'_>) -> Status {
    let command = Command::new("verify")
        .about("Looks for bugs in programs, under a memory model that catc compiled")
        .after_help(VERIFY_STATUSES)
        .arg(tests_operand());
    let matches = VerifyArgs::augment_args(command).get_matches_from(std::env::args_os().skip(1));
    let (arguments, tests) = (
        VerifyArgs::read(&matches),
        flags::given_paths(&matches, "tests"),
    );
    verify(&arguments, &tests, versions, &mut |_, _| Ok(()))
}
