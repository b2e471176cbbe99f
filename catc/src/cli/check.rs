//! `catc check`.

use std::path::PathBuf;

use cat_compiler::Extras;
use cat_litmus::cli::{self, Status};
use clap::{Args, ValueHint};

use super::failure::Result;
use super::model::{self, ModelOptions};
use super::output;
use crate::LoadedModel;

#[derive(Args, Debug)]
pub struct Check {
    /// A .cat file, a herd7 .cfg file, or the name of a bundled model
    #[arg(value_hint = ValueHint::FilePath)]
    model: PathBuf,
    /// Also try whether `catc judge` can take traces that are too long for matrices; exit with 3 if not
    #[arg(long)]
    traces: bool,
    #[command(flatten)]
    options: ModelOptions,
}

impl Check {
    pub fn run(self) -> Result<Status> {
        let extras = Extras {
            lints: true,
            ..Extras::default()
        };
        let compiled = model::compile(self.options.config_for(&self.model)?, extras)?;
        cli::check_macros(&compiled.lowered.ir.description)?;
        if !self.traces {
            return Ok(Status::Answered);
        }
        let (report, can_judge) = cli::probe_long_traces(&LoadedModel::new(&compiled));
        output::print(&report)?;
        Ok(if can_judge {
            Status::Answered
        } else {
            Status::Limit
        })
    }
}
