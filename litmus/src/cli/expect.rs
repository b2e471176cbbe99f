//! Judges results by `Result:` comments and kinds files.

use std::collections::BTreeMap;

use super::record::Record;
use crate::Error;
use crate::text::Span;

const DATA_RACE: &str = "data-race";

/// What follows `Result:` at the start of a comment's line.
pub(super) fn result_comment(test: &str) -> Option<&str> {
    test.match_indices("Result:").find_map(|(at, key)| {
        let before = test[..at].rsplit('\n').next()?;
        let rest = test[at + key.len()..].lines().next()?;
        before
            .bytes()
            .all(|byte| b"(/* \t".contains(&byte))
            .then(|| rest.split('*').next().unwrap_or(rest).trim())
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

/// What a kinds file says of a test's proposition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Allowed,
    Forbidden,
    Required,
}

/// Reads lines of `NAME KIND`, and gives each name's distinct kinds.
pub(super) fn parse_kinds(text: &str) -> Result<BTreeMap<String, Vec<Kind>>, Error> {
    let (mut kinds, mut start) = (BTreeMap::<_, Vec<_>>::new(), 0);
    for line in text.split_inclusive('\n') {
        let span = Span::new(start, start + line.trim_end().len());
        start += line.len();
        let mut words = line
            .split([' ', '\t', '\r', '\n', ';'])
            .filter(|word| !word.is_empty());
        let Some(name) = words.next().filter(|name| !name.starts_with('#')) else {
            continue;
        };
        let kind = match words.next() {
            Some("Allow" | "Allowed") => Kind::Allowed,
            Some("Forbid" | "Forbidden") => Kind::Forbidden,
            Some("Require" | "Required") => Kind::Required,
            Some("---" | "Unknown") => continue,
            _ => {
                return Err(Error::invalid(
                    span,
                    "expected a test's name, then Allow, Forbid or Require",
                )
                .in_text(text));
            }
        };
        let known = kinds.entry(name.to_owned()).or_default();
        known.extend((!known.contains(&kind)).then_some(kind));
    }
    Ok(kinds)
}

impl Kind {
    /// How a result differs from this kind.
    pub fn against(self, record: &Record) -> Option<String> {
        let agrees = match (self, &record.answer) {
            (Self::Allowed, _) => record.can_hold()?,
            (Self::Forbidden, _) => !record.can_hold()?,
            (Self::Required, Some(answer)) => answer.negative == 0,
            (Self::Required, None) => {
                return Some("--verdict-only cannot tell whether it is Required".to_owned());
            }
        };
        (!agrees).then(|| format!("expected {self:?}, found {}", record.word()))
    }
}
