//! Builds truth values, and folds those that are known at compile time.

use super::Evaluator;
use crate::ir::{Node, NodeId, Type};

impl Evaluator<'_, '_> {
    pub(super) fn constant(&mut self, truth: bool) -> NodeId {
        self.ir.add(Node::Constant(truth))
    }

    pub(super) fn known(&self, condition: NodeId) -> Option<bool> {
        debug_assert_eq!(self.ir.type_of(condition), Type::Truth);
        match self.ir.node(condition) {
            Node::Constant(truth) => Some(truth),
            _ => None,
        }
    }

    pub(super) fn not(&mut self, a: NodeId) -> NodeId {
        match self.ir.node(a) {
            Node::Constant(truth) => self.constant(!truth),
            Node::Not(a) => a,
            _ => self.ir.not(a),
        }
    }

    pub(super) fn and(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.connect(a, b, false, Node::And)
    }

    pub(super) fn or(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.connect(a, b, true, Node::Or)
    }

    pub(super) fn implies(&mut self, premise: NodeId, conclusion: NodeId) -> NodeId {
        let otherwise = self.not(premise);
        self.or(otherwise, conclusion)
    }

    /// A conjunction or disjunction, which an operand that is `decisive` decides.
    fn connect(
        &mut self,
        a: NodeId,
        b: NodeId,
        decisive: bool,
        connective: fn(NodeId, NodeId) -> Node,
    ) -> NodeId {
        let are_opposite = self.ir.node(a) == Node::Not(b) || self.ir.node(b) == Node::Not(a);
        match (self.known(a), self.known(b)) {
            _ if are_opposite => self.constant(decisive),
            (Some(truth), _) if truth != decisive => b,
            (_, Some(truth)) if truth == decisive => b,
            (Some(_), _) | (_, Some(_)) => a,
            _ if a == b => a,
            _ => self.ir.add(connective(a, b)),
        }
    }
}
