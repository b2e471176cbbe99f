//! Summaries of recursion over run-time sets, proved by induction.
//!
//! A match on a run-time set cannot be unfolded. But if it comes back to itself only with the rest
//! of the set, it is a fold, and may equal one of these, where `base` is its `{}` arm:
//!
//! - a union: `base`, joined with `step(x)` for each member `x`;
//! - a product: the members of `base`, each joined with one member of `step(x)` for each `x`.
//!
//! `step` is guessed from a run on a set of one typical member. The guess is then assumed for the
//! rest of a set, and the match must give it back for the whole. Only that proof has to be sound.
//! A name whose value changes on the way down is an accumulator, and is replaced by a variable, so
//! that the proof holds for all its values. Inner folds are summarised under the assumption.

mod comprehension;
mod equality;
mod guess;
mod linear;
mod recognise;

use std::ptr;

use super::needs::Need;
use super::scope::{Env, Scope};
use super::value::{Origin, Value};
use super::{Eval, Evaluator, Stop};
use crate::ir::{LoopId, NodeId, Type};
use crate::source::Span;
use crate::syntax::ast::{Expr, Ident, Name, SetMatch};
pub use comprehension::{Branch, Source};
use guess::{Fold, Guess};
pub use recognise::Recognised;

/// The most folds that are summarised one inside another. Real models nest three.
const MAX_NESTING: usize = 5;

/// The steps that one summary may take, with its inner ones. Real ones take under 2,000.
const STEPS_PER_SUMMARY: usize = 50_000;

/// The summaries that are being tried.
#[derive(Default)]
pub struct Attempts<'a> {
    /// Outermost first.
    open: Vec<Attempt<'a>>,
    /// The count of steps at which they all give up.
    step_limit: usize,
}

struct Attempt<'a> {
    parts: &'a SetMatch<'a>,
    /// The variable for the rest of the set, which is older than all the attempt's others.
    rest: NodeId,
    /// The environment of the match, with a variable for each accumulator.
    env: Env<'a>,
    /// The names that its arms read.
    names: &'a [(Name<'a>, Span)],
    accumulators: Vec<(Name<'a>, NodeId)>,
    /// The further names that were seen to change, each with a value that it took.
    changed: Vec<(Name<'a>, Value<'a>)>,
    /// What the match is taken to give on the rest. With nothing, the rest is taken to be empty.
    assumed: Option<Value<'a>>,
}

impl<'a> Attempts<'a> {
    pub fn within_budget(&self, steps: usize) -> Eval<'a, ()> {
        if steps > self.step_limit && !self.open.is_empty() {
            return Err(Stop::Opaque);
        }
        Ok(())
    }
}

impl<'a> Evaluator<'_, 'a> {
    /// A match on a set whose members are not known.
    pub(super) fn match_run_time_set(
        &mut self,
        whole: &'a Expr<'a>,
        parts: &'a SetMatch<'a>,
        subject: Value<'a>,
        env: Env<'a>,
    ) -> Eval<'a, Value<'a>> {
        let nesting = self.summaries.open.len();
        if nesting == MAX_NESTING {
            return Err(Stop::Opaque);
        } else if nesting == 0 {
            self.summaries.step_limit = self.budget.steps + STEPS_PER_SUMMARY;
        }
        let attempt = Attempt {
            parts,
            rest: self.variable(Type::Set),
            env,
            names: self.free_names(whole),
            accumulators: Vec::new(),
            changed: Vec::new(),
            assumed: None,
        };
        let mark = self.needs.mark();
        self.summaries.open.push(attempt);
        let outcome = self.summarise(subject, Origin::Expression(whole, env), whole.span);
        self.summaries.open.pop();
        match outcome {
            Err(Stop::Opaque | Stop::Fault(_)) => {
                self.needs.forget_since(mark);
                self.leave_expression(whole, env)
            }
            outcome => outcome,
        }
    }

    fn attempt(&mut self) -> &mut Attempt<'a> {
        let last = self.summaries.open.len() - 1;
        &mut self.summaries.open[last]
    }

    /// Stops with `Opaque` if it finds no summary.
    fn summarise(
        &mut self,
        subject: Value<'a>,
        origin: Origin<'a>,
        span: Span,
    ) -> Eval<'a, Value<'a>> {
        let &mut Attempt {
            parts,
            rest,
            env: actual,
            ..
        } = self.attempt();
        if parts.below.is_some() {
            return Err(Stop::Opaque);
        }
        let members = self.members(subject)?;
        let (member, typical) = self.typical_member(members)?;
        let mut initial = Vec::new();
        let on_one = loop {
            let (result, _) = self.step(typical)?;
            let changed = std::mem::take(&mut self.attempt().changed);
            if changed.is_empty() {
                break result;
            }
            for (name, seen) in changed {
                let start = self.without_needs(|this| this.look_up(name, actual, span))?;
                let (variable, value) = self.typical_value(seen)?;
                let mut scope = Scope::inside(self.attempt().env);
                self.bind_value(&mut scope, Some(Ident { name, span }), value);
                self.attempt().env = scope.env;
                self.attempt().accumulators.push((name, variable));
                initial.push((variable, start));
            }
        };
        let env = self.attempt().env;
        let fold = Fold {
            base: self.without_needs(|this| this.eval(&parts.empty, env))?,
            on_one,
            member,
            accumulators: initial.iter().map(|&(variable, _)| variable).collect(),
        };
        for guess in self.guesses(&fold)? {
            if let Some(needs) = self.prove(&guess, typical, rest)? {
                self.need_if_any(members, &needs, rest)?;
                let general = self.instantiate(&guess, members)?;
                return Ok(match self.substitute(general, &mut initial)? {
                    Value::Collection(all) => self.collection(all.branches, origin, span),
                    value => value,
                });
            }
        }
        Err(Stop::Opaque)
    }

    /// Runs the second arm on a typical member and the rest, and gives its needs too.
    fn step(&mut self, typical: Value<'a>) -> Eval<'a, (Value<'a>, Vec<Need<'a>>)> {
        let &mut Attempt {
            parts, rest, env, ..
        } = self.attempt();
        let mark = self.needs.mark();
        let result = self.eval_non_empty_arm(parts, typical, Value::Opaque(rest), env)?;
        Ok((result, self.needs.take_since(mark)))
    }

    /// The induction step. If it holds, gives what each step of the fold needs.
    fn prove(
        &mut self,
        guess: &Guess<'a>,
        typical: Value<'a>,
        rest: NodeId,
    ) -> Eval<'a, Option<Vec<Need<'a>>>> {
        let (assumed, expected) = self.induction_step(guess, typical, rest)?;
        self.attempt().assumed = Some(assumed);
        match self.step(typical) {
            Ok((result, needs)) => Ok(self.are_equal(result, expected)?.then_some(needs)),
            Err(Stop::Opaque | Stop::Fault(_)) => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    /// A match that has come back to itself, with the rest of its set.
    pub(super) fn recurse_on_rest(
        &mut self,
        parts: &'a SetMatch<'a>,
        rest: NodeId,
        env: Env<'a>,
    ) -> Eval<'a, Value<'a>> {
        let is_it = |attempt: &Attempt<'a>| attempt.rest == rest && ptr::eq(attempt.parts, parts);
        let index = self
            .summaries
            .open
            .iter()
            .position(is_it)
            .ok_or(Stop::Opaque)?;
        let Attempt {
            env: before,
            names,
            assumed,
            ..
        } = self.summaries.open[index];
        let mut arguments = Vec::new();
        for &(name, span) in names {
            let accumulators = &self.summaries.open[index].accumulators;
            let accumulator = accumulators
                .iter()
                .find(|(known, _)| *known == name)
                .copied();
            let (old, new) = (self.find(name, before), self.find(name, env));
            if accumulator.is_none() && old.map(ptr::from_ref) == new.map(ptr::from_ref) {
                continue;
            }
            let new = self.without_needs(|this| this.look_up(name, env, span))?;
            if let Some((_, variable)) = accumulator {
                arguments.push((variable, new));
            } else if !new.is(self.without_needs(|this| this.look_up(name, before, span))?) {
                let changed = &mut self.summaries.open[index].changed;
                if assumed.is_some() {
                    return Err(Stop::Opaque);
                } else if changed.iter().all(|(known, _)| *known != name) {
                    changed.push((name, new));
                }
            }
        }
        match assumed {
            Some(assumed) => self.substitute(assumed, &mut arguments),
            None => self.eval(&parts.empty, env),
        }
    }

    /// Evaluates a part of a fold that may or may not be reached, and so must be unable to fail.
    fn without_needs(
        &mut self,
        evaluate: impl FnOnce(&mut Self) -> Eval<'a, Value<'a>>,
    ) -> Eval<'a, Value<'a>> {
        let mark = self.needs.mark();
        match evaluate(self) {
            Ok(_) if !self.needs.since(mark).is_empty() => Err(Stop::Opaque),
            Err(Stop::Fault(_)) => Err(Stop::Opaque),
            outcome => outcome,
        }
    }

    /// Restates the needs of a step for the whole fold, which takes no step on an empty set.
    fn need_if_any(
        &mut self,
        members: &[Branch<'a>],
        needs: &[Need<'a>],
        rest: NodeId,
    ) -> Eval<'a, ()> {
        if needs.is_empty() {
            return Ok(());
        } else if needs
            .iter()
            .any(|need| self.age(need.holds) >= self.age(rest))
        {
            return Err(Stop::Opaque);
        }
        let mut has_member = self.constant(false);
        for branch in members {
            let is_empty = match branch.binders.iter().map(|b| b.source).collect::<Vec<_>>()[..] {
                [] => self.constant(false),
                [Source::Events(all) | Source::Pairs(all) | Source::Classes(all)] => {
                    self.ir.empty(all)
                }
                _ => return Err(Stop::Opaque),
            };
            let is_not = self.not(is_empty);
            has_member = self.or(has_member, is_not);
        }
        self.need_where(has_member, needs);
        Ok(())
    }

    /// A fresh symbol. It is the variable of a loop that is never closed, so the IR takes it for
    /// dead code, and records the newest symbol that each node reads.
    fn variable(&mut self, value_type: Type) -> NodeId {
        let owner = self.ir.open_loop();
        self.ir.variable(owner, value_type)
    }

    /// The number of the newest variable that a node may read.
    fn age(&self, node: NodeId) -> Option<LoopId> {
        self.ir.stage(node).within
    }

    /// Whether a node may read a variable of a summary that is being tried.
    pub(super) fn is_assumed(&self, node: NodeId) -> bool {
        let outermost = self.summaries.open.first();
        outermost.is_some_and(|attempt| self.age(node) >= self.age(attempt.rest))
    }
}
