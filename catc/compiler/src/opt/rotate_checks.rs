//! Tests `irreflexive` without building the last composition.
//!
//! - `irreflexive a;b` is `irreflexive b;a`, so the fixed factors at both ends can meet. If they
//!   make `f`, then `irreflexive f;r` is `empty r & f^-1`.
//! - Otherwise the last composition becomes part of the test.
//! - `irreflexive a | b` is split if a term is a sequence or a closure, whose test is then cheaper.
//!
//! A relation that something else reads is built anyway, and is left alone.

use super::rewrite::Graph;
use super::shapes::{Chain, as_mask, factors, terms};
use crate::ir::{Node, NodeId};

pub fn rule(graph: &mut Graph, id: NodeId) -> Option<NodeId> {
    let Node::Irreflexive(r) = graph.node(id) else {
        return None;
    };
    let (mut tests, mut rest) = (Chain::new(), Chain::new());
    for term in terms(graph, r, |union| !graph.is_shared(union)) {
        match cheaper_test(graph, term) {
            Some(test) => tests.push(test),
            None => rest.push(term),
        }
    }
    if tests.is_empty() {
        return None;
    }
    if !rest.is_empty() {
        let rest = graph.join(Node::Union, &rest);
        tests.push(graph.make(Node::Irreflexive(rest)));
    }
    Some(graph.join(Node::And, &tests))
}

fn cheaper_test(graph: &mut Graph, r: NodeId) -> Option<NodeId> {
    if let (Node::Closure(inner), false) = (graph.node(r), graph.is_shared(r)) {
        return Some(graph.make(Node::Acyclic(inner)));
    }
    let mut cycle = factors(graph, r, |sequence| !graph.is_shared(sequence));
    let is_earlier = |factor: &NodeId| graph.stage(*factor) < graph.stage(r);
    let is_step = |factor: &NodeId| as_mask(graph, *factor).is_none();
    if cycle.iter().filter(|factor| is_step(factor)).count() < 2 {
        return None;
    }
    if let Some(fixed) = cycle.iter().position(|f| is_earlier(f) && is_step(f)) {
        // Start just after the run of earlier factors that holds this one.
        cycle.rotate_left(fixed);
        let start = cycle.iter().position(|factor| !is_earlier(factor))?;
        cycle.rotate_left(start);
        let end = cycle.iter().rposition(|factor| !is_earlier(factor))?;
        let (later, earlier) = cycle.split_at(end + 1);
        let [later, earlier] = [later, earlier].map(|part| graph.join(Node::Sequence, part));
        let back = graph.make(Node::Inverse(earlier));
        let both = graph.make(Node::Intersection(later, back));
        return Some(graph.make(Node::Empty(both)));
    }
    let (first, last) = cycle.split_at(cycle.iter().rposition(is_step)?);
    let [first, last] = [first, last].map(|part| graph.join(Node::Sequence, part));
    Some(graph.make(Node::IrreflexiveSequence(first, last)))
}
