//! Lowers the IR to the runtime's operations.
//!
//! Only what the statements need is lowered. Fixed nodes come before varying ones, and within
//! each stage a node joins the first statement that needs it. A loop is a run of nodes that
//! holds just those that read its variables.

mod definitions;
mod schedule;
mod select;

use cat_runtime::Description;
use cat_runtime::plan::{self, Op};

use crate::ir::{GeneralId, Ir, NodeId};
pub use definitions::Written;

/// A model as both engines run it.
pub struct Lowered {
    /// What was lowered. Its statements are the plan's.
    pub ir: Ir,
    /// The description with its inputs, but not yet its checks and choices.
    pub description: Description,
    /// The operation of each node of the plan.
    pub ops: Vec<Op>,
    /// The IR node that each node of the plan computes.
    pub origins: Vec<NodeId>,
    /// The loops, each before those inside it.
    pub loops: Vec<plan::Loop>,
    /// What each [`Op::General`] calls, and on which nodes.
    pub generals: Vec<(GeneralId, Vec<plan::Node>)>,
    nodes: Vec<Option<plan::Node>>,
}

/// Lowers what the statements need, and `extra_roots`, which must not read a loop's variables.
pub fn lower(ir: Ir, extra_roots: &[NodeId]) -> Lowered {
    let schedule = schedule::Schedule::new(&ir, extra_roots);
    let mut lowered = Lowered {
        description: ir.description.clone(),
        ops: Vec::new(),
        origins: Vec::new(),
        loops: Vec::new(),
        generals: Vec::new(),
        nodes: vec![None; ir.node_count()],
        ir,
    };
    schedule.lower_level(None, &mut lowered);
    lowered
}

impl Lowered {
    /// The plan's node for an IR node. Every root has one.
    pub fn node(&self, id: NodeId) -> Option<plan::Node> {
        self.nodes[id.index()]
    }

    /// The plan's node for a statement's root, or for an operand of a lowered node.
    pub fn needed(&self, id: NodeId) -> plan::Node {
        self.node(id).expect("operands are lowered first")
    }
}
