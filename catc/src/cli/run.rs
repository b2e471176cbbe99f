//! `catc run`.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use cat_compiler::Extras;
use cat_litmus::HrfCaches;
use cat_litmus::cli::{self, Judge, RunArgs, Status};
use clap::{Args, ValueEnum, ValueHint};

use super::choice::Chooser;
use super::failure::{Context, Failure, Result};
use super::model::{self, ModelOptions};
use super::native::{self, Request};
use super::operands::split_model;
use crate::Config;

#[derive(Args, Debug)]
#[command(override_usage = "catc run [OPTIONS] [MODEL] <TESTS>...")]
pub struct Run {
    /// A model, if each test is not to get its architecture's bundled one; then files, folders
    /// (searched for *.litmus), @list files, or - for standard input
    #[arg(required = true, value_name = "TESTS", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Compile the model to a native checker first, or take that from the cache
    #[arg(long)]
    native: bool,
    /// Explore an operational machine in place of a model
    #[arg(long, value_enum, conflicts_with_all = ["native", "ModelOptions"])]
    machine: Option<Machine>,
    #[command(flatten)]
    options: ModelOptions,
    #[command(flatten)]
    run: RunArgs,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Machine {
    /// The write buffers and caches of the HRF-Relaxed paper's example implementation
    HrfCaches,
}

impl Run {
    pub fn run(self) -> Result<Status> {
        self.run.report.remove_old_report();
        let (model, tests) = split_model("run", &self.paths)?;
        if let Some(Machine::HrfCaches) = self.machine {
            if let Some(model) = model {
                return Err(Failure::new(format!(
                    "`--machine` takes no model, but `{}` is one",
                    model.display()
                )));
            }
            let machine = |test: &_, _: &_, options: &_| HrfCaches::new().run(test, options);
            return Ok(cli::run(
                &self.run,
                tests,
                &Judge::Other("hrf-caches", &machine),
            ));
        }
        let mut config = match model {
            None if self.native => self.options.config_for(common_default(tests)?.as_ref())?,
            model => self.options.config_for_optional(model)?,
        };
        model::expect_checks(&mut config);
        if !self.native {
            return interpret(config, self.run, tests);
        }
        let model = model::compile(config, Extras::default())?;
        let mut request = Request::default();
        // A pipe can be read only once.
        let is_stored = |path: &PathBuf| {
            let list = path.to_str().and_then(|it| it.strip_prefix('@'));
            path.is_file() || path.is_dir() || list.is_some_and(|it| Path::new(it).is_file())
        };
        if !model.lowered.ir.description.variants_read.is_empty() {
            let stored: Vec<_> = tests.iter().filter(|it| is_stored(it)).cloned().collect();
            // The checker reports a test that cannot be read, and answers the others.
            let sets = cli::gather(&stored).into_iter();
            request.variant_sets = sets.filter_map(|it| it.variants().ok()).collect();
        }
        let checker = native::checker(model, &request)?;
        let mut command = Command::new(&checker);
        hand_over(command.args(self.run.to_arguments()).arg("--").args(tests))
            .context("run", &checker)
    }
}

/// Answers tests on the interpreter.
pub fn interpret(config: Config, mut arguments: RunArgs, tests: &[PathBuf]) -> Result<Status> {
    arguments.default_to(&config.options.run);
    Ok(cli::run(&arguments, tests, &Chooser::new(config)?))
}

/// The one bundled model that all of `tests` get by default, since a checker holds only one.
fn common_default(tests: &[PathBuf]) -> Result<&'static str> {
    let needs_model = |reason| Failure::new(format!("`--native` needs a model, because {reason}"));
    if tests.iter().any(|path| path.as_os_str() == "-") {
        return Err(needs_model("standard input can be read only once"));
    }
    let default = |input: &cli::Input| {
        Some(cat_models::default_model(input.parse().ok()?.architecture())?.name)
    };
    let mut defaults: BTreeSet<_> = cli::gather(tests).iter().filter_map(default).collect();
    match defaults.pop_first() {
        Some(only) if defaults.is_empty() => Ok(only),
        Some(_) => Err(needs_model("these tests have different default ones")),
        None => Err(needs_model("no test can be read")),
    }
}

/// Replaces this process, so that signals reach the checker. Returns only if that fails.
#[cfg(unix)]
fn hand_over(checker: &mut Command) -> io::Result<Status> {
    Err(std::os::unix::process::CommandExt::exec(checker))
}

#[cfg(not(unix))]
fn hand_over(checker: &mut Command) -> io::Result<Status> {
    std::process::exit(checker.status()?.code().unwrap_or(u8::MAX.into()))
}
