//! Selects the operations that do the work of two nodes.
//!
//! `r & S*T` is one restriction, unless the product is of an earlier stage, where it is then built
//! once. `empty a & b` needs no intersection, unless something else reads it.

use super::rewrite::Graph;
use crate::ir::{Node, NodeId, Type};

pub fn rule(graph: &mut Graph, id: NodeId) -> Option<NodeId> {
    let fused = match graph.node(id) {
        Node::Intersection(a, b) => {
            let restrict = |(r, mask)| match graph.node(mask) {
                Node::Product(sources, targets) if graph.stage(mask) == graph.stage(id) => {
                    Some(Node::Restrict(sources, r, targets))
                }
                _ => None,
            };
            [(a, b), (b, a)].into_iter().find_map(restrict)?
        }
        Node::Empty(r) if graph.type_of(r) == Type::Relation && !graph.is_shared(r) => {
            let Node::Intersection(a, b) = graph.node(r) else {
                return None;
            };
            Node::Disjoint(a, b)
        }
        _ => return None,
    };
    Some(graph.make(fused))
}
