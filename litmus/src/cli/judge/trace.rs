//! A trace as it was read: an execution, and the line of each event.

use cat_runtime::execution::{Event, Location, MAX_SPARSE_EVENTS};
use cat_runtime::{EventId, Execution};
use rustc_hash::FxHashMap;

use crate::cli::Status;

/// The most pairs of `co` that equal values may add under `--co by-value`.
const MAX_TIED_PAIRS: usize = 1 << 20;

/// Why a trace has no verdict.
pub(super) struct TraceError {
    pub line: u64,
    pub message: String,
    pub status: Status,
}

impl TraceError {
    pub fn new(line: u64, message: impl Into<String>) -> Self {
        Self {
            line,
            message: message.into(),
            status: Status::BadInput,
        }
    }

    pub fn limit(line: u64, message: impl Into<String>) -> Self {
        let status = Status::Limit;
        Self {
            status,
            ..Self::new(line, message)
        }
    }
}

/// A location's value at the end.
pub(super) struct Final {
    pub line: u64,
    pub initial_write: EventId,
    pub value: i64,
}

#[derive(Default)]
pub(super) struct Trace {
    pub execution: Execution,
    /// The line on which it starts; 0 if nothing has been read.
    pub first_line: u64,
    /// For each event, its line less the first. That of an initial write is its first use.
    offsets: Vec<u32>,
    addresses: FxHashMap<u64, Location>,
    pub finals: Vec<Final>,
    /// Whether values are signed, as a negative one shows.
    pub is_signed: bool,
    pub has_timestamps: bool,
}

impl Trace {
    /// The location with a number.
    #[inline]
    pub fn address(&mut self, address: u64) -> Location {
        self.addresses.get(&address).copied().unwrap_or_else(|| {
            let location = self.execution.location(format_args!("M[{address}]"));
            self.addresses.insert(address, location);
            location
        })
    }

    /// Notes the line of the events that have been added since the last.
    #[inline]
    pub fn end_line(&mut self, line: u64) -> Result<(), TraceError> {
        let events = self.execution.event_count();
        match u32::try_from(line - self.first_line) {
            Ok(offset) if events.max(self.finals.len()) <= MAX_SPARSE_EVENTS => {
                self.offsets.resize(events, offset);
                Ok(())
            }
            _ => Err(TraceError::limit(
                line,
                format!("the trace passes the limit of {MAX_SPARSE_EVENTS} events"),
            )),
        }
    }

    pub fn line_of(&self, event: EventId) -> u64 {
        self.first_line + self.offsets.get(event).map_or(0, |&it| u64::from(it))
    }

    pub fn value(&self, value: i64) -> String {
        match self.is_signed {
            true => value.to_string(),
            false => (value as u64).to_string(),
        }
    }

    /// Whether a write has its location's final value.
    pub fn is_final(&self, write: EventId) -> bool {
        let (write, at) = (self.execution.get(write), |it: &Final| {
            self.execution.get(it.initial_write)
        });
        let fits = |write: Event, last: &Final| {
            write.written == Some(last.value)
                && at(last).is_some_and(|it| it.location == write.location)
        };
        (self.finals.iter()).any(|last| write.clone().is_some_and(|write| fits(write, last)))
    }

    /// The writes to each location, the initial one first, in the order of their numbers.
    fn writes(&self) -> Vec<Vec<(i64, EventId)>> {
        let (mut positions, mut lists) = (FxHashMap::default(), Vec::new());
        for Event {
            id,
            location,
            written,
            ..
        } in self.execution.events()
        {
            if let (Some(location), Some(value)) = (location, written) {
                // The events of a location share its name.
                let position = *positions.entry(location.as_ptr()).or_insert(lists.len());
                lists.resize(lists.len().max(position + 1), Vec::new());
                lists[position].push((value, id));
            }
        }
        lists
    }

    /// Puts the stores to each location in `co` by their values. Equal ones stay unordered.
    pub fn order_by_value(&mut self) -> Result<(), TraceError> {
        let (co, mut tied) = (self.execution.name("co"), 0);
        for mut writes in self.writes() {
            let bias = if self.is_signed { i64::MIN } else { 0 };
            writes[1..].sort_unstable_by_key(|&(value, _)| (value ^ bias) as u64);
            let (mut chain, mut before) = (vec![writes[0].1], &writes[..1]);
            for equal in writes[1..].chunk_by(|a, b| a.0 == b.0) {
                if before.len() > 1 || equal.len() > 1 {
                    tied += before.len() * equal.len();
                    if tied > MAX_TIED_PAIRS {
                        let message = "too many stores have equal values for `--co by-value`";
                        return Err(TraceError::limit(self.line_of(equal[0].1), message));
                    }
                    self.execution.insert_order(co, chain.drain(..));
                    for (a, b) in before
                        .iter()
                        .flat_map(|a| equal.iter().map(move |b| (a, b)))
                    {
                        self.execution.insert_order(co, [a.1, b.1]);
                    }
                }
                chain.push(equal[0].1);
                before = equal;
            }
            self.execution.insert_order(co, chain);
        }
        Ok(())
    }

    /// For each final value, the writes that could give it, the latest first.
    pub fn final_writes(&self) -> Result<Vec<Vec<EventId>>, TraceError> {
        let (mut candidates, mut known) = (Vec::new(), FxHashMap::default());
        let lists = if self.finals.is_empty() {
            Vec::new()
        } else {
            self.writes()
        };
        for last in &self.finals {
            let writes = &lists[lists.partition_point(|list| list[0].1 < last.initial_write)];
            let location = self
                .execution
                .get(last.initial_write)
                .and_then(|it| it.location);
            let (location, value) = (location.unwrap_or_default(), self.value(last.value));
            match known.insert(last.initial_write, last.value) {
                Some(other) if other == last.value => continue,
                Some(_) => {
                    return Err(TraceError::new(
                        last.line,
                        format!("{location} has two final values"),
                    ));
                }
                None => {}
            }
            let fitting = writes.iter().rev().filter(|write| write.0 == last.value);
            let fitting: Vec<EventId> = fitting.map(|write| write.1).collect();
            if fitting.is_empty() {
                return Err(TraceError::new(
                    last.line,
                    format!("nothing writes {value} to {location}"),
                ));
            }
            candidates.push(fitting);
        }
        Ok(candidates)
    }
}

/// Reads a decimal or hexadecimal number from the start of a text, and gives its length.
#[inline]
pub(super) fn number(text: &[u8]) -> Result<(u64, usize), &'static str> {
    match text {
        [b'0', b'x' | b'X', ..] => digits::<16>(text, 2),
        _ => digits::<10>(text, 0),
    }
}

/// With the radix a constant, a digit costs a few instructions.
#[inline(always)]
fn digits<const RADIX: u32>(text: &[u8], start: usize) -> Result<(u64, usize), &'static str> {
    let (mut value, mut length) = (0_u64, start);
    while let Some(digit) = text
        .get(length)
        .and_then(|&it| char::from(it).to_digit(RADIX))
    {
        let next = value
            .checked_mul(RADIX.into())
            .and_then(|it| it.checked_add(digit.into()));
        (value, length) = (next.ok_or("a number of at most 64 bits")?, length + 1);
    }
    if length == start {
        Err("a number")
    } else {
        Ok((value, length))
    }
}

/// The negation of a number, if 64 bits hold it.
pub(super) fn negative(magnitude: u64) -> Option<i64> {
    0_i64.checked_sub_unsigned(magnitude)
}

#[test]
fn numbers_have_64_bits_in_either_radix() {
    let read = |text: &str| number(text.as_bytes());
    let of_each_length = (0..64).map(|shift| 0xfedc_ba98_7654_3210 >> shift);
    for value in of_each_length.chain([0, 9, 10, u64::MAX]) {
        for text in [
            format!("{value}"),
            format!("{value:030}"),
            format!("{value:#x}"),
            format!("0X{value:030X}"),
        ] {
            for rest in ["", "]", " 1", "g", "/", ":", "\u{b2}"] {
                assert_eq!(read(&format!("{text}{rest}")), Ok((value, text.len())));
            }
        }
    }
    assert_eq!(read("12ab"), Ok((12, 2)));
    for text in ["", "x", "a", "-1", " 1", "0x", "0xg"] {
        assert_eq!(read(text), Err("a number"), "{text}");
    }
    for text in [
        "18446744073709551616",
        "99999999999999999999",
        "0x10000000000000000",
    ] {
        assert_eq!(read(text), Err("a number of at most 64 bits"), "{text}");
    }
}
