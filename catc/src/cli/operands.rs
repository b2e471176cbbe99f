//! Tells the model from the tests, for a command whose model may be left out.

use std::path::{Path, PathBuf};

use cat_text::input::has_extension;

use super::failure::{Failure, Result};

/// The model, if the first path is one, and the tests.
pub fn split_model<'p>(
    command: &str,
    paths: &'p [PathBuf],
) -> Result<(Option<&'p Path>, &'p [PathBuf])> {
    let [first, rest @ ..] = paths else {
        return Ok((None, paths));
    };
    let name = first.to_string_lossy();
    let is_word = name
        .chars()
        .all(|character| character.is_alphanumeric() || "-_".contains(character));
    let is_model = has_model_extension(first)
        || cat_models::model(&name).is_some()
        // A misspelt model must not leave the tests to be answered under their default one.
        || (is_word && name != "-" && !rest.is_empty() && !first.exists());
    if !is_model {
        let misplaced = rest.iter().find(|path| {
            has_model_extension(path)
                || (cat_models::model(&path.to_string_lossy()).is_some() && !path.exists())
        });
        return match misplaced {
            None => Ok((None, paths)),
            Some(model) => Err(Failure::new(format!(
                "`{}` is a model, not a litmus test",
                model.display()
            ))
            .hint(format!(
                "the model comes first: `catc {command} MODEL TESTS`"
            ))),
        };
    }
    if rest.is_empty() {
        let failure = Failure::new(format!("`{name}` is a model, and no tests are given"));
        return Err(failure.hint(match first.is_dir() {
            true => format!("write `./{name}` for the folder of that name"),
            false => format!("write `catc {command} {name} TESTS`"),
        }));
    }
    Ok((Some(first), rest))
}

fn has_model_extension(path: &Path) -> bool {
    has_extension(path, "cat") || has_extension(path, "cfg")
}
