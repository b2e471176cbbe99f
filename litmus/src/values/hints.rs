//! What a path's values say of the best order for its decisions.

use cat_runtime::EventId;

use super::Valuation;
use super::network::{Node, NodeId};
use crate::datum::{Datum, Op};
use crate::paths::Path;

/// A read is not pinned if more of its sources than this are known to have the value that it needs.
const MAX_EQUAL_SOURCES: usize = 2;

impl Valuation<'_> {
    /// How late to order the writes to a write's cell.
    pub fn rank(&self, path: &Path<'_>, write: EventId) -> u8 {
        let cell = path.events[write].cell;
        let is_update = |write| self.reads().iter().any(|it| it.own_write == Some(write));
        let is_there = |copy| {
            let read = self.read_nodes.binary_search(&copy);
            read.is_ok_and(|read| path.events[self.reads[read].event].cell == cell)
        };
        match path.writes(cell).skip(1).all(is_update) {
            // A lock or a counter: each step of its order settles a read.
            true => 0,
            false if self.awaited_copy(&is_there).is_some() => 1,
            false => 2,
        }
    }

    /// Whether the read at this position must equal another value, as few of its sources will.
    pub fn is_pinned(&self, read: usize) -> bool {
        let (network, node) = (&self.network, self.read_nodes[read]);
        let sources = self.reads[read].sources.iter();
        let known = sources.filter(|&&it| network.is_known(self.written[it].node));
        known.count() <= MAX_EQUAL_SOURCES
            && (network.requirements.iter()).any(|&it| match network.node(it) {
                Node::Equal { a, b, .. } => a.node == node || b.node == node,
                Node::Test(value, truth) => self.pins(value.node, truth, node),
                _ => false,
            })
    }

    /// Whether the truth of a value leaves a read one value at most, given the other operands.
    fn pins(&self, mut value: NodeId, mut truth: bool, read: NodeId) -> bool {
        loop {
            match self.network.node(value) {
                _ if value == read => return !truth,
                Node::Binary(op @ (Op::Eq | Op::Ne), a, b) => {
                    let differ = truth == matches!(op, Op::Ne);
                    if self.network.value(b) != Some(Datum::ZERO) {
                        return !differ && (a.node == read || b.node == read);
                    }
                    (value, truth) = (a.node, differ);
                }
                _ => return false,
            }
        }
    }
}
