//! What each operation does to exact values and to bounds.

use std::sync::Arc;

use super::slots::{Side, Slots, slot};
use crate::general::{Outcome, Value};
use crate::kernels::Algebra;
use crate::plan::{Node, Op, Shape, Type};

/// Defines a method for each operation, and `compute`, which chooses among them. In a body, each
/// operand is the slot to read: that of the same bound, or if it is marked, of the opposite one.
///
/// Generated code calls the methods directly. Were it to go through `compute`, rustc would copy
/// the whole match to each call before it folded the copies away.
macro_rules! operations {
    (
        |$slots:ident, $to:ident|
        $($op:ident: $method:ident($($operand:ident in $place:ident),*) => $body:expr;)*
    ) => {
        impl<A: Algebra> Slots<'_, A> {
            $(
                #[inline(always)]
                pub fn $method(&mut self, node: Node, side: Side, $($operand: Node),*) {
                    $(let $operand = self.$place($operand, side);)*
                    let ($slots, $to) = (self, slot(node.index(), side));
                    $body;
                }
            )*

            /// Computes one bound of a node, or its exact value, from those of its operands.
            #[inline(always)]
            pub fn compute(&mut self, node: Node, op: Op, side: Side) {
                match op {
                    $(Op::$op($($operand),*) => self.$method(node, side, $($operand),*),)*
                    Op::SetSelect(..) | Op::Select(..) => self.select(node, op, side),
                    _ if op.is_opaque() => self.opaque(node, op),
                    // The path's preparation, the loops and the search write the rest.
                    _ => {}
                }
            }
        }
    };
}

/// Calls a kernel whose operands lie in the same store as its result, and so before it.
macro_rules! within {
    ($slots:ident.$store:ident[$to:ident] = $kernel:ident($($operand:ident),*)) => {{
        let (out, earlier) = split(&mut $slots.$store, $to);
        $slots.algebra.$kernel(out, $(&earlier[$operand]),*)
    }};
}

/// One slot of a store, and those before it.
#[inline(always)]
fn split<T>(store: &mut [T], slot: usize) -> (&mut T, &[T]) {
    let (earlier, rest) = store.split_at_mut(slot);
    (&mut rest[0], earlier)
}

operations! {
    |s, to|
    SetUnion: set_union(a in bound, b in bound) => within!(s.sets[to] = set_union(a, b));
    SetIntersection: set_intersection(a in bound, b in bound) =>
        within!(s.sets[to] = set_intersection(a, b));
    SetDifference: set_difference(a in bound, b in opposite) =>
        within!(s.sets[to] = set_difference(a, b));
    Domain: domain(r in bound) => s.algebra.domain(&mut s.sets[to], &s.matrices[r]);
    Range: range(r in bound) => s.algebra.range(&mut s.sets[to], &s.matrices[r]);

    Union: union(a in bound, b in bound) => within!(s.matrices[to] = union(a, b));
    Union3: union3(a in bound, b in bound, c in bound) => within!(s.matrices[to] = union3(a, b, c));
    Intersection: intersection(a in bound, b in bound) =>
        within!(s.matrices[to] = intersection(a, b));
    Difference: difference(a in bound, b in opposite) => within!(s.matrices[to] = difference(a, b));
    Sequence: sequence(a in bound, b in bound) => within!(s.matrices[to] = sequence(a, b));
    Inverse: inverse(r in bound) => within!(s.matrices[to] = inverse(r));
    Closure: closure(r in bound) => within!(s.matrices[to] = closure(r));
    Product: product(a in bound, b in bound) =>
        s.algebra.product(&mut s.matrices[to], &s.sets[a], &s.sets[b]);
    Identity: identity(a in bound) => s.algebra.identity(&mut s.matrices[to], &s.sets[a]);
    Restrict: restrict(a in bound, r in bound, b in bound) => {
        let (out, earlier) = split(&mut s.matrices, to);
        s.algebra.restrict(out, &s.sets[a], &earlier[r], &s.sets[b])
    };

    Acyclic: acyclic(r in bound) => s.truths[to] = s.algebra.is_acyclic(&s.matrices[r]);
    Irreflexive: irreflexive(r in bound) => s.truths[to] = s.algebra.is_irreflexive(&s.matrices[r]);
    IrreflexiveSequence: irreflexive_sequence(a in bound, b in bound) =>
        s.truths[to] = s.algebra.is_irreflexive_sequence(&s.matrices[a], &s.matrices[b]);
    Empty: empty(r in bound) => s.truths[to] = s.algebra.is_empty(&s.matrices[r]);
    Disjoint: disjoint(a in bound, b in bound) =>
        s.truths[to] = s.algebra.are_disjoint(&s.matrices[a], &s.matrices[b]);
    SetEmpty: set_empty(a in bound) => s.truths[to] = s.algebra.set_is_empty(&s.sets[a]);
    Not: not(a in opposite) => s.truths[to] = !s.truths[a];
    And: and(a in bound, b in bound) => s.truths[to] = s.truths[a] & s.truths[b];
    Or: or(a in bound, b in bound) => s.truths[to] = s.truths[a] | s.truths[b];
}

impl<A: Algebra> Slots<'_, A> {
    /// Where to read an operand that opposes the result: its other bound, or its exact value.
    #[inline(always)]
    fn opposite(&self, node: Node, side: Side) -> usize {
        let upper = side == Side::Lower && (self.bounding & self.varies[node.index()]);
        2 * node.index() + usize::from(upper)
    }

    /// [`Self::compute`], for callers that do not know the operation until they run.
    #[inline(never)]
    pub fn compute_any(&mut self, node: Node, op: Op, side: Side) {
        self.compute(node, op, side);
    }

    #[inline(never)]
    fn select(&mut self, node: Node, op: Op, side: Side) {
        let (Op::Select(test, yes, no) | Op::SetSelect(test, yes, no)) = op else {
            return;
        };
        let may_hold = self.truths[slot(test.index(), Side::Lower)];
        let must_hold = self.truths[self.opposite(test, Side::Lower)];
        if may_hold == must_hold {
            let from = self.bound(if may_hold { yes } else { no }, side);
            return self.copy(op.result_type(), slot(node.index(), side), from);
        }
        let either = match (op.result_type(), side) {
            (Type::Set, Side::Lower) => Op::SetIntersection(yes, no),
            (Type::Set, Side::Upper) => Op::SetUnion(yes, no),
            (_, Side::Lower) => Op::Intersection(yes, no),
            (_, Side::Upper) => Op::Union(yes, no),
        };
        self.compute_any(node, either, side);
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
