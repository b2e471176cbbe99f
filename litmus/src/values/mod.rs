//! The values on one path, as its reads are given their sources.

mod cycles;
mod demands;
mod finals;
mod free;
mod hints;
mod network;
mod origins;
mod tearing;
mod witness;

use cat_runtime::EventId;
use cat_runtime::search::Read;

use crate::datum::{Base, Datum};
use crate::paths::{Cell, Entry, NO_CELL, Path, Pin, Unfolding};
use crate::test::Test;
use crate::test::proposition::Proposition;
use crate::text::Span;
use crate::thread::path::{Condition, Kind, Operand, Term};
pub(crate) use cycles::Settlement;
use network::{Network, Node, NodeId, ValueRef};
use tearing::Tearing;

/// The values of a path's events and final state, and the choices that decide them.
pub(crate) struct Valuation<'u> {
    network: Network<'u>,
    /// The first `read_count` are this path's; the others keep their allocations.
    reads: Vec<Read>,
    read_count: usize,
    read_nodes: Vec<NodeId>,
    read_events: Vec<EventId>,
    /// The observed cells, with the writes that may be last in each.
    final_cells: Vec<Cell>,
    final_writes: Vec<Vec<EventId>>,
    final_nodes: Vec<NodeId>,
    /// By event; only those of writes mean anything.
    written: Vec<ValueRef>,
    /// For each thread, the position of its first term in `terms`.
    first_terms: Vec<usize>,
    terms: Vec<ValueRef>,
    /// The final values, each cut to its type.
    slots: Vec<ValueRef>,
    /// The same before they are cut, if states keep them so.
    uncut_slots: Vec<ValueRef>,
    /// The requirements on computed addresses, each with an access to that address.
    pins: Vec<(NodeId, EventId)>,
    /// The computations whose result may be undefined.
    fallible: Vec<(ValueRef, Span)>,
    /// What breaking the cycles of the current candidate gave, if it had any.
    settlement: Option<Settlement>,
    /// Set in a mixed-size test.
    tearing: Option<Box<Tearing>>,
    keeps_copy_cycles: bool,
    /// Whether a cycle takes any values that fit, and not herd7's.
    solves_cycles: bool,
    solutions: free::Solutions,
    test: &'u Test,
    /// Whether a read may take a write that follows it in its own instruction.
    reads_own_write: bool,
}

impl<'u> Valuation<'u> {
    pub fn new(unfolding: &'u Unfolding<'_>, reads_own_write: bool) -> Self {
        let (test, final_cells) = (unfolding.test, finals::cells(unfolding));
        Self {
            network: Network::new(test.language.word(), &unfolding.memory.cells),
            reads: Vec::new(),
            read_count: 0,
            read_nodes: Vec::new(),
            read_events: Vec::new(),
            final_writes: vec![Vec::new(); final_cells.len()],
            final_cells,
            final_nodes: Vec::new(),
            written: Vec::new(),
            first_terms: Vec::new(),
            terms: Vec::new(),
            slots: Vec::new(),
            uncut_slots: Vec::new(),
            pins: Vec::new(),
            fallible: Vec::new(),
            settlement: None,
            tearing: unfolding.settings.mode.cells.map(|_| Box::default()),
            keeps_copy_cycles: test.language.keeps_copy_cycles(),
            solves_cycles: unfolding.follows_dartagnan(),
            solutions: free::Solutions::default(),
            test,
            reads_own_write,
        }
    }

    /// Starts afresh on `path`, where each proposition of `demands` must have the given truth.
    /// False if no candidate can meet the path's conditions and the demands.
    pub fn take(&mut self, path: &Path<'_>, demands: &[(&Proposition, bool)]) -> bool {
        self.network.clear();
        self.settlement = None;
        self.read_nodes.clear();
        self.read_events.clear();
        self.final_nodes.clear();
        self.written.clear();
        self.terms.clear();
        self.slots.clear();
        self.uncut_slots.clear();
        self.first_terms.clear();
        self.pins.clear();
        self.fallible.clear();
        (0..path.threads.len()).for_each(|thread| self.add_thread(path, thread));
        let Some(requirements) = path.barrier_requirements() else {
            return false;
        };
        for (op, sides) in requirements {
            let [a, b] = sides.map(|(thread, operand)| self.operand(thread, operand));
            let holds = self.network.add(Node::Binary(op, a, b));
            self.network.add(Node::Test(holds, true));
        }
        self.add_writes(path);
        self.add_final_state(path);
        if let Some(tearing) = &mut self.tearing {
            tearing.take(path, self.read_events.iter().copied(), &self.final_cells);
        }
        let (test, is_master) = (path.unfolding.test, path.unfolding.settings.is_master());
        for &(proposition, truth) in demands {
            self.require(proposition, truth, &test.observed);
            // On master, a filter is a set of equations too.
            if is_master && (test.filter.as_ref()).is_some_and(|it| std::ptr::eq(it, proposition)) {
                self.add_equations(proposition, &test.observed);
            }
        }
        !self.network.is_contradictory && self.find_sources(path)
    }

    fn operand(&mut self, thread: usize, operand: Operand) -> ValueRef {
        match operand {
            Operand::Known(datum) => self.network.constant(datum),
            Operand::Term(term) => self.terms[self.first_terms[thread] + term as usize],
        }
    }

    fn add_thread(&mut self, path: &Path<'_>, thread: usize) {
        let (thread_path, placement) = (
            path.threads[thread].thread_path,
            path.threads[thread].placement,
        );
        self.first_terms.push(self.terms.len());
        for (&term, &span) in thread_path.terms.iter().zip(&thread_path.term_spans) {
            let mut operand = |operand| self.operand(thread, operand);
            let value = match term {
                Term::Read(read) if placement.cells[read.index()] == NO_CELL => {
                    self.network.constant(Datum::UNDEFINED)
                }
                Term::Read(read) => {
                    self.read_events.extend(path.number(thread, read));
                    let value = self.network.add(Node::Copy(None));
                    self.read_nodes.push(value.node);
                    value
                }
                Term::Extend(width, of) => {
                    let of = operand(of);
                    self.network.extend(of, width)
                }
                Term::Binary(op, a, b) => {
                    let node = Node::Binary(op, operand(a), operand(b));
                    let value = self.network.add(node);
                    self.fallible.push((value, span));
                    value
                }
                Term::Select(condition, a, b) => {
                    let node = Node::Select(operand(condition), operand(a), operand(b));
                    self.network.add(node)
                }
            };
            self.terms.push(value);
        }
        for &condition in &thread_path.conditions {
            let node = match condition {
                Condition::Test(value, expected) => {
                    Node::Test(self.operand(thread, value), expected)
                }
                Condition::Equation(a, b) => Node::Equal {
                    a: self.operand(thread, a),
                    b: self.operand(thread, b),
                    solves: true,
                },
            };
            self.network.add(node);
        }
        for &(term, pin) in &placement.pins {
            let a = self.operand(thread, Operand::Term(term));
            let Pin::At(cell) = pin else {
                self.network
                    .add(Node::Elsewhere(a, pin == Pin::OutsideMemory));
                continue;
            };
            let accesses = path.threads[thread]
                .events
                .clone()
                .filter(|&event| path.events[event].record.address == Some(Operand::Term(term)));
            let b = self
                .network
                .constant(path.unfolding.memory.cells[cell as usize]);
            let requirement = self.network.add(Node::Equal {
                a,
                b,
                solves: false,
            });
            self.pins
                .extend(accesses.map(|event| (requirement.node, event)));
        }
    }

    fn add_writes(&mut self, path: &Path<'_>) {
        for event in &path.events[..path.first_register] {
            let node = match (event.thread, event.record.value) {
                (None, _) => self
                    .network
                    .constant(path.unfolding.memory.initial[event.cell as usize]),
                (Some(thread), Some(value)) if event.record.kind.writes() => {
                    let value = self.operand(thread.into(), value);
                    // A node of its own tells the readers of this write from those of its value.
                    if event.record.has_computed_address() {
                        self.network.add(Node::Copy(Some(value)))
                    } else {
                        value
                    }
                }
                _ => ValueRef::of(0),
            };
            self.written.push(node);
        }
    }

    /// Lists the writes that each read and each final value may take, without those that break a
    /// requirement on their own. False if some list is empty.
    fn find_sources(&mut self, path: &Path<'_>) -> bool {
        let (network, written) = (&mut self.network, &self.written);
        let mut may_copy = |copy: NodeId, write: EventId| {
            network.requirements.is_empty() || {
                let holds = network.connect(copy, written[write]);
                network.disconnect();
                holds
            }
        };
        self.read_count = self.read_nodes.len();
        self.reads
            .resize_with(self.reads.len().max(self.read_count), Read::default);
        let events = self.read_events.iter().copied();
        // Where herd7 ties cells together, it leaves it to the model to refuse such a source.
        let reads_own_write =
            self.reads_own_write || self.tearing.is_some() && Tearing::binds_reads(path);
        for ((event, read), &node) in events.zip(&mut self.reads).zip(&self.read_nodes) {
            let entry = path.events[event];
            let paired = || {
                path.rmw
                    .iter()
                    .find(|pair| pair.0 == event)
                    .map(|pair| pair.1)
            };
            (read.event, read.own_write) = (
                event,
                (entry.record.kind == Kind::Update)
                    .then_some(event)
                    .or_else(paired),
            );
            read.sources.clear();
            let possible =
                |&write: &EventId| write != event && (reads_own_write || !path.leads(event, write));
            read.sources.extend(
                path.writes(entry.cell)
                    .filter(possible)
                    .filter(|&write| may_copy(node, write)),
            );
            if read.sources.is_empty() {
                return false;
            }
        }
        self.final_cells
            .iter()
            .zip(&mut self.final_writes)
            .zip(&self.final_nodes)
            .all(|((&cell, writes), &node)| {
                writes.clear();
                writes.extend(path.writes(cell).skip(1));
                if writes.is_empty() {
                    writes.push(cell as EventId);
                }
                writes.retain(|&write| may_copy(node, write));
                !writes.is_empty()
            })
    }

    #[inline]
    pub fn reads(&self) -> &[Read] {
        &self.reads[..self.read_count]
    }

    #[inline]
    pub fn final_writes(&self) -> &[Vec<EventId>] {
        &self.final_writes
    }

    #[inline]
    pub fn read_from(&mut self, read: usize, write: EventId) -> bool {
        let fits = self
            .tearing
            .as_mut()
            .is_none_or(|it| it.choose(read, write));
        self.network
            .connect(self.read_nodes[read], self.written[write])
            && fits
    }

    #[inline]
    pub fn end_with(&mut self, location: usize, write: EventId) -> bool {
        let fits = self
            .tearing
            .as_mut()
            .is_none_or(|it| it.choose(self.read_count + location, write));
        self.network
            .connect(self.final_nodes[location], self.written[write])
            && fits
    }

    #[inline]
    pub fn retract(&mut self) {
        self.settlement = None;
        self.network.disconnect();
        if let Some(tearing) = &mut self.tearing {
            tearing.retract();
        }
    }

    /// With everything decided, finds the values that are still open.
    #[inline]
    pub fn settle(&mut self) -> Settlement {
        match self.settlement {
            Some(settlement) => settlement,
            None if self.network.is_complete() => Settlement::Consistent,
            None => self.settle_cycles(),
        }
    }

    #[cold]
    fn settle_cycles(&mut self) -> Settlement {
        if self.solves_cycles {
            let settlement = self.solve_cycles();
            return *self.settlement.insert(settlement);
        }
        // A read that takes a write equates their addresses, so one that is known gives the other.
        let also_solves = |network: &Network<'_>, requirement| {
            let pin = |is_wanted: &dyn Fn(EventId) -> bool| {
                let mut pins = self.pins.iter();
                pins.find(|&&(_, access)| is_wanted(access))
                    .map(|&(pin, _)| pin)
            };
            let is_known = |pin: Option<NodeId>| pin.is_none_or(|pin| network.is_known(pin));
            self.reads
                .iter()
                .zip(&self.read_nodes)
                .any(|(read, &node)| {
                    let source = network.node(node).operands().next();
                    let a = pin(&|access| access == read.event);
                    let b = pin(&|access| {
                        read.sources.contains(&access) && source == Some(self.written[access].node)
                    });
                    a == Some(requirement) && is_known(b) || b == Some(requirement) && is_known(a)
                })
        };
        *self.settlement.insert(
            self.network
                .break_cycles(self.keeps_copy_cycles, also_solves),
        )
    }

    /// After a settlement that is stuck, the reads that have no definite value.
    pub fn stuck_reads(&self) -> impl Iterator<Item = EventId> {
        let is_open = |node| {
            self.network
                .value(ValueRef::of(node))
                .is_none_or(|datum| datum.base == Base::Unknown)
        };
        self.reads()
            .iter()
            .zip(&self.read_nodes)
            .filter(move |&(_, &node)| is_open(node))
            .map(|(read, _)| read.event)
    }

    /// A final value, cut to its type.
    #[inline]
    pub fn slot(&self, slot: usize) -> Datum {
        self.network
            .value(self.slots[slot])
            .unwrap_or(Datum::UNDEFINED)
    }

    /// What an event reads, writes or carries; for an update, what it writes.
    pub fn carried(&self, path: &Path<'_>, event: EventId) -> Option<Datum> {
        let entry = path.events[event];
        let Some(thread) = entry.thread else {
            return self.written(event);
        };
        self.value(thread, entry.record.value?)
    }

    /// The address of an access.
    pub fn address(&self, access: &Entry<'_>) -> Option<Datum> {
        self.value(access.thread?, access.record.address?)
    }

    pub fn value(&self, thread: u16, operand: Operand) -> Option<Datum> {
        match operand {
            Operand::Known(datum) => Some(datum),
            Operand::Term(term) => self
                .network
                .value(self.terms[self.first_terms[usize::from(thread)] + term as usize]),
        }
    }

    /// What a write writes.
    pub fn written(&self, write: EventId) -> Option<Datum> {
        self.network.value(self.written[write])
    }

    /// The first computation whose result is undefined.
    #[inline]
    pub fn undefined(&self) -> Option<Span> {
        if !self.network.has_met_undefined {
            return None;
        }
        let is_undefined = |node| {
            self.network
                .value(node)
                .is_some_and(|datum| datum.base == Base::Undefined)
        };
        self.fallible
            .iter()
            .find(|(node, _)| is_undefined(*node))
            .map(|&(_, span)| span)
    }
}
