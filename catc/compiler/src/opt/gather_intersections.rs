//! Puts each chain of `&` and `\` in a normal form, with its early operands combined first.
//!
//! `&` is associative, commutative and idempotent; `(a \ b) & c` is `(a & c) \ b`; `a \ b \ c` is
//! `a \ (b | c)`; and `S*T & U*V` is `(S & U) * (T & V)`. So any number of fixed filters on a
//! varying value cost one operation. A shared node is opened only if it is a filtered or masked
//! value, since the new filter then costs no more than the old.

use smallvec::{SmallVec, smallvec};

use super::rewrite::Graph;
use super::shapes::{Chain, MAX_CHAIN, as_filtered, normalise};
use crate::ir::{Ir, Node, NodeId};

pub fn rule(graph: &mut Graph, id: NodeId) -> Option<NodeId> {
    let is_chain = matches!(
        graph.node(id),
        Node::Intersection(..) | Node::Difference(..)
    );
    let is_link = matches!(graph.node(id), Node::Intersection(..)) && graph.is_at_link();
    if !is_chain || is_link {
        return None;
    }
    let (kept, dropped) = operands(graph, id);
    Some(combine(graph, kept, dropped))
}

/// The operands that the result lies in, and those that it avoids.
fn operands(graph: &Graph, root: NodeId) -> (Chain, Chain) {
    let (mut kept, mut dropped) = (Chain::new(), Chain::new());
    let mut pending: SmallVec<[_; 8]> = smallvec![(root, true)];
    while let Some((id, is_own)) = pending.pop() {
        let opens = kept.len() + dropped.len() + pending.len() < MAX_CHAIN
            && (is_own || as_filtered(graph, id).is_some() || is_masked(graph, id));
        let operand = |operand| (operand, is_own && !graph.is_shared(operand));
        match graph.node(id) {
            Node::Intersection(a, b) if opens => pending.extend([a, b].map(operand)),
            Node::Difference(a, b) if opens => {
                pending.push(operand(a));
                dropped.push(b);
            }
            _ => kept.push(id),
        }
    }
    (kept, dropped)
}

fn is_masked(ir: &Ir, id: NodeId) -> bool {
    let is_product = |id| matches!(ir.node(id), Node::Product(..));
    matches!(ir.node(id), Node::Intersection(a, b) if is_product(a) || is_product(b))
}

fn combine(graph: &mut Graph, mut kept: Chain, mut dropped: Chain) -> NodeId {
    normalise(graph, &mut kept);
    normalise(graph, &mut dropped);
    let (mut result, mut kept, mut dropped) = (None, &kept[..], &dropped[..]);
    while let Some(&first) = kept.first() {
        let stage = graph.stage(first);
        let (now, later) = kept.split_at(kept.partition_point(|&id| graph.stage(id) <= stage));
        let (now, mask) = merge_products(graph, now);
        let operands: Chain = result.into_iter().chain(now).chain(mask).collect();
        let mut value = graph.join(Node::Intersection, &operands);
        // What is dropped before the next operand's stage is dropped now, a stage at a time.
        let limit = later.first().map(|&next| graph.stage(next));
        while let Some(&next) = dropped.first()
            && limit.is_none_or(|limit| graph.stage(next) < limit)
        {
            let until = graph.stage(next).max(stage);
            let group;
            (group, dropped) =
                dropped.split_at(dropped.partition_point(|&id| graph.stage(id) <= until));
            let group = graph.join(Node::Union, group);
            value = graph.make(Node::Difference(value, group));
        }
        (result, kept) = (Some(value), later);
    }
    result.expect("a chain has an operand that it lies in")
}

/// The operands that are no products, and the intersection of those that are.
fn merge_products(graph: &mut Graph, operands: &[NodeId]) -> (Chain, Option<NodeId>) {
    let (mut others, mut sources, mut targets) = (Chain::new(), Chain::new(), Chain::new());
    for &operand in operands {
        if let Node::Product(from, to) = graph.node(operand) {
            sources.push(from);
            targets.push(to);
        } else {
            others.push(operand);
        }
    }
    if sources.is_empty() {
        return (others, None);
    }
    let [from, to] = [sources, targets].map(|mut sets| {
        normalise(graph, &mut sets);
        graph.join(Node::Intersection, &sets)
    });
    (others, Some(graph.make(Node::Product(from, to))))
}
