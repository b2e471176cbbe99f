//! The `match` statement, whose arm may be known only at run time.

use cat_text::sort::sort_by_key;

use super::quantifier::Quantifier;
use super::scope::{Env, Scope, Slot, State};
use super::statement::Block;
use super::value::Value;
use super::{Eval, Evaluator, Stop};
use crate::diagnostic::Kind;
use crate::ir::{NodeId, Term};
use crate::source::Span;
use crate::syntax::ast::{Expr, Ident, Name};

/// A `match` statement that is being run.
pub struct Match<'a> {
    pub subject: &'a Expr<'a>,
    pub env: Env<'a>,
    pub named: &'a [(Ident<'a>, Block<'a>)],
    pub default: Option<Block<'a>>,
}

impl Match<'_> {
    /// Whether a tag takes the arm at this position; the one past the named arms takes the rest.
    pub fn is_taken(&self, subject: Term, index: usize) -> Term {
        let named = self.named.iter().enumerate();
        let named =
            named.map(|(at, (tag, _))| (tag.name.as_str().into(), Term::Truth(at == index)));
        let default = Box::new(Term::Truth(index == self.named.len()));
        Term::MatchTag(Box::new(subject), named.collect(), Some(default))
    }
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn run_match(&mut self, arms: &'a Match<'a>, scope: &mut Scope<'a>) -> Eval<'a, ()> {
        let &Match { subject, env, .. } = arms;
        let value = match self.eval(subject, env) {
            Err(Stop::Opaque) => None,
            outcome => Some(outcome?),
        };
        if let Some(value) = value.filter(|v| !matches!(v, Value::Cases(_) | Value::General(_))) {
            let block = self.arm_for(value, arms.named, arms.default.as_ref(), subject.span)?;
            self.check_needs();
            return self.run_all(block, scope);
        }
        let blocks = arms.named.iter().map(|&(_, block)| Some(block));
        let mut outcomes = Vec::new();
        for (index, block) in blocks.chain([arms.default]).enumerate() {
            let mut inner = Scope::inside(env);
            let mut run = |this: &mut Self| match block {
                Some(block) => this.run_all(block, &mut inner),
                None => Err(this.fault(
                    Kind::Invalid,
                    subject.span,
                    "no arm of the match takes the tag",
                )),
            };
            let taken = match value {
                Some(value) => {
                    let taken = self.takes_arm(value, arms, index, subject.span)?;
                    self.run_where(taken, run)?;
                    Some(taken)
                }
                None => {
                    self.run_under(Quantifier::Arm(arms, index), subject.span, &mut run)?;
                    None
                }
            };
            outcomes.extend(block.map(|_| (taken, inner.env)));
        }
        self.merge_bindings(arms, &outcomes, scope)
    }

    /// Whether a tag that is known only at run time takes the arm at this position.
    fn takes_arm(
        &mut self,
        subject: Value<'a>,
        arms: &Match<'a>,
        index: usize,
        span: Span,
    ) -> Eval<'a, NodeId> {
        let answer = match subject {
            Value::Cases(cases) => self.distribute(cases, |this, case| {
                this.takes_arm(case, arms, index, span).map(Value::Truth)
            })?,
            Value::Tag(tag) => {
                let named = arms
                    .named
                    .iter()
                    .position(|(pattern, _)| pattern.name == tag);
                return Ok(self.constant(named.unwrap_or(arms.named.len()) == index));
            }
            Value::General(_) => self.leave(span, |residual| {
                Ok(arms.is_taken(residual.value(subject)?, index))
            })?,
            _ => return Err(self.type_error("a tag", subject, span)),
        };
        self.truth(answer, span)
    }

    /// Lets the bindings of a run-time match's arms outlive it.
    fn merge_bindings(
        &mut self,
        statement: &'a Match<'a>,
        arms: &[(Option<NodeId>, Env<'a>)],
        scope: &mut Scope<'a>,
    ) -> Eval<'a, ()> {
        let (outer, span) = (scope.env, statement.subject.span);
        let mut names: Vec<Name> = arms
            .iter()
            .flat_map(|(_, env)| env.names_since(outer))
            .collect();
        sort_by_key(&mut names, |name| name.index());
        names.dedup();
        for name in names {
            self.spend(arms.len())?;
            let slots: Vec<_> = arms.iter().map(|&(_, env)| self.find(name, env)).collect();
            let cases = arms
                .iter()
                .zip(&slots)
                .map(|(&(taken, _), &slot)| Some((taken?, slot)));
            let state = match cases.collect::<Option<Vec<_>>>() {
                Some(cases) => State::Merged(self.arena.alloc_slice_copy(&cases)),
                None => State::ByArm(statement, self.arena.alloc_slice_copy(&slots)),
            };
            self.bind(scope, self.slot(Some(Ident { name, span }), span, state));
        }
        Ok(())
    }

    pub(super) fn force_merged(
        &mut self,
        slot: &Slot<'a>,
        arms: &[(NodeId, Option<&'a Slot<'a>>)],
    ) -> Eval<'a, Value<'a>> {
        self.distribute(arms, |this, arm| match (arm, slot.name) {
            (Some(arm), _) => this.force(arm),
            (None, Some(name)) => this.predefined(name, Env::default(), slot.span),
            (None, None) => Ok(Value::Empty),
        })
    }
}
