//! What each operation does to exact values and to bounds.

use std::sync::Arc;

use super::slots::{Side, Slots, bound, slot};
use crate::general::{Outcome, Value};
use crate::plan::{Node, Op, Shape, Type};

/// One slot of a store, and those before it, among which are its operands.
#[inline]
fn split<T>(store: &mut [T], slot: usize) -> (&mut T, &[T]) {
    let (earlier, rest) = store.split_at_mut(slot);
    (&mut rest[0], earlier)
}

impl Slots<'_> {
    /// Where to read an operand that opposes the result: its other bound, or its exact value.
    #[inline]
    fn opposite(&self, node: Node, side: Side) -> usize {
        let upper = side == Side::Lower && (self.bounding & self.varies[node.index()]);
        2 * node.index() + usize::from(upper)
    }

    /// Computes one bound of a node, or its exact value, from those of its operands. Tells whether
    /// it may have changed.
    #[inline(always)]
    pub fn compute(&mut self, node: Node, op: &Op, side: Side) -> bool {
        let to = slot(node.index(), side);
        let subtracted = match side {
            Side::Lower if self.bounding => Side::Upper,
            _ => Side::Lower,
        };
        let (out, earlier) = split(&mut self.matrices, to);
        macro_rules! r {
            ($node:ident) => {
                &earlier[bound(&self.varies, $node, side)]
            };
        }
        let set = |set| &self.sets[bound(&self.varies, set, side)];
        let (algebra, new) = (&self.algebra, &mut self.spare_matrix);
        match *op {
            Op::Union(a, b) => return algebra.union(out, r!(a), r!(b)),
            Op::Union3(a, b, c) => return algebra.union3(out, r!(a), r!(b), r!(c)),
            Op::Intersection(a, b) => return algebra.intersection(out, r!(a), r!(b)),
            Op::Difference(a, b) => {
                let b = &earlier[bound(&self.varies, b, subtracted)];
                return algebra.difference(out, r!(a), b);
            }
            Op::Product(a, b) => return algebra.product(out, set(a), set(b)),
            Op::Identity(a) => return algebra.identity(out, set(a)),
            Op::Restrict(a, b, c) => return algebra.restrict(out, set(a), r!(b), set(c)),
            Op::Sequence(a, b) => return algebra.sequence(out, r!(a), r!(b)),
            Op::Inverse(a) => algebra.inverse(new, r!(a)),
            Op::Closure(a) => algebra.closure(new, r!(a)),
            Op::Acyclic(a) => {
                let truth = algebra.is_acyclic(r!(a));
                return truth != std::mem::replace(&mut self.truths[to], truth);
            }
            _ => return self.compute_other(node, op, side),
        }
        algebra.replace(out, new)
    }

    /// [`Self::compute`], for callers that are not worth a copy of it.
    #[inline(never)]
    pub fn compute_any(&mut self, node: Node, op: &Op, side: Side) -> bool {
        self.compute(node, op, side)
    }

    #[inline(never)]
    fn compute_other(&mut self, node: Node, &op: &Op, side: Side) -> bool {
        match op.result_type() {
            _ if op.is_opaque() => {
                self.opaque(node, op);
                true
            }
            Type::Relation => self.select(node, op, side),
            Type::Set => self.compute_set(node, op, side),
            Type::Truth | Type::Value => {
                let truth = self.compute_truth(op, side);
                truth != std::mem::replace(&mut self.truths[slot(node.index(), side)], truth)
            }
        }
    }

    fn compute_set(&mut self, node: Node, op: Op, side: Side) -> bool {
        let subtracted = match op {
            Op::SetSelect(..) => return self.select(node, op, side),
            Op::SetDifference(_, b) => self.opposite(b, side),
            _ => 0,
        };
        let (out, earlier) = split(&mut self.sets, slot(node.index(), side));
        let at = |operand| bound(&self.varies, operand, side);
        let (r, set) = (|r| &self.matrices[at(r)], |set| &earlier[at(set)]);
        let (algebra, new) = (&self.algebra, &mut self.spare_set);
        match op {
            Op::SetUnion(a, b) => algebra.set_union(new, set(a), set(b)),
            Op::SetIntersection(a, b) => algebra.set_intersection(new, set(a), set(b)),
            Op::SetDifference(a, _) => algebra.set_difference(new, set(a), &earlier[subtracted]),
            Op::Domain(a) => algebra.domain(new, r(a)),
            Op::Range(a) => algebra.range(new, r(a)),
            _ => unreachable!("the node is not computed from operands"),
        }
        algebra.set_replace(out, new)
    }

    fn compute_truth(&mut self, op: Op, side: Side) -> bool {
        let at = |operand| bound(&self.varies, operand, side);
        let (algebra, r) = (&self.algebra, |r| &self.matrices[at(r)]);
        match op {
            Op::Irreflexive(a) => algebra.is_irreflexive(r(a)),
            Op::IrreflexiveSequence(a, b) => {
                algebra.inverse(&mut self.spare_matrix, r(b));
                algebra.are_disjoint(r(a), &self.spare_matrix)
            }
            Op::Empty(a) => algebra.is_empty(r(a)),
            Op::Disjoint(a, b) => algebra.are_disjoint(r(a), r(b)),
            Op::SetEmpty(a) => algebra.set_is_empty(&self.sets[at(a)]),
            Op::Not(a) => !self.truths[self.opposite(a, side)],
            Op::And(a, b) => self.truths[at(a)] & self.truths[at(b)],
            Op::Or(a, b) => self.truths[at(a)] | self.truths[at(b)],
            _ => unreachable!("the node is not computed from operands"),
        }
    }

    #[inline(never)]
    fn select(&mut self, node: Node, op: Op, side: Side) -> bool {
        let (Op::Select(test, yes, no) | Op::SetSelect(test, yes, no)) = op else {
            unreachable!("the node is no selection")
        };
        let may_hold = self.truths[slot(test.index(), Side::Lower)];
        let must_hold = self.truths[self.opposite(test, Side::Lower)];
        let (a, b) = match (may_hold, must_hold) {
            (true, true) => (yes, yes),
            (false, false) => (no, no),
            _ => (yes, no),
        };
        let either = match (op.result_type(), side) {
            (Type::Set, Side::Lower) => Op::SetIntersection(a, b),
            (Type::Set, Side::Upper) => Op::SetUnion(a, b),
            (_, Side::Lower) => Op::Intersection(a, b),
            (_, Side::Upper) => Op::Union(a, b),
        };
        self.compute_any(node, &either, side)
    }

    #[inline(never)]
    fn opaque(&mut self, node: Node, op: Op) {
        if self.bounding {
            return self.widen(op.result_type(), node.index());
        }
        let to = slot(node.index(), Side::Lower);
        match op {
            Op::General(function) => {
                let general = &self.plan.generals[function as usize];
                let arguments: Vec<_> =
                    general.arguments.iter().map(|&a| self.outcome(a)).collect();
                let outcome = (general.function)(self.events, &arguments);
                if let Some(error) = outcome.as_ref().err().filter(|error| error.is_limit) {
                    self.limit.get_or_insert_with(|| error.message.clone());
                }
                self.values[node.index()] = Some(outcome);
            }
            Op::Is(shape, value) => {
                self.truths[to] = self.value(value).is_some_and(|value| match shape {
                    Shape::Defined => true,
                    Shape::Set => value.to_set(self.events).is_some(),
                    Shape::Relation => value.to_relation(self.events).is_some(),
                    Shape::Values => value.to_members().is_some(),
                    Shape::True => matches!(value, Value::Truth(true)),
                });
            }
            Op::AsSet(value) => match self.value(value).and_then(|v| v.to_set(self.events)) {
                Some(set) => self.algebra.load_set(&mut self.sets[to], &set),
                None => self.clear(Type::Set, to),
            },
            Op::AsRelation(value) => {
                match self.value(value).and_then(|v| v.to_relation(self.events)) {
                    Some(relation) => self.algebra.load(&mut self.matrices[to], &relation),
                    None => self.clear(Type::Relation, to),
                }
            }
            _ => {}
        }
    }

    /// A general node's value, unless it is an error.
    pub fn value(&self, node: Node) -> Option<&Value> {
        self.values[node.index()].as_ref()?.as_ref().ok()
    }

    /// Any node's exact value, as a general one.
    pub fn outcome(&self, node: Node) -> Outcome {
        Ok(match self.type_of(node) {
            Type::Set => Value::Set(Arc::new(self.set(node))),
            Type::Relation => Value::Relation(Arc::new(self.relation(node))),
            Type::Truth => Value::Truth(self.truths[slot(node.index(), Side::Lower)]),
            Type::Value => {
                let outcome = self.values[node.index()].clone();
                return outcome.expect("operands are computed before the nodes that read them");
            }
        })
    }
}
