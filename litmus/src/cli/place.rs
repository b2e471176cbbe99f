//! Where an output file may go.

use std::fs;
use std::path::{Path, PathBuf};

use cat_text::input::has_extension;

use crate::{Error, ErrorKind};

/// The extensions of what users write. `--junit *.litmus` must not cost them their first test.
const SOURCES: [&str; 5] = ["litmus", "cat", "bell", "cfg", "def"];

/// Fails, before any slow work is done, if `path` cannot be written, or is one of the `inputs` or
/// a file of their sort.
pub fn check_place<'p>(
    path: &Path,
    inputs: impl IntoIterator<Item = &'p PathBuf>,
) -> Result<(), Error> {
    check(path, inputs, &SOURCES)
}

/// As [`check_place`], for a test that is written, and may replace an earlier one.
pub fn check_place_of_test<'p>(
    path: &Path,
    inputs: impl IntoIterator<Item = &'p PathBuf>,
) -> Result<(), Error> {
    check(path, inputs, &SOURCES[1..])
}

fn check<'p>(
    path: &Path,
    inputs: impl IntoIterator<Item = &'p PathBuf>,
    protected: &[&str],
) -> Result<(), Error> {
    let refuse = |reason| {
        let text = format!("cannot write `{}`: {reason}", path.display());
        Err(Error::new(ErrorKind::Invalid, text))
    };
    let Ok(existing) = fs::canonicalize(path) else {
        return match Path::new(".").join(path).parent().is_some_and(Path::is_dir) {
            true => Ok(()),
            false => refuse("its folder does not exist"),
        };
    };
    let is_output = |input| fs::canonicalize(input).is_ok_and(|input| input == existing);
    if existing.is_dir() {
        refuse("it is a folder")
    } else if inputs.into_iter().any(is_output) {
        refuse("it is one of the inputs")
    } else if protected.iter().any(|source| has_extension(path, source)) {
        refuse("that would replace a test or part of a model")
    } else {
        Ok(())
    }
}
