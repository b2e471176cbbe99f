//! Asks the model which decisions are nogoods.

use super::{Nogood, Nogoods};
use crate::EventId;
use crate::engine::{Demand, Engine};
use crate::plan::flow::Unknowns;
use crate::search::Read;
use crate::search::agenda::Agenda;
use crate::search::choice::Choice;

/// A pair in the relation of a node.
type Pair = (usize, EventId, EventId);

/// A path with nothing decided.
pub(in crate::search) struct Learner<'a, 'm> {
    pub engine: &'a mut Engine<'m>,
    pub agenda: &'a Agenda,
    pub choices: &'a mut [Choice],
    pub reads: &'a [Read],
}

impl Learner<'_, '_> {
    /// Fills in the nogoods of the reads, and adds to each order the pairs that are forced.
    #[cold]
    pub fn learn(&mut self, nogoods: &mut Nogoods) {
        self.learn_orders();
        let reads = 0..self.reads.len();
        nogoods.sources = reads.map(|read| self.learn_sources(read)).collect();
        self.learn_rivals(&mut nogoods.sources);
        nogoods.are_learnt = true;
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
        let reads_from = self.engine.slots.plan.flow.reads_from;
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
        let reads_from = self.engine.slots.plan.flow.reads_from;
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
