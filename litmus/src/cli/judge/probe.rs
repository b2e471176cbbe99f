//! Finds out beforehand whether a model can judge traces that are too long for matrices.

use cat_runtime::execution::{Error, MAX_EVENTS};
use cat_runtime::{Execution, Model};

use super::answer::has_updates;

const THREADS: usize = 3;
const LOCATIONS: usize = 2;

/// What a sample has beside reads and writes. A model may refuse some of it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Features {
    None,
    /// Fences and read-modify-writes.
    Fences,
    /// Also acquires, releases and dependencies.
    All,
}

/// Judges one such trace with `co` given, and again with only its values. Gives a line on each, and
/// whether both have a verdict.
pub fn probe_long_traces(model: &dyn Model) -> (String, bool) {
    let (mut report, mut can_judge) = (String::new(), true);
    for (has_co, case) in [(true, "with co given"), (false, "with only values")] {
        let outcome = probe(model, has_co);
        can_judge &= outcome.is_ok();
        let (Ok(answer) | Err(answer)) = outcome;
        report += &format!("Traces of over {MAX_EVENTS} events, {case}: {answer}\n");
    }
    (report, can_judge)
}

fn probe(model: &dyn Model, has_co: bool) -> Result<String, String> {
    let mut obstacle = String::new();
    for (features, proviso) in [
        (Features::All, ""),
        (Features::Fences, ", if they have no annotations"),
        (Features::None, ", if they have only reads and writes"),
    ] {
        obstacle = match model
            .evaluator()
            .judge_by_values(&mut sample(model, features, has_co))
        {
            Ok(verdict) if verdict.is_allowed() => return Ok(format!("judged{proviso}")),
            Ok(verdict) => verdict.to_string().lines().take(1).collect(),
            Err(Error::NotSparse {
                check, expression, ..
            }) => {
                let part = expression.map_or(String::new(), |it| format!("`{it}` in "));
                return Err(format!(
                    "refused, because of {part}`{}` ({})",
                    check.text, check.place
                ));
            }
            Err(error) => error.to_string(),
        };
    }
    Err(format!(
        "not known, since the sample does not suit the model: {obstacle}"
    ))
}

/// A sequentially consistent trace.
fn sample(model: &dyn Model, features: Features, has_co: bool) -> Execution {
    let (mut x, has_updates, mut state) = (Execution::new(), has_updates(model), 1_u32);
    let (mut orders, mut last_reads) = ([const { Vec::new() }; LOCATIONS], [None; THREADS]);
    let mut below = |bound: usize| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (state >> 16) as usize % bound
    };
    while x.event_count() <= MAX_EVENTS {
        let (thread, at) = (below(THREADS), below(LOCATIONS));
        let (old, new) = (orders[at].len() as i64, orders[at].len() as i64 + 1);
        let (read, write) = match below(12).max(if features == Features::None { 2 } else { 0 }) {
            0 => {
                x.fence(thread);
                continue;
            }
            1 if has_updates => (None, Some(x.update(thread, at, old, new))),
            1 => (None, Some(x.read_modify_write(thread, at, old, new).1)),
            2..7 => (Some(x.read(thread, at, old)), None),
            _ => (None, Some(x.write(thread, at, new))),
        };
        match (below(8), last_reads[thread], read, write) {
            _ if features < Features::All => {}
            (0, _, Some(read), _) => _ = x.acquire(read),
            (0, _, _, Some(write)) => _ = x.release(write),
            (1, Some(earlier), Some(read), _) => _ = x.addr(earlier, read),
            (1, Some(earlier), _, Some(write)) => _ = x.data(earlier, write),
            (2, Some(earlier), _, Some(write)) => _ = x.ctrl(earlier, write),
            _ => {}
        }
        last_reads[thread] = read.or(last_reads[thread]);
        orders[at].extend(write);
    }
    for (at, order) in orders.into_iter().enumerate().filter(|_| has_co) {
        let initial = x.initial_write(at);
        x.fix_order("co", [initial].into_iter().chain(order));
    }
    x
}
