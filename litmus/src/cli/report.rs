//! Judges and prints results, which it is given in order.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Write};
use std::io;
use std::path::Path;

use super::baseline::Baseline;
use super::console::Console;
use super::expect::{self, Kind};
use super::junit::Junit;
use super::record::{Record, read_log};
use super::{ReportArgs, Status};
use crate::Error;

/// How many tests that were not run a warning names.
const SHOWN_NAMES: usize = 5;

/// The order of a summary's totals.
const WORDS: [&str; 7] = [
    "Never",
    "Sometimes",
    "Always",
    "Reachable",
    "Unreachable",
    "Limit",
    "Error",
];

pub(super) struct Reporter<'a> {
    args: &'a ReportArgs,
    console: Console,
    kinds: Option<BTreeMap<String, Vec<Kind>>>,
    baseline: Option<Baseline>,
    /// The paths of the whole run's tests, by name, if there is a kinds file or a baseline.
    paths: BTreeMap<String, BTreeSet<String>>,
    junit: Junit,
    totals: [usize; WORDS.len()],
    mismatched: usize,
    status: Status,
    is_closed: bool,
    text: String,
}

impl<'a> Reporter<'a> {
    /// `names` gives the name and path of each test of the whole run, and is used only if needed.
    pub fn new(
        args: &'a ReportArgs,
        tests: usize,
        names: impl Iterator<Item = (String, String)>,
    ) -> Result<Self, Error> {
        fn load<T>(
            path: Option<&Path>,
            parse: fn(&str) -> Result<T, Error>,
        ) -> Result<Option<T>, Error> {
            let load = |path| {
                read_log(path)
                    .and_then(|text| parse(&text))
                    .map_err(|error| error.in_file(&path.to_string_lossy()))
            };
            path.map(load).transpose()
        }
        let (kinds, baseline) = (
            load(args.kinds.as_deref(), expect::parse_kinds)?,
            load(args.baseline.as_deref(), Baseline::parse)?,
        );
        let mut paths = BTreeMap::<_, BTreeSet<_>>::new();
        if kinds.is_some() || baseline.is_some() {
            for (name, path) in names {
                paths.entry(name).or_default().insert(path);
            }
        }
        Ok(Self {
            args,
            console: Console::new(tests),
            kinds,
            baseline,
            paths,
            junit: Junit::default(),
            totals: [0; WORDS.len()],
            mismatched: 0,
            status: Status::Answered,
            is_closed: false,
            text: String::new(),
        })
    }

    /// Whether standard output takes no more.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn add(&mut self, mut record: Record) {
        if self.is_closed {
            return;
        }
        record.mismatches = if record.error.is_none() {
            self.judge(&record)
        } else {
            Vec::new()
        };
        record
            .warnings
            .iter()
            .for_each(|warning| self.console.note(warning));
        if let Some(error) = &record.error {
            self.console.note(&error.rendered);
            self.status = self.status.max(error.status());
        }
        self.text.clear();
        // Writing to a `String` cannot fail.
        let _ = self.render(&record);
        self.print();
        if self.args.expect && record.expected.is_none() && record.error.is_none() {
            self.console.note(&format!(
                "warning: {}: {} has no `Result:` comment, and is not judged",
                record.path,
                record.name()
            ));
        }
        for mismatch in &record.mismatches {
            self.console.note(&format!(
                "mismatch: {}: {}: {mismatch}",
                record.path,
                record.name()
            ));
            self.status = self.status.max(Status::Mismatch);
        }
        self.mismatched += usize::from(!record.mismatches.is_empty());
        WORDS
            .iter()
            .zip(&mut self.totals)
            .for_each(|(word, total)| *total += usize::from(*word == record.word()));
        self.console.advance();
    }

    fn judge(&self, record: &Record) -> Vec<String> {
        let mut mismatches = Vec::new();
        if self.args.expect {
            mismatches.extend(expect::against_comment(record));
        }
        if let Some(kinds) = &self.kinds {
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

    fn render(&mut self, record: &Record) -> fmt::Result {
        if self.args.junit.is_some() {
            self.junit.add(record)?;
        }
        let out = &mut self.text;
        if self.args.json {
            return writeln!(
                out,
                "{}",
                serde_json::to_string(record).map_err(|_| fmt::Error)?
            );
        }
        if !self.args.summary {
            return record.write_block(out);
        }
        write!(
            out,
            "{:<11} {} {}",
            record.word(),
            record.path,
            record.name()
        )?;
        if let Some(answer) = &record.answer {
            write!(out, " {} {}", answer.positive, answer.negative)?;
            answer
                .flags
                .iter()
                .try_for_each(|flag| write!(out, " Flag {flag}"))?;
        }
        writeln!(
            out,
            "{}{}",
            if record.cut { " Loop" } else { "" },
            if record.mismatches.is_empty() {
                ""
            } else {
                " MISMATCH"
            }
        )?;
        record.write_stats(out)
    }

    fn print(&mut self) {
        if let Err(error) = self.console.print(&self.text) {
            self.is_closed = true;
            if error.kind() != io::ErrorKind::BrokenPipe {
                self.fail(&format!("error: cannot write the results: {error}"));
            }
        }
    }

    fn fail(&mut self, message: &str) {
        self.console.note(message);
        self.status = Status::BadInput;
    }

    pub fn finish(mut self) -> Status {
        self.console.end_progress();
        if self.is_closed {
            return self.status;
        }
        self.warn_of_tests_not_run();
        let tests: usize = self.totals.iter().sum();
        let judged = self.args.expect || self.kinds.is_some() || self.baseline.is_some();
        if self.args.summary {
            let totals = WORDS
                .iter()
                .zip(self.totals)
                .filter(|&(_, total)| total > 0);
            let totals: Vec<_> = totals
                .map(|(word, total)| format!("{total} {word}"))
                .collect();
            let mismatched = if judged {
                format!("; {} mismatched", self.mismatched)
            } else {
                String::new()
            };
            self.text = format!(
                "{tests} test{}: {}{mismatched}\n",
                if tests == 1 { "" } else { "s" },
                totals.join(", ")
            );
            self.print();
        } else if self.mismatched > 0 {
            self.console.note(&format!(
                "error: {} of {tests} tests did not give the expected result",
                self.mismatched
            ));
        }
        if let Some(path) = &self.args.junit
            && let Err(error) = cat_runtime::output::write(path, self.junit.to_string().as_bytes())
        {
            self.fail(&format!("error: cannot write {}: {error}", path.display()));
        }
        self.status
    }

    fn warn_of_tests_not_run(&self) {
        let was_run = |name: &String, path: Option<&String>| {
            self.paths
                .get(name)
                .is_some_and(|paths| path.is_none_or(|path| paths.contains(path)))
        };
        let in_kinds = self
            .kinds
            .iter()
            .flat_map(BTreeMap::keys)
            .filter(|name| !was_run(name, None));
        let in_baseline = self
            .baseline
            .iter()
            .flat_map(|baseline| baseline.answers.keys());
        let in_baseline = in_baseline
            .filter(|(name, path)| !was_run(name, path.as_ref()))
            .map(|(name, path)| path.as_ref().unwrap_or(name));
        for (source, names) in [
            ("kinds file", in_kinds.cloned().collect::<Vec<_>>()),
            ("baseline", in_baseline.cloned().collect()),
        ] {
            if !names.is_empty() {
                let (shown, others) = names.split_at(names.len().min(SHOWN_NAMES));
                let others = if others.is_empty() {
                    String::new()
                } else {
                    format!(" and {} more", others.len())
                };
                self.console.note(&format!(
                    "warning: the {source} has tests that this run lacks: {}{others}",
                    shown.join(", ")
                ));
            }
        }
    }
}

/// Reports an error that leaves nothing to run.
pub(super) fn refuse(error: &Error) -> Status {
    Console::new(0).note(&error.to_string());
    error.into()
}
