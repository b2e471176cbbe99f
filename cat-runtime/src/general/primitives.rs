//! The primitives that work on classes and orders.

use super::machine::check_deadline;
use super::members::Members;
use super::{Error, Machine, Outcome, Value, relations};
use crate::{EventId, EventSet, Relation};

/// A numbering of classes, which turns relations between them into plain ones.
pub(super) struct Numbering(Vec<Value>);

impl Numbering {
    fn new(machine: &Machine, classes: impl Iterator<Item = Value>) -> Result<Self, Error> {
        let mut classes: Vec<Value> = classes.collect();
        classes.sort();
        classes.dedup();
        machine.spend(
            classes
                .len()
                .saturating_mul(relations::words(classes.len())),
        )?;
        Ok(Self(classes))
    }

    /// Numbers the classes that some relations mention.
    #[inline]
    pub fn of_pairs(machine: &Machine, relations: &[&Members]) -> Result<Self, Error> {
        let pairs = relations.iter().flat_map(|relation| class_pairs(relation));
        Self::new(machine, pairs.flatten().cloned())
    }

    #[inline]
    fn number(&self, class: &Value) -> usize {
        self.0.partition_point(|other| other < class)
    }

    #[inline]
    pub fn relation(&self, pairs: &Members) -> Relation {
        let numbered = class_pairs(pairs).map(|[from, to]| (self.number(from), self.number(to)));
        relations::relation_of(self.0.len(), numbered)
    }

    #[inline]
    pub fn value(&self, machine: &Machine, relation: &Relation) -> Outcome {
        machine.spend(16 * relation.iter().count())?;
        let pair = |(from, to): (usize, usize)| {
            Value::tuple(vec![self.0[from].clone(), self.0[to].clone()])
        };
        machine.admit(Value::ClassRelation(relation.iter().map(pair).collect()))
    }
}

#[inline]
fn class_pairs(relation: &Members) -> impl Iterator<Item = [&Value; 2]> {
    relation.iter().filter_map(|pair| match pair {
        Value::Tuple(pair) => Some([&pair.items[0], &pair.items[1]]),
        _ => None,
    })
}

/// The members of a set of classes.
#[inline]
fn class_list(value: &Value) -> Option<Vec<&EventSet>> {
    let Value::Values(members) = value else {
        return None;
    };
    members.iter().map(class_events).collect()
}

#[inline]
fn class_events(class: &Value) -> Option<&EventSet> {
    match class {
        Value::Set(events) => Some(events),
        _ => None,
    }
}

impl Machine {
    /// The connected components of a relation.
    #[inline]
    pub(super) fn classes(&self, value: &Value) -> Outcome {
        let Value::Relation(r) = value else {
            return Err(Error::expected("a relation", value));
        };
        self.spend(self.events * relations::words(self.events))?;
        let connected = relations::merge(r, &relations::inverse(r), |a, b| a | b);
        let connected = relations::closure(&connected);
        let rows =
            (0..self.events).map(|e| relations::set_of(self.events, connected.successors(e)));
        let classes = rows.filter(|class| !class.is_empty()).map(Value::from);
        self.admit(Value::Values(classes.collect()))
    }

    /// The pairs of classes between whose events there is an edge.
    #[inline]
    pub(super) fn lift(&self, classes: &Value, relation: &Value) -> Outcome {
        let (Some(list), Value::Relation(r)) = (class_list(classes), relation) else {
            return Err(Error::mismatch("`lift`", classes, relation));
        };
        let numbered = Numbering::new(self, list.iter().map(|&class| class.clone().into()))?;
        let mut lifted = Relation::new(list.len());
        for (from, sources) in list.iter().enumerate() {
            self.spend(relations::words(self.events) + list.len())?;
            let reached = sources.iter().flat_map(|event| r.successors(event));
            let reached = relations::set_of(self.events, reached);
            for (to, targets) in list.iter().enumerate() {
                if targets.iter().any(|event| reached.contains(event)) {
                    lifted.insert(from, to);
                }
            }
        }
        numbered.value(self, &lifted)
    }

    /// All the pairs of events whose classes are related.
    #[inline]
    pub(super) fn delift(&self, value: &Value) -> Outcome {
        let Value::ClassRelation(pairs) = value else {
            return Err(Error::expected("a relation between classes", value));
        };
        self.spend(relations::words(self.events))?;
        let mut result = Relation::new(self.events);
        for [from, to] in class_pairs(pairs) {
            if let (Some(sources), Some(targets)) = (class_events(from), class_events(to)) {
                sources.iter().for_each(|e| result.insert_all(e, targets));
            }
        }
        Ok(result.into())
    }

    #[inline]
    pub(super) fn linearisations(&self, set: &Value, relation: &Value) -> Outcome {
        match (set, class_list(set), relation) {
            (Value::Set(events), _, Value::Relation(r)) => {
                self.orders(events.iter().collect(), r, |order| Ok(order.into()))
            }
            (Value::Values(members), Some(_), Value::ClassRelation(pairs)) => {
                let mentioned = class_pairs(pairs).flatten().chain(members.iter());
                let classes = Numbering::new(self, mentioned.cloned())?;
                let items = members.iter().map(|class| classes.number(class)).collect();
                let r = classes.relation(pairs);
                self.orders(items, &r, |order| classes.value(self, &order))
            }
            _ => Err(Error::mismatch("`linearisations`", set, relation)),
        }
    }

    /// The total orders on `items` that contain `r+`.
    fn orders(
        &self,
        mut items: Vec<EventId>,
        r: &Relation,
        to_value: impl Fn(Relation) -> Outcome,
    ) -> Outcome {
        let events = r.event_count();
        self.spend(events * relations::words(events))?;
        let before = relations::closure(r);
        let mut orders = Value::Values(Members::default());
        if items.iter().any(|&item| before.contains(item, item)) {
            return Ok(orders);
        }
        // `items` starts with the prefix chosen so far; `swaps` says where each came from.
        let (mut swaps, mut candidate) = (Vec::new(), 0);
        loop {
            let chosen = swaps.len();
            if chosen == items.len() {
                let later = |i: usize| items[i + 1..].iter().map(move |&to| (i, to));
                let pairs = (0..chosen).flat_map(later).map(|(i, to)| (items[i], to));
                let order = to_value(relations::relation_of(events, pairs))?;
                orders = self.binary(super::Binary::Add, order, orders)?;
            }
            self.spend(1 + items.len() - chosen)?;
            let is_free = |&i: &usize| {
                let mut others = items[chosen..].iter();
                others.all(|&other| !before.contains(other, items[i]))
            };
            if let Some(next) = (candidate..items.len()).find(is_free) {
                items.swap(chosen, next);
                swaps.push(next);
                candidate = chosen + 1;
            } else if let Some(last) = swaps.pop() {
                items.swap(chosen - 1, last);
                candidate = last + 1;
            } else {
                return Ok(orders);
            }
        }
    }

    #[inline]
    pub(super) fn bisimulation(&self, step: &Value, within: &Value) -> Outcome {
        match (step, within) {
            (Value::Relation(step), Value::Relation(within)) => {
                Ok(self.largest_bisimulation(step, (**within).clone())?.into())
            }
            (Value::ClassRelation(step), Value::ClassRelation(within)) => {
                let classes = Numbering::of_pairs(self, &[step, within])?;
                let (step, within) = (classes.relation(step), classes.relation(within));
                classes.value(self, &self.largest_bisimulation(&step, within)?)
            }
            _ => Err(Error::mismatch("`bisimulation`", step, within)),
        }
    }

    /// Drops each pair with a step from one side that is related to no step from the other.
    #[inline]
    fn largest_bisimulation(&self, step: &Relation, mut r: Relation) -> Result<Relation, Error> {
        let events = step.event_count();
        loop {
            self.spend(events * relations::words(events))?;
            let follows = |a, b| {
                let mut steps = step.successors(a);
                steps.all(|a| step.successors(b).any(|b| r.contains(a, b)))
            };
            let mut kept = Relation::new(events);
            for a in 0..events {
                for b in r.successors(a) {
                    // On a dense relation, one pair costs as much as a whole operation.
                    check_deadline()?;
                    if follows(a, b) && follows(b, a) {
                        kept.insert(a, b);
                    }
                }
            }
            if kept == r {
                return Ok(r);
            }
            r = kept;
        }
    }
}
