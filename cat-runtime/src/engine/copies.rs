//! Looks through the nodes that only copy another on the current path.
//!
//! Most of a large model is empty on any one path, which leaves many unions with one operand.

use super::slots::{Side, Slots, slot};
use crate::plan::{Node, Op};

impl Slots<'_> {
    /// A node's operation, on the nodes that its operands are copies of.
    pub(super) fn direct_op(&self, node: Node) -> Op {
        use Op::*;
        let of = |node| self.original(node);
        match self.plan.ops[node.index()] {
            Union(a, b) => Union(of(a), of(b)),
            Union3(a, b, c) => Union3(of(a), of(b), of(c)),
            Intersection(a, b) => Intersection(of(a), of(b)),
            Difference(a, b) => Difference(of(a), of(b)),
            Sequence(a, b) => Sequence(of(a), of(b)),
            Restrict(sources, r, targets) => Restrict(sources, of(r), targets),
            Inverse(r) => Inverse(of(r)),
            Closure(r) => Closure(of(r)),
            Acyclic(r) => Acyclic(of(r)),
            Irreflexive(r) => Irreflexive(of(r)),
            IrreflexiveSequence(a, b) => IrreflexiveSequence(of(a), of(b)),
            Select(test, yes, no) if !self.varies[test.index()] => {
                let chosen = of(self.selected(test, yes, no));
                Union(chosen, chosen)
            }
            SetSelect(test, yes, no) if !self.varies[test.index()] => {
                let chosen = self.selected(test, yes, no);
                SetUnion(chosen, chosen)
            }
            op => op,
        }
    }

    fn selected(&self, test: Node, yes: Node, no: Node) -> Node {
        match self.truths[slot(test.index(), Side::Lower)] {
            true => yes,
            false => no,
        }
    }

    /// The earliest node that a relation always equals.
    #[inline(never)]
    fn original(&self, mut node: Node) -> Node {
        let is_empty = |node: Node| self.empty[node.index()];
        while self.varies[node.index()] {
            node = match self.plan.ops[node.index()] {
                Op::Union(a, b) | Op::Difference(a, b) if is_empty(b) => a,
                Op::Union(a, b) if is_empty(a) => b,
                Op::Union3(a, b, c) if is_empty(b) && is_empty(c) => a,
                Op::Union3(a, b, c) if is_empty(a) && is_empty(c) => b,
                Op::Union3(a, b, c) if is_empty(a) && is_empty(b) => c,
                Op::Select(test, yes, no) if !self.varies[test.index()] => {
                    self.selected(test, yes, no)
                }
                _ => break,
            };
        }
        node
    }
}
