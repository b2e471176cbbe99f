//! A network of values that become known as copies are connected to their sources.
//!
//! A node is evaluated when a value that it waits for becomes known. Each value found goes on a
//! trail, so a connection and its undoing cost only the nodes that it gave values to.

use crate::datum::{Base, Datum, Op, Width};

/// A node, by its position in its network.
pub(super) type NodeId = u32;

/// No node, and the end of a list of waiters.
const NONE: u32 = u32::MAX;

/// A link in a list of waiters is a node times this, plus the position of the operand that waits.
const LINKS_PER_NODE: u32 = 4;

/// A node's value, cut to a width and extended. Most loads and stores change widths, and this
/// spares each change a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ValueRef {
    pub node: NodeId,
    width: Width,
}

impl ValueRef {
    /// A node's value as it is.
    pub const fn of(node: NodeId) -> Self {
        Self {
            node,
            width: Width::signed(64),
        }
    }
}

/// How a value follows from others.
#[derive(Clone, Copy, Debug)]
// A tag of its own is quicker to test than one that is folded into `Op`'s.
#[repr(u8)]
pub(super) enum Node {
    Constant,
    /// The value of its source, once it has one.
    Copy(Option<ValueRef>),
    Binary(Op, ValueRef, ValueRef),
    Select(ValueRef, ValueRef, ValueRef),

    /// A requirement that a value is not zero (`true`), or is (`false`).
    Test(ValueRef, bool),
    /// A requirement that two values are equal. If `solves`, it can give one to a cycle.
    Equal {
        a: ValueRef,
        b: ValueRef,
        solves: bool,
    },
    /// A requirement that a value is none of the network's addresses; if `true`, of those in memory.
    Elsewhere(ValueRef, bool),

    /// Whether two final values are equal. An unknown equals only itself.
    Same(ValueRef, ValueRef),
    Not(ValueRef),
    /// Conjunction, which is false as soon as either operand is.
    Both(ValueRef, ValueRef),
}

impl Node {
    pub fn operands(self) -> impl Iterator<Item = NodeId> {
        let operands = match self {
            Self::Constant | Self::Copy(None) => [NONE; 3],
            Self::Copy(Some(a)) | Self::Test(a, _) | Self::Elsewhere(a, _) | Self::Not(a) => {
                [a.node, NONE, NONE]
            }
            Self::Binary(_, a, b)
            | Self::Equal { a, b, .. }
            | Self::Same(a, b)
            | Self::Both(a, b) => [a.node, b.node, NONE],
            Self::Select(a, b, c) => [a.node, b.node, c.node],
        };
        operands.into_iter().take_while(|&operand| operand != NONE)
    }

    fn is_requirement(self) -> bool {
        matches!(
            self,
            Self::Test(..) | Self::Equal { .. } | Self::Elsewhere(..)
        )
    }
}

/// What a node's operands say of it.
pub(super) enum Evaluation {
    Waiting,
    Value(Datum),
    Violated,
}

/// A node, with what the connections so far make of it.
struct Entry {
    node: Node,
    value: Option<Datum>,
    /// The head of the list of the nodes that wait for this one.
    first_waiter: u32,
    /// For each operand, the next link in that operand's list.
    next_waiters: [u32; LINKS_PER_NODE as usize],
    /// How many values were defined before it. An unknown that starts here has this number.
    serial: u32,
}

/// One connection, with what is needed to take it back.
#[derive(Clone, Copy)]
struct Connection {
    copy: NodeId,
    /// The length of the trail before it.
    trail: u32,
    /// The source, if the copy had to wait for it.
    awaited: u32,
}

/// Values, with requirements on them. Connections are taken back in reverse order.
pub(super) struct Network<'u> {
    entries: Vec<Entry>,
    /// The nodes that have values, in the order in which they got them.
    trail: Vec<NodeId>,
    /// The lists of waiters that a propagation has yet to finish.
    pending: Vec<u32>,
    connections: Vec<Connection>,
    /// How many values have been defined: nodes, and changes of width.
    defined: u32,
    /// The requirements that were open before any connection.
    pub requirements: Vec<NodeId>,
    /// Whether a requirement fails whatever is connected.
    pub is_contradictory: bool,
    /// Whether any value has been undefined since the network was cleared.
    pub has_met_undefined: bool,
    word: Width,
    addresses: &'u [Datum],
}

impl<'u> Network<'u> {
    pub fn new(word: Width, addresses: &'u [Datum]) -> Self {
        const USUAL: usize = 48;
        Self {
            entries: Vec::with_capacity(USUAL),
            trail: Vec::with_capacity(USUAL),
            pending: Vec::new(),
            connections: Vec::with_capacity(USUAL),
            defined: 0,
            requirements: Vec::new(),
            is_contradictory: false,
            has_met_undefined: false,
            word,
            addresses,
        }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.trail.clear();
        self.connections.clear();
        self.defined = 0;
        self.requirements.clear();
        self.is_contradictory = false;
        self.has_met_undefined = false;
    }

    pub fn constant(&mut self, datum: Datum) -> ValueRef {
        let id = self.push(Node::Constant);
        self.set(id, datum);
        ValueRef::of(id)
    }

    /// Adds a node, before any connection is made.
    pub fn add(&mut self, node: Node) -> ValueRef {
        let id = self.push(node);
        match self.evaluate(id) {
            Evaluation::Value(datum) => self.set(id, datum),
            Evaluation::Violated => self.is_contradictory = true,
            Evaluation::Waiting => {
                for (operand, position) in node.operands().zip(0..) {
                    self.wait(id, position, operand);
                }
                self.requirements
                    .extend(node.is_requirement().then_some(id));
            }
        }
        ValueRef::of(id)
    }

    /// The low bits of a value, extended. It may add a node.
    pub fn extend(&mut self, value: ValueRef, width: Width) -> ValueRef {
        if width.bits > value.width.bits && value.width.signed && !width.signed {
            // No single width gives copies of the sign with zeros above them.
            let node = self.add(Node::Copy(Some(value))).node;
            return ValueRef { node, width };
        }
        self.defined += 1;
        match width.bits <= value.width.bits {
            true => ValueRef { width, ..value },
            false => value,
        }
    }

    fn push(&mut self, node: Node) -> NodeId {
        self.entries.push(Entry {
            node,
            value: None,
            first_waiter: NONE,
            next_waiters: [NONE; _],
            serial: self.defined,
        });
        self.defined += 1;
        self.entries.len() as NodeId - 1
    }

    pub fn ids(&self) -> std::ops::Range<NodeId> {
        0..self.entries.len() as NodeId
    }

    pub fn node(&self, id: NodeId) -> Node {
        self.entries[id as usize].node
    }

    /// The free value of a cycle of copies that starts at this node.
    pub fn unknown(&self, id: NodeId) -> Datum {
        Datum {
            base: Base::Unknown,
            bits: self.entries[id as usize].serial.into(),
        }
    }

    #[inline]
    pub fn is_known(&self, id: NodeId) -> bool {
        self.entries[id as usize].value.is_some()
    }

    #[inline]
    pub fn value(&self, value: ValueRef) -> Option<Datum> {
        Some(self.entries[value.node as usize].value?.extend(value.width))
    }

    /// A value, if it is known and a number.
    #[inline(always)]
    fn number(&self, value: ValueRef) -> Option<i64> {
        match self.entries[value.node as usize].value {
            Some(Datum {
                base: Base::Zero,
                bits,
            }) => Some(value.width.extend(bits)),
            _ => None,
        }
    }

    /// Whether every node has a value.
    #[inline]
    pub fn is_complete(&self) -> bool {
        self.trail.len() == self.entries.len()
    }

    /// Connects a copy to its source; false if a requirement fails. The connection must be taken
    /// back either way.
    #[inline(always)]
    pub fn connect(&mut self, copy: NodeId, source: ValueRef) -> bool {
        self.connections.push(Connection {
            copy,
            trail: self.trail.len() as u32,
            awaited: NONE,
        });
        let number = self.number(source);
        let entry = &mut self.entries[copy as usize];
        entry.node = Node::Copy(Some(source));
        let Some(number) = number else {
            return self.connect_to_other(copy, source);
        };
        entry.value = Some(Datum::int(number));
        self.trail.push(copy);
        let waiters = entry.first_waiter;
        waiters == NONE || self.propagate(waiters)
    }

    /// The rest of a connection whose source is not a known number.
    #[inline(never)]
    fn connect_to_other(&mut self, copy: NodeId, source: ValueRef) -> bool {
        if let Some(datum) = self.value(source) {
            return self.assign(copy, datum);
        }
        self.wait(copy, 0, source.node);
        if let Some(connection) = self.connections.last_mut() {
            connection.awaited = source.node;
        }
        true
    }

    /// Takes back the latest connection, and all values found since.
    #[inline(always)]
    pub fn disconnect(&mut self) {
        let Some(connection) = self.connections.pop() else {
            return;
        };
        let entries = &mut self.entries[..];
        for &node in &self.trail[connection.trail as usize..] {
            entries[node as usize].value = None;
        }
        self.trail.truncate(connection.trail as usize);
        entries[connection.copy as usize].node = Node::Copy(None);
        if connection.awaited != NONE {
            entries[connection.awaited as usize].first_waiter =
                entries[connection.copy as usize].next_waiters[0];
        }
    }

    /// How many nodes have values.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back the values that were found since a mark. No connection may have been made since.
    pub fn rewind(&mut self, mark: usize) {
        for node in self.trail.drain(mark..) {
            self.entries[node as usize].value = None;
        }
    }

    /// Gives a node a value, and finds all that follow from it; false if a requirement fails.
    pub fn assign(&mut self, node: NodeId, datum: Datum) -> bool {
        self.set(node, datum);
        self.propagate(self.entries[node as usize].first_waiter)
    }

    /// Evaluates a list of waiters, and depth first the waiters of those that get values.
    #[inline(never)]
    fn propagate(&mut self, mut link: u32) -> bool {
        loop {
            if link == NONE {
                match self.pending.pop() {
                    Some(rest) => link = rest,
                    None => return true,
                }
            }
            let waiter = link / LINKS_PER_NODE;
            let entry = &self.entries[waiter as usize];
            link = entry.next_waiters[(link % LINKS_PER_NODE) as usize];
            if entry.value.is_some() {
                continue;
            }
            let waiters = entry.first_waiter;
            if let Some(number) = self.evaluate_numbers(&entry.node) {
                self.set(waiter, Datum::int(number));
            } else if !self.update(waiter) {
                self.pending.clear();
                return false;
            } else if !self.is_known(waiter) {
                continue;
            }
            if waiters != NONE {
                if link != NONE {
                    self.pending.push(link);
                }
                link = waiters;
            }
        }
    }

    /// Gives a node its value if it has one yet; false if it is a requirement that fails.
    #[inline(never)]
    fn update(&mut self, id: NodeId) -> bool {
        match self.evaluate(id) {
            Evaluation::Value(datum) => self.set(id, datum),
            Evaluation::Violated => return false,
            Evaluation::Waiting => {}
        }
        true
    }

    #[inline(always)]
    fn set(&mut self, node: NodeId, datum: Datum) {
        self.has_met_undefined |= datum.base == Base::Undefined;
        self.entries[node as usize].value = Some(datum);
        self.trail.push(node);
    }

    /// Puts a node at the head of the list of its operand at a position.
    fn wait(&mut self, waiter: NodeId, position: u32, operand: NodeId) {
        let link = waiter * LINKS_PER_NODE + position;
        let rest = std::mem::replace(&mut self.entries[operand as usize].first_waiter, link);
        self.entries[waiter as usize].next_waiters[position as usize] = rest;
    }

    /// The usual cases of [`Self::evaluate`], which keep to machine registers: a node that takes
    /// numbers and gives one.
    #[inline(always)]
    fn evaluate_numbers(&self, node: &Node) -> Option<i64> {
        match *node {
            Node::Copy(source) => self.number(source?),
            Node::Binary(op, a, b) => {
                let result = op.apply_to_numbers(self.number(a)?, self.number(b)?)?;
                Some(self.word.extend(result))
            }
            Node::Same(a, b) => Some((self.number(a)? == self.number(b)?).into()),
            Node::Test(a, expected) => ((self.number(a)? != 0) == expected).then_some(1),
            _ => None,
        }
    }

    /// A computation or a test waits for ever on an unknown. An undefined value meets every
    /// requirement, so that the model decides whether it is an error.
    #[inline]
    pub fn evaluate(&self, id: NodeId) -> Evaluation {
        const TRUE: Datum = Datum::int(1);
        let any = |value: ValueRef| self.value(value);
        let definite = |value: ValueRef| any(value).filter(|datum| datum.base != Base::Unknown);
        let undefined = |datum: Datum| datum.base == Base::Undefined;
        let require = |holds: bool| match holds {
            true => Evaluation::Value(TRUE),
            false => Evaluation::Violated,
        };
        let evaluation = || {
            Some(Evaluation::Value(match self.entries[id as usize].node {
                Node::Constant => return None,
                Node::Copy(source) => any(source?)?,
                Node::Binary(op, a, b) => match (op, any(a)?, any(b)?) {
                    (_, a, b) if a.base != Base::Unknown && b.base != Base::Unknown => {
                        op.apply(a, b).extend(self.word)
                    }
                    (Op::Add | Op::Or, Datum::ZERO, other)
                    | (Op::Add | Op::Or, other, Datum::ZERO) => other,
                    (Op::Xor | Op::Eq | Op::Ne, a, b) if a == b => op.apply(a, b),
                    _ => return None,
                },
                Node::Select(condition, a, b) => match definite(condition)? {
                    Datum::ZERO => any(b)?,
                    _ => any(a)?,
                },
                Node::Test(a, expected) => {
                    let a = definite(a)?;
                    return Some(require((a != Datum::ZERO) == expected || undefined(a)));
                }
                Node::Equal { a, b, .. } => {
                    let (a, b) = (any(a)?, any(b)?);
                    let waits = a != b && (a.base == Base::Unknown || b.base == Base::Unknown);
                    return (!waits).then(|| require(a == b || undefined(a) || undefined(b)));
                }
                Node::Elsewhere(a, in_memory) => {
                    let a = definite(a)?;
                    let is_exempt = in_memory && !a.is_in_memory();
                    return Some(require(is_exempt || !self.addresses.contains(&a)));
                }
                Node::Same(a, b) => Datum::int((any(a)? == any(b)?).into()),
                Node::Not(a) => Datum::int((any(a)? == Datum::ZERO).into()),
                Node::Both(a, b) if any(a) == Some(Datum::ZERO) || any(b) == Some(Datum::ZERO) => {
                    Datum::ZERO
                }
                Node::Both(a, b) => any(a).and(any(b))?,
            }))
        };
        evaluation().unwrap_or(Evaluation::Waiting)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn network() -> Network<'static> {
        Network::new(Width::signed(64), &[])
    }

    #[test]
    fn a_value_reaches_the_copies_that_wait_for_it_and_is_taken_back() {
        let mut network = network();
        let [first, second] = [(); 2].map(|()| network.add(Node::Copy(None)));
        let one = network.constant(Datum::int(1));
        let sum = network.add(Node::Binary(Op::Add, first, one));

        assert!(network.connect(second.node, sum));
        assert_eq!(network.value(second), None);
        assert!(network.connect(first.node, one));
        assert_eq!(network.value(second), Some(Datum::int(2)));
        assert!(network.is_complete());

        network.disconnect();
        network.disconnect();
        assert!(network.connect(first.node, one));
        assert_eq!(network.value(sum), Some(Datum::int(2)));
        assert_eq!(network.value(second), None);
    }

    #[test]
    fn a_requirement_refuses_a_connection_until_it_is_taken_back() {
        let mut network = network();
        let read = network.add(Node::Copy(None));
        let [zero, one] = [0, 1].map(|number| network.constant(Datum::int(number)));
        network.add(Node::Test(read, true));

        assert!(!network.connect(read.node, zero));
        network.disconnect();
        assert!(network.connect(read.node, one));
        assert!(network.is_complete() && !network.is_contradictory);
    }

    #[test]
    fn an_undefined_value_meets_a_requirement_and_is_noted() {
        let mut network = network();
        let read = network.add(Node::Copy(None));
        let zero = network.constant(Datum::ZERO);
        let quotient = network.add(Node::Binary(Op::Numeric(i64::checked_div), read, read));
        network.add(Node::Test(quotient, false));

        assert!(!network.has_met_undefined);
        assert!(network.connect(read.node, zero));
        assert_eq!(network.value(quotient), Some(Datum::UNDEFINED));
        assert!(network.has_met_undefined);
    }

    #[test]
    fn changes_of_width_compose() {
        let widths = [8, 32, 64].map(|bits| [Width::signed(bits), Width::unsigned(bits)]);
        let widths = widths.as_flattened();
        for number in [-1, 0x7f, 0x80, 0x8000_0001, 0x1_0000_00ff].map(Datum::int) {
            for (&a, &b) in widths
                .iter()
                .flat_map(|a| widths.iter().map(move |b| (a, b)))
            {
                let mut network = network();
                let (read, source) = (network.add(Node::Copy(None)), network.constant(number));
                let once = network.extend(read, a);
                let twice = network.extend(once, b);
                assert!(network.connect(read.node, source));
                let expected = number.extend(a).extend(b);
                assert_eq!(network.value(twice), Some(expected), "{a:?}, {b:?}");
            }
        }
    }
}
