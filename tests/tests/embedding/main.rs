//! catc as a library: judging one execution, and the crates of other people.

mod agreement;
mod defaults;
mod dependencies;
mod downstream;
mod judging;
mod limits;
mod long;
mod refusals;
mod relations;
#[path = "../../downstream/module/src/sc.rs"]
mod released;
mod reuse;
mod shapes;
mod sized;
mod typed;

use catc::{Config, LoadedModel};

/// A model that is given as text.
fn model(text: &str) -> LoadedModel {
    Config::new()
        .source("test.cat", text)
        .load("test.cat")
        .unwrap()
}
