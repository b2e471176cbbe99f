//! Joins the results of a sharded run.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::{ArgMatches, Command, ValueHint};

use super::flags::{flattened, given_paths, paths, switch};
use super::partial_answer::PartialAnswer;
use super::record::{Record, read_log};
use super::report::{Reporter, refuse};
use super::shard::Part;
use super::{ReportArgs, Status};
use crate::outcome::block::sort_flags;
use crate::{Error, ErrorKind};

/// The shards to join, and how to report on them.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct MergeArgs {
    /// The output of each shard.
    pub files: Vec<PathBuf>,
    report: ReportArgs,
    verdict_only: bool,
    stats: bool,
}

flattened!(MergeArgs);

impl MergeArgs {
    fn declare(command: Command) -> Command {
        let files = paths(
            "files",
            "FILES",
            "The output of each `--shard K/N --json` run",
        );
        ReportArgs::declare(command.arg(files.value_hint(ValueHint::FilePath))).args([
            switch("verdict-only", "Only tell whether each condition can hold")
                .conflicts_with("baseline"),
            switch(
                "stats",
                "Insist on the statistics that shards record under --stats, which are always printed",
            ),
        ])
    }

    fn read(matches: &ArgMatches) -> Self {
        Self {
            files: given_paths(matches, "files"),
            report: ReportArgs::read(matches),
            verdict_only: matches.get_flag("verdict-only"),
            stats: matches.get_flag("stats"),
        }
    }

    /// Gives a record the form that these options would have given it.
    fn adapt(&self, record: &mut Record) -> Result<(), Error> {
        if record.reachable.is_some() && self.report.baseline.is_some() {
            return Err(invalid(
                "--baseline needs counts, but the shards ran with --verdict-only",
            ));
        }
        if self.stats && record.stats.is_none() && record.error.is_none() {
            return Err(invalid("the shards ran without --stats"));
        }
        if self.verdict_only {
            if let Some(answer) = record.answer.as_ref().filter(|_| self.report.expect) {
                record.partial_answer = record.expected.is_some().then(|| PartialAnswer {
                    can_fail: answer.negative > 0,
                    flags: answer.flags.clone(),
                });
            }
            (record.reachable, record.answer) = (record.can_hold(), None);
        }
        Ok(())
    }
}

/// Reports on the `--json` results of all the shards of one run, as that run would unsharded.
pub fn merge(args: &MergeArgs) -> Status {
    let report = || {
        let mut records = collect(&args.files)?;
        records
            .iter_mut()
            .try_for_each(|record| args.adapt(record))?;
        let names = records
            .iter()
            .filter_map(|record| Some((record.name.clone()?, record.path.clone())));
        let mut reporter = Reporter::new(&args.report, records.len(), names)?;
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
        read_log(file, |text| {
            let records = Record::parse_lines(text)?;
            if records.is_empty() {
                return Err(invalid("holds no result"));
            }
            records
                .into_iter()
                .try_for_each(|record| shards.add(record))
        })?;
    }
    let run = shards
        .run
        .take()
        .ok_or_else(|| invalid("no shard was given"))?;
    let mut merged = Vec::new();
    for position in 0..run.tests {
        let parts = run.owners(position).map(|index| {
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
        if part.model.as_ref().is_some_and(|(key, digest)| {
            self.models
                .entry(key.clone())
                .or_insert_with(|| digest.clone())
                != digest
        }) {
            return Err(invalid(format!(
                "{name} belongs to another run: it used another model"
            )));
        }
        let states = record
            .answer
            .as_ref()
            .map_or(0, |answer| answer.states.len());
        if part.splits_searches() && part.order.len() != states {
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
        let (mut record, _) = parts.swap_remove(sole);
        if let Some(whole) = &mut record.stats {
            let parts_stats = parts.into_iter().filter_map(|(part, _)| part.stats);
            parts_stats.for_each(|part| whole.add(part));
        }
        return Some(record);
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
        whole.add(part);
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
