//! `catc verify`.

use std::path::PathBuf;

use cat_litmus::cli::{self, Status, VerifyArgs, gather};
use cat_litmus::{Test, Verification};
use clap::{Args, ValueHint};

use super::choice::Chooser;
use super::failure::Result;
use super::model::{self, ModelOptions};
use super::operands::split_model;
use super::output;
use crate::explain::Snapshot;
use crate::picture::Picture;

#[derive(Args, Debug)]
#[command(
    override_usage = "catc verify [OPTIONS] [MODEL] <TESTS>...",
    after_help = cli::VERIFY_STATUSES
)]
pub struct Verify {
    /// A model, if each test is not to get its architecture's bundled one; then files, folders
    /// (searched for *.litmus), @list files, or - for standard input
    #[arg(required = true, value_name = "TESTS", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Draw the execution that shows the bug
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    options: ModelOptions,
    #[command(flatten)]
    verify: VerifyArgs,
}

impl Verify {
    pub fn run(self) -> Result<Status> {
        let (model, tests) = split_model("verify", &self.paths)?;
        if let Some(file) = &self.svg {
            // Standard input can be read only once, and holds one test.
            let files = Vec::from_iter(tests.iter().filter(|it| it.as_os_str() != "-").cloned());
            let count = gather(&files).len() + tests.len() - files.len();
            output::check_picture(file, count, &self.paths)?;
        }
        let mut config = self.options.config_for_optional(model)?;
        model::expect_checks(&mut config);
        let draw = &mut |test: &Test, found: &Verification| match &self.svg {
            Some(file) => Ok(output::write(file, &picture(test, found).svg())?),
            None => Ok(()),
        };
        Ok(cli::verify(
            &self.verify,
            tests,
            &Chooser::new(config)?,
            draw,
        ))
    }
}

fn picture(test: &Test, found: &Verification) -> Picture {
    let Some(bug) = found.bug() else {
        return Picture::blank(&[format!("{}: no bug was found", test.name())]);
    };
    let mut caption = vec![format!("{}: {}", test.name(), bug.kind)];
    caption.extend(bug.summary.lines().map(|line| line.replace('`', "")));
    Picture::of_events(&caption, &Snapshot::of_bug(bug), &bug.culprits)
}
