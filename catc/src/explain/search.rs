//! Finds the executions that an explanation shows.
//!
//! Most forbidden candidates only break coherence. The informative ones get
//! furthest through the model. So those are found first and at any cost, and the rest as far as
//! a budget goes. A large test also has executions that go wrong far from what its condition asks
//! about, so a reason that involves the events which decide the condition comes before any other.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use cat_litmus::{Assumption, Error, ErrorKind, Options, State, Test};

use super::evidence::{Evidence, Finding};
use super::probe::{NodeValues, Probe};
use super::reasons::Reasons;
use super::recheck::recheck;
use super::snapshot::Snapshot;
use super::written::{Constraint, WrittenModel};
use super::{Verdict, clock, disagreement};

/// The most executions that are counted for one check.
const MAX_COUNTED: u64 = 1000;
/// The most executions of one check whose reasons are worked out, once a related one is known.
const MAX_EXAMINED: u64 = 100;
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

/// The executions that one constraint is the first to forbid.
pub struct Rejection<'a> {
    pub constraint: &'a Constraint,
    pub count: u64,
    /// Whether there are no more than were counted.
    pub is_complete: bool,
    /// An example of each reason, and how many of the examined executions have it. Best first.
    pub reasons: Vec<(Finding, u64)>,
}

impl Rejection<'_> {
    fn is_related(&self) -> bool {
        (self.reasons.first()).is_some_and(|(it, _)| !it.relevance.is_unrelated)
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

    /// Of the executions that the model is known to forbid, one that gets furthest.
    pub fn furthest(&self, target: &Target) -> Result<Option<(&'a Constraint, Finding)>, Error> {
        let Some(constraint) = self.constraints_reached(target)?.last() else {
            return Ok(None);
        };
        let examine = |reading: &mut NodeValues| self.examine(constraint, reading);
        let finding = self.first(self.written.triggering(constraint), Some(target), examine)?;
        Ok(Some((constraint, finding.ok_or_else(lost_rejection)??)))
    }

    /// Groups the executions that the model is known to forbid.
    pub fn rejections(&self, target: &Target) -> Result<Verdict<'a>, Error> {
        let Some((last, earlier)) = self.constraints_reached(target)?.split_last() else {
            return Ok(Verdict::Impossible);
        };
        let mut rejections = vec![self.rejection(last, target, None, true)?];
        if rejections[0].count == 0 {
            return Err(lost_rejection());
        }
        let (deadline, mut is_complete) =
            (Instant::now() + extra_time(), rejections[0].is_complete);
        let mut lead = rejections[0].is_related().then_some(0);
        for constraint in earlier
            .iter()
            .rev()
            .filter(|constraint| constraint.trigger.is_some())
        {
            let Some(left) = deadline.checked_duration_since(Instant::now()) else {
                is_complete = false;
                break;
            };
            // No one check may take all the time.
            let time = Some(left / 2);
            let rejection = self.rejection(constraint, target, time, lead.is_none())?;
            is_complete &= rejection.is_complete;
            if lead.is_none()
                && rejection.is_related()
                && self.acts_without(constraint, last, target, left / 4)?
            {
                lead = Some(rejections.len());
            }
            rejections.extend((rejection.count > 0).then_some(rejection));
        }
        rejections[..=lead.unwrap_or(0)].rotate_right(1);
        Ok(Verdict::Forbidden {
            rejections,
            is_complete,
        })
    }

    /// Whether `constraint` is seen, within `time`, to forbid an execution that passes a `later`
    /// one. If none passes that, as in a deadlock, it is the reason whatever events it involves.
    fn acts_without(
        &self,
        constraint: &Constraint,
        later: &Constraint,
        target: &Target,
        time: Duration,
    ) -> Result<bool, Error> {
        let probe = self.written.triggering_without(constraint, later);
        let mut is_seen = false;
        self.visit_briefly(&probe, Some(target), time, |_| {
            is_seen = true;
            ControlFlow::Break(())
        })?;
        Ok(is_seen)
    }

    /// The constraints that some execution of the target gets to.
    fn constraints_reached(&self, target: &Target) -> Result<&'a [Constraint], Error> {
        let constraints = &self.written.constraints;
        let (mut low, mut high) = (0, constraints.len());
        while low < high {
            let middle = low.midpoint(high);
            match self.first(
                self.written.reaching(&constraints[middle]),
                Some(target),
                |_| (),
            )? {
                Some(()) => low = middle + 1,
                None => high = middle,
            }
        }
        Ok(&constraints[..low])
    }

    /// With no `time`, the search for the first execution takes as long as it needs. If it
    /// `seeks_related`, it examines more executions than usual until one has a related reason.
    fn rejection(
        &self,
        constraint: &'a Constraint,
        target: &Target,
        time: Option<Duration>,
        seeks_related: bool,
    ) -> Result<Rejection<'a>, Error> {
        let (options, extra_time) = (
            clock::limited(&self.options, time),
            time.unwrap_or_else(extra_time),
        );
        let (mut count, mut is_complete, mut started) = (0, true, None);
        let (mut reasons, mut fault) = (Reasons::default(), None);
        let tally = |reading: &mut NodeValues| {
            let elapsed = started.get_or_insert_with(Instant::now).elapsed();
            if count == MAX_COUNTED || count > 0 && elapsed > extra_time {
                is_complete = false;
                return ControlFlow::Break(());
            }
            if count < MAX_EXAMINED || seeks_related && reasons.are_unrelated() {
                match self.examine(constraint, reading) {
                    Ok(finding) => reasons.add(finding),
                    Err(error) => {
                        fault = Some(error);
                        return ControlFlow::Break(());
                    }
                }
            }
            count += 1;
            ControlFlow::Continue(())
        };
        let searched = self.visit(
            self.written.triggering(constraint),
            Some(target),
            options,
            tally,
        );
        match fault.map_or(searched, Err) {
            Err(error) if error.kind() == ErrorKind::Limit && (time.is_some() || count > 0) => {
                is_complete = false;
            }
            searched => searched?,
        }
        Ok(Rejection {
            constraint,
            count,
            is_complete,
            reasons: reasons.best_first(),
        })
    }

    fn examine(&self, constraint: &Constraint, reading: &mut NodeValues) -> Result<Finding, Error> {
        let (evidence, relevance) = Evidence::find(self.written, constraint, reading);
        let (checked, snapshot) = (recheck(&evidence, reading), reading.snapshot());
        clock::check()?;
        checked.map_err(|fault| {
            disagreement(&format!(
                "in the evidence for {}, {fault}",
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
    fn visit_briefly(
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

    fn visit(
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
fn extra_time() -> Duration {
    clock::left().map_or(EXTRA_TIME, |left| EXTRA_TIME.min(left / 3))
}

fn lost_rejection() -> Error {
    disagreement("a forbidden execution fails no check")
}
