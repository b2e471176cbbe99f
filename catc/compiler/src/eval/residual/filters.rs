//! `;` and `&` as general terms.
//!
//! As in [`crate::eval::operators`], a filter that is written in place lets through the register
//! events that lie outside `_`.

use super::Residual;
use crate::eval::Eval;
use crate::eval::operators::has_step;
use crate::eval::scope::Env;
use crate::ir::{self, Binary, Node, Term};
use crate::syntax::ast::{Expr, ExprKind, Unary};

impl<'a> Residual<'_, '_, 'a> {
    pub(super) fn sequence(&mut self, operands: &'a [Expr<'a>], env: Env<'a>) -> Eval<'a, Term> {
        let has_step = has_step(operands);
        let terms = operands.iter().map(|operand| match operand.kind {
            ExprKind::Unary(Unary::Identity, set) if has_step => {
                Ok(Term::unary(ir::Unary::Identity, self.widened(set, env)?))
            }
            _ => self.expression(operand, env),
        });
        Ok(Term::Sequence(terms.collect::<Eval<_>>()?))
    }

    pub(super) fn intersection(
        &mut self,
        operands: &'a [Expr<'a>],
        env: Env<'a>,
    ) -> Eval<'a, Term> {
        let (operand, others) = match operands {
            [only] => return self.expression(only, env),
            [_, last] if is_filter(last) => (last, &operands[..1]),
            _ => (&operands[0], &operands[1..]),
        };
        let others = self.intersection(others, env)?;
        Ok(match operand.kind {
            ExprKind::Unary(Unary::Complement, excluded) => {
                Term::binary(Binary::Difference, others, self.expression(excluded, env)?)
            }
            ExprKind::Product(a, b) if is_filter(operand) => {
                // `\ 0` gives `_` its pairs, where `&` alone would give the whole filter.
                let typed = Term::binary(Binary::Difference, others, self.node(Node::NoPairs));
                let (a, b) = (self.widened(a, env)?, self.widened(b, env)?);
                Term::binary(
                    Binary::Intersection,
                    typed,
                    Term::binary(Binary::Product, a, b),
                )
            }
            _ => Term::binary(Binary::Intersection, self.expression(operand, env)?, others),
        })
    }

    /// A set, with every event for `_`.
    fn widened(&mut self, set: &'a Expr<'a>, env: Env<'a>) -> Eval<'a, Term> {
        match set.kind {
            ExprKind::Universe => Ok(self.node(Node::AllEvents)),
            _ => self.expression(set, env),
        }
    }
}

/// Whether an operand of `&` lets through more than its value holds.
fn is_filter(operand: &Expr) -> bool {
    match operand.kind {
        ExprKind::Unary(Unary::Complement, _) => true,
        ExprKind::Product(a, b) => [a, b]
            .iter()
            .any(|side| matches!(side.kind, ExprKind::Universe)),
        _ => false,
    }
}
