//! `a;x | b;x` is `(a | b);x`, and `x;a | x;b` is `x;(a | b)`.
//!
//! Only sequences that nothing else reads, and that are computed as often as their union, are
//! taken apart, so each one that joins another saves a composition.

use cat_text::sort::sort;

use super::rewrite::Graph;
use super::shapes::{Chain, factors, is_part_of, terms};
use crate::ir::{Node, NodeId, Type};

pub fn rule(graph: &mut Graph, id: NodeId) -> Option<NodeId> {
    let is_union = matches!(graph.node(id), Node::Union(..));
    if !is_union || graph.type_of(id) != Type::Relation || graph.is_at_link_of_its_stage() {
        return None;
    }
    let is_part = |node| is_part_of(graph, id, node);
    let terms = terms(graph, id, is_part).into_iter();
    let mut products: Vec<Chain> = terms.map(|term| factors(graph, term, is_part)).collect();
    let count = products.len();
    factor(graph, &mut products);
    (products.len() < count).then(|| sum(graph, &products))
}

/// The first or last factor of a product that has others.
fn end(product: &Chain, is_first: bool) -> Option<NodeId> {
    let end = if is_first {
        product.first()
    } else {
        product.last()
    };
    end.copied().filter(|_| product.len() > 1)
}

/// Merges products with a common end, the largest group first.
fn factor(graph: &mut Graph, products: &mut Vec<Chain>) {
    while let Some((common, is_first)) = commonest_end(products) {
        let has_it = |product: &mut Chain| end(product, is_first) == Some(common);
        let mut group: Vec<Chain> = products.extract_if(.., has_it).collect();
        for product in &mut group {
            product.remove(if is_first { 0 } else { product.len() - 1 });
        }
        factor(graph, &mut group);
        let mut merged = match &group[..] {
            [only] => only.clone(),
            _ => Chain::from_slice(&[sum(graph, &group)]),
        };
        merged.insert(if is_first { 0 } else { merged.len() }, common);
        products.push(merged);
    }
}

fn commonest_end(products: &[Chain]) -> Option<(NodeId, bool)> {
    let ends = |product| [true, false].map(|first| Some((end(product, first)?, first)));
    let mut ends: Vec<_> = products.iter().flat_map(ends).flatten().collect();
    sort(&mut ends);
    let largest = ends.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?;
    (largest.len() > 1).then(|| largest[0])
}

fn sum(graph: &mut Graph, products: &[Chain]) -> NodeId {
    let terms = products.iter().map(|p| graph.join(Node::Sequence, p));
    let terms: Chain = terms.collect();
    graph.join(Node::Union, &terms)
}
