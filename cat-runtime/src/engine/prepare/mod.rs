//! Prepares a path: evaluates every node's bounds with nothing decided. A node whose bounds meet
//! is constant on the path, and costs nothing from then on.

mod loops;
mod undecided;

use std::ops::Range;

use super::slots::{MANY_EVENTS, Side, Slots, slot};
use crate::general::Value;
use crate::kernels::Matrix;
use crate::plan::flow::{Factors, Unknowns};
use crate::plan::{Node, Op, Type};
use crate::{EventSet, Relation};

/// What the engine must know of a path.
pub(crate) trait Inputs {
    fn event_count(&self) -> usize;
    /// Whether the path defines the input at this position in the model's description.
    fn binds(&self, input: usize) -> bool;
    /// Whether an input has members that are known only once the values are.
    fn awaits_values(&self, _input: usize) -> bool {
        false
    }
    /// Writes a set input to `set`, which is empty.
    fn fill_set(&self, input: usize, set: &mut EventSet);
    /// Writes a relation input to `relation`, which is empty.
    fn fill_relation(&self, input: usize, relation: &mut Relation);
    /// Gives `rf` and `FW` the bounds that they have with nothing decided.
    fn bound_sources(&self, slots: &mut Slots);
    /// The value, or part of an order, that the caller has fixed for a choice.
    fn given(&self, choice: usize) -> Option<&Value>;
    /// Whether nothing that the search decides may be folded.
    fn is_plain(&self) -> bool;
}

pub(super) struct Preparation<'a, 'm> {
    pub slots: &'a mut Slots<'m>,
    pub inputs: &'a dyn Inputs,
    pub is_plain: bool,
    pub scratch: &'a mut [Matrix; 2],
}

impl Preparation<'_, '_> {
    pub fn run(&mut self) {
        let slots = &mut *self.slots;
        slots.events = self.inputs.event_count();
        slots.algebra.resize(slots.events);
        slots.limit = None;
        self.inputs.bound_sources(slots);
        let plan = slots.plan;
        self.fold(Type::Relation, plan.flow.reads_from);
        self.fold(Type::Set, plan.flow.final_writes);
        self.nodes(0..plan.ops.len());
    }

    fn nodes(&mut self, nodes: Range<usize>) {
        let plan = self.slots.plan;
        let mut node = nodes.start;
        while node < nodes.end && !self.gives_up() {
            let Factors { nodes, is_product } = plan.flow.factors[node];
            let [a, b, c] = nodes.map(|node| self.slots.empty[node as usize]);
            if (a & b & c | is_product & (a | b | c)) && !self.stays_open(node) {
                self.make_empty(node);
            } else if let Some(index) = plan.flow.loop_at[node] {
                self.repeat(index);
                node = plan.loop_nodes(index).end - 1;
            } else {
                self.node(Node(node as u32), &plan.ops[node]);
            }
            node += 1;
        }
    }

    /// Whether a long path has met a limit. The nodes that are left then keep another path's values,
    /// which nothing may read.
    #[inline]
    fn gives_up(&mut self) -> bool {
        self.slots.events > MANY_EVENTS && {
            self.slots.check_deadline();
            self.slots.limit.is_some()
        }
    }

    /// Whether a node may not be folded, because the search is plain and decides what it reads.
    fn stays_open(&self, node: usize) -> bool {
        self.is_plain && self.slots.plan.flow.unknowns[node] != Unknowns::default()
    }

    #[inline(never)]
    fn node(&mut self, node: Node, op: &Op) {
        let (kind, index) = (op.result_type(), node.index());
        let lower = slot(index, Side::Lower);
        let slots = &mut *self.slots;
        match *op {
            Op::ReadsFrom | Op::FinalWrites | Op::SetVariable | Op::Variable => return,
            Op::NoEvents | Op::NoPairs => return self.make_empty(index),
            Op::SameValue => return self.make_unknown(kind, index),
            Op::SetInput(input) | Op::RelationInput(input)
                if slots.plan.flow.unknowns[index] == Unknowns::VALUES
                    && self.inputs.awaits_values(input as usize) =>
            {
                return self.make_unknown(kind, index);
            }
            _ if op.is_choice() => return self.choice(node, *op),
            Op::AllEvents => slots.algebra.set_fill(&mut slots.sets[lower]),
            Op::Constant(truth) => slots.truths[lower] = truth,
            Op::Bound(input) => slots.truths[lower] = self.inputs.binds(input as usize),
            Op::SetInput(input) => {
                slots.plain_set.reset(slots.events);
                self.inputs.fill_set(input as usize, &mut slots.plain_set);
                slots
                    .algebra
                    .load_set(&mut slots.sets[lower], &slots.plain_set);
            }
            Op::RelationInput(input) => {
                slots.plain_relation.reset(slots.events);
                self.inputs
                    .fill_relation(input as usize, &mut slots.plain_relation);
                slots
                    .algebra
                    .load(&mut slots.matrices[lower], &slots.plain_relation);
            }
            _ => return self.operation(node, op),
        }
        self.make_constant(kind, index);
    }

    fn operation(&mut self, node: Node, op: &Op) {
        let (kind, index) = (op.result_type(), node.index());
        if self.stays_open(index) {
            return self.make_unknown(kind, index);
        }
        let slots = &mut *self.slots;
        let mut varies = false;
        slots
            .plan
            .operands(*op, |operand, _| varies |= slots.varies[operand.index()]);
        if varies && op.is_opaque() {
            return self.make_unknown(kind, index);
        }
        slots.bounding = varies;
        slots.compute_any(node, op, Side::Lower);
        if varies {
            slots.compute_any(node, op, Side::Upper);
            self.fold(kind, index);
        } else {
            self.make_constant(kind, index);
        }
    }

    #[inline]
    fn make_empty(&mut self, node: usize) {
        self.slots.varies[node] = false;
        if !std::mem::replace(&mut self.slots.empty[node], true) {
            let kind = self.slots.type_of(Node(node as u32));
            self.slots.clear(kind, slot(node, Side::Lower));
        }
    }

    fn make_constant(&mut self, kind: Type, node: usize) {
        let (slots, lower) = (&mut *self.slots, slot(node, Side::Lower));
        slots.varies[node] = false;
        let empty = match kind {
            Type::Set => slots.algebra.set_is_empty(&slots.sets[lower]),
            Type::Relation => slots.algebra.is_empty(&slots.matrices[lower]),
            Type::Truth | Type::Value => false,
        };
        slots.empty[node] = empty;
        if empty {
            slots.clear(kind, lower);
        }
    }

    fn make_varying(&mut self, node: usize) {
        (self.slots.varies[node], self.slots.empty[node]) = (true, false);
    }

    fn make_unknown(&mut self, kind: Type, node: usize) {
        self.slots.widen(kind, node);
        self.make_varying(node);
    }

    /// Makes a node constant if its bounds meet.
    fn fold(&mut self, kind: Type, node: usize) {
        let (lower, upper) = (slot(node, Side::Lower), slot(node, Side::Upper));
        let meet = match kind {
            Type::Truth => self.slots.truths[lower] == self.slots.truths[upper],
            _ => self.slots.is_subset(kind, upper, lower),
        };
        if meet && !self.is_plain {
            self.make_constant(kind, node)
        } else {
            self.make_varying(node)
        }
    }
}
