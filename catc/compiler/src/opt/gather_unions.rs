//! Puts each union in a normal form, with its early terms combined first.
//!
//! `|` is associative, commutative and idempotent. Terms that filter one value by operands of an
//! earlier stage become one: `r & a | r & b` is `r & (a | b)`, `r \ a | r & b` is `r \ (a \ b)`,
//! `r \ a | r \ b` is `r \ (a & b)`, and `r | r & a` is `r`.
//!
//! Terms that differ in their value stay apart even under one filter, since the runtime skips a
//! value that a path's filter leaves nothing of. A shared union is opened only if it has just one
//! operand of its own stage.

use smallvec::SmallVec;

use super::rewrite::Graph;
use super::shapes::{Chain, Filter, as_filtered, normalise, terms};
use crate::ir::{Node, NodeId};

pub fn rule(graph: &mut Graph, id: NodeId) -> Option<NodeId> {
    if !matches!(graph.node(id), Node::Union(..)) || graph.is_at_link() {
        return None;
    }
    let own = terms(graph, id, |union| union == id || !graph.is_shared(union));
    let has_earlier_operand = |union| match graph.node(union) {
        Node::Union(a, b) => graph.stage(a) != graph.stage(b),
        _ => false,
    };
    let terms = own
        .into_iter()
        .flat_map(|term| terms(graph, term, has_earlier_operand));
    let mut terms: Chain = terms.collect();
    normalise(graph, &mut terms);
    let mut terms = merge_filters(graph, &terms);
    normalise(graph, &mut terms);
    Some(graph.join(Node::Union, &terms))
}

fn merge_filters(graph: &mut Graph, terms: &[NodeId]) -> Chain {
    let mut values = SmallVec::<[(NodeId, Option<Filter>); 8]>::new();
    for &term in terms {
        let (value, filter) = as_filtered(graph, term).map_or((term, None), |(v, f)| (v, Some(f)));
        match values.iter_mut().find(|(known, _)| *known == value) {
            Some((_, known)) => *known = known.zip(filter).map(|(a, b)| either(graph, a, b)),
            None => values.push((value, filter)),
        }
    }
    let terms = values.into_iter().map(|(value, filter)| match filter {
        None => value,
        Some(Filter::Keep(kept)) => graph.make(Node::Intersection(kept, value)),
        Some(Filter::Drop(dropped)) => graph.make(Node::Difference(value, dropped)),
    });
    terms.collect()
}

/// The filter that passes what either of two passes.
fn either(graph: &mut Graph, a: Filter, b: Filter) -> Filter {
    use Filter::*;
    match (a, b) {
        (Keep(a), Keep(b)) => Keep(graph.make(Node::Union(a, b))),
        (Drop(a), Drop(b)) => Drop(graph.make(Node::Intersection(a, b))),
        (Drop(a), Keep(b)) | (Keep(b), Drop(a)) => Drop(graph.make(Node::Difference(a, b))),
    }
}
