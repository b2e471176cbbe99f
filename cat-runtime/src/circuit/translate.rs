//! Translates the nodes that vary on a path into gates.
//!
//! As in the engine, a node has a lower and an upper bound, so the circuit takes partial
//! candidates too. With every input decided, the bounds meet.

use super::cells::{self, Cell, Cells, failure, identity, inverse};
use super::netlist::{FALSE, Netlist, TRUE, Wire};
use crate::engine::{Demand, Engine, Side, slot};
use crate::plan::flow::Polarity;
use crate::plan::{Node, Op, Type};

/// The bounds of a node that the circuit's inputs decide.
pub(crate) struct Decided {
    pub node: usize,
    pub bounds: [Cells; 2],
}

/// What a circuit says about a truth node.
pub(crate) struct Test {
    /// True if the node is false, whatever else is decided.
    pub fails: Wire,
    /// Whether the node is true otherwise, once every input is decided.
    pub is_exact: bool,
}

/// Adds the gates of some truth nodes. The engine must have nothing decided. `None` if the budget
/// runs out, or a loop that varies lies in another.
pub(crate) fn translate(
    engine: &mut Engine,
    netlist: &mut Netlist,
    decided: Vec<Decided>,
    roots: &[Node],
) -> Option<Vec<Test>> {
    let slots = engine.slots.truths.len();
    let mut translation = Translation {
        needed: engine.slots_read_by(roots),
        values: vec![None; slots],
        is_exact: engine.slots.varies.iter().map(|varies| !varies).collect(),
        engine,
        netlist,
    };
    for Decided { node, bounds } in decided {
        if translation.engine.slots.varies[node] {
            let [lower, upper] = bounds;
            translation.values[slot(node, Side::Lower)] = Some(lower);
            translation.values[slot(node, Side::Upper)] = Some(upper);
            translation.is_exact[node] = true;
        }
    }
    translation.nodes()?;
    translation.netlist.spend(0).then_some(())?;
    let mut test = |&root: &Node| {
        let at = translation.operand(root, Side::Lower);
        Test {
            fails: cells::wire(translation.values[at].as_deref().unwrap_or_default()),
            is_exact: translation.is_exact[root.index()],
        }
    };
    Some(roots.iter().map(&mut test).collect())
}

struct Translation<'a, 'm> {
    engine: &'a mut Engine<'m>,
    netlist: &'a mut Netlist,
    /// A bit for each slot that a root reads. A loop's first node stands for its variables.
    needed: Vec<u64>,
    values: Vec<Option<Cells>>,
    is_exact: Vec<bool>,
}

impl Translation<'_, '_> {
    fn sides(&self, node: usize) -> &'static [Side] {
        match self.needed[node / 32] >> (2 * node % 64) & 3 {
            0 => &[],
            1 => &[Side::Lower],
            2 => &[Side::Upper],
            _ => &[Side::Lower, Side::Upper],
        }
    }

    fn nodes(&mut self) -> Option<()> {
        let plan = self.engine.slots.plan;
        let mut node = 0;
        while node < plan.ops.len() {
            if let Some(index) = plan.flow.loop_at[node] {
                if plan.flow.monotone[index] && !self.sides(node).is_empty() {
                    self.repeat(index)?;
                }
                node = plan.loop_nodes(index).end;
            } else {
                self.node(node)?;
                node += 1;
            }
        }
        Some(())
    }

    /// Gives each variable a wire for each pair that the engine's bounds leave open.
    fn repeat(&mut self, index: usize) -> Option<()> {
        let plan = self.engine.slots.plan;
        let (nodes, updates) = (plan.loop_nodes(index), &plan.loops[index].updates);
        let (sides, first) = (self.sides(nodes.start), self.netlist.next_wire());
        for &(variable, _) in updates {
            self.engine.refresh(variable, Demand::Lower);
            self.engine.refresh(variable, Demand::Upper);
            let [lower, upper] = [Side::Lower, Side::Upper].map(|side| self.bound(variable, side));
            let open = self.netlist.difference(&upper, &lower);
            for &side in sides {
                let mut open = open.clone();
                open.iter_mut()
                    .for_each(|cell| cell.wire = self.netlist.variable());
                self.values[slot(variable.index(), side)] = Some(self.netlist.union(&lower, &open));
            }
            self.is_exact[variable.index()] = true;
        }
        for node in nodes.start + 1..nodes.end {
            if plan.flow.loop_at[node].is_some() && !self.sides(node).is_empty() {
                return None;
            }
            self.node(node)?;
        }
        let is_exact = updates
            .iter()
            .all(|&(_, partner)| self.is_exact[partner.index()]);
        for &(variable, partner) in updates {
            self.is_exact[variable.index()] = is_exact;
            for &side in sides {
                let partner = self.operand(partner, side);
                let [own, partner] = [slot(variable.index(), side), partner]
                    .map(|at| self.values[at].as_deref().unwrap_or_default());
                let pair = |cell: &Cell| (cell.from(), cell.to());
                for cell in own.iter().filter(|cell| cell.wire != TRUE) {
                    let found = partner.binary_search_by_key(&pair(cell), pair);
                    let wire = found.map_or(FALSE, |position| partner[position].wire);
                    self.netlist.update(cell.wire, wire);
                }
            }
        }
        self.netlist.end_loop(first);
        Some(())
    }

    fn node(&mut self, node: usize) -> Option<()> {
        let (slots, sides) = (&self.engine.slots, self.sides(node));
        let (plan, op) = (slots.plan, self.engine.op(node));
        if sides.is_empty() || op.is_opaque() {
            return Some(());
        }
        self.is_exact[node] = true;
        plan.operands(op, |operand, _| {
            self.is_exact[node] &= self.is_exact[operand.index()]
        });
        for &side in sides {
            self.values[slot(node, side)] = Some(self.compute(op, side));
        }
        self.netlist.spend(0).then_some(())
    }

    /// Where one bound of an operand is. A node without gates keeps the bounds that it has with
    /// nothing decided.
    fn operand(&mut self, node: Node, side: Side) -> usize {
        let at = self.engine.slots.bound(node, side);
        if self.values[at].is_none() {
            if self.engine.slots.varies[node.index()] {
                self.engine.refresh(node, Demand::bound(side));
            }
            self.values[at] = Some(self.bound(node, side));
        }
        at
    }

    /// One of the engine's bounds, as constants.
    fn bound(&mut self, node: Node, side: Side) -> Cells {
        let slots = &mut self.engine.slots;
        let at = slots.bound(node, side);
        match slots.type_of(node) {
            Type::Relation => {
                (slots.algebra).store(&mut slots.plain_relation, &slots.matrices[at]);
                Cell::constants(&slots.plain_relation)
            }
            Type::Set => {
                (slots.algebra).store_set(&mut slots.plain_set, &slots.sets[at]);
                slots
                    .plain_set
                    .iter()
                    .map(|to| Cell::new(0, to, TRUE))
                    .collect()
            }
            Type::Truth | Type::Value => failure(if slots.truths[at] { FALSE } else { TRUE }),
        }
    }

    /// The cells of `r` that a constant relation has, or those that it lacks. Such constants as
    /// `ext` are dense, and need no cells of their own for this.
    fn filter(&mut self, r: Node, side: Side, constant: Node, has: bool) -> Cells {
        let at = self.operand(r, side);
        let (slots, mut cells) = (
            &self.engine.slots,
            self.values[at].clone().unwrap_or_default(),
        );
        let constant = slots.lower(constant);
        cells.retain(|cell| slots.algebra.contains(constant, cell.from(), cell.to()) == has);
        cells
    }

    fn compute(&mut self, op: Op, side: Side) -> Cells {
        let is_constant = |node: Node| !self.engine.slots.varies[node.index()];
        match op {
            Op::Intersection(r, k) | Op::Intersection(k, r) if is_constant(k) => {
                return self.filter(r, side, k, true);
            }
            Op::Difference(r, k) if is_constant(k) => return self.filter(r, side, k, false),
            _ => {}
        }
        // The operands in order, with both bounds of one that may move the result either way.
        let (mut operands, mut count) = ([0; 4], 0);
        self.engine.slots.plan.operands(op, |operand, polarity| {
            let sides: &[_] = match polarity {
                Polarity::Follows => &[side],
                Polarity::Opposes => &[side.opposite()],
                Polarity::Either => &[side, side.opposite()],
            };
            for &side in sides {
                operands[count] = self.operand(operand, side);
                count += 1;
            }
        });
        let [a, b, c, d] = operands.map(|at| self.values[at].as_deref().unwrap_or_default());
        let netlist = &mut *self.netlist;
        match op {
            Op::Union(..) | Op::SetUnion(..) | Op::And(..) => netlist.union(a, b),
            Op::Union3(..) => {
                let first = netlist.union(a, b);
                netlist.union(&first, c)
            }
            Op::Intersection(..) | Op::SetIntersection(..) | Op::Or(..) => {
                netlist.intersection(a, b)
            }
            Op::Difference(..) | Op::SetDifference(..) => netlist.difference(a, b),
            Op::Not(_) => netlist.negation(a),
            Op::Domain(_) => netlist.domain(a),
            Op::Range(_) => netlist.domain(&inverse(a)),
            Op::Inverse(_) => inverse(a),
            Op::Identity(_) => identity(a),
            Op::Sequence(..) => netlist.sequence(a, b),
            Op::Product(..) => netlist.sequence(&inverse(a), b),
            Op::Restrict(..) => netlist.restrict(a, b, c),
            Op::Closure(_) => netlist.closure(a),
            Op::Acyclic(_) => netlist.acyclicity(a),
            Op::Empty(_) | Op::SetEmpty(_) => netlist.emptiness(a),
            Op::Irreflexive(_) => {
                let loops = a.iter().filter(|cell| cell.from() == cell.to());
                netlist.emptiness(&loops.copied().collect::<Cells>())
            }
            Op::Disjoint(..) => {
                let both = netlist.intersection(a, b);
                netlist.emptiness(&both)
            }
            Op::IrreflexiveSequence(..) => {
                let both = netlist.intersection(a, &inverse(b));
                netlist.emptiness(&both)
            }
            Op::Select(..) | Op::SetSelect(..) => {
                let negated = netlist.negation(b);
                let (yes, no) = (netlist.unless(c, &negated), netlist.unless(d, a));
                netlist.union(&yes, &no)
            }
            _ => unreachable!("{op:?} is not computed from operands"),
        }
    }
}
