//! Spells dependencies out as register events, for a model that works out its own, as Arm's does.
//!
//! A read writes a register of its own. An access that depends on it reads that register, and so
//! does a branch just before the first event that it controls. These events come after the
//! caller's, whose numbers stand, and no verdict shows them.

use super::handles::NameId;
use super::{Chosen, Error, Execution, MAX_SPARSE_EVENTS, Pair, Record, Witness};
use crate::EventId;
use crate::general::{relation_of, set_of};
use crate::predefined::roles;

const ADDRESS_OPERANDS: NameId = NameId::predefined(roles::ADDRESS_OPERANDS);
const DATA_OPERANDS: NameId = NameId::predefined(roles::DATA_OPERANDS);
const INTRINSIC_DATA: NameId = NameId::predefined("iico_data");
const INTRINSIC_CONTROL: NameId = NameId::predefined("iico_ctrl");
const REGISTER_READS_FROM: NameId = NameId::predefined("rf-reg");

/// What an event does for one of the caller's. The variants are in program order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// Reads a register for the branch.
    Condition,
    /// Branches, as an instruction of its own.
    Branch,
    /// Reads a register for the access.
    Operand,
    /// Is the caller's event.
    Given,
    /// Writes what the access has read to a register.
    Result,
}

/// What an execution's dependencies add to it. Each list is empty if it has none.
#[derive(Default)]
pub(super) struct Registers {
    /// The caller's events, and then the added ones.
    pub events: Vec<Record>,
    /// For each of those, the caller's event that it serves, and how.
    pub parts: Vec<(EventId, Part)>,
    /// The greatest place, with those of the registers.
    pub last_place: u32,
    pub members: Vec<(NameId, EventId)>,
    pub pairs: Vec<(NameId, Pair)>,
    /// The first event of an instruction with each of its others, sorted.
    pub instructions: Vec<Pair>,
    /// A key with each event, sorted into an order that includes program order.
    pub order: Vec<Pair>,
    /// For each of the caller's events, what is known so far.
    uses: Vec<Uses>,
    /// The read and write of each read-modify-write instruction, sorted.
    halves: Vec<Pair>,
    /// The dependencies of one kind.
    dependencies: Vec<Pair>,
}

#[derive(Clone, Copy)]
struct Uses {
    /// The first event of its instruction.
    first: EventId,
    /// Its register write.
    result: Option<EventId>,
    /// The branch before it.
    branch: Option<EventId>,
}

impl Registers {
    /// Replaces the contents by those for an execution, whose pairs have been checked.
    #[inline(never)]
    pub fn spell_out(&mut self, execution: &Execution) -> Result<(), Error> {
        self.events.clear();
        self.parts.clear();
        self.members.clear();
        self.pairs.clear();
        self.instructions.clear();
        self.order.clear();
        let mut has_any = false;
        for &(name, (read, event)) in &execution.extras.pairs {
            if [NameId::ADDR, NameId::DATA, NameId::CTRL].contains(&name) {
                let (source, target) = (&execution.events[read], &execution.events[event]);
                if !source.reads() {
                    return Err(Error::NotARead(read));
                }
                if read > event || source.thread != target.thread {
                    return Err(Error::BadDependency { read, event });
                }
                has_any = true;
            }
        }
        if !has_any {
            return Ok(());
        }
        self.start(execution);
        for position in self.gather(execution, NameId::ADDR) {
            let (read, access) = self.dependencies[position];
            self.operand(read, access, ADDRESS_OPERANDS, |it| it.place != 0)
                .ok_or(Error::NotAnAccess(access))?;
        }
        for position in self.gather(execution, NameId::DATA) {
            let (read, write) = self.dependencies[position];
            self.operand(read, write, DATA_OPERANDS, Record::writes)
                .ok_or(Error::NotAWrite(write))?;
        }
        self.branches(execution);
        self.finish()
    }

    fn start(&mut self, execution: &Execution) {
        let given = 0..execution.events.len();
        self.events.extend_from_slice(&execution.events);
        (self.parts).extend(given.clone().map(|event| (event, Part::Given)));
        self.last_place = execution.places.len() as u32;
        self.uses.clear();
        self.uses.extend(given.map(|first| Uses {
            first,
            result: None,
            branch: None,
        }));
        for &(read, write) in &execution.atomic_pairs {
            self.uses[write].first = read;
        }
        self.halves.clone_from(&execution.atomic_pairs);
        sort(&mut self.halves);
        self.instructions.clone_from(&self.halves);
    }

    /// Lists the dependencies of one kind, and gives their positions.
    fn gather(&mut self, execution: &Execution, kind: NameId) -> std::ops::Range<usize> {
        let pairs = execution
            .extras
            .pairs
            .iter()
            .filter(|(name, _)| *name == kind);
        self.dependencies.clear();
        self.dependencies.extend(pairs.map(|&(_, pair)| pair));
        sort(&mut self.dependencies);
        self.dependencies.dedup();
        0..self.dependencies.len()
    }

    /// Makes `read` an operand of those events of `target`'s instruction that take it, if any do.
    fn operand(
        &mut self,
        read: EventId,
        target: EventId,
        operands: NameId,
        takes: fn(&Record) -> bool,
    ) -> Option<()> {
        let first = self.uses[target].first;
        let mut source = read;
        if self.uses[read].first != first {
            source = self.read_register(read, target, Part::Operand, first);
            self.members.push((operands, source));
        }
        let others = &self.halves[self.halves.partition_point(|pair| pair.0 < first)..];
        let others = others.iter().take_while(|pair| pair.0 == first);
        let mut found = None;
        for event in std::iter::once(first).chain(others.map(|pair| pair.1)) {
            if takes(&self.events[event]) {
                found = Some(());
                (self.pairs).extend((event != read).then_some((INTRINSIC_DATA, (source, event))));
            }
        }
        found
    }

    /// Puts a branch on each read before the first instruction that it controls.
    fn branches(&mut self, execution: &Execution) {
        let mut last = None;
        for position in self.gather(execution, NameId::CTRL) {
            let (read, event) = self.dependencies[position];
            let first = self.uses[event].first;
            if read == event {
                continue;
            } else if first == self.uses[read].first {
                self.pairs.push((INTRINSIC_CONTROL, (read, event)));
            } else if last.replace(read) != Some(read) {
                let owner = if read < first { first } else { event };
                let branch = self.uses[owner].branch;
                let branch = branch.unwrap_or_else(|| self.push(owner, Part::Branch, 0));
                self.uses[owner].branch = Some(branch);
                let condition = self.read_register(read, owner, Part::Condition, branch);
                self.pairs.push((INTRINSIC_DATA, (condition, branch)));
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
        let result = self.uses[read].result.unwrap_or_else(|| {
            self.last_place += 1;
            let result = self.push(read, Part::Result, self.last_place);
            self.instructions.push((self.uses[read].first, result));
            self.pairs.push((INTRINSIC_DATA, (read, result)));
            self.uses[read].result = Some(result);
            result
        });
        let event = self.push(owner, part, self.events[result].place);
        self.instructions.push((first, event));
        self.pairs.push((REGISTER_READS_FROM, (result, event)));
        event
    }

    fn push(&mut self, owner: EventId, part: Part, place: u32) -> EventId {
        self.parts.push((owner, part));
        self.events.push(Record {
            thread: self.events[owner].thread,
            place,
            ..Record::BLANK
        });
        self.events.len() - 1
    }

    fn finish(&mut self) -> Result<(), Error> {
        if self.events.len() > MAX_SPARSE_EVENTS {
            return Err(Error::TooLong(self.events.len()));
        }
        sort(&mut self.instructions);
        for (event, &(owner, part)) in self.parts.iter().enumerate() {
            (self.order).push((owner * (Part::Result as usize + 1) + part as usize, event));
        }
        sort(&mut self.order);
        Ok(())
    }

    /// The caller's event that an event serves.
    pub fn owner(&self, event: EventId) -> EventId {
        self.parts.get(event).map_or(event, |&(owner, _)| owner)
    }

    /// A value as it bears on the caller's `given` events.
    pub fn conceal(&self, value: Chosen, given: usize) -> Chosen {
        match value {
            _ if self.events.len() <= given => value,
            Chosen::Relation(relation) if relation.event_count() > given => {
                let pairs = relation.iter().filter(|&(from, to)| from.max(to) < given);
                Chosen::Relation(relation_of(given, pairs))
            }
            Chosen::Set(set) => Chosen::Set(set_of(given, set.iter().filter(|&e| e < given))),
            Chosen::Event(event) => Chosen::Event(self.owner(event)),
            Chosen::Pair(from, to) => Chosen::Pair(self.owner(from), self.owner(to)),
            _ => value,
        }
    }

    /// A witness in the caller's events.
    pub fn conceal_witness(&self, witness: Witness) -> Witness {
        match witness {
            Witness::Cycle(mut cycle) => {
                let owner = cycle.first().map(|&first| self.owner(first));
                cycle.retain(|&event| self.owner(event) == event);
                cycle.extend(owner.filter(|_| cycle.is_empty()));
                Witness::Cycle(cycle)
            }
            Witness::Pair(from, to) => Witness::Pair(self.owner(from), self.owner(to)),
            Witness::Event(event) => Witness::Event(self.owner(event)),
            Witness::None => Witness::None,
        }
    }
}

/// The standard sort is large, so this module sorts one type only.
#[inline(never)]
fn sort(pairs: &mut [Pair]) {
    pairs.sort_unstable();
}
