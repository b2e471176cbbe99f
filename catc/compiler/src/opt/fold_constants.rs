//! Removes operations whose result follows from a constant operand, or from two equal ones.
//!
//! `a | 0`, `a | a` and `a & a` are `a`; `a ; 0` and `a \ a` are `0`; `acyclic 0` is true; and so
//! on. The unit of `&` and `;` is the set of all events, and never `_`. Other passes build their
//! nodes through [`fold`].

use super::rewrite::Graph;
use crate::ir::{Ir, Node, NodeId, Type};

pub fn rule(graph: &mut Graph, id: NodeId) -> Option<NodeId> {
    let node = graph.node(id);
    fold(graph, node)
}

/// A simpler node with the same value, if there is one.
pub fn fold(ir: &mut Ir, node: Node) -> Option<NodeId> {
    use Node::*;
    let nothing = |id| matches!(ir.node(id), NoEvents | NoPairs);
    let all = |id| ir.node(id) == AllEvents;
    let is = |id, truth| ir.node(id) == Constant(truth);
    let constant = match node {
        Union(a, b) | Intersection(a, b) | And(a, b) | Or(a, b) | Select(_, a, b) if a == b => {
            return Some(a);
        }
        Union(a, b) | Difference(a, b) if nothing(b) => return Some(a),
        Intersection(a, b) | Sequence(a, b) | Difference(a, b) if nothing(a) || nothing(b) => {
            return Some(if nothing(a) { a } else { b });
        }
        Union(a, b) if nothing(a) => return Some(b),
        Intersection(a, b) if all(a) || all(b) => return Some(if all(a) { b } else { a }),
        Inverse(a) | Closure(a) if nothing(a) => return Some(a),
        Select(test, a, _) if is(test, true) => return Some(a),
        Select(test, _, b) if is(test, false) => return Some(b),
        And(a, b) if is(a, false) || is(b, true) => return Some(a),
        And(a, b) if is(a, true) || is(b, false) => return Some(b),
        Or(a, b) if is(a, true) || is(b, false) => return Some(a),
        Or(a, b) if is(a, false) || is(b, true) => return Some(b),
        Difference(a, b) if a == b && ir.type_of(a) == Type::Set => NoEvents,
        Difference(a, b) if a == b => NoPairs,
        Identity(a) if nothing(a) => NoPairs,
        Product(a, b) if nothing(a) || nothing(b) => NoPairs,
        Acyclic(a) | Irreflexive(a) | Empty(a) if nothing(a) => Constant(true),
        Domain(r) | Range(r) => match ir.node(r) {
            NoPairs => NoEvents,
            Identity(set) => return Some(set),
            _ => return None,
        },
        Not(a) => match ir.node(a) {
            Constant(truth) => Constant(!truth),
            Not(inner) => return Some(inner),
            _ => return None,
        },
        _ => return None,
    };
    Some(ir.add(constant))
}
