//! Splits each thread path by the cells that its computed addresses may name.

use super::points_to::{self, Values};
use super::{Cell, MAX_EVENTS, Memory, NO_CELL, too_many_events};
use crate::datum::{Base, Datum, Op, Width};
use crate::error::Error;
use crate::thread::path::{Condition, Event, Kind, Operand, Record, Term, ThreadPath};
use crate::thread::{MAX_UNFOLDED_SIZE, Settings};

/// A thread path with a cell for each of its accesses.
#[derive(Debug)]
pub(crate) struct Placement {
    /// The path's position among its thread's.
    pub thread_path: usize,
    /// The cell of each event.
    pub cells: Vec<Cell>,
    /// What each term that is an address must come to. Those after an invalid one are free, and
    /// their accesses have no cell.
    pub pins: Vec<(u32, Pin)>,
    /// The first access whose address is invalid. No execution that counts takes such a placement.
    pub invalid_access: Option<Event>,
}

/// Where a computed address points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pin {
    At(Cell),
    /// At no cell.
    Elsewhere,
    /// At no cell of memory, as a load needs.
    OutsideMemory,
}

/// The placements of each thread, unless they make more than `most` paths. A write beyond what is
/// declared is invalid unless the split `adds_cells`.
pub(super) fn split(
    threads: &[Vec<ThreadPath>],
    memory: &mut Memory,
    word: Width,
    settings: &Settings<'_>,
    (most, adds_cells): (usize, bool),
) -> Result<Option<Vec<Vec<Placement>>>, Error> {
    let thread_paths = || threads.iter().flatten();
    let mut terms = Vec::new();
    if thread_paths()
        .flat_map(|thread_path| &thread_path.events)
        .any(Record::has_computed_address)
    {
        terms = points_to::analyse(
            &thread_paths().collect::<Vec<_>>(),
            memory,
            word,
            settings.deadline,
        )?;
    }
    let values = |thread_path: usize| terms.get(thread_path).map_or(&[][..], Vec::as_slice);
    for (position, thread_path) in thread_paths()
        .enumerate()
        .filter(|_| adds_cells || settings.mode.is_system)
    {
        settings.deadline.check()?;
        add_cells(thread_path, values(position), memory, settings, adds_cells)?;
    }
    let (mut placements, mut position) = (Vec::with_capacity(threads.len()), 0);
    // The placements with an invalid address have a budget of their own.
    let mut rooms = [MAX_UNFOLDED_SIZE, 2 * MAX_UNFOLDED_SIZE];
    let mut paths = 1_usize;
    for thread_paths in threads {
        let mut thread = Vec::with_capacity(thread_paths.len());
        for (index, thread_path) in thread_paths.iter().enumerate() {
            let options = options(thread_path, values(position), memory);
            let fallible = (0..options.len()).filter(|&term| options[term].if_invalid.is_some());
            for invalid in [None].into_iter().chain(fallible.map(Some)) {
                settings.deadline.check()?;
                let placed = &options[..invalid.unwrap_or(options.len())];
                let count = placed.iter().fold(1usize, |count, option| {
                    count.saturating_mul(option.cells.len())
                });
                if paths.saturating_mul(count.saturating_add(thread.len())) > most {
                    return Ok(None);
                }
                let size = count.saturating_mul(thread_path.events.len());
                let room = &mut rooms[usize::from(invalid.is_some())];
                *room = (room.checked_sub(size)).ok_or_else(|| too_many_placements(thread_path))?;
                thread.extend((0..count).map(|number| {
                    let mut pins = pins(placed, number);
                    pins.extend(
                        invalid.and_then(|it| Some((options[it].term, options[it].if_invalid?))),
                    );
                    placement(index, thread_path, pins, memory, settings)
                }));
            }
            position += 1;
        }
        paths = paths.saturating_mul(thread.len());
        placements.push(thread);
    }
    Ok(Some(placements))
}

fn too_many_placements(thread_path: &ThreadPath) -> Error {
    let last = thread_path
        .events
        .iter()
        .rfind(|event| event.has_computed_address());
    let text = format!(
        "the ways to place the computed addresses have over {MAX_UNFOLDED_SIZE} events in all"
    );
    Error::limit(last.map(|event| event.span).unwrap_or_default(), text)
}

/// Adds the cells without an initial write that the thread path may name without an access, as a
/// fault does, and `for_writes` those that it may write.
fn add_cells(
    thread_path: &ThreadPath,
    terms: &[Values],
    memory: &mut Memory,
    settings: &Settings<'_>,
    for_writes: bool,
) -> Result<(), Error> {
    // With mixed sizes, no access may go beyond what is declared.
    let for_writes = for_writes && settings.mode.cells.is_none();
    let adds = |kind: Kind| kind != Kind::Read && (for_writes || !kind.is_memory());
    for event in thread_path.events.iter().filter(|event| adds(event.kind)) {
        let addresses = match &event.address {
            Some(Operand::Known(address)) => std::slice::from_ref(address),
            Some(Operand::Term(term)) => &terms[*term as usize].listed[..],
            None => continue,
        };
        for &address in addresses {
            let is_instruction = event.kind.is_memory() && matches!(address.base, Base::Code(_));
            if is_valid(event.kind, address, settings)
                && !is_instruction
                && memory.find(address).is_none()
            {
                memory.cells.push(address);
            }
        }
        if memory.cells.len() > MAX_EVENTS {
            return Err(too_many_events());
        }
    }
    Ok(())
}

/// herd7's master branch lets a store go to a number.
pub(crate) fn is_valid(access: Kind, address: Datum, settings: &Settings<'_>) -> bool {
    address.location().is_some()
        || address.is_in_memory() && settings.mode.is_system
        || !access.is_memory()
        || access == Kind::Write && address.base == Base::Zero && settings.is_master()
}

/// Where a term that is an address may point.
struct Targets {
    term: u32,
    cells: Vec<Cell>,
    /// Its pin if it is invalid, unless it cannot be.
    if_invalid: Option<Pin>,
}

/// The targets of each term that is an address, in the order of their first accesses.
fn options(thread_path: &ThreadPath, terms: &[Values], memory: &Memory) -> Vec<Targets> {
    let mut options: Vec<Targets> = Vec::new();
    for event in &thread_path.events {
        let Some(Operand::Term(term)) = event.address else {
            continue;
        };
        if options.iter().any(|earlier| earlier.term == term) {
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
        let loaded = is_loaded(thread_path, event);
        let fits = |address: Datum| address.is_in_memory() || !loaded;
        let cells = memory.cells.iter().zip(0..);
        let cells = cells.filter(|(cell, _)| may_be(cell) && fits(**cell));
        let is_invalid = |&address: &Datum| {
            (memory.find(address).is_none() || !fits(address))
                && !(address == Datum::ZERO && is_not_null(thread_path, term))
        };
        let may_be_invalid =
            values.any_number || values.any_address || values.listed.iter().any(is_invalid);
        options.push(Targets {
            term,
            cells: cells.map(|(_, cell)| cell).collect(),
            if_invalid: may_be_invalid.then_some(invalid_pin(loaded)),
        });
    }
    options
}

/// Whether the thread path has tested a term, and found that it is not 0.
fn is_not_null(thread_path: &ThreadPath, term: u32) -> bool {
    const ZERO: Operand = Operand::Known(Datum::ZERO);
    thread_path.conditions.iter().any(|&condition| {
        let Condition::Test(Operand::Term(tested), holds) = condition else {
            return false;
        };
        match thread_path.terms[tested as usize] {
            Term::Binary(op @ (Op::Eq | Op::Ne), Operand::Term(it), ZERO) if it == term => {
                holds == matches!(op, Op::Ne)
            }
            _ => holds && tested == term,
        }
    })
}

fn pins(options: &[Targets], mut number: usize) -> Vec<(u32, Pin)> {
    let pin = |Targets { term, cells, .. }: &Targets| {
        let cell = cells[number % cells.len()];
        number /= cells.len();
        (*term, Pin::At(cell))
    };
    options.iter().map(pin).collect()
}

impl Placement {
    /// The placement in which each computed address has the cell that `cell_of` gives for its first
    /// access.
    pub fn new(
        index: usize,
        thread_path: &ThreadPath,
        cell_of: &dyn Fn(Event) -> Cell,
        (memory, settings): (&Memory, &Settings<'_>),
    ) -> Self {
        let mut pins = Vec::new();
        for (event, number) in thread_path.events.iter().zip(0..) {
            let Some(Operand::Term(term)) = event.address else {
                continue;
            };
            if pins.iter().any(|&(pinned, _)| pinned == term) {
                continue;
            }
            let (cell, loaded) = (cell_of(Event(number)), is_loaded(thread_path, event));
            match memory.cells.get(cell as usize) {
                Some(&address) if address.is_in_memory() || !loaded => {
                    pins.push((term, Pin::At(cell)))
                }
                _ => {
                    pins.push((term, invalid_pin(loaded)));
                    break;
                }
            }
        }
        placement(index, thread_path, pins, memory, settings)
    }
}

/// Whether the thread path reads at the address of an access. Only memory has values to load.
fn is_loaded(thread_path: &ThreadPath, access: &Record) -> bool {
    (thread_path.events.iter()).any(|other| other.kind.reads() && other.address == access.address)
}

fn invalid_pin(is_loaded: bool) -> Pin {
    match is_loaded {
        true => Pin::OutsideMemory,
        false => Pin::Elsewhere,
    }
}

/// The cell of one part of a mixed-size access, if that is aligned and lies in what is declared.
fn part(access: &Record, first: Cell, memory: &Memory) -> Option<Cell> {
    let start = memory.cells[first as usize];
    let is_aligned = start.bits % i64::from(access.marks.size.max(1)) == 0;
    memory
        .initialised(start.moved(access.offset.into()))
        .filter(|_| is_aligned)
}

fn placement(
    index: usize,
    thread_path: &ThreadPath,
    pins: Vec<(u32, Pin)>,
    memory: &Memory,
    settings: &Settings<'_>,
) -> Placement {
    let mut invalid_access = None;
    let place = |(event, number): (&Record, u32)| {
        let cell = match event.address {
            None => return NO_CELL,
            Some(Operand::Known(address)) => memory.find(address),
            Some(Operand::Term(term)) => pins.iter().find_map(|&(pinned, pin)| match pin {
                Pin::At(cell) if pinned == term => Some(cell),
                _ => None,
            }),
        };
        let cell = match settings.mode.cells {
            Some(_) if event.kind.is_memory() => cell.and_then(|first| part(event, first, memory)),
            _ => cell,
        };
        let valid =
            cell.filter(|&cell| is_valid(event.kind, memory.cells[cell as usize], settings));
        valid.unwrap_or_else(|| {
            invalid_access.get_or_insert(Event(number));
            NO_CELL
        })
    };
    let cells = thread_path.events.iter().zip(0..).map(place).collect();
    Placement {
        thread_path: index,
        cells,
        pins,
        invalid_access,
    }
}
