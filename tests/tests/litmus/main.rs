//! Litmus tests run through the library.

mod accesses;
mod answers;
mod api;
mod builder;
mod corners;
mod dialects;
mod refusals;
mod variants;

use cat_litmus::{Error, Options, Outcome, Runner, Test};
use catc::{Config, Dialect, LoadedModel};
use catc_tests::{Folder, without_lines};

/// A model that allows every candidate.
const ANYTHING: &str = "\"Anything\"";

const SC: &str = "include \"cos.cat\" acyclic po | rf | co | fr as sc";

fn model(text: &str) -> LoadedModel {
    catc::load(Folder::with(&[("model.cat", text)]).path("model.cat")).unwrap()
}

fn model_in(dialect: Dialect, text: &str) -> LoadedModel {
    let folder = Folder::with(&[("model.cat", text)]);
    let model = Config::new()
        .dialect(dialect)
        .load(folder.path("model.cat"));
    model.unwrap()
}

/// The states on one line, or the error's message.
fn states(answer: &Result<Outcome, Error>) -> String {
    match answer {
        Ok(outcome) => {
            let states: Vec<_> = outcome.states().map(|state| state.to_string()).collect();
            states.join(" | ")
        }
        Err(error) => error.message().to_owned(),
    }
}

fn warnings(outcome: &Outcome) -> Vec<&str> {
    outcome.warnings().iter().map(|it| it.message()).collect()
}

/// Runs a test as herd7 would, which never mixes sizes unasked.
fn run(model: &LoadedModel, test: &str) -> Result<Outcome, Error> {
    Runner::new(model, Options::new().mixed_sizes(false)).run(&Test::parse(test)?)
}

/// A block without the lines that differ from run to run.
fn steady(outcome: &Outcome) -> String {
    without_lines(&outcome.to_string(), &["Time ", "Hash="])
}
