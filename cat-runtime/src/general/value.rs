//! The values of cat, their order and their types.

use std::cmp::Ordering;
use std::sync::Arc;

use super::closure::Closure;
use super::members::Members;
use super::{Error, Outcome, relations};
use crate::{EventId, EventSet, Relation};

/// Any cat value. Evaluators keep these between calls, so they are `Send` and `Sync`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// The result of a test.
    Truth(bool),
    /// The untyped `{}`.
    Empty,
    /// The untyped `_`, with the events that it ranges over.
    Universe(Arc<EventSet>),
    /// One event.
    Event(EventId),
    /// One pair of a relation.
    Pair(EventId, EventId),
    /// A tag.
    Tag(Arc<Tag>),
    /// A set of events.
    Set(Arc<EventSet>),
    /// A relation.
    Relation(Arc<Relation>),
    /// A relation between classes, as tuples of two sets of events.
    ClassRelation(Members),
    /// A tuple.
    Tuple(Arc<Tuple>),
    /// A set of values, without repeats.
    Values(Members),
    /// A function.
    Function(Closure),
}

#[derive(Debug)]
pub struct Tag {
    pub(super) name: Arc<str>,
    /// All the tags of its `enum`.
    pub(super) family: Arc<[Arc<str>]>,
}

#[derive(Debug)]
pub struct Tuple {
    pub(super) items: Vec<Value>,
    size: Size,
}

/// A measure of a value, as if nothing in it were shared.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    /// Roughly its machine words, and so the cost of comparing it.
    pub weight: usize,
    /// How deeply its tuples and sets nest.
    pub depth: u32,
}

impl Size {
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self {
            weight: self.weight.saturating_add(other.weight),
            depth: self.depth.max(other.depth),
        }
    }

    #[inline]
    fn nested(self) -> Self {
        Self {
            weight: self.weight.saturating_add(1),
            depth: self.depth + 1,
        }
    }
}

impl Value {
    /// The tag `name`, of the `enum` whose tags are `family`.
    pub fn tag<T: AsRef<str>>(name: &str, family: &[T]) -> Self {
        let family = family.iter().map(|tag| tag.as_ref().into()).collect();
        let name = name.into();
        Self::Tag(Arc::new(Tag { name, family }))
    }

    /// The value as a set on `events` events, if it can stand as one.
    #[inline]
    pub fn to_set(&self, events: usize) -> Option<Arc<EventSet>> {
        match self {
            Self::Set(set) | Self::Universe(set) => Some(set.clone()),
            Self::Empty => Some(Arc::new(EventSet::new(events))),
            _ => None,
        }
    }

    /// The value as a relation on `events` events, if it can stand as one.
    #[inline]
    pub fn to_relation(&self, events: usize) -> Option<Arc<Relation>> {
        match self {
            Self::Relation(relation) => Some(relation.clone()),
            Self::Universe(all) => Some(Arc::new(relations::product(events, all, all))),
            Self::Empty => Some(Arc::new(Relation::new(events))),
            _ => None,
        }
    }

    /// The members, if the value is a set of values.
    #[inline]
    pub fn to_members(&self) -> Option<Vec<Value>> {
        match self {
            Self::Values(members) => Some(members.iter().cloned().collect()),
            Self::Empty => Some(Vec::new()),
            _ => None,
        }
    }

    /// Whether a test held.
    #[inline]
    pub fn truth(&self) -> Result<bool, Error> {
        match self {
            Self::Truth(truth) => Ok(*truth),
            other => Err(Error::expected("a test", other)),
        }
    }

    /// The name of a tag.
    #[inline]
    pub fn tag_name(&self) -> Result<&str, Error> {
        match self {
            Self::Tag(tag) => Ok(&tag.name),
            other => Err(Error::expected("a tag", other)),
        }
    }

    /// One component of a tuple or pair.
    #[inline]
    pub fn component(&self, index: usize) -> Outcome {
        let component = match self {
            Self::Tuple(tuple) => tuple.items.get(index).cloned(),
            &Self::Pair(from, to) => [from, to].get(index).copied().map(Self::Event),
            _ => None,
        };
        component.ok_or_else(|| Error::expected(&format!("a tuple of {} or more", index + 1), self))
    }

    /// The two events of a pair, or of a tuple that spells one.
    #[inline]
    pub(super) fn to_pair(&self) -> Option<(EventId, EventId)> {
        match self {
            &Self::Pair(from, to) => Some((from, to)),
            Self::Tuple(tuple) => match tuple.items[..] {
                [Self::Event(from), Self::Event(to)] => Some((from, to)),
                _ => None,
            },
            _ => None,
        }
    }

    #[inline]
    pub(super) fn tuple(items: Vec<Value>) -> Self {
        let size = items
            .iter()
            .map(Self::size)
            .fold(Size::default(), Size::plus);
        Self::Tuple(Arc::new(Tuple { items, size }))
    }

    #[inline]
    pub(super) fn size(&self) -> Size {
        let flat = |weight| Size { weight, depth: 0 };
        match self {
            Self::Set(set) => flat(1 + set.words().len()),
            Self::Relation(relation) => flat(1 + relations::words(relation.event_count())),
            Self::Tuple(tuple) => tuple.size.nested(),
            Self::Values(members) | Self::ClassRelation(members) => members.size().nested(),
            _ => flat(1),
        }
    }

    /// Whether the value is an empty collection of any type.
    #[inline]
    pub(super) fn is_nothing(&self) -> bool {
        match self {
            Self::Empty => true,
            Self::Set(set) => set.is_empty(),
            Self::Relation(relation) => relation.is_empty(),
            Self::Values(members) | Self::ClassRelation(members) => members.len() == 0,
            _ => false,
        }
    }

    /// Whether the value is of a type that `{}` can stand for.
    #[inline]
    pub(super) fn is_collection(&self) -> bool {
        use Value::*;
        matches!(
            self,
            Empty | Set(_) | Relation(_) | ClassRelation(_) | Values(_)
        )
    }

    /// Whether the two may be compared, or be members of one set.
    #[inline]
    pub(super) fn has_type_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Empty, other) | (other, Self::Empty) => other.is_collection(),
            (Self::Universe(_), _) => false,
            (Self::Tuple(a), Self::Tuple(b)) => {
                let mut pairs = a.items.iter().zip(&b.items);
                a.items.len() == b.items.len() && pairs.all(|(a, b)| a.has_type_of(b))
            }
            (Self::Values(a), Self::Values(b)) => a.last().is_none_or(|last| b.admits(last)),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    /// The value's type, for messages.
    #[inline]
    pub(super) fn kind(&self) -> &'static str {
        match self {
            Self::Truth(_) => "a test",
            Self::Empty => "the untyped {}",
            Self::Universe(_) => "the untyped _",
            Self::Event(_) => "an event",
            Self::Pair(..) => "a pair of events",
            Self::Tag(_) => "a tag",
            Self::Set(_) => "a set of events",
            Self::Relation(_) => "a relation",
            Self::ClassRelation(_) => "a relation between classes",
            Self::Tuple(_) => "a tuple",
            Self::Values(_) => "a set of values",
            Self::Function(_) => "a function",
        }
    }
}

/// A total order, in which empty collections of all types are equal and come first.
impl Ord for Value {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        use Value::*;
        match (self.is_nothing(), other.is_nothing()) {
            (false, false) => {}
            (this, that) => return that.cmp(&this),
        }
        match (self, other) {
            (Truth(a), Truth(b)) => a.cmp(b),
            (Event(a), Event(b)) => a.cmp(b),
            (Pair(a, b), Pair(c, d)) => (a, b).cmp(&(c, d)),
            (Tag(a), Tag(b)) => a.name.cmp(&b.name),
            (Set(a), Set(b)) => a.cmp(b),
            (Relation(a), Relation(b)) => a.cmp(b),
            (Tuple(a), Tuple(b)) => a.items.cmp(&b.items),
            (Values(a), Values(b)) | (ClassRelation(a), ClassRelation(b)) => a.iter().cmp(b.iter()),
            (Function(a), Function(b)) => a.identity().cmp(&b.identity()),
            _ => self.kind().cmp(other.kind()),
        }
    }
}

impl PartialOrd for Value {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}

impl From<EventSet> for Value {
    #[inline]
    fn from(set: EventSet) -> Self {
        Self::Set(Arc::new(set))
    }
}

impl From<Relation> for Value {
    #[inline]
    fn from(relation: Relation) -> Self {
        Self::Relation(Arc::new(relation))
    }
}
