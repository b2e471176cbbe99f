//! Works out, going backwards from a node, what it still needs on the current path.

use std::ops::Range;

use super::slots::{Side, Slots, slot};
use crate::kernels::Algebra;
use crate::plan::flow::{Polarity, lower_bit, upper_bit};
use crate::plan::{Node, Op, Plan};

/// What is wanted of a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Demand {
    /// Its value. All that it depends on must be decided.
    Exact = 0,
    /// Its lower bound.
    Lower = 1,
}

/// Some bounds of one block's nodes, to be brought up to date.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    pub block: u32,
    /// A mask of [`lower_bit`]s and [`upper_bit`]s. A loop goes by those of its first node.
    pub bounds: u64,
    pub work: Work,
}

#[derive(Clone, Copy)]
pub(crate) enum Work {
    /// Run the block.
    Block,
    /// Run a loop, whose round is the next so many tasks.
    Repeat { index: u32, round: u32 },
    /// Give a loop's variables the widest bounds.
    Widen { index: u32 },
}

/// The tasks of each node that has been asked for on the current path.
pub(crate) struct Schedules {
    pub tasks: Vec<Task>,
    known: Vec<[Option<Range<u32>>; 2]>,
    asked: Vec<Node>,
    needed: Vec<u64>,
    loops: Vec<u64>,
    pending: Vec<(Node, Side)>,
}

impl Schedules {
    pub fn new(plan: &Plan) -> Self {
        Self {
            tasks: Vec::new(),
            known: vec![[None, None]; plan.ops.len()],
            asked: Vec::new(),
            needed: vec![0; plan.flow.blocks.len()],
            loops: vec![0; plan.loops.len()],
            pending: Vec::new(),
        }
    }

    pub fn forget(&mut self) {
        self.tasks.clear();
        for node in self.asked.drain(..) {
            self.known[node.index()] = [None, None];
        }
    }

    /// The positions in [`Self::tasks`] of the work that meets a demand.
    #[inline]
    pub fn of<A: Algebra>(&mut self, slots: &Slots<A>, node: Node, demand: Demand) -> Range<usize> {
        let tasks = match &self.known[node.index()][demand as usize] {
            Some(tasks) => tasks.clone(),
            None => self.build(slots, node, demand),
        };
        tasks.start as usize..tasks.end as usize
    }

    #[inline(never)]
    fn build<A: Algebra>(&mut self, slots: &Slots<A>, node: Node, demand: Demand) -> Range<u32> {
        self.needed.fill(0);
        self.loops.fill(0);
        self.pending.push((node, Side::Lower));
        while let Some((node, side)) = self.pending.pop() {
            self.mark(slots, node, side, demand);
        }
        let start = self.tasks.len() as u32;
        self.list(slots.plan, 0..slots.plan.flow.blocks.len(), demand);
        let tasks = start..self.tasks.len() as u32;
        self.known[node.index()][demand as usize] = Some(tasks.clone());
        self.asked.push(node);
        tasks
    }

    fn mark<A: Algebra>(&mut self, slots: &Slots<A>, node: Node, side: Side, demand: Demand) {
        let (plan, op) = (slots.plan, slots.plan.ops[node.index()]);
        if !slots.varies[node.index()] || op.is_decided_by_search() {
            return;
        }
        let bit = |node| {
            if side == Side::Lower {
                lower_bit(node)
            } else {
                upper_bit(node)
            }
        };
        if op.is_variable() {
            let index = plan.loop_of(node);
            let bit = bit(plan.loop_nodes(index).start);
            let runs = demand == Demand::Exact || plan.flow.monotone[index];
            if self.loops[index] & bit == 0 && runs {
                let updates = plan.loops[index].updates.iter();
                self.pending
                    .extend(updates.map(|&(_, partner)| (partner, side)));
            }
            self.loops[index] |= bit;
            return;
        }
        let needed = &mut self.needed[plan.flow.block_of[node.index()] as usize];
        if *needed & bit(node.index()) != 0 {
            return;
        }
        *needed |= bit(node.index());
        match op {
            _ if op.is_opaque() && demand != Demand::Exact => {}
            Op::Select(test, yes, no) | Op::SetSelect(test, yes, no)
                if !slots.varies[test.index()] =>
            {
                let holds = slots.truths[slot(test.index(), Side::Lower)];
                self.pending.push((if holds { yes } else { no }, side));
            }
            _ => plan.operands(op, |operand, polarity| {
                if demand == Demand::Exact || polarity != Polarity::Opposes {
                    self.pending.push((operand, side));
                }
                if demand != Demand::Exact && polarity != Polarity::Follows {
                    let other = if side == Side::Lower {
                        Side::Upper
                    } else {
                        Side::Lower
                    };
                    self.pending.push((operand, other));
                }
            }),
        }
    }

    fn list(&mut self, plan: &Plan, blocks: Range<usize>, demand: Demand) {
        let mut block = blocks.start;
        while block < blocks.end {
            let Some(index) = plan.flow.loop_at[block].filter(|&index| self.loops[index] != 0)
            else {
                self.list_block(block);
                block += 1;
                continue;
            };
            let (at, end) = (self.tasks.len(), plan.flow.loop_blocks[index].end);
            let work = Work::Widen {
                index: index as u32,
            };
            self.tasks.push(Task {
                block: block as u32,
                bounds: self.loops[index],
                work,
            });
            if demand == Demand::Exact || plan.flow.monotone[index] {
                self.list_block(block);
                self.list(plan, block + 1..end, demand);
                let round = (self.tasks.len() - at - 1) as u32;
                self.tasks[at].work = Work::Repeat {
                    index: index as u32,
                    round,
                };
            }
            block = end;
        }
    }

    fn list_block(&mut self, block: usize) {
        if self.needed[block] != 0 {
            let work = Work::Block;
            self.tasks.push(Task {
                block: block as u32,
                bounds: self.needed[block],
                work,
            });
        }
    }
}
