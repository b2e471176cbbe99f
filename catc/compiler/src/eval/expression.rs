//! Expressions: names, functions, conditionals and matches.

use smallvec::SmallVec;

use super::scope::{Env, Scope};
use super::value::{Closure, Value};
use super::{Eval, Evaluator};
use crate::diagnostic::Kind;
use crate::ir::{Binary, Node, NodeId, Shape, Term};
use crate::source::Span;
use crate::syntax::ast::{
    Condition, Expr, ExprKind, Function, Ident, Name, Pattern, SetMatch, Variant,
};

pub type Values<'a> = SmallVec<[Value<'a>; 4]>;

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn eval(&mut self, expr: &'a Expr<'a>, env: Env<'a>) -> Eval<'a, Value<'a>> {
        self.descend(expr.span, |this| this.eval_form(expr, env))
    }

    fn eval_form(&mut self, expr: &'a Expr<'a>, env: Env<'a>) -> Eval<'a, Value<'a>> {
        let span = expr.span;
        match expr.kind {
            ExprKind::Name(name) => self.look_up(name, env, span),
            ExprKind::Tag(tag) => self.tag(tag, span),
            ExprKind::EmptyRelation => Ok(Value::Relation(self.ir.add(Node::NoPairs))),
            ExprKind::Universe => Ok(Value::Universe),
            ExprKind::Set(items) => {
                let items = self.eval_all(items, env)?;
                self.set_of(&items, span)
            }
            ExprKind::Tuple(items) => {
                let items = self.eval_all(items, env)?;
                Ok(Value::Tuple(self.arena.alloc_slice_copy(&items)))
            }
            ExprKind::Unary(operator, operand) => {
                let value = self.eval(operand, env)?;
                self.unary(operator, value, operand.span)
            }
            ExprKind::Chain(operator, operands) => self.eval_chain(operator, operands, env),
            ExprKind::Product(a, b) => self.eval_binary(Binary::Product, a, b, env),
            ExprKind::Apply {
                function,
                arguments,
            } => {
                let callee = self.eval(function, env)?;
                arguments.iter().try_fold(callee, |callee, argument| {
                    let value = self.eval(argument, env)?;
                    self.apply(callee, value, function.span.to(argument.span))
                })
            }
            ExprKind::Fun(function) => {
                let names = self.free_names(expr);
                self.need_bound(names, env)?;
                Ok(self.closure(function, env))
            }
            ExprKind::Let {
                recursive,
                bindings,
                body,
            } => {
                let mut scope = Scope::inside(env);
                if recursive {
                    self.bind_recursively(&mut scope, bindings, None)?;
                } else {
                    self.bind_lazily(&mut scope, bindings);
                }
                self.eval(body, scope.env)
            }
            ExprKind::Try { body, fallback } => self.eval_try(expr, body, fallback, env),
            ExprKind::If {
                condition,
                then,
                otherwise,
            } => {
                let holds = self.eval_condition(condition, env)?;
                if let Some(holds) = self.known(holds) {
                    return self.eval(if holds { then } else { otherwise }, env);
                }
                let arms = [(holds, then), (self.not(holds), otherwise)];
                self.unfold_arms(expr, env, |this| {
                    this.distribute(&arms, |this, arm| this.eval(arm, env))
                })
            }
            ExprKind::MatchTag {
                subject,
                arms,
                default,
            } => {
                let value = self.eval(subject, env)?;
                self.match_cases(expr, value, env, &|this, value| {
                    let arm = this.arm_for(value, arms, default, subject.span)?;
                    this.eval(arm, env)
                })
            }
            ExprKind::MatchSet(parts) => {
                let value = self.eval(&parts.subject, env)?;
                self.match_cases(expr, value, env, &|this, value| {
                    this.match_set(expr, parts, value, env)
                })
            }
        }
    }

    pub(super) fn eval_all(&mut self, exprs: &'a [Expr<'a>], env: Env<'a>) -> Eval<'a, Values<'a>> {
        exprs.iter().map(|expr| self.eval(expr, env)).collect()
    }

    pub(super) fn closure(&self, function: &'a Function<'a>, env: Env<'a>) -> Value<'a> {
        Value::Closure(self.arena.alloc(Closure { function, env }))
    }

    pub(super) fn apply(
        &mut self,
        callee: Value<'a>,
        argument: Value<'a>,
        span: Span,
    ) -> Eval<'a, Value<'a>> {
        match callee {
            Value::Closure(Closure { function, env }) => {
                let mut scope = Scope::inside(*env);
                self.bind_parameter(&mut scope, function.parameter, argument, span)?;
                self.eval(&function.body, scope.env)
            }
            Value::Primitive(primitive) => self.apply_primitive(primitive, argument, span),
            Value::Cases(cases) => {
                self.distribute(cases, |this, callee| this.apply(callee, argument, span))
            }
            Value::General(_) => self.leave_application(callee, argument, span),
            _ => Err(self.type_error("a function", callee, span)),
        }
    }

    pub(super) fn bind_parameter(
        &mut self,
        scope: &mut Scope<'a>,
        parameter: Pattern<'a>,
        argument: Value<'a>,
        span: Span,
    ) -> Eval<'a, ()> {
        match parameter {
            Pattern::Single(ident) => self.bind_value(scope, ident, argument),
            Pattern::Tuple(idents) => {
                let values = self.unpack(argument, idents.len(), span)?;
                for (&ident, value) in idents.iter().zip(values) {
                    self.bind_value(scope, ident, value);
                }
            }
        }
        Ok(())
    }

    /// The components of an argument, which must be a tuple of just this length.
    pub(super) fn unpack(
        &mut self,
        argument: Value<'a>,
        length: usize,
        span: Span,
    ) -> Eval<'a, Values<'a>> {
        let given = match argument {
            Value::Tuple(items) if items.len() == length => return Ok(Values::from_slice(items)),
            Value::Tuple(items) => items.len(),
            Value::Pair(_) => 2,
            Value::Cases(cases) => {
                self.distribute(cases, |this, case| {
                    this.unpack(case, length, span).map(|_| Value::Empty)
                })?;
                length
            }
            Value::General(_) | Value::Opaque(_) => {
                self.leave(span, |residual| residual.has_length(argument, length))?;
                length
            }
            _ => 1,
        };
        if given != length {
            let message = format!("expected {length} arguments, found {given}");
            return Err(self.fault(Kind::Type, span, &message));
        }
        (0..length)
            .map(|index| self.component(argument, index, span))
            .collect()
    }

    pub(super) fn component(
        &mut self,
        whole: Value<'a>,
        index: usize,
        span: Span,
    ) -> Eval<'a, Value<'a>> {
        match (whole, index) {
            (Value::Tuple(items), _) if index < items.len() => Ok(items[index]),
            (Value::Pair(pair), 0) => Ok(Value::Event(self.ir.domain(pair))),
            (Value::Pair(pair), 1) => Ok(Value::Event(self.ir.range(pair))),
            (Value::Cases(cases), _) => {
                self.distribute(cases, |this, case| this.component(case, index, span))
            }
            (Value::General(node), _) => self.leave(span, |_| {
                Ok(Term::Component(Box::new(Term::Node(node)), index))
            }),
            _ => {
                let expected = format!("a tuple of at least {} values", (index + 1).max(2));
                Err(self.type_error(&expected, whole, span))
            }
        }
    }

    fn eval_condition(&mut self, condition: &'a Condition<'a>, env: Env<'a>) -> Eval<'a, NodeId> {
        let (operator, a, b) = match condition {
            Condition::Variant(variant) => {
                let holds = self.variant_holds(variant);
                return Ok(self.constant(holds));
            }
            Condition::Equal(a, b) => (Binary::Equal, a, b),
            Condition::Subset(a, b) => (Binary::Subset, a, b),
            Condition::In(a, b) => (Binary::Member, a, b),
        };
        let answer = self.eval_binary(operator, a, b, env)?;
        self.truth(answer, a.span.to(b.span))
    }

    /// The node of the answer to a comparison or a test.
    pub(super) fn truth(&mut self, answer: Value<'a>, span: Span) -> Eval<'a, NodeId> {
        match answer {
            Value::Truth(node) => Ok(node),
            Value::General(node) => Ok(self.ir.add(Node::Is(Shape::True, node))),
            Value::Cases(cases) => {
                let merged =
                    self.distribute(cases, |this, case| this.truth(case, span).map(Value::Truth))?;
                self.truth(merged, span)
            }
            _ => Err(self.type_error("a condition", answer, span)),
        }
    }

    pub(super) fn variant_holds(&mut self, condition: &Variant<'a>) -> bool {
        match *condition {
            Variant::Named(name) => self.read_variant(name),
            Variant::Not(inner) => !self.variant_holds(inner),
            Variant::All(parts) => parts.iter().all(|part| self.variant_holds(part)),
            Variant::Any(parts) => parts.iter().any(|part| self.variant_holds(part)),
        }
    }

    /// Runs a match on each value that its subject may have.
    fn match_cases(
        &mut self,
        whole: &'a Expr<'a>,
        subject: Value<'a>,
        env: Env<'a>,
        run: &dyn Fn(&mut Self, Value<'a>) -> Eval<'a, Value<'a>>,
    ) -> Eval<'a, Value<'a>> {
        match subject {
            Value::General(_) => self.leave_expression(whole, env),
            Value::Cases(cases) => self.unfold_arms(whole, env, |this| {
                this.distribute(cases, |this, case| this.match_cases(whole, case, env, run))
            }),
            _ => run(self, subject),
        }
    }

    /// The arm of a `match` that a tag takes.
    pub(super) fn arm_for<'t, T>(
        &mut self,
        subject: Value<'a>,
        arms: &'t [(Ident<'a>, T)],
        default: Option<&'t T>,
        span: Span,
    ) -> Eval<'a, &'t T> {
        let Value::Tag(tag) = subject else {
            return Err(self.type_error("a tag", subject, span));
        };
        let named = arms.iter().find(|(pattern, _)| pattern.name == tag);
        named.map(|(_, arm)| arm).or(default).ok_or_else(|| {
            self.fault(
                Kind::Invalid,
                span,
                &format!("no arm of the match takes `'{tag}`"),
            )
        })
    }

    fn match_set(
        &mut self,
        whole: &'a Expr<'a>,
        parts: &'a SetMatch<'a>,
        subject: Value<'a>,
        env: Env<'a>,
    ) -> Eval<'a, Value<'a>> {
        let (element, rest) = match subject {
            Value::Empty => return self.eval(&parts.empty, env),
            Value::Tags(tags) => (Value::Tag(tags[0]), self.tags_after_first(tags)),
            Value::Collection(collection) => match collection.branches {
                [only] if only.binders.is_empty() => (only.body, Value::Empty),
                _ => return self.match_run_time_set(whole, parts, subject, env),
            },
            Value::Set(_) | Value::Relation(_) => {
                return self.match_run_time_set(whole, parts, subject, env);
            }
            Value::Opaque(rest) => return self.recurse_on_rest(parts, rest, env),
            _ => return Err(self.type_error("a set", subject, parts.subject.span)),
        };
        self.eval_non_empty_arm(parts, element, rest, env)
    }

    fn tags_after_first(&self, tags: &'a [Name<'a>]) -> Value<'a> {
        match &tags[1..] {
            [] => Value::Empty,
            rest => Value::Tags(rest),
        }
    }

    /// Takes the second arm of a match on a set, with no member below `element`.
    pub(super) fn eval_non_empty_arm(
        &mut self,
        parts: &'a SetMatch<'a>,
        element: Value<'a>,
        rest: Value<'a>,
        env: Env<'a>,
    ) -> Eval<'a, Value<'a>> {
        let mut scope = Scope::inside(env);
        self.bind_value(&mut scope, parts.below.flatten(), Value::Empty);
        self.bind_value(&mut scope, parts.element, element);
        self.bind_value(&mut scope, parts.rest, rest);
        self.eval(&parts.non_empty, scope.env)
    }
}
