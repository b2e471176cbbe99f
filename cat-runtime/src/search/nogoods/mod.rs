//! Learns nogoods: one or two decisions that can never stand together, by asking the model.
//!
//! The search may not assume coherence or atomicity, since some models lack them. But a check that
//! fails on the lower bounds of just two decisions fails on every candidate that has both. Once a
//! path has had more refutations than there are such questions, they are all asked, and the
//! answers stand in for most later refutations.

mod learn;

use super::Read;
use super::agenda::Agenda;
use crate::EventId;
use crate::engine::{Side, Slots, slot};
pub(super) use learn::Learner;

/// When a read cannot take its value from one write.
#[derive(Default)]
pub(super) struct Nogood {
    pub never: bool,
    /// The reads that cannot share the write with this one, each with the write's position among
    /// its sources.
    pub rivals: Vec<(usize, usize)>,
    /// The node of the order that ranks the write.
    pub order: usize,
    /// The pairs, each with the write at one end, that the order must not have.
    pub pairs: Vec<(EventId, EventId)>,
}

impl Nogood {
    pub fn is_conditional(&self) -> bool {
        !self.rivals.is_empty() || !self.pairs.is_empty()
    }
}

#[derive(Default)]
pub(super) struct Nogoods {
    /// For each read and each of its sources. Empty until they are learnt.
    pub sources: Vec<Vec<Nogood>>,
    /// The refutations still to come before learning pays.
    patience: u64,
    pub are_learnt: bool,
}

impl Nogoods {
    /// Whether the decisions so far rule out the source at `option` for a read.
    #[inline]
    pub fn rule_out(&self, slots: &Slots, reads: &[Read], read: usize, option: usize) -> bool {
        let Some(nogood) = self.sources.get(read).map(|sources| &sources[option]) else {
            return false;
        };
        let (write, reads_from) = (reads[read].sources[option], slots.plan.flow.reads_from);
        let has = |node, (from, to)| {
            (slots.algebra).contains(&slots.matrices[slot(node, Side::Lower)], from, to)
        };
        let reads_it = |rival: usize| has(reads_from, (write, reads[rival].event));
        nogood.never
            || nogood.rivals.iter().any(|&(rival, _)| reads_it(rival))
            || nogood.pairs.iter().any(|&pair| has(nogood.order, pair))
    }

    /// Forgets the last path's nogoods, and estimates the questions that this one's would take.
    pub fn postpone(&mut self, agenda: &Agenda) -> u64 {
        let sources = agenda.source_counts.iter().map(|count| 2 * count.pow(2));
        let steps = agenda.steps.iter().map(|&step| agenda.width(step).pow(2));
        self.sources.clear();
        self.are_learnt = false;
        self.patience = sources.chain(steps).sum::<usize>() as u64;
        self.patience
    }

    /// Counts a refutation. True if it is now time to learn.
    #[inline]
    pub fn count_refutation(&mut self) -> bool {
        self.patience = self.patience.saturating_sub(1);
        self.patience == 0 && !self.are_learnt
    }
}
