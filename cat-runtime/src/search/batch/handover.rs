//! Decides when the walk hands a path over to the batches.
//!
//! A circuit costs as much as some hundreds of evaluations, and most paths need fewer. So it
//! is made only once the walk has done work of that order, and seems to have more ahead.

use super::Batches;
use crate::circuit::MAX_EVENTS;
use crate::search::{Options, Search, Stop};

/// The evaluations on a path before the first attempt, besides those for its nogoods.
const MIN_EVALUATIONS: u64 = 256;

/// An attempt may cost this many times the work so far, if enough seems to be left.
const MAX_STAKE: f64 = 4.0;

/// The most work on a circuit, in gates. A larger one would be no faster than the engine.
const MAX_BUDGET: usize = 1 << 22;

/// When the walk of a path next tries to hand it over.
#[derive(Default)]
pub(in crate::search) struct Handover {
    /// How many partial and whole candidates the engine has been asked about.
    evaluations: u64,
    next_attempt: u64,
}

impl Handover {
    /// For a path whose nogoods will take some `questions` to learn.
    pub fn new(options: &Options, events: usize, questions: u64) -> Self {
        let next_attempt = match !options.plain && events <= MAX_EVENTS {
            true => (options.batch_after).unwrap_or(questions / 4 + MIN_EVALUATIONS),
            false => u64::MAX,
        };
        Self {
            evaluations: 0,
            next_attempt,
        }
    }

    #[inline]
    pub fn count_evaluation(&mut self) {
        self.evaluations += 1;
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        self.evaluations >= self.next_attempt
    }
}

impl Search<'_, '_> {
    /// Stops the walk, which is at the early step at `depth`, if the batches can take over.
    #[cold]
    pub(in crate::search) fn try_batches(&mut self, depth: usize) {
        self.handover.next_attempt = 2 * self.handover.evaluations + 1;
        let taken = self.decisions.frames[..depth]
            .iter()
            .map(|frame| frame.next - 1);
        let resume: Vec<_> = taken.chain([self.decisions.frames[depth].next]).collect();
        let stake = (0.5 / self.agenda.share_before(&resume) - 0.5).min(MAX_STAKE);
        // The engine takes as long over a node as the circuit over this many gates.
        let gates = self.engine.work as f64 * (2 + self.engine.slots.events / 12) as f64;
        let budget = match self.options.batch_after {
            Some(_) => MAX_BUDGET,
            None if stake < 1.0 => return,
            None => MAX_BUDGET.min((stake * gates) as usize),
        };
        // The batches end at the step that settles, so they cannot offer subtrees below it.
        let splits_late = self.options.split && self.agenda.split_depth() >= self.agenda.settle;
        if budget == MAX_BUDGET || splits_late {
            self.handover.next_attempt = u64::MAX;
        }
        if !splits_late {
            self.with_nothing_decided(&mut |search| {
                if let Some(batches) = Batches::new(search, &resume, budget) {
                    search.stop = Some(Stop::Batches(Box::new(batches)));
                    search.handover.next_attempt = u64::MAX;
                }
            });
        }
    }
}
