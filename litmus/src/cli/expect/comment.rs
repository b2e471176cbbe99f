//! Judges a result by its test's `Result:` comment.

use cat_runtime::Description;

use crate::Observation;
use crate::cli::record::Record;

const DATA_RACE: &str = "data-race";

/// What follows `Result:` at the start of a comment's line.
pub fn result_comment(test: &str) -> Option<&str> {
    // One search of the whole text costs much less than cutting it into lines.
    let mut lines = test.contains("Result:").then(|| test.lines())?;
    lines.find_map(|line| {
        let words = line.trim_start_matches(['(', '/', '*', ' ', '\t']);
        let result = words.strip_prefix("Result:")?;
        result.split('*').next().map(str::trim)
    })
}

/// Whether a flag can decide how a comment is judged. A data race does so even unpredicted.
pub fn turns_on_flags(comment: &str, model: &Description) -> bool {
    names_a_flag(comment) || model.checks.iter().any(|check| check.name == DATA_RACE)
}

/// Whether a comment predicts a flag.
fn names_a_flag(comment: &str) -> bool {
    comment
        .split_whitespace()
        .any(|word| matches!(word, "Flag" | "DATARACE"))
}

/// How a result differs from its test's `Result:` comment, by the rules of the kernel's scripts:
/// a data race must be predicted, and excuses any verdict; so must a test with no execution.
pub(super) fn against_comment(record: &Record) -> Option<String> {
    let (comment, can_hold) = (record.expected.as_deref()?, record.can_hold()?);
    let (can_fail, flags) = match (&record.answer, &record.partial_answer) {
        (Some(answer), _) => (answer.negative > 0, &answer.flags),
        (_, Some(partial_answer)) => (partial_answer.can_fail, &partial_answer.flags),
        _ => return against_verdict(comment, record),
    };
    let observation = Observation::of(can_hold.into(), can_fail.into()).word();
    let words: Vec<_> = comment.split_whitespace().collect();
    let has_flag = |name: &str| flags.iter().any(|flag| flag == name);
    let (races, deadlocks) = (has_flag(DATA_RACE), !can_hold && !can_fail);
    let agrees = match words[..] {
        ["Flag", name, ..] => has_flag(name),
        [
            "Never" | "Sometimes" | "Always" | "Maybe" | "DEADLOCK" | "DATARACE",
            ..,
        ] if races || words.contains(&"DATARACE") => races && words.contains(&"DATARACE"),
        ["DEADLOCK", ..] => deadlocks,
        [word @ ("Never" | "Sometimes" | "Always" | "Maybe"), ..] => {
            !deadlocks && (word == "Maybe" || word == observation)
        }
        _ => {
            return Some(format!(
                "`Result: {comment}` names none of Never, Sometimes, Always, Maybe, DEADLOCK or Flag"
            ));
        }
    };
    let found = if deadlocks { "DEADLOCK" } else { observation };
    (!agrees).then(|| {
        format!(
            "expected {comment}, found {found}{}",
            if races { " DATARACE" } else { "" }
        )
    })
}

/// Judges the result of a shard that was asked only whether the proposition can hold.
fn against_verdict(comment: &str, record: &Record) -> Option<String> {
    let word = comment.split_whitespace().next();
    match (word.filter(|_| !names_a_flag(comment)), record.can_hold()?) {
        (Some("Never"), false) | (Some("Sometimes" | "Maybe"), true) => None,
        (Some("Never" | "DEADLOCK"), true) | (Some("Sometimes" | "Always"), false) => {
            Some(format!("expected {comment}, found {}", record.word()))
        }
        _ => Some(format!(
            "a shard that ran with --verdict-only and without --expect cannot tell whether it is {comment}"
        )),
    }
}
