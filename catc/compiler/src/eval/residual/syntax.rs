//! Copies expressions into general terms.

use super::{Residual, conditional};
use crate::eval::Eval;
use crate::eval::checks::general_test;
use crate::eval::fixpoint::Group;
use crate::eval::operators::general_unary;
use crate::eval::scope::Env;
use crate::ir::{self, Binary, Fixpoint, Local, Term, Unary};
use crate::source::Span;
use crate::syntax::ast::{
    Binding, Condition, Expr, ExprKind, Function, Ident, Name, Operator, Pattern, SetMatch, Test,
};

impl<'a> Residual<'_, '_, 'a> {
    pub fn expression(&mut self, expr: &'a Expr<'a>, env: Env<'a>) -> Eval<'a, Term> {
        self.nested(1, |this| this.form(expr, env))
    }

    pub fn test(&mut self, test: &'a Test<'a>, env: Env<'a>) -> Eval<'a, Term> {
        let holds = Term::unary(
            general_test(test.kind),
            self.expression(&test.operand, env)?,
        );
        Ok(if test.negated {
            Term::unary(Unary::Not, holds)
        } else {
            holds
        })
    }

    /// Whether the `when` test of a `let rec` holds after every round.
    pub fn rounds_pass(
        &mut self,
        bindings: &'a [Binding<'a>],
        when: &'a Test<'a>,
        env: Env<'a>,
    ) -> Eval<'a, Term> {
        self.recursive(bindings, Some(when), env, &|_| Ok(Term::Truth(true)))
    }

    fn boxed(&mut self, expr: &'a Expr<'a>, env: Env<'a>) -> Eval<'a, Box<Term>> {
        self.expression(expr, env).map(Box::new)
    }

    fn all(&mut self, exprs: &'a [Expr<'a>], env: Env<'a>) -> Eval<'a, Vec<Term>> {
        exprs
            .iter()
            .map(|expr| self.expression(expr, env))
            .collect()
    }

    fn form(&mut self, expr: &'a Expr<'a>, env: Env<'a>) -> Eval<'a, Term> {
        Ok(match expr.kind {
            ExprKind::Name(name) => self.name(name, env, expr.span)?,
            ExprKind::Tag(_) | ExprKind::EmptyRelation | ExprKind::Universe | ExprKind::Set([]) => {
                self.evaluated(|evaluator| evaluator.eval(expr, env))?
            }
            ExprKind::Set(items) => Term::Set(self.all(items, env)?),
            ExprKind::Tuple(items) => Term::Tuple(self.all(items, env)?),
            ExprKind::Unary(operator, operand) => {
                Term::Unary(general_unary(operator), self.boxed(operand, env)?)
            }
            ExprKind::Chain(operator, operands) => self.chain(operator, operands, env)?,
            ExprKind::Product(a, b) => {
                Term::Binary(Binary::Product, self.boxed(a, env)?, self.boxed(b, env)?)
            }
            ExprKind::Apply {
                function,
                arguments,
            } => self.nested(arguments.len(), |this| {
                let callee = this.expression(function, env)?;
                let arguments = this.all(arguments, env)?.into_iter();
                Ok(arguments.fold(callee, |f, x| Term::Apply(Box::new(f), Box::new(x))))
            })?,
            ExprKind::Fun(function) => {
                let mut names = self.evaluator.free_names(expr).to_vec();
                names.retain(|&(name, _)| self.own(name).is_none());
                self.after(
                    |evaluator| evaluator.need_bound(&names, env),
                    |this, ()| Ok(Term::Function(Box::new(this.function(function, env)?))),
                )?
            }
            ExprKind::Let {
                recursive: true,
                bindings,
                body,
            } => self.recursive(bindings, None, env, &|this| this.expression(body, env))?,
            ExprKind::Let { bindings, body, .. } => self.lazy(bindings, body, env)?,
            ExprKind::Try { body, fallback } => {
                Term::Try(self.boxed(body, env)?, self.boxed(fallback, env)?)
            }
            ExprKind::If {
                condition,
                then,
                otherwise,
            } => {
                let (operator, a, b) = match condition {
                    Condition::Variant(variant) => {
                        let holds = self.evaluator.variant_holds(variant);
                        return self.expression(if holds { then } else { otherwise }, env);
                    }
                    Condition::Equal(a, b) => (Binary::Equal, a, b),
                    Condition::Subset(a, b) => (Binary::Subset, a, b),
                    Condition::In(a, b) => (Binary::Member, a, b),
                };
                let holds = Term::Binary(operator, self.boxed(a, env)?, self.boxed(b, env)?);
                conditional(
                    holds,
                    self.expression(then, env)?,
                    self.expression(otherwise, env)?,
                )
            }
            ExprKind::MatchTag {
                subject,
                arms,
                default,
            } => {
                let subject = self.boxed(subject, env)?;
                let arms = arms
                    .iter()
                    .map(|(tag, arm)| Ok((tag.name.as_str().into(), self.expression(arm, env)?)));
                let arms = arms.collect::<Eval<_>>()?;
                let default = default.map(|default| self.boxed(default, env));
                Term::MatchTag(subject, arms, default.transpose()?)
            }
            ExprKind::MatchSet(parts) => Term::MatchSet(Box::new(self.match_set(parts, env)?)),
        })
    }

    /// The term's own binding of a name.
    fn own(&self, name: Name<'a>) -> Option<&Local> {
        let binding = self.bound.iter().rfind(|(bound, _)| *bound == name);
        binding.map(|(_, local)| local)
    }

    pub(super) fn name(&mut self, name: Name<'a>, env: Env<'a>, span: Span) -> Eval<'a, Term> {
        if let Some(local) = self.own(name) {
            return Ok(Term::Local(local.clone()));
        }
        match self.evaluator.find(name, env) {
            Some(slot) => self.capture(slot),
            None => self.evaluated(|evaluator| evaluator.predefined(name, env, span)),
        }
    }

    fn chain(
        &mut self,
        operator: Operator,
        operands: &'a [Expr<'a>],
        env: Env<'a>,
    ) -> Eval<'a, Term> {
        let operator = match operator {
            Operator::Sequence => return self.sequence(operands, env),
            Operator::Union => Binary::Union,
            Operator::Intersection => {
                return self.nested(operands.len(), |this| this.intersection(operands, env));
            }
            Operator::Difference => Binary::Difference,
            Operator::Add => Binary::Add,
        };
        let terms = self
            .nested(operands.len(), |this| this.all(operands, env))?
            .into_iter();
        let joined = match operator {
            Binary::Add => terms
                .rev()
                .reduce(|set, element| Term::binary(operator, element, set)),
            _ => terms.reduce(|a, b| Term::binary(operator, a, b)),
        };
        Ok(joined.unwrap_or(Term::Empty))
    }

    fn bind(&mut self, ident: Option<Ident<'a>>) -> Local {
        let local = self.local(ident.map_or("_", |ident| ident.name.as_str()));
        self.bound
            .extend(ident.map(|ident| (ident.name, local.clone())));
        local
    }

    pub(super) fn function(
        &mut self,
        function: &'a Function<'a>,
        env: Env<'a>,
    ) -> Eval<'a, ir::Function> {
        self.nested(1, |this| {
            let parameter = match function.parameter {
                Pattern::Single(ident) => ir::Pattern::Name(this.bind(ident)),
                Pattern::Tuple(idents) => {
                    ir::Pattern::Tuple(idents.iter().map(|&ident| this.bind(ident)).collect())
                }
            };
            let body = this.expression(&function.body, env)?;
            Ok(ir::Function { parameter, body })
        })
    }

    fn lazy(
        &mut self,
        bindings: &'a [Binding<'a>],
        body: &'a Expr<'a>,
        env: Env<'a>,
    ) -> Eval<'a, Term> {
        let values = bindings
            .iter()
            .map(|binding| self.expression(&binding.value, env));
        let values = values.collect::<Eval<Vec<_>>>()?;
        let mut definitions = Vec::new();
        for (binding, value) in bindings.iter().zip(values).rev() {
            match binding.pattern {
                Pattern::Single(ident) => definitions.push((self.bind(ident), value)),
                Pattern::Tuple(idents) => {
                    let whole = self.local("tuple");
                    definitions.push((whole.clone(), value));
                    for (index, &ident) in idents.iter().enumerate() {
                        let part = Term::Component(Box::new(Term::Local(whole.clone())), index);
                        definitions.push((self.bind(ident), part));
                    }
                }
            }
        }
        let body = self.nested(definitions.len(), |this| this.expression(body, env))?;
        let definitions = definitions.into_iter().rev();
        Ok(definitions.fold(body, |body, (local, value)| {
            Term::Let(local, Box::new(value), Box::new(body))
        }))
    }

    fn recursive(
        &mut self,
        bindings: &'a [Binding<'a>],
        when: Option<&'a Test<'a>>,
        env: Env<'a>,
        body: &dyn Fn(&mut Self) -> Eval<'a, Term>,
    ) -> Eval<'a, Term> {
        let group = Group::new(bindings)?;
        let values: Vec<_> = group
            .values
            .iter()
            .map(|&(ident, _)| self.bind(ident))
            .collect();
        let names: Vec<_> = group
            .functions
            .iter()
            .map(|&(ident, _)| self.bind(ident))
            .collect();
        // The functions see the values of the current round, so each part defines them anew.
        let with_functions = |this: &mut Self, part: Term| {
            if names.is_empty() {
                return Ok(part);
            }
            let functions = names.iter().zip(&group.functions);
            let functions = functions
                .map(|(name, &(_, function))| Ok((name.clone(), this.function(function, env)?)));
            Eval::Ok(Term::Recursive(
                functions.collect::<Eval<_>>()?,
                Box::new(part),
            ))
        };
        let body = body(self).and_then(|body| with_functions(self, body))?;
        if values.is_empty() {
            return Ok(body);
        }
        let mut bindings = Vec::new();
        for (local, (_, binding)) in values.into_iter().zip(&group.values) {
            let next = self.expression(&binding.value, env)?;
            bindings.push((local, with_functions(self, next)?));
        }
        let guard = when.map(|test| {
            self.test(test, env)
                .and_then(|test| with_functions(self, test))
        });
        let guard = guard.transpose()?.map(|test| (test, Term::Truth(false)));
        Ok(Term::Fixpoint(Box::new(Fixpoint {
            bindings,
            guard,
            body,
        })))
    }

    fn match_set(&mut self, parts: &'a SetMatch<'a>, env: Env<'a>) -> Eval<'a, ir::SetMatch> {
        Ok(ir::SetMatch {
            subject: self.expression(&parts.subject, env)?,
            if_empty: self.expression(&parts.empty, env)?,
            below: parts.below.map(|below| self.bind(below)),
            member: self.bind(parts.element),
            rest: self.bind(parts.rest),
            otherwise: self.expression(&parts.non_empty, env)?,
        })
    }
}
