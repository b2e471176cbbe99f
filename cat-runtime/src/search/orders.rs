//! Builds a choice's total orders, one member at a time.

use super::Search;
use super::decide::Taken;
use crate::EventId;
use crate::engine::Demand;
use crate::plan::flow::Unknowns;
use crate::plan::{Node, Op};

impl Search<'_, '_> {
    /// Starts a choice of orders from the pairs that the decisions so far force on it.
    pub(super) fn constrain(&mut self, choice: usize) -> Taken {
        let Op::Orders(classes, respected) = self.choices[choice].op else {
            unreachable!()
        };
        let choice = &mut self.choices[choice];
        // A late choice has had its operands computed exactly.
        if choice.is_early {
            self.engine.refresh(respected, Demand::Lower);
        }
        let (slots, [pairs, _]) = (&mut self.engine.slots, &mut self.engine.scratch);
        slots
            .algebra
            .intersection(pairs, slots.lower(classes), slots.lower(respected));
        slots
            .algebra
            .union(&mut choice.forced, pairs, &choice.undecided[0]);
        slots
            .algebra
            .intersection(pairs, slots.lower(classes), &choice.undecided[1]);
        let (algebra, lower, upper) = slots.bounds_mut(choice.node);
        algebra.copy(lower, &choice.forced);
        algebra.copy(upper, pairs);
        let possible = algebra.is_acyclic(lower);
        self.engine.outdate(choice.unknown);
        if possible {
            Taken::Chosen
        } else {
            Taken::Vetoed
        }
    }

    /// With nothing else decided, bounds the pairs that a choice's orders must respect if `write`
    /// is the final one of `writes`. Returns their node.
    pub(super) fn respected_if_final(
        &mut self,
        choice: usize,
        writes: &[EventId],
        write: EventId,
    ) -> Node {
        let Op::Orders(_, respected) = self.choices[choice].op else {
            unreachable!("only a choice of orders has classes")
        };
        let node = self.engine.slots.plan.flow.final_writes;
        let (algebra, lower, upper) = self.engine.slots.set_bounds_mut(node);
        let undecided = (lower.clone(), upper.clone());
        writes
            .iter()
            .for_each(|&other| algebra.set_remove(upper, other));
        algebra.set_insert(lower, write);
        algebra.set_insert(upper, write);
        self.engine.outdate(Unknowns::FINAL_WRITES);
        self.engine.refresh(respected, Demand::Lower);
        let (_, lower, upper) = self.engine.slots.set_bounds_mut(node);
        (*lower, *upper) = undecided;
        self.engine.outdate(Unknowns::FINAL_WRITES);
        respected
    }

    #[inline]
    pub(super) fn find_blocked(&mut self, depth: usize, class: usize) {
        let (algebra, class) = (&self.engine.slots.algebra, &self.agenda.classes[class]);
        let blocked = &mut self.decisions.frames[depth].blocked;
        algebra.set_clear(blocked);
        for &member in &self.agenda.members[class.members.clone()] {
            if algebra.set_contains(&class.remaining, member) {
                algebra.add_row(blocked, &self.choices[class.choice].forced, member);
            }
        }
    }

    /// An order's lower bound is its prefix, the prefix before the rest, and the forced pairs.
    #[inline]
    pub(super) fn append(
        &mut self,
        depth: usize,
        class: usize,
        left: usize,
        first: usize,
    ) -> Taken {
        let (class, frame) = (
            &mut self.agenda.classes[class],
            &mut self.decisions.frames[depth],
        );
        let choice = &self.choices[class.choice];
        let (algebra, lower, upper) = self.engine.slots.bounds_mut(choice.node);
        let members = &self.agenda.members[class.members.clone()];
        let ready = &mut self.decisions.row;
        algebra.set_difference(ready, &class.remaining, &frame.blocked);
        let is_ready = |&option: &usize| algebra.set_contains(ready, members[option]);
        let Some(option) = (first..members.len()).find(is_ready) else {
            return Taken::Exhausted;
        };
        let event = members[option];
        (frame.next, frame.taken) = (option + 1, event);

        algebra.set_remove(&mut class.remaining, event);
        algebra.set_row(lower, event, &class.remaining);
        algebra.set_row(upper, event, &class.remaining);
        algebra.set_remove(ready, event);
        let is_forced = algebra.set_is_empty(ready);
        algebra.set_clear(ready);
        for &later in members
            .iter()
            .filter(|&&member| algebra.set_contains(&class.remaining, member))
        {
            algebra.remove(upper, later, event);
            if left == 2 {
                algebra.set_row(lower, later, ready);
            }
        }
        self.engine.outdate(choice.unknown);
        if is_forced {
            Taken::Forced
        } else {
            Taken::Chosen
        }
    }

    #[inline]
    pub(super) fn unappend(&mut self, class: usize, left: usize, event: EventId) {
        let class = &mut self.agenda.classes[class];
        let choice = &self.choices[class.choice];
        let (algebra, lower, upper) = self.engine.slots.bounds_mut(choice.node);
        let row = &mut self.decisions.row;
        let mut restore = |member| {
            algebra.row(row, &choice.forced, member);
            algebra.set_row(lower, member, row);
        };
        restore(event);
        let members = self.agenda.members[class.members.clone()].iter();
        for &later in members.filter(|&&member| algebra.set_contains(&class.remaining, member)) {
            algebra.insert(upper, later, event);
            if left == 2 {
                restore(later);
            }
        }
        algebra.set_insert(&mut class.remaining, event);
        self.engine.outdate(choice.unknown);
    }
}
