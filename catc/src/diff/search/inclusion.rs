//! Proves that a node of one IR equals a node of the other, or lies within it.
//!
//! The proofs follow the syntax. They may miss an inclusion, and never claim a false one.

use cat_compiler::ir::{Ir, LoopId, Node, NodeId, Statement};
use cat_runtime::description::CheckKind;
use rustc_hash::FxHashMap;

use super::comparand::Comparand;

/// A node of the first model or the second.
pub type Term = (usize, NodeId);

pub struct Prover<'a> {
    pub irs: [&'a Ir; 2],
    /// Whether a test has the same events under both, and both make the same choices.
    pub is_comparable: bool,
    equal: FxHashMap<(Term, Term), bool>,
    included: FxHashMap<(Term, Term), bool>,
}

impl<'a> Prover<'a> {
    pub fn new(comparands: &'a [Comparand; 2]) -> Self {
        let mut prover = Self {
            irs: comparands.each_ref().map(|it| &it.ir),
            is_comparable: false,
            equal: FxHashMap::default(),
            included: FxHashMap::default(),
        };
        let [a, b] = comparands.each_ref().map(|comparand| {
            let it = comparand.description();
            let settings = Vec::from_iter(it.settings.iter().filter(|it| it.0 != "macros-file"));
            (
                &it.architecture,
                it.dialect,
                it.sees_registers,
                &it.variants,
                &it.annotations,
                settings,
            )
        });
        let [first, second] = [0, 1].map(|side| prover.choices(side));
        prover.is_comparable = a == b
            && first.len() == second.len()
            && first
                .into_iter()
                .zip(second)
                .all(|(a, b)| prover.is_equal((0, a), (1, b)));
        prover
    }

    /// Whether the IRs differ in nothing but names.
    pub fn are_equal(&mut self) -> bool {
        let [first, second] = self.irs.map(|ir| &ir.statements);
        self.is_comparable
            && first.len() == second.len()
            && first.iter().zip(second).all(|pair| match pair {
                (
                    Statement::Test {
                        holds: a, check: x, ..
                    },
                    Statement::Test {
                        holds: b, check: y, ..
                    },
                ) => {
                    x.kind == y.kind
                        && (x.kind != CheckKind::Flag || x.name == y.name)
                        && self.is_equal((0, *a), (1, *b))
                }
                (a, b) => matches!((a, b), (Statement::Choose { .. }, Statement::Choose { .. })),
            })
    }

    fn choices(&self, side: usize) -> Vec<NodeId> {
        let statements = self.irs[side].statements.iter();
        let chosen = statements.filter(|it| matches!(it, Statement::Choose { .. }));
        chosen.flat_map(Statement::roots).collect()
    }

    fn is_equal(&mut self, a: Term, b: Term) -> bool {
        if let Some(&known) = self.equal.get(&(a, b)) {
            return known;
        }
        let holds = self.have_one_operator(a, b) && {
            let [first, second] = [a, b].map(|(side, node)| self.irs[side].operands(node));
            first
                .into_iter()
                .zip(second)
                .all(|(x, y)| self.is_equal((a.0, x), (b.0, y)))
        };
        self.equal.insert((a, b), holds);
        holds
    }

    fn have_one_operator(&self, a: Term, b: Term) -> bool {
        let (first, second) = (self.irs[a.0], self.irs[b.0]);
        let rank = |(side, node): Term| self.choices(side).iter().position(|&it| it == node);
        match (first.node(a.1), second.node(b.1)) {
            (Node::Input(x), Node::Input(y)) | (Node::Bound(x), Node::Bound(y)) => {
                first[x] == second[y]
            }
            (Node::Variable(x), Node::Variable(y)) | (Node::Result(x), Node::Result(y)) => {
                let [x, y] = [(first, x), (second, y)].map(|(ir, variable)| {
                    let owner = ir[variable].owner;
                    let all = &ir[owner].variables;
                    (
                        all.iter().position(|&it| it == variable),
                        all.len(),
                        depth(ir, owner),
                    )
                });
                x == y
            }
            (Node::Choice(_, x), Node::Choice(_, y)) => {
                rank(a) == rank(b) && std::mem::discriminant(&x) == std::mem::discriminant(&y)
            }
            (Node::General(_), _) => false,
            (x, y) => x.map(|_| a.1) == y.map(|_| a.1),
        }
    }

    /// Whether `a` is a subset of `b`, or for truth values, implies it.
    pub fn is_within(&mut self, a: Term, b: Term) -> bool {
        if let Some(&known) = self.included.get(&(a, b)) {
            return known;
        }
        let holds = self.is_equal(a, b) || self.derive(a, b);
        self.included.insert((a, b), holds);
        holds
    }

    fn derive(&mut self, a: Term, b: Term) -> bool {
        use Node::*;
        let (x, y) = (self.irs[a.0].node(a.1), self.irs[b.0].node(b.1));
        let (left, right) = (|node| (a.0, node), |node| (b.0, node));
        let by_left = match x {
            NoEvents | NoPairs => true,
            Union(p, q) => self.is_within(left(p), b) && self.is_within(left(q), b),
            Intersection(p, q) => self.is_within(left(p), b) || self.is_within(left(q), b),
            Difference(p, _) => self.is_within(left(p), b),
            _ => false,
        };
        let by_right = |it: &mut Self| match y {
            Union(p, q) => it.is_within(a, right(p)) || it.is_within(a, right(q)),
            Closure(p) => it.is_within(a, right(p)),
            _ => false,
        };
        let by_operands = |it: &mut Self| {
            let premises = it.premises(a, b);
            premises.is_some_and(|all| all.into_iter().all(|[a, b]| it.is_within(a, b)))
        };
        by_left || by_operands(self) || by_right(self)
    }

    /// If two nodes have one operator: the inclusions of their operands that put `a` within `b`.
    pub fn premises(&mut self, a: Term, b: Term) -> Option<Vec<[Term; 2]>> {
        use Node::*;
        let (forwards, backwards) = (|p, q| [(a.0, p), (b.0, q)], |p, q| [(b.0, q), (a.0, p)]);
        Some(match (self.irs[a.0].node(a.1), self.irs[b.0].node(b.1)) {
            // One has an operand more, so the others are not side by side.
            (Union(p, _), _) if self.is_equal((a.0, p), b) => return None,
            (Union(p, q), Union(r, s))
            | (Sequence(p, q), Sequence(r, s))
            | (Intersection(p, q), Intersection(r, s))
            | (Product(p, q), Product(r, s))
            | (And(p, q), And(r, s))
            | (Or(p, q), Or(r, s)) => vec![forwards(p, r), forwards(q, s)],
            (Difference(p, q), Difference(r, s)) => vec![forwards(p, r), backwards(q, s)],
            (Select(test, p, q), Select(same, r, s)) if self.is_equal((a.0, test), (b.0, same)) => {
                vec![forwards(p, r), forwards(q, s)]
            }
            (Inverse(p), Inverse(q))
            | (Closure(p), Closure(q))
            | (Identity(p), Identity(q))
            | (Domain(p), Domain(q))
            | (Range(p), Range(q)) => vec![forwards(p, q)],
            (Acyclic(p), Acyclic(q) | Irreflexive(q))
            | (Irreflexive(p), Irreflexive(q))
            | (Empty(p), Empty(q))
            | (Not(p), Not(q)) => vec![backwards(p, q)],
            // By induction on the rounds, in which a variable lies within its counterpart.
            (Result(_), Result(_))
                if self.have_one_operator(a, b)
                    && [a, b]
                        .iter()
                        .all(|&(side, it)| is_monotone(self.irs[side], it)) =>
            {
                let [first, second] = [a, b].map(|(side, node)| self.irs[side].operands(node));
                first
                    .into_iter()
                    .zip(second)
                    .map(|(p, q)| forwards(p, q))
                    .collect()
            }
            _ => return None,
        })
    }
}

/// How many loops around a loop it depends on.
fn depth(ir: &Ir, inner: LoopId) -> usize {
    std::iter::successors(ir[inner].stage.within, |&it| ir[it].stage.within).count()
}

/// Whether no round of a loop takes a variable away, or asks about one.
pub fn is_monotone(ir: &Ir, result: NodeId) -> bool {
    let is_inside = |node| ir.stage(node).within.is_some();
    let (mut pending, mut seen) = (ir.operands(result), vec![false; ir.node_count()]);
    while let Some(node) = pending.pop() {
        match ir.node(node) {
            _ if !is_inside(node) || std::mem::replace(&mut seen[node.index()], true) => {}
            Node::Difference(_, taken) | Node::Select(taken, ..) if is_inside(taken) => {
                return false;
            }
            _ => pending.extend(ir.operands(node)),
        }
    }
    true
}
