//! Sorts the forbidden executions by the check that rejects them, and picks the reason to lead with.
//!
//! Most forbidden candidates only break coherence. The informative ones get
//! furthest through the model. So those are found first and at any cost, and the rest as far as
//! a budget goes. A large test also has executions that go wrong far from what its condition asks
//! about, so a reason that involves the events which decide the condition comes before any other.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use cat_litmus::{Error, ErrorKind};

use super::evidence::Finding;
use super::probe::NodeValues;
use super::reasons::Reasons;
use super::search::{MAX_COUNTED, Query, Target, extra_time};
use super::written::Constraint;
use super::{Verdict, clock, disagreement};

/// The most executions of one check whose reasons are worked out, once a related one is known.
const MAX_EXAMINED: u64 = 100;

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

impl<'a> Query<'a> {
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
        let (mut reasons, mut problem) = (Reasons::default(), None);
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
                        problem = Some(error);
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
        match problem.map_or(searched, Err) {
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
}

fn lost_rejection() -> Error {
    disagreement("a forbidden execution fails no check")
}
