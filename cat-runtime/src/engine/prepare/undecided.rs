//! Bounds the choices, with nothing decided.

use super::Preparation;
use crate::engine::{Side, slot};
use crate::general::Value;
use crate::plan::{Node, Op, Type};

impl Preparation<'_, '_> {
    /// Bounds a choice. It becomes constant only if it is given whole, or has exactly one option.
    #[inline(never)]
    pub(super) fn choice(&mut self, node: Node, op: Op) {
        let index = node.index();
        let slots = &mut *self.slots;
        if let Some(given) = self.inputs.given(slots.plan.flow.choice_at(index)) {
            if let Op::Member(_) = op {
                slots.values[index] = Some(Ok(given.clone()));
            } else {
                // A value of another type is refused when the choice is reached.
                let relation = given.to_relation(slots.events).unwrap_or_default();
                slots
                    .algebra
                    .load(&mut slots.matrices[slot(index, Side::Lower)], &relation);
            }
            if let (Op::Orders(classes, respected), Value::Relation(_)) = (op, given)
                && self.leaves_open(index, classes, respected)
            {
                return self.make_varying(index);
            }
            return self.make_constant(op.result_type(), index);
        }
        let may_fold = match op {
            Op::Orders(classes, respected) => self.orders(index, classes, respected),
            Op::Sources(targets, pairs, seed) => {
                self.picks(index, Some(targets), pairs, seed);
                self.slots.empty[targets.index()]
            }
            Op::Orientations(pairs, seed) => {
                self.picks(index, None, pairs, seed);
                self.slots.empty[pairs.index()]
            }
            _ => false,
        };
        if may_fold {
            self.fold(Type::Relation, index)
        } else {
            self.make_varying(index)
        }
    }

    /// Whether an order that was given, and is in its node, leaves anything to decide. If it is only
    /// a part, it gains the pairs that follow from it. A value that is no part of any option is
    /// left to be refused when the choice is reached.
    fn leaves_open(&mut self, node: usize, classes: Node, respected: Node) -> bool {
        let slots = &mut *self.slots;
        let [least, forced] = [classes, respected].map(|node| slots.bound(node, Side::Lower));
        let (most, own) = (slots.bound(classes, Side::Upper), slot(node, Side::Lower));
        let classes_vary = slots.varies[classes.index()];
        let (earlier, [lower, upper, ..]) = slots.matrices.split_at_mut(own) else {
            unreachable!()
        };
        let (algebra, [first, second]) = (&slots.algebra, &mut *self.scratch);
        let all = &mut slots.sets[own];
        algebra.set_fill(all);
        // The costlier steps are taken only while the order is still partial.
        for step in 0..3 {
            if step == 1 {
                algebra.intersection(first, &earlier[least], &earlier[forced]);
                algebra.union(second, first, lower);
                algebra.copy(lower, second);
            } else if step == 2 {
                if !algebra.is_subset(lower, &earlier[most]) || !algebra.is_acyclic(lower) {
                    return false;
                }
                algebra.closure(first, lower);
                algebra.copy(lower, first);
            }
            algebra.inverse(first, lower);
            algebra.difference(second, &earlier[most], first);
            algebra.identity(first, all);
            algebra.difference(upper, second, first);
            if !classes_vary && algebra.is_subset(upper, lower) {
                return false;
            }
        }
        true
    }

    /// False if the orders cannot exist; the search then finds that none does.
    fn orders(&mut self, node: usize, classes: Node, respected: Node) -> bool {
        let slots = &mut *self.slots;
        let [least, forced] = [classes, respected].map(|node| slots.bound(node, Side::Lower));
        let most = slots.bound(classes, Side::Upper);
        let own = slot(node, Side::Lower);
        let (earlier, [lower, upper, ..]) = slots.matrices.split_at_mut(own) else {
            unreachable!()
        };
        let (algebra, [first, second]) = (&slots.algebra, &mut *self.scratch);
        algebra.intersection(lower, &earlier[least], &earlier[forced]);
        let possible = algebra.is_acyclic(lower);
        if !possible {
            algebra.clear(lower);
        }
        algebra.inverse(first, lower);
        algebra.difference(upper, &earlier[most], first);
        // A relation's node does not use its set slot.
        let all = &mut slots.sets[own];
        algebra.set_fill(all);
        algebra.identity(first, all);
        algebra.difference(second, upper, first);
        algebra.copy(upper, second);
        possible
    }

    /// Bounds a choice of sources, which has `targets`, or of orientations.
    fn picks(&mut self, node: usize, targets: Option<Node>, pairs: Node, seed: Node) {
        let slots = &mut *self.slots;
        let [options, turned] = &mut *self.scratch;
        if let Some(targets) = targets {
            let all = slot(node, Side::Lower);
            slots.algebra.set_fill(&mut slots.sets[all]);
            let targets = &slots.sets[slots.bound(targets, Side::Upper)];
            slots
                .algebra
                .restrict(options, &slots.sets[all], slots.upper(pairs), targets);
        } else {
            slots.algebra.inverse(turned, slots.upper(pairs));
            slots.algebra.union(options, slots.upper(pairs), turned);
        }
        slots.algebra.union(turned, options, slots.upper(seed));
        slots
            .algebra
            .copy(&mut slots.matrices[slot(node, Side::Upper)], turned);
        slots.copy(
            Type::Relation,
            slot(node, Side::Lower),
            slot(seed.index(), Side::Lower),
        );
    }
}
