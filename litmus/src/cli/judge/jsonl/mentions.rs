//! The ids of a trace's events, and what its lines say of them.

use cat_runtime::execution::{Chosen, MAX_EVENTS, Name};
use cat_runtime::{EventId, EventSet, Relation};
use cat_text::wording::shorten;
use jzon::JsonValue;
use rustc_hash::FxHashMap;

use super::unsigned;
use crate::cli::judge::trace::{Trace, TraceError};

/// What is said of events by their ids. It waits for the trace's end, since they may come later.
#[derive(Default)]
pub(in crate::cli::judge) struct Mentions {
    numbers: FxHashMap<String, usize>,
    /// The event with each id.
    pub(super) events: Vec<Option<EventId>>,
    /// Each with its line, and where its ids end.
    pub(super) claims: Vec<(Claim, u64, usize)>,
    pub(super) ids: Vec<usize>,
    /// How many names have been given to events.
    pub(super) names: usize,
}

/// One thing that a line says of some ids.
pub(super) enum Claim {
    Source(EventId),
    Rmw(EventId),
    Exclusive(EventId),
    /// Each has this event as its successor in a relation.
    Before(Name, EventId),
    Order(Name),
    Set(Name),
    Relation(Name),
    /// A variable, and the position of the value's kind in `VALUE_KINDS`.
    Fixed(Box<str>, usize),
}

pub(super) const VALUE_KINDS: [&str; 4] = ["relation", "set", "event", "pair"];

impl Mentions {
    /// The number of an id, unless it is neither a string nor a whole number.
    pub(super) fn number(&mut self, id: &JsonValue) -> Option<usize> {
        let id = id
            .as_str()
            .map(str::to_owned)
            .or_else(|| Some(unsigned(id)?.to_string()))?;
        let number = *self.numbers.entry(id).or_insert(self.events.len());
        self.events.resize(self.numbers.len(), None);
        Some(number)
    }

    /// Tells the trace's execution all that was said.
    pub fn resolve(self, trace: &mut Trace) -> Result<(), TraceError> {
        let (x, mut start, mut events) = (&mut trace.execution, 0, Vec::new());
        for (claim, line, end) in self.claims {
            events.clear();
            for &id in &self.ids[std::mem::replace(&mut start, end)..end] {
                events.push(self.events[id].ok_or_else(|| {
                    let name = self
                        .numbers
                        .iter()
                        .find(|it| *it.1 == id)
                        .map_or("", |it| it.0);
                    TraceError::new(line, format!("no event has the id `{}`", shorten(name, 40)))
                })?);
            }
            let (each, pairs) = (
                events.iter().copied(),
                events.chunks_exact(2).map(|it| (it[0], it[1])),
            );
            match claim {
                Claim::Source(read) => _ = x.reads_from(events[0], read),
                Claim::Rmw(write) => _ = x.rmw(events[0], write),
                Claim::Exclusive(write) => _ = x.exclusive_pair(events[0], write),
                Claim::Before(name, event) => {
                    each.for_each(|it| _ = x.insert_pair(name, it, event))
                }
                Claim::Order(name) => _ = x.insert_order(name, each),
                Claim::Set(name) => each.for_each(|event| _ = x.insert(name, event)),
                Claim::Relation(name) => {
                    pairs.for_each(|(from, to)| _ = x.insert_pair(name, from, to))
                }
                Claim::Fixed(name, kind) => {
                    let count = x.event_count();
                    let value = match VALUE_KINDS[kind] {
                        "relation" if count > MAX_EVENTS => {
                            let message =
                                format!("past {MAX_EVENTS} events, give a relation with `order`");
                            return Err(TraceError::limit(line, message));
                        }
                        "relation" => Chosen::Relation(extended(Relation::new(count), pairs)),
                        "set" => Chosen::Set(extended(EventSet::new(count), each)),
                        "event" => Chosen::Event(events[0]),
                        _ => Chosen::Pair(events[0], events[1]),
                    };
                    x.fix(&name, value);
                }
            }
        }
        Ok(())
    }
}

fn extended<T, C: Extend<T>>(mut collection: C, items: impl Iterator<Item = T>) -> C {
    collection.extend(items);
    collection
}
