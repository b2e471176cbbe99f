//! Does a schedule's tasks, skipping the bounds that are up to date.

use super::blocks::Blocks;
use super::schedule::{Task, Work};
use super::slots::{Side, Slots, slot};
use crate::kernels::Algebra;
use crate::plan::BLOCK_SIZE;
use crate::plan::flow::{lower_bit, upper_bit};

/// With more events than this, a block takes long enough to check the deadline before it.
const MANY_EVENTS: usize = 256;

/// A model's code, and its inline copy if this width has one.
pub(crate) struct Codes<'m, A: Algebra> {
    pub blocks: &'m dyn Blocks,
    pub width: std::marker::PhantomData<A>,
}

impl<A: Algebra> Codes<'_, A> {
    #[inline]
    pub(super) fn run(&self, slots: &mut Slots<A>, mut tasks: &[Task], fresh: &mut [u64]) {
        loop {
            if tasks.is_empty() {
                return;
            }
            tasks = self.run_first(slots, tasks, fresh);
        }
    }

    /// Does the first task, with its round if it is a loop, and returns the rest.
    #[inline(never)]
    fn run_first<'t>(
        &self,
        slots: &mut Slots<A>,
        tasks: &'t [Task],
        fresh: &mut [u64],
    ) -> &'t [Task] {
        let (task, rest) = (tasks[0], &tasks[1..]);
        let stale = task.bounds & !fresh[task.block as usize];
        fresh[task.block as usize] |= stale;
        match task.work {
            Work::Repeat { index, round } => {
                let (round, rest) = rest.split_at(round as usize);
                if stale != 0 {
                    self.repeat(slots, index as usize, task.bounds, round, fresh);
                }
                return rest;
            }
            _ if stale == 0 => {}
            Work::Block => {
                if slots.events > MANY_EVENTS {
                    slots.check_deadline();
                }
                let nodes = (stale | stale >> BLOCK_SIZE) as u32;
                self.blocks
                    .run(slots.plan, task.block as usize, nodes, &mut |node, op| {
                        if stale & lower_bit(node.index()) != 0 {
                            slots.compute_any(node, op, Side::Lower);
                        }
                        if stale & upper_bit(node.index()) != 0 {
                            slots.compute_any(node, op, Side::Upper);
                        }
                    });
            }
            Work::Widen { index } => {
                for &(variable, _) in &slots.plan.loops[index as usize].updates {
                    slots.widen(slots.type_of(variable), variable.index());
                }
            }
        }
        rest
    }

    fn repeat(
        &self,
        slots: &mut Slots<A>,
        index: usize,
        bounds: u64,
        round: &[Task],
        fresh: &mut [u64],
    ) {
        let wanted = [
            (Side::Lower, bounds as u32 != 0),
            (Side::Upper, bounds >> BLOCK_SIZE != 0),
        ];
        let sides = || {
            wanted
                .into_iter()
                .filter_map(|(side, wanted)| wanted.then_some(side))
        };
        for &(variable, _) in &slots.plan.loops[index].updates {
            if slots.varies[variable.index()] {
                let kind = slots.type_of(variable);
                sides().for_each(|side| slots.clear(kind, slot(variable.index(), side)));
            }
        }
        for rounds in 1.. {
            round
                .iter()
                .for_each(|task| fresh[task.block as usize] &= !task.bounds);
            self.run(slots, round, fresh);
            let grows = sides().any(|side| slots.grows(index, side));
            sides().for_each(|side| slots.update(index, side));
            if !grows || slots.gives_up(index, rounds) {
                break;
            }
        }
    }
}
