//! Prepares a path: evaluates every node's bounds with nothing decided. A node whose bounds meet
//! is constant on the path, and costs nothing from then on.

use std::ops::Range;

use super::blocks::Blocks;
use super::slots::{Side, Slots, slot};
use crate::kernels::Algebra;
use crate::plan::flow::Unknowns;
use crate::plan::{Node, Op, Type};
use crate::search::{Options, Program};

pub(super) struct Preparation<'a, 'm, A: Algebra> {
    pub slots: &'a mut Slots<'m, A>,
    pub program: &'a dyn Program,
    pub options: &'a Options,
    pub scratch: &'a mut [A::Matrix; 2],
}

impl<A: Algebra> Preparation<'_, '_, A> {
    pub fn run(&mut self, code: &dyn Blocks) {
        let slots = &mut *self.slots;
        slots.events = self.program.event_count();
        slots.algebra.resize(slots.events);
        slots.limit = None;
        slots.open_sources(self.program);
        let flow = &slots.plan.flow;
        self.fold(Type::Relation, flow.reads_from);
        self.fold(Type::Set, flow.final_writes);
        self.blocks(code, 0..self.slots.plan.blocks.len());
    }

    fn blocks(&mut self, code: &dyn Blocks, blocks: Range<usize>) {
        let plan = self.slots.plan;
        let mut block = blocks.start;
        while block < blocks.end {
            if let Some(index) = plan.flow.loop_at[block] {
                self.repeat(code, index);
                block = plan.loops[index].blocks.end;
            } else {
                self.block(code, block);
                block += 1;
            }
        }
    }

    fn block(&mut self, code: &dyn Blocks, block: usize) {
        code.run(self.slots.plan, block, u32::MAX, &mut |node, op| {
            self.node(node, op)
        });
    }

    /// Whether the reference search is on, and so nothing that it decides may be folded.
    fn stays_open(&self, node: usize) -> bool {
        self.options.plain && self.slots.plan.flow.unknowns[node] != Unknowns::default()
    }

    fn node(&mut self, node: Node, op: Op) {
        let (kind, index) = (op.result_type(), node.index());
        let lower = slot(index, Side::Lower);
        let slots = &mut *self.slots;
        match op {
            Op::ReadsFrom | Op::FinalWrites | Op::SetVariable | Op::Variable => return,
            Op::NoEvents | Op::NoPairs => return self.make_empty(kind, index),
            Op::SameValue => return self.make_unknown(kind, index),
            _ if op.is_choice() => return self.choice(node, op),
            Op::AllEvents => slots.algebra.set_fill(&mut slots.sets[lower]),
            Op::Constant(truth) => slots.truths[lower] = truth,
            Op::Bound(input) => slots.truths[lower] = self.program.binds(input as usize),
            Op::SetInput(input) => {
                slots.plain_set.reset(slots.events);
                self.program.fill_set(input as usize, &mut slots.plain_set);
                slots
                    .algebra
                    .load_set(&mut slots.sets[lower], &slots.plain_set);
            }
            Op::RelationInput(input) => {
                slots.plain_relation.reset(slots.events);
                self.program
                    .fill_relation(input as usize, &mut slots.plain_relation);
                slots
                    .algebra
                    .load(&mut slots.matrices[lower], &slots.plain_relation);
            }
            _ => return self.operation(node, op),
        }
        self.make_constant(kind, index);
    }

    fn operation(&mut self, node: Node, op: Op) {
        let (kind, index) = (op.result_type(), node.index());
        if self.stays_open(index) {
            return self.make_unknown(kind, index);
        }
        if self.has_empty_factor(op) {
            return self.make_empty(kind, index);
        }
        let slots = &mut *self.slots;
        let mut varies = false;
        slots
            .plan
            .operands(op, |operand, _| varies |= slots.varies[operand.index()]);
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

    /// Whether the result is empty because of operands that are.
    fn has_empty_factor(&self, op: Op) -> bool {
        use Op::*;
        let empty = |node: Node| self.slots.empty[node.index()];
        match op {
            Domain(a)
            | Range(a)
            | Inverse(a)
            | Closure(a)
            | Identity(a)
            | SetDifference(a, _)
            | Difference(a, _) => empty(a),
            SetIntersection(a, b) | Intersection(a, b) | Sequence(a, b) | Product(a, b) => {
                empty(a) || empty(b)
            }
            Restrict(a, r, b) => empty(a) || empty(r) || empty(b),
            SetUnion(a, b) | Union(a, b) => empty(a) && empty(b),
            Union3(a, b, c) => empty(a) && empty(b) && empty(c),
            _ => false,
        }
    }

    fn make_empty(&mut self, kind: Type, node: usize) {
        self.slots.varies[node] = false;
        if !self.slots.empty[node] {
            self.slots.empty[node] = true;
            self.slots.clear(kind, slot(node, Side::Lower));
        }
    }

    fn make_constant(&mut self, kind: Type, node: usize) {
        let (slots, lower) = (&mut *self.slots, slot(node, Side::Lower));
        (slots.varies[node], slots.empty[node]) = (false, false);
        let empty = match kind {
            Type::Set => slots.algebra.set_is_empty(&slots.sets[lower]),
            Type::Relation => slots.algebra.is_empty(&slots.matrices[lower]),
            Type::Truth | Type::Value => false,
        };
        if empty {
            self.make_empty(kind, node);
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
        if meet && !self.options.plain {
            self.make_constant(kind, node)
        } else {
            self.make_varying(node)
        }
    }

    /// Bounds a choice. It becomes constant only if it is given, or has exactly one option.
    fn choice(&mut self, node: Node, op: Op) {
        let index = node.index();
        let slots = &mut *self.slots;
        if let Some(given) = self.options.given(slots.plan.flow.choice_at(index)) {
            if let Op::Member(_) = op {
                slots.values[index] = Some(Ok(given.clone()));
            } else {
                // A value of another type is refused when the choice is reached.
                let relation = given.to_relation(slots.events).unwrap_or_default();
                slots
                    .algebra
                    .load(&mut slots.matrices[slot(index, Side::Lower)], &relation);
            }
            return self.make_constant(op.result_type(), index);
        }
        let may_fold = match op {
            Op::Orders(classes, respected) => self.orders(index, classes, respected),
            Op::Sources(families, pairs, seed) => {
                self.picks(index, Some(families), pairs, seed);
                self.slots.empty[families.index()]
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

    /// False if the orders cannot exist; the search then finds that none does.
    fn orders(&mut self, node: usize, classes: Node, respected: Node) -> bool {
        let slots = &mut *self.slots;
        let most = slots.bound(classes, Side::Upper);
        let (earlier, [lower, upper, ..]) = slots.matrices.split_at_mut(2 * node) else {
            unreachable!()
        };
        let (algebra, [first, second]) = (&slots.algebra, &mut *self.scratch);
        algebra.intersection(
            lower,
            &earlier[2 * classes.index()],
            &earlier[2 * respected.index()],
        );
        let possible = algebra.is_acyclic(lower);
        if !possible {
            algebra.clear(lower);
        }
        algebra.inverse(first, lower);
        algebra.difference(upper, &earlier[most], first);
        let all = &mut slots.sets[2 * node];
        algebra.set_fill(all);
        algebra.identity(first, all);
        algebra.difference(second, upper, first);
        algebra.copy(upper, second);
        possible
    }

    fn picks(&mut self, node: usize, targets: Option<Node>, pairs: Node, seed: Node) {
        let slots = &mut *self.slots;
        let [options, turned] = &mut *self.scratch;
        if let Some(targets) = targets {
            slots.algebra.set_fill(&mut slots.sets[2 * node]);
            let targets = &slots.sets[slots.bound(targets, Side::Upper)];
            slots
                .algebra
                .restrict(options, &slots.sets[2 * node], slots.upper(pairs), targets);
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

    /// Runs a loop on bounds. Each round's bounds hold of that round, so a loop whose variables
    /// stay exact is constant whatever else it reads.
    fn repeat(&mut self, code: &dyn Blocks, index: usize) {
        let plan = self.slots.plan;
        let (updates, blocks) = (&plan.loops[index].updates, plan.loops[index].blocks.clone());
        let monotone = plan.flow.monotone[index];
        for &(variable, _) in updates {
            self.make_empty(self.slots.type_of(variable), variable.index());
        }
        let mut bounded = true;
        for rounds in 1.. {
            self.block(code, blocks.start);
            self.blocks(code, blocks.start + 1..blocks.end);
            let open = updates.iter().any(|&(variable, partner)| {
                self.stays_open(variable.index())
                    || (!monotone && self.slots.varies[partner.index()])
            });
            if open {
                bounded = false;
                break;
            }
            let grows =
                self.slots.grows(index, Side::Lower) || self.slots.grows(index, Side::Upper);
            self.end_round(index);
            if !grows || self.slots.gives_up(index, rounds) {
                break;
            }
        }
        if bounded
            && updates
                .iter()
                .all(|&(variable, _)| !self.slots.varies[variable.index()])
        {
            return;
        }
        // The rounds will run again. What was empty in the last round of a monotone loop was so
        // in all, but other nodes may differ from round to round.
        for node in plan
            .loop_nodes(index)
            .filter(|&node| plan.flow.in_round[node])
        {
            let kind = plan.ops[node].result_type();
            if !bounded {
                self.make_unknown(kind, node);
            } else if !self.slots.empty[node] {
                self.reopen(kind, node);
            }
        }
    }

    fn end_round(&mut self, index: usize) {
        let updates = &self.slots.plan.loops[index].updates;
        for &(variable, _) in updates {
            self.reopen(self.slots.type_of(variable), variable.index());
        }
        self.slots.update(index, Side::Lower);
        self.slots.update(index, Side::Upper);
        for &(variable, _) in updates {
            let (kind, node) = (self.slots.type_of(variable), variable.index());
            if self
                .slots
                .is_subset(kind, slot(node, Side::Upper), slot(node, Side::Lower))
            {
                self.make_constant(kind, node);
            }
        }
    }

    /// Lets a node vary again, with the bounds that it has.
    fn reopen(&mut self, kind: Type, node: usize) {
        if !self.slots.varies[node] && matches!(kind, Type::Set | Type::Relation) {
            self.slots
                .copy(kind, slot(node, Side::Upper), slot(node, Side::Lower));
        }
        self.make_varying(node);
    }
}

impl<A: Algebra> Slots<'_, A> {
    /// Gives `rf` and `FW` the bounds that they have with nothing decided.
    pub fn open_sources(&mut self, program: &dyn Program) {
        let (algebra, lower, upper) = self.bounds_mut(self.plan.flow.reads_from);
        algebra.clear(lower);
        algebra.clear(upper);
        for read in program.reads() {
            read.sources
                .iter()
                .for_each(|&write| algebra.insert(upper, write, read.event));
            if let [write] = read.sources[..] {
                algebra.insert(lower, write, read.event);
            }
        }
        let (algebra, lower, upper) = self.set_bounds_mut(self.plan.flow.final_writes);
        algebra.set_clear(lower);
        algebra.set_clear(upper);
        for writes in program.final_writes() {
            writes
                .iter()
                .for_each(|&write| algebra.set_insert(upper, write));
            if let [write] = writes[..] {
                algebra.set_insert(lower, write);
            }
        }
    }
}
