//! What must hold of a test or an execution for the values computed so far to be right.
//!
//! An input may be unbound in some tests, and a general value may be an error. So evaluation
//! goes on as if all were well, and notes a need. `try` turns needs into a selection; a statement
//! turns them into error checks that run before it.

use cat_runtime::description::{Check, CheckKind};
use rustc_hash::FxHashMap;

use super::Evaluator;
use crate::ir::{Node, NodeId};
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Need<'a> {
    pub holds: NodeId,
    /// The condition before any waiver was added to `holds`. It implies `holds`.
    pub strict: NodeId,
    /// The general value whose own error, if it is one, says more than `message`.
    pub cause: Option<NodeId>,
    pub message: &'a str,
    pub span: Span,
}

/// A stack of needs: those of a subexpression lie above the mark that was taken before it.
#[derive(Default)]
pub struct Needs<'a> {
    stack: Vec<Need<'a>>,
    /// For each node, the last `round` that met it, or `CHECKED`.
    stamps: Vec<usize>,
    round: usize,
}

/// An earlier statement has checked the need, so it holds wherever evaluation gets now.
const CHECKED: usize = usize::MAX;

impl<'a> Needs<'a> {
    pub fn mark(&self) -> usize {
        self.stack.len()
    }

    pub fn extend(&mut self, needs: &[Need<'a>]) {
        self.stack.extend_from_slice(needs);
    }

    pub fn forget_since(&mut self, mark: usize) {
        self.stack.truncate(mark);
    }

    /// The needs above a mark that are still open, each once.
    pub fn since(&mut self, mark: usize) -> &[Need<'a>] {
        self.round += 1;
        let (round, mut kept) = (self.round, mark);
        for index in mark..self.stack.len() {
            let need = self.stack[index];
            let is_open = *self.stamp(need.strict) != CHECKED;
            let stamp = self.stamp(need.holds);
            if is_open && *stamp < round {
                *stamp = round;
                self.stack[kept] = need;
                kept += 1;
            }
        }
        self.stack.truncate(kept);
        &self.stack[mark..]
    }

    pub fn take_since(&mut self, mark: usize) -> Vec<Need<'a>> {
        self.since(mark);
        self.stack.split_off(mark)
    }

    fn stamp(&mut self, node: NodeId) -> &mut usize {
        if self.stamps.len() <= node.index() {
            self.stamps.resize(node.index() + 1, 0);
        }
        &mut self.stamps[node.index()]
    }
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn need(
        &mut self,
        holds: NodeId,
        cause: Option<NodeId>,
        message: &'a str,
        span: Span,
    ) {
        if self.ir.node(holds) != Node::Constant(true) {
            self.needs.stack.push(Need {
                holds,
                strict: holds,
                cause,
                message,
                span,
            });
        }
    }

    /// Restates needs for a value that is computed only where `condition` holds.
    pub(super) fn need_where(&mut self, condition: NodeId, needs: &[Need<'a>]) {
        for need in needs {
            let holds = self.implies(condition, need.holds);
            self.need(holds, need.cause, need.message, need.span);
        }
    }

    /// Restates the needs above a mark, so that they also hold where `relation` is empty.
    pub(super) fn waive_needs_where_empty(&mut self, mark: usize, relation: NodeId) {
        let needs = self.needs.take_since(mark);
        for mut need in self.join_needs(needs) {
            let is_empty = self.ir.empty(relation);
            need.holds = self.or(is_empty, need.holds);
            self.needs.stack.push(need);
        }
    }

    /// Joins the needs that differ only in their waivers, which nested sequences would multiply.
    fn join_needs(&mut self, needs: Vec<Need<'a>>) -> Vec<Need<'a>> {
        let mut joined: Vec<Need> = Vec::with_capacity(needs.len());
        let mut positions = FxHashMap::default();
        for need in needs {
            let position = *positions.entry(need.strict).or_insert(joined.len());
            match joined.get_mut(position) {
                None => joined.push(need),
                Some(other) if other.holds == other.strict => {}
                Some(other) if need.holds == need.strict => *other = need,
                Some(other) => other.holds = self.and(other.holds, need.holds),
            }
        }
        joined
    }

    /// Emits an error check for each open need. Every statement does so before it acts.
    pub(super) fn check_needs(&mut self) {
        let needs = self.needs.take_since(0);
        for need in self.join_needs(needs) {
            let holds = self.guarded(need.holds);
            if std::mem::replace(self.needs.stamp(holds), CHECKED) != CHECKED {
                let place = self.loader.place(need.span);
                let check = Check::new(CheckKind::Error, "", need.message, place);
                self.ir.test(holds, need.cause, check, need.span);
            }
        }
    }

    /// Holds if `holds` does, or if the current statement does not run.
    pub(super) fn guarded(&mut self, holds: NodeId) -> NodeId {
        match self.guard {
            Some(guard) => self.implies(guard, holds),
            None => holds,
        }
    }
}
