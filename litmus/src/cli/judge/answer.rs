//! Judges one trace.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use cat_runtime::deadline::Deadline;
use cat_runtime::execution::{Error, MAX_EVENTS, Method, ModelError};
use cat_runtime::plan::Op;
use cat_runtime::{Evaluator, Execution, Model, Verdict};

use super::trace::{Trace, TraceError};
use super::{JudgeArgs, words};
use crate::run::workers::lock;

/// The most choices of final writes that are tried, where several have the final value.
const MAX_FINAL_CHOICES: usize = 1 << 12;

/// An evaluator keeps its memory, so a trace with more events than this gets one of its own.
const MANY_EVENTS: usize = 4_096;

/// Matrices of many events take gigabytes, so only the holder of this lock makes them.
static MATRICES: Mutex<()> = Mutex::new(());

pub(super) fn answer<'m>(
    model: &'m dyn Model,
    evaluator: &mut Evaluator<'m>,
    trace: &mut Trace,
    args: &JudgeArgs,
) -> Result<Verdict, TraceError> {
    let mut deadline = Deadline::after(args.timeout);
    let mut own = (trace.execution.event_count() > MANY_EVENTS).then(|| model.evaluator());
    let evaluator = own.as_mut().unwrap_or(evaluator);
    if args.co_by_value {
        trace.order_by_value()?;
    }
    let finals = trace.final_writes()?;
    let choices = (finals.iter()).fold(1_usize, |count, writes| count.saturating_mul(writes.len()));
    for choice in 0..choices.min(MAX_FINAL_CHOICES) {
        let is_last = choice + 1 == choices;
        let mut copy = (!is_last).then(|| trace.execution.clone());
        let (execution, mut digits) = (copy.as_mut().unwrap_or(&mut trace.execution), choice);
        for writes in &finals {
            execution.final_write(writes[digits % writes.len()]);
            digits /= writes.len();
        }
        match judge(model, evaluator, execution, &mut deadline) {
            Ok(verdict) if verdict.is_allowed() || is_last => return Ok(verdict),
            Ok(_) => {}
            Err(error) => {
                let is_late = deadline.at.is_some_and(|at| Instant::now() > at);
                return Err(trace_error(error, trace, args.timeout.filter(|_| is_late)));
            }
        }
    }
    let message = format!(
        "final values repeat, and none of the first {MAX_FINAL_CHOICES} choices of final writes is allowed"
    );
    Err(TraceError::limit(trace.finals[0].line, message))
}

/// The sparse checker goes first even on a short trace, since it can say why a pair of `co` holds.
fn judge(
    model: &dyn Model,
    evaluator: &mut Evaluator<'_>,
    execution: &mut Execution,
    deadline: &mut Deadline,
) -> Result<Verdict, Error> {
    let mut judge = |evaluator: &mut Evaluator<'_>, method, deadline: &Deadline| {
        let _limit = deadline.clone().impose();
        evaluator.method(method).judge_by_values(execution)
    };
    match judge(evaluator, Method::Sparse, deadline) {
        Err(Error::NotSparse {
            events: ..=MANY_EVENTS,
            ..
        }) => judge(evaluator, Method::Matrices, deadline),
        Err(Error::NotSparse {
            events: ..=MAX_EVENTS,
            ..
        }) => {
            let (start, _turn) = (Instant::now(), lock(&MATRICES));
            // Waiting is not judging.
            deadline.at = deadline.at.and_then(|at| at.checked_add(start.elapsed()));
            let mut own = model.evaluator();
            judge(&mut own, Method::Matrices, deadline)
        }
        outcome => outcome,
    }
}

/// `passed` is the time limit, if it has passed.
fn trace_error(error: Error, trace: &Trace, passed: Option<Duration>) -> TraceError {
    let error = match (error, passed) {
        (Error::Model(ModelError::Limit(_)), Some(limit)) => Error::TimedOut(limit),
        (error, _) => error,
    };
    let (line, message) = words::error(&error, trace);
    match error {
        Error::TooManyEvents(_)
        | Error::TooManyDependencies(_)
        | Error::TooLong(_)
        | Error::NotSparse { .. }
        | Error::TimedOut(_)
        | Error::Model(ModelError::Limit(_)) => TraceError::limit(line, message),
        _ => TraceError::new(line, message),
    }
}

/// Whether a model takes a read-modify-write as one event: it allows one, and makes two atomic.
/// That form leaves no doubt about the order of its halves.
pub(super) fn has_updates(model: &dyn Model) -> bool {
    let (mut execution, mut evaluator) = (Execution::new(), model.evaluator());
    [true, false]
        .into_iter()
        .enumerate()
        .all(|(thread, is_allowed)| {
            let update = execution.update(thread, "x", 0, thread as i64 + 1);
            let initial = execution.initial_write("x");
            let decision = evaluator.decide(execution.reads_from(initial, update));
            decision.is_ok_and(|it| it.is_allowed() == is_allowed)
        })
}

/// What the model cannot see of a trace.
pub(super) fn notes(model: &dyn Model, trace: &Trace) -> Vec<String> {
    let (description, mut notes) = (model.description(), Vec::new());
    let reads = |names: &[&str]| {
        description
            .inputs
            .iter()
            .any(|it| names.contains(&&*it.name))
    };
    if trace.has_timestamps && reads(&["addr", "data", "ctrl", "depend", "rf-reg"]) {
        let note =
            "timestamps are not used, so the model sees no dependencies; JSON Lines can give them";
        notes.push(note.to_owned());
    }
    if !trace.finals.is_empty()
        && !model.plan().ops().contains(&Op::FinalWrites)
        && !reads(&["pco"])
    {
        notes.push("the model does not read `FW`, so final values are not checked".to_owned());
    }
    let unread = trace.execution.unread_names(description);
    notes.extend(
        unread
            .iter()
            .map(|name| format!("the model does not read `{name}`")),
    );
    notes
}
