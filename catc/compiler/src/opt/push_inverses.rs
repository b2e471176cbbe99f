//! Moves inverses towards the inputs, where they cancel or are shared.
//!
//! `(a;b)^-1` is `b^-1;a^-1`, `(S*T)^-1` is `T*S`, and `^-1` distributes over `|`, `&`, `\` and `+`.
//! A varying inverse moves only if at most one is left, and no shared work is done twice.

use super::rewrite::Graph;
use super::shapes::{Chain, as_filtered};
use crate::ir::{Node, NodeId};

/// How many operators deep an inverse moves.
const MAX_DEPTH: u32 = 4;

pub fn rule(graph: &mut Graph, id: NodeId) -> Option<NodeId> {
    let Node::Inverse(r) = graph.node(id) else {
        return None;
    };
    let mut inputs = Chain::new();
    let moves = reaches_inputs(graph, r, MAX_DEPTH, &mut inputs) && inputs.len() <= 1;
    moves.then(|| invert(graph, r))
}

/// Whether inverting `r` needs no varying inverse but those of the inputs that it adds.
fn reaches_inputs(graph: &Graph, r: NodeId, depth: u32, inputs: &mut Chain) -> bool {
    use Node::*;
    match graph.node(r) {
        _ if !graph.stage(r).varies => true,
        Inverse(_) | Identity(_) | Product(..) => true,
        ReadsFrom | Choice(..) => {
            if !inputs.contains(&r) {
                inputs.push(r);
            }
            true
        }
        node @ (Union(..) | Intersection(..) | Difference(..) | Sequence(..) | Closure(_)) => {
            let mut operands = node.operands().into_iter();
            depth > 0
                && (!graph.is_shared(r) || as_filtered(graph, r).is_some())
                && operands.all(|a| reaches_inputs(graph, a, depth - 1, inputs))
        }
        _ => false,
    }
}

fn invert(graph: &mut Graph, r: NodeId) -> NodeId {
    use Node::*;
    let inverse = match graph.node(r) {
        Inverse(inner) => return inner,
        Identity(_) => return r,
        Product(sources, targets) => Product(targets, sources),
        _ if !graph.stage(r).varies => Inverse(r),
        Sequence(a, b) => Sequence(invert(graph, b), invert(graph, a)),
        node @ (Union(..) | Intersection(..) | Difference(..) | Closure(_)) => {
            node.map(|operand| invert(graph, operand))
        }
        _ => Inverse(r),
    };
    graph.make(inverse)
}
