//! `catc diff`.

use std::path::PathBuf;

use cat_litmus::cli::{Status, gather};
use cat_text::wording::plural;
use clap::{Args, ValueHint};

use super::failure::Result;
use super::model::ModelOptions;
use super::output;
use super::questions::{QueriedModel, SearchOptions, ask_each, warn};
use crate::diff::Side;

#[derive(Args, Debug)]
pub struct Diff {
    /// A .cat file, a .cfg file, or the name of a bundled model
    #[arg(value_name = "A", value_hint = ValueHint::FilePath)]
    first: PathBuf,
    /// The model to compare it with
    #[arg(value_name = "B", value_hint = ValueHint::FilePath)]
    second: PathBuf,
    /// Files, folders (searched for *.litmus), @list files, or - for standard input
    #[arg(required = true, value_hint = ValueHint::AnyPath)]
    tests: Vec<PathBuf>,
    #[command(flatten)]
    options: ModelOptions,
    #[command(flatten)]
    search: SearchOptions,
}

impl Diff {
    pub fn run(self) -> Result<Status> {
        let queried = |model| QueriedModel::new(self.options.config_for(model)?, &self.search);
        let mut models = [queried(&self.first)?, queried(&self.second)?];
        let names = [&self.first, &self.second].map(|model| model.to_string_lossy());
        let (inputs, mut compared, mut different) = (gather(&self.tests), 0, 0);
        let timeout = models.iter().filter_map(|model| model.timeout).max();
        let status = ask_each(&inputs, timeout, |test, path| {
            let mut side = |index: usize| {
                let (name, outcome) = (&*names[index], models[index].answer(test));
                outcome.map(|outcome| Side { name, outcome })
            };
            let (a, b) = (side(0)?, side(1)?);
            warn(path, &[&a.outcome, &b.outcome]);
            let mut text = String::new();
            for (own, other, objector) in [(&a, &b, &models[1]), (&b, &a, &models[0])] {
                if own.exceeds(other) {
                    text += &own.excess(other, &objector.query(test, &other.outcome)?)?;
                }
            }
            compared += 1;
            if text.is_empty() {
                return Ok(text);
            }
            different += 1;
            let [a, b] =
                [a, b].map(|side| format!("{} under {}", side.outcome.observation(), side.name));
            Ok(format!("Test {} ({path}): {a}, {b}\n{text}\n", test.name()))
        })?;
        let unanswered = match inputs.len() as u64 - compared {
            0 => String::new(),
            count => format!("; {count} more had no answer"),
        };
        output::print(&format!(
            "The models differ on {different} of {}{unanswered}.\n",
            plural(compared, "test")
        ))?;
        Ok(match different {
            0 => status,
            _ => status.max(Status::Mismatch),
        })
    }
}
