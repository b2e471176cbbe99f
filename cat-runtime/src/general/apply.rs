//! What the operators and tests do with values of each type.

use std::sync::Arc;

use super::members::Members;
use super::primitives::Numbering;
use super::value::Tag;
use super::{Binary, Error, Machine, Outcome, Unary, Value, relations};
use crate::{EventSet, Relation};

impl Machine {
    /// Applies an operator to one value.
    #[inline]
    pub fn unary(&self, operator: Unary, a: Value) -> Outcome {
        use {Unary::*, Value as V};
        let events = self.events;
        self.spend(1 + a.size().weight)?;
        let id = || relations::identity(events, &self.universe);
        let reflexive = |r: &Relation| relations::merge(r, &id(), |a, b| a | b);
        Ok(match (operator, &a) {
            (Closure | Inverse | Domain | Range, V::Empty | V::Universe(_))
            | (Star | Optional, V::Universe(_))
            | (Identity, V::Empty)
            | (ExpectSet, V::Set(_))
            | (ExpectRelation, V::Relation(_)) => a,
            (ExpectSet, _) => return Err(Error::expected("a set of events", &a)),
            (ExpectRelation, _) => return Err(Error::expected("a relation", &a)),
            (Closure, _) => relations::closure(&*self.relation(&a)?).into(),
            (Star, _) => reflexive(&relations::closure(&*self.relation(&a)?)).into(),
            (Optional, _) => reflexive(&*self.relation(&a)?).into(),
            (Inverse, &V::Pair(from, to)) => V::Pair(to, from),
            (Inverse, V::ClassRelation(pairs)) => {
                let classes = Numbering::of_pairs(self, &[pairs])?;
                classes.value(self, &relations::inverse(&classes.relation(pairs)))?
            }
            (Inverse, _) => relations::inverse(&*self.relation(&a)?).into(),
            (Complement, V::Tag(_)) => return Err(Error::expected("a set or a relation", &a)),
            (Complement, _) => self.binary(Binary::Difference, self.universe(), a)?,
            (Identity, _) => relations::identity(events, &*self.event_set(&a)?).into(),
            (Domain, _) => relations::set_of(events, self.relation(&a)?.iter().map(|p| p.0)).into(),
            (Range, _) => relations::set_of(events, self.relation(&a)?.iter().map(|p| p.1)).into(),
            (Classes, _) => self.classes(&a)?,
            (Delift, _) => self.delift(&a)?,
            (Acyclic, _) => {
                let closure = relations::closure(&*self.graph(&a)?);
                V::Truth(relations::is_irreflexive(&closure))
            }
            (Irreflexive, _) => V::Truth(relations::is_irreflexive(&*self.graph(&a)?)),
            (IsEmpty, V::Universe(all)) => V::Truth(all.is_empty()),
            (IsEmpty, V::Empty | V::Set(_) | V::Relation(_) | V::ClassRelation(_)) => {
                V::Truth(a.is_nothing())
            }
            (IsEmpty, _) => return Err(Error::expected("a set of events or a relation", &a)),
            (Not, _) => V::Truth(!a.truth()?),
        })
    }

    /// Applies an operator to two values.
    #[inline]
    pub fn binary(&self, operator: Binary, a: Value, b: Value) -> Outcome {
        self.spend(1)?;
        match operator {
            Binary::Union => self.union(as_collection(a)?, as_collection(b)?),
            Binary::Intersection => self.intersection(as_collection(a)?, as_collection(b)?),
            Binary::Difference => self.difference(as_collection(a)?, as_collection(b)?),
            Binary::Sequence => self.compose(&a, &b),
            Binary::Product => {
                let (sources, targets) = (self.event_set(&a)?, self.event_set(&b)?);
                Ok(relations::product(self.events, &sources, &targets).into())
            }
            Binary::Add => self.add(a, b),
            Binary::Linearisations => self.linearisations(&a, &b),
            Binary::Lift => self.lift(&a, &b),
            Binary::Bisimulation => self.bisimulation(&a, &b),
            Binary::Equal => {
                self.spend(a.size().weight)?;
                match a.has_type_of(&b) {
                    true => Ok(Value::Truth(a == b)),
                    false => Err(Error::mismatch("`=`", &a, &b)),
                }
            }
            Binary::Subset => self.is_subset(&a, &b).map(Value::Truth),
            Binary::Member => self.is_member(&a, &b).map(Value::Truth),
        }
    }

    #[inline]
    pub(super) fn is_subset(&self, a: &Value, b: &Value) -> Result<bool, Error> {
        if !(a.is_collection() && a.has_type_of(b)) {
            return Err(Error::mismatch("`subset`", a, b));
        }
        Ok(self.difference(a.clone(), b.clone())?.is_nothing())
    }

    #[inline]
    fn is_member(&self, member: &Value, set: &Value) -> Result<bool, Error> {
        self.spend(member.size().weight)?;
        use Value::*;
        match (member.to_pair(), member, set) {
            (Some(_), _, Empty) | (_, Event(_), Empty) => Ok(false),
            (Some(_), _, Universe(_)) | (_, Event(_), Universe(_)) => Ok(true),
            (Some((from, to)), _, Relation(r)) => Ok(r.contains(from, to)),
            (Some(pair), _, &Pair(from, to)) => Ok(pair == (from, to)),
            (_, &Event(event), Set(set)) => Ok(set.contains(event)),
            (_, Event(event), Event(other)) => Ok(event == other),
            (_, _, Values(set)) if set.admits(member) => Ok(set.contains(member)),
            _ => Err(Error::mismatch("`in`", member, set)),
        }
    }

    #[inline]
    fn union(&self, a: Value, b: Value) -> Outcome {
        let join = |a: &Members, b: &Members| {
            let (small, large) = if a.len() < b.len() { (a, b) } else { (b, a) };
            self.spend(small.size().weight + small.len() * large.height() as usize)?;
            let members = small.iter().cloned();
            Ok(members.fold(large.clone(), |set, member| set.with(member)))
        };
        match (a, b) {
            (Value::Empty, other) | (other, Value::Empty) => Ok(other),
            (all @ Value::Universe(_), _) | (_, all @ Value::Universe(_)) => Ok(all),
            (a, b) => self.merge("`|`", &a, &b, |a, b| a | b, join),
        }
    }

    #[inline]
    fn intersection(&self, a: Value, b: Value) -> Outcome {
        match (a, b) {
            (Value::Empty, _) | (_, Value::Empty) => Ok(Value::Empty),
            (Value::Universe(_), other) | (other, Value::Universe(_)) => Ok(other),
            (a, b) => self.merge("`&`", &a, &b, |a, b| a & b, |a, b| self.sift(a, b, true)),
        }
    }

    #[inline]
    fn difference(&self, a: Value, b: Value) -> Outcome {
        let a = match (a, &b) {
            (Value::Empty, _) | (_, Value::Universe(_)) => return Ok(Value::Empty),
            (a, Value::Empty) => return Ok(a),
            (Value::Universe(all), Value::Set(_)) => Value::Set(all),
            (all @ Value::Universe(_), Value::Relation(_)) => Value::Relation(self.relation(&all)?),
            (Value::Universe(_), Value::Values(members)) => match members.last() {
                Some(Value::Tag(tag)) => whole_enum(tag),
                _ => return Err(Error::expected("a set with a complement", &b)),
            },
            (a, _) => a,
        };
        self.merge("`\\`", &a, &b, |a, b| a & !b, |a, b| self.sift(a, b, false))
    }

    /// The members of `a` that are in `b`, or those that are not.
    #[inline]
    fn sift(&self, a: &Members, b: &Members, keep_common: bool) -> Result<Members, Error> {
        self.spend(a.size().weight + a.len() * b.height() as usize)?;
        let kept = a.iter().filter(|member| b.contains(member) == keep_common);
        Ok(kept.cloned().collect())
    }

    fn merge(
        &self,
        operation: &str,
        a: &Value,
        b: &Value,
        on_words: fn(u64, u64) -> u64,
        on_members: impl Fn(&Members, &Members) -> Result<Members, Error>,
    ) -> Outcome {
        match (a, b) {
            (Value::Set(x), Value::Set(y)) => Ok(relations::merge_sets(x, y, on_words).into()),
            (Value::Relation(x), Value::Relation(y)) => {
                self.spend(a.size().weight)?;
                Ok(relations::merge(x, y, on_words).into())
            }
            (Value::ClassRelation(x), Value::ClassRelation(y)) => {
                self.admit(Value::ClassRelation(on_members(x, y)?))
            }
            (Value::Values(x), Value::Values(y)) if a.has_type_of(b) => {
                self.admit(Value::Values(on_members(x, y)?))
            }
            _ => Err(Error::mismatch(operation, a, b)),
        }
    }

    #[inline]
    fn compose(&self, a: &Value, b: &Value) -> Outcome {
        match (a, b) {
            (Value::Empty, _) | (Value::ClassRelation(_), Value::Empty) => Ok(Value::Empty),
            (_, Value::Empty) => self.link(a).map(|_| Value::Empty),
            (Value::ClassRelation(a), Value::ClassRelation(b)) => {
                let classes = Numbering::of_pairs(self, &[a, b])?;
                let (a, b) = (classes.relation(a), classes.relation(b));
                classes.value(self, &relations::sequence(&a, &b))
            }
            _ => Ok(relations::sequence(&*self.link(a)?, &*self.link(b)?).into()),
        }
    }

    #[inline]
    fn add(&self, member: Value, set: Value) -> Outcome {
        let events = self.events;
        let singleton = match (member.to_pair(), &member, &set) {
            (_, _, Value::Universe(_)) => return Ok(set),
            (_, Value::Universe(_), _) => return Err(Error::mismatch("`++`", &member, &set)),
            (_, &Value::Event(event), _) => relations::set_of(events, [event]).into(),
            // A tuple of two events is a pair only when it joins a relation.
            (Some(pair), Value::Pair(..), _) | (Some(pair), _, Value::Relation(_)) => {
                relations::relation_of(events, [pair]).into()
            }
            _ => self.admit(Value::Values(Members::default().with(member.clone())))?,
        };
        if !singleton.has_type_of(&set) {
            return Err(Error::mismatch("`++`", &member, &set));
        }
        self.spend(singleton.size().weight)?;
        self.union(singleton, set)
    }

    /// A set operand. It pays for a relation, which is what set operands are made into.
    #[inline]
    fn event_set(&self, value: &Value) -> Result<Arc<EventSet>, Error> {
        self.spend(relations::words(self.events))?;
        if let Value::Event(event) = *value {
            return Ok(Arc::new(relations::set_of(self.events, [event])));
        }
        let set = value.to_set(self.events);
        set.ok_or_else(|| Error::expected("a set of events", value))
    }

    /// A relation operand. It pays for work on each of its pairs.
    #[inline]
    fn relation(&self, value: &Value) -> Result<Arc<Relation>, Error> {
        self.spend(relations::words(self.events) * self.events.div_ceil(4))?;
        let relation = value.to_relation(self.events);
        relation.ok_or_else(|| Error::expected("a relation", value))
    }

    /// An operand of `;`, where a lone pair stands for its singleton.
    #[inline]
    fn link(&self, value: &Value) -> Result<Arc<Relation>, Error> {
        match *value {
            Value::Pair(from, to) => {
                self.relation(&relations::relation_of(self.events, [(from, to)]).into())
            }
            _ => self.relation(value),
        }
    }

    /// A relation on events, or one on numbered classes.
    #[inline]
    fn graph(&self, value: &Value) -> Result<Arc<Relation>, Error> {
        match value {
            Value::ClassRelation(pairs) => Ok(Arc::new(
                Numbering::of_pairs(self, &[pairs])?.relation(pairs),
            )),
            _ => self.relation(value),
        }
    }
}

/// An operand of `|`, `&` or `\`, where a lone tag stands for its singleton.
#[inline]
fn as_collection(value: Value) -> Outcome {
    match value {
        Value::Tag(_) => Ok(Value::Values(Members::default().with(value))),
        Value::Universe(_) => Ok(value),
        _ if value.is_collection() => Ok(value),
        _ => Err(Error::expected("a set or a relation", &value)),
    }
}

#[inline]
fn whole_enum(tag: &Tag) -> Value {
    let tags = tag.family.iter().map(|name| {
        let (name, family) = (name.clone(), tag.family.clone());
        Value::Tag(Arc::new(Tag { name, family }))
    });
    Value::Values(tags.collect())
}
