//! Evaluates a model's nodes on demand, as exact values or as bounds.
//!
//! The search writes the bounds of what it decides and says what it changed. A node is computed
//! again only when a check needs it and something that it depends on has changed.

mod blocks;
mod compute;
mod prepare;
mod rounds;
mod schedule;
mod slots;
mod tasks;

use crate::kernels::{Algebra, Level};
use crate::plan::flow::Unknowns;
use crate::plan::{Node, Plan};
use crate::search::{Options, Program};
pub(crate) use blocks::Blocks;
use prepare::Preparation;
pub(crate) use schedule::Demand;
use schedule::Schedules;
pub(crate) use slots::{Side, Slots, slot};
pub(crate) use tasks::Codes;

/// A model at one width, on one path at a time.
pub(crate) struct Engine<'m, A: Algebra> {
    pub slots: Slots<'m, A>,
    pub scratch: [A::Matrix; 2],
    code: Codes<'m, A>,
    schedules: Schedules,
    /// For each block, the bounds that are up to date, but for `changed`.
    fresh: Vec<u64>,
    changed: Unknowns,
}

impl<'m, A: Algebra> Engine<'m, A> {
    pub fn new(plan: &'m Plan, code: Codes<'m, A>, level: Level) -> Self {
        Self {
            slots: Slots::new(plan, level),
            scratch: Default::default(),
            code,
            schedules: Schedules::new(plan),
            fresh: vec![0; plan.flow.blocks.len()],
            changed: Unknowns::default(),
        }
    }

    /// Starts on a path, with nothing decided.
    pub fn prepare(&mut self, program: &dyn Program, options: &Options) {
        let (slots, scratch) = (&mut self.slots, &mut self.scratch);
        Preparation {
            slots,
            program,
            options,
            scratch,
        }
        .run(self.code.blocks);
        self.schedules.forget();
        self.fresh.fill(0);
        self.changed = Unknowns::default();
    }

    /// Whether a node that varies on this path reads which events carry equal values.
    pub fn compares_values(&self) -> bool {
        let plan = self.slots.plan;
        plan.flow
            .value_readers
            .iter()
            .any(|&reader| self.slots.varies[reader])
    }

    /// Notes that the search has written new bounds.
    #[inline(always)]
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

    /// Brings a node's lower slot up to date.
    #[inline]
    pub fn refresh(&mut self, node: Node, demand: Demand) {
        let bounding = demand != Demand::Exact;
        if self.slots.bounding != bounding {
            self.slots.bounding = bounding;
            self.changed |= Unknowns::EXACTNESS;
        }
        if self.changed != Unknowns::default() {
            self.expire();
        }
        let tasks = self.schedules.of(&self.slots, node, demand);
        self.code.run(
            &mut self.slots,
            &self.schedules.tasks[tasks],
            &mut self.fresh,
        );
    }

    #[inline]
    fn expire(&mut self) {
        let plan = self.slots.plan;
        let mut changed = std::mem::take(&mut self.changed).0;
        while let Some(outdated) = plan.flow.outdated.get(changed.trailing_zeros() as usize) {
            for (fresh, outdated) in self.fresh.iter_mut().zip(outdated) {
                *fresh &= !outdated;
            }
            changed &= changed - 1;
        }
    }
}
