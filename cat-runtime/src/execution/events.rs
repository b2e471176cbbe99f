//! Reads an execution's events back.

use std::fmt;
use std::sync::Arc;

use super::{Execution, Record};
use crate::EventId;

/// An event of an [`Execution`]. It prints as in messages, such as `e3 P0: W x=1`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// Its number.
    pub id: EventId,
    /// Its thread; none for an initial write.
    pub thread: Option<usize>,
    /// Its location, as that prints.
    pub location: Option<Arc<str>>,
    /// The value that it returned, if it reads.
    pub read: Option<i64>,
    /// The write that it reads from, if that has been given.
    pub source: Option<EventId>,
    /// The value that it stored, if it writes.
    pub written: Option<i64>,
    /// Whether it is a fence.
    pub is_fence: bool,
}

impl Execution {
    /// The event with this number, if there is one.
    pub fn get(&self, id: EventId) -> Option<Event> {
        let record = self.events.get(id)?;
        let place = (record.place as usize).checked_sub(1);
        let entry = place.map(|place| &self.locations.entries[self.places[place].entry]);
        Some(Event {
            id,
            thread: self.threads.thread(record.thread),
            location: entry.map(|entry| entry.text.clone()),
            read: record.reads().then_some(record.read),
            source: self.source_of(id),
            written: record.writes().then_some(record.written),
            is_fence: record.kind & Record::IS_FENCE != 0,
        })
    }

    /// The events, in the order of their numbers.
    pub fn events(&self) -> impl Iterator<Item = Event> {
        (0..self.events.len()).filter_map(|id| self.get(id))
    }

    /// An event as messages show it, such as `e3 P0: W x=1`.
    pub fn describe(&self, event: EventId) -> String {
        (self.get(event)).map_or_else(|| format!("e{event}"), |event| event.to_string())
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.thread {
            Some(thread) => write!(f, "e{} P{thread}: ", self.id)?,
            None => write!(f, "e{} init: ", self.id)?,
        }
        match (&self.location, self.read, self.written) {
            (Some(name), Some(read), Some(written)) => write!(f, "RW {name}={read}->{written}"),
            (Some(name), Some(read), None) => write!(f, "R {name}={read}"),
            (Some(name), None, Some(written)) => write!(f, "W {name}={written}"),
            (Some(name), None, None) => write!(f, "event at {name}"),
            (None, ..) if self.is_fence => f.write_str("F"),
            (None, ..) => f.write_str("event"),
        }
    }
}
