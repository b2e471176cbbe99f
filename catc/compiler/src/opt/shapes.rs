//! Views of nodes that several passes take: chains of one operator, and masked values.

use smallvec::{SmallVec, smallvec};

use super::rewrite::Graph;
use crate::ir::{Ir, Node, NodeId};

/// The most operands that a chain is taken apart into. It keeps every pass linear.
pub const MAX_CHAIN: usize = 64;

/// The operands of a chain.
pub type Chain = SmallVec<[NodeId; 8]>;

/// The leaves, from left to right, of the tree that `split` unfolds from `root`.
pub fn chain(root: NodeId, split: impl Fn(NodeId) -> Option<(NodeId, NodeId)>) -> Chain {
    let (mut leaves, mut pending): (Chain, Chain) = (Chain::new(), smallvec![root]);
    while let Some(id) = pending.pop() {
        match split(id).filter(|_| leaves.len() + pending.len() + 1 < MAX_CHAIN) {
            Some((a, b)) => pending.extend([b, a]),
            None => leaves.push(id),
        }
    }
    leaves
}

/// The operands of a union, through the unions for which `opens` holds.
pub fn terms(ir: &Ir, root: NodeId, opens: impl Fn(NodeId) -> bool) -> Chain {
    chain(root, |id| match ir.node(id) {
        Node::Union(a, b) if opens(id) => Some((a, b)),
        _ => None,
    })
}

/// The operands of a sequence, through the sequences for which `opens` holds.
pub fn factors(ir: &Ir, root: NodeId, opens: impl Fn(NodeId) -> bool) -> Chain {
    chain(root, |id| match ir.node(id) {
        Node::Sequence(a, b) if opens(id) => Some((a, b)),
        _ => None,
    })
}

/// Whether a node belongs to `root` alone, and is computed as often.
pub fn is_part_of(graph: &Graph, root: NodeId, id: NodeId) -> bool {
    id == root || (!graph.is_shared(id) && graph.stage(id) == graph.stage(root))
}

/// Sorts operands by stage, and drops repeats: the normal form of a union or intersection.
pub fn normalise(ir: &Ir, operands: &mut Chain) {
    operands.sort_unstable_by_key(|&id| (ir.stage(id), id));
    operands.dedup();
}

/// The set of a factor `[S]`.
pub fn as_mask(ir: &Ir, id: NodeId) -> Option<NodeId> {
    match ir.node(id) {
        Node::Identity(set) => Some(set),
        _ => None,
    }
}

/// What is left of a value by an operand of an earlier stage.
#[derive(Clone, Copy)]
pub enum Filter {
    /// `value & operand`.
    Keep(NodeId),
    /// `value \ operand`.
    Drop(NodeId),
}

/// A node as a value and a filter of an earlier stage. More filters then cost nothing.
pub fn as_filtered(ir: &Ir, id: NodeId) -> Option<(NodeId, Filter)> {
    let is_earlier = |operand| ir.stage(operand) < ir.stage(id);
    match ir.node(id) {
        Node::Intersection(a, b) if is_earlier(b) => Some((a, Filter::Keep(b))),
        Node::Intersection(a, b) if is_earlier(a) => Some((b, Filter::Keep(a))),
        Node::Difference(a, b) if is_earlier(b) => Some((a, Filter::Drop(b))),
        _ => None,
    }
}
