//! All that a model says and answers, as text, so that two processes can compare it.

use cat_runtime::Model;

use crate::{graphs, programs};

pub fn of(model: &dyn Model) -> String {
    let mut text = format!("{:?}\n{:?}\n", model.description(), model.plan().ops());
    for seed in 0..6 {
        text += &graphs::executions(model, seed, seed % 3 == 0);
        text += &programs::outcome(model, seed, false);
    }
    text
}
