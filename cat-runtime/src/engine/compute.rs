//! What each operation does to exact values and to bounds.

use std::sync::Arc;

use super::slots::{Side, Slots, slot};
use crate::general::{Outcome, Value};
use crate::kernels::Algebra;
use crate::plan::{Node, Op, Shape, Type};

impl<A: Algebra> Slots<'_, A> {
    /// Where to read an operand that opposes the result: its other bound, or its exact value.
    #[inline(always)]
    fn opposite(&self, node: Node, side: Side) -> usize {
        let upper = side == Side::Lower && (self.bounding & self.varies[node.index()]);
        2 * node.index() + usize::from(upper)
    }

    /// Computes one bound of a node, or its exact value, from those of its operands.
    ///
    /// Generated code calls this with constant arguments, so all but one arm folds away.
    #[inline(always)]
    pub fn compute(&mut self, node: Node, op: Op, side: Side) {
        let to = slot(node.index(), side);
        macro_rules! write {
            ($store:ident, |$out:ident, $earlier:ident, $($operand:ident),*| $body:expr) => {{
                $(let $operand = self.bound($operand, side);)*
                let ($earlier, [$out, ..]) = self.$store.split_at_mut(to) else { unreachable!() };
                $body
            }};
        }
        macro_rules! sets {
            ($kernel:ident($($operand:ident),*)) => {
                write!(sets, |out, s, $($operand),*| self.algebra.$kernel(out, $(&s[$operand]),*))
            };
        }
        macro_rules! matrices {
            ($kernel:ident($($operand:ident),*)) => {
                write!(matrices, |out, m, $($operand),*| self.algebra.$kernel(out, $(&m[$operand]),*))
            };
        }
        macro_rules! test {
            ($kernel:ident($($operand:ident),*)) => {
                self.truths[to] = self.algebra.$kernel($(&self.matrices[self.bound($operand, side)]),*)
            };
        }
        match op {
            Op::SetUnion(a, b) => sets!(set_union(a, b)),
            Op::SetIntersection(a, b) => sets!(set_intersection(a, b)),
            Op::SetDifference(a, b) => {
                let b = self.opposite(b, side);
                write!(sets, |out, s, a| self
                    .algebra
                    .set_difference(out, &s[a], &s[b]));
            }
            Op::Domain(r) => write!(sets, |out, _s, r| self
                .algebra
                .domain(out, &self.matrices[r])),
            Op::Range(r) => write!(sets, |out, _s, r| self
                .algebra
                .range(out, &self.matrices[r])),

            Op::Union(a, b) => matrices!(union(a, b)),
            Op::Union3(a, b, c) => matrices!(union3(a, b, c)),
            Op::Intersection(a, b) => matrices!(intersection(a, b)),
            Op::Difference(a, b) => {
                let b = self.opposite(b, side);
                write!(matrices, |out, m, a| self
                    .algebra
                    .difference(out, &m[a], &m[b]));
            }
            Op::Sequence(a, b) => matrices!(sequence(a, b)),
            Op::Inverse(r) => matrices!(inverse(r)),
            Op::Closure(r) => matrices!(closure(r)),
            Op::Product(a, b) => write!(matrices, |out, _m, a, b| {
                self.algebra.product(out, &self.sets[a], &self.sets[b]);
            }),
            Op::Identity(a) => {
                write!(matrices, |out, _m, a| self
                    .algebra
                    .identity(out, &self.sets[a]));
            }
            Op::Restrict(a, r, b) => write!(matrices, |out, m, a, r, b| {
                self.algebra
                    .restrict(out, &self.sets[a], &m[r], &self.sets[b]);
            }),

            Op::Acyclic(r) => test!(is_acyclic(r)),
            Op::Irreflexive(r) => test!(is_irreflexive(r)),
            Op::IrreflexiveSequence(a, b) => test!(is_irreflexive_sequence(a, b)),
            Op::Empty(r) => test!(is_empty(r)),
            Op::Disjoint(a, b) => test!(are_disjoint(a, b)),
            Op::SetEmpty(a) => {
                self.truths[to] = self.algebra.set_is_empty(&self.sets[self.bound(a, side)]);
            }
            Op::Not(a) => self.truths[to] = !self.truths[self.opposite(a, side)],
            Op::And(a, b) => write!(truths, |out, t, a, b| *out = t[a] & t[b]),
            Op::Or(a, b) => write!(truths, |out, t, a, b| *out = t[a] | t[b]),

            Op::SetSelect(..) | Op::Select(..) => self.select(node, op, side),
            Op::General(_) | Op::Is(..) | Op::AsSet(_) | Op::AsRelation(_) => self.opaque(node, op),

            // The path's preparation, the loops and the search write the rest.
            _ => {}
        }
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
        Ok(match self.plan.ops[node.index()].result_type() {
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
