//! `a \ (a & s)` is `a \ s`, and `a \ (a \ s)` is `a & s`.
//!
//! With `a` gone from the right side, the result's lower bound no longer needs its upper one.

use super::rewrite::Graph;
use crate::ir::{Node, NodeId};

pub fn rule(graph: &mut Graph, id: NodeId) -> Option<NodeId> {
    let Node::Difference(a, removed) = graph.node(id) else {
        return None;
    };
    let simpler = match graph.node(removed) {
        Node::Intersection(same, s) | Node::Intersection(s, same) if same == a => {
            Node::Difference(a, s)
        }
        Node::Difference(same, s) if same == a => Node::Intersection(a, s),
        _ => return None,
    };
    Some(graph.make(simpler))
}
