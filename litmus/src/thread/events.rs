//! The events that an instruction can make.

use super::path::{Edge, Event, Kind, Marks, Operand, PartialFence, Record, Term};
use super::unfold::Use;
use super::value::{Origin, Value};
use super::{Sets, Thread};
use crate::fault::Fault;
use crate::symbols::Register;
use crate::text::Span;

/// How many guards are open.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GuardDepth(usize);

impl Thread<'_> {
    /// Reads a register. The value flows from the new event.
    pub fn read_register(&mut self, register: Register) -> Value {
        self.register_read(register).1
    }

    /// As [`Self::read_register`], and gives the event too.
    pub fn register_read(&mut self, register: Register) -> (Event, Value) {
        self.note_use(register, Use::Read);
        let (operand, writer) = self.path.register(register);
        let event = self.event(
            Kind::ReadRegister(register),
            Marks::default(),
            None,
            Some(operand),
        );
        if let Some(writer) = writer {
            self.edge(Edge::Register, writer, event);
        }
        (
            event,
            Value {
                operand,
                origin: Origin::One(event),
            },
        )
    }

    /// A register's value, with no event.
    pub fn peek_register(&self, register: Register) -> Value {
        self.note_use(register, Use::Read);
        Value {
            operand: self.path.register(register).0,
            origin: Origin::None,
        }
    }

    /// Writes a register: value→event.
    pub fn write_register(&mut self, register: Register, value: impl Into<Value>) -> Event {
        let value = value.into();
        let operand = self.operand(value);
        let event = self.event(
            Kind::WriteRegister(register),
            Marks::default(),
            None,
            Some(operand),
        );
        self.link(Edge::Data, value, event);
        self.set_register(register, operand, Some(event));
        event
    }

    /// Gives a register a value with no event, as if the test's initial state had.
    pub fn preset_register(&mut self, register: Register, value: impl Into<Value>) {
        let operand = self.operand(value.into());
        if self.is_outline() {
            self.log.presets.push((register, operand));
        }
        self.set_register(register, operand, None);
    }

    /// Reads memory: address→event. The value is the source's as written, and flows from the event.
    pub fn load(&mut self, address: impl Into<Value>, marks: impl Into<Marks>) -> (Event, Value) {
        let event = self.access(Kind::Read, address.into(), marks.into());
        let operand = self.term(Term::Read(event));
        self.path.events[event.index()].value = Some(operand);
        (
            event,
            Value {
                operand,
                origin: Origin::One(event),
            },
        )
    }

    /// Writes memory: address→event and value→event, with the value's origins in `DATA`.
    pub fn store(
        &mut self,
        address: impl Into<Value>,
        value: impl Into<Value>,
        marks: impl Into<Marks>,
    ) -> Event {
        let value = value.into();
        self.mark_data(value);
        self.store_unmarked(address, value, marks)
    }

    /// As [`Self::store`], but adds nothing to `DATA`.
    pub fn store_unmarked(
        &mut self,
        address: impl Into<Value>,
        value: impl Into<Value>,
        marks: impl Into<Marks>,
    ) -> Event {
        let event = self.access(Kind::Write, address.into(), marks.into());
        self.carry(event, value.into());
        if !self.iterations.is_empty() {
            self.note_write(event);
        }
        event
    }

    /// Reads and writes memory in one event, and gives the value read. `modify` gets that value,
    /// flowing from nothing, and gives the value to write, whose origins are put in `DATA`. It must
    /// not fork.
    pub fn update(
        &mut self,
        address: impl Into<Value>,
        marks: impl Into<Marks>,
        modify: impl FnOnce(&mut Self, Value) -> Value,
    ) -> (Event, Value) {
        let (event, old) = self.load(address, marks);
        self.path.events[event.index()].kind = Kind::Update;
        let new = modify(self, old.detached());
        self.mark_data(new);
        self.carry(event, new);
        (event, old)
    }

    /// An event on a lock: address→event. It has no value and is outside `M`.
    pub fn lock_event(&mut self, address: impl Into<Value>, marks: impl Into<Marks>) -> Event {
        self.access(Kind::Lock, address.into(), marks.into())
    }

    /// An event outside `M` that has a location, may carry a value, and ends no dependency.
    pub fn carrier(
        &mut self,
        address: impl Into<Value>,
        value: Option<Value>,
        marks: impl Into<Marks>,
    ) -> Event {
        let event = self.access(Kind::Carrier, address.into(), marks.into());
        if let Some(value) = value {
            self.carry(event, value);
        }
        event
    }

    /// As [`Self::carrier`], with no location.
    pub fn signal(&mut self, marks: impl Into<Marks>) -> Event {
        self.event(Kind::Carrier, marks.into(), None, None)
    }

    /// Notes that an event is a fault, which the test's condition may ask about.
    pub fn note_fault(&mut self, event: Event, fault: Fault<Value>) {
        let fault = fault.map(|address| self.operand(address));
        self.path.faults.push((event, fault));
    }

    /// The address and value of each write from an event on, but those in some sets.
    pub fn writes_since(&self, first: Event, excluded: Sets) -> Vec<(Value, Value)> {
        let writes = self.path.events[first.index()..].iter();
        (writes.filter(|it| it.kind.writes() && !it.marks.sets.intersects(excluded)))
            .filter_map(|it| Some((Value::of(it.address?), Value::of(it.value?))))
            .collect()
    }

    pub fn fence(&mut self, marks: impl Into<Marks>) -> Event {
        self.event(Kind::Fence, marks.into(), None, None)
    }

    /// A fence that `fromto` applies only from and to the instructions with these sources.
    pub fn partial_fence(&mut self, marks: impl Into<Marks>, before: Vec<Span>, after: Vec<Span>) {
        let fence = self.fence(marks);
        self.path.partial_fences.push(PartialFence {
            fence,
            before,
            after,
        });
    }

    /// A `BCC` event: value→event. What feeds it is in `ctrl` with all that follows in the thread.
    pub fn branch(&mut self, value: Value, marks: impl Into<Marks>) -> Event {
        let event = self.event(Kind::Branch, marks.into(), None, None);
        self.link(Edge::Data, value, event);
        event
    }

    /// A `PRED` event: value→event. What feeds it is in `ctrl` with what its edges lead to.
    pub fn predicate(&mut self, value: Value) -> Event {
        let event = self.event(Kind::Predicate, Marks::default(), None, None);
        self.link(Edge::Data, value, event);
        event
    }

    /// An event that is only in `_` and `po`.
    pub fn blank(&mut self) -> Event {
        self.event(Kind::Blank, Marks::default(), None, None)
    }

    /// Links two events.
    pub fn edge(&mut self, edge: Edge, from: Event, to: Event) {
        self.path.edges.push((edge, from, to));
    }

    /// The number that the next event will get. An instruction's events are those between two.
    pub fn next_event(&self) -> Event {
        Event(self.path.events.len() as u32)
    }

    /// C's rule for `ctrl`: until [`Self::pop_guards`], what feeds `condition` is in `ctrl` with
    /// every new memory, fence and lock event. Register writes are guarded too.
    pub fn push_guard(&mut self, condition: Value) {
        self.guards.push(condition);
    }

    pub fn guard_depth(&self) -> GuardDepth {
        GuardDepth(self.guards.len())
    }

    /// Ends the guards that were pushed since `depth` was taken.
    pub fn pop_guards(&mut self, depth: GuardDepth) {
        self.guards.truncate(depth.0);
    }

    fn access(&mut self, kind: Kind, address: Value, marks: Marks) -> Event {
        self.mark_origins(address, Sets::ADDR);
        let event = self.event(kind, marks, Some(self.operand(address)), None);
        self.link(Edge::Data, address, event);
        event
    }

    fn carry(&mut self, event: Event, value: Value) {
        self.path.events[event.index()].value = Some(self.operand(value));
        self.link(Edge::Data, value, event);
    }

    fn event(
        &mut self,
        kind: Kind,
        marks: Marks,
        address: Option<Operand>,
        value: Option<Operand>,
    ) -> Event {
        let event = self.next_event();
        self.path.events.push(Record {
            kind,
            marks,
            address,
            offset: 0,
            value,
            instance: self.instance,
            instruction: self.instruction,
            span: self.span,
        });
        if kind.is_memory() || matches!(kind, Kind::Fence | Kind::Lock | Kind::WriteRegister(_)) {
            for guard in 0..self.guards.len() {
                self.link(Edge::Guard, self.guards[guard], event);
            }
        }
        event
    }

    fn set_register(&mut self, register: Register, operand: Operand, writer: Option<Event>) {
        self.note_use(register, Use::Written);
        self.path.set_register(register, operand, writer);
    }
}
