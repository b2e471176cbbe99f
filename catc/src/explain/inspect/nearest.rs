//! Measures how near each pair comes to being in each part of a relation.
//!
//! A derivation may assume facts that do not hold, each at a price, and a pair's distance is the
//! price of its cheapest derivation. So the model is evaluated in the semiring of minimum and sum.
//! What a line of the test could change, such as a tag, is cheap; `po` cannot be assumed at all.

use cat_compiler::ir::{Ir, Node, NodeId, Type};
use cat_litmus::{Error, ErrorKind};
use cat_runtime::{EventId, Relation, deadline};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::explain::names::predefined;
use crate::explain::weighted::{Cost, Pair, Weighted};
use crate::explain::written::reachable;
use crate::explain::{Snapshot, clock};

/// Time is cubic in the events, and each part of the relation takes a matrix.
const MAX_EVENTS: usize = 500;
const MAX_CELLS: usize = 30_000_000;

/// The unit of prices. Below it, a distance counts steps and operators, so that the simpler
/// derivation wins a tie, and none rests on itself.
pub const UNIT: Cost = 1 << 32;
/// An event is in a set such as `Acquire`.
const TAG: Cost = 2 * UNIT;
/// A pair of `po` is in a relation such as `addr`.
const DEPENDENCY: Cost = 3 * UNIT;
/// A pair is not in what a difference takes away.
const EXCEPTION: Cost = 7 * UNIT;
/// An event is of another kind, such as `W`, or a pair is in a mask such as `ext`.
const KIND: Cost = 10 * UNIT;
/// The execution chooses otherwise, as for `rf` or `co`.
const CHOICE: Cost = 12 * UNIT;
/// No derivation comes near.
pub const FAR: Cost = Cost::MAX;

/// The sets that say what an event is, rather than how it is marked.
const KINDS: [&str; 7] = ["_", "M", "R", "W", "F", "IW", "FW"];

/// A distance for each pair, row by row. A set is on the diagonal.
type Matrix = Vec<Cost>;

pub struct Distances<'a> {
    ir: &'a Ir,
    snapshot: &'a Snapshot,
    events: usize,
    /// The loops that may lose pairs from round to round. Their results are not taken apart.
    erratic: FxHashSet<NodeId>,
    matrices: FxHashMap<NodeId, Matrix>,
}

impl<'a> Distances<'a> {
    /// Measures `root` and all its parts.
    pub fn new(ir: &'a Ir, snapshot: &'a Snapshot, root: NodeId) -> Result<Self, Error> {
        let (events, mut nodes) = (snapshot.events.len(), reachable(ir, [root]));
        let erratic = erratic(ir, &nodes);
        nodes.retain(|&it| matches!(ir.type_of(it), Type::Set | Type::Relation));
        let most = MAX_EVENTS.min((MAX_CELLS / nodes.len()).isqrt());
        if events > most {
            let text = format!("`--why-not` takes this relation apart only on up to {most} events");
            return Err(cat_litmus::cli::error(ErrorKind::Limit, &text));
        }
        let mut this = Self {
            ir,
            snapshot,
            events,
            erratic,
            matrices: (nodes.iter().map(|&it| (it, vec![FAR; events * events]))).collect(),
        };
        // Distances only fall, so all loops can go round together.
        let mut changed_at = vec![0; ir.node_count()];
        for sweep in 1.. {
            let mut is_settled = true;
            for &node in &nodes {
                let is_stale = match ir.node(node) {
                    Node::Variable(it) => changed_at[ir[it].next.index()] + 1 >= sweep,
                    _ => (ir.operands(node).iter()).any(|it| changed_at[it.index()] == sweep),
                };
                if sweep == 1 || is_stale {
                    let matrix = this.measure(node);
                    clock::check()?;
                    if this.matrices[&node] != matrix {
                        (changed_at[node.index()], is_settled) = (sweep, false);
                        this.matrices.insert(node, matrix);
                    }
                }
            }
            if is_settled {
                break;
            }
        }
        Ok(this)
    }

    pub fn get(&self, node: NodeId, [from, to]: [EventId; 2]) -> Cost {
        self.matrices[&node][from * self.events + to]
    }

    pub fn holds(&self, node: NodeId, ends: [EventId; 2]) -> bool {
        self.get(node, ends) < UNIT
    }

    /// The events of the nearest path through a relation, both ends included.
    pub fn path(&self, node: NodeId, [from, to]: [EventId; 2]) -> Option<Vec<EventId>> {
        let pair = |(cell, &cost)| Pair {
            from: cell / self.events,
            to: cell % self.events,
            cost,
        };
        let pairs = self.matrices[&node].iter().enumerate().map(pair);
        Weighted::from_iter(pairs.filter(|it| it.cost != FAR)).path(from, to)
    }

    /// What a node is made of: its own operator, or for a `let rec` or an `if`, the node that
    /// gives its value. There is none for a node that is not taken apart.
    pub fn operator(&self, node: NodeId) -> Option<Operator> {
        use Node::*;
        match self.ir.node(node) {
            _ if self.erratic.contains(&node) => None,
            Variable(it) | Result(it) => Some(Operator::Alias(self.ir[it].next)),
            Select(test, yes, no) => {
                let holds = self.snapshot.recording.holds(test)?;
                Some(Operator::Alias(if holds { yes } else { no }))
            }
            own @ (Union(..) | Intersection(..) | Difference(..) | Sequence(..) | Product(..)
            | Inverse(_) | Closure(_) | Identity(_) | Domain(_) | Range(_)) => {
                Some(Operator::Own(own))
            }
            _ => None,
        }
    }

    fn measure(&self, node: NodeId) -> Matrix {
        let actual = self.snapshot.recording.pairs(node);
        let mut matrix = match (self.operator(node), actual) {
            (Some(Operator::Own(operator)), _) => self.combine(operator),
            (Some(Operator::Alias(value)), _) => self.matrices[&value].clone(),
            (None, Some(actual)) => self.prices(node, actual),
            (None, None) => self.each(|_| FAR),
        };
        matrix.iter_mut().for_each(|it| *it = it.saturating_add(1));
        for (from, to) in actual.iter().flat_map(|it| it.iter()) {
            matrix[from * self.events + to] = Pair::step(from, to).cost;
        }
        matrix
    }

    fn each(&self, cost: impl Fn([EventId; 2]) -> Cost) -> Matrix {
        let cells = 0..self.events * self.events;
        (cells.map(|cell| cost([cell / self.events, cell % self.events]))).collect()
    }

    /// The price of assuming each pair of a node that is not taken apart.
    fn prices(&self, node: NodeId, actual: &Relation) -> Matrix {
        let (ir, snapshot) = (self.ir, self.snapshot);
        let name = predefined(ir, node).unwrap_or_default();
        let is_set = ir.type_of(node) == Type::Set;
        let is_mask = !actual.is_empty() && actual.iter().all(|(a, b)| actual.contains(b, a));
        self.each(|[from, to]| {
            let [a, b] = [from, to].map(|it| &snapshot.events[it]);
            let (price, is_plausible) = match ir.node(node) {
                Node::NoEvents | Node::NoPairs => (FAR, false),
                _ if is_set && KINDS.contains(&&*name) => (KIND, from == to),
                _ if is_set => (TAG, from == to && a.thread.is_some()),
                _ if name == "po" || from == to => (FAR, false),
                Node::ReadsFrom => {
                    let could_read = a.written.is_some() && b.read.is_some();
                    (CHOICE, could_read && a.location == b.location)
                }
                Node::Choice(..) => (CHOICE, actual.contains(to, from) && b.thread.is_some()),
                _ if is_mask => (KIND, true),
                _ => (DEPENDENCY, snapshot.po.contains(from, to)),
            };
            if is_plausible { price } else { FAR }
        })
    }

    fn combine(&self, operator: Node) -> Matrix {
        let (size, of) = (self.events, |node| &self.matrices[&node]);
        let zip = |a, b, join: fn(Cost, Cost) -> Cost| {
            (of(a).iter().zip(of(b)).map(|(&a, &b)| join(a, b))).collect()
        };
        let least = |[from, to]: [EventId; 2], cost: &dyn Fn(EventId) -> Cost| {
            let all = (0..size).filter(|_| from == to);
            all.map(cost).min().unwrap_or(FAR)
        };
        match operator {
            Node::Union(a, b) => zip(a, b, Cost::min),
            Node::Intersection(a, b) => zip(a, b, Cost::saturating_add),
            Node::Difference(a, b) => zip(a, b, |a, b| {
                a.saturating_add(if b < UNIT { EXCEPTION } else { 0 })
            }),
            Node::Inverse(r) => self.each(|[from, to]| self.get(r, [to, from])),
            Node::Identity(set) => of(set).clone(),
            Node::Product(a, b) => self
                .each(|[from, to]| (self.get(a, [from; 2])).saturating_add(self.get(b, [to; 2]))),
            Node::Domain(r) => self.each(|ends| least(ends, &|it| self.get(r, [ends[0], it]))),
            Node::Range(r) => self.each(|ends| least(ends, &|it| self.get(r, [it, ends[0]]))),
            Node::Sequence(a, b) => {
                let mut product = self.each(|_| FAR);
                for (middle, onward) in of(b).chunks(size.max(1)).enumerate() {
                    let column = of(a).iter().skip(middle).step_by(size).copied();
                    relax(&mut product, column, onward);
                }
                product
            }
            Node::Closure(r) => {
                let mut closure = of(r).clone();
                for middle in 0..size {
                    let column = Vec::from_iter(closure.iter().skip(middle).step_by(size).copied());
                    let onward = closure[middle * size..][..size].to_vec();
                    relax(&mut closure, column.into_iter(), &onward);
                }
                closure
            }
            _ => self.each(|_| FAR),
        }
    }
}

/// What a node is made of.
#[derive(Clone, Copy)]
pub enum Operator {
    Own(Node),
    Alias(NodeId),
}

/// Lowers each distance to that of the way through one event, given the distances to it and from it.
fn relax(matrix: &mut Matrix, to_middle: impl Iterator<Item = Cost>, from_middle: &[Cost]) {
    if deadline::has_passed() {
        return;
    }
    let rows = matrix.chunks_mut(from_middle.len()).zip(to_middle);
    for (row, first) in rows.filter(|&(_, first)| first != FAR) {
        for (cell, &second) in row.iter_mut().zip(from_middle) {
            *cell = first.saturating_add(second).min(*cell);
        }
    }
}

/// The nodes inside loops that are not monotone in the variables, and the results of such loops.
fn erratic(ir: &Ir, nodes: &[NodeId]) -> FxHashSet<NodeId> {
    let (mut erratic, is_inside) = (FxHashSet::default(), |it| ir.stage(it).within.is_some());
    for &node in nodes {
        let is_erratic = match ir.node(node) {
            Node::Difference(_, it) | Node::Select(it, ..) if is_inside(it) => true,
            Node::General(_) => is_inside(node),
            _ => (ir.operands(node).iter()).any(|it| is_inside(*it) && erratic.contains(it)),
        };
        erratic.extend(is_erratic.then_some(node));
    }
    erratic
}
