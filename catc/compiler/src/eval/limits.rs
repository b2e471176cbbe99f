//! Bounds on the time, memory and stack that evaluation takes.

use super::{Eval, Evaluator, Stop};
use crate::diagnostic::{Diagnostic, Kind};
use crate::source::Span;

/// The most expressions and statements that are evaluated. The kernel's model takes about 2,000.
pub const MAX_STEPS: usize = 2_000_000;

/// The most calls, operands and lazy names that may wait on each other. They fit the stack of
/// [`crate::stack::with_deep_stack`].
pub const MAX_DEPTH: usize = 20_000;

/// The most nodes in the IR. Arm's model has about 1,500.
pub const MAX_NODES: usize = 200_000;

/// The most checks and choices, after procedures and `forall`s are unfolded.
pub const MAX_STATEMENTS: usize = 20_000;

/// The most warnings that are given for one model.
pub const MAX_WARNINGS: usize = 200;

/// Copying this many bytes of the model's text counts as one step.
pub const BYTES_PER_STEP: usize = 64;

#[derive(Default)]
pub struct Budget {
    pub steps: usize,
    depth: usize,
    /// The statement that is running. An error with no place of its own is reported there.
    pub statement: Span,
}

impl<'a> Evaluator<'_, 'a> {
    /// Counts work that is about to be done.
    pub(super) fn spend(&mut self, steps: usize) -> Eval<'a, ()> {
        self.budget.steps += steps;
        let excess = if self.budget.steps > MAX_STEPS {
            format!("takes more than {MAX_STEPS} steps to evaluate")
        } else if self.ir.node_count() > MAX_NODES {
            format!("unfolds to more than {MAX_NODES} operations")
        } else if self.ir.statements.len() > MAX_STATEMENTS {
            format!("unfolds to more than {MAX_STATEMENTS} checks and choices")
        } else {
            return self.summaries.within_budget(self.budget.steps);
        };
        let message = format!("the model {excess}");
        Err(Diagnostic::at(Kind::Limit, self.budget.statement, message).into())
    }

    /// Runs one level of a recursion.
    #[inline]
    pub(super) fn descend<T>(
        &mut self,
        span: Span,
        level: impl FnOnce(&mut Self) -> Eval<'a, T>,
    ) -> Eval<'a, T> {
        self.enter(span)?;
        let outcome = level(self);
        self.exit();
        outcome
    }

    /// Goes one level down.
    pub(super) fn enter(&mut self, span: Span) -> Eval<'a, ()> {
        self.spend(1)?;
        if self.budget.depth == MAX_DEPTH {
            return Err(too_deep(span));
        }
        self.budget.depth += 1;
        Ok(())
    }

    pub(super) fn exit(&mut self) {
        self.budget.depth -= 1;
    }
}

#[cold]
fn too_deep<'a>(span: Span) -> Stop<'a> {
    let message = format!("evaluation nests more than {MAX_DEPTH} levels deep");
    Diagnostic::at(Kind::Limit, span, message)
        .hint("is there a recursion that never ends?")
        .into()
}
