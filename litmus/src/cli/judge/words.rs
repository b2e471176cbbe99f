//! Says why a trace is forbidden or ill-formed, by the lines of its file.

use cat_runtime::description::CheckKind;
use cat_runtime::execution::{Cycle, Error, Proof, Violation, Witness};
use cat_runtime::{EventId, Verdict};
use cat_text::wording::{plural, shorten};
use jzon::{JsonValue, object};

use super::trace::Trace;

/// The most cycles, and the most steps of one, that are printed for people.
const MAX_CYCLES: usize = 12;
const MAX_STEPS: usize = 40;

/// An error's line, and its message with lines in place of events.
pub(super) fn error(error: &Error, trace: &Trace) -> (u64, String) {
    if let Error::NoSource(read) = *error
        && let Some(event) = trace.execution.get(read)
    {
        let (location, value) = (event.location.unwrap_or_default(), event.read.unwrap_or(0));
        let others = if event.written == event.read {
            " else"
        } else {
            ""
        };
        return (
            trace.line_of(read),
            format!(
                "nothing{others} writes {} to {location}",
                trace.value(value)
            ),
        );
    }
    let (mut first, mut words) = (None, Vec::new());
    for word in error.to_string().split(' ') {
        let name = word.trim_end_matches(',');
        let event = name
            .strip_prefix('e')
            .and_then(|number| number.parse().ok());
        match event.filter(|_| !matches!(error, Error::Model(_) | Error::NotSparse { .. })) {
            Some(event) => {
                first.get_or_insert(trace.line_of(event));
                words.push(format!("({}){}", place(trace, event), &word[name.len()..]));
            }
            None => words.push(word.to_owned()),
        }
    }
    (first.unwrap_or(trace.first_line), words.join(" "))
}

fn is_initial(trace: &Trace, event: EventId) -> bool {
    trace
        .execution
        .get(event)
        .is_some_and(|it| it.thread.is_none())
}

fn place(trace: &Trace, event: EventId) -> String {
    match is_initial(trace, event) {
        true => "the initial write".to_owned(),
        false => format!("line {}", trace.line_of(event)),
    }
}

/// An event in the notation of Axe's format.
fn operation(trace: &Trace, event: EventId) -> String {
    let Some(event) = trace.execution.get(event) else {
        return String::new();
    };
    let at = shorten(event.location.as_deref().unwrap_or_default(), 40);
    let read = event
        .read
        .map(|value| format!("{at} == {}", trace.value(value)));
    let written = event
        .written
        .map(|value| format!("{at} := {}", trace.value(value)));
    let text = match (read, written) {
        (Some(read), Some(written)) => format!("{{ {read}; {written} }}"),
        (Some(only), None) | (None, Some(only)) => only,
        (None, None) if event.is_fence => "fence".to_owned(),
        (None, None) => format!("event {at}").trim_end().to_owned(),
    };
    event
        .thread
        .map_or(text.clone(), |thread| format!("{thread}: {text}"))
}

/// The reason for a `NO`, from the check's place on.
pub(super) fn explanation(violation: &Violation, trace: &Trace) -> String {
    let proof = violation.proof();
    let Some(first) = proof.cycles.first() else {
        let events = witnesses(&violation.witness).into_iter();
        let rows = Vec::from_iter(events.map(|event| row(trace, "", event, String::new())));
        return format!("{}: {}{}", violation.place, violation.text, table(&rows));
    };
    let mut shown = vec![first];
    shown.extend(proof.cycles[1..].iter().filter(|cycle| !is_premise(cycle)));
    let mut text = String::new();
    for (number, cycle) in shown.iter().enumerate().take(MAX_CYCLES) {
        text += &match cycle.proves {
            _ if number == 0 => String::new(),
            Some((a, b)) => format!(
                "\n  [{number}] {} is before {}, or else it fails ",
                place(trace, a),
                place(trace, b)
            ),
            None => format!("\n  [{number}] in another case it fails "),
        };
        let (check, steps) = (&cycle.check, steps(cycle, &shown, &proof, trace));
        text += &format!("{}: {}{steps}", check.place, check.text);
    }
    match shown.len().saturating_sub(MAX_CYCLES) + proof.omitted {
        0 => text,
        more => format!("{text}\n  and {}", plural(more as u64, "more cycle")),
    }
}

/// Whether a cycle only shows that a `with` has a pair from the start, as `co` has those of initial
/// and final writes.
fn is_premise(cycle: &Cycle) -> bool {
    cycle.check.kind == CheckKind::Implied && cycle.steps.len() == 2 && cycle.proves.is_some()
}

fn witnesses(witness: &Witness) -> Vec<EventId> {
    match witness {
        Witness::Cycle(events) => events.clone(),
        &Witness::Pair(from, to) => vec![from, to],
        &Witness::Event(event) => vec![event],
        _ => Vec::new(),
    }
}

fn steps(cycle: &Cycle, shown: &[&Cycle], proof: &Proof, trace: &Trace) -> String {
    let mut rows = Vec::from_iter(
        cycle
            .steps
            .first()
            .map(|it| row(trace, "", it.from, String::new())),
    );
    for step in cycle.steps.iter().take(MAX_STEPS) {
        let remark = step.assumes.map_or(String::new(), |(a, b)| {
            let order = format!("{} is before {}", place(trace, a), place(trace, b));
            let premise = proof.cycles.iter().find(|it| it.proves == step.assumes);
            match (
                shown.iter().position(|it| it.proves == step.assumes),
                premise,
            ) {
                (Some(reason), _) => format!("{order}, by [{reason}]"),
                (_, Some(_)) if is_initial(trace, a) => "the initial write comes first".to_owned(),
                (_, Some(_)) if trace.is_final(b) => {
                    format!("{} writes the final value", place(trace, b))
                }
                (_, Some(premise)) => format!("{order}, by {}", premise.check.place),
                (None, None) => format!("if {order}"),
            }
        });
        rows.push(row(
            trace,
            &format!("-{}->", shorten(&step.relation, 24)),
            step.to,
            remark,
        ));
    }
    match cycle.steps.len().saturating_sub(MAX_STEPS) {
        0 => table(&rows),
        more => format!(
            "{}\n    and {}",
            table(&rows),
            plural(more as u64, "more step")
        ),
    }
}

fn row(trace: &Trace, arrow: &str, event: EventId, remark: String) -> [String; 4] {
    let place = if is_initial(trace, event) {
        "initially".to_owned()
    } else {
        place(trace, event)
    };
    [arrow.to_owned(), place, operation(trace, event), remark]
}

fn table(rows: &[[String; 4]]) -> String {
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let (arrows, places, operations, mut text) = (width(0), width(1), width(2), String::new());
    for [arrow, place, operation, remark] in rows {
        text +=
            format!("\n    {arrow:>arrows$} {place:places$}  {operation:operations$}  {remark}")
                .trim_end();
    }
    text
}

/// Adds a verdict's fields to the object of `--json`.
pub(super) fn add_json(record: &mut JsonValue, verdict: &Verdict, trace: &Trace) {
    let event = |event: EventId| {
        let line = (!is_initial(trace, event)).then(|| trace.line_of(event));
        object! { line: line, text: operation(trace, event) }
    };
    let pair = |pair: Option<(EventId, EventId)>| pair.map(|(a, b)| vec![event(a), event(b)]);
    record["flags"] = verdict.flags().to_vec().into();
    let Some(violation) = verdict.violation() else {
        return;
    };
    let (proof, mut cycles) = (violation.proof(), Vec::new());
    for cycle in &proof.cycles {
        let steps = cycle.steps.iter().map(|it| {
            object! { from: event(it.from), relation: &*it.relation, to: event(it.to), assumes: pair(it.assumes) }
        });
        cycles.push(object! {
            check: &*cycle.check.text,
            place: cycle.check.place.to_string(),
            proves: pair(cycle.proves),
            steps: Vec::from_iter(steps),
        });
    }
    record["violation"] = object! {
        name: &*violation.name,
        check: &*violation.text,
        place: violation.place.to_string(),
        events: Vec::from_iter(witnesses(&violation.witness).into_iter().map(event)),
        cycles: cycles,
        omitted_cycles: proof.omitted,
    };
}
