//! Takes a part from the end of a test. The program keeps its offsets.

use std::ops::Range;

use cat_litmus::cli::source_map::SourceMap;
use cat_litmus::{Error, Test};

/// The test with no outcome that is bad.
pub fn without_condition(test: &Test) -> Result<Test, Error> {
    without(test, SourceMap::of(test)?.condition.unwrap_or_default())
}

/// The test with all its executions, if it has a filter.
pub fn without_filter(test: &Test) -> Result<Option<Test>, Error> {
    let filter = SourceMap::of(test)?.filter;
    filter.map(|it| without(test, it)).transpose()
}

fn without(test: &Test, part: Range<usize>) -> Result<Test, Error> {
    let mut text = test.to_string();
    text.replace_range(part, "");
    Test::parse(&text)
}
