//! Values that wait on themselves, resolved as far as herd7 resolves them.
//!
//! An equation gives its known side to the other. A cycle of plain copies takes an unknown value.
//! Whatever still waits after that is stuck.

use super::network::{Network, Node, NodeId, Result};
use crate::datum::{Base, Datum, Op};

/// What becomes of a candidate whose copies are all connected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Settlement {
    Consistent,
    /// A requirement fails.
    Inconsistent,
    /// A computation waits on a cycle.
    Stuck,
}

impl Network<'_> {
    /// `also_solves` tells whether an equality that is only a test is an equation this time.
    pub fn break_cycles(
        &mut self,
        keeps_copy_cycles: bool,
        also_solves: impl Fn(&Self, NodeId) -> bool,
    ) -> Settlement {
        let mut assumed = smallvec::SmallVec::<[NodeId; 4]>::new();
        while !self.is_complete() {
            let free = || {
                let root = self
                    .waiting()
                    .map(|node| self.root(node))
                    .find(|&(_, is_cycle)| is_cycle && keeps_copy_cycles)?
                    .0;
                Some((
                    root,
                    Datum {
                        base: Base::Unknown,
                        bits: root.into(),
                    },
                ))
            };
            let forced = self
                .waiting()
                .find_map(|node| self.forced_by(node, &also_solves));
            let Some((node, datum)) = forced.or_else(free) else {
                return Settlement::Stuck;
            };
            assumed.push(node);
            if !self.assign(node, datum) {
                return Settlement::Inconsistent;
            }
        }
        let verdict = |&node: &NodeId| match self.evaluate(self.nodes[node as usize]) {
            Result::Value(datum) if Some(datum) == self.value(node) => None,
            Result::Waiting => Some(Settlement::Stuck),
            _ => Some(Settlement::Inconsistent),
        };
        assumed
            .iter()
            .find_map(verdict)
            .unwrap_or(Settlement::Consistent)
    }

    fn waiting(&self) -> impl Iterator<Item = NodeId> {
        (0..self.nodes.len() as NodeId).filter(|&node| self.value(node).is_none())
    }

    /// A node to which a waiting node gives a value, and that value.
    fn forced_by(
        &self,
        node: NodeId,
        also_solves: impl Fn(&Self, NodeId) -> bool,
    ) -> Option<(NodeId, Datum)> {
        match self.nodes[node as usize] {
            Node::Equal { a, b, solves } if solves || also_solves(self, node) => {
                match (self.value(a), self.value(b)) {
                    (Some(datum), None) => Some((self.root(b).0, datum)),
                    (None, Some(datum)) => Some((self.root(a).0, datum)),
                    _ => None,
                }
            }
            Node::Binary(op @ (Op::Xor | Op::Eq | Op::Ne), a, b)
                if self.value(a).or(self.value(b)).is_none() =>
            {
                (self.root(a) == self.root(b)).then(|| (node, op.apply(Datum::ZERO, Datum::ZERO)))
            }
            _ => None,
        }
    }

    /// What a waiting node is a copy of.
    fn original(&self, node: NodeId) -> Option<NodeId> {
        match self.nodes[node as usize] {
            Node::Copy(source) => source,
            Node::Extend(_, of) => Some(of),
            _ => None,
        }
    }

    /// Follows copies back from a waiting node, to a computation or to the first node of a cycle.
    fn root(&self, node: NodeId) -> (NodeId, bool) {
        let chain = |start| {
            std::iter::successors(Some(start), |&node| self.original(node))
                .take(self.nodes.len() + 1)
        };
        let last = chain(node).last().unwrap_or(node);
        match self.original(last) {
            None => (last, false),
            Some(_) => (chain(last).min().unwrap_or(last), true),
        }
    }
}
