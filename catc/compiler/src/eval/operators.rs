//! The operators of cat, and the types that they ask for.

use smallvec::SmallVec;

use super::scope::Env;
use super::value::Value;
use super::{Eval, Evaluator, Stop};
use crate::ir::{self, Binary, Node, NodeId, Shape, Term, Type};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Operator, Unary};

/// A value, and the text that a type error would point at.
pub type Operand<'a> = (Value<'a>, Span);

/// An operand of `&`. One that is written as a complement or a product acts as a filter in herd7,
/// and so keeps the register events that lie outside `_`.
#[derive(Clone, Copy)]
struct Conjunct<'a> {
    operand: Operand<'a>,
    filter: Option<(Binary, Value<'a>)>,
}

pub fn general_unary(operator: Unary) -> ir::Unary {
    match operator {
        Unary::Plus => ir::Unary::Closure,
        Unary::Star => ir::Unary::Star,
        Unary::Optional => ir::Unary::Optional,
        Unary::Inverse => ir::Unary::Inverse,
        Unary::Complement => ir::Unary::Complement,
        Unary::Identity => ir::Unary::Identity,
    }
}

/// Whether a sequence has a factor other than `[S]`, which those then filter.
pub fn has_step(factors: &[Expr]) -> bool {
    let is_mask = |factor: &Expr| matches!(factor.kind, ExprKind::Unary(Unary::Identity, _));
    !factors.iter().all(is_mask)
}

pub fn type_name(value_type: Type) -> &'static str {
    match value_type {
        Type::Set => "a set of events",
        _ => "a relation",
    }
}

impl<'a> Evaluator<'_, 'a> {
    /// The node of a value that must serve as a set of events, or as a relation.
    pub(super) fn coerce(&mut self, (value, span): Operand<'a>, wanted: Type) -> Eval<'a, NodeId> {
        match (value, wanted) {
            (Value::Set(node), Type::Set) | (Value::Relation(node), Type::Relation) => Ok(node),
            (Value::Empty, _) => Ok(self.ir.nothing(wanted)),
            (Value::Universe, Type::Set) => Ok(self.ir.universe()),
            (Value::Universe, _) => {
                let events = self.ir.universe();
                Ok(self.ir.product(events, events))
            }
            (Value::Cases(cases), _) => {
                let merged = self.distribute(cases, |this, case| {
                    Ok(Value::of_type(wanted, this.coerce((case, span), wanted)?))
                })?;
                self.coerce((merged, span), wanted)
            }
            (Value::General(node), _) => {
                let (shape, converted, message) = match wanted {
                    Type::Set => (Shape::Set, Node::AsSet(node), "expected a set of events"),
                    _ => (
                        Shape::Relation,
                        Node::AsRelation(node),
                        "expected a relation",
                    ),
                };
                let fits = self.ir.add(Node::Is(shape, node));
                self.need(fits, Some(node), message, span);
                Ok(self.ir.add(converted))
            }
            _ => Err(self.type_error(type_name(wanted), value, span)),
        }
    }

    pub(super) fn unary(
        &mut self,
        operator: Unary,
        value: Value<'a>,
        span: Span,
    ) -> Eval<'a, Value<'a>> {
        let relation = match (operator, value) {
            (_, Value::Cases(cases)) => {
                return self.distribute(cases, |this, case| this.unary(operator, case, span));
            }
            (Unary::Complement, _) => return self.complement(value, span),
            (Unary::Plus | Unary::Inverse | Unary::Identity, Value::Empty) => return Ok(value),
            (Unary::Plus | Unary::Inverse | Unary::Star | Unary::Optional, Value::Universe) => {
                return Ok(value);
            }
            (Unary::Star | Unary::Optional, Value::Empty) => self.ir.id(),
            (Unary::Identity, _) => {
                let set = self.events_of((value, span))?;
                self.ir.identity(set)
            }
            (_, Value::General(_)) => {
                return self.leave_unary(general_unary(operator), value, span);
            }
            (_, _) => {
                let r = self.coerce((value, span), Type::Relation)?;
                match operator {
                    Unary::Plus => self.ir.closure(r),
                    Unary::Star => self.ir.star(r),
                    Unary::Optional => self.ir.optional(r),
                    _ => self.ir.inverse(r),
                }
            }
        };
        Ok(Value::Relation(relation))
    }

    pub(super) fn complement(&mut self, value: Value<'a>, span: Span) -> Eval<'a, Value<'a>> {
        match value {
            Value::Empty => Ok(Value::Universe),
            Value::Universe => Ok(Value::Empty),
            Value::Set(set) => Ok(Value::Set(self.ir.complement(set))),
            Value::Relation(r) => Ok(Value::Relation(self.ir.complement(r))),
            Value::General(_) => self.leave_unary(ir::Unary::Complement, value, span),
            Value::Tag(tag) => self.other_tags(&[tag]),
            Value::Tags(tags) => self.other_tags(tags),
            _ => Err(self.type_error("a set or a relation", value, span)),
        }
    }

    /// A set of events, or one event that stands for a set.
    fn events_of(&mut self, operand: Operand<'a>) -> Eval<'a, NodeId> {
        match operand.0 {
            Value::Event(node) => Ok(node),
            _ => self.coerce(operand, Type::Set),
        }
    }

    fn eval_operand(&mut self, expr: &'a Expr<'a>, env: Env<'a>) -> Eval<'a, Operand<'a>> {
        Ok((self.eval(expr, env)?, expr.span))
    }

    pub(super) fn eval_binary(
        &mut self,
        operator: Binary,
        a: &'a Expr<'a>,
        b: &'a Expr<'a>,
        env: Env<'a>,
    ) -> Eval<'a, Value<'a>> {
        let (a, b) = (self.eval_operand(a, env)?, self.eval_operand(b, env)?);
        self.binary(operator, a, b)
    }

    pub(super) fn eval_chain(
        &mut self,
        operator: Operator,
        operands: &'a [Expr<'a>],
        env: Env<'a>,
    ) -> Eval<'a, Value<'a>> {
        let operator = match operator {
            Operator::Sequence => return self.eval_sequence(operands, env),
            Operator::Intersection => return self.eval_intersection(operands, env),
            Operator::Add => return self.eval_additions(operands, env),
            Operator::Union => Binary::Union,
            Operator::Difference => Binary::Difference,
        };
        let mut left = self.eval_operand(&operands[0], env)?;
        for operand in &operands[1..] {
            let right = self.eval_operand(operand, env)?;
            left = (self.binary(operator, left, right)?, left.1.to(right.1));
        }
        Ok(left.0)
    }

    fn eval_additions(&mut self, operands: &'a [Expr<'a>], env: Env<'a>) -> Eval<'a, Value<'a>> {
        let values = self.eval_all(operands, env)?;
        let last = values.len() - 1;
        (0..last).rev().try_fold(values[last], |set, index| {
            let set = (set, operands[index + 1].span.to(operands[last].span));
            self.binary(Binary::Add, (values[index], operands[index].span), set)
        })
    }

    fn eval_intersection(&mut self, operands: &'a [Expr<'a>], env: Env<'a>) -> Eval<'a, Value<'a>> {
        let conjuncts = operands
            .iter()
            .map(|operand| self.eval_conjunct(operand, env));
        let conjuncts: SmallVec<[Conjunct; 4]> = conjuncts.collect::<Result<_, _>>()?;
        let last = conjuncts.len() - 1;
        let mut right = conjuncts[last];
        for &left in conjuncts[..last].iter().rev() {
            let (a, b) = (left.operand, right.operand);
            let value = match (left.filter, right.filter) {
                (_, Some((operator, filter))) if !a.0.is(Value::Universe) => {
                    self.binary(operator, a, (filter, b.1))
                }
                (Some((operator, filter)), _) if !b.0.is(Value::Universe) => {
                    self.binary(operator, b, (filter, a.1))
                }
                _ => self.binary(Binary::Intersection, a, b),
            };
            right = Conjunct {
                operand: (value?, a.1.to(b.1)),
                filter: None,
            };
        }
        Ok(right.operand.0)
    }

    fn eval_conjunct(&mut self, expr: &'a Expr<'a>, env: Env<'a>) -> Eval<'a, Conjunct<'a>> {
        let (value, filter) = match expr.kind {
            ExprKind::Unary(Unary::Complement, inner) => {
                let excluded = self.eval(inner, env)?;
                let value = self.unary(Unary::Complement, excluded, inner.span)?;
                (value, Some((Binary::Difference, excluded)))
            }
            ExprKind::Product(a, b) => {
                let sides = [self.eval_operand(a, env)?, self.eval_operand(b, env)?];
                let value = self.binary(Binary::Product, sides[0], sides[1])?;
                let [a, b] = sides.map(|(side, span)| match side {
                    Value::Universe => (Value::Set(self.ir.add(Node::AllEvents)), span),
                    _ => (side, span),
                });
                let wide = self.binary(Binary::Product, a, b)?;
                (
                    value,
                    (!wide.is(value)).then_some((Binary::Intersection, wide)),
                )
            }
            _ => (self.eval(expr, env)?, None),
        };
        let operand = (value, expr.span);
        Ok(Conjunct { operand, filter })
    }

    pub(super) fn binary(
        &mut self,
        operator: Binary,
        a: Operand<'a>,
        b: Operand<'a>,
    ) -> Eval<'a, Value<'a>> {
        use Binary::*;
        if let Some(result) = decided_by_untyped(operator, a.0, b.0) {
            return match [a, b].into_iter().find(|(value, _)| !value.may_be_set()) {
                Some((value, span)) => Err(self.type_error("a set or a relation", value, span)),
                None if matches!(result, Value::Tag(_)) => self.set_of(&[result], a.1),
                None => Ok(result),
            };
        }
        let typed =
            a.0.typed()
                .or(b.0.typed())
                .map(|(value_type, _)| value_type);
        match (operator, a.0, b.0, typed) {
            (_, Value::Opaque(_), ..) | (_, _, Value::Opaque(_), _) if operator != Add => {
                Err(Stop::Opaque)
            }
            (Product, ..) => {
                let (sources, targets) = (self.events_of(a)?, self.events_of(b)?);
                Ok(Value::Relation(self.ir.product(sources, targets)))
            }
            (Union | Intersection | Difference, _, _, Some(value_type)) => {
                let (a, b) = (self.coerce(a, value_type)?, self.coerce(b, value_type)?);
                let node = match operator {
                    Union => self.ir.union(a, b),
                    Intersection => self.ir.intersection(a, b),
                    _ => self.ir.difference(a, b),
                };
                Ok(Value::of_type(value_type, node))
            }
            (Sequence, Value::General(_), Value::General(_), _) => {
                self.leave_binary(operator, a, b)
            }
            (Sequence, ..) => {
                let (a, b) = (
                    self.coerce(a, Type::Relation)?,
                    self.coerce(b, Type::Relation)?,
                );
                Ok(Value::Relation(self.ir.sequence(a, b)))
            }
            (_, Value::Cases(cases), ..) => {
                self.distribute(cases, |this, case| this.binary(operator, (case, a.1), b))
            }
            (_, _, Value::Cases(cases), _) => {
                self.distribute(cases, |this, case| this.binary(operator, a, (case, b.1)))
            }
            (_, Value::General(_), ..) | (_, _, Value::General(_), _) => {
                self.leave_binary(operator, a, b)
            }
            (Add, ..) => self.add_element(a, b),
            (Equal | Subset | Member, ..) => self.compare(operator, a, b),
            _ => self.combine_value_sets(operator, a, b),
        }
    }

    pub(super) fn leave_unary(
        &mut self,
        operator: ir::Unary,
        value: Value<'a>,
        span: Span,
    ) -> Eval<'a, Value<'a>> {
        self.leave(span, |residual| {
            Ok(Term::unary(operator, residual.value(value)?))
        })
    }

    pub(super) fn leave_binary(
        &mut self,
        operator: Binary,
        a: Operand<'a>,
        b: Operand<'a>,
    ) -> Eval<'a, Value<'a>> {
        self.leave(a.1.to(b.1), |residual| {
            Ok(Term::binary(
                operator,
                residual.value(a.0)?,
                residual.value(b.0)?,
            ))
        })
    }
}

/// The result of `|`, `&` or `\`, if an untyped operand decides it.
fn decided_by_untyped<'a>(operator: Binary, a: Value<'a>, b: Value<'a>) -> Option<Value<'a>> {
    use Binary::{Difference, Intersection, Union};
    use Value::{Empty, Universe};
    match (operator, a, b) {
        (Union, Universe, _) | (Union, _, Universe) => Some(Universe),
        (Intersection | Difference, Empty, _)
        | (Intersection, _, Empty)
        | (Difference, _, Universe) => Some(Empty),
        (Union, Empty, other)
        | (Union | Difference, other, Empty)
        | (Intersection, Universe, other)
        | (Intersection, other, Universe) => Some(other),
        _ => None,
    }
}
