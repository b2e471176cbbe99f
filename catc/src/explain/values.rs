//! Evaluates the IR on one execution, plainly, and keeps every round of every loop.
//!
//! Only the inputs, the choices and general values come from the runtime.

use std::rc::Rc;

use cat_compiler::ir::{LoopId, Node, NodeId, VariableId};
use cat_runtime::deadline;
use rustc_hash::FxHashMap;

use super::recording::NodeSource;
use super::weighted::{Pair, Weighted};
use super::written::WrittenModel;

/// A loop that takes more rounds than this is not unfolded.
const MAX_ROUNDS: usize = 1000;

/// A position among [`Values::rounds`]; `None` outside all loops.
pub type Round = Option<usize>;

#[derive(Clone, Copy)]
struct Frame {
    owner: LoopId,
    outer: Round,
    previous: Round,
}

pub struct Value {
    pub pairs: Weighted,
    /// Whether it only sorts pairs into kinds, as `ext` and `W * R` do, and orders nothing.
    pub is_mask: bool,
}

pub struct Values<'v> {
    pub written: &'v WrittenModel,
    reading: &'v mut dyn NodeSource,
    known: FxHashMap<(NodeId, Round), Option<Rc<Value>>>,
    rounds: Vec<Frame>,
    last_rounds: FxHashMap<(LoopId, Round), Round>,
}

impl<'v> Values<'v> {
    pub fn new(written: &'v WrittenModel, reading: &'v mut dyn NodeSource) -> Self {
        Self {
            written,
            reading,
            known: FxHashMap::default(),
            rounds: Vec::new(),
            last_rounds: FxHashMap::default(),
        }
    }

    /// The value of a set or relation. Inside a loop, one that reads a general value has none.
    /// Nor has any once the time is up.
    pub fn get(&mut self, node: NodeId, round: Round) -> Option<Rc<Value>> {
        let round = self.round_of(node, round);
        if let Some(known) = self.known.get(&(node, round)) {
            return known.clone();
        }
        let has_time = || !deadline::has_passed();
        let mut value = has_time().then(|| self.compute(node, round))?;
        value = has_time().then(|| value.or_else(|| self.fetch(node)))?;
        if let Some(value) = &mut value
            && self.written.names.has_standard(node)
        {
            let one_step = |pair: Pair| Pair {
                cost: pair.cost.min(1),
                ..pair
            };
            value.pairs = value.pairs.iter().map(one_step).collect();
            value.is_mask = value.pairs.is_empty();
        }
        let value = value.map(Rc::new);
        self.known.insert((node, round), value.clone());
        value
    }

    pub fn truth(&mut self, node: NodeId, round: Round) -> Option<bool> {
        Some(match self.written.ir.node(node) {
            Node::Constant(truth) => truth,
            Node::Not(a) => !self.truth(a, round)?,
            _ if self.written.ir.stage(node).within.is_none() => self.reading.truth(node)?,
            Node::And(a, b) => self.truth(a, round)? && self.truth(b, round)?,
            Node::Or(a, b) => self.truth(a, round)? || self.truth(b, round)?,
            Node::Empty(a) => self.get(a, round)?.pairs.is_empty(),
            Node::Acyclic(r) => self.get(r, round)?.pairs.cycles().is_empty(),
            Node::Irreflexive(r) => self.get(r, round)?.pairs.iter().all(|it| it.from != it.to),
            _ => return None,
        })
    }

    /// Where a loop's variable or result has its value from: a next value, in an earlier round.
    pub fn origin(&mut self, node: NodeId, round: Round) -> Option<(NodeId, Round)> {
        let (ir, round) = (&self.written.ir, self.round_of(node, round));
        match ir.node(node) {
            Node::Variable(it) => Some((ir[it].next, Some(self.rounds[round?].previous?))),
            Node::Result(it) => Some((ir[it].next, Some(self.last_round(ir[it].owner, round)?))),
            _ => None,
        }
    }

    /// The two sides of an intersection, with the one that tells more about a pair first.
    pub fn rank(&mut self, sides: [NodeId; 2], round: Round, pair: Pair) -> Option<[NodeId; 2]> {
        let mut interest = |side| {
            let value = self.get(side, round)?;
            let varies = self.written.ir.stage(side).varies;
            Some((
                !value.is_mask,
                varies,
                value.pairs.cost(pair.from, pair.to)?,
            ))
        };
        let [left, right] = sides;
        Some(if interest(right)? > interest(left)? {
            [right, left]
        } else {
            sides
        })
    }

    /// Leaves the loops that a node does not depend on.
    fn round_of(&self, node: NodeId, mut round: Round) -> Round {
        let within = self.written.ir.stage(node).within;
        while let Some(frame) = round.map(|position| self.rounds[position])
            && Some(frame.owner) != within
        {
            round = frame.outer;
        }
        round
    }

    fn fetch(&mut self, node: NodeId) -> Option<Value> {
        let relation = self.reading.relation(node)?;
        let pair = |(from, to)| match self.written.ir.node(node) {
            Node::ReadsFrom => Pair { from, to, cost: 1 },
            _ => Pair::step(from, to),
        };
        let pairs: Weighted = relation.iter().map(pair).collect();
        Some(Value {
            is_mask: pairs.is_symmetric(),
            pairs,
        })
    }

    fn compute(&mut self, node: NodeId, round: Round) -> Option<Value> {
        let operator = self.written.ir.node(node);
        let mut get = |operand| self.get(operand, round);
        let (pairs, is_mask) = match operator {
            Node::Union(a, b) => {
                let (a, b) = (get(a)?, get(b)?);
                (
                    a.pairs.iter().chain(b.pairs.iter()).collect(),
                    a.is_mask && b.is_mask,
                )
            }
            Node::Intersection(a, b) => {
                let (left, right) = (get(a)?, get(b)?);
                let shared = left
                    .pairs
                    .iter()
                    .filter(|it| right.pairs.contains(it.from, it.to));
                let pairs = shared.filter_map(|pair| {
                    let [telling, _] = self.rank([a, b], round, pair)?;
                    let side = if telling == a { &left } else { &right };
                    let cost = side.pairs.cost(pair.from, pair.to)?;
                    Some(Pair { cost, ..pair })
                });
                (pairs.collect(), left.is_mask && right.is_mask)
            }
            Node::Difference(a, b) => {
                let (a, b) = (get(a)?, get(b)?);
                let kept = a
                    .pairs
                    .iter()
                    .filter(|it| !b.pairs.contains(it.from, it.to));
                (kept.collect(), a.is_mask)
            }
            Node::Sequence(a, b) => {
                let (a, b) = (get(a)?, get(b)?);
                (a.pairs.then(&b.pairs), a.is_mask && b.is_mask)
            }
            Node::Inverse(r) => {
                let r = get(r)?;
                let turned = |it: Pair| Pair {
                    from: it.to,
                    to: it.from,
                    ..it
                };
                (r.pairs.iter().map(turned).collect(), r.is_mask)
            }
            Node::Closure(r) => get(r).map(|r| (r.pairs.closure(), r.is_mask))?,
            Node::Product(a, b) => {
                let (a, b) = (get(a)?, get(b)?);
                let row = |from: Pair| b.pairs.iter().map(move |to| Pair::step(from.to, to.to));
                (a.pairs.iter().flat_map(row).collect(), true)
            }
            Node::Identity(set) => (get(set)?.pairs.clone(), true),
            Node::Domain(r) => (
                get(r)?
                    .pairs
                    .iter()
                    .map(|it| Pair::step(it.from, it.from))
                    .collect(),
                true,
            ),
            Node::Range(r) => (
                get(r)?
                    .pairs
                    .iter()
                    .map(|it| Pair::step(it.to, it.to))
                    .collect(),
                true,
            ),
            Node::Select(test, yes, no) => {
                let taken = if self.truth(test, round)? { yes } else { no };
                self.get(taken, round)
                    .map(|it| (it.pairs.clone(), it.is_mask))?
            }
            Node::Variable(_) | Node::Result(_) => match self.origin(node, round) {
                Some((next, round)) => self
                    .get(next, round)
                    .map(|it| (it.pairs.clone(), it.is_mask))?,
                None if matches!(operator, Node::Variable(_)) => (Weighted::default(), true),
                None => return None,
            },
            _ => return None,
        };
        Some(Value { pairs, is_mask })
    }

    /// Runs a loop until no variable gains a member.
    fn last_round(&mut self, owner: LoopId, outer: Round) -> Round {
        if let Some(&known) = self.last_rounds.get(&(owner, outer)) {
            return known;
        }
        let (written, mut previous) = (self.written, None);
        let last = (0..MAX_ROUNDS).find_map(|_| {
            let round = Some(self.rounds.len());
            self.rounds.push(Frame {
                owner,
                outer,
                previous,
            });
            previous = round;
            let mut variables = written.ir[owner].variables.iter();
            match variables.try_fold(false, |any, &it| Some(self.grows(it, round)? || any)) {
                Some(true) => None,
                Some(false) => Some(round),
                None => Some(None),
            }
        });
        self.last_rounds.insert((owner, outer), last.flatten());
        last.flatten()
    }

    fn grows(&mut self, variable: VariableId, round: Round) -> Option<bool> {
        let variable = self.written.ir[variable];
        let (old, new) = (
            self.get(variable.current, round)?,
            self.get(variable.next, round)?,
        );
        Some(
            new.pairs
                .iter()
                .any(|it| !old.pairs.contains(it.from, it.to)),
        )
    }
}
