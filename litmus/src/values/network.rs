//! A network of values that become known as copies are connected to their sources.

use crate::datum::{Base, Datum, Op, Width};

/// A value, by its position in its network.
pub(crate) type NodeId = u32;

const NONE: u32 = u32::MAX;

/// How a value follows from others.
#[derive(Clone, Copy, Debug)]
pub(super) enum Node {
    Constant,
    /// It has the value of the node that it is connected to.
    Copy(Option<NodeId>),
    Extend(Width, NodeId),
    Binary(Op, NodeId, NodeId),
    Select(NodeId, NodeId, NodeId),

    /// A requirement that a value is not zero (`true`), or is (`false`).
    Test(NodeId, bool),
    /// A requirement that two values are equal. If `solves`, it can give one to a cycle.
    Equal {
        a: NodeId,
        b: NodeId,
        solves: bool,
    },
    /// A requirement that a value is none of the network's addresses; if `true`, of those in memory.
    Elsewhere(NodeId, bool),

    /// Whether two final values are equal. An unknown equals only itself.
    Same(NodeId, NodeId),
    Not(NodeId),
    /// It is false as soon as either operand is.
    Both(NodeId, NodeId),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let operands = match self {
            Self::Constant | Self::Copy(None) => [NONE; 3],
            Self::Copy(Some(a))
            | Self::Extend(_, a)
            | Self::Test(a, _)
            | Self::Elsewhere(a, _)
            | Self::Not(a) => [a, NONE, NONE],
            Self::Binary(_, a, b)
            | Self::Equal { a, b, .. }
            | Self::Same(a, b)
            | Self::Both(a, b) => [a, b, NONE],
            Self::Select(a, b, c) => [a, b, c],
        };
        operands.into_iter().take_while(|&operand| operand != NONE)
    }

    pub fn is_requirement(self) -> bool {
        matches!(
            self,
            Self::Test(..) | Self::Equal { .. } | Self::Elsewhere(..)
        )
    }
}

/// What a node's operands say of it.
pub(super) enum Result {
    Waiting,
    Value(Datum),
    Violated,
}

/// One connection, with what is needed to take it back.
#[derive(Clone, Copy)]
struct Decision {
    copy: NodeId,
    known: u32,
    /// The source, if the copy had to wait for it.
    awaited: u32,
}

/// Values, with requirements on them. Connections are taken back in reverse order.
pub(super) struct Network<'u> {
    pub nodes: Vec<Node>,
    pub values: Vec<Option<Datum>>,
    /// The nodes that have values, in the order in which they got them.
    pub known: Vec<NodeId>,
    /// The requirements that were open before any connection.
    pub requirements: Vec<NodeId>,
    /// Whether a requirement fails whatever is connected.
    pub is_contradictory: bool,
    /// For each node, the head of the list of the nodes that wait for it.
    first_waiter: Vec<u32>,
    /// The cells of those lists: a node, and the next cell.
    waiters: Vec<(NodeId, u32)>,
    decisions: Vec<Decision>,
    word: Width,
    addresses: &'u [Datum],
}

impl<'u> Network<'u> {
    pub fn new(word: Width, addresses: &'u [Datum]) -> Self {
        const USUAL: usize = 48;
        Self {
            nodes: Vec::with_capacity(USUAL),
            values: Vec::with_capacity(USUAL),
            known: Vec::with_capacity(USUAL),
            requirements: Vec::new(),
            is_contradictory: false,
            first_waiter: Vec::with_capacity(USUAL),
            waiters: Vec::with_capacity(USUAL),
            decisions: Vec::with_capacity(USUAL),
            word,
            addresses,
        }
    }

    pub fn clear(&mut self) {
        self.nodes.clear();
        self.values.clear();
        self.known.clear();
        self.requirements.clear();
        self.is_contradictory = false;
        self.first_waiter.clear();
        self.waiters.clear();
        self.decisions.clear();
    }

    pub fn constant(&mut self, datum: Datum) -> NodeId {
        let node = self.add(Node::Constant);
        self.set(node, datum);
        node
    }

    /// Adds a node, before any connection is made.
    pub fn add(&mut self, node: Node) -> NodeId {
        let id = self.nodes.len() as NodeId;
        self.nodes.push(node);
        self.values.push(None);
        self.first_waiter.push(NONE);
        match self.evaluate(node) {
            Result::Value(datum) => self.set(id, datum),
            Result::Violated => self.is_contradictory = true,
            Result::Waiting => {
                node.operands().for_each(|operand| self.wait(id, operand));
                self.requirements
                    .extend(node.is_requirement().then_some(id));
            }
        }
        id
    }

    #[inline]
    pub fn value(&self, node: NodeId) -> Option<Datum> {
        self.values[node as usize]
    }

    /// Whether every node has a value.
    #[inline]
    pub fn is_complete(&self) -> bool {
        self.known.len() == self.nodes.len()
    }

    /// Connects a copy to its source; false if a requirement now fails. It must be taken back
    /// either way.
    #[inline]
    pub fn connect(&mut self, copy: NodeId, source: NodeId) -> bool {
        let value = self.value(source);
        self.nodes[copy as usize] = Node::Copy(Some(source));
        self.decisions.push(Decision {
            copy,
            known: self.known.len() as u32,
            awaited: if value.is_some() { NONE } else { source },
        });
        match value {
            Some(datum) => self.assign(copy, datum),
            None => {
                self.wait(copy, source);
                true
            }
        }
    }

    /// Takes back the latest connection, and all values found since.
    #[inline]
    pub fn disconnect(&mut self) {
        let Some(decision) = self.decisions.pop() else {
            return;
        };
        for &node in &self.known[decision.known as usize..] {
            self.values[node as usize] = None;
        }
        self.known.truncate(decision.known as usize);
        self.nodes[decision.copy as usize] = Node::Copy(None);
        if decision.awaited != NONE {
            self.first_waiter[decision.awaited as usize] =
                self.waiters.pop().map_or(NONE, |(_, next)| next);
        }
    }

    /// Gives a node a value, and finds all that follow from it; false if a requirement fails.
    #[inline]
    pub fn assign(&mut self, node: NodeId, datum: Datum) -> bool {
        self.set(node, datum);
        self.first_waiter[node as usize] == NONE || self.propagate(self.known.len() - 1)
    }

    fn propagate(&mut self, mut next: usize) -> bool {
        while let Some(&node) = self.known.get(next) {
            next += 1;
            let mut cell = self.first_waiter[node as usize];
            while let Some(&(waiter, rest)) = self.waiters.get(cell as usize) {
                cell = rest;
                if self.value(waiter).is_none() {
                    match self.evaluate(self.nodes[waiter as usize]) {
                        Result::Value(datum) => self.set(waiter, datum),
                        Result::Violated => return false,
                        Result::Waiting => {}
                    }
                }
            }
        }
        true
    }

    #[inline]
    fn set(&mut self, node: NodeId, datum: Datum) {
        self.values[node as usize] = Some(datum);
        self.known.push(node);
    }

    #[inline]
    fn wait(&mut self, waiter: NodeId, node: NodeId) {
        let head = std::mem::replace(
            &mut self.first_waiter[node as usize],
            self.waiters.len() as u32,
        );
        self.waiters.push((waiter, head));
    }

    /// A computation or a test waits for ever on an unknown. An undefined value meets every
    /// requirement, so that the model decides whether it is an error.
    #[inline]
    pub fn evaluate(&self, node: Node) -> Result {
        const TRUE: Datum = Datum::int(1);
        let any = |node: NodeId| self.value(node);
        let definite = |node: NodeId| any(node).filter(|datum| datum.base != Base::Unknown);
        let undefined = |datum: Datum| datum.base == Base::Undefined;
        let mut violated = false;
        let mut require = |holds: bool| {
            violated = !holds;
            TRUE
        };
        let mut value = || {
            Some(match node {
                Node::Constant => return None,
                Node::Copy(source) => any(source?)?,
                Node::Extend(width, a) => any(a)?.extend(width),
                Node::Binary(op, a, b) => match (op, any(a)?, any(b)?) {
                    (_, a, b) if a.base != Base::Unknown && b.base != Base::Unknown => {
                        op.apply(a, b).extend(self.word)
                    }
                    (Op::Add | Op::Or, Datum::ZERO, other)
                    | (Op::Add | Op::Or, other, Datum::ZERO) => other,
                    (Op::Xor | Op::Eq | Op::Ne, a, b) if a == b => op.apply(a, b),
                    _ => return None,
                },
                Node::Select(condition, a, b) => any(if definite(condition)? == Datum::ZERO {
                    b
                } else {
                    a
                })?,
                Node::Test(a, expected) => {
                    definite(a).map(|a| require((a != Datum::ZERO) == expected || undefined(a)))?
                }
                Node::Equal { a, b, .. } => match (any(a)?, any(b)?) {
                    (a, b) if a != b && (a.base == Base::Unknown || b.base == Base::Unknown) => {
                        return None;
                    }
                    (a, b) => require(a == b || undefined(a) || undefined(b)),
                },
                Node::Elsewhere(a, in_memory) => definite(a).map(|a| {
                    require(in_memory && a.location().is_none() || !self.addresses.contains(&a))
                })?,
                Node::Same(a, b) => Datum::int((any(a)? == any(b)?).into()),
                Node::Not(a) => Datum::int((any(a)? == Datum::ZERO).into()),
                Node::Both(a, b) if any(a) == Some(Datum::ZERO) || any(b) == Some(Datum::ZERO) => {
                    Datum::ZERO
                }
                Node::Both(a, b) => any(a).and(any(b))?,
            })
        };
        match value() {
            None => Result::Waiting,
            Some(_) if violated => Result::Violated,
            Some(datum) => Result::Value(datum),
        }
    }
}
