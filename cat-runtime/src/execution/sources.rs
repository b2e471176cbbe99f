//! Finds the sources of reads from their values.

use super::candidates::Candidates;
use super::limits::deadline_error;
use super::{Error, Execution, MAX_SPARSE_EVENTS, ModelError, Record, Verdict};
use crate::{Evaluator, deadline};

/// The most combinations of sources, times the events, that are judged one by one.
const MAX_ENUMERATED: usize = 1 << 22;

impl Evaluator<'_> {
    /// As [`judge`](Self::judge), for an execution whose reads need no source. Each that has none
    /// takes a write of its value to its location, or gives [`Error::NoSource`].
    ///
    /// Where several writes fit, the execution is allowed if it is with some of them. It is left
    /// with those sources, or if it is forbidden, with the last that were tried.
    pub fn judge_by_values(&mut self, execution: &mut Execution) -> Result<Verdict, Error> {
        if execution.events.len() > MAX_SPARSE_EVENTS {
            return Err(Error::TooLong(execution.events.len()));
        }
        let candidates = Candidates::guess(execution)?;
        let open = candidates.open_reads();
        if open.is_empty() {
            return self.judge(execution);
        }
        let limits = self.memo.limits.clone();
        let outcome = limits.within(|| match self.infer_sources(execution, &candidates)? {
            Some(verdict) => Ok(verdict),
            None => self.try_all_sources(execution, &candidates),
        });
        if outcome.is_err() {
            for read in open {
                execution.events[read].source = Record::NO_SOURCE;
            }
        }
        outcome
    }

    fn infer_sources(
        &mut self,
        x: &mut Execution,
        candidates: &Candidates,
    ) -> Result<Option<Verdict>, Error> {
        self.with_scratch(|this, scratch| {
            let mut sources = Vec::new();
            this.read(scratch, x)?;
            let ruling = this.rule_sparsely(&scratch.reading, x, Some(candidates), &mut sources)?;
            let Some(ruling) = ruling else {
                return Ok(None);
            };
            (candidates.open_reads().into_iter())
                .for_each(|read| x.events[read].source = sources[read]);
            this.verdict_of(ruling, &scratch.reading, x).map(Some)
        })
    }

    /// Counts through the combinations, until one is allowed.
    fn try_all_sources(
        &mut self,
        x: &mut Execution,
        candidates: &Candidates,
    ) -> Result<Verdict, Error> {
        let open = candidates.open_reads();
        let (mut digits, mut changed) = (vec![0; open.len()], open.len());
        let tries = MAX_ENUMERATED / x.events.len();
        for _ in 0..tries {
            for (&read, &digit) in open.iter().zip(&digits).take(changed) {
                x.events[read].source = candidates.of(x, read, usize::MAX)[digit];
            }
            let verdict = self.judge(x)?;
            let can_rise =
                |&it: &usize| candidates.of(x, open[it], usize::MAX).len() > digits[it] + 1;
            let Some(next) = (0..digits.len())
                .find(can_rise)
                .filter(|_| !verdict.is_allowed())
            else {
                return Ok(verdict);
            };
            digits[..next].fill(0);
            (digits[next], changed) = (digits[next] + 1, next + 1);
            if deadline::has_passed() {
                return Err(deadline_error());
            }
        }
        let message =
            format!("values repeat, and none of the first {tries} choices of sources is allowed");
        Err(ModelError::Limit(message).into())
    }
}
