//! Each test gives a small model to `check`, and pins the IR and the messages.

mod dialects;
mod language;
mod messages;
mod summaries;

use super::{Extras, evaluate};
use crate::arena::Arena;
use crate::loader::Loader;
use crate::options::{FileName, Options};
use crate::stack::with_deep_stack;

/// Evaluates the first file. Gives its warnings, then its error or what `show` makes of its IR.
fn check_with(
    files: &[(&str, &str)],
    options: &Options,
    extras: Extras,
    show: fn(&crate::ir::Ir) -> String,
) -> String {
    let evaluation = || {
        let arena = Arena::default();
        let mut loader = Loader::new(&arena, options);
        files
            .iter()
            .for_each(|(name, text)| loader.provide(name, text));
        let mut messages = Vec::new();
        let program = loader.program(&FileName::new(files[0].0));
        let outcome = program.and_then(|program| evaluate(&loader, program, extras, &mut messages));
        let listing = outcome
            .map(|ir| show(&ir))
            .map_err(|error| messages.push(error));
        let rendered = messages
            .iter()
            .map(|message| message.render(&loader.sources()) + "\n");
        rendered.chain(listing).collect()
    };
    with_deep_stack(evaluation).unwrap()
}

fn check(model: &str) -> String {
    check_with(
        &[("m.cat", model)],
        &Options::default(),
        Extras::default(),
        |ir| ir.to_string(),
    )
}

/// Pins a text, without repeating in the snapshot the expression that made it.
macro_rules! snapshot {
    ($text:expr) => {
        insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!($text) })
    };
}
use snapshot;

/// Each model, followed by what `run` makes of it.
fn transcript(models: &[&str], run: impl Fn(&str) -> String) -> String {
    let entry = |model: &&str| format!(">>> {}\n{}\n", model.replace('\n', "\n... "), run(model));
    models.iter().map(entry).collect()
}
