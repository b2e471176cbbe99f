//! Judges an execution: whole if it can be, and else by a search for its choices.

use std::ops::ControlFlow;

use super::fences::FullFence;
use super::limits::Limits;
use super::reading::Reading;
use super::verdict::Report;
use super::whole::Whole;
use super::{Chosen, Decision, Error, Execution, ModelError, Verdict};
use crate::compiled::{Code, Stop};
use crate::search::Obstacle;
use crate::{Evaluator, EventId, sparse};

/// What an evaluator keeps for judging.
#[derive(Default)]
pub(crate) struct Memo {
    pub code: Option<Code>,
    pub(super) limits: Limits,
    /// Made for the first execution, and taken out while one is judged.
    pub(super) scratch: Option<Box<Scratch>>,
}

pub(super) struct Scratch {
    pub reading: Reading,
    pub full_fence: FullFence,
    whole: Option<Whole>,
    /// The flags that the search has found raised.
    raised: Vec<usize>,
    pub visible: Vec<EventId>,
}

/// Whether an execution is allowed, and if so, what found its flags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ruling {
    Forbidden,
    AllowedWhole,
    AllowedBySearch,
}

impl Scratch {
    #[inline]
    fn run_whole(&mut self, evaluator: &Evaluator<'_>, x: &Execution) -> Result<(), Stop> {
        let whole = self.whole.as_mut().ok_or(Stop::Undecided)?;
        whole.run(evaluator.plan(), &mut self.reading, x)
    }

    #[inline]
    pub fn raised(&mut self, ruling: Ruling) -> Option<&mut [usize]> {
        match ruling {
            Ruling::Forbidden => None,
            Ruling::AllowedWhole => Some(self.whole.as_mut()?.findings.raised()),
            Ruling::AllowedBySearch => Some(&mut self.raised),
        }
    }
}

impl Evaluator<'_> {
    /// Tells whether the model allows an execution, and with which flags.
    ///
    /// This is [`judge`](Self::judge) without the reasons. Once the evaluator is warm, it allocates
    /// nothing on an execution of up to 64 events that leaves no `with` variable to search for.
    pub fn decide(&mut self, execution: &Execution) -> Result<Decision<'_>, Error> {
        let model = self.description();
        let ruling = self.with_scratch(|this, scratch| {
            this.read(scratch, execution)?;
            this.rule(scratch, execution)
        })?;
        let scratch = self.memo.scratch.as_mut();
        Decision::new(model, scratch.and_then(|scratch| scratch.raised(ruling)))
    }

    /// Tells whether the model allows an execution, under some value of its `with` variables.
    ///
    /// The variables that the execution does not fix are searched for, which may take time
    /// exponential in its length. The verdict has the first values that work, and their flags.
    /// The size of the execution decides the [`Method`](super::Method).
    pub fn judge(&mut self, execution: &Execution) -> Result<Verdict, Error> {
        let mut first = None;
        let other = self.verdicts(execution, true, &mut |verdict| {
            first = Some(verdict);
            ControlFlow::Break(())
        })?;
        let gave_up = || ModelError::Limit("the search ended with no verdict".to_owned()).into();
        first.or(other).ok_or_else(gave_up)
    }

    /// Visits the verdict for each value of the `with` variables that allows an execution, until
    /// `visit` breaks. Different values may raise different flags.
    pub fn justifications(
        &mut self,
        execution: &Execution,
        mut visit: impl FnMut(Verdict) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.verdicts(execution, false, &mut visit).map(drop)
    }

    #[inline]
    pub(super) fn with_scratch<T>(&mut self, work: impl FnOnce(&mut Self, &mut Scratch) -> T) -> T {
        let mut scratch = (self.memo.scratch.take()).unwrap_or_else(|| self.new_scratch());
        let outcome = work(self, &mut scratch);
        self.memo.scratch = Some(scratch);
        outcome
    }

    #[cold]
    fn new_scratch(&self) -> Box<Scratch> {
        let reading = Reading::new(self.plan());
        Box::new(Scratch {
            whole: Whole::new(self.plan(), &reading.vocabulary, self.memo.code),
            reading,
            full_fence: FullFence::default(),
            raised: Vec::new(),
            visible: Vec::new(),
        })
    }

    /// Reads an execution, with the model's full fence for each fence of no kind.
    #[inline]
    pub(super) fn read(&mut self, scratch: &mut Scratch, x: &Execution) -> Result<(), Error> {
        (scratch.reading).read(self.plan(), x, &scratch.full_fence.tags)?;
        match scratch.reading.sets.full_fence {
            Some(fence) if scratch.full_fence.exists != Some(true) => {
                self.find_full_fence(scratch, fence)?;
                (scratch.reading).read(self.plan(), x, &scratch.full_fence.tags)
            }
            _ => Ok(()),
        }
    }

    /// Rules on the execution that has been read.
    #[inline]
    pub(super) fn rule(&mut self, scratch: &mut Scratch, x: &Execution) -> Result<Ruling, Error> {
        match scratch.run_whole(self, x) {
            Ok(()) => Ok(Ruling::AllowedWhole),
            Err(Stop::Failed(_)) => Ok(Ruling::Forbidden),
            Err(_) => self.rule_by_search(scratch, x),
        }
    }

    #[inline(never)]
    fn rule_by_search(&mut self, scratch: &mut Scratch, x: &Execution) -> Result<Ruling, Error> {
        match self.rule_sparsely(&scratch.reading, x, None, &mut Vec::new())? {
            Some(sparse::Ruling::Allowed(raised, _)) => {
                scratch.raised = raised;
                return Ok(Ruling::AllowedBySearch);
            }
            Some(sparse::Ruling::Forbidden(..)) => return Ok(Ruling::Forbidden),
            None => {}
        }
        let mut ruling = Ruling::Forbidden;
        self.search_choices(&scratch.reading, x, false, &mut |candidate| {
            (ruling, scratch.raised) = (Ruling::AllowedBySearch, candidate.flags());
            ControlFlow::Break(())
        })?;
        Ok(ruling)
    }

    /// Visits the verdicts that allow. Under `refute` one verdict is enough, and it is returned if
    /// it was not visited. One that forbids is never visited.
    fn verdicts(
        &mut self,
        x: &Execution,
        refute: bool,
        visit: &mut dyn FnMut(Verdict) -> ControlFlow<()>,
    ) -> Result<Option<Verdict>, Error> {
        self.with_scratch(|this, scratch| {
            this.read(scratch, x)?;
            if refute
                && let Some(ruling) =
                    this.rule_sparsely(&scratch.reading, x, None, &mut Vec::new())?
            {
                return this.verdict_of(ruling, &scratch.reading, x).map(Some);
            }
            let outcome = scratch.run_whole(this, x);
            let (plan, model, reading) = (this.plan(), this.description(), &scratch.reading);
            let report = Report::new(model, x, &reading.registers);
            match (outcome, &mut scratch.whole) {
                (Ok(()), Some(whole)) => {
                    let choices = report.choices(&mut values(whole, model.choices.len()));
                    let _done = visit(report.allowed(whole.findings.raised(), choices)?);
                    return Ok(None);
                }
                (Err(Stop::Failed(_)), _) if !refute => return Ok(None),
                (Err(Stop::Failed(check)), Some(whole)) => {
                    if let Some((witness, choices)) = whole.witness(plan, reading, x, check) {
                        let choices = report.choices(&mut values(whole, choices));
                        let obstacle = Obstacle::Check(check);
                        return Ok(Some(report.forbidden(obstacle, false, witness, choices)));
                    }
                }
                _ => {}
            }
            this.verdicts_by_search(reading, x, refute, visit)
        })
    }

    fn verdicts_by_search(
        &mut self,
        reading: &Reading,
        x: &Execution,
        refute: bool,
        visit: &mut dyn FnMut(Verdict) -> ControlFlow<()>,
    ) -> Result<Option<Verdict>, Error> {
        let (model, mut error) = (self.description(), None);
        let report = Report::new(model, x, &reading.registers);
        let (options, refutation) = self.search_choices(reading, x, refute, &mut |candidate| {
            let values = (0..model.choices.len()).map(|choice| candidate.chosen(choice));
            let choices = report.choices(&mut values.map(Chosen::of));
            match report.allowed(&mut candidate.flags(), choices) {
                Ok(verdict) => visit(verdict),
                Err(found) => {
                    error = Some(found);
                    ControlFlow::Break(())
                }
            }
        })?;
        let verdict = refutation.map(|why| {
            let choices = report.choices(&mut why.choices.into_iter().map(Chosen::of));
            let is_fixed = matches!(why.obstacle, Obstacle::Choice(it) if options.is_fixed(it));
            report.forbidden(why.obstacle, is_fixed, why.witness, choices)
        });
        error.map_or(Ok(verdict), Err)
    }
}

/// The values of the first choices.
fn values(whole: &Whole, choices: usize) -> impl Iterator<Item = Chosen> {
    (0..choices).map(|choice| Chosen::Relation(whole.chosen(choice)))
}
