//! Values that depend on a condition that is decided at run time.

use std::ptr;

use super::scope::Env;
use super::value::Value;
use super::{Eval, Evaluator, Stop};
use crate::diagnostic::Kind;
use crate::ir::{Node, NodeId};
use crate::syntax::ast::Expr;

/// How often a run-time conditional may be met inside its own arms before it counts as the exit
/// test of a recursion, which no unfolding would end.
const MAX_UNFOLDINGS: usize = 12;

impl<'a> Evaluator<'_, 'a> {
    /// Evaluates each of several exclusive arms under its condition, and merges the values.
    /// An arm that fails makes the result need its condition to be false.
    pub(super) fn distribute<T: Copy>(
        &mut self,
        arms: &[(NodeId, T)],
        mut evaluate: impl FnMut(&mut Self, T) -> Eval<'a, Value<'a>>,
    ) -> Eval<'a, Value<'a>> {
        self.merge_arms(arms.len(), &|arm| arms[arm].0, &mut |this, arm| {
            evaluate(this, arms[arm].1)
        })
    }

    /// The body of [`Self::distribute`], which is compiled once for all its callers.
    fn merge_arms(
        &mut self,
        arms: usize,
        condition_of: &dyn Fn(usize) -> NodeId,
        evaluate: &mut dyn FnMut(&mut Self, usize) -> Eval<'a, Value<'a>>,
    ) -> Eval<'a, Value<'a>> {
        let mut cases = Vec::new();
        let mut failure = None;
        for arm in 0..arms {
            let condition = condition_of(arm);
            if self.known(condition) == Some(false) {
                continue;
            }
            let mark = self.needs.mark();
            let outcome = self.descend(self.budget.statement, |this| evaluate(this, arm));
            let needs = self.needs.take_since(mark);
            match outcome {
                Ok(value) => {
                    self.need_where(condition, &needs);
                    self.add_case(&mut cases, condition, value)?;
                }
                Err(Stop::Fault(fault)) => {
                    let not_taken = self.not(condition);
                    self.need(not_taken, None, fault.message, fault.span);
                    failure = Some(Stop::Fault(fault));
                }
                Err(stop) => return Err(stop),
            }
        }
        match cases.as_slice() {
            [] => Err(failure.unwrap_or_else(|| {
                self.fault(Kind::Invalid, self.budget.statement, "no case applies")
            })),
            &[(_, value)] => Ok(value),
            cases => Ok(Value::Cases(self.arena.alloc_slice_copy(cases))),
        }
    }

    /// Keeps one case for each type of node and each other value, so that cases do not multiply.
    fn add_case(
        &mut self,
        cases: &mut Vec<(NodeId, Value<'a>)>,
        condition: NodeId,
        value: Value<'a>,
    ) -> Eval<'a, ()> {
        self.spend(cases.len())?;
        if let Value::Cases(inner) = value {
            for &(inner_condition, value) in inner {
                let both = self.and(condition, inner_condition);
                self.add_case(cases, both, value)?;
            }
            return Ok(());
        }
        for (known_condition, known) in cases.iter_mut() {
            *known = match (*known, value) {
                _ if known.is(value) => value,
                (Value::Set(a), Value::Set(b)) | (Value::Relation(a), Value::Relation(b)) => {
                    Value::of_type(self.ir.type_of(a), self.select(*known_condition, a, b))
                }
                (Value::Truth(a), Value::Truth(b)) => {
                    let (a, b) = (self.and(*known_condition, a), self.and(condition, b));
                    Value::Truth(self.or(a, b))
                }
                _ => continue,
            };
            *known_condition = self.or(*known_condition, condition);
            return Ok(());
        }
        cases.push((condition, value));
        Ok(())
    }

    /// Evaluates the arms of `whole`, unless it turns out to control a recursion.
    pub(super) fn unfold_arms(
        &mut self,
        whole: &'a Expr<'a>,
        env: Env<'a>,
        arms: impl FnOnce(&mut Self) -> Eval<'a, Value<'a>>,
    ) -> Eval<'a, Value<'a>> {
        self.spend(self.undecided.len() / MAX_UNFOLDINGS)?;
        let open = self.undecided.iter().filter(|&&open| ptr::eq(open, whole));
        let instances = open.count();
        if instances == MAX_UNFOLDINGS {
            return Err(Stop::Unfolding(whole));
        }
        let mark = self.needs.mark();
        self.undecided.push(whole);
        let outcome = arms(self);
        self.undecided.pop();
        match outcome {
            Err(Stop::Unfolding(endless)) if ptr::eq(endless, whole) && instances == 0 => {
                self.needs.forget_since(mark);
                self.leave_expression(whole, env)
            }
            outcome => outcome,
        }
    }

    pub(super) fn eval_try(
        &mut self,
        whole: &'a Expr<'a>,
        body: &'a Expr<'a>,
        fallback: &'a Expr<'a>,
        env: Env<'a>,
    ) -> Eval<'a, Value<'a>> {
        let mark = self.needs.mark();
        self.library.probes += 1;
        let outcome = self.eval(body, env);
        self.library.probes -= 1;
        let needs = self.needs.take_since(mark);
        let value = match outcome {
            Err(Stop::Fault(fault)) => {
                self.note_hidden(fault);
                return self.eval(fallback, env);
            }
            outcome => outcome?,
        };
        if needs.is_empty() {
            return Ok(value);
        }
        // A selection would also catch a general value's running into a limit.
        if needs.iter().any(|need| need.cause.is_some()) {
            return self.leave_expression(whole, env);
        }
        let always = self.constant(true);
        let succeeds = needs
            .iter()
            .fold(always, |all, need| self.and(all, need.holds));
        let arms = [(succeeds, Some(value)), (self.not(succeeds), None)];
        self.unfold_arms(whole, env, |this| {
            this.distribute(&arms, |this, arm| {
                arm.map_or_else(|| this.eval(fallback, env), Ok)
            })
        })
    }

    fn select(&mut self, condition: NodeId, yes: NodeId, no: NodeId) -> NodeId {
        match (self.ir.node(condition), self.ir.node(yes), self.ir.node(no)) {
            // An input that is not bound is empty anyway.
            (Node::Bound(a), Node::Input(b), Node::NoEvents | Node::NoPairs) if a == b => yes,
            _ => self.ir.select(condition, yes, no),
        }
    }
}
