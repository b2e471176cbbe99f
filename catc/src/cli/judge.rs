//! `catc judge`.

use std::path::PathBuf;

use cat_compiler::Extras;
use cat_litmus::cli::{self, JudgeArgs, Status};
use clap::{Args, ValueHint};

use super::failure::Result;
use super::model::{self, ModelOptions};
use crate::LoadedModel;

#[derive(Args, Debug)]
#[command(after_help = cli::JUDGE_STATUSES)]
pub struct Judge {
    /// A .cat file, a herd7 .cfg file, or the name of a bundled model
    #[arg(value_hint = ValueHint::FilePath)]
    model: PathBuf,
    /// Files in Axe's format or catc's JSON Lines, or - for standard input
    #[arg(required = true, value_hint = ValueHint::FilePath)]
    traces: Vec<PathBuf>,
    #[command(flatten)]
    options: ModelOptions,
    #[command(flatten)]
    judge: JudgeArgs,
}

impl Judge {
    pub fn run(self) -> Result<Status> {
        let mut config = self.options.config_for(&self.model)?;
        model::expect_checks(&mut config);
        let model = LoadedModel::new(&model::compile(config, Extras::default())?);
        Ok(cli::judge(&self.judge, &self.traces, &model))
    }
}
