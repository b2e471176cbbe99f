//! Evaluates a model on a few events that stand inside an execution of which nothing else is known.
//!
//! Each value has the members that it must have, and those that it may have. The last three events
//! stand for all those outside. So a check that fails here fails on every execution with the pattern.

use std::ops::Range;

use crate::description::CheckKind;
use crate::plan::{Node, Op, Plan, Statement};

/// The events of a pattern are below these, each of which stands for any number of the others.
pub const OUTSIDE: Range<usize> = 5..8;

const FIRST_COLUMN: u64 = 0x0101_0101_0101_0101;
const DIAGONAL: u64 = 0x8040_2010_0804_0201;

/// What is known of a set, with a bit for each event; of a relation, with the bit of each [`pair`];
/// or of a truth, in bit 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    /// The members that it has for certain. None of them is in [`OUTSIDE`].
    pub must: u64,
    /// The members that it can have.
    pub may: u64,
}

/// The bit of a pair of events.
pub fn pair(from: usize, to: usize) -> u64 {
    1 << (8 * from + to)
}

/// What is known of an execution.
pub struct Pattern {
    /// How many events it has.
    pub events: usize,
    /// Each input of the model; none if it is not bound.
    pub inputs: Vec<Option<Bounds>>,
    /// The pairs of `rf`. A read that is sure of one source has no other.
    pub reads_from: u64,
    /// The position of one choice of orders, and its pairs.
    pub order: Option<(usize, Bounds)>,
}

/// A model's values on a pattern.
pub struct Evaluation<'m> {
    plan: &'m Plan,
    values: Vec<Bounds>,
}

impl Bounds {
    /// Nothing is known.
    pub const ANY: Self = Self { must: 0, may: !0 };

    fn map(self, f: fn(u64) -> u64) -> Self {
        self.zip(self, |a, _| f(a))
    }

    fn zip(self, other: Self, f: impl Fn(u64, u64) -> u64) -> Self {
        let (must, may) = (f(self.must, other.must), f(self.may, other.may));
        Self { must, may }
    }

    fn or(self, other: Self) -> Self {
        self.zip(other, |a, b| a | b)
    }

    fn and(self, other: Self) -> Self {
        self.zip(other, |a, b| a & b)
    }

    fn minus(self, other: Self) -> Self {
        let (must, may) = (self.must & !other.may, self.may & !other.must);
        Self { must, may }
    }

    /// The truth that it has none of the members `among`.
    fn lacks(self, among: u64) -> Self {
        let [must, may] = [self.may, self.must].map(|members| u64::from(members & among == 0));
        Self { must, may }
    }

    fn select(self, yes: Self, no: Self) -> Self {
        match (self.must & 1, self.may & 1) {
            (1, _) => yes,
            (_, 0) => no,
            _ => Self {
                must: yes.must & no.must,
                may: yes.may | no.may,
            },
        }
    }
}

fn product(sources: u64, targets: u64) -> u64 {
    let rows = (0..8).fold(0, |rows, from| rows | (sources >> from & 1) << (8 * from));
    rows * (targets & 0xff)
}

fn sequence(a: u64, b: u64) -> u64 {
    let through = |middle: u32| (a >> middle & FIRST_COLUMN) * (b >> (8 * middle) & 0xff);
    (0..8).fold(0, |pairs, middle| pairs | through(middle))
}

fn closure(r: u64) -> u64 {
    (0..3).fold(r, |r, _| r | sequence(r, r))
}

fn inverse(r: u64) -> u64 {
    (0..8).fold(0, |pairs, from| pairs | product(r >> (8 * from), 1 << from))
}

fn range(r: u64) -> u64 {
    (0..8).fold(0, |set, from| set | r >> (8 * from) & 0xff)
}

impl<'m> Evaluation<'m> {
    /// Evaluates every node.
    pub fn new(plan: &'m Plan, pattern: &Pattern) -> Self {
        let values = vec![Bounds::default(); plan.ops.len()];
        let mut evaluation = Self { plan, values };
        evaluation.nodes(0..plan.ops.len(), pattern);
        evaluation
    }

    /// Whether the model forbids every execution that has the pattern.
    pub fn is_forbidden(&self) -> bool {
        self.requirements().any(|holds| self.of(holds).may & 1 == 0)
    }

    /// Whether a choice is of total orders, which relate the events of a pair one way or the other.
    pub fn orders(&self, choice: usize, pair: u64) -> bool {
        let op = self.plan.ops[self.plan.flow.choices[choice].index()];
        matches!(op, Op::Orders(classes, _) if self.of(classes).must & pair != 0)
    }

    /// A bit for each of the first 64 relations that must be acyclic: whether it has a path that
    /// joins a pair.
    pub fn acyclic_paths(&self, pair: u64) -> u64 {
        let (mut pending, mut found, mut bit) = (Vec::from_iter(self.requirements()), 0, 1_u64);
        while let Some(node) = pending.pop() {
            match self.plan.ops[node.index()] {
                Op::And(a, b) => pending.extend([a, b]),
                Op::Acyclic(r) => {
                    found |= bit * u64::from(closure(self.of(r).must) & pair != 0);
                    bit <<= 1;
                }
                _ => {}
            }
        }
        found
    }

    /// Whether the check at a position can turn on some pairs, or on their events.
    pub fn may_involve(&self, check: usize, pairs: u64) -> bool {
        let mut pending = Vec::from_iter(self.tests().filter(|it| it.0 == check).map(|it| it.1));
        while let Some(node) = pending.pop() {
            let involved = match self.plan.ops[node.index()] {
                Op::Not(a) => {
                    pending.push(a);
                    0
                }
                Op::And(a, b) | Op::Or(a, b) => {
                    pending.extend([a, b]);
                    0
                }
                Op::Constant(_) | Op::Bound(_) => 0,
                Op::Empty(r) => self.of(r).may & pairs,
                Op::Disjoint(a, b) => self.of(a).may & self.of(b).may & pairs,
                Op::SetEmpty(set) => self.of(set).may & range(pairs | inverse(pairs)),
                _ => pairs,
            };
            if involved != 0 {
                return true;
            }
        }
        false
    }

    fn tests(&self) -> impl Iterator<Item = (usize, Node)> {
        (self.plan.statements.iter()).filter_map(|statement| match *statement {
            Statement::Test { check, holds, .. } => Some((check, holds)),
            Statement::Choose { .. } => None,
        })
    }

    fn requirements(&self) -> impl Iterator<Item = Node> {
        self.tests().filter_map(|(check, holds)| {
            let kind = self.plan.description.checks[check].kind;
            matches!(kind, CheckKind::Require | CheckKind::Implied).then_some(holds)
        })
    }

    fn of(&self, node: Node) -> Bounds {
        self.values[node.index()]
    }

    fn nodes(&mut self, nodes: Range<usize>, pattern: &Pattern) {
        let mut node = nodes.start;
        while node < nodes.end {
            if let Some(index) = self.plan.flow.loop_at[node] {
                self.repeat(index, pattern);
                node = self.plan.loop_nodes(index).end;
            } else {
                self.values[node] = self.compute(node, pattern);
                node += 1;
            }
        }
    }

    fn repeat(&mut self, index: usize, pattern: &Pattern) {
        let (plan, is_monotone) = (self.plan, self.plan.flow.monotone[index]);
        let (updates, nodes) = (&plan.loops[index].updates, plan.loop_nodes(index));
        for &(variable, _) in updates {
            self.values[variable.index()] = [Bounds::ANY, Bounds::default()][is_monotone as usize];
        }
        let mut has_grown = is_monotone;
        while std::mem::take(&mut has_grown) {
            self.nodes(nodes.start + 1..nodes.end, pattern);
            for &(variable, partner) in updates {
                let new = self.of(variable).or(self.of(partner));
                has_grown |= std::mem::replace(&mut self.values[variable.index()], new) != new;
            }
        }
    }

    fn compute(&self, node: usize, pattern: &Pattern) -> Bounds {
        use Op::*;
        let of = |node| self.of(node);
        let truth = |holds: bool| Bounds {
            must: holds.into(),
            may: holds.into(),
        };
        let at_least = |must| Bounds { must, may: !0 };
        match self.plan.ops[node] {
            SetInput(input) | RelationInput(input) => {
                pattern.inputs[input as usize].unwrap_or_default()
            }
            Bound(input) => truth(pattern.inputs[input as usize].is_some()),
            Constant(holds) => truth(holds),
            ReadsFrom => Bounds {
                must: pattern.reads_from,
                may: pattern.reads_from | !product(0xff, range(pattern.reads_from)),
            },
            AllEvents => at_least((1 << pattern.events) - 1),
            NoEvents | NoPairs => Bounds::default(),
            SetVariable | Variable => self.values[node],
            SetUnion(a, b) | Union(a, b) | Or(a, b) => of(a).or(of(b)),
            Union3(a, b, c) => of(a).or(of(b)).or(of(c)),
            SetIntersection(a, b) | Intersection(a, b) | And(a, b) => of(a).and(of(b)),
            SetDifference(a, b) | Difference(a, b) => of(a).minus(of(b)),
            Domain(r) => of(r).map(|r| range(inverse(r))),
            Range(r) => of(r).map(range),
            Sequence(a, b) => of(a).zip(of(b), sequence),
            Inverse(r) => of(r).map(inverse),
            Closure(r) => of(r).map(closure),
            Product(a, b) => of(a).zip(of(b), product),
            Identity(set) => of(set).map(|set| product(set, set) & DIAGONAL),
            Restrict(a, r, b) => of(a).zip(of(b), product).and(of(r)),
            Acyclic(r) => of(r).map(closure).lacks(DIAGONAL),
            Irreflexive(r) => of(r).lacks(DIAGONAL),
            IrreflexiveSequence(a, b) => of(a).zip(of(b), sequence).lacks(DIAGONAL),
            Empty(r) => of(r).lacks(!0),
            SetEmpty(set) => of(set).lacks(0xff),
            Disjoint(a, b) => of(a).and(of(b)).lacks(!0),
            Not(a) => of(a).lacks(1),
            SetSelect(test, a, b) | Select(test, a, b) => of(test).select(of(a), of(b)),
            Orders(classes, _) => {
                let is_this = |it: &(usize, Bounds)| self.plan.flow.choices[it.0].index() == node;
                let Bounds { must, may } =
                    pattern.order.filter(is_this).map_or(Bounds::ANY, |it| it.1);
                let own = DIAGONAL & product((1 << pattern.events) - 1, 0xff);
                let may = must | may & of(classes).may & !inverse(must) & !own;
                Bounds { must, may }
            }
            Sources(.., seed) | Orientations(_, seed) => at_least(of(seed).must),
            FinalWrites | SameValue | Member(_) | General(_) | Is(..) | AsSet(_)
            | AsRelation(_) => Bounds::ANY,
        }
    }
}
