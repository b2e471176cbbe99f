//! What must hold of a test or an execution for the values computed so far to be right.
//!
//! An input may be unbound in some tests, and a general value may be an error. So evaluation
//! goes on as if all were well, and notes a need. `try` turns needs into a selection; a statement
//! turns them into error checks that run before it.

use cat_runtime::description::{Check, CheckKind};

use super::Evaluator;
use crate::ir::{Node, NodeId};
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Need<'a> {
    pub holds: NodeId,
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
            let stamp = self.stamp(need.holds);
            if *stamp < round {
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

    /// Emits an error check for each open need. Every statement does so before it acts.
    pub(super) fn check_needs(&mut self) {
        for need in self.needs.take_since(0) {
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
