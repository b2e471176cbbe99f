//! Evaluates a model's nodes on demand, as exact values or as bounds.
//!
//! The search writes the bounds of what it decides and says what it changed. A node is computed
//! again only when a check needs it and the value of one of its operands has changed.

mod compute;
mod copies;
mod prepare;
mod propagate;
mod rounds;
mod schedule;
mod slots;

use crate::kernels::{Level, Matrix};
use crate::plan::flow::Unknowns;
use crate::plan::{Node, Op, Plan};
pub(crate) use prepare::Inputs;
use prepare::Preparation;
pub(crate) use schedule::Demand;
use schedule::Schedules;
pub(crate) use slots::{Side, Slots, slot};

/// A model on one path at a time.
pub(crate) struct Engine<'m> {
    pub slots: Slots<'m>,
    pub scratch: [Matrix; 2],
    /// How many slots have been computed since the path was prepared.
    pub work: u64,
    schedules: Schedules,
    /// A bit for each slot whose operands have changed since it was computed.
    stale: Vec<u64>,
    /// What the search has written since `stale` was brought up to date.
    changed: Unknowns,
}

impl<'m> Engine<'m> {
    pub fn new(plan: &'m Plan, level: Level) -> Self {
        let schedules = Schedules::new(plan);
        Self {
            slots: Slots::new(plan, level),
            scratch: Default::default(),
            work: 0,
            stale: vec![0; schedules.words],
            schedules,
            changed: Unknowns::default(),
        }
    }

    /// Starts on a path, with nothing decided.
    pub fn prepare(&mut self, inputs: &dyn Inputs) {
        let (slots, scratch) = (&mut self.slots, &mut self.scratch);
        Preparation {
            slots,
            inputs,
            is_plain: inputs.is_plain(),
            scratch,
        }
        .run();
        self.schedules.forget();
        self.stale.fill(!0);
        self.work = 0;
        self.changed = Unknowns::default();
    }

    /// Whether a node that varies on this path reads which events carry equal values.
    pub fn compares_values(&self) -> bool {
        let readers = &self.slots.plan.flow.value_readers;
        readers.iter().any(|&reader| self.slots.varies[reader])
    }

    /// A bit for each slot that the lower bound of one of some nodes is computed from.
    pub fn slots_read_by(&mut self, nodes: &[Node]) -> Vec<u64> {
        let mut all = vec![0; self.schedules.words];
        for &node in nodes {
            let start = self.schedules.of(&self.slots, node, Demand::Lower);
            for (all, word) in all.iter_mut().zip(&self.schedules.needed[start..]) {
                *all |= word;
            }
        }
        all
    }

    /// How a node that [`Self::slots_read_by`] has listed is computed on this path.
    pub fn op(&self, node: usize) -> Op {
        self.schedules.ops[node]
    }

    /// Notes that the search has written new bounds.
    #[inline]
    pub fn outdate(&mut self, unknowns: Unknowns) {
        self.changed |= unknowns;
    }

    /// A truth node's value, or under [`Demand::Lower`] whether it may yet hold.
    #[inline]
    pub fn holds(&mut self, node: Node, demand: Demand) -> bool {
        self.refresh(node, demand);
        self.slots.truths[slot(node.index(), Side::Lower)]
    }

    /// A truth node's value, if it is the same for every candidate of the path.
    pub fn known(&self, node: Node) -> Option<bool> {
        let constant = !self.slots.varies[node.index()];
        constant.then(|| self.slots.truths[slot(node.index(), Side::Lower)])
    }
}
