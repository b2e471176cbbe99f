//! Tests a value that the caller has fixed against a choice's options.

use super::Planner;
use crate::general::Value;
use crate::plan::{Node, Op};

impl Planner<'_, '_> {
    /// Whether a value that the caller fixed is one of a choice's options.
    #[cold]
    pub(super) fn admits(&mut self, choice: usize, given: &Value) -> bool {
        let events = self.engine.slots.events;
        let is_given = |value: &Value| value == given;
        match self.choices[choice].op {
            Op::Orders(classes, _) => {
                matches!(given, Value::Relation(_))
                    && self.orders_classes(Node(self.choices[choice].node as u32), classes)
            }
            Op::Member(values) => {
                let members = self.engine.slots.value(values).and_then(Value::to_members);
                members.is_some_and(|members| members.iter().any(is_given))
            }
            _ => {
                let Some(given) = given.to_relation(events) else {
                    return false;
                };
                let first = self.agenda.families.len();
                let seed = self.find_families(choice);
                if !self.are_independent(first, seed) {
                    return self.list_unions(first, seed).iter().any(is_given);
                }
                let mut union = self.engine.slots.relation(seed);
                for family in &self.agenda.families[first..] {
                    let mut pairs = self.agenda.pairs[family.pairs.clone()].iter();
                    let Some(&(from, to)) = pairs.find(|&&(from, to)| given.contains(from, to))
                    else {
                        return false;
                    };
                    union.insert(from, to);
                }
                union == *given
            }
        }
    }

    /// Whether the part of an order that the caller gave relates only events of one class.
    pub(super) fn admits_part(&self, choice: usize) -> bool {
        let (Op::Orders(classes, _), slots) = (self.choices[choice].op, &self.engine.slots) else {
            unreachable!("only an order that is given stays open")
        };
        let [part, _] = &self.choices[choice].undecided;
        slots.algebra.is_subset(part, slots.lower(classes))
    }

    /// The options that hold the pairs that the caller gave; just those pairs, if they are one.
    #[cold]
    pub(super) fn fitting(&self, choice: usize, mut options: Vec<Value>) -> Vec<Value> {
        let Some(part) = self.options.part(choice) else {
            return options;
        };
        let relation = |option: &Value| option.to_relation(self.engine.slots.events);
        let is_exact = |option: &Value| relation(option).is_some_and(|whole| *whole == *part);
        let has_exact = options.iter().any(is_exact);
        options.retain(|option| match relation(option) {
            _ if has_exact => is_exact(option),
            Some(whole) => part.iter().all(|(from, to)| whole.contains(from, to)),
            None => false,
        });
        options
    }

    /// Whether `order` is a strict total order on each class, and holds no other pair.
    fn orders_classes(&mut self, order: Node, classes: Node) -> bool {
        let (slots, [turned, related]) = (&self.engine.slots, &mut self.engine.scratch);
        let (algebra, order, classes) = (&slots.algebra, slots.lower(order), slots.lower(classes));
        algebra.inverse(turned, order);
        algebra.union(related, order, turned);
        for event in (0..slots.events).filter(|&event| algebra.contains(classes, event, event)) {
            algebra.insert(related, event, event);
        }
        // An acyclic relation that orders every two members is transitive.
        algebra.is_subset(related, classes)
            && algebra.is_subset(classes, related)
            && algebra.is_acyclic(order)
    }
}
