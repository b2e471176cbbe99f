//! Finds the executions that an explanation shows.

use std::ops::ControlFlow;
use std::time::Duration;

use cat_litmus::{Assumption, Error, ErrorKind, Options, State, Test};

use super::evidence::{Evidence, Finding};
use super::probe::{NodeValues, Probe};
use super::recheck::recheck;
use super::snapshot::Snapshot;
use super::written::{Constraint, WrittenModel};
use super::{clock, disagreement};

/// The most executions that are looked at for one check or flag.
pub(super) const MAX_COUNTED: u64 = 1000;
/// The time for further searches, once the execution that gets furthest is found.
const EXTRA_TIME: Duration = Duration::from_secs(5);

/// The executions that a question is about.
pub struct Target {
    assumption: Assumption,
    /// The final state in full, since an assumption fixes only numbers.
    state: Option<String>,
}

impl Target {
    pub fn new(assumption: Assumption) -> Self {
        Self {
            assumption,
            state: None,
        }
    }

    /// The executions that end in `state`.
    pub fn ending_in(state: State) -> Self {
        Self {
            assumption: Assumption::State(state.iter().map(|(_, value)| value).collect()),
            state: Some(state.to_string()),
        }
    }
}

/// A test, and the model that is asked about it.
pub struct Query<'a> {
    pub written: &'a WrittenModel,
    pub test: &'a Test,
    pub options: Options,
}

impl<'a> Query<'a> {
    /// An execution that the model is known to allow.
    pub fn witness(&self, target: &Target) -> Result<Snapshot, Error> {
        let snapshot = self.first(self.written.whole(), Some(target), |reading| {
            reading.snapshot()
        })?;
        snapshot.ok_or_else(|| disagreement("an allowed execution cannot be found again"))
    }

    /// An execution that raises a flag which is known to be raised; if possible, one of the target.
    pub fn raising(&self, name: &str, target: &Target) -> Result<(&'a Constraint, Finding), Error> {
        // In a GPU's test, only an execution that never ends may raise it.
        let unfinished = Target::new(Assumption::Unfinished);
        for target in [Some(target), None, Some(&unfinished)] {
            for flag in self.written.flags.iter().filter(|flag| flag.name == name) {
                let examine = |reading: &mut NodeValues| self.examine(flag, reading);
                if let Some(finding) = self.first(self.written.triggering(flag), target, examine)? {
                    let finding = finding?;
                    let related = match finding.relevance.is_unrelated {
                        true => self.related_finding(flag, target)?,
                        false => None,
                    };
                    return Ok((flag, related.unwrap_or(finding)));
                }
            }
        }
        Err(disagreement(
            "an execution that raises a flag cannot be found again",
        ))
    }

    /// An execution in which the events that raise a flag are related, if one is soon found.
    fn related_finding(
        &self,
        flag: &Constraint,
        target: Option<&Target>,
    ) -> Result<Option<Finding>, Error> {
        let (mut count, mut related) = (0, Ok(None));
        let probe = self.written.triggering(flag);
        self.visit_briefly(probe, target, extra_time(), |reading| {
            let finding = self.examine(flag, reading);
            related = finding.map(|it| (!it.relevance.is_unrelated).then_some(it));
            count += 1;
            match matches!(related, Ok(None)) && count < MAX_COUNTED {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            }
        })?;
        related
    }

    pub(super) fn examine(
        &self,
        constraint: &Constraint,
        reading: &mut NodeValues,
    ) -> Result<Finding, Error> {
        let (evidence, relevance) = Evidence::find(self.written, constraint, reading);
        let (checked, snapshot) = (recheck(&evidence, reading), reading.snapshot());
        clock::check()?;
        checked.map_err(|problem| {
            disagreement(&format!(
                "in the evidence for {}, {problem}",
                constraint.title()
            ))
        })?;
        Ok(Finding {
            snapshot,
            evidence,
            relevance,
        })
    }

    /// What `look` makes of the first execution that `probe` allows.
    pub(super) fn first<T>(
        &self,
        probe: &Probe,
        target: Option<&Target>,
        mut look: impl FnMut(&mut NodeValues) -> T,
    ) -> Result<Option<T>, Error> {
        let mut seen = None;
        self.visit(
            probe,
            target,
            clock::limited(&self.options, None),
            |reading| {
                seen = Some(look(reading));
                ControlFlow::Break(())
            },
        )?;
        Ok(seen)
    }

    /// A search that an explanation can do without, and so may end at a limit.
    pub(super) fn visit_briefly(
        &self,
        probe: &Probe,
        target: Option<&Target>,
        time: Duration,
        visitor: impl FnMut(&mut NodeValues) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let options = clock::limited(&self.options, Some(time));
        match self.visit(probe, target, options, visitor) {
            Err(error) if error.kind() == ErrorKind::Limit => Ok(()),
            searched => searched,
        }
    }

    pub(super) fn visit(
        &self,
        probe: &Probe,
        target: Option<&Target>,
        mut options: Options,
        mut visitor: impl FnMut(&mut NodeValues) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        if let Some(target) = target {
            options.assume(target.assumption.clone());
        }
        let state = target.and_then(|target| target.state.as_ref());
        let outcome = probe.visit(self.test, &options, |reading| match state {
            Some(state) if *state != reading.execution.state().to_string() => {
                ControlFlow::Continue(())
            }
            _ => visitor(reading),
        });
        outcome.map(drop)
    }
}

/// The time for optional searches, which leaves some for the rest of the explanation.
pub(super) fn extra_time() -> Duration {
    clock::left().map_or(EXTRA_TIME, |left| EXTRA_TIME.min(left / 3))
}
