//! `catc build`.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::PathBuf;

use cat_compiler::Extras;
use cat_litmus::cli::{check_place, gather};
use clap::{Args, ValueHint};

use super::failure::{Failure, Result};
use super::model::{self, ModelOptions};
use super::native::{self, Request};
use super::{herd7_options, output, variants};
use crate::Config;

#[derive(Args, Debug)]
#[command(
    after_help = "herd7's spelling of options is taken too: -model, -conf, -bell, -macros, \
-variant, -unroll, -optace, -skipchecks, -through and the rest.
So `catc build ARGS -o EXE` makes a checker that answers as `catc herd7 ARGS` does."
)]
pub struct Build {
    /// A .cat file, a herd7 .cfg file, or the name of a bundled model
    #[arg(value_hint = ValueHint::FilePath)]
    model: Option<PathBuf>,
    /// Where to put the checker
    #[arg(
        short,
        long,
        value_name = "EXE",
        required_unless_present = "clear_cache"
    )]
    output: Option<PathBuf>,
    /// Also answer tests whose `Variant=` line names these; repeat the option for each set
    #[arg(long, value_name = "A,B")]
    variant_set: Vec<String>,
    /// Also answer tests that ask for the variants that these do: a file, a folder or an @list
    #[arg(long = "for", value_name = "TESTS", value_hint = ValueHint::AnyPath)]
    tests: Vec<PathBuf>,
    /// Build for another Rust target, such as aarch64-unknown-linux-gnu
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Fail rather than use the network
    #[arg(long)]
    offline: bool,
    /// Run at most N compilers at once
    #[arg(short, long, value_name = "N")]
    jobs: Option<std::num::NonZeroUsize>,
    /// Delete every cached checker and all build products, and build nothing
    #[arg(long, exclusive = true)]
    clear_cache: bool,
    #[command(flatten)]
    options: ModelOptions,
}

/// Takes herd7's options out of the arguments of `catc build`, since clap cannot read them.
/// Gives `None`, and leaves `-I` to clap, if no other option is spelt as in herd7.
pub fn take_herd7_options(arguments: &mut Vec<OsString>) -> Result<Option<Config>> {
    let recognise =
        |argument: &OsString| herd7_options::recognise(argument).filter(|it| it.name != "o");
    if arguments
        .iter()
        .filter_map(recognise)
        .all(|option| option.name == "I")
    {
        return Ok(None);
    }
    let mut config = herd7_options::config();
    let mut rest = std::mem::take(arguments).into_iter();
    while let Some(argument) = rest.next() {
        match recognise(&argument) {
            Some(option) => herd7_options::apply(&mut config, option, &mut rest)?,
            None => arguments.push(argument),
        }
    }
    Ok(Some(config))
}

impl Build {
    pub fn run(self, herd7: Option<Config>) -> Result<()> {
        let Some(path) = self.output else {
            output::note(format!("Cleared {}", native::clear_cache()?.display()));
            return Ok(());
        };
        let mut config = herd7.unwrap_or_else(model::base_config);
        self.options.apply(&mut config);
        match (&self.model, &config.options.model) {
            (Some(model), None) => config = config.for_model(model)?,
            (None, Some(_)) => {}
            (Some(extra), Some(_)) => {
                let message = format!("`{}` is one model too many", extra.display());
                return Err(
                    Failure::new(message).hint("tests are given to the checker, once it is built")
                );
            }
            (None, None) => {
                return Err(
                    Failure::new("a checker needs a model").hint("write `catc build MODEL -o EXE`")
                );
            }
        }
        let compiled = model::compile(config, Extras::default())?;
        model::note_own_model(&compiled);
        check_place(&path, &compiled.files_read())?;
        let mut variant_sets = BTreeSet::new();
        for input in gather(&self.tests) {
            variant_sets.insert(input.variants()?);
        }
        for names in &self.variant_set {
            let set: Vec<_> = names
                .split(',')
                .map(|it| it.trim().to_lowercase())
                .collect();
            variants::check_names(&compiled, &set)?;
            variant_sets.insert(set);
        }
        let request = Request {
            variant_sets,
            target: self.target,
            offline: self.offline,
            jobs: self.jobs.map(usize::from),
        };
        output::copy_executable(&native::checker(compiled, &request)?, &path)
    }
}
