//! The values of partial evaluation. They live in the arena, so they are `Copy`.

use std::cell::Cell;
use std::ptr;

use cat_text::sort::sort_by_key;

use super::primitives::Primitive;
use super::scope::Env;
use super::summary::Branch;
use super::{Evaluator, Stop};
use crate::diagnostic::Kind;
use crate::ir::{Binary, NodeId, Type};
use crate::source::Span;
use crate::syntax::ast::{Expr, Function, Name, Pattern, Statement};

#[derive(Clone, Copy)]
pub enum Value<'a> {
    /// The untyped `{}`.
    Empty,
    /// The untyped `_`.
    Universe,
    Set(NodeId),
    Relation(NodeId),
    /// The answer to the condition of an `if`.
    Truth(NodeId),
    /// A typical event in a summary, as the set that holds only it.
    Event(NodeId),
    /// A typical pair in a summary, as the relation that holds only it.
    Pair(NodeId),
    /// A variable of a summary, of which nothing is known.
    Opaque(NodeId),
    Tag(Name<'a>),
    /// One or more tags, in byte order.
    Tags(&'a [Name<'a>]),
    Tuple(&'a [Value<'a>]),
    Closure(&'a Closure<'a>),
    Primitive(Primitive),
    Procedure(&'a Procedure<'a>),
    /// A set of values other than tags.
    Collection(&'a Collection<'a>),
    /// One of several values that no one node can stand for. Exactly one condition holds.
    Cases(&'a [(NodeId, Value<'a>)]),
    /// A value whose very type is known only at run time.
    General(NodeId),
}

pub struct Closure<'a> {
    pub function: &'a Function<'a>,
    pub env: Env<'a>,
}

pub struct Procedure<'a> {
    pub parameter: Pattern<'a>,
    pub body: &'a [Statement<'a>],
    pub env: Env<'a>,
}

/// A set of values, both as comprehensions and as the expression that computes it.
pub struct Collection<'a> {
    /// It is the union of these, of which there is at least one. Members may repeat.
    pub branches: &'a [Branch<'a>],
    /// For the uses that the branches do not serve.
    pub origin: Origin<'a>,
    pub span: Span,
    /// The general node that computes it, once one was needed.
    pub node: Cell<Option<NodeId>>,
}

#[derive(Clone, Copy)]
pub enum Origin<'a> {
    Binary(Binary, Value<'a>, Value<'a>),
    Primitive(Primitive, Value<'a>),
    Expression(&'a Expr<'a>, Env<'a>),
    /// It stands for any set in a summary's proof, so it cannot be computed.
    Assumed,
}

impl<'a> Value<'a> {
    pub fn of_type(value_type: Type, node: NodeId) -> Self {
        match value_type {
            Type::Set => Self::Set(node),
            Type::Relation => Self::Relation(node),
            Type::Truth => Self::Truth(node),
            Type::Value => Self::General(node),
        }
    }

    /// The type and node of a set of events or a relation.
    pub fn typed(self) -> Option<(Type, NodeId)> {
        match self {
            Self::Set(node) => Some((Type::Set, node)),
            Self::Relation(node) => Some((Type::Relation, node)),
            _ => None,
        }
    }

    /// The tags of a set of tags, or of a lone tag that stands for one.
    pub fn tags(&self) -> Option<&[Name<'a>]> {
        match self {
            Self::Empty => Some(&[]),
            Self::Tag(tag) => Some(std::slice::from_ref(tag)),
            Self::Tags(tags) => Some(tags),
            _ => None,
        }
    }

    /// The branches of a set of values other than tags.
    pub fn branches(self) -> Option<&'a [Branch<'a>]> {
        match self {
            Self::Empty => Some(&[]),
            Self::Collection(collection) => Some(collection.branches),
            _ => None,
        }
    }

    /// Whether `|` could take it.
    pub fn may_be_set(self) -> bool {
        use Value::*;
        !matches!(
            self,
            Truth(_)
                | Event(_)
                | Pair(_)
                | Opaque(_)
                | Tuple(_)
                | Closure(_)
                | Primitive(_)
                | Procedure(_)
        )
    }

    /// A quick test of equality. It may be false for equal values.
    pub fn is(self, other: Self) -> bool {
        use Value::*;
        match (self, other) {
            (Empty, Empty) | (Universe, Universe) => true,
            (Set(a), Set(b))
            | (Relation(a), Relation(b))
            | (Truth(a), Truth(b))
            | (Event(a), Event(b))
            | (Pair(a), Pair(b))
            | (Opaque(a), Opaque(b))
            | (General(a), General(b)) => a == b,
            (Tag(a), Tag(b)) => a == b,
            (Tags(a), Tags(b)) => a == b,
            (Primitive(a), Primitive(b)) => a == b,
            (Tuple(a), Tuple(b)) => ptr::eq(a, b),
            (Closure(a), Closure(b)) => ptr::eq(a, b),
            (Procedure(a), Procedure(b)) => ptr::eq(a, b),
            (Collection(a), Collection(b)) => ptr::eq(a, b),
            (Cases(a), Cases(b)) => ptr::eq(a, b),
            _ => false,
        }
    }

    /// What kind of value it is, for a message.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Empty => "the untyped `{}`",
            Self::Universe => "the untyped `_`",
            Self::Set(_) => "a set of events",
            Self::Relation(_) => "a relation",
            Self::Truth(_) => "a condition",
            Self::Event(_) => "an event",
            Self::Pair(_) => "a pair of events",
            Self::Tag(_) => "a tag",
            Self::Tags(_) => "a set of tags",
            Self::Tuple(_) => "a tuple",
            Self::Closure(_) | Self::Primitive(_) => "a function",
            Self::Procedure(_) => "a procedure",
            Self::Collection(_) => "a set of values",
            Self::Opaque(_) | Self::Cases(_) | Self::General(_) => "a run-time value",
        }
    }
}

/// Whether tags in byte order hold this one.
pub fn holds_tag(tags: &[Name], tag: &Name) -> bool {
    tags.binary_search_by_key(&tag.as_str(), |tag| tag.as_str())
        .is_ok()
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn tag_set(&self, tags: impl IntoIterator<Item = Name<'a>>) -> Value<'a> {
        let mut tags: Vec<_> = tags.into_iter().collect();
        sort_by_key(&mut tags, |tag| tag.as_str());
        tags.dedup();
        match tags.as_slice() {
            [] => Value::Empty,
            tags => Value::Tags(self.arena.alloc_slice_copy(tags)),
        }
    }

    pub(super) fn collection(
        &self,
        branches: &[Branch<'a>],
        origin: Origin<'a>,
        span: Span,
    ) -> Value<'a> {
        if branches.is_empty() {
            return Value::Empty;
        }
        Value::Collection(self.arena.alloc(Collection {
            branches: self.arena.alloc_slice_copy(branches),
            origin,
            span,
            node: Cell::new(None),
        }))
    }

    pub(super) fn type_error(&mut self, expected: &str, found: Value<'a>, span: Span) -> Stop<'a> {
        // These occur only in a summary, which gives up and leaves the verdict to run time.
        if let Value::Opaque(_) | Value::Event(_) | Value::Pair(_) = found {
            return Stop::Opaque;
        }
        let message = format!("expected {expected}, found {}", found.describe());
        self.fault(Kind::Type, span, &message)
    }
}
