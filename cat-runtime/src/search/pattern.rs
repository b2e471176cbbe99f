//! Evaluates a model on some events that stand inside an execution of which nothing else is known.
//!
//! Each value has the members that it must have, and those that it may have. The last events stand
//! for all those outside. So a check that fails here fails on every execution with the pattern.

use std::ops::Range;

use crate::description::CheckKind;
use crate::engine::{Side, Slots, slot};
use crate::kernels::Level;
use crate::plan::flow::Polarity;
use crate::plan::{Node, Op, Plan, Type};
use crate::{EventId, EventSet, Relation};

/// What is known of a set or a relation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds<T> {
    /// The members that it has for certain. None of them is outside.
    pub must: T,
    /// The members that it can have.
    pub may: T,
}

/// What is known of an execution. Each method gets empty sets or relations to fill.
pub trait Pattern {
    /// The last events, each of which stands for any number of those outside, or for none.
    fn outside(&self) -> Range<EventId>;

    /// How many events are known to exist. They come first.
    fn event_count(&self) -> usize;

    /// Whether the input at this position in the model's description is defined.
    fn binds(&self, input: usize) -> bool;

    /// Bounds a set input that is defined.
    fn bound_set(&self, input: usize, set: &mut Bounds<EventSet>);

    /// Bounds a relation input that is defined.
    fn bound_relation(&self, input: usize, relation: &mut Bounds<Relation>);

    /// The known pairs of `rf`. A read that is sure of one source has no other.
    fn fill_reads_from(&self, pairs: &mut Relation);

    /// The pairs that the choice of orders at this position is known to have, and to lack.
    fn fill_order(&self, choice: usize, has: &mut Relation, lacks: &mut Relation);
}

/// A model's values on one pattern at a time.
pub struct Evaluation<'m> {
    slots: Slots<'m>,
    /// Which slots are needed to tell whether a pattern is forbidden, and which for every check.
    needed: [Vec<bool>; 2],
    has_flags: bool,
    set: Bounds<EventSet>,
    relation: Bounds<Relation>,
}

const SIDES: [Side; 2] = [Side::Lower, Side::Upper];

impl<'m> Evaluation<'m> {
    /// Prepares to evaluate a model.
    pub fn new(plan: &'m Plan) -> Self {
        let mut slots = Slots::new(plan, Level::detect().unwrap_or(Level::PORTABLE));
        slots.varies.fill(true);
        slots.bounding = true;
        let all = plan
            .tests()
            .flat_map(|it| SIDES.map(|side| slot(it.1.index(), side)));
        let required = requirements(plan).map(|it| slot(it.index(), Side::Lower));
        Self {
            slots,
            needed: [
                needed(plan, required.collect()),
                needed(plan, all.collect()),
            ],
            has_flags: false,
            set: Bounds::default(),
            relation: Bounds::default(),
        }
    }

    /// How many bounds are computed to tell whether a pattern is forbidden.
    pub fn cost(&self) -> usize {
        self.needed[0].iter().filter(|&&it| it).count()
    }

    /// Evaluates the checks that can forbid an execution, and perhaps the flags too.
    pub fn evaluate(&mut self, pattern: &dyn Pattern, with_flags: bool) {
        self.slots.events = pattern.outside().end;
        self.slots.algebra.resize(self.slots.events);
        self.has_flags = with_flags;
        self.nodes(0..self.slots.plan.ops.len(), pattern);
    }

    /// Whether the model forbids every execution that has the pattern.
    pub fn is_forbidden(&self) -> bool {
        requirements(self.slots.plan).any(|it| !self.slots.truths[slot(it.index(), Side::Lower)])
    }

    /// Whether a choice is of total orders, which relate two events one way or the other.
    pub fn orders(&self, choice: usize, (a, b): (EventId, EventId)) -> bool {
        let slots = &self.slots;
        let op = slots.plan.ops[slots.plan.flow.choices[choice].index()];
        matches!(op, Op::Orders(classes, _) if slots.algebra.contains(slots.lower(classes), a, b))
    }

    /// A bit for each of the first 64 relations that must be acyclic: whether it has a path from one
    /// event to another.
    pub fn acyclic_paths(&self, (from, to): (EventId, EventId)) -> u64 {
        let (slots, mut closure) = (&self.slots, Default::default());
        let (mut pending, mut found, mut bit) =
            (Vec::from_iter(requirements(slots.plan)), 0, 1_u64);
        while let Some(node) = pending.pop() {
            match slots.plan.ops[node.index()] {
                Op::And(a, b) => pending.extend([a, b]),
                Op::Acyclic(r) => {
                    slots.algebra.closure(&mut closure, slots.lower(r));
                    found |= bit * u64::from(slots.algebra.contains(&closure, from, to));
                    bit <<= 1;
                }
                _ => {}
            }
        }
        found
    }

    /// Whether the check at a position can turn on two events, or on a pair of them. The flags must
    /// have been evaluated.
    pub fn may_involve(&self, check: usize, (a, b): (EventId, EventId)) -> bool {
        let (slots, algebra) = (&self.slots, &self.slots.algebra);
        let may_have = |relations: &[Node]| {
            let have =
                |from, to| (relations.iter()).all(|&r| algebra.contains(slots.upper(r), from, to));
            have(a, b) || have(b, a)
        };
        let own = slots.plan.tests().filter(|it| it.0 == check);
        let mut pending = Vec::from_iter(own.map(|it| it.1));
        while let Some(node) = pending.pop() {
            match slots.plan.ops[node.index()] {
                Op::Not(a) => pending.push(a),
                Op::And(a, b) | Op::Or(a, b) => pending.extend([a, b]),
                Op::Constant(_) | Op::Bound(_) => {}
                Op::Empty(r) if !may_have(&[r]) => {}
                Op::Disjoint(r, s) if !may_have(&[r, s]) => {}
                Op::SetEmpty(set) => {
                    let set = &slots.sets[slot(set.index(), Side::Upper)];
                    if algebra.set_contains(set, a) || algebra.set_contains(set, b) {
                        return true;
                    }
                }
                _ => return true,
            }
        }
        false
    }

    fn nodes(&mut self, nodes: Range<usize>, pattern: &dyn Pattern) {
        let (plan, mut node) = (self.slots.plan, nodes.start);
        while node < nodes.end {
            if let Some(index) = plan.flow.loop_at[node] {
                self.repeat(index, pattern);
                node = plan.loop_nodes(index).end;
            } else {
                self.compute(node, pattern);
                node += 1;
            }
        }
    }

    fn is_needed(&self, node: usize, side: Side) -> bool {
        self.needed[usize::from(self.has_flags)][slot(node, side)]
    }

    fn repeat(&mut self, index: usize, pattern: &dyn Pattern) {
        let (plan, nodes) = (self.slots.plan, self.slots.plan.loop_nodes(index));
        if !plan.flow.monotone[index] {
            return nodes.for_each(|node| self.slots.widen(plan.ops[node].result_type(), node));
        }
        for &(variable, _) in &plan.loops[index].updates {
            let kind = self.slots.type_of(variable);
            (SIDES.iter()).for_each(|&side| self.slots.clear(kind, slot(variable.index(), side)));
        }
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            self.nodes(nodes.start + 1..nodes.end, pattern);
            for side in SIDES {
                if self.is_needed(nodes.start, side) && self.slots.grows(index, side) {
                    self.slots.update(index, side);
                    has_grown = true;
                }
            }
        }
    }

    fn compute(&mut self, node: usize, pattern: &dyn Pattern) {
        let is_needed = SIDES.map(|side| self.is_needed(node, side));
        if is_needed == [false; 2] {
            return;
        }
        let (op, events) = (self.slots.plan.ops[node], self.slots.events);
        let [lower, upper] = SIDES.map(|side| slot(node, side));
        match op {
            Op::SetVariable | Op::Variable => {}
            Op::Constant(holds) => self.slots.truths[lower..=upper].fill(holds),
            Op::Bound(input) => {
                self.slots.truths[lower..=upper].fill(pattern.binds(input as usize))
            }
            Op::SetInput(input) if pattern.binds(input as usize) => {
                self.set.must = EventSet::new(events);
                self.set.may = EventSet::new(events);
                pattern.bound_set(input as usize, &mut self.set);
                let (algebra, lower, upper) = self.slots.set_bounds_mut(node);
                algebra.load_set(lower, &self.set.must);
                algebra.load_set(upper, &self.set.may);
            }
            Op::RelationInput(input) if pattern.binds(input as usize) => {
                self.load(node, &mut |it| pattern.bound_relation(input as usize, it));
            }
            Op::SetInput(_) | Op::RelationInput(_) | Op::NoEvents | Op::NoPairs => {
                (lower..=upper).for_each(|slot| self.slots.clear(op.result_type(), slot));
            }
            Op::AllEvents => {
                self.slots.widen(Type::Set, node);
                let (algebra, lower, _) = self.slots.set_bounds_mut(node);
                (0..pattern.event_count()).for_each(|it| algebra.set_insert(lower, it));
            }
            Op::ReadsFrom => self.load(node, &mut |Bounds { must, may }| {
                pattern.fill_reads_from(must);
                let mut open = EventSet::new(events);
                open.extend(0..events);
                must.iter().for_each(|(_, read)| open.remove(read));
                (0..events).for_each(|it| may.row_mut(it).copy_from_slice(open.words()));
                may.extend(must.iter());
            }),
            Op::Orders(classes, _) => {
                let choice = self.slots.plan.flow.choice_at(node);
                let classes = self.upper_bound(classes);
                self.load(node, &mut |Bounds { must, may }| {
                    pattern.fill_order(choice, must, may);
                    may.extend(must.iter().map(|(from, to)| (to, from)));
                    may.extend((0..pattern.event_count()).map(|it| (it, it)));
                    for (event, row) in (0..events).map(|it| (it, classes.row(it))) {
                        let words = may.row_mut(event).iter_mut().zip(row).zip(must.row(event));
                        words.for_each(|((word, class), has)| *word = has | class & !*word);
                    }
                });
            }
            Op::Sources(.., seed) | Op::Orientations(_, seed) => {
                self.slots.widen(Type::Relation, node);
                (self.slots).copy(Type::Relation, lower, slot(seed.index(), Side::Lower));
            }
            Op::FinalWrites | Op::SameValue | Op::Member(_) => {
                self.slots.widen(op.result_type(), node)
            }
            _ => {
                for side in SIDES.into_iter().filter(|&it| is_needed[it as usize]) {
                    self.slots.compute_any(Node(node as u32), &op, side);
                }
            }
        }
    }

    fn upper_bound(&self, node: Node) -> Relation {
        let mut relation = Relation::default();
        (self.slots.algebra).store(&mut relation, self.slots.upper(node));
        relation
    }

    fn load(&mut self, node: usize, fill: &mut dyn FnMut(&mut Bounds<Relation>)) {
        self.relation.must.reset(self.slots.events);
        self.relation.may.reset(self.slots.events);
        fill(&mut self.relation);
        let (algebra, lower, upper) = self.slots.bounds_mut(node);
        algebra.load(lower, &self.relation.must);
        algebra.load(upper, &self.relation.may);
    }
}

fn requirements(plan: &Plan) -> impl Iterator<Item = Node> {
    plan.tests().filter_map(|(check, holds)| {
        let kind = plan.description.checks[check].kind;
        matches!(kind, CheckKind::Require | CheckKind::Implied).then_some(holds)
    })
}

/// Whether each slot is needed for some others, or for the classes of an order.
fn needed(plan: &Plan, mut pending: Vec<usize>) -> Vec<bool> {
    let mut needed = vec![false; 2 * plan.ops.len()];
    pending.extend((plan.flow.choices.iter()).map(|it| slot(it.index(), Side::Lower)));
    while let Some(at) = pending.pop() {
        if std::mem::replace(&mut needed[at], true) {
            continue;
        }
        let (node, side) = (Node(at as u32 / 2), SIDES[at % 2]);
        let mut need = |node: Node, polarity| {
            pending.extend(
                match polarity {
                    Polarity::Follows => [side; 2],
                    Polarity::Opposes => [side.opposite(); 2],
                    Polarity::Either => SIDES,
                }
                .map(|side| slot(node.index(), side)),
            );
        };
        match plan.ops[node.index()] {
            Op::SetVariable | Op::Variable => {
                let updates = plan.loops[plan.loop_of(node)].updates.iter();
                (updates.flat_map(|it| [it.0, it.1])).for_each(|it| need(it, Polarity::Follows));
            }
            Op::Orders(classes, _) => need(classes, Polarity::Either),
            op if op.is_opaque() => {}
            op => plan.operands(op, need),
        }
    }
    needed
}
