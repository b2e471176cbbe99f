//! Litmus tests run through the library.

mod answers;
mod api;
mod refusals;

use cat_litmus::{Error, Outcome, Test};
use catc::LoadedModel;
use catc_tests::Folder;

/// A model that allows every candidate.
const ANYTHING: &str = "\"Anything\"";

const SC: &str = "include \"cos.cat\" acyclic po | rf | co | fr as sc";

fn model(text: &str) -> LoadedModel {
    catc::load(Folder::with(&[("model.cat", text)]).path("model.cat")).unwrap()
}

fn run(model: &LoadedModel, test: &str) -> Result<Outcome, Error> {
    Test::parse(test)?.run(model)
}

/// A block without the lines that differ from run to run.
fn steady(outcome: &Outcome) -> String {
    let block = outcome.to_string();
    let lines = block
        .lines()
        .filter(|line| !line.starts_with("Time ") && !line.starts_with("Hash="));
    lines.flat_map(|line| [line, "\n"]).collect()
}
