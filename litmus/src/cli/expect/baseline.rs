//! Compares results with those of an earlier run.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::cli::record::{Answer, Record};
use crate::{Error, ErrorKind};

/// How many differing states a message lists.
const SHOWN_STATES: usize = 3;

/// The answers in a herd7 log or a `--json` run.
pub(super) struct Baseline {
    /// The answer under each name and, in JSON, path; or two that differ.
    pub answers: FxHashMap<(String, Option<String>), Vec<Saved>>,
    pub has_paths: bool,
}

/// What two runs of a test must agree on.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Saved {
    states: BTreeSet<String>,
    flags: BTreeSet<String>,
    observation: String,
    cut: bool,
}

impl Baseline {
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut baseline = Self {
            answers: FxHashMap::default(),
            has_paths: text.trim_start().starts_with('{'),
        };
        if baseline.has_paths {
            for record in Record::parse_lines(text)? {
                if let Some(answer) = &record.answer {
                    baseline.add(
                        (record.name().to_owned(), Some(record.path.clone())),
                        Saved::new(answer, record.cut),
                    );
                }
            }
        } else {
            baseline.read_log(text);
        }
        if baseline.answers.is_empty() {
            return Err(Error::new(
                ErrorKind::Invalid,
                "holds no test's full result, from herd7 or from --json",
            ));
        }
        Ok(baseline)
    }

    fn add(&mut self, key: (String, Option<String>), saved: Saved) {
        let known = self.answers.entry(key).or_default();
        if known.len() < 2 && !known.contains(&saved) {
            known.push(saved);
        }
    }

    /// Takes the complete blocks, and skips whatever lies between them.
    fn read_log(&mut self, text: &str) {
        let (mut lines, mut block) = (text.lines().map(str::trim_end), None::<Saved>);
        while let Some(line) = lines.next() {
            match (line.split_once(' '), &mut block) {
                (Some(("States", count)), _) => {
                    let states = (&mut lines)
                        .take(count.parse().unwrap_or(0))
                        .map(canonical)
                        .collect();
                    block = Some(Saved {
                        states,
                        ..Saved::default()
                    });
                }
                (Some(("Loop", _)), Some(saved)) => saved.cut = true,
                (Some(("Flag", flag)), Some(saved)) => drop(saved.flags.insert(flag.to_owned())),
                (Some(("Observation", rest)), _) => {
                    if let Some(((name, observation), saved)) =
                        rest.split_once(' ').zip(block.take())
                    {
                        self.add(
                            (name.to_owned(), None),
                            Saved {
                                observation: observation.to_owned(),
                                ..saved
                            },
                        );
                    }
                }
                _ => {}
            }
        }
    }
}

impl Saved {
    fn new(answer: &Answer, cut: bool) -> Self {
        Self {
            states: answer.states.iter().map(|state| canonical(state)).collect(),
            flags: answer.flags.iter().cloned().collect(),
            observation: format!(
                "{} {} {}",
                answer.observation, answer.positive, answer.negative
            ),
            cut,
        }
    }

    /// How a result differs from this one.
    pub fn against(&self, record: &Record) -> Vec<String> {
        let Some(now) = record
            .answer
            .as_ref()
            .map(|answer| Self::new(answer, record.cut))
        else {
            return Vec::new();
        };
        let mut differences = Vec::new();
        if self.observation != now.observation {
            differences.push(format!(
                "was {}, is now {}",
                self.observation, now.observation
            ));
        }
        for (what, a, b) in [
            ("lost the state", &self.states, &now.states),
            ("gained the state", &now.states, &self.states),
            ("lost the flag", &self.flags, &now.flags),
            ("gained the flag", &now.flags, &self.flags),
        ] {
            let mut only = a.difference(b);
            differences.extend(
                (&mut only)
                    .take(SHOWN_STATES)
                    .map(|item| format!("{what} {item}")),
            );
            differences.extend(
                Some(only.count())
                    .filter(|&more| more > 0)
                    .map(|more| format!("{what}s of {more} more lines")),
            );
        }
        if self.cut != now.cut {
            differences.push(format!(
                "is {} cut by the unrolling bound",
                if now.cut { "now" } else { "no longer" }
            ));
        }
        differences
    }
}

/// A state with its unknowns numbered in order, and without the brackets that old logs lack.
fn canonical(state: &str) -> String {
    let mut unknowns = FxHashMap::default();
    let respell = |item| {
        let (name, value) = str::split_once(item, '=').unwrap_or((item, ""));
        let name = if name.contains([':', '[']) || value.starts_with('{') {
            name.to_owned()
        } else {
            format!("[{name}]")
        };
        let is_unknown = value
            .strip_prefix('S')
            .is_some_and(|number| number.trim_end_matches(';').parse::<u64>().is_ok());
        if !is_unknown {
            return format!("{name}={value}");
        }
        let next = unknowns.len() + 1;
        format!("{name}=S{};", unknowns.entry(value).or_insert(next))
    };
    state
        .split_whitespace()
        .map(respell)
        .collect::<Vec<_>>()
        .join(" ")
}
