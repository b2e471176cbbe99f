//! `catc check`.

use std::path::PathBuf;

use cat_compiler::Extras;
use clap::{Args, ValueHint};

use super::failure::Result;
use super::model::{self, ModelOptions};

#[derive(Args, Debug)]
pub struct Check {
    /// A .cat file, a herd7 .cfg file, or the name of a bundled model
    #[arg(value_hint = ValueHint::FilePath)]
    model: PathBuf,
    #[command(flatten)]
    options: ModelOptions,
}

impl Check {
    pub fn run(self) -> Result<()> {
        let extras = Extras {
            lints: true,
            ..Extras::default()
        };
        let compiled = model::compile(self.options.config_for(&self.model)?, extras)?;
        Ok(cat_litmus::cli::check_macros(
            &compiled.lowered.ir.description,
        )?)
    }
}
