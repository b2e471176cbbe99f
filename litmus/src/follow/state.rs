//! A partial execution: how far each thread has come, and the sources that have been chosen.

use super::evaluate::Value;
use super::order::Order;
use super::outline::Sequence;
use super::tree::{Access, Node, NodeId};
use crate::datum::Width;
use crate::paths::{Cell, Memory, NO_CELL, Peers};
use crate::thread::Sets;
use crate::thread::path::{Condition, Kind, Term};

/// An access that has been made, by its position among all.
pub(super) type AccessId = usize;

#[derive(Clone, Copy)]
pub(super) struct Made {
    pub access: Access,
    pub thread: usize,
    pub cell: Cell,
    /// The position of its prospect.
    pub prospect: usize,
    /// If it writes, its rank among the writes to its cell.
    pub rank: usize,
    /// If it is the write of a read-modify-write, the read, which may be itself.
    pub own_read: Option<AccessId>,
    pub source: Source,
}

impl Made {
    /// How this write stands to a read of its thread that does not come after it.
    pub fn sequence_after(&self, read: &Made) -> Sequence {
        match read.access.event == self.access.event {
            true => Sequence::Itself,
            false if self.shares_instruction(read) => self.access.sequence,
            false => Sequence::Ordered,
        }
    }

    pub fn shares_instruction(&self, other: &Self) -> bool {
        (self.thread, self.access.instance) == (other.thread, other.access.instance)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// Nothing has needed its value.
    Open,
    /// It is a write with this rank or a higher one.
    From(usize),
    /// It is the write with this rank.
    Rank(usize),
}

/// Where a thread stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    pub node: NodeId,
    pub step: usize,
    /// The read that its step was last found to need.
    pub needs: Option<AccessId>,
    /// Whether it is to take its step without waiting for that read.
    pub speculates: bool,
    pub has_ended: bool,
}

/// What a thread has assumed, by not waiting for a value.
#[derive(Clone, Copy)]
pub(super) enum Assumption {
    Holds(Condition),
    /// The address of this access is that of no cell.
    Invalid(AccessId),
}

#[derive(Clone, Default)]
pub(super) struct ThreadState {
    pub cursor: Cursor,
    pub accesses: Vec<AccessId>,
    pub terms: Vec<TermState>,
    /// For each event that is an access, that access.
    pub of_event: Vec<AccessId>,
}

#[derive(Clone, Copy)]
pub(super) struct TermState {
    pub term: Term,
    /// Unless it is known, it holds only during the evaluation with the number `round`.
    pub value: Value,
    pub round: u64,
}

#[derive(Clone, Default)]
pub(super) struct CellState {
    pub accesses: Vec<AccessId>,
    /// The writes from rank 1 on.
    pub writes: Vec<AccessId>,
    pub order: Order,
}

pub(super) enum Change {
    Cursor(usize, Cursor),
    Made,
    Source(AccessId, Source),
    Value(usize, usize),
    Order(Cell, usize),
    Assumed,
    Discharged(usize, (usize, Assumption)),
    Closing,
}

pub(super) struct State<'m> {
    pub memory: &'m Memory,
    pub word: Width,
    /// Whether the model implies coherence, and atomicity.
    pub is_coherent: bool,
    pub is_atomic: bool,
    pub peers: &'m [Peers],
    pub threads: Vec<ThreadState>,
    pub accesses: Vec<Made>,
    pub cells: Vec<CellState>,
    /// The reads whose sources are [`Source::From`].
    pub waiting: Vec<AccessId>,
    /// Each with its thread.
    pub assumptions: Vec<(usize, Assumption)>,
    /// Once the threads that are left are to wait for ever, how many accesses came before.
    closed_at: Option<usize>,
    pub trail: Vec<Change>,
    pub round: u64,
}

impl<'m> State<'m> {
    pub fn new(memory: &'m Memory, word: Width, threads: usize, rules: (bool, bool)) -> Self {
        Self {
            memory,
            word,
            is_coherent: rules.0,
            is_atomic: rules.1,
            peers: &[],
            threads: vec![ThreadState::default(); threads],
            accesses: Vec::new(),
            cells: vec![CellState::default(); memory.cells.len()],
            waiting: Vec::new(),
            assumptions: Vec::new(),
            closed_at: None,
            trail: Vec::new(),
            round: 0,
        }
    }

    /// A state to go back to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark {
            match self.trail.pop().expect("the trail is longer than the mark") {
                Change::Cursor(thread, cursor) => self.threads[thread].cursor = cursor,
                Change::Made => {
                    let made = self.accesses.pop().expect("an access was made");
                    self.threads[made.thread].accesses.pop();
                    if let Some(cell) = self.cells.get_mut(made.cell as usize) {
                        cell.accesses.pop();
                        cell.writes.pop_if(|_| made.access.kind.writes());
                    }
                }
                Change::Source(read, source) => drop(self.replace_source(read, source)),
                Change::Value(thread, term) => self.threads[thread].terms[term].value = Value::Free,
                Change::Order(cell, mark) => self.cells[cell as usize].order.undo(mark),
                Change::Assumed => drop(self.assumptions.pop()),
                Change::Discharged(position, it) => self.assumptions.insert(position, it),
                Change::Closing => self.closed_at = None,
            }
        }
    }

    /// A thread's cursor, to change.
    pub fn cursor(&mut self, thread: usize) -> &mut Cursor {
        let cursor = &mut self.threads[thread].cursor;
        self.trail.push(Change::Cursor(thread, *cursor));
        cursor
    }

    /// Moves a thread to the start of a node.
    pub fn enter(&mut self, thread: usize, id: NodeId, node: &Node) {
        *self.cursor(thread) = Cursor {
            node: id,
            ..Cursor::default()
        };
        let (terms, value) = (&mut self.threads[thread].terms, Value::Free);
        terms.truncate(node.first_term);
        let new = |&term| TermState {
            term,
            value,
            round: 0,
        };
        terms.extend(node.terms.iter().map(new));
    }

    pub fn assume(&mut self, thread: usize, assumption: Assumption) {
        self.assumptions.push((thread, assumption));
        self.trail.push(Change::Assumed);
    }

    pub fn discharge(&mut self, position: usize) {
        let assumption = self.assumptions.remove(position);
        self.trail.push(Change::Discharged(position, assumption));
    }

    pub fn is_closing(&self) -> bool {
        self.closed_at.is_some()
    }

    /// Whether a read with no source is in an iteration that is repeated for ever.
    pub fn is_repeated(&self, read: AccessId) -> bool {
        let has_waited = matches!(self.accesses[read].source, Source::From(_));
        (self.closed_at).is_some_and(|first| has_waited || read >= first)
    }

    /// Lets the reads that wait take any write, for the last time.
    pub fn close(&mut self) {
        self.closed_at = Some(self.accesses.len());
        self.trail.push(Change::Closing);
        for read in self.waiting.clone() {
            self.set_source(read, Source::From(0));
        }
    }

    /// Adds an access. False if its cell's writes then have no order.
    pub fn make(&mut self, mut made: Made, pairs_exclusives: bool) -> bool {
        let (id, access) = (self.accesses.len(), made.access);
        if access.kind == Kind::Update {
            made.own_read = Some(id);
        } else if access.kind == Kind::Write && access.sets.intersects(Sets::PAIRED) {
            made.own_read = self.paired_read(&made, pairs_exclusives);
        }
        let thread = &mut self.threads[made.thread];
        thread.accesses.push(id);
        if thread.of_event.len() <= access.event.index() {
            thread.of_event.resize(access.event.index() + 1, 0);
        }
        thread.of_event[access.event.index()] = id;
        if let Some(cell) = self.cells.get_mut(made.cell as usize) {
            cell.accesses.push(id);
            cell.writes.extend(access.kind.writes().then_some(id));
            made.rank = cell.writes.len();
        }
        self.accesses.push(made);
        self.trail.push(Change::Made);
        !(self.is_coherent && access.kind.writes() && made.cell != NO_CELL) || self.order_write(id)
    }

    /// The read that is sure to be in `rmw` with a write, unless a write of theirs parts them.
    fn paired_read(&self, write: &Made, pairs_exclusives: bool) -> Option<AccessId> {
        let is_half = |&&it: &&AccessId| {
            let access = &self.accesses[it].access;
            matches!(access.kind, Kind::Read | Kind::Write) && access.sets.intersects(Sets::PAIRED)
        };
        let id = *self.threads[write.thread].accesses.iter().rfind(is_half)?;
        let (read, is_exclusive) = (&self.accesses[id], |it: &Made| {
            it.access.sets.intersects(Sets::EXCLUSIVE)
        });
        let is_near = read.access.instance == write.access.instance
            || pairs_exclusives && is_exclusive(read) && is_exclusive(write);
        let mut between = self.threads[write.thread]
            .accesses
            .iter()
            .filter(|&&it| it > id);
        let writes_there = |&it: &AccessId| {
            self.accesses[it].cell == write.cell && self.accesses[it].access.kind.writes()
        };
        let is_pair = read.access.kind == Kind::Read && read.cell == write.cell && is_near;
        (is_pair && !between.any(writes_there)).then_some(id)
    }

    /// The write with a rank; none for the initial one.
    pub fn write(&self, cell: Cell, rank: usize) -> Option<&Made> {
        Some(&self.accesses[self.cells[cell as usize].writes[rank.checked_sub(1)?]])
    }

    /// Says what a read may read. False if its cell's writes then have no order.
    pub fn set_source(&mut self, read: AccessId, source: Source) -> bool {
        let old = self.replace_source(read, source);
        self.trail.push(Change::Source(read, old));
        match source {
            Source::Rank(rank) if self.is_coherent => self.order_read(read, rank),
            _ => true,
        }
    }

    fn replace_source(&mut self, read: AccessId, source: Source) -> Source {
        let old = std::mem::replace(&mut self.accesses[read].source, source);
        // The list is sorted, so that a state is the same however it was reached.
        match (self.waiting.binary_search(&read), source) {
            (Err(position), Source::From(_)) => self.waiting.insert(position, read),
            (Ok(position), Source::Open | Source::Rank(_)) => drop(self.waiting.remove(position)),
            _ => {}
        }
        old
    }
}
