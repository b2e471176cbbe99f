//! `catc merge`.

use std::path::PathBuf;

use cat_litmus::cli::{self, ReportArgs, Status};
use clap::{Args, ValueHint};

#[derive(Args, Debug)]
pub struct Merge {
    /// The output of each `--shard K/N --json` run
    #[arg(required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    report: ReportArgs,
}

impl Merge {
    pub fn run(self) -> Status {
        cli::merge(&self.report, &self.files)
    }
}
