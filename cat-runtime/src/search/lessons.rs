//! Learns, by asking the model, which one or two decisions can never stand together.
//!
//! The search may not assume coherence or atomicity, since some models lack them. But a check that
//! fails on the lower bounds of just two decisions fails on every candidate that has both. Once a
//! path has had more refutations than there are such questions, they are all asked, and the
//! answers stand in for most later refutations.

use super::Search;
use super::agenda::Step;
use super::inputs::Path;
use crate::EventId;
use crate::engine::{Demand, Inputs, Side, Slots, slot};
use crate::kernels::Set;
use crate::plan::flow::Unknowns;

/// A pair in the relation of a node.
type Pair = (usize, EventId, EventId);

/// When a read cannot take its value from one write.
struct Lesson {
    never: bool,
    /// The reads that cannot share the write with this one.
    rivals: Set,
    /// The node of the order that ranks the write.
    order: usize,
    /// The events that must come before the write, and those that must come after it.
    earlier: Set,
    later: Vec<EventId>,
}

pub(super) struct Lessons {
    /// For each read and each of its sources. Empty until they are learnt.
    sources: Vec<Vec<Lesson>>,
    /// The refutations still to come before learning pays.
    patience: u64,
}

impl Lessons {
    pub fn new() -> Self {
        Self {
            sources: Vec::new(),
            patience: u64::MAX,
        }
    }

    pub fn are_learnt(&self) -> bool {
        self.patience == 0
    }

    /// Whether the decisions so far rule out `write`, the source at `option`, for a read.
    #[inline]
    pub fn exclude(&self, slots: &Slots, read: usize, option: usize, write: EventId) -> bool {
        let Some(lesson) = self.sources.get(read).map(|sources| &sources[option]) else {
            return false;
        };
        let lower = |node| &slots.matrices[slot(node, Side::Lower)];
        let (algebra, order) = (&slots.algebra, lower(lesson.order));
        lesson.never
            || algebra.row_meets(lower(slots.plan.flow.reads_from), write, &lesson.rivals)
            || algebra.row_meets(order, write, &lesson.earlier)
            || lesson
                .later
                .iter()
                .any(|&event| algebra.contains(order, event, write))
    }
}

impl Search<'_, '_> {
    /// Forgets the last path's lessons, and estimates the questions that this one's would take.
    pub(super) fn postpone_lessons(&mut self) {
        let squares = |step: &Step| self.width(*step).pow(2) as u64;
        let sources = self
            .program
            .reads()
            .iter()
            .map(|read| read.sources.len().pow(2) as u64);
        let questions =
            2 * sources.sum::<u64>() + self.agenda.steps.iter().map(squares).sum::<u64>();
        self.lessons.sources.clear();
        self.lessons.patience = questions;
    }

    #[inline]
    pub(super) fn count_refutation(&mut self) {
        if !self.lessons.are_learnt() {
            self.lessons.patience -= 1;
            if self.lessons.are_learnt() {
                self.learn();
            }
        }
    }

    /// Puts the search's bounds aside, asks the questions with nothing decided, and resumes.
    #[cold]
    fn learn(&mut self) {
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
        self.learn_orders();
        let reads = 0..self.program.reads().len();
        let mut lessons: Vec<_> = reads.map(|read| self.learn_sources(read)).collect();
        self.learn_rivals(&mut lessons);
        self.lessons.sources = lessons;

        for (at, set, matrix) in saved {
            (self.engine.slots.sets[at], self.engine.slots.matrices[at]) = (set, matrix);
        }
        self.engine.outdate(Unknowns::ALL);
    }

    /// Whether some check rejects every candidate that has all the pairs.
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

    fn learn_sources(&mut self, read: usize) -> Vec<Lesson> {
        let (read, classes) = (self.program.reads()[read].clone(), self.early_classes());
        let reads_from = self.plan.flow.reads_from;
        let mut lessons = Vec::new();
        for &write in &read.sources {
            let source = (reads_from, write, read.event);
            let class = classes.iter().find(|(_, members)| members.contains(&write));
            let mut lesson = Lesson {
                never: read.sources.len() > 1 && self.refutes(&[source]),
                rivals: Set::default(),
                order: class.map_or(reads_from, |&(choice, _)| self.choices[choice].node),
                earlier: Set::default(),
                later: Vec::new(),
            };
            self.engine.slots.algebra.set_clear(&mut lesson.rivals);
            self.engine.slots.algebra.set_clear(&mut lesson.earlier);
            let others = class.filter(|_| !lesson.never && read.sources.len() > 1);
            for &other in others
                .iter()
                .flat_map(|(_, members)| members)
                .filter(|&&other| other != write)
            {
                let (algebra, lower, _) = self.engine.slots.bounds_mut(lesson.order);
                let (precedes, follows) = (
                    algebra.contains(lower, other, write),
                    algebra.contains(lower, write, other),
                );
                if !precedes && !follows {
                    if self.refutes(&[source, (lesson.order, write, other)]) {
                        self.engine
                            .slots
                            .algebra
                            .set_insert(&mut lesson.earlier, other);
                    } else if self.refutes(&[source, (lesson.order, other, write)]) {
                        lesson.later.push(other);
                    }
                }
            }
            lessons.push(lesson);
        }
        lessons
    }

    /// Finds the read-modify-writes that cannot read from one write, in either order.
    fn learn_rivals(&mut self, lessons: &mut [Vec<Lesson>]) {
        let (reads, classes) = (self.program.reads().to_vec(), self.early_classes());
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
                let both = [&lessons[a][option_a], &lessons[b][option_b]];
                if both.iter().any(|lesson| lesson.never) || !members.contains(&write) {
                    continue;
                }
                let mut pairs = vec![
                    (reads_from, write, reads[a].event),
                    (reads_from, write, reads[b].event),
                ];
                for lesson in both {
                    pairs.extend(
                        lesson
                            .later
                            .iter()
                            .map(|&later| (lesson.order, write, later)),
                    );
                }
                let mut refutes_with = |pair| self.refutes(&[&pairs[..], &[pair]].concat());
                if refutes_with((order, own_a, own_b)) && refutes_with((order, own_b, own_a)) {
                    let algebra = &self.engine.slots.algebra;
                    algebra.set_insert(&mut lessons[a][option_a].rivals, reads[b].event);
                    algebra.set_insert(&mut lessons[b][option_b].rivals, reads[a].event);
                }
            }
        }
    }
}
