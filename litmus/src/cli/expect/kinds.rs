//! Judges results by a herd7 kinds file.

use rustc_hash::FxHashMap;

use crate::Error;
use crate::cli::record::Record;
use crate::text::Span;

/// What starts a comment.
const COMMENTS: [char; 2] = ['#', '%'];

/// What a kinds file says of a test's proposition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Allowed,
    Forbidden,
    Required,
}

/// Reads lines of `NAME KIND`, and gives each name's distinct kinds. It may have none.
pub(super) fn parse_kinds(text: &str) -> Result<FxHashMap<String, Vec<Kind>>, Error> {
    // Its names must be spelt as those of tests are, once they are read.
    let text = &*cat_text::input::clean(text);
    let (mut kinds, mut start) = (FxHashMap::<_, Vec<_>>::default(), 0);
    for line in text.split_inclusive('\n') {
        let span = Span::new(start, start + line.trim_end().len());
        start += line.len();
        let mut words = line
            .split([' ', '\t', '\n', ';'])
            .filter(|word| !word.is_empty());
        let Some(name) = words.next().filter(|name| !name.starts_with(COMMENTS)) else {
            continue;
        };
        let word = words.next().and_then(|word| word.split(COMMENTS).next());
        let known = kinds.entry(name.to_owned()).or_default();
        let kind = match unquoted(word.unwrap_or_default()) {
            "Allow" | "Allowed" => Kind::Allowed,
            "Forbid" | "Forbidden" => Kind::Forbidden,
            "Require" | "Required" => Kind::Required,
            "" | "---" | "???" | "Unknown" => continue,
            _ => {
                return Err(Error::invalid(
                    span,
                    "expected a test's name, then Allow, Forbid or Require",
                )
                .in_text(text));
            }
        };
        known.extend((!known.contains(&kind)).then_some(kind));
    }
    Ok(kinds)
}

fn unquoted(word: &str) -> &str {
    let inside = word.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    inside.unwrap_or(word)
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
