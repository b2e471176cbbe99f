//! What `catc explain`, `catc diff` and `catc advise` share: their options, and their way through the tests.

use std::num::NonZeroUsize;
use std::time::Duration;

use cat_litmus::cli::{self, Input, RunArgs, Status};
use cat_litmus::{Error, Options, Outcome, Runner, Test};
use clap::Args;

use super::choice::Chooser;
use super::failure::Result;
use super::output;
use crate::advise::Subject;
use crate::diff::search::Comparand;
use crate::explain::{Query, clock};
use crate::{Config, LoadedModel};

#[derive(Args, Debug)]
#[command(next_help_heading = "Running")]
pub struct SearchOptions {
    /// Use up to N threads on a hard test [default: every core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Give up on a test after this long, go on to the next, and exit with 3
    #[arg(long, value_name = "SECONDS", value_parser = cli::seconds)]
    timeout: Option<Duration>,
    /// Let a loop repeat N times [default: 2, or the model's setting]
    #[arg(long, value_name = "N")]
    unroll: Option<u32>,
}

/// A model that answers tests, and can explain its answers.
pub struct QueriedModel {
    chooser: Chooser,
    options: Options,
    /// The time for all that is asked about one test.
    pub timeout: Option<Duration>,
    pub threads: usize,
    runners: Vec<(&'static LoadedModel, Runner<'static>)>,
}

impl QueriedModel {
    pub fn new(config: Config, search: &SearchOptions) -> Result<Self> {
        let mut run = RunArgs::default();
        (run.jobs, run.timeout, run.unroll) = (search.jobs, search.timeout, search.unroll);
        run.default_to(&config.options.run);
        run.speedcheck = false;
        Ok(Self {
            chooser: Chooser::new(config)?,
            options: run.options(),
            timeout: run.timeout,
            threads: cli::threads(run.jobs),
            runners: Vec::new(),
        })
    }

    pub fn answer(&mut self, test: &Test) -> std::result::Result<Outcome, Error> {
        let model = self.chooser.model_for(test)?;
        // A runner's timeout is fixed, and another model may have used part of the time.
        if clock::left().is_some() {
            return Runner::new(model, &clock::limited(&self.options, None)).run(test);
        }
        let known = self
            .runners
            .iter()
            .position(|(known, _)| std::ptr::eq(*known, model));
        let position = known.unwrap_or_else(|| {
            self.runners
                .push((model, Runner::new(model, &self.options)));
            self.runners.len() - 1
        });
        self.runners[position].1.run(test)
    }

    /// A test with its model and options, for advice on it.
    pub fn subject<'a>(&'a self, test: &'a Test) -> Result<Subject<'a>> {
        Ok(Subject {
            test,
            model: self.chooser.model_for(test)?,
            options: &self.options,
        })
    }

    /// The model that was named, for a search of its differences from another.
    pub fn comparand(&self) -> Result<Comparand<'static>> {
        let (model, written) = self.chooser.named()?;
        Ok(Comparand::new(&written.ir, model, &self.options))
    }

    /// Asks about the executions behind an outcome of this model's.
    pub fn query<'a>(&'a self, test: &'a Test, outcome: &Outcome) -> Result<Query<'a>> {
        let written = self.chooser.written_for(test)?;
        written.check_size()?;
        // Part of the model could not tell whether the whole needs mixed sizes.
        let mut options = self.options.clone();
        options.mixed_sizes(outcome.has_mixed_sizes());
        Ok(Query {
            written,
            test,
            options,
        })
    }
}

/// Prints the warnings of the answers to one test, each once.
pub fn warn(path: &str, outcomes: &[&Outcome]) {
    let mut printed = Vec::new();
    for warning in outcomes.iter().flat_map(|outcome| outcome.warnings()) {
        let text = warning.clone().in_file(path).to_string();
        if !printed.contains(&text) {
            output::note(&text);
            printed.push(text);
        }
    }
}

/// Prints what `ask` says of each test, which it gets with its path. One bad test does not stop
/// the others, but a reader that has gone away does.
pub fn ask_each(
    inputs: &[Input],
    timeout: Option<Duration>,
    mut ask: impl FnMut(&Test, &str) -> std::result::Result<String, Error>,
) -> Result<Status> {
    let mut status = Status::Answered;
    for input in inputs {
        let path = input.name();
        match input
            .parse()
            .and_then(|test| clock::within(timeout, || ask(&test, &path)))
        {
            Ok(text) if output::offer(&text)? => {}
            Ok(_) => break,
            Err(error) => {
                status = status.max(Status::from(&error));
                output::note(error.in_file(&path));
            }
        }
    }
    Ok(status)
}
