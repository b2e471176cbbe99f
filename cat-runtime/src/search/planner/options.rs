//! The options of a `with` choice, once its operands are known.

use std::collections::BinaryHeap;

use super::Planner;
use crate::EventId;
use crate::engine::{Demand, Side, slot};
use crate::general::Value;
use crate::kernels::Set;
use crate::plan::{Node, Op, Type};
use crate::search::agenda::{Class, Family, Step};

/// The most values that a choice may have when they must be built to find the distinct ones.
const MAX_LISTED: usize = 1 << 18;

impl Planner<'_, '_> {
    /// Adds the steps of a late choice. False if it is given a value that it cannot take.
    pub fn expand(&mut self, choice: usize) -> bool {
        let op = self.choices[choice].op;
        self.engine
            .slots
            .plan
            .operands(op, |operand, _| self.engine.refresh(operand, Demand::Exact));
        match self.options.given(choice) {
            Some(given) if !self.choices[choice].is_open => return self.admits(choice, given),
            Some(_) if !self.admits_part(choice) => return false,
            _ => {}
        }
        if let Op::Orders(classes, _) = op {
            let first = self.agenda.classes.len();
            self.agenda.steps.push(Step::Constrain { choice });
            self.find_classes(choice, classes);
            (first..self.agenda.classes.len())
                .for_each(|class| self.agenda.push_appends(class, false));
        } else {
            self.push_options(choice);
        }
        true
    }

    /// Adds the classes of an equivalence that have something to order.
    pub(super) fn find_classes(&mut self, choice: usize, classes: Node) {
        let (slots, agenda) = (&mut self.engine.slots, &mut *self.agenda);
        let equivalence = &slots.matrices[slot(classes.index(), Side::Lower)];
        slots.algebra.store(&mut slots.plain_relation, equivalence);
        for event in 0..slots.events {
            let mut class = slots.plain_relation.successors(event);
            if class.next() == Some(event) && class.next().is_some() {
                let start = agenda.members.len();
                agenda
                    .members
                    .extend(slots.plain_relation.successors(event));
                let mut remaining = Set::default();
                slots.algebra.row(&mut remaining, equivalence, event);
                agenda.classes.push(Class {
                    choice,
                    members: start..agenda.members.len(),
                    remaining,
                });
            }
        }
    }

    /// Adds the steps of a choice other than of orders.
    pub(super) fn push_options(&mut self, choice: usize) {
        let first = self.agenda.families.len();
        if let Op::Member(values) = self.choices[choice].op {
            let members = self.engine.slots.value(values).and_then(Value::to_members);
            return self.push_listed(choice, self.fitting(choice, members.unwrap_or_default()));
        }
        let seed = self.find_families(choice);
        if !self.are_independent(first, seed) {
            let unions = self.list_unions(first, seed);
            return self.push_listed(choice, unions);
        }
        let node = self.choices[choice].node;
        let slots = &mut self.engine.slots;
        for side in [Side::Lower, Side::Upper] {
            slots.copy(
                Type::Relation,
                slot(node, side),
                slot(seed.index(), Side::Lower),
            );
        }
        let (algebra, _, upper) = slots.bounds_mut(node);
        for family in first..self.agenda.families.len() {
            let pairs = &self.agenda.pairs[self.agenda.families[family].pairs.clone()];
            pairs
                .iter()
                .for_each(|&(from, to)| algebra.insert(upper, from, to));
            self.agenda.steps.push(Step::Pick { family });
        }
        self.engine.outdate(self.choices[choice].unknown);
    }

    fn push_listed(&mut self, choice: usize, values: Vec<Value>) {
        let count = values.len();
        self.choices[choice].listed = values;
        self.agenda.steps.push(Step::Listed { choice, count });
    }

    /// Adds the families of a choice of sources or orientations, and returns its seed.
    pub(super) fn find_families(&mut self, choice: usize) -> Node {
        let op = self.choices[choice].op;
        let (Op::Sources(_, pairs, seed) | Op::Orientations(pairs, seed)) = op else {
            unreachable!("only these choices have families")
        };
        let (slots, agenda) = (&mut self.engine.slots, &mut *self.agenda);
        slots.algebra.store(
            &mut slots.plain_relation,
            &slots.matrices[slot(pairs.index(), Side::Lower)],
        );
        let mut add = |options: &mut dyn Iterator<Item = (EventId, EventId)>| {
            let start = agenda.pairs.len();
            agenda.pairs.extend(options);
            agenda.families.push(Family {
                choice,
                pairs: start..agenda.pairs.len(),
            });
        };
        let pairs = &slots.plain_relation;
        if let Op::Sources(targets, ..) = op {
            let targets = &slots.sets[slot(targets.index(), Side::Lower)];
            slots.algebra.store_set(&mut slots.plain_set, targets);
            for to in slots.plain_set.iter() {
                add(&mut (0..slots.events)
                    .filter(|&from| pairs.contains(from, to))
                    .map(|from| (from, to)));
            }
        } else {
            pairs
                .iter()
                .for_each(|(a, b)| add(&mut [(a, b), (b, a)].into_iter()));
        }
        seed
    }

    /// Whether different picks from the families from `first` on always give different values.
    pub(super) fn are_independent(&mut self, first: usize, seed: Node) -> bool {
        let (slots, [seen, _]) = (&self.engine.slots, &mut self.engine.scratch);
        slots.algebra.copy(seen, slots.lower(seed));
        let start = self
            .agenda
            .families
            .get(first)
            .map_or(self.agenda.pairs.len(), |f| f.pairs.start);
        self.agenda.pairs[start..].iter().all(|&(from, to)| {
            let is_new = !slots.algebra.contains(seen, from, to);
            slots.algebra.insert(seen, from, to);
            is_new
        })
    }

    /// The distinct unions of the seed with one pair of each family from `first` on.
    #[cold]
    pub(super) fn list_unions(&mut self, first: usize, seed: Node) -> Vec<Value> {
        let mut unions = vec![self.engine.slots.relation(seed)];
        for family in &self.agenda.families[first..] {
            let pairs = &self.agenda.pairs[family.pairs.clone()];
            if unions.len() * pairs.len() > MAX_LISTED {
                let message = format!("a `with` has more than {MAX_LISTED} overlapping options");
                self.engine.slots.limit.get_or_insert(message);
            }
            self.engine.slots.check_deadline();
            if self.engine.slots.limit.is_some() {
                return Vec::new();
            }
            let mut larger = BinaryHeap::new();
            for union in &unions {
                for &(from, to) in pairs {
                    let mut union = union.clone();
                    union.insert(from, to);
                    larger.push(union);
                }
            }
            unions = larger.into_sorted_vec();
            unions.dedup();
        }
        unions
            .into_iter()
            .map(|union| Value::Relation(union.into()))
            .collect()
    }
}
