//! Answers whether a program has a bug.

mod bug;
mod inspect;
mod suspects;

use std::fmt;
use std::sync::atomic::AtomicI64;

use cat_runtime::Description;
use cat_runtime::description::CheckKind;

use super::explorer::Findings;
use super::job::Job;
use super::survey::Survey;
use super::{Preparation, Runner, conclude, variants};
use crate::error::{Error, ErrorKind, Warning};
use crate::follow;
use crate::paths::Product;
use crate::thread::Exceptions;
use crate::{Stats, Test};
pub use bug::{Bug, BugKind};
pub(super) use inspect::{Fate, Inspector, Sought};

/// The unrolling bounds that are tried in turn, if none is given.
const BOUNDS: [u32; 5] = [2, 4, 8, 16, 32];

/// What a search at a raised bound may spend: decisions in finding the paths, and work in judging
/// them. Each comes to some seconds.
const MAX_DECISIONS: u64 = 1 << 23;
const MAX_WORK: i64 = 1 << 32;

/// What one search of a test hands to the next.
struct Effort {
    exceptions: Exceptions,
    /// What it may spend.
    decisions: u64,
    work: AtomicI64,
}

/// What [`Runner::verify`] has found. It prints as `catc verify` does.
#[derive(Clone, Debug)]
pub struct Verification {
    name: String,
    bug: Option<Bug>,
    /// The line and the text of a loop that was cut.
    cut: Option<(usize, String)>,
    bound: u32,
    flags: Vec<String>,
    warnings: Vec<Warning>,
    stats: Stats,
}

impl Verification {
    /// Whether no execution has a bug, however often its loops repeat.
    pub fn is_safe(&self) -> bool {
        self.bug.is_none() && self.cut.is_none()
    }

    /// The first bug that was found.
    pub fn bug(&self) -> Option<&Bug> {
        self.bug.as_ref()
    }

    /// If no bug was found but some executions were left out, the line of a loop that the bound cut.
    pub fn cut_line(&self) -> Option<usize> {
        self.cut.as_ref().map(|it| it.0)
    }

    /// The unrolling bound of the last search.
    pub fn bound(&self) -> u32 {
        self.bound
    }

    /// The flags that were raised and mean no bug.
    pub fn flags(&self) -> &[String] {
        &self.flags
    }

    /// What is doubtful about the test.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The effort of the last search.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Verify {} ", self.name)?;
        match (&self.bug, &self.cut) {
            (Some(bug), _) => write!(f, "Bug {}\n{bug}", bug.kind)?,
            (_, None) => writeln!(f, "Safe")?,
            (_, Some((line, text))) => {
                let bound = self.bound;
                writeln!(
                    f,
                    "Bounded\nThe loop at line {line}, `{text}`, can repeat more than {bound} times."
                )?;
            }
        }
        (self.flags.iter())
            .try_for_each(|flag| writeln!(f, "Note: the model raises the flag {flag}."))
    }
}

/// The positions of the flags that mean a data race or other undefined behaviour.
fn races(description: &Description) -> Vec<usize> {
    let is_race = |&position: &usize| {
        let check = &description.checks[position];
        let name = check.name.to_ascii_lowercase();
        check.kind == CheckKind::Flag
            && ["race", "racy", "undef"].iter().any(|it| name.contains(it))
    };
    (0..description.checks.len()).filter(is_race).collect()
}

impl Runner<'_> {
    /// Looks for a bug in any execution that the model allows, and stops at the first.
    ///
    /// A loop that only waits is not unrolled. Any other is unrolled further and further, up to 32
    /// times, unless a bound is set. The options' goal and assumption are ignored.
    pub fn verify(&mut self, test: &Test) -> Result<Verification, Error> {
        let attempt = &mut |runner: &mut Self, is_mixed| runner.deepen(test, is_mixed);
        self.with_sizes_as_needed(|it| &mut it.warnings, true, attempt)
            .map_err(|error| error.in_text(&test.text))
    }

    fn deepen(&mut self, test: &Test, is_mixed: bool) -> Result<Verification, Error> {
        let mut options = self.options.clone();
        (options.goal, options.assumption, options.shard) = Default::default();
        let preparation = self.prepare(test, is_mixed, &mut options)?;
        let given = preparation.unroll.map(|bound| [bound]);
        let bounds = given.as_ref().map_or(&BOUNDS[..], |it| it);
        let mut effort = Effort {
            exceptions: Exceptions::default(),
            decisions: u64::MAX,
            work: i64::MAX.into(),
        };
        let (mut round, mut last) = (0, None);
        while let Some(&bound) = bounds.get(round) {
            let (trusted, is_last) = (effort.exceptions.clone(), round + 1 == bounds.len());
            match self.verify_within(&preparation, bound, is_last, &mut effort) {
                Ok(found) if found.bug.is_none() && effort.exceptions != trusted => {}
                Ok(found) if found.cut.is_none() => return Ok(found),
                Ok(found) => {
                    (last, round) = (Some(found), round + 1);
                    (effort.decisions, effort.work) = (MAX_DECISIONS, MAX_WORK.into());
                }
                // The executions have grown too large or too many, and those so far have no bug.
                Err(error) if error.kind() == ErrorKind::Limit && last.is_some() => {
                    preparation.deadline.check()?;
                    break;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(last.expect("there is a bound"))
    }

    fn verify_within(
        &mut self,
        preparation: &Preparation<'_>,
        bound: u32,
        is_last: bool,
        effort: &mut Effort,
    ) -> Result<Verification, Error> {
        let (test, description) = (preparation.test, self.model.description());
        let (inputs, plan) = (&self.inputs[preparation.inputs].1, self.model.plan());
        let races = races(description);
        let mut program = preparation.program(test, description, bound)?;
        let (filter, mut findings) = (preparation.filter, Findings::default());
        let demand = filter.map(|filter| (filter, true));
        let model = (description, inputs);
        let judge: &mut follow::Visitor<'_> = &mut |unfolding| {
            variants::check_paths(unfolding, false)?;
            suspects::list(unfolding);
            let paths = Product::new(unfolding, |_, _| true)?;
            let mut job = Job::new(preparation, unfolding, model, paths, demand.as_slice());
            job.sought = Some(Sought {
                // A deeper search will cover what lies beyond a cut.
                ends_at_cut: !is_last || races.is_empty(),
                races: &races,
                filter,
                work_left: &effort.work,
            });
            Survey { job: &job, filter }.check_sizes(&mut self.evaluator)?;
            findings.merge(job.explore(self.model, &mut self.evaluator, &self.spare, None));
            Ok(findings.bug.is_some() || findings.error.is_some())
        };
        let guide = preparation.guide(plan, inputs);
        let request = follow::Request {
            races: &races,
            exceptions: &mut effort.exceptions,
            most_decisions: effort.decisions,
        };
        let unfolding = &follow::maximal_paths(&mut program, guide, request, judge)?;
        for (_, record) in program.thread.waits.iter().flat_map(|it| &it.dropped) {
            let exposed = &mut effort.exceptions.exposed;
            if findings.exposed.contains(&record.span) && !exposed.contains(&record.span) {
                exposed.push(record.span);
            }
        }
        let job = Job::new(
            preparation,
            unfolding,
            model,
            Product::new(unfolding, |_, _| false)?,
            &[],
        );

        let (mut bug, cut) = (findings.bug.take().map(|it| it.1), findings.cut.take());
        let is_void = findings.tally.allowed == 0 && filter.is_none();
        let outcome = conclude(&job, findings, None, None)?;
        bug = bug.or_else(|| is_void.then(Bug::of_no_execution));
        let is_note = |flag: &&String| {
            races
                .iter()
                .all(|&it| description.checks[it].name != **flag)
        };
        Ok(Verification {
            name: test.name().to_owned(),
            cut: cut
                .filter(|_| bug.is_none())
                .map(|(_, span)| bug::quote_line(test, span)),
            bug,
            bound,
            flags: outcome.flags.iter().filter(is_note).cloned().collect(),
            warnings: outcome.warnings,
            stats: outcome.stats,
        })
    }
}
