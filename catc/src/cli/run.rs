//! `catc run` and `catc merge`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use cat_litmus::HrfCaches;
use cat_litmus::cli::{self, Judge, ReportArgs, RunArgs};
use cat_runtime::text::has_extension;
use clap::{Args, ValueEnum, ValueHint};

use super::choice::Chooser;
use super::failure::{Context, Failure, Result};
use super::model::{self, ModelOptions};
use super::native::{self, Request};
use crate::Config;
use crate::eval::Extras;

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
    /// Gives the exit status.
    pub fn run(self) -> Result<u8> {
        let (model, tests) = split_model("run", &self.paths)?;
        if let Some(Machine::HrfCaches) = self.machine {
            if let Some(model) = model {
                return Err(Failure::new(format!(
                    "`--machine` takes no model, but `{}` is one",
                    model.display()
                )));
            }
            let machine = |test: &_, _: &_, options: &_| HrfCaches::new().run(test, options);
            return Ok(cli::run(&self.run, tests, &Judge::Other("hrf-caches", &machine)).code());
        }
        let config = match model {
            Some(model) => self.options.config_for(model)?,
            None if self.native => self.options.config_for(common_default(tests)?.as_ref())?,
            None => self.options.config(),
        };
        if !self.native {
            return interpret(config, self.run, tests);
        }
        let checker = native::checker(
            model::compile(config, Extras::default())?,
            &Request::default(),
        )?;
        let mut command = Command::new(&checker);
        hand_over(command.args(self.run.to_arguments()).arg("--").args(tests))
            .context("run", &checker)
    }
}

/// Answers tests on the interpreter, and gives the exit status.
pub fn interpret(config: Config, mut arguments: RunArgs, tests: &[PathBuf]) -> Result<u8> {
    arguments.default_to(&config.options.settings);
    Ok(cli::run(&arguments, tests, &Chooser::new(config)?).code())
}

/// Tells the model, if the first path is one, from the tests.
pub fn split_model<'p>(
    command: &str,
    paths: &'p [PathBuf],
) -> Result<(Option<&'p Path>, &'p [PathBuf])> {
    let [first, rest @ ..] = paths else {
        return Ok((None, paths));
    };
    let name = first.to_string_lossy();
    let is_word = name
        .chars()
        .all(|character| character.is_alphanumeric() || "-_".contains(character));
    let is_model = has_model_extension(first)
        || cat_models::model(&name).is_some()
        // A misspelt model must not leave the tests to be answered under their default one.
        || (is_word && name != "-" && !rest.is_empty() && !first.exists());
    if !is_model {
        let misplaced = rest.iter().find(|path| {
            has_model_extension(path)
                || (cat_models::model(&path.to_string_lossy()).is_some() && !path.exists())
        });
        return match misplaced {
            None => Ok((None, paths)),
            Some(model) => Err(Failure::new(format!(
                "`{}` is a model, not a litmus test",
                model.display()
            ))
            .hint(format!(
                "the model comes first: `catc {command} MODEL TESTS`"
            ))),
        };
    }
    if rest.is_empty() {
        let failure = Failure::new(format!("`{name}` is a model, and no tests are given"));
        return Err(failure.hint(match first.is_dir() {
            true => format!("write `./{name}` for the folder of that name"),
            false => format!("write `catc {command} {name} TESTS`"),
        }));
    }
    Ok((Some(first), rest))
}

fn has_model_extension(path: &Path) -> bool {
    has_extension(path, "cat") || has_extension(path, "cfg")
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

/// Replaces this process, so that signals reach the checker.
#[cfg(unix)]
fn hand_over(checker: &mut Command) -> std::io::Result<u8> {
    Err(std::os::unix::process::CommandExt::exec(checker))
}

#[cfg(not(unix))]
fn hand_over(checker: &mut Command) -> std::io::Result<u8> {
    let code = checker.status()?.code();
    Ok(code
        .and_then(|code| code.try_into().ok())
        .unwrap_or(u8::MAX))
}

#[derive(Args, Debug)]
pub struct Merge {
    /// The output of each `--shard K/N --json` run
    #[arg(required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    report: ReportArgs,
}

impl Merge {
    /// Gives the exit status.
    pub fn run(self) -> u8 {
        cli::merge(&self.report, &self.files).code()
    }
}
