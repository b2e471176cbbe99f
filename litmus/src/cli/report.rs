//! Prints results, which it is given in order.

use std::fmt::{self, Write};

use cat_text::wording::plural;

use super::console::Console;
use super::expect::Expectations;
use super::json::Json;
use super::junit::Junit;
use super::record::{Failure, Record};
use super::{ReportArgs, Status, check_place};
use crate::{Error, ErrorKind};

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
    expectations: Expectations,
    junit: Junit,
    /// How many results the whole run has.
    tests: usize,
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
        args.remove_old_report();
        if let Some(junit) = &args.junit {
            let inputs = args.kinds.iter().chain(&args.baseline);
            check_place(junit, inputs)?;
        }
        Ok(Self {
            args,
            expectations: Expectations::read(args, names)?,
            console: Console::new(tests),
            junit: Junit::default(),
            tests,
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
            self.expectations.mismatches(&record)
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

    fn render(&mut self, record: &Record) -> fmt::Result {
        if self.args.junit.is_some() {
            self.junit.add(record)?;
        }
        let out = &mut self.text;
        if self.args.json {
            return writeln!(out, "{}", record.to_json().dump());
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
        if !self.is_closed
            && let Err(error) = self.console.print(&self.text)
        {
            self.is_closed = true;
            if self.console.report_print_error(&error) {
                self.status = Status::BadInput;
            }
        }
    }

    fn fail(&mut self, message: &str) {
        self.console.note(message);
        self.status = Status::BadInput;
    }

    pub fn finish(mut self) -> Status {
        self.console.end_progress();
        let reported = self.totals.iter().sum();
        if reported < self.tests {
            self.cut_short(reported);
        } else {
            self.conclude();
        }
        if let Some(path) = &self.args.junit
            && let Err(error) = cat_text::output::write(path, self.junit.to_string().as_bytes())
        {
            self.fail(&format!(
                "error: cannot write `{}`: {error}",
                path.display()
            ));
        }
        self.status
    }

    /// A reader may leave when it has seen enough. But a run that judges its tests has not passed
    /// while some are left.
    fn cut_short(&mut self, reported: usize) {
        if !self.args.has_expectations() && self.args.junit.is_none() {
            return;
        }
        let text = format!(
            "the run was cut short after {reported} of {} tests, since standard output takes no more",
            self.tests
        );
        let failure = Failure::new(&Error::new(ErrorKind::Invalid, text));
        self.fail(&failure.rendered);
        // Writing to a `String` cannot fail.
        let _ = self.junit.add(&Record {
            path: "the remaining tests".to_owned(),
            error: Some(failure),
            ..Record::default()
        });
    }

    fn conclude(&mut self) {
        for warning in self.expectations.tests_not_run() {
            self.console.note(&warning);
        }
        let tests = self.tests;
        if self.args.summary {
            let totals = WORDS
                .iter()
                .zip(self.totals)
                .filter(|&(_, total)| total > 0);
            let totals: Vec<_> = totals
                .map(|(word, total)| format!("{total} {word}"))
                .collect();
            let mismatched = if self.args.has_expectations() {
                format!("; {} mismatched", self.mismatched)
            } else {
                String::new()
            };
            self.text = format!(
                "{}: {}{mismatched}\n",
                plural(tests as u64, "test"),
                totals.join(", ")
            );
            self.print();
        } else if self.mismatched > 0 {
            self.console.note(&format!(
                "error: {} of {tests} tests did not give the expected result",
                self.mismatched
            ));
        }
    }
}

/// Reports an error that leaves nothing to run.
pub(super) fn refuse(error: &Error) -> Status {
    Console::new(0).note(&error.to_string());
    error.into()
}
