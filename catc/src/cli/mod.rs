//! The `catc` command line, whose one entry is [`main`].

mod advise;
mod build;
mod bundled;
mod check;
mod choice;
mod compile;
mod diff;
mod diff_search;
mod explain;
mod failure;
mod herd7;
mod herd7_options;
mod herd7_show;
mod judge;
mod manual;
mod model;
mod mselect7;
mod native;
mod operands;
mod output;
mod questions;
mod run;
mod variants;
mod verify;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use cat_compiler::with_deep_stack;
use cat_litmus::cli::{MergeArgs, Status, merge};
use cat_text::wording::nearest;
use clap::{CommandFactory, Parser, Subcommand};

use failure::{Failure, Result};

/// Compiles memory models in the cat language, and runs litmus tests on them
///
/// With no command, catc compiles MODEL to Rust source.
#[derive(Parser, Debug)]
#[command(
    name = "catc",
    version,
    arg_required_else_help = true,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    after_help = "Exit status: 0 every test was answered, whatever the verdicts; 1 an expectation \
failed, verify found a bug, judge a forbidden trace, diff a difference, or advise no ordering that \
helps; 2 bad input; 3 a limit was reached."
)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    compile: compile::Compile,
}

#[derive(Subcommand, Debug)]
enum Command {
    /// Run litmus tests on a model
    Run(run::Run),
    /// Look for a bug in programs: a bad state, a failed assertion, a race, a hang or a crash
    Verify(verify::Verify),
    /// Say whether a model allows memory traces, such as a simulator's
    Judge(judge::Judge),
    /// Compile a stand-alone checker, which needs no model file, catc or Rust toolchain
    Build(build::Build),
    /// Run tests with herd7's options, file search and output; also under the name herd7
    #[command(disable_help_flag = true)]
    Herd7 {
        /// herd7's options, and tests; `catc herd7 -help` lists them
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Report a model's errors and warnings
    Check(check::Check),
    /// Say why a test's condition can or cannot happen, and draw it
    Explain(explain::Explain),
    /// List the cheapest ways to fix a test, or what it can do without
    Advise(advise::Advise),
    /// Compare two models on given tests, or find a smallest test on which they differ
    Diff(diff::Diff),
    /// List the bundled models, print one, or write one out
    Models(bundled::Bundled),
    /// Join the results of the shards of a run, and report on them
    Merge(MergeArgs),
    /// Print a script that completes catc's arguments in a shell
    Completions(manual::Completions),
    /// Print the manual page, or write a page for each command
    Manual(manual::Manual),
}

/// Does what the process's arguments ask.
pub fn main() -> ExitCode {
    let status = dispatch(std::env::args_os().collect()).unwrap_or_else(|failure| {
        output::note(&failure);
        failure.status()
    });
    status.into()
}

fn dispatch(mut arguments: Vec<OsString>) -> Result<Status> {
    let program = arguments.first().map(Path::new).and_then(Path::file_stem);
    if program.is_some_and(|program| program == "herd7") {
        return herd7::run(arguments.into_iter().skip(1));
    }
    if program.is_some_and(|program| program == "mselect7") {
        return mselect7::run(arguments.into_iter().skip(1));
    }
    let first = arguments.get(1).and_then(|first| first.to_str());
    let herd7_config = match first {
        Some("herd7") => return herd7::run(arguments.into_iter().skip(2)),
        Some("build") => build::take_herd7_options(&mut arguments)?,
        _ => None,
    };
    let parsed = match Arguments::try_parse_from(&arguments) {
        Ok(parsed) => parsed,
        Err(error) => return Err(misspelt_command(&arguments).unwrap_or_else(|| error.exit())),
    };
    match parsed.command {
        None => parsed.compile.run()?,
        Some(Command::Build(build)) => build.run(herd7_config)?,
        Some(Command::Herd7 { arguments }) => return herd7::run(arguments.into_iter()),
        Some(Command::Run(run)) => return run.run(),
        Some(Command::Verify(verify)) => return verify.run(),
        Some(Command::Advise(advise)) => return advise.run(),
        Some(Command::Judge(judge)) => return judge.run(),
        Some(Command::Merge(shards)) => return Ok(merge(&shards)),
        // These two recurse as deep as a model's expressions.
        Some(Command::Explain(explain)) => return with_deep_stack(|| explain.run())?,
        Some(Command::Diff(diff)) => return with_deep_stack(|| diff.run())?,
        Some(Command::Check(check)) => return check.run(),
        Some(Command::Models(bundled)) => bundled.run()?,
        Some(Command::Completions(completions)) => completions.run(Arguments::command())?,
        Some(Command::Manual(manual)) => manual.run(Arguments::command())?,
    }
    Ok(Status::Answered)
}

/// clap takes a misspelt command for a model, and then blames the next argument.
fn misspelt_command(arguments: &[OsString]) -> Option<Failure> {
    let word = arguments.get(1)?.to_str()?;
    let command = Arguments::command();
    let is_known = command.find_subcommand(word).is_some() || cat_models::model(word).is_some();
    if is_known || word.starts_with('-') || word == "help" || Path::new(word).exists() {
        return None;
    }
    let meant = nearest(word, command.get_subcommands().map(clap::Command::get_name))?;
    Some(Failure::new(format!("unknown command `{word}`")).hint(format!("did you mean `{meant}`?")))
}
