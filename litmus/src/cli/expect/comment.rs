//! Judges a result by its test's `Result:` comment.

use crate::cli::record::Record;

const DATA_RACE: &str = "data-race";

/// What follows `Result:` at the start of a comment's line.
pub fn result_comment(test: &str) -> Option<&str> {
    test.lines().find_map(|line| {
        let words = line.trim_start_matches(['(', '/', '*', ' ', '\t']);
        let result = words.strip_prefix("Result:")?;
        result.split('*').next().map(str::trim)
    })
}

/// How a result differs from its test's `Result:` comment, by the rules of the kernel's scripts:
/// a data race must be predicted, and excuses any verdict; so must a test with no execution.
pub(super) fn against_comment(record: &Record) -> Option<String> {
    let (comment, answer) = (record.expected.as_deref()?, record.answer.as_ref()?);
    let words: Vec<_> = comment.split_whitespace().collect();
    let has_flag = |name: &str| answer.flags.iter().any(|flag| flag == name);
    let (races, deadlocks) = (
        has_flag(DATA_RACE),
        answer.positive == 0 && answer.negative == 0,
    );
    let agrees = match words[..] {
        ["Flag", name, ..] => has_flag(name),
        [
            "Never" | "Sometimes" | "Always" | "Maybe" | "DEADLOCK" | "DATARACE",
            ..,
        ] if races || words.contains(&"DATARACE") => races && words.contains(&"DATARACE"),
        ["DEADLOCK", ..] => deadlocks,
        [word @ ("Never" | "Sometimes" | "Always" | "Maybe"), ..] => {
            !deadlocks && (word == "Maybe" || word == answer.observation)
        }
        _ => {
            return Some(format!(
                "`Result: {comment}` names none of Never, Sometimes, Always, Maybe, DEADLOCK or Flag"
            ));
        }
    };
    let found = if deadlocks {
        "DEADLOCK"
    } else {
        &answer.observation
    };
    (!agrees).then(|| {
        format!(
            "expected {comment}, found {found}{}",
            if races { " DATARACE" } else { "" }
        )
    })
}
