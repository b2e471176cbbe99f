//! `a; b`. On herd7's master branch it stops at the first operand that makes it empty, so an error
//! in a later operand counts only where the operands before it relate something.

use cat_runtime::description::{Dialect, InputKind};
use cat_runtime::predefined::{self, Definition};
use cat_runtime::variants;

use super::operators::{Operand, has_step};
use super::scope::Env;
use super::value::Value;
use super::{Eval, Evaluator, Fault, Stop};
use crate::diagnostic::Kind;
use crate::ir::{Binary, Ir, Node, NodeId};
use crate::syntax::ast::{Expr, ExprKind, Unary};

/// For each node so far, whether it is empty in every test that catc runs.
#[derive(Default)]
pub struct Emptiness(Vec<bool>);

impl Emptiness {
    fn holds(&mut self, ir: &Ir, node: NodeId) -> bool {
        use Node::*;
        let is_user_level = ir.description.dialect != Dialect::Herd7Master
            || !["vmsa", "memtag", "ifetch"]
                .iter()
                .any(|it| variants::is_on(it, &ir.description.variants));
        for id in (self.0.len()..=node.index()).map(NodeId::new) {
            let of = |operand: NodeId| self.0[operand.index()];
            let is_empty = match ir.node(id) {
                NoEvents | NoPairs => true,
                Input(input) if matches!(ir[input].kind, InputKind::Set | InputKind::Relation) => {
                    predefined::find(&ir[input].name).is_some_and(|entry| {
                        entry.definition == Definition::Empty
                            || is_user_level && entry.definition.is_usually_empty()
                    })
                }
                Union(a, b) | Select(_, a, b) => of(a) && of(b),
                Intersection(a, b) | Sequence(a, b) | Product(a, b) => of(a) || of(b),
                Difference(a, _) | Domain(a) | Range(a) | Inverse(a) | Closure(a) | Identity(a) => {
                    of(a)
                }
                _ => false,
            };
            self.0.push(is_empty);
        }
        self.0[node.index()]
    }
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn eval_sequence(
        &mut self,
        operands: &'a [Expr<'a>],
        env: Env<'a>,
    ) -> Eval<'a, Value<'a>> {
        let has_step = has_step(operands);
        let mut left: Option<Operand> = None;
        // The longest prefix so far that, if it is empty, keeps the rest from being evaluated.
        let mut excuse: Option<NodeId> = None;
        for operand in operands {
            let mark = self.needs.mark();
            let outcome = self.extend_sequence(left, operand, has_step, env);
            let longer = match (outcome, excuse) {
                (Err(Stop::Fault(fault)), Some(prefix)) => {
                    self.needs.forget_since(mark);
                    self.postpone(fault, prefix);
                    return Ok(Value::Relation(self.ir.add(Node::NoPairs)));
                }
                (outcome, _) => outcome?,
            };
            match excuse {
                Some(prefix) if self.emptiness.holds(&self.ir, prefix) => {
                    self.needs.forget_since(mark);
                }
                Some(prefix) => self.waive_needs_where_empty(mark, prefix),
                None => {}
            }
            if longer.0.is(Value::Empty) {
                return Ok(longer.0);
            }
            if let Value::Relation(prefix) = longer.0
                && self.can_waive_errors(prefix)
            {
                excuse = Some(prefix);
            }
            left = Some(longer);
        }
        Ok(left.map_or(Value::Empty, |(value, _)| value))
    }

    fn extend_sequence(
        &mut self,
        left: Option<Operand<'a>>,
        operand: &'a Expr<'a>,
        has_step: bool,
        env: Env<'a>,
    ) -> Eval<'a, Operand<'a>> {
        let value = match operand.kind {
            // As a filter, `[_]` lets through even the events outside `_`.
            ExprKind::Unary(Unary::Identity, set) if has_step => match self.eval(set, env)? {
                Value::Universe => {
                    let all = self.ir.add(Node::AllEvents);
                    Value::Relation(self.ir.identity(all))
                }
                value => self.unary(Unary::Identity, value, set.span)?,
            },
            _ => self.eval(operand, env)?,
        };
        let right = (value, operand.span);
        match left {
            Some(left) if !value.is(Value::Empty) => Ok((
                self.binary(Binary::Sequence, left, right)?,
                left.1.to(right.1),
            )),
            _ => Ok(right),
        }
    }

    /// Whether errors after a prefix count only where it has a pair. No statement can test a
    /// prefix that changes with the rounds of a loop or the steps of a fold.
    fn can_waive_errors(&mut self, prefix: NodeId) -> bool {
        let is_settled = self.ir.stage(prefix).within.is_none() && !self.is_assumed(prefix);
        is_settled
            && (self.dialect() == Dialect::Herd7Master
                || self.is_lenient() && self.emptiness.holds(&self.ir, prefix))
    }

    /// Leaves an error to the executions in which `prefix` has a pair.
    fn postpone(&mut self, fault: &'a Fault<'a>, prefix: NodeId) {
        let is_empty = self.ir.empty(prefix);
        self.need(is_empty, None, fault.message, fault.span);
        if self.library.probes > 0 {
            self.note_hidden(fault);
        } else if !self.emptiness.holds(&self.ir, prefix) && self.may_warn_at(fault.span) {
            let mut warning = self.diagnose(Stop::Fault(fault));
            warning.kind = Kind::Warning;
            warning.message += ", which is an error unless what precedes it in `;` is empty";
            self.warn(warning);
        }
    }
}
