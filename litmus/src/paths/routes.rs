//! Splits each trace by the cells that its computed addresses may name.

use super::points_to::{self, Values};
use super::{Cell, MAX_EVENTS, Memory, NO_CELL, too_many_events};
use crate::datum::{Base, Datum, Width};
use crate::error::Error;
use crate::thread::MAX_UNFOLDED_SIZE;
use crate::thread::trace::{Event, Kind, Operand, Record, Trace};

/// A trace with a cell for each of its accesses.
#[derive(Debug)]
pub(crate) struct Route {
    /// The trace's position among its thread's.
    pub trace: usize,
    /// The cell of each event.
    pub cells: Vec<Cell>,
    /// What each term that is an address must come to.
    pub pins: Vec<(u32, Pin)>,
    /// The first access whose address is invalid. No execution takes such a route.
    pub fault: Option<Event>,
}

/// Where a computed address points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pin {
    At(Cell),
    /// At no cell.
    Elsewhere,
}

pub(super) fn split(
    threads: &[Vec<Trace>],
    memory: &mut Memory,
    word: Width,
) -> Result<Vec<Vec<Route>>, Error> {
    let traces = || threads.iter().flatten();
    let mut terms = Vec::new();
    if traces()
        .flat_map(|trace| &trace.events)
        .any(Record::has_computed_address)
    {
        terms = points_to::analyse(&traces().collect::<Vec<_>>(), memory, word);
    }
    let values = |trace: usize| terms.get(trace).map_or(&[][..], Vec::as_slice);
    for (position, trace) in traces().enumerate() {
        add_cells(trace, values(position), memory)?;
    }
    let (mut routes, mut position, mut room) =
        (Vec::with_capacity(threads.len()), 0, MAX_UNFOLDED_SIZE);
    for traces in threads {
        let mut thread = Vec::with_capacity(traces.len());
        for (index, trace) in traces.iter().enumerate() {
            let options = options(trace, values(position), memory);
            let count = options
                .iter()
                .fold(1usize, |count, (_, pins)| count.saturating_mul(pins.len()));
            let size = count.saturating_mul(trace.events.len());
            room = room
                .checked_sub(size)
                .ok_or_else(|| too_many_routes(trace))?;
            thread.extend(
                (0..count).map(|number| route(index, trace, pins(&options, number), memory)),
            );
            position += 1;
        }
        routes.push(thread);
    }
    Ok(routes)
}

fn too_many_routes(trace: &Trace) -> Error {
    let last = trace
        .events
        .iter()
        .rfind(|event| event.has_computed_address());
    let text = format!(
        "the ways to place the computed addresses have over {MAX_UNFOLDED_SIZE} events in all"
    );
    Error::limit(last.map(|event| event.span).unwrap_or_default(), text)
}

/// Adds the cells without an initial write that the trace may write or lock.
fn add_cells(trace: &Trace, terms: &[Values], memory: &mut Memory) -> Result<(), Error> {
    for event in trace.events.iter().filter(|event| event.kind != Kind::Read) {
        let addresses = match &event.address {
            Some(Operand::Known(address)) => std::slice::from_ref(address),
            Some(Operand::Term(term)) => &terms[*term as usize].listed[..],
            None => continue,
        };
        for &address in addresses {
            if (is_memory(address) || !event.kind.is_memory()) && memory.find(address).is_none() {
                memory.cells.push(address);
            }
        }
        if memory.cells.len() > MAX_EVENTS {
            return Err(too_many_events());
        }
    }
    Ok(())
}

fn is_memory(address: Datum) -> bool {
    address.location().is_some()
}

/// Each term that is an address, with where it may point.
fn options(trace: &Trace, terms: &[Values], memory: &Memory) -> Vec<(u32, Vec<Pin>)> {
    let mut options: Vec<(u32, Vec<Pin>)> = Vec::new();
    for event in &trace.events {
        let Some(Operand::Term(term)) = event.address else {
            continue;
        };
        if options.iter().any(|(earlier, _)| *earlier == term) {
            continue;
        }
        let values = &terms[term as usize];
        let may_be = |cell: &Datum| {
            values.listed.contains(cell)
                || if cell.base == Base::Zero {
                    values.any_number
                } else {
                    values.may_point_anywhere()
                }
        };
        // A load from what is not memory matches no write, so that no execution takes the route.
        let loaded = trace
            .events
            .iter()
            .any(|other| other.kind.reads() && other.address == event.address);
        let cells = memory
            .cells
            .iter()
            .zip(0..)
            .filter(|(cell, _)| may_be(cell) && (is_memory(**cell) || !loaded));
        let mut pins: Vec<_> = cells.map(|(_, cell)| Pin::At(cell)).collect();
        let strays = values.any_number
            || values.any_address
            || values
                .listed
                .iter()
                .any(|&address| memory.find(address).is_none());
        pins.extend((strays && !loaded).then_some(Pin::Elsewhere));
        options.push((term, pins));
    }
    options
}

fn pins(options: &[(u32, Vec<Pin>)], mut number: usize) -> Vec<(u32, Pin)> {
    let pin = |(term, pins): &(u32, Vec<Pin>)| {
        let pin = pins[number % pins.len()];
        number /= pins.len();
        (*term, pin)
    };
    options.iter().map(pin).collect()
}

fn route(index: usize, trace: &Trace, pins: Vec<(u32, Pin)>, memory: &Memory) -> Route {
    let mut fault = None;
    let place = |(event, number): (&Record, u32)| {
        let cell = match event.address {
            None => return NO_CELL,
            Some(Operand::Known(address)) => memory.find(address),
            Some(Operand::Term(term)) => pins.iter().find_map(|&(pinned, pin)| match pin {
                Pin::At(cell) if pinned == term => Some(cell),
                _ => None,
            }),
        };
        let valid =
            cell.filter(|&cell| !event.kind.is_memory() || is_memory(memory.cells[cell as usize]));
        valid.unwrap_or_else(|| {
            fault.get_or_insert(Event(number));
            NO_CELL
        })
    };
    let cells = trace.events.iter().zip(0..).map(place).collect();
    Route {
        trace: index,
        cells,
        pins,
        fault,
    }
}
