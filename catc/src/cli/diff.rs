//! `catc diff`.

use std::path::PathBuf;
use std::time::Duration;

use cat_litmus::cli::{Status, gather};
use cat_litmus::{Error, Outcome, Test};
use cat_text::wording::plural;
use clap::{Args, ValueHint};

use super::diff_search::DiffSearch;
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
    #[arg(required_unless_present = "search", value_hint = ValueHint::AnyPath)]
    tests: Vec<PathBuf>,
    #[command(flatten)]
    search: DiffSearch,
    #[command(flatten)]
    options: ModelOptions,
    #[command(flatten)]
    running: SearchOptions,
}

impl Diff {
    pub fn run(self) -> Result<Status> {
        let queried = |model| QueriedModel::new(self.options.config_for(model)?, &self.running);
        let paths = [&*self.first, &self.second];
        let mut pair = Pair {
            models: [queried(&self.first)?, queried(&self.second)?],
            names: paths.map(|model| model.to_string_lossy().into_owned()),
        };
        if self.search.search {
            return self.search.run(pair, paths);
        }
        let (inputs, mut compared, mut different) = (gather(&self.tests), 0, 0);
        let status = ask_each(&inputs, pair.timeout(), |test, path| {
            let (text, _) = pair.compare(test, Some(path))?;
            compared += 1;
            different += u64::from(!text.is_empty());
            Ok(text)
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

/// The two models, each with its name as the user gave it.
pub struct Pair {
    pub models: [QueriedModel; 2],
    pub names: [String; 2],
}

impl Pair {
    pub fn timeout(&self) -> Option<Duration> {
        self.models.iter().filter_map(|model| model.timeout).max()
    }

    /// Says how the answers to a test differ, if they do. A test from a file has its warnings printed.
    pub fn compare(
        &mut self,
        test: &Test,
        path: Option<&str>,
    ) -> std::result::Result<(String, [Outcome; 2]), Error> {
        let Self { models, names } = self;
        let mut side = |index: usize| {
            let (name, outcome) = (&*names[index], models[index].answer(test));
            outcome.map(|outcome| Side { name, outcome })
        };
        let (a, b) = (side(0)?, side(1)?);
        if let Some(path) = path {
            warn(path, &[&a.outcome, &b.outcome]);
        }
        let mut text = String::new();
        for (own, other, objector) in [(&a, &b, &models[1]), (&b, &a, &models[0])] {
            if own.exceeds(other) {
                text += &own.excess(other, &objector.query(test, &other.outcome)?)?;
            }
        }
        if !text.is_empty() {
            let place = path.map(|path| format!(" ({path})")).unwrap_or_default();
            let [a, b] =
                [&a, &b].map(|side| format!("{} under {}", side.outcome.observation(), side.name));
            text = format!("Test {}{place}: {a}, {b}\n{text}\n", test.name());
        }
        Ok((text, [a.outcome, b.outcome]))
    }
}
