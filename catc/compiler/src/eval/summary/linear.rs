//! How a node depends on a variable. Each answer errs towards no law holding.

use rustc_hash::FxHashSet;

use crate::eval::{Eval, Evaluator};
use crate::ir::{Node, NodeId};

/// A property of `f`, as a function of the set or relation `x`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Law {
    /// `f(x)` is the union of `f` on each member of `x` alone.
    Distributes,
    /// `f(x)` is `x & s` for a fixed `s`.
    Filters,
    /// `f(x)` is `r; [x]` for a fixed `r`.
    SelectsColumns,
    /// `f(x)` is `[x]; r` for a fixed `r`.
    SelectsRows,
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn reads(&mut self, node: NodeId, variable: NodeId) -> Eval<'a, bool> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![node]);
        while let Some(node) = pending.pop() {
            if node == variable {
                return Ok(true);
            } else if self.age(node) >= self.age(variable) && seen.insert(node) {
                self.spend(1)?;
                pending.extend(self.ir.operands(node));
            }
        }
        Ok(false)
    }

    pub(super) fn obeys(&mut self, law: Law, node: NodeId, x: NodeId) -> Eval<'a, bool> {
        self.descend(self.budget.statement, |this| this.node_obeys(law, node, x))
    }

    fn node_obeys(&mut self, law: Law, node: NodeId, x: NodeId) -> Eval<'a, bool> {
        use Law::*;
        // One operand obeys a law, and the other is fixed.
        let only = |this: &mut Self, law, a, fixed| {
            Eval::Ok(!this.reads(fixed, x)? && this.obeys(law, a, x)?)
        };
        let is_identity = |this: &Self, node| matches!(this.ir.node(node), Node::Identity(_));
        Ok(match (law, self.ir.node(node)) {
            (_, Node::Variable(_)) => node == x && matches!(law, Distributes | Filters),
            (_, Node::NoEvents | Node::NoPairs) => true,
            (_, Node::Union(a, b)) => self.obeys(law, a, x)? && self.obeys(law, b, x)?,
            (_, Node::Intersection(a, b)) if !self.reads(a, x)? => self.obeys(law, b, x)?,
            (_, Node::Intersection(a, b) | Node::Difference(a, b)) => {
                self.obeys(law, a, x)?
                    && (!self.reads(b, x)? || law != Distributes && self.obeys(law, b, x)?)
            }
            (Distributes, Node::Sequence(a, b) | Node::Product(a, b)) => {
                only(self, law, a, b)? || only(self, law, b, a)?
            }
            (
                Distributes,
                Node::Inverse(a) | Node::Identity(a) | Node::Domain(a) | Node::Range(a),
            ) => self.obeys(law, a, x)?,
            (SelectsColumns | SelectsRows, Node::Identity(a)) => self.obeys(Filters, a, x)?,
            (SelectsColumns, Node::Inverse(a)) => self.obeys(SelectsRows, a, x)?,
            (SelectsRows, Node::Inverse(a)) => self.obeys(SelectsColumns, a, x)?,
            (SelectsColumns | SelectsRows, Node::Sequence(a, b) | Node::Product(a, b)) => {
                let (near, far) = if law == SelectsColumns {
                    (b, a)
                } else {
                    (a, b)
                };
                match self.ir.node(node) {
                    Node::Product(..) => only(self, Filters, near, far)?,
                    _ => {
                        only(self, law, near, far)?
                            || is_identity(self, near) && only(self, law, far, near)?
                    }
                }
            }
            _ => false,
        })
    }
}
