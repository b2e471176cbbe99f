//! Judges one trace.

use std::time::Duration;

use cat_runtime::deadline::{self, Deadline};
use cat_runtime::execution::{Error, MAX_EVENTS, Method, ModelError};
use cat_runtime::plan::Op;
use cat_runtime::{Evaluator, Execution, Model, Verdict};

use super::trace::{Fault, Trace};
use super::{JudgeArgs, words};

/// The most choices of final writes that are tried, where several have the final value.
const MAX_FINAL_CHOICES: usize = 1 << 12;

pub(super) fn answer(
    evaluator: &mut Evaluator<'_>,
    trace: &mut Trace,
    args: &JudgeArgs,
) -> Result<Verdict, Fault> {
    let _limit = Deadline::after(args.timeout).impose();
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
        match judge(evaluator, execution) {
            Ok(verdict) if verdict.is_allowed() || is_last => return Ok(verdict),
            Ok(_) => {}
            Err(error) => return Err(fault(error, trace, args.timeout)),
        }
    }
    let message = format!(
        "final values repeat, and none of the first {MAX_FINAL_CHOICES} choices of final writes is allowed"
    );
    Err(Fault::limit(trace.finals[0].line, message))
}

/// The sparse checker goes first even on a short trace, since it can say why a pair of `co` holds.
fn judge(evaluator: &mut Evaluator<'_>, execution: &mut Execution) -> Result<Verdict, Error> {
    match evaluator.method(Method::Sparse).judge_by_values(execution) {
        Err(Error::NotSparse { events, .. }) if events <= MAX_EVENTS => evaluator
            .method(Method::Matrices)
            .judge_by_values(execution),
        outcome => outcome,
    }
}

fn fault(error: Error, trace: &Trace, timeout: Option<Duration>) -> Fault {
    let error = match (error, timeout) {
        (Error::Model(ModelError::Limit(_)), Some(limit)) if deadline::has_passed() => {
            Error::TimedOut(limit)
        }
        (error, _) => error,
    };
    let (line, message) = words::error(&error, trace);
    match error {
        Error::TooManyEvents(_)
        | Error::TooManyDependencies(_)
        | Error::TooLong(_)
        | Error::NotSparse { .. }
        | Error::TimedOut(_)
        | Error::Model(ModelError::Limit(_)) => Fault::limit(line, message),
        _ => Fault::new(line, message),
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
