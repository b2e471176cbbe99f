//! Values that wait on themselves, resolved as far as herd7 resolves them.
//!
//! An equation gives its known side to the other. A cycle of plain copies takes an unknown value.
//! Whatever still waits after that is stuck.

use super::network::{Evaluation, Network, Node, NodeId, ValueRef};
use crate::datum::{Datum, Op};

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
    /// Gives values to the nodes that wait on cycles. `also_solves` picks the `Equal` nodes that
    /// act as equations in this candidate, beside those that always do.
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
                Some((root, self.unknown(root)))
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
        let verdict = |&node: &NodeId| match self.evaluate(node) {
            Evaluation::Value(datum) if Some(datum) == self.value(ValueRef::of(node)) => None,
            Evaluation::Waiting => Some(Settlement::Stuck),
            _ => Some(Settlement::Inconsistent),
        };
        assumed
            .iter()
            .find_map(verdict)
            .unwrap_or(Settlement::Consistent)
    }

    pub fn waiting(&self) -> impl Iterator<Item = NodeId> {
        self.ids().filter(|&node| !self.is_known(node))
    }

    /// A node to which a waiting node gives a value, and that value.
    fn forced_by(
        &self,
        node: NodeId,
        also_solves: impl Fn(&Self, NodeId) -> bool,
    ) -> Option<(NodeId, Datum)> {
        match self.node(node) {
            Node::Equal { a, b, solves } if solves || also_solves(self, node) => {
                match (self.value(a), self.value(b)) {
                    (Some(datum), None) => Some((self.root(b.node).0, datum)),
                    (None, Some(datum)) => Some((self.root(a.node).0, datum)),
                    _ => None,
                }
            }
            Node::Binary(op @ (Op::Xor | Op::Eq | Op::Ne), a, b)
                if self.value(a).or(self.value(b)).is_none() =>
            {
                (self.root(a.node) == self.root(b.node))
                    .then(|| (node, op.apply(Datum::ZERO, Datum::ZERO)))
            }
            _ => None,
        }
    }

    /// What a waiting node is a copy of.
    fn original(&self, node: NodeId) -> Option<NodeId> {
        match self.node(node) {
            Node::Copy(source) => Some(source?.node),
            _ => None,
        }
    }

    /// Follows copies back from a waiting node, to a computation or to the first node of a cycle.
    fn root(&self, node: NodeId) -> (NodeId, bool) {
        let chain = |start| {
            std::iter::successors(Some(start), |&node| self.original(node))
                .take(self.ids().len() + 1)
        };
        let last = chain(node).last().unwrap_or(node);
        match self.original(last) {
            None => (last, false),
            Some(_) => (chain(last).min().unwrap_or(last), true),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::datum::{Base, Width};

    /// Settles a read that takes what `written` makes of its own value, and gives that value.
    fn settle(
        keeps_copy_cycles: bool,
        written: impl FnOnce(&mut Network<'_>, ValueRef) -> ValueRef,
    ) -> (Settlement, Option<Datum>) {
        let mut network = Network::new(Width::signed(64), &[]);
        let read = network.add(Node::Copy(None));
        let source = written(&mut network, read);
        assert!(network.connect(read.node, source));
        let settlement = network.break_cycles(keeps_copy_cycles, |_, _| false);
        (settlement, network.value(read))
    }

    #[test]
    fn a_cycle_of_copies_takes_an_unknown_where_the_language_keeps_it() {
        let copy = |network: &mut Network<'_>, read| network.extend(read, Width::signed(32));
        let (settlement, value) = settle(true, copy);
        assert_eq!(settlement, Settlement::Consistent);
        assert_eq!(value.map(|datum| datum.base), Some(Base::Unknown));
        assert_eq!(settle(false, copy), (Settlement::Stuck, None));
    }

    #[test]
    fn a_computation_on_a_cycle_is_stuck() {
        let double =
            |network: &mut Network<'_>, read| network.add(Node::Binary(Op::Add, read, read));
        assert_eq!(settle(true, double), (Settlement::Stuck, None));
    }

    #[test]
    fn an_equation_gives_a_cycle_its_value_if_that_fits() {
        let equate = |number| {
            settle(false, |network, a| {
                let b = network.constant(Datum::int(number));
                network.add(Node::Equal { a, b, solves: true });
                network.extend(a, Width::unsigned(8))
            })
        };
        assert_eq!(equate(7), (Settlement::Consistent, Some(Datum::int(7))));
        assert_eq!(equate(256).0, Settlement::Inconsistent);
    }
}
