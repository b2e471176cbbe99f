//! `catc diff --search`.

use std::path::{Path, PathBuf};

use cat_litmus::cli::{Status, check_place_of_test};
use cat_litmus::{Error, Test};
use clap::{Args, ValueHint};

use super::diff::Pair;
use super::failure::Result;
use super::output;
use crate::diff::search::{Bounds, Conclusion, MAX_EVENTS, search};
use crate::explain::{Detail, Explanation, clock};

/// A lock or a read-modify-write is two events, so this leaves room for two among eight.
const DEFAULT_EVENTS: u8 = 10;

#[derive(Args, Debug)]
#[command(next_help_heading = "Searching")]
pub struct DiffSearch {
    /// Find a smallest test on which the models differ, in place of running given tests
    #[arg(long, conflicts_with = "tests")]
    pub search: bool,
    /// The tests' first word: C, AArch64, RISCV, X86, X86_64, PPC, ARM or LISA [default: the models' own]
    #[arg(
        long,
        value_name = "WORD",
        requires = "search",
        conflicts_with = "tests"
    )]
    language: Option<String>,
    /// The most accesses and fences of a test [default: 10]
    #[arg(long, value_name = "N", requires = "search", conflicts_with = "tests",
        value_parser = clap::value_parser!(u8).range(1..=MAX_EVENTS as i64))]
    events: Option<u8>,
    /// Cover every test within the bound, however long that takes
    #[arg(long, requires = "search", conflicts_with = "tests")]
    exhaustive: bool,
    /// Write the test alone to FILE
    #[arg(short, long, value_name = "FILE", requires = "search", conflicts_with = "tests", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long, requires = "search", conflicts_with = "tests")]
    json: bool,
}

impl DiffSearch {
    pub fn run(&self, mut pair: Pair, paths: [&Path; 2]) -> Result<Status> {
        if let Some(file) = &self.output {
            check_place_of_test(file, &paths.map(Path::to_owned))?;
        }
        let [first, second] = &pair.models;
        let comparands = [first.comparand()?, second.comparand()?];
        let bounds = Bounds {
            events: self.events.unwrap_or(DEFAULT_EVENTS).into(),
            is_exhaustive: self.exhaustive,
            threads: first.threads,
        };
        let timeout = pair.timeout();
        let conclusion = clock::within(timeout, || {
            search(&comparands, self.language.as_deref(), &bounds)
        })?;
        let (mut why, mut status) = (String::new(), Status::Answered);
        if let Conclusion::Searched(report) = &conclusion {
            if let Some((test, _)) = &report.found {
                if let Some(file) = &self.output {
                    output::write(file, &test.to_string())?;
                }
                (why, status) = (explain(&mut pair, test)?, Status::Mismatch);
            } else if report.has_timed_out {
                status = Status::Limit;
            }
        }
        output::print(&match self.json {
            true => format!("{}\n", conclusion.json(&why)),
            false => conclusion.text(&why),
        })?;
        Ok(status)
    }
}

/// Compares the models on a test, and has the one explain it that forbids its state or flags it.
fn explain(pair: &mut Pair, test: &Test) -> std::result::Result<String, Error> {
    let (comparison, [a, b]) = pair.compare(test, None)?;
    let is_first = match (a.positive() == 0, b.positive() == 0) {
        (first, second) if first != second => first,
        _ => a.flags().iter().any(|flag| !b.flags().contains(flag)),
    };
    let (side, outcome) = if is_first { (0, a) } else { (1, b) };
    let explanation = Explanation::new(&pair.models[side].query(test, &outcome)?, outcome)?;
    let (name, (text, _)) = (&pair.names[side], explanation.text(Detail::default()));
    Ok(format!("\n{comparison}Under {name}:\n{text}"))
}
