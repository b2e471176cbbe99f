//! `forall` over a set that is known only at run time.
//!
//! The body runs once, with a variable that has no value. A check that does not read the variable
//! is compiled as usual, and counts if the set has a member. One that does becomes a general term
//! that runs through the set.

use super::residual::Residual;
use super::scope::{Env, Scope, Slot, State};
use super::statement::{Arms, Block};
use super::{Eval, Evaluator};
use crate::ir::{NodeId, Term};
use crate::source::Span;
use crate::syntax::ast::{Expr, Ident};

/// One level of control round a statement.
#[derive(Clone, Copy)]
pub enum Quantifier<'a> {
    /// For each value of the variable in the set.
    ForAll(&'a Slot<'a>, &'a Expr<'a>, Env<'a>),
    /// If the subject, which reads such a variable, takes the arm at this position.
    Arm(&'a Expr<'a>, Env<'a>, Arms<'a>, usize),
}

impl Arms<'_> {
    /// Whether a tag takes the arm at this position; the one past the named arms takes the rest.
    pub fn is_taken(self, subject: Term, index: usize) -> Term {
        let named = self.named.iter().enumerate();
        let named =
            named.map(|(at, (tag, _))| (tag.name.as_str().into(), Term::Truth(at == index)));
        let default = Box::new(Term::Truth(index == self.named.len()));
        Term::MatchTag(Box::new(subject), named.collect(), Some(default))
    }
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn run_quantified(
        &mut self,
        name: Ident<'a>,
        set: &'a Expr<'a>,
        body: Block<'a>,
        env: Env<'a>,
    ) -> Eval<'a, ()> {
        let variable = self.slot(Some(name), name.span, State::Quantified);
        let mut scope = Scope::inside(env);
        self.bind(&mut scope, variable);
        let quantifier = Quantifier::ForAll(variable, set, env);
        self.run_under(quantifier, set.span, &mut |this| {
            this.run_all(body, &mut scope)
        })
    }

    pub(super) fn run_under(
        &mut self,
        quantifier: Quantifier<'a>,
        span: Span,
        statements: &mut dyn FnMut(&mut Self) -> Eval<'a, ()>,
    ) -> Eval<'a, ()> {
        self.quantifiers.push(quantifier);
        let never_reached = self.holds_throughout(span, &|_| Ok(Term::Truth(false)));
        let outcome = never_reached.and_then(|never_reached| {
            let is_reached = self.not(never_reached);
            self.run_where(is_reached, statements)
        });
        self.quantifiers.pop();
        outcome
    }

    /// Whether a test holds each time that the current statement is reached.
    pub(super) fn holds_throughout(
        &mut self,
        span: Span,
        test: &dyn Fn(&mut Residual<'_, '_, 'a>) -> Eval<'a, Term>,
    ) -> Eval<'a, NodeId> {
        let mut variables = Vec::new();
        let mut levels = Vec::new();
        for quantifier in self.quantifiers.clone() {
            let (Quantifier::ForAll(_, expr, env) | Quantifier::Arm(expr, env, ..)) = quantifier;
            let subject = self.term(&variables, span, |residual| residual.expression(expr, env))?;
            if let Quantifier::ForAll(variable, ..) = quantifier {
                variables.push(variable);
            }
            levels.push((quantifier, subject, variables.len()));
        }
        let mut term = self.term(&variables, span, test)?;
        for (quantifier, subject, count) in levels.into_iter().rev() {
            let body = Box::new(term);
            term = match quantifier {
                Quantifier::ForAll(variable, ..) => {
                    Term::ForAll(variable.local(count - 1), Box::new(subject), body)
                }
                Quantifier::Arm(_, _, arms, index) => {
                    let is_taken = Box::new(arms.is_taken(subject, index));
                    Term::If(is_taken, body, Box::new(Term::Truth(true)))
                }
            };
        }
        let answer = self.general(term, span);
        self.truth(answer, span)
    }
}
