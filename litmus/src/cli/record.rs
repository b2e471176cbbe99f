//! The result of one test, as `--json` writes it and every other report reads it.

use std::fmt::Write;
use std::path::Path;

use cat_text::input;
use jzon::JsonValue;

use super::Status;
use super::gather::unreadable;
use super::json::{self, Json, get, get_if_any, put, put_if_any};
use super::partial_answer::PartialAnswer;
use super::search_stats::SearchStats;
use super::shard::Part;
use crate::outcome::block::Block;
use crate::{Error, ErrorKind, Observation, Outcome, Quantifier};

/// The version of the JSON format.
pub(super) const FORMAT: u64 = 1;

#[derive(Clone, Debug, Default)]
pub(super) struct Record {
    pub format: u64,
    pub path: String,
    /// A test that could not be parsed has none.
    pub name: Option<String>,
    pub architecture: Option<String>,
    pub answer: Option<Answer>,
    /// Under `--verdict-only`, this stands for the answer.
    pub reachable: Option<bool>,
    /// What else was found under `--verdict-only`, for `--expect`.
    pub partial_answer: Option<PartialAnswer>,
    pub error: Option<Failure>,
    /// Whether the unrolling bound left executions out.
    pub cut: bool,
    pub seconds: f64,
    pub warnings: Vec<String>,
    pub stats: Option<SearchStats>,
    /// What follows `Result:` in the test.
    pub expected: Option<String>,
    pub mismatches: Vec<String>,
    pub shard: Option<Part>,
}

impl Json for Record {
    fn to_json(&self) -> JsonValue {
        let mut whole = JsonValue::new_object();
        let object = &mut whole;
        put(object, "format", self.format.to_json());
        put(object, "path", self.path.to_json());
        put(object, "name", self.name.to_json());
        put_if_any(object, "architecture", self.architecture.to_json());
        // The answer's fields stand among the record's own.
        for (key, value) in self.answer.to_json().entries_mut() {
            put(object, key, value.take());
        }
        put_if_any(object, "reachable", self.reachable.to_json());
        put_if_any(object, "glimpse", self.partial_answer.to_json());
        put_if_any(object, "error", self.error.to_json());
        put(object, "loop", self.cut.to_json());
        put(object, "seconds", self.seconds.to_json());
        put_if_any(object, "warnings", self.warnings.to_json());
        put_if_any(object, "stats", self.stats.to_json());
        put_if_any(object, "expected", self.expected.to_json());
        put_if_any(object, "mismatches", self.mismatches.to_json());
        put_if_any(object, "shard", self.shard.to_json());
        whole
    }

    fn from_json(object: &JsonValue) -> Result<Self, String> {
        Ok(Self {
            format: get_if_any(object, "format")?,
            path: get_if_any(object, "path")?,
            name: get(object, "name")?,
            architecture: get(object, "architecture")?,
            answer: Answer::from_json(object).ok(),
            reachable: get(object, "reachable")?,
            partial_answer: get(object, "glimpse")?,
            error: get(object, "error")?,
            cut: get_if_any(object, "loop")?,
            seconds: get_if_any(object, "seconds")?,
            warnings: get_if_any(object, "warnings")?,
            stats: get(object, "stats")?,
            expected: get(object, "expected")?,
            mismatches: get_if_any(object, "mismatches")?,
            shard: get(object, "shard")?,
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Answer {
    pub condition: String,
    pub verdict: String,
    pub observation: String,
    pub positive: u64,
    pub negative: u64,
    pub states: Vec<String>,
    pub flags: Vec<String>,
    pub hash: Option<String>,
}

json::object! { Answer {
   condition, verdict, observation, positive, negative, states, flags; hash
} }

#[derive(Clone, Debug)]
pub(super) struct Failure {
    pub kind: String,
    pub message: String,
    /// The message with its place and excerpt.
    pub rendered: String,
}

json::object! { Failure { kind, message, rendered } }

impl Failure {
    pub fn new(error: &Error) -> Self {
        let kind = match error.kind() {
            ErrorKind::Invalid => "invalid",
            ErrorKind::Unsupported => "unsupported",
            ErrorKind::Undefined => "undefined",
            ErrorKind::Model => "model",
            ErrorKind::Limit | ErrorKind::Cancelled => "limit",
        };
        Self {
            kind: kind.to_owned(),
            message: error.message().to_owned(),
            rendered: error.to_string(),
        }
    }

    pub fn status(&self) -> Status {
        if self.kind == "limit" {
            Status::Limit
        } else {
            Status::BadInput
        }
    }
}

impl Answer {
    pub fn new(outcome: &Outcome) -> Self {
        let block = outcome.block();
        Self {
            condition: block.condition.to_owned(),
            verdict: block.verdict().to_owned(),
            observation: outcome.observation().to_string(),
            positive: block.positive,
            negative: block.negative,
            states: outcome.lines().collect(),
            flags: block.flags.to_vec(),
            hash: block.hash.map(str::to_owned),
        }
    }

    /// Brings the verdict and the observation into line with the counts and flags.
    pub fn conclude(&mut self) {
        self.verdict = self.block("", false, 0.0).verdict().to_owned();
        self.observation = Observation::of(self.positive, self.negative).to_string();
    }

    fn block<'a>(&'a self, name: &'a str, cut: bool, seconds: f64) -> Block<'a> {
        Block {
            name,
            quantifier: match self.condition.bytes().next() {
                Some(b'e') => Quantifier::Exists,
                Some(b'~') => Quantifier::NotExists,
                _ => Quantifier::Forall,
            },
            condition: &self.condition,
            observation: &self.observation,
            positive: self.positive,
            negative: self.negative,
            flags: &self.flags,
            cut,
            seconds,
            hash: self.hash.as_deref(),
        }
    }
}

impl Record {
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("-")
    }

    /// Whether the condition's proposition can hold, if the test was answered.
    pub fn can_hold(&self) -> Option<bool> {
        self.reachable
            .or(self.answer.as_ref().map(|answer| answer.positive > 0))
    }

    /// The default report: herd7's block, or the line of `--verdict-only`.
    pub fn write_block(&self, out: &mut String) -> std::fmt::Result {
        if let Some(answer) = &self.answer {
            answer
                .block(self.name(), self.cut, self.seconds)
                .write(answer.states.iter(), out)?;
        }
        if let Some(reachable) = self.reachable {
            writeln!(out, "Verdict {} {}", self.name(), reachability(reachable))?;
        }
        self.write_stats(out)?;
        self.answer.as_ref().map_or(Ok(()), |_| writeln!(out))
    }

    pub fn write_stats(&self, out: &mut String) -> std::fmt::Result {
        self.stats
            .as_ref()
            .map_or(Ok(()), |stats| stats.write(self.name(), out))
    }

    /// The result in one word.
    pub fn word(&self) -> &str {
        match (&self.answer, self.reachable, &self.error) {
            (Some(answer), ..) => &answer.observation,
            (_, Some(reachable), _) => reachability(reachable),
            (.., Some(error)) if error.status() == Status::Limit => "Limit",
            _ => "Error",
        }
    }

    /// Reads the lines that `--json` wrote.
    pub fn parse_lines(text: &str) -> Result<Vec<Self>, Error> {
        let parse = |(index, line): (usize, &str)| {
            let refuse =
                |why: String| Error::new(ErrorKind::Invalid, format!("line {} {why}", index + 1));
            let record = jzon::parse(line)
                .map_err(|error| error.to_string())
                .and_then(|object| Self::from_json(&object))
                .map_err(|error| refuse(format!("is not a result that --json wrote: {error}")))?;
            match record.format {
                FORMAT if record.can_hold().is_some() || record.error.is_some() => Ok(record),
                0 | FORMAT => Err(refuse("is not a result that --json wrote".to_owned())),
                other => Err(refuse(format!(
                    "has format {other}, but this catc reads format {FORMAT}"
                ))),
            }
        };
        text.lines()
            .enumerate()
            .filter(|(_, line)| !line.trim().is_empty())
            .map(parse)
            .collect()
    }
}

fn reachability(reachable: bool) -> &'static str {
    if reachable {
        "Reachable"
    } else {
        "Unreachable"
    }
}

/// The most bytes in a saved log or a shard's results.
const MAX_LOG_BYTES: u64 = 1 << 29;

/// Reads and parses a file of results, which may be far larger than a test.
pub(super) fn read_log<T>(
    path: &Path,
    parse: impl FnOnce(&str) -> Result<T, Error>,
) -> Result<T, Error> {
    input::read_verbatim(path, MAX_LOG_BYTES)
        .map_err(|error| unreadable(&error))
        .and_then(|text| parse(&with_line_feeds(text)))
        .map_err(|error| error.in_file(&path.to_string_lossy()))
}

/// Ends each line with LF, where it ends with CR, or with any number of CRs and then LF.
fn with_line_feeds(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    let lines: Vec<_> = text
        .split('\n')
        .map(|it| it.trim_end_matches('\r'))
        .collect();
    lines.join("\n").replace('\r', "\n")
}
