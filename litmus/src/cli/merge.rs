//! Joins the results of a sharded run.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::path::PathBuf;

use super::record::{Effort, Part, Record, read_log};
use super::report::{Reporter, refuse};
use super::{ReportArgs, Status};
use crate::outcome::block::sort_flags;
use crate::{Error, ErrorKind};

/// Whether each shard takes part of every search. Otherwise the tests are dealt out in turn.
pub(super) fn splits_searches(tests: usize, shards: u64) -> bool {
    (tests as u64) < shards
}

/// FNV-1a, which unlike the standard hashers is the same on every machine and in every release.
pub(super) struct Digest(u64);

impl Default for Digest {
    fn default() -> Self {
        Self(0xcbf2_9ce4_8422_2325)
    }
}

impl Digest {
    pub fn add(&mut self, item: &dyn fmt::Display) {
        // `write_str` below cannot fail.
        let _ = write!(self, "{item}\0");
    }
}

impl Write for Digest {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 = text.bytes().fold(self.0, |digest, byte| {
            (digest ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
        });
        Ok(())
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

/// Reports on the `--json` results of all the shards of one run, as that run would unsharded.
pub fn merge(args: &ReportArgs, files: &[PathBuf]) -> Status {
    let report = || {
        let records = collect(files)?;
        if (args.expect || args.baseline.is_some())
            && records.iter().any(|record| record.reachable.is_some())
        {
            return Err(invalid(
                "--expect and --baseline need counts, but the shards ran with --verdict-only",
            ));
        }
        let names = records
            .iter()
            .filter_map(|record| Some((record.name.clone()?, record.path.clone())));
        let mut reporter = Reporter::new(args, records.len(), names)?;
        records.into_iter().for_each(|record| reporter.add(record));
        Ok(reporter.finish())
    };
    report().unwrap_or_else(|error| refuse(&error))
}

fn invalid(text: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, text)
}

/// The shards that have been read.
#[derive(Default)]
struct Shards {
    /// The first record's part, which every other must agree with.
    run: Option<Part>,
    models: BTreeMap<String, String>,
    /// By position and shard, with the keys of their states.
    records: BTreeMap<(usize, u64), (Record, Vec<String>)>,
}

fn collect(files: &[PathBuf]) -> Result<Vec<Record>, Error> {
    let mut shards = Shards::default();
    for file in files {
        let mut read = || {
            let records = Record::parse_lines(&read_log(file)?)?;
            if records.is_empty() {
                return Err(invalid("holds no result"));
            }
            records
                .into_iter()
                .try_for_each(|record| shards.add(record))
        };
        read().map_err(|error| error.in_file(&file.to_string_lossy()))?;
    }
    let run = shards
        .run
        .take()
        .ok_or_else(|| invalid("no shard was given"))?;
    let mut merged = Vec::new();
    for position in 0..run.tests {
        let first = if splits_searches(run.tests, run.count) {
            1
        } else {
            position as u64 % run.count + 1
        };
        let last = if splits_searches(run.tests, run.count) {
            run.count
        } else {
            first
        };
        let parts = (first..=last).map(|index| {
            shards.records.remove(&(position, index)).ok_or_else(|| {
                invalid(format!(
                    "shard {index}/{} is missing or incomplete: it has no result for test {} of {}",
                    run.count,
                    position + 1,
                    run.tests
                ))
            })
        });
        merged.extend(join(parts.collect::<Result<_, _>>()?));
    }
    match shards.records.keys().next() {
        Some((_, index)) => Err(invalid(format!(
            "shard {index}/{} has a result that is not its own",
            run.count
        ))),
        None => Ok(merged),
    }
}

impl Shards {
    fn add(&mut self, mut record: Record) -> Result<(), Error> {
        let part = record
            .shard
            .take()
            .filter(|part| part.count > 0)
            .ok_or_else(|| invalid("was not written with --shard"))?;
        let (run, name) = (
            self.run.get_or_insert_with(|| part.clone()),
            format!("shard {}/{}", part.index, part.count),
        );
        if (&run.run, run.count, run.tests) != (&part.run, part.count, part.tests) {
            let error = invalid(format!(
                "{name} belongs to another run than shard {}/{}",
                run.index, run.count
            ));
            return Err(error.with_help("all shards need the same tests, paths, options, number of shards and version of catc"));
        }
        if part.model.is_some_and(|(key, digest)| {
            *self.models.entry(key).or_insert_with(|| digest.clone()) != digest
        }) {
            return Err(invalid(format!(
                "{name} belongs to another run: it used another model"
            )));
        }
        let states = record
            .answer
            .as_ref()
            .map_or(0, |answer| answer.states.len());
        if splits_searches(part.tests, part.count) && part.order.len() != states {
            return Err(invalid(format!(
                "{name} is damaged: its states and their keys differ in number"
            )));
        }
        match self
            .records
            .insert((part.position, part.index), (record, part.order))
        {
            Some(_) => Err(invalid(format!("{name} is given twice"))),
            None => Ok(()),
        }
    }
}

/// The result of one test, from those of the parts of its search.
fn join(mut parts: Vec<(Record, Vec<String>)>) -> Option<Record> {
    let failed = parts.iter().position(|(record, _)| record.error.is_some());
    if let Some(sole) = failed.or((parts.len() == 1).then_some(0)) {
        return Some(parts.swap_remove(sole).0);
    }
    let mut states = BTreeMap::new();
    let records = parts.into_iter().map(|(mut record, order)| {
        states.extend(
            order.into_iter().zip(
                record
                    .answer
                    .iter_mut()
                    .flat_map(|answer| answer.states.drain(..)),
            ),
        );
        record
    });
    let mut whole = records.reduce(add_part)?;
    if let Some(answer) = &mut whole.answer {
        answer.states = states.into_values().collect();
        sort_flags(&mut answer.flags);
        answer.conclude();
    }
    Some(whole)
}

fn add_part(mut whole: Record, part: Record) -> Record {
    if let Some((whole, part)) = whole.answer.as_mut().zip(part.answer) {
        whole.positive = whole.positive.saturating_add(part.positive);
        whole.negative = whole.negative.saturating_add(part.negative);
        whole.flags.extend(part.flags);
    }
    if let Some((whole, part)) = whole.stats.as_mut().zip(part.stats) {
        add_effort(whole, part);
    }
    whole.reachable = whole.reachable.max(part.reachable);
    whole.cut |= part.cut;
    whole.seconds += part.seconds;
    for warning in part.warnings {
        if !whole.warnings.contains(&warning) {
            whole.warnings.push(warning);
        }
    }
    whole
}

fn add_effort(whole: &mut Effort, part: Effort) {
    whole.paths = whole.paths.max(part.paths);
    whole.tried = whole.tried.saturating_add(part.tried);
    whole.allowed = whole.allowed.saturating_add(part.allowed);
    for check in part.checks {
        match whole
            .checks
            .binary_search_by_key(&check.number, |known| known.number)
        {
            Ok(position) => {
                let known = &mut whole.checks[position];
                (known.rejected, known.pruned) = (
                    known.rejected.saturating_add(check.rejected),
                    known.pruned.saturating_add(check.pruned),
                );
            }
            Err(position) => whole.checks.insert(position, check),
        }
    }
}
