//! Works out, going backwards from a node, what it still needs on the current path, and so which
//! slots a change can reach.

use super::slots::{Side, Slots, slot};
use crate::plan::flow::{Polarity, SPARE_NODES};
use crate::plan::{Node, Op, Plan};

/// What is wanted of a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Demand {
    /// Its value. All that it depends on must be decided.
    Exact = 0,
    /// Its lower bound.
    Lower = 1,
    /// Its upper bound.
    Upper = 2,
}

impl Demand {
    pub fn bound(side: Side) -> Self {
        match side {
            Side::Lower => Self::Lower,
            Side::Upper => Self::Upper,
        }
    }
}

/// Some readers of a slot, as one word of a set of slots, and the position of the next such link.
#[derive(Clone, Copy)]
struct Link {
    readers: u64,
    word: u32,
    next: u32,
}

impl Link {
    const EMPTY: Self = Self {
        readers: 0,
        word: 0,
        next: NONE,
    };
}

/// No position.
const NONE: u32 = u32::MAX;

/// The needs of each node that has been asked for on the current path.
pub(super) struct Schedules {
    /// The words in a set of slots.
    pub words: usize,
    /// One set of slots for each demand so far.
    pub needed: Vec<u64>,
    /// How each node that is needed is computed on this path.
    pub ops: Vec<Op>,
    /// For each node and demand, where its set starts.
    known: Vec<[u32; 3]>,
    /// The first link of each slot, and then the others.
    links: Vec<Link>,
    pending: Vec<(Node, Side)>,
}

impl Schedules {
    pub fn new(plan: &Plan) -> Self {
        let slots = 2 * (plan.ops.len() + SPARE_NODES);
        Self {
            words: slots.div_ceil(64),
            needed: Vec::new(),
            ops: plan.ops.clone(),
            known: vec![[NONE; 3]; slots / 2],
            links: vec![Link::EMPTY; slots + 1],
            pending: Vec::new(),
        }
    }

    pub fn forget(&mut self) {
        if !self.needed.is_empty() {
            self.needed.clear();
            self.known.fill([NONE; 3]);
            self.links.truncate(self.mode_readers() + 1);
            self.links.fill(Link::EMPTY);
        }
    }

    /// A slot past the last, whose readers are the nodes that compute bounds otherwise than exact
    /// values.
    pub fn mode_readers(&self) -> usize {
        2 * self.known.len()
    }

    /// Adds the readers of a slot to a set of slots.
    #[inline]
    pub fn mark_readers(&self, slot: usize, set: &mut [u64]) {
        let mut next = slot as u32;
        while let Some(link) = self.links.get(next as usize) {
            set[link.word as usize] |= link.readers;
            next = link.next;
        }
    }

    /// Where, in [`Self::needed`], the slots that meet a demand start.
    #[inline]
    pub fn of(&mut self, slots: &Slots, node: Node, demand: Demand) -> usize {
        match self.known[node.index()][demand as usize] {
            NONE => self.build(slots, node, demand),
            start => start as usize,
        }
    }

    #[inline(never)]
    fn build(&mut self, slots: &Slots, node: Node, demand: Demand) -> usize {
        let start = self.needed.len();
        self.needed.resize(start + self.words, 0);
        self.known[node.index()][demand as usize] = start as u32;
        let side = [Side::Lower, Side::Upper][usize::from(demand == Demand::Upper)];
        self.pending.push((node, side));
        while let Some((node, side)) = self.pending.pop() {
            self.visit(slots, start, node, side, demand);
        }
        start
    }

    fn visit(&mut self, slots: &Slots, start: usize, node: Node, side: Side, demand: Demand) {
        let (plan, op) = (slots.plan, slots.plan.ops[node.index()]);
        if !slots.varies[node.index()] || op.is_decided_by_search() {
            return;
        }
        let own_loop = op.is_variable().then(|| plan.loop_of(node));
        let at = own_loop.map_or(node.index(), |index| plan.loop_nodes(index).start);
        let reader = slot(at, side);
        let word = &mut self.needed[start + reader / 64];
        if *word >> (reader % 64) & 1 != 0 {
            return;
        }
        *word |= 1 << (reader % 64);
        let is_exact = demand == Demand::Exact;
        if let Some(index) = own_loop {
            if !plan.flow.monotone[index] {
                self.link(plan, self.mode_readers(), reader);
            }
            if is_exact || plan.flow.monotone[index] {
                for &(_, partner) in &plan.loops[index].updates {
                    self.read(slots, partner, side, reader);
                }
            }
            return;
        }
        if op.is_opaque() {
            self.link(plan, self.mode_readers(), reader);
            if !is_exact {
                return;
            }
        }
        self.ops[node.index()] = slots.direct_op(node);
        plan.operands(self.ops[node.index()], |operand, polarity| {
            self.read_operand(slots, operand, polarity, reader, is_exact)
        });
    }

    #[inline(never)]
    fn read_operand(
        &mut self,
        slots: &Slots,
        operand: Node,
        polarity: Polarity,
        reader: usize,
        is_exact: bool,
    ) {
        let side = [Side::Lower, Side::Upper][reader % 2];
        if polarity != Polarity::Follows && slots.varies[operand.index()] {
            self.link(slots.plan, self.mode_readers(), reader);
        }
        if is_exact || polarity != Polarity::Opposes {
            self.read(slots, operand, side, reader);
        }
        if !is_exact && polarity != Polarity::Follows {
            self.read(slots, operand, side.opposite(), reader);
        }
    }

    fn read(&mut self, slots: &Slots, operand: Node, side: Side, reader: usize) {
        if slots.varies[operand.index()] {
            self.pending.push((operand, side));
            self.link(slots.plan, slot(operand.index(), side), reader);
        }
    }

    /// Notes that a change of `source` makes `reader` stale. From outside a loop that the reader
    /// stands in, it makes the whole loop stale.
    fn link(&mut self, plan: &Plan, source: usize, reader: usize) {
        let (node, from) = (reader / 2, source / 2);
        let mut loops = plan.loops.iter().map(|each| &each.nodes);
        let (word, readers) =
            match loops.find(|nodes| nodes.contains(&node) && !nodes.contains(&from)) {
                Some(nodes) => (nodes.start / 32, 3 << (2 * nodes.start % 64)),
                // A loop takes in its own partners at the end of each round.
                None if plan.flow.loop_at[node].is_some() => return,
                None => (reader / 64, 1 << (reader % 64)),
            };
        let (word, mut at) = (word as u32, source);
        while self.links[at].readers != 0 && self.links[at].word != word {
            if self.links[at].next == NONE {
                self.links[at].next = self.links.len() as u32;
                self.links.push(Link::EMPTY);
            }
            at = self.links[at].next as usize;
        }
        self.links[at].word = word;
        self.links[at].readers |= readers;
    }
}
