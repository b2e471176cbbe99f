//! Decides when the walk hands a path over to the batches.
//!
//! A circuit costs about as much as a hundred evaluations, and most paths need fewer. So it
//! is made only once the walk has done work of that order, and seems to have more ahead.

use super::Batches;
use crate::circuit::MAX_EVENTS;
use crate::search::agenda::Step;
use crate::search::{Search, Stop};

/// The evaluations on a path before the first attempt, besides those for its nogoods.
const MIN_EVALUATIONS: u64 = 64;

/// An attempt may cost this many times the work so far, if enough seems to be left.
const MAX_STAKE: f64 = 8.0;

/// The most work on a circuit, in gates. A larger one would be no faster than the engine.
const MAX_BUDGET: usize = 1 << 22;

impl Search<'_, '_> {
    /// Sets the time of the first attempt, given the `questions` that the nogoods will take.
    pub(in crate::search) fn postpone_batches(&mut self, questions: u64) {
        let wait = (self.options.batch_after).unwrap_or(questions / 4 + MIN_EVALUATIONS);
        let fits = !self.options.plain && self.engine.slots.events <= MAX_EVENTS;
        self.next_attempt = match fits {
            true => self.evaluations.saturating_add(wait),
            false => u64::MAX,
        };
    }

    /// Stops the walk, which is at the early step at `depth`, if the batches can take over.
    #[cold]
    pub(in crate::search) fn try_batches(&mut self, depth: usize) {
        self.next_attempt = 2 * self.evaluations + 1;
        let taken = self.frames[..depth].iter().map(|frame| frame.next - 1);
        let resume: Vec<_> = taken.chain([self.frames[depth].next]).collect();
        let stake = (0.5 / self.share_done(&resume) - 0.5).min(MAX_STAKE);
        // The engine takes as long over a node as the circuit over this many gates.
        let gates = self.engine.work as f64 * (2 + self.engine.slots.events / 12) as f64;
        let budget = match self.options.batch_after {
            Some(_) => MAX_BUDGET,
            None if stake < 1.0 => return,
            None => MAX_BUDGET.min((stake * gates) as usize),
        };
        // The batches end at the step that settles, so they cannot offer subtrees below it.
        let splits_late = self.options.split && self.split_depth() >= self.agenda.settle;
        if budget == MAX_BUDGET || splits_late {
            self.next_attempt = u64::MAX;
        }
        if !splits_late {
            self.with_nothing_decided(&mut |search| {
                if let Some(batches) = Batches::new(search, &resume, budget) {
                    search.stop = Some(Stop::Batches(Box::new(batches)));
                    search.next_attempt = u64::MAX;
                }
            });
        }
    }

    /// The share of the tree that lies before some options, were all subtrees of a step alike.
    fn share_done(&self, options: &[usize]) -> f64 {
        let (mut done, mut subtree) = (0.0, 1.0);
        for (&step, &option) in self.agenda.steps.iter().zip(options) {
            if step != Step::OwnRead {
                subtree /= (self.radix(step) - 1) as f64;
                done += subtree * option as f64;
            }
        }
        done
    }
}
