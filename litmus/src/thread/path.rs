//! What one thread does along one of its paths.

use std::ops::BitOr;

use super::{Arrival, Sets};
use crate::datum::{Datum, Op, Width};
use crate::fault::Fault;
use crate::symbols::Register;
use crate::text::Span;

/// An event, by its position in its thread's path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Event(pub u32);

impl Event {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What an event is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Read,
    Write,
    /// A read-modify-write in one event.
    Update,
    /// It has a location but no value, and is outside `M`.
    Lock,
    /// It may have a location and a value, is outside `M`, and ends no dependency.
    Carrier,
    Fence,
    /// `BCC`: it decides a jump.
    Branch,
    /// `PRED`: it decides something within its instruction.
    Predicate,
    Blank,
    ReadRegister(Register),
    WriteRegister(Register),
}

impl Kind {
    pub fn reads(self) -> bool {
        matches!(self, Self::Read | Self::Update)
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::Write | Self::Update)
    }

    pub fn is_memory(self) -> bool {
        self.reads() || self.writes()
    }

    pub fn register(self) -> Option<Register> {
        match self {
            Self::ReadRegister(register) | Self::WriteRegister(register) => Some(register),
            _ => None,
        }
    }
}

/// A set of the annotations in one test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tags(pub(crate) u64);

impl Tags {
    pub const NONE: Self = Self(0);
}

impl BitOr for Tags {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// How an event is marked. [`Sets`] and [`Tags`] convert into it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Marks {
    pub sets: Sets,
    pub tags: Tags,
    /// The size of an access in bytes; 0 in a language without sizes. Two accesses that overlap
    /// without coinciding need mixed sizes.
    pub size: u8,
}

impl Marks {
    pub const fn sized(size: u8, sets: Sets) -> Self {
        Self {
            sets,
            tags: Tags::NONE,
            size,
        }
    }

    /// The marks but for those that the use of the event's value may add.
    pub fn without_flow(self) -> Self {
        let sets = self.sets.without(Sets::FLOW);
        Self { sets, ..self }
    }

    pub const fn tagged(tags: Tags, sets: Sets) -> Self {
        Self {
            sets,
            tags,
            size: 0,
        }
    }
}

impl BitOr for Marks {
    type Output = Self;

    fn bitor(mut self, other: Self) -> Self {
        (self.sets, self.tags) = (self.sets | other.sets, self.tags | other.tags);
        self
    }
}

impl From<Sets> for Marks {
    fn from(sets: Sets) -> Self {
        Self::sized(0, sets)
    }
}

impl From<Tags> for Marks {
    fn from(tags: Tags) -> Self {
        Self::tagged(tags, Sets::NONE)
    }
}

/// How two events of a thread are linked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edge {
    /// `iico_data`.
    Data,
    /// `iico_ctrl`.
    Ctrl,
    /// `iico_order`.
    Order,
    /// It carries `addr`, `data` and `ctrl` as `Data` does, but is not in `iico_data`.
    Dependency,
    /// `rf-reg`.
    Register,
    /// Whatever feeds the first event is in `ctrl` with the second. A register write passes
    /// that on to the guards that its value feeds.
    Guard,
}

/// A value: known, or the result of the term at this position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Known(Datum),
    Term(u32),
}

/// A value that depends on what is read. Its operands come before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Term {
    /// What a memory read takes.
    Read(Event),
    Extend(Width, Operand),
    Binary(Op, Operand, Operand),
    /// The second operand if the first is not zero, else the third.
    Select(Operand, Operand, Operand),
}

/// What must hold of the values for a thread to take its path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    /// The value is not zero (`true`), or is (`false`).
    Test(Operand, bool),
    /// The two are equal. Unlike a test, this can give a value to a cycle of copies.
    Equation(Operand, Operand),
}

/// All that is known of an event before the reads are decided.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Record {
    pub kind: Kind,
    pub marks: Marks,
    pub address: Option<Operand>,
    /// How far past that address its cell lies, if it is one cell of a mixed-size access.
    pub offset: u8,
    /// What the event reads, writes or carries; for an update, what it writes.
    pub value: Option<Operand>,
    /// How many instructions the thread has begun, this event's included.
    pub instance: u32,
    /// The source of the event's instruction.
    pub instruction: Span,
    /// The source that stands for the event itself.
    pub span: Span,
}

impl Record {
    /// 1 if it is in the sets that begin something, and -1 if in those that end it.
    pub fn change(&self, begins: Sets, ends: Sets) -> i64 {
        i64::from(self.marks.sets.intersects(begins)) - i64::from(self.marks.sets.intersects(ends))
    }

    /// Whether its address depends on what is read.
    pub fn has_computed_address(&self) -> bool {
        matches!(self.address, Some(Operand::Term(_)))
    }
}

/// A fence that orders only the events of some instructions with those of some others.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PartialFence {
    pub fence: Event,
    pub before: Vec<Span>,
    pub after: Vec<Span>,
}

/// The end of a thread that is in a wait.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Halt {
    /// The first event of the iteration that repeats, or the event that awaits a lock.
    pub first: Event,
    /// The events from here on only close the RCU sections that the thread is in. A model asks
    /// nothing of a section with no end.
    pub end: Event,
    pub span: Span,
    /// Whether the wait is for ever. If not, the path shows what can happen in the meantime.
    pub lasts: bool,
    /// Whether the iteration has provisional writes.
    pub writes: bool,
}

/// One path through one thread.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ThreadPath {
    pub events: Vec<Record>,
    pub edges: Vec<(Edge, Event, Event)>,
    pub terms: Vec<Term>,
    pub conditions: Vec<Condition>,
    /// Each register that has a value, with the event that wrote it.
    pub registers: Vec<(Register, Operand, Option<Event>)>,
    pub partial_fences: Vec<PartialFence>,
    /// The first instruction whose result is undefined whatever is read.
    pub undefined: Option<Span>,
    /// The instruction at which the unrolling bound cut the path short.
    pub cut: Option<Span>,
    /// The first event after a cut, if the thread goes on. No execution reaches it.
    pub past_cut: Option<Event>,
    pub halt: Option<Halt>,
    /// The control barriers that it comes to.
    pub arrivals: Vec<Arrival>,
    /// The provisional writes, each after the first event of its iteration.
    pub provisional: Vec<(Event, Event)>,
    /// The first assertion that fails, with the event after it.
    pub failure: Option<(Event, Span)>,
    /// Arm's faults, each with its event.
    pub faults: Vec<(Event, Fault<Operand>)>,
    /// The instruction that computes each term.
    pub term_spans: Vec<Span>,
}

impl ThreadPath {
    /// Removes the events of all but the first instructions, and their edges.
    pub fn keep_instructions(&mut self, count: u32) {
        let kept = self.events.partition_point(|it| it.instance < count);
        self.events.truncate(kept);
        (self.edges).retain(|&(_, from, to)| from.max(to).index() < kept);
    }

    pub fn set_register(&mut self, register: Register, operand: Operand, writer: Option<Event>) {
        match self.registers.iter_mut().find(|state| state.0 == register) {
            Some(state) => *state = (register, operand, writer),
            None => self.registers.push((register, operand, writer)),
        }
    }

    /// A register's latest value, with the event that wrote it.
    pub fn register(&self, register: Register) -> (Operand, Option<Event>) {
        let state = self.registers.iter().find(|state| state.0 == register);
        state.map_or((Operand::Known(Datum::ZERO), None), |state| {
            (state.1, state.2)
        })
    }
}
