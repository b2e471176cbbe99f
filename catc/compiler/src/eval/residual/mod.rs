//! Leaves to run time what cannot be evaluated now, as a general term.
//!
//! A term is a copy of the model's own text. Whatever it takes from its environment is evaluated
//! as usual and captured: a node as an argument, a function as another copy of its text.

mod filters;
mod primitives;
mod syntax;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::arms::Match;
use super::needs::Need;
use super::scope::{Env, Slot, State};
use super::value::{Collection, Origin, Value};
use super::{Eval, Evaluator, Stop};
use crate::diagnostic::{Diagnostic, Kind};
use crate::ir::{Function, Local, Node, NodeId, Pattern, Shape, Term};
use crate::source::Span;
use crate::syntax::ast::{Expr, Name};

/// The deepest nesting of a general term, in which each name that it captures counts as a level.
pub const MAX_TERM_DEPTH: usize = 400;

/// Builds one term.
pub struct Residual<'e, 'l, 'a> {
    evaluator: &'e mut Evaluator<'l, 'a>,
    span: Span,
    /// The names that the term itself binds round the current point.
    bound: Vec<(Name<'a>, Local)>,
    captured: FxHashMap<*const Slot<'a>, Local>,
    /// What was captured, each after those that it reads.
    definitions: Vec<Definition>,
    locals: usize,
    depth: usize,
    deepest: usize,
}

enum Definition {
    Lazy(Local, Term),
    Recursive(Vec<(Local, Function)>),
}

impl Slot<'_> {
    pub fn local(&self, id: usize) -> Local {
        let name = self.name.map_or("value", Name::as_str).into();
        Local {
            id: id as u32,
            name,
        }
    }
}

impl<'l, 'a> Evaluator<'l, 'a> {
    /// A term whose only free locals are the given variables, numbered from 0.
    pub(super) fn term(
        &mut self,
        variables: &[&'a Slot<'a>],
        span: Span,
        build: impl FnOnce(&mut Residual<'_, 'l, 'a>) -> Eval<'a, Term>,
    ) -> Eval<'a, Term> {
        let mut residual = Residual::new(self, variables, span);
        let body = build(&mut residual)?;
        residual.finish(body)
    }

    /// The value of a closed term, which must not be an error.
    pub(super) fn general(&mut self, term: Term, span: Span) -> Value<'a> {
        let node = self.ir.general(term, span);
        let is_defined = self.ir.add(Node::Is(Shape::Defined, node));
        self.need(is_defined, Some(node), "this expression has no value", span);
        Value::General(node)
    }

    pub(super) fn leave(
        &mut self,
        span: Span,
        build: impl FnOnce(&mut Residual<'_, 'l, 'a>) -> Eval<'a, Term>,
    ) -> Eval<'a, Value<'a>> {
        let term = self.term(&[], span, build)?;
        Ok(self.general(term, span))
    }

    pub(super) fn leave_expression(
        &mut self,
        expr: &'a Expr<'a>,
        env: Env<'a>,
    ) -> Eval<'a, Value<'a>> {
        self.leave(expr.span, |residual| residual.expression(expr, env))
    }

    pub(super) fn leave_application(
        &mut self,
        callee: Value<'a>,
        argument: Value<'a>,
        span: Span,
    ) -> Eval<'a, Value<'a>> {
        self.leave(span, |residual| residual.application(callee, argument))
    }

    /// The general node that computes a set of values.
    fn collection_node(&mut self, collection: &'a Collection<'a>) -> Eval<'a, NodeId> {
        if let Some(node) = collection.node.get() {
            return Ok(node);
        }
        let term = self.term(&[], collection.span, |residual| match collection.origin {
            Origin::Binary(operator, a, b) => Ok(Term::binary(
                operator,
                residual.value(a)?,
                residual.value(b)?,
            )),
            Origin::Primitive(primitive, argument) => {
                residual.application(Value::Primitive(primitive), argument)
            }
            Origin::Expression(expr, env) => residual.expression(expr, env),
            Origin::Assumed => Err(Stop::Opaque),
        })?;
        let node = self.ir.general(term, collection.span);
        collection.node.set(Some(node));
        Ok(node)
    }
}

impl<'l, 'a> Residual<'_, 'l, 'a> {
    pub fn value(&mut self, value: Value<'a>) -> Eval<'a, Term> {
        self.nested(1, |this| this.value_form(value))
    }

    fn value_form(&mut self, value: Value<'a>) -> Eval<'a, Term> {
        Ok(match value {
            Value::Empty => Term::Empty,
            Value::Universe => Term::Universe,
            Value::Set(node)
            | Value::Relation(node)
            | Value::Truth(node)
            | Value::General(node) => {
                if self.evaluator.is_assumed(node) {
                    return Err(Stop::Opaque);
                }
                Term::Node(node)
            }
            Value::Event(_) | Value::Pair(_) | Value::Opaque(_) => return Err(Stop::Opaque),
            Value::Tag(tag) => self.tag(tag)?,
            Value::Tags(tags) => Term::Set(
                tags.iter()
                    .map(|&tag| self.tag(tag))
                    .collect::<Result<_, _>>()?,
            ),
            Value::Tuple(items) => Term::Tuple(
                items
                    .iter()
                    .map(|&item| self.value(item))
                    .collect::<Result<_, _>>()?,
            ),
            Value::Closure(closure) => {
                let function = self.outside(|this| this.function(closure.function, closure.env))?;
                Term::Function(Box::new(function))
            }
            Value::Primitive(primitive) => Term::Function(Box::new(self.primitive(primitive)?)),
            Value::Procedure(_) => Term::Fail("expected a value, found a procedure".to_owned()),
            Value::Collection(collection) => {
                Term::Node(self.evaluator.collection_node(collection)?)
            }
            Value::Cases(cases) => self.nested(cases.len(), |this| {
                let otherwise = this.value(cases[cases.len() - 1].1)?;
                let mut earlier = cases[..cases.len() - 1].iter().rev();
                earlier.try_fold(otherwise, |otherwise, &(condition, case)| {
                    Ok(conditional(
                        this.value(Value::Truth(condition))?,
                        this.value(case)?,
                        otherwise,
                    ))
                })
            })?,
        })
    }

    fn node(&mut self, node: Node) -> Term {
        Term::Node(self.evaluator.ir.add(node))
    }

    fn application(&mut self, callee: Value<'a>, argument: Value<'a>) -> Eval<'a, Term> {
        Ok(Term::Apply(
            Box::new(self.value(callee)?),
            Box::new(self.value(argument)?),
        ))
    }

    /// A term that fails unless the value is a tuple of this length.
    pub fn has_length(&mut self, tuple: Value<'a>, length: usize) -> Eval<'a, Term> {
        let parameter = Pattern::Tuple((0..length).map(|_| self.local("_")).collect());
        let function = Term::Function(Box::new(Function {
            parameter,
            body: Term::Empty,
        }));
        Ok(Term::Apply(
            Box::new(function),
            Box::new(self.value(tuple)?),
        ))
    }

    fn tag(&mut self, tag: Name<'a>) -> Eval<'a, Term> {
        let siblings = self.evaluator.enum_of(&[tag]);
        self.evaluator.spend(siblings.len())?;
        let siblings = siblings.iter().map(|tag| Arc::from(tag.as_str()));
        Ok(Term::Tag(tag.as_str().into(), siblings.collect()))
    }

    /// A term for whatever `evaluate` gives, which fails when and where that does.
    fn evaluated(
        &mut self,
        evaluate: impl FnOnce(&mut Evaluator<'l, 'a>) -> Eval<'a, Value<'a>>,
    ) -> Eval<'a, Term> {
        self.after(evaluate, Self::value)
    }

    /// The term that `build` makes of what `evaluate` gives, which first fails where that does.
    fn after<T>(
        &mut self,
        evaluate: impl FnOnce(&mut Evaluator<'l, 'a>) -> Eval<'a, T>,
        build: impl FnOnce(&mut Self, T) -> Eval<'a, Term>,
    ) -> Eval<'a, Term> {
        let mark = self.evaluator.needs.mark();
        let outcome = evaluate(self.evaluator);
        let needs = self.evaluator.needs.take_since(mark);
        let value = match outcome {
            Err(Stop::Fault(fault)) => return Ok(Term::Fail(fault.message.to_owned())),
            outcome => build(self, outcome?)?,
        };
        if needs.is_empty() {
            return Ok(value);
        }
        // A tuple is evaluated in order, and stops at the first error.
        let mut steps = Vec::new();
        for need in &needs {
            steps.push(self.need(need)?);
        }
        steps.push(value);
        Ok(Term::Component(Box::new(Term::Tuple(steps)), needs.len()))
    }

    fn need(&mut self, need: &Need<'a>) -> Eval<'a, Term> {
        let mut failure = Term::Fail(need.message.to_owned());
        if let Some(cause) = need.cause {
            failure = Term::Tuple(vec![Term::Node(cause), failure]);
        }
        Ok(conditional(
            self.value(Value::Truth(need.holds))?,
            Term::Empty,
            failure,
        ))
    }

    /// The local that stands for a binding of the environment.
    fn capture(&mut self, slot: &'a Slot<'a>) -> Eval<'a, Term> {
        let key = slot as *const Slot;
        if !self.captured.contains_key(&key) {
            let definition = self.outside(|this| this.define(slot))?;
            self.definitions.push(definition);
        }
        Ok(Term::Local(self.captured[&key].clone()))
    }

    fn define(&mut self, slot: &'a Slot<'a>) -> Eval<'a, Definition> {
        let group = slot.group.get();
        if group.is_empty() {
            let term = match (
                self.evaluated(|evaluator| evaluator.force(slot)),
                slot.state.get(),
            ) {
                (Err(Stop::Opaque), State::Delayed(expr, env) | State::Residual(expr, env)) => {
                    self.expression(expr, env)?
                }
                (Err(Stop::Opaque), State::Component(whole, index)) => {
                    Term::Component(Box::new(self.capture(whole)?), index)
                }
                (Err(Stop::Opaque), State::Merged(arms)) => self.merged(slot, arms)?,
                (Err(Stop::Opaque), State::ByArm(statement, arms)) => {
                    self.by_arm(slot, statement, arms)?
                }
                (outcome, _) => outcome?,
            };
            return Ok(Definition::Lazy(self.local_for(slot), term));
        }
        let locals: Vec<_> = group.iter().map(|slot| self.local_for(slot)).collect();
        let mut functions = Vec::new();
        for (local, slot) in locals.into_iter().zip(group) {
            if let Value::Closure(closure) = self.evaluator.force(slot)? {
                functions.push((local, self.function(closure.function, closure.env)?));
            }
        }
        Ok(Definition::Recursive(functions))
    }

    fn merged(
        &mut self,
        slot: &Slot<'a>,
        arms: &[(NodeId, Option<&'a Slot<'a>>)],
    ) -> Eval<'a, Term> {
        self.nested(arms.len(), |this| {
            let unbound = this.unbound(slot)?;
            arms.iter()
                .try_fold(unbound, |otherwise, &(taken, arm)| match arm {
                    Some(arm) => Ok(conditional(
                        Term::Node(taken),
                        this.capture(arm)?,
                        otherwise,
                    )),
                    None => Ok(otherwise),
                })
        })
    }

    fn by_arm(
        &mut self,
        slot: &Slot<'a>,
        statement: &Match<'a>,
        arms: &[Option<&'a Slot<'a>>],
    ) -> Eval<'a, Term> {
        let subject = self.expression(statement.subject, statement.env)?;
        let values = arms.iter().map(|arm| match arm {
            Some(arm) => self.capture(arm),
            None => self.unbound(slot),
        });
        let mut values = values.collect::<Eval<Vec<_>>>()?.into_iter();
        let tags = statement
            .named
            .iter()
            .map(|(tag, _)| tag.name.as_str().into());
        let named = tags.zip(&mut values).collect();
        Ok(Term::MatchTag(
            Box::new(subject),
            named,
            values.next().map(Box::new),
        ))
    }

    /// What a slot's name means after an arm that does not bind it, if nothing before did.
    fn unbound(&mut self, slot: &Slot<'a>) -> Eval<'a, Term> {
        match slot.name {
            Some(name) => self.name(name, Env::default(), slot.span),
            None => Ok(Term::Empty),
        }
    }

    fn local_for(&mut self, slot: &'a Slot<'a>) -> Local {
        let local = self.local(slot.name.map_or("value", Name::as_str));
        self.captured.insert(slot, local.clone());
        local
    }

    fn local(&mut self, name: &str) -> Local {
        self.locals += 1;
        Local {
            id: self.locals as u32 - 1,
            name: name.into(),
        }
    }

    /// Builds a part that comes from elsewhere in the model, and so sees none of the term's names.
    fn outside<T>(&mut self, build: impl FnOnce(&mut Self) -> Eval<'a, T>) -> Eval<'a, T> {
        let bound = std::mem::take(&mut self.bound);
        let outcome = self.nested(1, build);
        self.bound = bound;
        outcome
    }

    /// Builds a part that lies this many levels down, and whose names end with it.
    fn nested<T>(
        &mut self,
        levels: usize,
        build: impl FnOnce(&mut Self) -> Eval<'a, T>,
    ) -> Eval<'a, T> {
        self.check_depth(self.depth + levels)?;
        let (depth, bound) = (self.depth, self.bound.len());
        self.depth += levels;
        self.deepest = self.deepest.max(self.depth);
        self.evaluator.enter(self.span)?;
        let outcome = build(self);
        self.evaluator.exit();
        self.depth = depth;
        self.bound.truncate(bound);
        outcome
    }

    fn check_depth(&self, depth: usize) -> Eval<'a, ()> {
        if depth <= MAX_TERM_DEPTH {
            return Ok(());
        }
        let message = format!(
            "this is left to run time, where it nests more than {MAX_TERM_DEPTH} levels deep"
        );
        Err(Diagnostic::at(Kind::Limit, self.span, message).into())
    }
}

pub fn conditional(condition: Term, then: Term, otherwise: Term) -> Term {
    Term::If(Box::new(condition), Box::new(then), Box::new(otherwise))
}

impl<'e, 'l, 'a> Residual<'e, 'l, 'a> {
    fn new(evaluator: &'e mut Evaluator<'l, 'a>, variables: &[&'a Slot<'a>], span: Span) -> Self {
        let numbered = variables.iter().enumerate();
        Self {
            captured: numbered
                .map(|(id, &slot)| (slot as *const _, slot.local(id)))
                .collect(),
            evaluator,
            span,
            bound: Vec::new(),
            definitions: Vec::new(),
            locals: variables.len(),
            depth: variables.len(),
            deepest: 0,
        }
    }

    /// Puts what was captured round the body.
    fn finish(self, mut body: Term) -> Eval<'a, Term> {
        self.check_depth(self.deepest + self.definitions.len())?;
        for definition in self.definitions.into_iter().rev() {
            body = match definition {
                Definition::Lazy(local, value) => Term::Let(local, Box::new(value), Box::new(body)),
                Definition::Recursive(functions) => Term::Recursive(functions, Box::new(body)),
            };
        }
        Ok(body)
    }
}
