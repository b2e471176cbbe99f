//! Visits the nodes of a block.

use crate::plan::flow::lower_bit;
use crate::plan::{Node, Op, Plan};

pub(crate) trait Blocks: Sync {
    /// Calls `target` on those nodes of a block that are among `nodes`.
    fn run(&self, plan: &Plan, block: usize, nodes: u32, target: &mut dyn FnMut(Node, Op));
}

impl Blocks for () {
    fn run(&self, plan: &Plan, block: usize, nodes: u32, target: &mut dyn FnMut(Node, Op)) {
        for node in plan.flow.blocks[block].clone() {
            if nodes & lower_bit(node) as u32 != 0 {
                target(Node(node as u32), plan.ops[node]);
            }
        }
    }
}
