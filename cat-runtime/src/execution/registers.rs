//! Spells dependencies out as register events, for a model that works out its own, as Arm's does.
//!
//! A read writes a register of its own. An access that depends on it reads that register, and so
//! does a branch just before the first event that it controls. These events come after the
//! caller's, whose numbers stand, and no verdict shows them.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::{Chosen, Error, Event, Execution, MAX_EVENTS, Pair, Witness};
use crate::general::{relation_of, set_of};
use crate::predefined::{Definition, roles};
use crate::{EventId, EventSet};

/// What an added event does for one of the caller's. The variants are in program order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    /// Reads a register for the branch.
    Condition,
    /// Branches, as an instruction of its own.
    Branch,
    /// Reads a register for the access.
    Operand,
    /// Writes what the access has read to a register.
    Result,
}

/// An event that the caller did not make.
#[derive(Clone, Copy, Debug)]
pub(super) struct Added {
    /// The caller's event that it serves.
    pub owner: EventId,
    pub part: Part,
    /// Its register, which is named by the read that fills it.
    pub register: Option<EventId>,
}

/// Adds the events of an execution's dependencies. It is copied only if it has any.
pub(super) fn add_registers(execution: &mut Cow<'_, Execution>) -> Result<(), Error> {
    let [addr, data, ctrl] = [Definition::Addr, Definition::Data, Definition::Ctrl]
        .map(|kind| execution.related(kind.name()).collect::<BTreeSet<Pair>>());
    if addr.is_empty() && data.is_empty() && ctrl.is_empty() {
        return Ok(());
    }
    for &(read, event) in addr.iter().chain(&data).chain(&ctrl) {
        let (source, target) = (execution.events[read], execution.events[event]);
        source.read.ok_or(Error::NotARead(read))?;
        if read > event || source.thread != target.thread {
            return Err(Error::BadDependency { read, event });
        }
    }
    let mut builder = Builder::new(execution.to_mut());
    for (read, access) in addr {
        builder
            .operand(read, access, roles::ADDRESS_OPERANDS, |it| {
                it.location.is_some()
            })
            .ok_or(Error::NotAnAccess(access))?;
    }
    for (read, write) in data {
        builder
            .operand(read, write, roles::DATA_OPERANDS, |it| it.written.is_some())
            .ok_or(Error::NotAWrite(write))?;
    }
    builder.branches(ctrl);
    builder.finish()
}

struct Builder<'x> {
    execution: &'x mut Execution,
    /// For the write of each atomic pair, its read.
    reads: BTreeMap<EventId, EventId>,
    /// The events of each access, by its first, and of the branch before it, by that branch.
    instructions: BTreeMap<EventId, Vec<EventId>>,
    /// The register write of each read that has one.
    results: BTreeMap<EventId, EventId>,
}

impl<'x> Builder<'x> {
    fn new(execution: &'x mut Execution) -> Self {
        let (mut reads, mut instructions) = (BTreeMap::new(), BTreeMap::new());
        for &(read, write) in &execution.atomic_pairs {
            reads.insert(write, read);
            (instructions.entry(read).or_insert_with(|| vec![read])).push(write);
        }
        Self {
            execution,
            reads,
            instructions,
            results: BTreeMap::new(),
        }
    }

    /// The first event of an event's instruction.
    fn first(&self, event: EventId) -> EventId {
        self.reads.get(&event).copied().unwrap_or(event)
    }

    /// Makes `read` an operand of those events of `target`'s instruction that take it, if any do.
    fn operand(
        &mut self,
        read: EventId,
        target: EventId,
        operands: &str,
        takes: fn(&Event) -> bool,
    ) -> Option<()> {
        let first = self.first(target);
        let instruction = self
            .instructions
            .entry(first)
            .or_insert_with(|| vec![first]);
        let events = &self.execution.events;
        let given = instruction.iter().copied();
        let given = given.take_while(|&event| events[event].added.is_none());
        let takers: Vec<_> = given.filter(|&event| takes(&events[event])).collect();
        takers.first()?;
        let mut source = read;
        if self.first(read) != first {
            source = self.read_register(read, target, Part::Operand, first);
            self.execution.include(operands, [source]);
        }
        for taker in takers.into_iter().filter(|&taker| taker != read) {
            self.link(Definition::IntrinsicData, source, taker);
        }
        Some(())
    }

    /// Puts a branch on each read before the first instruction that it controls.
    fn branches(&mut self, ctrl: BTreeSet<Pair>) {
        let (mut branches, mut last) = (BTreeMap::new(), None);
        for (read, event) in ctrl.into_iter().filter(|(read, event)| read != event) {
            let first = self.first(event);
            if first == self.first(read) {
                self.link(Definition::IntrinsicControl, read, event);
            } else if last.replace(read) != Some(read) {
                let owner = if read < first { first } else { event };
                let branch = branches.entry(owner);
                let branch = *branch.or_insert_with(|| self.push(owner, Part::Branch, None));
                let condition = self.read_register(read, owner, Part::Condition, branch);
                self.link(Definition::IntrinsicData, condition, branch);
            }
        }
    }

    /// Adds a read of `read`'s register to the instruction that starts with `first`.
    fn read_register(
        &mut self,
        read: EventId,
        owner: EventId,
        part: Part,
        first: EventId,
    ) -> EventId {
        let result = self.results.get(&read).copied().unwrap_or_else(|| {
            let result = self.push(read, Part::Result, Some(read));
            self.join(self.first(read), result);
            self.link(Definition::IntrinsicData, read, result);
            self.results.insert(read, result);
            result
        });
        let event = self.push(owner, part, Some(read));
        self.join(first, event);
        self.link(Definition::RegisterReadsFrom, result, event);
        event
    }

    fn push(&mut self, owner: EventId, part: Part, register: Option<EventId>) -> EventId {
        self.execution.push(Event {
            thread: self.execution.events[owner].thread,
            added: Some(Added {
                owner,
                part,
                register,
            }),
            ..Event::default()
        })
    }

    fn join(&mut self, first: EventId, event: EventId) {
        (self
            .instructions
            .entry(first)
            .or_insert_with(|| vec![first]))
        .push(event);
    }

    fn link(&mut self, relation: Definition, from: EventId, to: EventId) {
        self.execution.relate(relation.name(), [(from, to)]);
    }

    fn finish(self) -> Result<(), Error> {
        self.execution.instructions = self.instructions.into_values().collect();
        match self.execution.events.len() {
            events if events > MAX_EVENTS => Err(Error::TooManyDependencies(events)),
            _ => Ok(()),
        }
    }
}

impl Execution {
    /// The number of the caller's events.
    pub(super) fn given_events(&self) -> usize {
        self.events.partition_point(|event| event.added.is_none())
    }

    /// A key that sorts a thread's events into program order.
    pub(super) fn position(&self, event: EventId) -> (EventId, Part, bool) {
        match self.events[event].added {
            Some(added) => (added.owner, added.part, false),
            None => (event, Part::Operand, true),
        }
    }

    fn owner(&self, event: EventId) -> EventId {
        self.events[event].added.map_or(event, |added| added.owner)
    }

    /// A value as it bears on the caller's events.
    pub(super) fn conceal(&self, value: Chosen) -> Chosen {
        let given = self.given_events();
        let restrict = |set: EventSet| set_of(given, set.iter().filter(|&event| event < given));
        match value {
            _ if given == self.events.len() => value,
            Chosen::Relation(relation) if relation.event_count() > given => {
                let pairs = relation.iter().filter(|&(from, to)| from.max(to) < given);
                Chosen::Relation(relation_of(given, pairs))
            }
            Chosen::Set(set) => Chosen::Set(restrict(set)),
            Chosen::Event(event) => Chosen::Event(self.owner(event)),
            Chosen::Pair(from, to) => Chosen::Pair(self.owner(from), self.owner(to)),
            _ => value,
        }
    }

    /// A witness in the caller's events.
    pub(super) fn conceal_witness(&self, witness: Witness) -> Witness {
        match witness {
            Witness::Cycle(mut cycle) => {
                let owner = cycle.first().map(|&first| self.owner(first));
                cycle.retain(|&event| self.events[event].added.is_none());
                cycle.extend(owner.filter(|_| cycle.is_empty()));
                Witness::Cycle(cycle)
            }
            Witness::Pair(from, to) => Witness::Pair(self.owner(from), self.owner(to)),
            Witness::Event(event) => Witness::Event(self.owner(event)),
            Witness::None => Witness::None,
        }
    }
}
