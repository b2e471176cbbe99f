//! Sets of values, as persistent balanced trees.
//!
//! Recursion over a set keeps every intermediate set alive, so they must share their structure.

use std::cmp::Ordering;
use std::sync::Arc;

use super::Value;
use super::value::Size;

/// An ordered set of values.
#[derive(Clone, Debug, Default)]
pub struct Members(Option<Arc<Branch>>);

/// The heights of the two sides differ by at most one.
#[derive(Debug)]
struct Branch {
    below: Members,
    value: Value,
    above: Members,
    height: u32,
    len: usize,
    size: Size,
}

impl Members {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |branch| branch.len)
    }

    #[inline]
    pub(super) fn height(&self) -> u32 {
        self.0.as_ref().map_or(0, |branch| branch.height)
    }

    #[inline]
    pub(super) fn size(&self) -> Size {
        self.0.as_ref().map_or_else(Size::default, |b| b.size)
    }

    /// The members, in increasing order.
    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = &Value> {
        let (mut path, mut next) = (Vec::new(), self);
        std::iter::from_fn(move || {
            while let Some(branch) = &next.0 {
                path.push(branch);
                next = &branch.below;
            }
            let branch = path.pop()?;
            next = &branch.above;
            Some(&branch.value)
        })
    }

    /// The greatest member. It shows the set's type, since an untyped `{}` comes first.
    #[inline]
    pub(super) fn last(&self) -> Option<&Value> {
        let (_, value, above) = self.split_middle()?;
        above.last().or(Some(value))
    }

    /// Whether a value has the type of the members.
    #[inline]
    pub(super) fn admits(&self, value: &Value) -> bool {
        self.last().is_none_or(|last| last.has_type_of(value))
    }

    #[inline]
    pub(super) fn contains(&self, value: &Value) -> bool {
        self.split_middle()
            .is_some_and(|(below, middle, above)| match value.cmp(middle) {
                Ordering::Less => below.contains(value),
                Ordering::Equal => true,
                Ordering::Greater => above.contains(value),
            })
    }

    /// The set with one more member.
    #[inline]
    pub(super) fn with(&self, value: Value) -> Self {
        let Some((below, middle, above)) = self.split_middle() else {
            return Self::join(Self::default(), value, Self::default());
        };
        match value.cmp(middle) {
            Ordering::Less => Self::balance(below.with(value), middle.clone(), above.clone()),
            Ordering::Equal => self.clone(),
            Ordering::Greater => Self::balance(below.clone(), middle.clone(), above.with(value)),
        }
    }

    /// A member near the middle, and the members on either side.
    #[inline]
    pub(super) fn split_middle(&self) -> Option<(&Self, &Value, &Self)> {
        let branch = self.0.as_ref()?;
        Some((&branch.below, &branch.value, &branch.above))
    }

    /// The least member, and the others.
    #[inline]
    pub(super) fn split_first(&self) -> Option<(Value, Self)> {
        let (below, middle, above) = self.split_middle()?;
        Some(match below.split_first() {
            None => (middle.clone(), above.clone()),
            Some((first, rest)) => (first, Self::balance(rest, middle.clone(), above.clone())),
        })
    }

    #[inline]
    fn from_sorted(values: &[Value]) -> Self {
        let (below, rest) = values.split_at(values.len() / 2);
        rest.split_first()
            .map_or_else(Self::default, |(middle, above)| {
                Self::join(
                    Self::from_sorted(below),
                    middle.clone(),
                    Self::from_sorted(above),
                )
            })
    }

    #[inline]
    fn join(below: Self, value: Value, above: Self) -> Self {
        Self(Some(Arc::new(Branch {
            height: 1 + below.height().max(above.height()),
            len: 1 + below.len() + above.len(),
            size: value.size().plus(below.size()).plus(above.size()),
            below,
            value,
            above,
        })))
    }

    /// Joins two sides whose heights differ by at most two.
    #[inline]
    fn balance(below: Self, value: Value, above: Self) -> Self {
        let parts = |tall: &Self| {
            let (below, value, above) = tall.split_middle().expect("the taller side has a member");
            (below.clone(), value.clone(), above.clone())
        };
        if below.height() > above.height() + 1 {
            let (outer, top, inner) = parts(&below);
            if outer.height() >= inner.height() {
                return Self::join(outer, top, Self::join(inner, value, above));
            }
            let (left, middle, right) = parts(&inner);
            let (left, right) = (
                Self::join(outer, top, left),
                Self::join(right, value, above),
            );
            Self::join(left, middle, right)
        } else if above.height() > below.height() + 1 {
            let (inner, top, outer) = parts(&above);
            if outer.height() >= inner.height() {
                return Self::join(Self::join(below, value, inner), top, outer);
            }
            let (left, middle, right) = parts(&inner);
            let (left, right) = (
                Self::join(below, value, left),
                Self::join(right, top, outer),
            );
            Self::join(left, middle, right)
        } else {
            Self::join(below, value, above)
        }
    }
}

impl FromIterator<Value> for Members {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        let mut values: Vec<Value> = values.into_iter().collect();
        values.sort();
        values.dedup();
        Self::from_sorted(&values)
    }
}
