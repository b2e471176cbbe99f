//! Runs many tests on many threads, and reports them in order.

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use cat_runtime::Model;
use rustc_hash::FxHashMap;

use super::expect::result_comment;
use super::gather::{Input, gather};
use super::herd7_mode::partial_observation;
use super::partial_answer::PartialAnswer;
use super::record::{Answer, FORMAT, Failure, Record};
use super::report::{Reporter, refuse};
use super::search_stats::SearchStats;
use super::shard::{Part, digest_model, for_merging};
use super::{Judge, Judges, RunArgs, Status};
use crate::outcome::states::StateSet;
use crate::run::workers::{STACK, SpareThreads, lock};
use crate::{Cancel, Error, ErrorKind, Goal, Options, Outcome, Runner, Test};

/// Answers the tests that `tests` name, and reports on them.
pub fn run(args: &RunArgs, tests: &[PathBuf], judges: &dyn Judges) -> Status {
    let (mut inputs, cancel, mut options) = (gather(tests), Cancel::new(), args.options());
    if let Some(herd7_mode) = &args.herd7_mode {
        herd7_mode.select(&mut inputs);
    }
    options.cancel(&cancel);
    let part = Part::of_run(args, &inputs);
    if part.as_ref().is_some_and(Part::splits_searches) {
        options.shard = args.shard;
    }
    let is_own = |&position: &usize| {
        part.as_ref()
            .is_none_or(|part| part.owners(position).contains(&part.index))
    };
    let positions: Vec<_> = (0..inputs.len()).filter(is_own).collect();

    let report = match options.shard {
        None => Ok(args.report.clone()),
        Some(_) => for_merging(&args.report),
    };
    let names = inputs.iter().filter_map(|input| {
        Some((
            input.parse().ok()?.name().to_owned(),
            input.name().into_owned(),
        ))
    });
    let reporter = match report
        .as_ref()
        .map_err(Error::clone)
        .and_then(|report| Reporter::new(report, positions.len(), names))
    {
        Ok(reporter) => reporter,
        Err(error) => return refuse(&error),
    };
    let suite = Suite {
        args,
        judges,
        inputs: &inputs,
        positions: &positions,
        options: &options,
        cancel,
        part,
        taken: AtomicUsize::new(0),
        spare: Arc::default(),
        queue: Mutex::new(Queue {
            reporter: Some(reporter),
            ..Queue::default()
        }),
    };
    let workers = options.threads.min(positions.len()).max(1);
    suite.spare.give(options.threads - workers);
    std::thread::scope(|scope| {
        for _ in 1..workers {
            // If the system refuses a thread, the others do its share.
            let _ = std::thread::Builder::new()
                .stack_size(STACK)
                .spawn_scoped(scope, || suite.work());
        }
        suite.work();
    });
    suite
        .queue
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner)
        .reporter
        .expect("each thread puts the reporter back")
        .finish()
}

struct Suite<'a> {
    args: &'a RunArgs,
    judges: &'a dyn Judges,
    inputs: &'a [Input],
    /// The inputs that are this shard's.
    positions: &'a [usize],
    options: &'a Options,
    cancel: Cancel,
    part: Option<Part>,
    taken: AtomicUsize,
    spare: Arc<SpareThreads>,
    queue: Mutex<Queue<'a>>,
}

/// Results that wait for earlier ones.
#[derive(Default)]
struct Queue<'a> {
    /// A thread takes it out while it prints, so that no other waits for the write.
    reporter: Option<Reporter<'a>>,
    next: usize,
    waiting: FxHashMap<usize, Record>,
}

impl Queue<'_> {
    fn take_due(&mut self) -> Option<Record> {
        let record = self.waiting.remove(&self.next)?;
        self.next += 1;
        Some(record)
    }
}

/// A thread's runner for one model.
struct ModelRunner<'a> {
    model: &'a dyn Model,
    runner: Runner<'a>,
    digest: Option<String>,
}

impl<'a> Suite<'a> {
    fn work(&self) {
        let mut model_runners = Vec::new();
        while !self.cancel.is_cancelled() {
            let turn = self.taken.fetch_add(1, Relaxed);
            let Some(&position) = self.positions.get(turn) else {
                break;
            };
            self.submit(turn, self.record(position, &mut model_runners));
        }
        // A hard test that is still running may now have this thread's place.
        self.spare.give(1);
    }

    /// Queues a result, and reports all that are due, unless another thread is doing that.
    fn submit(&self, turn: usize, record: Record) {
        let mut queue = lock(&self.queue);
        queue.waiting.insert(turn, record);
        let Some(mut reporter) = queue.reporter.take() else {
            return;
        };
        while let Some(record) = queue.take_due() {
            drop(queue);
            reporter.add(record);
            queue = lock(&self.queue);
        }
        if reporter.is_closed() {
            self.cancel.cancel();
        }
        queue.reporter = Some(reporter);
    }

    fn record(&self, position: usize, model_runners: &mut Vec<ModelRunner<'a>>) -> Record {
        let (input, started) = (&self.inputs[position], Instant::now());
        let shard = self.part.clone().map(|part| Part { position, ..part });
        let mut record = Record {
            format: FORMAT,
            path: input.name().into_owned(),
            shard,
            ..Record::default()
        };
        let answer = AssertUnwindSafe(|| {
            let source = input.bytes()?;
            let test = input.parse_bytes(&source)?;
            self.answer(&test, &source, &mut record, model_runners)
                .map_err(|error| error.of_test(test.name()))
        });
        // Even a bug of catc's own must cost only the one result.
        let answered = panic::catch_unwind(answer).unwrap_or_else(|_| {
            // A runner may have been left half way.
            model_runners.clear();
            Err(Error::new(
                ErrorKind::Model,
                "internal error: catc failed on this test",
            ))
        });
        if let Err(error) = answered {
            record.error = Some(Failure::new(&error.in_file(&record.path)));
        }
        record.seconds = started.elapsed().as_micros() as f64 / 1e6;
        record
    }

    fn answer(
        &self,
        test: &Test,
        source: &[u8],
        record: &mut Record,
        model_runners: &mut Vec<ModelRunner<'a>>,
    ) -> Result<(), Error> {
        record.name = Some(test.name().to_owned());
        record.architecture = Some(test.architecture().to_owned());
        record.expected = result_comment(&test.text).map(str::to_owned);
        let (outcome, description, digest) = match self.judges.judge(test)? {
            Judge::Model(model) => {
                let model_runner = self.model_runner(model, model_runners);
                (
                    self.search(model_runner, test, record)?,
                    Some(model.description()),
                    model_runner.digest.as_deref(),
                )
            }
            Judge::Other(name, _) if self.options.shard.is_some_and(|shard| shard.index > 0) => {
                (Outcome::new(test, StateSet::default()), None, Some(name))
            }
            Judge::Other(name, procedure) => {
                let mut options = self.options.clone();
                options.shard = None;
                let is_judged = self.comment_to_judge(record).is_some();
                if is_judged {
                    options.goal(Goal::All);
                }
                let outcome = procedure(test, &record.path, &options)?;
                record.partial_answer = is_judged.then(|| PartialAnswer::of(&outcome));
                (outcome, None, Some(name))
            }
        };
        if self.args.verdict_only {
            record.reachable = Some(outcome.positive() > 0);
        } else {
            record.answer = Some(self.spell(&outcome, test, source));
        }
        record.cut = outcome.is_cut();
        record.stats = self
            .args
            .stats
            .then(|| SearchStats::new(&outcome, description));
        record.warnings = outcome
            .warnings()
            .iter()
            .map(|warning| warning.clone().in_file(&record.path).to_string())
            .collect();
        if let Some(part) = &mut record.shard {
            part.model = digest.map(|digest| {
                (
                    [test.architecture(), &test.variants().join(",")].join(" "),
                    digest.to_owned(),
                )
            });
            if self.options.shard.is_some() && record.answer.is_some() {
                part.note_order(&outcome);
            }
        }
        Ok(())
    }

    /// The `Result:` comment, if it is to be judged without a count of the executions.
    fn comment_to_judge<'r>(&self, record: &'r Record) -> Option<&'r str> {
        let is_needed = self.args.verdict_only && self.args.report.expect;
        record.expected.as_deref().filter(|_| is_needed)
    }

    fn search(
        &self,
        model_runner: &mut ModelRunner<'_>,
        test: &Test,
        record: &mut Record,
    ) -> Result<Outcome, Error> {
        let outcome = match self.comment_to_judge(record) {
            None => model_runner.runner.run(test),
            Some(comment) => PartialAnswer::take(&mut model_runner.runner, test, comment).map(
                |(outcome, partial_answer)| {
                    record.partial_answer = Some(partial_answer);
                    outcome
                },
            ),
        };
        // A limit that is reached before the search starts leaves no tally.
        let unfinished = model_runner.runner.unfinished.take().unwrap_or_default();
        if self.args.stats
            && outcome
                .as_ref()
                .is_err_and(|it| it.kind() == ErrorKind::Limit)
        {
            record.stats = Some(SearchStats::unfinished(
                unfinished,
                model_runner.model.description(),
            ));
        }
        outcome
    }

    fn spell(&self, outcome: &Outcome, test: &Test, source: &[u8]) -> Answer {
        let mut answer = Answer::new(outcome);
        if let Some(herd7_mode) = &self.args.herd7_mode {
            herd7_mode.respell(&mut answer, outcome, test, source);
            if self.args.speedcheck {
                let dialect = self.judges.dialect(test);
                answer.observation = partial_observation(outcome, test, dialect).to_string();
            }
        }
        answer
    }

    fn model_runner<'s>(
        &self,
        model: &'a dyn Model,
        model_runners: &'s mut Vec<ModelRunner<'a>>,
    ) -> &'s mut ModelRunner<'a> {
        let known = model_runners
            .iter()
            .position(|model_runner| std::ptr::eq(model_runner.model.plan(), model.plan()));
        let position = known.unwrap_or_else(|| {
            let mut runner = Runner::new(model, self.options);
            runner.spare = self.spare.clone();
            model_runners.push(ModelRunner {
                model,
                runner,
                digest: self.part.as_ref().map(|_| digest_model(model)),
            });
            model_runners.len() - 1
        });
        &mut model_runners[position]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_costs_one_result() {
        let samples = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("samples/lisa");
        let tests = ["sb.litmus", "mp.litmus"].map(|name| samples.join(name));
        let procedure = |test: &Test, _: &str, _: &Options| {
            assert_ne!(test.name(), "SB", "a planted bug");
            Ok(Outcome::new(test, StateSet::default()))
        };
        let suite = Suite {
            args: &RunArgs::default(),
            judges: &Judge::Other("faulty", &procedure),
            inputs: &gather(&tests),
            positions: &[0, 1],
            options: &Options::new(),
            cancel: Cancel::new(),
            part: None,
            taken: AtomicUsize::new(0),
            spare: Arc::default(),
            queue: Mutex::default(),
        };
        suite.work();
        let queue = suite.queue.into_inner().unwrap();
        let words: Vec<_> = (0..2).map(|turn| queue.waiting[&turn].word()).collect();
        assert_eq!(words, ["Error", "Never"]);
    }
}
