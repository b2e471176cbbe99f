//! `catc judge`: reads traces, and answers each as soon as it ends.

mod answer;
mod axe;
mod jsonl;
mod lines;
mod probe;
mod reader;
mod trace;
mod words;

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use cat_runtime::{Evaluator, Model};
use cat_text::wording::abridge;
use jzon::object;

use super::Status;
use super::console::Console;
use super::threads::threads;
use crate::run::workers::{STACK, lock};
pub use probe::probe_long_traces;
use reader::{Entry, Reader};

/// No other trace is read while one with more events than this is judged.
const LONG: usize = 200_000;

/// The most notes in one run.
const MAX_NOTES: usize = 100;

/// How to judge traces.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct JudgeArgs {
    /// `--co by-value`.
    pub co_by_value: bool,
    /// `--jobs`.
    pub jobs: Option<NonZeroUsize>,
    /// `--timeout`.
    pub timeout: Option<Duration>,
    /// `--json`.
    pub json: bool,
}

/// Judges the traces in some files, of which `-` is standard input.
pub fn judge(args: &JudgeArgs, paths: &[PathBuf], model: &dyn Model) -> Status {
    let is_typed = paths.iter().any(|it| it.as_os_str() == "-") && io::stdin().is_terminal();
    let session = Session {
        args,
        model,
        console: if is_typed {
            Console::new(0)
        } else {
            Console::counting_lines()
        },
        input: Mutex::new((Reader::new(paths, answer::has_updates(model)), 0)),
        output: Mutex::new(Output {
            printed: 0,
            status: Status::Answered,
            notes: Vec::new(),
            is_closed: false,
        }),
        has_printed: Condvar::new(),
    };
    thread::scope(|scope| {
        let spawn = || {
            thread::Builder::new()
                .stack_size(STACK)
                .spawn_scoped(scope, || session.work())
        };
        if (0..threads(args.jobs)).map_while(|_| spawn().ok()).count() == 0 {
            session.work();
        }
    });
    lock(&session.output).status
}

struct Session<'a> {
    args: &'a JudgeArgs,
    model: &'a dyn Model,
    console: Console,
    /// With the number of entries that it has given.
    input: Mutex<(Reader<'a>, u64)>,
    output: Mutex<Output>,
    has_printed: Condvar,
}

struct Output {
    /// The number of entries that are done.
    printed: u64,
    status: Status,
    /// Those that have been printed, which are not repeated.
    notes: Vec<String>,
    is_closed: bool,
}

/// What is to be said of one entry.
struct Report {
    line: Option<String>,
    message: Option<String>,
    notes: Vec<String>,
    status: Status,
}

/// Ends the run if a worker panics, since the others would wait for its turn for ever.
struct Alarm<'a, 's>(&'a Session<'s>);

impl Drop for Alarm<'_, '_> {
    fn drop(&mut self) {
        lock(&self.0.output).is_closed |= thread::panicking();
        self.0.has_printed.notify_all();
    }
}

impl<'a> Session<'a> {
    fn work(&self) {
        let (mut evaluator, _alarm) = (self.model.evaluator(), Alarm(self));
        loop {
            let mut input = lock(&self.input);
            let (turn, is_closed) = (input.1, lock(&self.output).is_closed);
            let report = |lines| self.console.advance_by(lines);
            let Some(entry) = (!is_closed).then(|| input.0.next(&report)).flatten() else {
                return;
            };
            input.1 += 1;
            // Only one long trace is in memory at a time.
            let is_long = (entry.trace.as_ref()).is_ok_and(|it| it.execution.event_count() > LONG);
            let input = is_long.then_some(input);
            let report = self.report(entry, &mut evaluator);
            drop(input);
            self.print(turn, report);
        }
    }

    fn report(&self, entry: Entry, evaluator: &mut Evaluator<'a>) -> Report {
        let Entry {
            file,
            number,
            trace,
        } = entry;
        let mut record = object! { file: &*file, trace: (number > 0).then_some(number) };
        let notes = trace
            .as_ref()
            .map_or(Vec::new(), |it| answer::notes(self.model, it));
        let outcome = trace.and_then(|mut it| {
            Ok((
                answer::answer(self.model, evaluator, &mut it, self.args)?,
                it,
            ))
        });
        let (word, status, line) = match &outcome {
            Ok((verdict, trace)) if verdict.is_allowed() => {
                ("OK", Status::Answered, trace.first_line)
            }
            Ok((_, trace)) => ("NO", Status::Mismatch, trace.first_line),
            Err(error) => ("ERROR", error.status, error.line),
        };
        let place = if line == 0 {
            file.to_string()
        } else {
            format!("{file}:{line}")
        };
        (record["line"], record["verdict"]) = ((line > 0).then_some(line).into(), word.into());
        let message = match &outcome {
            Ok((verdict, trace)) if self.args.json => {
                words::add_json(&mut record, verdict, trace);
                None
            }
            Ok((verdict, trace)) => match (verdict.violation(), verdict.flags().join("`, `")) {
                (Some(violation), _) => {
                    let why = words::explanation(violation, trace);
                    Some(format!("forbidden: {place}: trace {number} fails {why}"))
                }
                (None, flags) if flags.is_empty() => None,
                (None, flags) => Some(format!("warning: {place}: trace {number} raises `{flags}`")),
            },
            Err(error) => {
                record["error"] = error.message.as_str().into();
                Some(format!("error: {place}: {}", abridge(&error.message)))
            }
        };
        Report {
            line: if self.args.json {
                Some(record.dump())
            } else {
                (number > 0).then(|| word.to_owned())
            },
            message,
            notes: notes
                .iter()
                .map(|note| format!("note: {file}: {}", abridge(note)))
                .collect(),
            status,
        }
    }

    /// Waits until the earlier entries are done. A reason comes before its verdict, so that whoever
    /// has the verdict can find it.
    fn print(&self, turn: u64, report: Report) {
        let is_early = |output: &mut Output| output.printed != turn && !output.is_closed;
        let output = self.has_printed.wait_while(lock(&self.output), is_early);
        let mut output = output.unwrap_or_else(PoisonError::into_inner);
        if output.is_closed {
            return;
        }
        for note in report.notes {
            if !output.notes.contains(&note) && output.notes.len() < MAX_NOTES {
                self.console.note(&note);
                output.notes.push(note);
            }
        }
        report.message.iter().for_each(|it| self.console.note(it));
        output.status = output.status.max(report.status);
        if let Some(Err(error)) = report.line.map(|line| self.console.print(&(line + "\n"))) {
            output.is_closed = true;
            if self.console.report_print_error(&error) {
                output.status = Status::BadInput;
            }
        }
        output.printed += 1;
        self.has_printed.notify_all();
    }
}
