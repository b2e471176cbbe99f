//! `catc verify`, and the same command of a built checker.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use cat_runtime::Model;
use cat_text::settings::RunSettings;
use jzon::JsonValue;

use super::console::Console;
use super::json::{Json, put, put_if_any};
use super::record::{FORMAT, Failure};
use super::search_stats::SearchStats;
use super::threads::threads;
use super::{Input, Judge, Judges, Status, gather};
use crate::{Error, ErrorKind, Options, Runner, Test, Verification};

/// How to verify tests.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct VerifyArgs {
    /// `--jobs`.
    pub jobs: Option<NonZeroUsize>,
    /// `--timeout`.
    pub timeout: Option<Duration>,
    /// `--unroll`.
    pub unroll: Option<u32>,
    /// `--stats`.
    pub stats: bool,
    /// `--json`.
    pub json: bool,
}

/// Does more with a test's result, such as to draw its bug.
pub type Sequel<'a> = dyn FnMut(&Test, &Verification) -> Result<(), Error> + 'a;

/// Verifies the tests that `tests` name, and reports on each as it ends.
pub fn verify(
    args: &VerifyArgs,
    tests: &[PathBuf],
    judges: &dyn Judges,
    sequel: &mut Sequel<'_>,
) -> Status {
    let inputs = gather(tests);
    let (console, mut statuses) = (Console::new(inputs.len()), Vec::new());
    for input in &inputs {
        let (path, started, mut object) = (input.name(), Instant::now(), JsonValue::new_object());
        let mut text = String::new();
        let answer = answer(args, input, judges).and_then(|(test, model, found)| {
            for warning in found.warnings() {
                console.note(&warning.clone().in_file(&path).to_string());
            }
            let stats = SearchStats::of(
                found.stats(),
                found.stats().allowed(),
                Some(model.description()),
            );
            let stats = args.stats.then_some(stats);
            text = found.to_string();
            stats
                .iter()
                .for_each(|it| _ = it.write(test.name(), &mut text));
            describe(&mut object, &test, &found);
            put_if_any(&mut object, "stats", stats.to_json());
            statuses.push(match (found.bug(), found.is_safe()) {
                (Some(_), _) => Status::Mismatch,
                (_, true) => Status::Answered,
                (_, false) => Status::Limit,
            });
            sequel(&test, &found)
        });
        let error = answer.err().map(|error| error.in_file(&path));
        if let Some(error) = &error {
            console.note(&error.to_string());
            statuses.push(Status::from(error));
        }
        if args.json {
            text = json_record(&path, object, error.as_ref(), started.elapsed());
        } else if inputs.len() > 1 && text.lines().count() > 1 {
            text.push('\n');
        }
        console.advance();
        if let Err(error) = console.print(&text) {
            if console.report_print_error(&error) {
                statuses.push(Status::BadInput);
            }
            break;
        }
    }
    // A bug matters more than a limit.
    let mut worst = [Status::BadInput, Status::Mismatch, Status::Limit].into_iter();
    worst
        .find(|it| statuses.contains(it))
        .unwrap_or(Status::Answered)
}

/// A line of JSON about one test: what every such line has, around a command's own `fields`.
pub fn json_record(path: &str, fields: JsonValue, error: Option<&Error>, time: Duration) -> String {
    let mut object = JsonValue::new_object();
    put(&mut object, "format", FORMAT.to_json());
    put(&mut object, "path", path.into());
    for (key, value) in fields.entries() {
        put(&mut object, key, value.clone());
    }
    if let Some(error) = error {
        put(&mut object, "error", Failure::new(error).to_json());
    }
    put(
        &mut object,
        "seconds",
        (time.as_micros() as f64 / 1e6).into(),
    );
    object.dump() + "\n"
}

fn answer<'j>(
    args: &VerifyArgs,
    input: &Input,
    judges: &'j dyn Judges,
) -> Result<(Test, &'j dyn Model, Verification), Error> {
    let test = input.parse()?;
    let found = judges.judge(&test).and_then(|judge| {
        let Judge::Model(model) = judge else {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "only a model can verify a test",
            ));
        };
        let given = RunSettings::from_pairs(&model.description().settings);
        let options = Options {
            threads: threads(args.jobs),
            unroll: args.unroll,
            timeout: args.timeout.or(given.timeout.filter(|it| !it.is_zero())),
            ..Options::default()
        };
        Ok((model, Runner::new(model, &options).verify(&test)?))
    });
    let (model, found) = found.map_err(|error| error.of_test(test.name()))?;
    Ok((test, model, found))
}

fn describe(object: &mut JsonValue, test: &Test, found: &Verification) {
    let verdict = match (found.bug(), found.is_safe()) {
        (Some(_), _) => "Bug",
        (_, true) => "Safe",
        (_, false) => "Bounded",
    };
    put(object, "name", test.name().into());
    put(object, "architecture", test.architecture().into());
    put(object, "verify", verdict.into());
    put(object, "bound", found.bound().into());
    put_if_any(object, "cut_line", found.cut_line().to_json());
    if let Some(bug) = found.bug() {
        let lines: Vec<_> = bug.culprits.iter().map(|&event| bug.lines[event]).collect();
        put(object, "kind", bug.kind.to_string().into());
        put(object, "lines", lines.to_json());
        put(object, "explanation", bug.to_string().into());
    }
    put_if_any(object, "flags", found.flags().to_vec().to_json());
    let warnings: Vec<_> = found.warnings().iter().map(|it| it.to_string()).collect();
    put_if_any(object, "warnings", warnings.to_json());
}
