//! Follows a pair down through the model's definitions.
//!
//! Where there is a choice, the shorter derivation wins. A `let rec` is followed into an earlier
//! round, so a derivation never rests on itself. A difference follows its left side.

use std::sync::Arc;

use cat_compiler::ir::{Node, NodeId};
use cat_runtime::{EventId, deadline};

use super::names::Name;
use super::values::{Round, Values};
use super::weighted::Pair;

/// How many operators one piece of evidence may be followed through. Past that, edges stay whole.
const MAX_OPERATORS: usize = 20_000;

/// A pair of events in a relation.
#[derive(Clone, Debug)]
pub struct Edge {
    pub from: EventId,
    pub to: EventId,
    /// The relation's name, or else its expression.
    pub name: Arc<str>,
    /// Whether it is the pair from `to` to `from` that is in the relation.
    pub is_inverted: bool,
    pub node: NodeId,
    /// The path that puts the pair in the relation; empty for a base relation.
    pub parts: Vec<Edge>,
}

impl Edge {
    /// The relation that holds the pair as it is drawn.
    pub fn label(&self) -> String {
        self.label_from(self.from)
    }

    /// The relation that holds the pair if it is drawn from `start`, which is one of its ends.
    pub fn label_from(&self, start: EventId) -> String {
        match (
            self.is_inverted != (start != self.from),
            self.name.contains(' '),
        ) {
            (false, _) => self.name.to_string(),
            (true, false) => format!("{}^-1", self.name),
            (true, true) => format!("({})^-1", self.name),
        }
    }
}

/// Walks a path backwards.
fn turn(path: &mut [Edge]) {
    path.reverse();
    for edge in path {
        (edge.from, edge.to, edge.is_inverted) = (edge.to, edge.from, !edge.is_inverted);
        turn(&mut edge.parts);
    }
}

pub struct Deriver<'v> {
    pub values: Values<'v>,
    /// The round of a loop in which the evidence lies, as it does for a `when` test.
    pub round: Round,
    operators: usize,
}

impl<'v> Deriver<'v> {
    pub fn new(values: Values<'v>) -> Self {
        Self {
            values,
            round: None,
            operators: 0,
        }
    }

    /// The path that puts a pair in a relation; never empty. The text `context`
    /// mentions the relation.
    pub fn path(&mut self, node: NodeId, ends: [EventId; 2], context: &str) -> Vec<Edge> {
        match self.unfold(node, self.round, ends, context) {
            path if path.is_empty() => vec![self.leaf(node, ends, context)],
            path => path,
        }
    }

    /// The pair as one edge, which is not unfolded.
    pub fn leaf(&self, node: NodeId, [from, to]: [EventId; 2], context: &str) -> Edge {
        let written = self.values.written;
        Edge {
            from,
            to,
            name: written.names.spell(&written.ir, node, context).into(),
            is_inverted: false,
            node,
            parts: Vec::new(),
        }
    }

    /// As [`Self::path`], but empty if the pair only tests an event, as in `[W]`.
    fn unfold(
        &mut self,
        node: NodeId,
        round: Round,
        ends: [EventId; 2],
        context: &str,
    ) -> Vec<Edge> {
        let ([from, to], names) = (ends, &self.values.written.names);
        let mut cost = |node| self.values.get(node, round)?.pairs.cost(from, to);
        if from == to && cost(node) == Some(0) {
            return Vec::new();
        }
        let mut chain = names.chain(node, context);
        // If a `let rec` is not monotone, the pairs of an early round may be gone from its result.
        chain.retain(|name| cost(name.bearer).is_some());
        let context = chain.last().map_or(context, |name| names.definition(name));
        let parts = match self.parts(node, round, ends, context) {
            None if chain.is_empty() => vec![self.leaf(node, ends, context)],
            parts => parts.unwrap_or_default(),
        };
        chain
            .iter()
            .rfold(parts, |parts, name| vec![named(name, ends, parts)])
    }

    /// Starts to count operators afresh, for another piece of evidence.
    pub fn renew(&mut self) {
        self.operators = 0;
    }

    /// Counts one operator, and tells whether that is one too many, or the time is up.
    pub fn spend(&mut self) -> bool {
        self.operators += 1;
        self.operators > MAX_OPERATORS || deadline::has_passed()
    }

    /// Takes one operator apart.
    fn parts(
        &mut self,
        node: NodeId,
        round: Round,
        ends: [EventId; 2],
        context: &str,
    ) -> Option<Vec<Edge>> {
        let is_spent = self.spend();
        let ([from, to], values) = (ends, &mut self.values);
        let operator = values.written.ir.node(node);
        // A mask has no path inside it, but a union of masks has one that holds the pair.
        if is_spent || values.get(node, round)?.is_mask && !matches!(operator, Node::Union(..)) {
            return None;
        }
        let (operand, round) = match operator {
            Node::Union(a, b) => (self.cheaper([a, b], round, ends)?, round),
            Node::Intersection(a, b) => {
                (values.rank([a, b], round, Pair::step(from, to))?[0], round)
            }
            Node::Difference(a, _) => (a, round),
            Node::Select(test, yes, no) => {
                (if values.truth(test, round)? { yes } else { no }, round)
            }
            Node::Variable(_) | Node::Result(_) => values.origin(node, round)?,
            Node::Inverse(r) => {
                let mut path = self.unfold(r, round, [to, from], context);
                turn(&mut path);
                return Some(path);
            }
            Node::Sequence(a, b) => {
                let (first, second) = (values.get(a, round)?, values.get(b, round)?);
                let total = |it: &Pair| {
                    Some((it.cost.saturating_add(second.pairs.cost(it.to, to)?), it.to))
                };
                let (_, middle) = first.pairs.row(from).iter().filter_map(total).min()?;
                let mut path = self.unfold(a, round, [from, middle], context);
                path.extend(self.unfold(b, round, [middle, to], context));
                return Some(path);
            }
            Node::Closure(r) => {
                let events = values.get(r, round)?.pairs.path(from, to)?;
                let unfold = |pair: &[EventId]| self.unfold(r, round, [pair[0], pair[1]], context);
                return Some(events.windows(2).flat_map(unfold).collect());
            }
            _ => return None,
        };
        Some(self.unfold(operand, round, ends, context))
    }

    /// The side of a union that has the shorter derivation of a pair.
    pub fn cheaper(
        &mut self,
        sides: [NodeId; 2],
        round: Round,
        [from, to]: [EventId; 2],
    ) -> Option<NodeId> {
        let cost = |side| Some((self.values.get(side, round)?.pairs.cost(from, to)?, side));
        let cheapest = sides
            .into_iter()
            .filter_map(cost)
            .min_by_key(|(cost, _)| *cost);
        cheapest.map(|(_, side)| side)
    }
}

/// Puts a name on a path. A name that is defined by itself, or by its older self, counts once.
fn named(name: &Name, [from, to]: [EventId; 2], parts: Vec<Edge>) -> Edge {
    let is_same = |part: &Edge| part.name == name.text && !part.is_inverted;
    let is_bare = matches!(&parts[..], [only] if is_same(only) && only.parts.is_empty());
    let dissolve = |part: Edge| match is_same(&part) && !part.parts.is_empty() {
        true => part.parts,
        false => vec![part],
    };
    Edge {
        from,
        to,
        name: name.text.clone(),
        is_inverted: false,
        node: name.bearer,
        parts: parts
            .into_iter()
            .filter(|_| !is_bare)
            .flat_map(dissolve)
            .collect(),
    }
}
