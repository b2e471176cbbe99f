//! The options of a `with` choice, once its operands are known.

use std::collections::BinaryHeap;

use super::Search;
use super::agenda::{Class, Family, Step};
use crate::EventId;
use crate::engine::{Demand, Side, slot};
use crate::general::Value;
use crate::kernels::{Matrix, Set};
use crate::plan::flow::Unknowns;
use crate::plan::{Node, Op, Type};

/// The most values that a choice may have when they must be built to find the distinct ones.
const MAX_LISTED: usize = 1 << 18;

/// The search's state for one choice.
pub(super) struct Choice {
    pub node: usize,
    pub unknown: Unknowns,
    /// Whether the search decides it on this path.
    pub is_open: bool,
    pub is_early: bool,
    /// Its lower and upper bound while it is undecided.
    pub undecided: [Matrix; 2],
    /// The pairs that its orders must contain, as far as is known.
    pub forced: Matrix,
    /// Its values, where they do not fall into independent families.
    pub listed: Vec<Value>,
}

impl Choice {
    pub fn new(position: usize, node: Node) -> Self {
        Self {
            node: node.index(),
            unknown: Unknowns::choice(position),
            is_open: false,
            is_early: false,
            undecided: Default::default(),
            forced: Matrix::default(),
            listed: Vec::new(),
        }
    }
}

impl Search<'_, '_> {
    pub(super) fn op_of(&self, choice: usize) -> Op {
        self.engine.slots.plan.ops[self.choices[choice].node]
    }

    pub(super) fn open_choice(&mut self, choice: usize) {
        let is_relation = self.op_of(choice).result_type() == Type::Relation;
        let choice = &mut self.choices[choice];
        choice.is_open = true;
        if is_relation {
            let (algebra, lower, upper) = self.engine.slots.bounds_mut(choice.node);
            algebra.copy(&mut choice.undecided[0], lower);
            algebra.copy(&mut choice.undecided[1], upper);
        }
    }

    /// Gives a choice back the bounds that it had before it was decided.
    pub(super) fn reset_choice(&mut self, choice: usize) {
        let is_relation = self.op_of(choice).result_type() == Type::Relation;
        let choice = &self.choices[choice];
        if choice.is_open && is_relation {
            let (algebra, lower, upper) = self.engine.slots.bounds_mut(choice.node);
            algebra.copy(lower, &choice.undecided[0]);
            algebra.copy(upper, &choice.undecided[1]);
            self.engine.outdate(choice.unknown);
        }
    }

    /// Adds the steps of a late choice. False if it is given a value that it cannot take.
    pub(super) fn expand(&mut self, choice: usize) -> bool {
        let op = self.op_of(choice);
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
        if let Op::Member(values) = self.op_of(choice) {
            let members = self.engine.slots.value(values).and_then(Value::to_members);
            self.choices[choice].listed = self.fitting(choice, members.unwrap_or_default());
            return self.agenda.steps.push(Step::Listed { choice });
        }
        let seed = self.find_families(choice);
        if !self.are_independent(first, seed) {
            self.choices[choice].listed = self.list_unions(first, seed);
            return self.agenda.steps.push(Step::Listed { choice });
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

    /// Adds the families of a choice of sources or orientations, and returns its seed.
    pub(super) fn find_families(&mut self, choice: usize) -> Node {
        let op = self.op_of(choice);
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
