//! One allowed execution, as a visitor sees it.

use std::fmt;

use cat_runtime::{Description, EventId, EventSet, Relation, search};

use super::flag_names;
use crate::datum::{Base, Datum};
use crate::paths::Path;
use crate::paths::inputs::{Inputs, own_sets};
use crate::thread::Sets;
use crate::thread::path::Kind;
use crate::values::Valuation;
use crate::{State, Value};

/// An execution that the model allows. Its events are numbered from 0.
pub struct Execution<'a> {
    pub(super) path: &'a Path<'a>,
    pub(super) valuation: &'a Valuation<'a>,
    pub(super) description: &'a Description,
    pub(super) inputs: &'a Inputs<'a>,
    pub(super) state: State<'a>,
    pub(super) candidate: &'a mut dyn search::Candidate,
}

/// An event of an [`Execution`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// What it is.
    pub kind: EventKind,
    /// Its thread; an initial write has none.
    pub thread: Option<usize>,
    /// How many instructions its thread had begun, its own included.
    pub instruction: usize,
    /// The source that it comes from, on one line; empty for an initial write.
    pub text: String,
    /// The location or register that it accesses, as `x`, `a+4` or `X0`.
    pub location: Option<String>,
    /// The value that it reads. Unlike a final value, it is not cut to a declared type.
    pub read: Option<Value>,
    /// The value that it writes or carries.
    pub written: Option<Value>,
    /// Its annotations.
    pub tags: Vec<String>,
    /// The sets of its own language that hold it, such as `LKR` or `DMB.SY`.
    pub sets: Vec<&'static str>,
    /// In a GPU's test, the tag of its scope, and the threads that lie outside that.
    pub scope: Option<(String, Vec<usize>)>,
    /// Why the processor makes it, if it is an access that no instruction spells out.
    pub purpose: Option<Purpose>,
    /// The type of a fault, as a state prints it.
    pub fault: Option<String>,
}

/// Why a processor accesses memory of its own accord.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Purpose {
    /// To translate an address, or to mark its page as accessed or dirty.
    Walk,
    /// To set a page's access flag, though no instruction needs that.
    SpuriousUpdate,
    /// To compare an address's colour with the tag of its memory.
    TagCheck,
    /// To fetch an instruction.
    Fetch,
}

impl Purpose {
    fn of(sets: Sets, address: Datum) -> Option<Self> {
        sets.intersects(Sets::IMPLICIT).then(|| match address.base {
            _ if sets.intersects(Sets::SPURIOUS) => Self::SpuriousUpdate,
            Base::Entry(_) => Self::Walk,
            Base::Tag(_) => Self::TagCheck,
            _ => Self::Fetch,
        })
    }
}

/// The kinds of [`Event`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EventKind {
    /// A read of memory.
    Read,
    /// A write to memory.
    Write,
    /// A read and a write of memory in one event.
    ReadModifyWrite,
    /// An operation on a lock.
    Lock,
    /// A fence.
    Fence,
    /// A conditional jump, or a decision inside an instruction.
    Branch,
    /// A read of a register. Register events exist only if the model can see them.
    RegisterRead,
    /// A write to a register.
    RegisterWrite,
    /// A fault, or a call to the supervisor.
    Fault,
    /// Anything else.
    Other,
}

impl Event {
    /// Whether it is a thread's access, fence or fault, and so worth showing.
    pub fn is_main(&self) -> bool {
        use EventKind::*;
        self.thread.is_some()
            && match self.kind {
                Read | Write | ReadModifyWrite | Lock | Fence | Fault => true,
                Other => self.location.is_some(),
                _ => false,
            }
    }

    /// What it does, as `reads x=1`; empty if its source says it all.
    pub fn action(&self) -> String {
        let place = self.location.as_deref().unwrap_or_default();
        let why = match self.purpose {
            Some(Purpose::Walk) => "its walk ",
            Some(Purpose::TagCheck) => "its tag check ",
            Some(Purpose::Fetch) => "its fetch ",
            _ => "",
        };
        match (self.kind, &self.read, &self.written) {
            (EventKind::Fault, ..) => {
                let at = if place.is_empty() { "" } else { " at " };
                format!(
                    "faults{at}{place}: {}",
                    self.fault.as_deref().unwrap_or_default()
                )
            }
            (EventKind::Branch, ..) => "decides".to_owned(),
            // The language lists its narrowest set last.
            (EventKind::Lock, ..) => match self.sets.last() {
                Some(set) => format!("{set} on {place}"),
                None => format!("waits for {place}"),
            },
            _ if place.is_empty() => String::new(),
            (_, Some(old), Some(new)) => format!("reads {place}={old}, writes {new}"),
            (_, Some(value), None) => format!("{why}reads {place}={value}"),
            (_, None, Some(value)) => format!("{why}writes {place}={value}"),
            (_, None, None) => format!("on {place}"),
        }
    }
}

impl Execution<'_> {
    /// The final state.
    pub fn state(&self) -> State<'_> {
        self.state
    }

    /// The events, by their numbers.
    pub fn events(&self) -> Vec<Event> {
        (0..self.path.events.len())
            .map(|event| {
                describe_event(
                    (self.path, self.valuation, self.description),
                    self.candidate.sources(),
                    event,
                )
            })
            .collect()
    }

    /// The pairs of `rf`, each as a write and the read that takes it.
    pub fn reads_from(&self) -> Vec<(EventId, EventId)> {
        let reads = self.valuation.reads().iter().map(|read| read.event);
        self.candidate
            .sources()
            .iter()
            .copied()
            .zip(reads)
            .collect()
    }

    /// The relation that the model chose for a `with` variable, such as `co`.
    pub fn choice(&mut self, name: &str) -> Option<Relation> {
        let position = self
            .description
            .choices
            .iter()
            .rposition(|choice| choice.name == name)?;
        self.candidate.choice(position)
    }

    /// The flags that it raises.
    pub fn flags(&mut self) -> Vec<String> {
        flag_names(self.description, self.candidate.flags())
    }

    /// The members of `FW`: the final write of each location that the test observes.
    pub fn final_writes(&self) -> &[EventId] {
        self.candidate.final_writes()
    }

    /// The events that decide the values in the test's condition, in order: the final writes of its
    /// locations, and the reads from which those writes and its registers get their values. For a
    /// value that is a constant, those are the reads on which its thread branches.
    pub fn condition_events(&self) -> Vec<EventId> {
        (self.valuation).condition_events(self.path, self.final_writes())
    }

    /// The set at this position among the model's inputs, if the test binds it.
    pub fn input_set(&self, input: usize) -> Option<EventSet> {
        let mut set = EventSet::new(self.path.events.len());
        let value = |event| self.valuation.carried(self.path, event);
        self.inputs.fill_set(input, self.path, &value, &mut set);
        self.inputs.binds(input, self.path.unfolding).then_some(set)
    }

    /// The relation at this position among the model's inputs, if the test binds it.
    pub fn input_relation(&self, input: usize) -> Option<Relation> {
        let mut relation = Relation::new(self.path.events.len());
        let value = |event| self.valuation.carried(self.path, event);
        self.inputs
            .fill_relation(input, self.path, &value, &mut relation);
        self.inputs
            .binds(input, self.path.unfolding)
            .then_some(relation)
    }

    /// The search's own view, which has the value of each of the model's nodes.
    pub fn candidate(&mut self) -> &mut dyn search::Candidate {
        self.candidate
    }
}

/// An event of the execution in which the reads have these sources.
pub(super) fn describe_event(
    (path, valuation, description): (&Path<'_>, &Valuation<'_>, &Description),
    sources: &[EventId],
    number: EventId,
) -> Event {
    let (unfolding, entry) = (path.unfolding, path.events[number]);
    let (test, record) = (unfolding.test, entry.record);
    let carried = valuation.carried(path, number);
    let source = || {
        valuation
            .reads()
            .iter()
            .position(|read| read.event == number)
            .map(|read| sources[read])
    };
    let fault = entry.thread.and_then(|thread| {
        let faults = &path.threads[usize::from(thread)].thread_path.faults;
        let (_, fault) = faults.iter().find(|it| it.0 == entry.local)?;
        Some(fault.map(|address| valuation.value(thread, address)))
    });
    let (kind, read, written) = match record.kind {
        _ if fault.is_some() => (EventKind::Fault, None, None),
        Kind::Read => (EventKind::Read, carried, None),
        Kind::Write => (EventKind::Write, None, carried),
        Kind::Update => (
            EventKind::ReadModifyWrite,
            source().and_then(|write| valuation.written(write)),
            carried,
        ),
        Kind::Lock => (EventKind::Lock, None, None),
        Kind::Fence => (EventKind::Fence, None, None),
        Kind::Branch | Kind::Predicate => (EventKind::Branch, None, None),
        Kind::ReadRegister(_) => (EventKind::RegisterRead, carried, None),
        Kind::WriteRegister(_) => (EventKind::RegisterWrite, None, carried),
        Kind::Carrier | Kind::Blank => (EventKind::Other, None, carried),
    };
    let address = unfolding.memory.cells.get(entry.cell as usize).copied();
    let purpose = address.filter(|_| record.kind.is_memory());
    let purpose = purpose.and_then(|it| Purpose::of(record.marks.sets, it));
    // A fault's own address has the colour and the offset that its cell lacks.
    let cell = (fault.and_then(|it| it.address?).or(address)).map(|it| test.cell_name(it));
    Event {
        kind,
        thread: entry.thread.map(usize::from),
        instruction: record.instance as usize,
        text: match purpose {
            Some(Purpose::SpuriousUpdate) => "(hardware, unprompted)".to_owned(),
            _ => test.quote(record.span),
        },
        location: cell.or_else(|| {
            Some(
                test.language
                    .spell(record.kind.register()?, &unfolding.symbols),
            )
        }),
        read: read.map(|datum| test.value(datum)),
        written: written.map(|datum| test.value(datum)),
        tags: unfolding.tags(record).map(str::to_owned).collect(),
        sets: own_sets(record.marks.sets, test.language, description.dialect),
        scope: path.scope(number),
        purpose,
        fault: fault.map(|it| it.of_type.to_string()),
    }
}

impl fmt::Debug for Execution<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Execution")
            .field("events", &self.events())
            .field("reads_from", &self.reads_from())
            .field("state", &self.state)
            .finish_non_exhaustive()
    }
}
