//! Learns nogoods: one or two decisions that can never stand together, by asking the model.
//!
//! The search may not assume coherence or atomicity, since some models lack them. But a check that
//! fails on the lower bounds of just two decisions fails on every candidate that has both. Once a
//! path has had more refutations than there are such questions, they are all asked, and the
//! answers stand in for most later refutations.

use super::Search;
use super::agenda::Step;
use super::inputs::Path;
use crate::EventId;
use crate::engine::{Demand, Inputs, Side, slot};
use crate::plan::flow::Unknowns;

/// A pair in the relation of a node.
type Pair = (usize, EventId, EventId);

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

pub(super) struct Nogoods {
    /// For each read and each of its sources. Empty until they are learnt.
    pub sources: Vec<Vec<Nogood>>,
    /// The refutations still to come before learning pays.
    patience: u64,
}

impl Nogoods {
    pub fn new() -> Self {
        Self {
            sources: Vec::new(),
            patience: u64::MAX,
        }
    }

    pub fn are_learnt(&self) -> bool {
        self.patience == 0
    }
}

impl Search<'_, '_> {
    /// Whether the decisions so far rule out the source at `option` for a read.
    #[inline]
    pub(super) fn is_ruled_out(&self, read: usize, option: usize) -> bool {
        let Some(nogood) = self
            .nogoods
            .sources
            .get(read)
            .map(|sources| &sources[option])
        else {
            return false;
        };
        let (slots, write) = (&self.engine.slots, self.reads[read].sources[option]);
        let has = |node, (from, to)| {
            (slots.algebra).contains(&slots.matrices[slot(node, Side::Lower)], from, to)
        };
        let reads_it =
            |rival: usize| has(self.plan.flow.reads_from, (write, self.reads[rival].event));
        nogood.never
            || nogood.rivals.iter().any(|&(rival, _)| reads_it(rival))
            || nogood.pairs.iter().any(|&pair| has(nogood.order, pair))
    }

    /// Forgets the last path's nogoods, and estimates the questions that this one's would take.
    pub(super) fn postpone_nogoods(&mut self) -> u64 {
        let squares = |step: &Step| self.width(*step).pow(2) as u64;
        let sources = self
            .program
            .reads()
            .iter()
            .map(|read| read.sources.len().pow(2) as u64);
        let questions =
            2 * sources.sum::<u64>() + self.agenda.steps.iter().map(squares).sum::<u64>();
        self.nogoods.sources.clear();
        self.nogoods.patience = questions;
        questions
    }

    #[inline]
    pub(super) fn count_refutation(&mut self) {
        match self.nogoods.patience {
            0 => {}
            1 => self.with_nothing_decided(&mut |_| {}),
            _ => self.nogoods.patience -= 1,
        }
    }

    /// Puts the search's bounds aside, learns the nogoods if they are not known, does `work`, and
    /// resumes.
    #[cold]
    pub(super) fn with_nothing_decided(&mut self, work: &mut dyn FnMut(&mut Self)) {
        let flow = &self.plan.flow;
        let open = self
            .choices
            .iter()
            .filter(|choice| choice.is_open)
            .map(|choice| choice.node);
        let nodes = [flow.reads_from, flow.final_writes, flow.same_value]
            .into_iter()
            .chain(open);
        let saved: Vec<_> = nodes
            .flat_map(|node| [slot(node, Side::Lower), slot(node, Side::Upper)])
            .map(|at| {
                (
                    at,
                    self.engine.slots.sets[at].clone(),
                    self.engine.slots.matrices[at].clone(),
                )
            })
            .collect();

        let (program, options) = (&*self.program, self.options);
        Path { program, options }.bound_sources(&mut self.engine.slots);
        self.unsettle();
        (0..self.choices.len()).for_each(|choice| self.reset_choice(choice));
        self.engine.outdate(Unknowns::ALL);
        if !self.nogoods.are_learnt() {
            self.learn_orders();
            let reads = 0..self.reads.len();
            let mut nogoods: Vec<_> = reads.map(|read| self.learn_sources(read)).collect();
            self.learn_rivals(&mut nogoods);
            (self.nogoods.sources, self.nogoods.patience) = (nogoods, 0);
        }
        self.engine.outdate(Unknowns::ALL);
        work(self);

        for (at, set, matrix) in saved {
            (self.engine.slots.sets[at], self.engine.slots.matrices[at]) = (set, matrix);
        }
        self.engine.outdate(Unknowns::ALL);
    }

    /// Whether some check rejects every candidate that has all the pairs.
    #[cold]
    fn refutes(&mut self, pairs: &[Pair]) -> bool {
        let slots = &mut self.engine.slots;
        let mut added = Vec::new();
        for &(node, from, to) in pairs {
            let (algebra, lower, _) = slots.bounds_mut(node);
            if !algebra.contains(lower, from, to) {
                algebra.insert(lower, from, to);
                added.push((node, from, to));
            }
        }
        self.engine.outdate(Unknowns::ALL);
        let refuted = self
            .agenda
            .rejecting
            .iter()
            .any(|goal| !self.engine.holds(goal.holds, Demand::Lower));
        for (node, from, to) in added {
            let (algebra, lower, _) = self.engine.slots.bounds_mut(node);
            algebra.remove(lower, from, to);
        }
        refuted
    }

    /// The choice and the members of each early class.
    fn early_classes(&self) -> Vec<(usize, Vec<EventId>)> {
        let classes = self
            .agenda
            .classes
            .iter()
            .filter(|class| self.choices[class.choice].is_early);
        classes
            .map(|class| {
                (
                    class.choice,
                    self.agenda.members[class.members.clone()].to_vec(),
                )
            })
            .collect()
    }

    /// Forces b before a wherever a before b is refuted.
    #[cold]
    fn learn_orders(&mut self) {
        for (choice, members) in self.early_classes() {
            let node = self.choices[choice].node;
            for (&a, &b) in members
                .iter()
                .flat_map(|a| members.iter().map(move |b| (a, b)))
            {
                let (algebra, lower, _) = self.engine.slots.bounds_mut(node);
                let is_open =
                    a != b && !algebra.contains(lower, a, b) && !algebra.contains(lower, b, a);
                if is_open && self.refutes(&[(node, a, b)]) {
                    let (algebra, lower, _) = self.engine.slots.bounds_mut(node);
                    let choice = &mut self.choices[choice];
                    for pairs in [lower, &mut choice.undecided[0], &mut choice.forced] {
                        algebra.insert(pairs, b, a);
                    }
                }
            }
        }
    }

    #[cold]
    fn learn_sources(&mut self, read: usize) -> Vec<Nogood> {
        let (read, classes) = (&self.reads[read], self.early_classes());
        let reads_from = self.plan.flow.reads_from;
        let mut nogoods = Vec::new();
        for &write in &read.sources {
            let source = (reads_from, write, read.event);
            let class = classes.iter().find(|(_, members)| members.contains(&write));
            let mut nogood = Nogood {
                never: read.sources.len() > 1 && self.refutes(&[source]),
                order: class.map_or(reads_from, |&(choice, _)| self.choices[choice].node),
                ..Nogood::default()
            };
            let others = class.filter(|_| !nogood.never && read.sources.len() > 1);
            for &other in others
                .iter()
                .flat_map(|(_, members)| members)
                .filter(|&&other| other != write)
            {
                let (algebra, lower, _) = self.engine.slots.bounds_mut(nogood.order);
                let (precedes, follows) = (
                    algebra.contains(lower, other, write),
                    algebra.contains(lower, write, other),
                );
                if !precedes && !follows {
                    let mut pairs = [(write, other), (other, write)].into_iter();
                    let order = nogood.order;
                    nogood
                        .pairs
                        .extend(pairs.find(|&(a, b)| self.refutes(&[source, (order, a, b)])));
                }
            }
            nogoods.push(nogood);
        }
        nogoods
    }

    /// Finds the read-modify-writes that cannot read from one write, in either order.
    #[cold]
    fn learn_rivals(&mut self, nogoods: &mut [Vec<Nogood>]) {
        let (reads, classes) = (self.reads, self.early_classes());
        let reads_from = self.plan.flow.reads_from;
        for (a, b) in (0..reads.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (Some(own_a), Some(own_b)) = (reads[a].own_write, reads[b].own_write) else {
                continue;
            };
            let ranks_both =
                |members: &[EventId]| members.contains(&own_a) && members.contains(&own_b);
            let Some((choice, members)) = classes
                .iter()
                .find(|(_, members)| own_a != own_b && ranks_both(members))
            else {
                continue;
            };
            let order = self.choices[*choice].node;
            for (option_a, &write) in reads[a].sources.iter().enumerate() {
                let Some(option_b) = reads[b].sources.iter().position(|&w| w == write) else {
                    continue;
                };
                let both = [&nogoods[a][option_a], &nogoods[b][option_b]];
                if both.iter().any(|nogood| nogood.never) || !members.contains(&write) {
                    continue;
                }
                let mut pairs = vec![
                    (reads_from, write, reads[a].event),
                    (reads_from, write, reads[b].event),
                ];
                for nogood in both {
                    pairs.extend(nogood.pairs.iter().map(|&(a, b)| (nogood.order, b, a)));
                }
                let mut refutes_with = |pair| self.refutes(&[&pairs[..], &[pair]].concat());
                if refutes_with((order, own_a, own_b)) && refutes_with((order, own_b, own_a)) {
                    nogoods[a][option_a].rivals.push((b, option_b));
                    nogoods[b][option_b].rivals.push((a, option_a));
                }
            }
        }
    }
}
