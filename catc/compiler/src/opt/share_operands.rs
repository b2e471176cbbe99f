//! Finds common subexpressions modulo associativity and commutativity.
//!
//! Two operands that several unions hold, or that stand side by side in several sequences, are
//! combined first, so that those chains share a node: `a;b;c` and `b;c;d` share `b;c`. Only a
//! chain's operands of its own stage are paired in a union, so no work moves to a later stage.

use std::cmp::Reverse;
use std::mem::discriminant;

use rustc_hash::FxHashMap;

use super::rewrite::Graph;
use super::shapes::{Chain, factors, is_part_of, terms};
use crate::ir::{Ir, Node, NodeId, Stage};

/// The most operands of a chain whose pairs are counted.
const MAX_OPERANDS: usize = 12;

/// Chooses the pairs for the whole graph, and gives the rule that rebuilds their chains.
pub fn rule(graph: &mut Graph) -> impl FnMut(&mut Graph, NodeId) -> Option<NodeId> + use<> {
    let is_top = |&id: &NodeId| {
        let same_operator = |r| discriminant(&graph.node(r)) == discriminant(&graph.node(id));
        let reader = graph.only_reader(id);
        !reader.is_some_and(|reader| same_operator(reader) && is_part_of(graph, reader, id))
    };
    let tops = graph.live().filter(is_top);
    let mut chains: Vec<Operands> = tops.filter_map(|id| Operands::of(graph, id)).collect();

    // Each round shares the commonest pairs, and so may make new pairs for the next.
    for _ in 0..MAX_OPERANDS {
        let mut counts = FxHashMap::<Node, u32>::default();
        for (_, _, pair) in chains.iter().flat_map(|chain| chain.pairs(graph)) {
            *counts.entry(pair).or_default() += 1;
        }
        let shared = chains.iter_mut().map(|c| c.share(graph, &counts));
        if shared.filter(|&changed| changed).count() == 0 {
            break;
        }
    }

    chains.retain(|chain| !chain.merges.is_empty());
    move |graph, _| {
        let position = chains.binary_search_by_key(&graph.current()?, |chain| chain.top);
        Some(chains[position.ok()?].rebuild(graph))
    }
}

struct Operands {
    top: NodeId,
    is_union: bool,
    stage: Stage,
    leaves: Chain,
    /// The positions of the pairs that are combined, each among the items left by those before.
    merges: Vec<(usize, usize)>,
    /// The leaves after those merges.
    items: Chain,
}

impl Operands {
    fn of(graph: &Graph, top: NodeId) -> Option<Self> {
        let is_part = |id| is_part_of(graph, top, id);
        let (is_union, items) = match graph.node(top) {
            Node::Union(..) if graph.stage(top).varies => (true, terms(graph, top, is_part)),
            Node::Sequence(..) => (false, factors(graph, top, is_part)),
            _ => return None,
        };
        (items.len() <= MAX_OPERANDS).then(|| Self {
            top,
            is_union,
            stage: graph.stage(top),
            leaves: items.clone(),
            merges: Vec::new(),
            items,
        })
    }

    fn combine(&self, a: NodeId, b: NodeId) -> Node {
        match self.is_union {
            true => Node::Union(a.min(b), a.max(b)),
            false => Node::Sequence(a, b),
        }
    }

    /// The positions of each two items that may be combined, and the node that does it.
    fn pairs(&self, ir: &Ir) -> impl Iterator<Item = (usize, usize, Node)> {
        let positions = (1..self.items.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
        positions.filter_map(move |(i, j)| {
            let (a, b) = (self.items[i], self.items[j]);
            let may_pair = match self.is_union {
                true => ir.stage(a) == self.stage && ir.stage(b) == self.stage,
                false => j == i + 1,
            };
            may_pair.then(|| (i, j, self.combine(a, b)))
        })
    }

    /// Combines the pair that most chains hold, if another does.
    fn share(&mut self, graph: &mut Graph, counts: &FxHashMap<Node, u32>) -> bool {
        let rank = |&(i, j, pair): &_| (counts[&pair], Reverse((self.items[i], self.items[j])));
        let best = self.pairs(graph).max_by_key(rank);
        let Some((i, j, pair)) = best.filter(|(_, _, pair)| counts[pair] > 1) else {
            return false;
        };
        self.items[i] = graph.make(pair);
        self.items.remove(j);
        self.merges.push((i, j));
        true
    }

    fn rebuild(&self, graph: &mut Graph) -> NodeId {
        let mut items: Chain = self.leaves.iter().map(|&a| graph.replacement(a)).collect();
        for &(i, j) in &self.merges {
            items[i] = graph.make(self.combine(items[i], items[j]));
            items.remove(j);
        }
        let operator = if self.is_union {
            Node::Union
        } else {
            Node::Sequence
        };
        graph.join(operator, &items)
    }
}
