//! Building and comparing sets, whatever their members.

use std::mem::discriminant;

use super::operators::Operand;
use super::summary::Branch;
use super::value::{Origin, Value, holds_tag};
use super::{Eval, Evaluator};
use crate::diagnostic::Kind;
use crate::ir::{Binary, NodeId, Type};
use crate::source::Span;

impl<'a> Evaluator<'_, 'a> {
    /// `{a, b, ...}`
    pub(super) fn set_of(&mut self, items: &[Value<'a>], span: Span) -> Eval<'a, Value<'a>> {
        let tag = |item: &Value<'a>| match *item {
            Value::Tag(tag) => Some(tag),
            _ => None,
        };
        if let Some(tags) = items.iter().map(tag).collect::<Option<Vec<_>>>() {
            return Ok(self.tag_set(tags));
        }
        let mut items = items.iter().rev();
        items.try_fold(Value::Empty, |set, &item| {
            self.binary(Binary::Add, (item, span), (set, span))
        })
    }

    /// `element ++ set`
    pub(super) fn add_element(
        &mut self,
        element: Operand<'a>,
        set: Operand<'a>,
    ) -> Eval<'a, Value<'a>> {
        let span = element.1.to(set.1);
        if let Some(singleton) = self.singleton(element.0) {
            return self.binary(Binary::Union, (singleton, element.1), set);
        }
        match element.0 {
            Value::Universe | Value::Closure(_) | Value::Primitive(_) | Value::Procedure(_) => {
                return Err(self.type_error("a value that a set can hold", element.0, element.1));
            }
            // A tuple of two events is a pair only when it joins a relation.
            Value::Tuple(&[Value::Event(a), Value::Event(b)])
                if matches!(set.0, Value::Relation(_)) =>
            {
                let pair = Value::Relation(self.ir.product(a, b));
                return self.binary(Binary::Union, (pair, element.1), set);
            }
            Value::Tuple([Value::General(_), Value::General(_)]) => {
                return self.leave_binary(Binary::Add, element, set);
            }
            _ => {}
        }
        let Some(branches) = set.0.branches() else {
            let expected = format!("a set that can hold {}", element.0.describe());
            return Err(self.type_error(&expected, set.0, set.1));
        };
        let branches = self.join_branches(&[Branch::single(element.0)], branches, element.1)?;
        Ok(self.collection(
            &branches,
            Origin::Binary(Binary::Add, element.0, set.0),
            span,
        ))
    }

    /// The set that holds only a tag, an event or a pair of events.
    fn singleton(&mut self, element: Value<'a>) -> Option<Value<'a>> {
        match element {
            Value::Tag(tag) => Some(self.tag_set([tag])),
            Value::Event(event) => Some(Value::Set(event)),
            Value::Pair(pair) => Some(Value::Relation(pair)),
            _ => None,
        }
    }

    /// `|`, `&` or `\` on sets of tags, or of other values.
    pub(super) fn combine_value_sets(
        &mut self,
        operator: Binary,
        a: Operand<'a>,
        b: Operand<'a>,
    ) -> Eval<'a, Value<'a>> {
        if let (Some(left), Some(right)) = (a.0.tags(), b.0.tags()) {
            self.spend(left.len() + right.len())?;
            let is_kept = |tag: &_| holds_tag(right, tag) == (operator == Binary::Intersection);
            return Ok(match operator {
                Binary::Union => self.tag_set(left.iter().chain(right).copied()),
                _ => self.tag_set(left.iter().copied().filter(is_kept)),
            });
        }
        match (a.0, b.0) {
            (Value::Collection(left), Value::Collection(right)) if operator == Binary::Union => {
                let branches = self.join_branches(left.branches, right.branches, a.1)?;
                let origin = Origin::Binary(operator, a.0, b.0);
                Ok(self.collection(&branches, origin, a.1.to(b.1)))
            }
            (Value::Collection(_), Value::Collection(_)) => self.leave_binary(operator, a, b),
            (Value::Universe, Value::Tag(_) | Value::Tags(_)) => self.complement(b.0, b.1),
            (Value::Tag(_) | Value::Tags(_) | Value::Collection(_), _) => {
                Err(self.type_error(a.0.describe(), b.0, b.1))
            }
            _ => Err(self.type_error("a set or a relation", a.0, a.1)),
        }
    }

    /// The branches of a union, whose members must have one type.
    fn join_branches(
        &mut self,
        left: &[Branch<'a>],
        right: &[Branch<'a>],
        span: Span,
    ) -> Eval<'a, Vec<Branch<'a>>> {
        self.spend(left.len() * right.len())?;
        let has_type = |body: &Value| !matches!(body, Value::Empty | Value::Opaque(_));
        let typical = |branches: &[Branch<'a>]| branches.iter().map(|b| b.body).find(has_type);
        if let (Some(a), Some(b)) = (typical(left), typical(right))
            && discriminant(&a) != discriminant(&b)
        {
            let message = format!(
                "one set cannot hold both {} and {}",
                a.describe(),
                b.describe()
            );
            return Err(self.fault(Kind::Type, span, &message));
        }
        let is_listed = |branch: &Branch| branch.binders.is_empty();
        let is_new = |new: &&Branch<'a>| {
            !is_listed(new)
                || !left
                    .iter()
                    .any(|old| is_listed(old) && old.body.is(new.body))
        };
        Ok(left
            .iter()
            .chain(right.iter().filter(is_new))
            .copied()
            .collect())
    }

    /// `a = b`, `a subset b` or `a in b`.
    pub(super) fn compare(
        &mut self,
        operator: Binary,
        a: Operand<'a>,
        b: Operand<'a>,
    ) -> Eval<'a, Value<'a>> {
        if operator == Binary::Member {
            return match (self.singleton(a.0), b.0) {
                (_, Value::Empty) => Ok(Value::Truth(self.constant(false))),
                (Some(singleton), _) => self.compare(Binary::Subset, (singleton, a.1), b),
                (None, Value::Collection(_)) => self.leave_binary(operator, a, b),
                (None, _) => Err(self.type_error("a set of values", b.0, b.1)),
            };
        }
        // Each mention of a function would be a new one at run time, and so equal to none.
        if let Value::Closure(_) | Value::Primitive(_) = a.0 {
            return Err(self.type_error("a value that can be compared", a.0, a.1));
        }
        let typed = a.0.typed().or(b.0.typed());
        let holds = match (a.0.tags(), b.0.tags(), typed) {
            (Some(left), Some(right), _) => self.constant(match operator {
                Binary::Equal => left == right,
                _ => left.iter().all(|tag| holds_tag(right, tag)),
            }),
            (_, _, Some((value_type, _))) => self.compare_nodes(operator, a, b, value_type)?,
            _ => return self.leave_binary(operator, a, b),
        };
        Ok(Value::Truth(holds))
    }

    fn compare_nodes(
        &mut self,
        operator: Binary,
        a: Operand<'a>,
        b: Operand<'a>,
        value_type: Type,
    ) -> Eval<'a, NodeId> {
        let (a, b) = (self.coerce(a, value_type)?, self.coerce(b, value_type)?);
        if a == b {
            return Ok(self.constant(true));
        }
        let mut excess = self.ir.difference(a, b);
        if operator == Binary::Equal {
            let lack = self.ir.difference(b, a);
            excess = self.ir.union(excess, lack);
        }
        Ok(self.ir.empty(excess))
    }
}
