//! What is expected of each test, by its own comment, a kinds file or an earlier run.

mod baseline;
mod comment;
mod kinds;

use std::collections::BTreeSet;

use cat_text::sort::sort;
use rustc_hash::FxHashMap;

use super::ReportArgs;
use super::record::{Record, read_log};
use crate::Error;
use baseline::Baseline;
pub(super) use comment::{result_comment, turns_on_flags};
use kinds::{Kind, parse_kinds};

/// How many tests that were not run a warning names.
const SHOWN_NAMES: usize = 5;

pub(super) struct Expectations {
    by_comment: bool,
    kinds: Option<FxHashMap<String, Vec<Kind>>>,
    baseline: Option<Baseline>,
    /// The paths of the whole run's tests, by name, if there is a kinds file or a baseline.
    paths: FxHashMap<String, BTreeSet<String>>,
}

impl Expectations {
    /// `names` gives the name and path of each test of the whole run, and is used only if needed.
    pub fn read(
        args: &ReportArgs,
        names: impl Iterator<Item = (String, String)>,
    ) -> Result<Self, Error> {
        let kinds = args.kinds.as_ref().map(|it| read_log(it, parse_kinds));
        let baseline = args
            .baseline
            .as_ref()
            .map(|it| read_log(it, Baseline::parse));
        let (kinds, baseline) = (kinds.transpose()?, baseline.transpose()?);
        let mut paths = FxHashMap::<_, BTreeSet<_>>::default();
        if kinds.is_some() || baseline.is_some() {
            for (name, path) in names {
                paths.entry(name).or_default().insert(path);
            }
        }
        Ok(Self {
            by_comment: args.expect,
            kinds,
            baseline,
            paths,
        })
    }

    /// How a result differs from what is expected of it.
    pub fn mismatches(&self, record: &Record) -> Vec<String> {
        let mut mismatches = Vec::new();
        if self.by_comment {
            mismatches.extend(comment::against_comment(record));
        }
        // A test that is listed with no kind may have any result.
        let is_free =
            |kinds: &FxHashMap<_, Vec<_>>| kinds.get(record.name()).is_some_and(Vec::is_empty);
        if let Some(kinds) = self.kinds.as_ref().filter(|kinds| !is_free(kinds)) {
            let kind = self.sole(record, kinds.get(record.name()), "the kinds file", false);
            mismatches.extend(kind.map_or_else(Some, |kind| kind.against(record)));
        }
        if let Some(baseline) = &self.baseline {
            let key = (
                record.name().to_owned(),
                baseline.has_paths.then(|| record.path.clone()),
            );
            let saved = self.sole(
                record,
                baseline.answers.get(&key),
                "the baseline",
                baseline.has_paths,
            );
            mismatches.extend(saved.map_or_else(|why| vec![why], |saved| saved.against(record)));
        }
        mismatches
    }

    /// The one expectation that is surely this test's, or why there is none.
    fn sole<'e, T>(
        &self,
        record: &Record,
        found: Option<&'e Vec<T>>,
        source: &str,
        by_path: bool,
    ) -> Result<&'e T, String> {
        let namesake = self
            .paths
            .get(record.name())
            .and_then(|paths| paths.iter().find(|path| **path != record.path));
        match (found.map(Vec::as_slice), namesake) {
            (None, _) => Err(format!("is not in {source}")),
            (_, Some(other)) if !by_path => Err(format!(
                "{other} has the same name, so {source} cannot tell them apart"
            )),
            (Some([only]), _) => Ok(only),
            _ => Err(format!(
                "is in {source} more than once, with different results"
            )),
        }
    }

    /// A warning for each file that expects something of a test which is not in the run.
    pub fn tests_not_run(&self) -> impl Iterator<Item = String> {
        let was_run = |name: &String, path: Option<&String>| {
            self.paths
                .get(name)
                .is_some_and(|paths| path.is_none_or(|path| paths.contains(path)))
        };
        let in_kinds = self.kinds.iter().flatten();
        let in_kinds = in_kinds.filter_map(|(name, kinds)| (!kinds.is_empty()).then_some(name));
        let in_kinds = in_kinds.filter(move |name| !was_run(name, None));
        let in_baseline = self.baseline.iter().flat_map(|it| it.answers.keys());
        let in_baseline = in_baseline
            .filter(move |(name, path)| !was_run(name, path.as_ref()))
            .map(|(name, path)| path.as_ref().unwrap_or(name));
        [
            lacking("kinds file", in_kinds),
            lacking("baseline", in_baseline),
        ]
        .into_iter()
        .flatten()
    }
}

fn lacking<'n>(source: &str, names: impl Iterator<Item = &'n String>) -> Option<String> {
    let mut names: Vec<_> = names.map(String::as_str).collect();
    sort(&mut names);
    let shown = &names[..names.len().min(SHOWN_NAMES)];
    let others = match names.len() - shown.len() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    let names = shown.join(", ") + &others;
    (!shown.is_empty())
        .then(|| format!("warning: the {source} has tests that this run lacks: {names}"))
}
