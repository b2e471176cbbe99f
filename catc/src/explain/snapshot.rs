//! A copy of one execution, with the words that text and pictures use for its events.

use cat_compiler::ir::NodeId;
use cat_litmus::{Bug, Event};
use cat_runtime::{EventId, Relation};
use cat_text::wording::shorten;

use super::probe::NodeValues;
use super::recording::{NodeSource, Recording};

/// The most characters of an event's source that are quoted.
const MAX_QUOTE: usize = 68;

/// The nodes of a model's own `rf` and `co`, which every snapshot shows.
#[derive(Clone, Copy)]
pub struct Communication {
    pub po: NodeId,
    /// Only if the model defines its own.
    pub rf: Option<NodeId>,
    pub co: Option<NodeId>,
}

impl Communication {
    pub fn nodes(self) -> impl Iterator<Item = NodeId> {
        [Some(self.po), self.rf, self.co].into_iter().flatten()
    }
}

/// One execution.
#[derive(Clone)]
pub struct Snapshot {
    pub events: Vec<Event>,
    /// The final state, as in herd7's block.
    pub state: String,
    /// Whether that satisfies the test's proposition.
    pub satisfies: bool,
    pub po: Relation,
    pub rf: Relation,
    /// Empty if the model has chosen no order of writes.
    pub co: Relation,
    pub final_writes: Vec<EventId>,
    /// The values of the names that are asked about, and of all that those are made of.
    pub recording: Recording,
    /// For each event, its place among those that get letters.
    ranks: Vec<usize>,
}

impl Snapshot {
    pub(super) fn new(reading: &mut NodeValues, communication: Option<Communication>) -> Self {
        let events = reading.execution.events();
        let [po, mut rf, co] = [
            communication.map(|it| it.po),
            communication.and_then(|it| it.rf),
            communication.and_then(|it| it.co),
        ]
        .map(|node| {
            let value = node.and_then(|node| reading.relation(node));
            value.unwrap_or_else(|| Relation::new(events.len()))
        });
        for (write, read) in reading.execution.reads_from() {
            rf.insert(write, read);
        }
        let state = reading.execution.state();
        let snapshot = Self {
            ranks: vec![0; events.len()],
            recording: Recording::default(),
            state: state.to_string(),
            satisfies: state.satisfies(),
            final_writes: reading.execution.final_writes().to_vec(),
            events,
            po,
            rf,
            co,
        };
        snapshot.lettered()
    }

    /// The execution that shows a bug. It may have no final state.
    pub fn of_bug(bug: &Bug) -> Self {
        let (events, count) = (bug.events.clone(), bug.events.len());
        let [mut po, mut rf, mut co] = [(); 3].map(|()| Relation::new(count));
        for later in (0..count).filter(|&it| events[it].is_main()) {
            let is_before = |&it: &usize| events[it].thread == events[later].thread;
            po.extend((0..later).filter(is_before).map(|earlier| (earlier, later)));
        }
        rf.extend(bug.reads_from.iter().copied());
        co.extend(bug.coherence.iter().copied());
        let snapshot = Self {
            ranks: vec![0; count],
            recording: Recording::default(),
            state: String::new(),
            satisfies: false,
            final_writes: Vec::new(),
            events,
            po,
            rf,
            co,
        };
        snapshot.lettered()
    }

    fn lettered(mut self) -> Self {
        let mut order = self.in_program_order();
        order.sort_by_key(|&event| (self.events[event].thread.is_none(), !self.is_main(event)));
        for (rank, event) in order.into_iter().enumerate() {
            self.ranks[event] = rank;
        }
        self
    }

    /// Every event: the initial writes, then each thread's.
    pub fn in_program_order(&self) -> Vec<EventId> {
        let mut order: Vec<_> = (0..self.events.len()).collect();
        order.sort_by_key(|&event| self.place_in_program(event));
        order
    }

    fn place_in_program(&self, event: EventId) -> impl Ord + use<> {
        (
            self.events[event].thread,
            self.events[event].instruction,
            event,
        )
    }

    /// Whether an event is a thread's access or fence. Others are shown only where they matter.
    pub fn is_main(&self, event: EventId) -> bool {
        self.events[event].is_main()
    }

    /// `a` to `z`, then `aa`, and so on; `init` for an initial write.
    pub fn letter(&self, event: EventId) -> String {
        if self.events[event].thread.is_none() {
            return "init".to_owned();
        }
        let digits =
            std::iter::successors(Some(self.ranks[event]), |rank| (rank / 26).checked_sub(1));
        let mut letters: Vec<_> = digits
            .map(|rank| char::from(b'a' + (rank % 26) as u8))
            .collect();
        letters.reverse();
        letters.into_iter().collect()
    }

    /// An event's letter, or `init:x`, which tells one initial write from another.
    pub fn name(&self, event: EventId) -> String {
        match (self.events[event].thread, &self.events[event].location) {
            (None, Some(location)) => format!("init:{location}"),
            _ => self.letter(event),
        }
    }

    /// `a, b, c`, in program order.
    pub fn list(&self, events: impl IntoIterator<Item = EventId>) -> String {
        let mut events = Vec::from_iter(events);
        events.sort_by_key(|&event| self.place_in_program(event));
        Vec::from_iter(events.iter().map(|&event| self.name(event))).join(", ")
    }

    /// `a -> b -> c`.
    pub fn chain(&self, events: &[EventId]) -> String {
        let letters: Vec<_> = events.iter().map(|&event| self.letter(event)).collect();
        letters.join(" -> ")
    }

    /// The order of one location's writes: a chain, or if it is partial, each of its steps.
    pub fn order(&self, writes: &[EventId]) -> String {
        let is_before = |a: EventId, b: EventId| self.co.contains(a, b);
        if writes.windows(2).all(|it| is_before(it[0], it[1])) {
            return self.chain(writes);
        }
        let pairs = (writes.iter()).flat_map(|&a| writes.iter().map(move |&b| [a, b]));
        let steps = pairs.filter(|&[a, b]| {
            is_before(a, b)
                && !writes
                    .iter()
                    .any(|&it| is_before(a, it) && is_before(it, b))
        });
        Vec::from_iter(steps.map(|it| self.chain(&it))).join(", ")
    }

    /// The test's own text for an event.
    pub fn source(&self, event: EventId) -> String {
        let event = &self.events[event];
        match event.thread {
            None => "initial state".to_owned(),
            Some(_) => shorten(&event.text, MAX_QUOTE),
        }
    }

    /// What an event does, as `reads x=1`; empty if its source says it all.
    pub fn action(&self, event: EventId) -> String {
        self.events[event].action()
    }

    /// The write that a read takes its value from.
    pub fn source_of(&self, read: EventId) -> Option<EventId> {
        (0..self.events.len()).find(|&write| self.rf.contains(write, read))
    }

    /// For each location that a thread writes, its name and its writes in the model's order.
    pub fn write_orders(&self) -> Vec<(&str, Vec<EventId>)> {
        let mut earlier = vec![None; self.events.len()];
        for (from, to) in self.co.iter() {
            earlier[from].get_or_insert(0);
            *earlier[to].get_or_insert(0) += 1;
        }
        let place = |event: usize| {
            Some((
                self.events[event].location.as_deref()?,
                earlier[event]?,
                event,
            ))
        };
        let mut writes: Vec<_> = (0..self.events.len()).filter_map(place).collect();
        writes.sort_unstable();
        let orders = writes.chunk_by(|a, b| a.0 == b.0);
        orders
            .map(|writes| (writes[0].0, writes.iter().map(|write| write.2).collect()))
            .collect()
    }
}
