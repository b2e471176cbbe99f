//! From a test to its paths. A path fixes which events exist, and the location of each.
//!
//! Each thread unfolds into traces; a trace splits into routes, one for each way to place its
//! computed addresses; and a path is one route from each thread.

pub(crate) mod inputs;
mod links;
mod path;
mod points_to;
mod relations;
mod routes;

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::datum::{Base, Datum};
use crate::error::{Error, ErrorKind, Warning};
use crate::symbols::{Location, Symbols};
use crate::test::observed::Holder;
use crate::test::proposition::Proposition;
use crate::test::scopes::ScopeTree;
use crate::test::{Place, Test};
use crate::thread::trace::{Kind, Operand, Record, Trace};
use crate::thread::{Settings, Thread};
use links::Links;
pub(crate) use path::{Entry, Path};
pub(crate) use routes::{Pin, Route};

/// The most warnings about the text of one test. Each may cost a search for a similar name.
pub(crate) const MAX_WARNINGS: usize = 50;

/// The most paths through a test.
pub(crate) const MAX_PATHS: u64 = 1 << 32;

/// The most events on a path. Register events count only if the model can see them.
pub(crate) const MAX_EVENTS: usize = 2048;

/// A memory cell, by its position among the test's.
pub(crate) type Cell = u32;

/// The cell of an event that has none.
pub(crate) const NO_CELL: Cell = Cell::MAX;

/// A test with its threads unfolded.
pub(crate) struct Unfolding<'t> {
    pub test: &'t Test,
    pub settings: Settings<'t>,
    pub symbols: Cow<'t, Symbols>,
    pub traces: Vec<Vec<Trace>>,
    pub routes: Vec<Vec<Route>>,
    pub memory: Memory,
    pub warnings: Vec<Warning>,
    links: Vec<Vec<OnceLock<Links>>>,
    tags: Vec<String>,
    scopes: Option<Cow<'t, ScopeTree>>,
    initial_write: Record,
    /// Whether the accesses differ in size, or reach past the start of a location.
    may_overlap: bool,
}

/// The addresses that a test may access.
pub(crate) struct Memory {
    /// Those that have an initial write come first, in increasing order.
    pub cells: Vec<Datum>,
    /// The values of the initial writes.
    pub initial: Vec<Datum>,
}

impl Memory {
    fn new(test: &Test, symbols: &Symbols) -> Result<Self, Error> {
        let count = symbols.location_count();
        let mut memory = Self {
            cells: Vec::with_capacity(count),
            initial: Vec::with_capacity(count),
        };
        for location in (0..count as u32).map(Location) {
            let variable = test.init.variable(location);
            memory.cells.extend(
                (0..variable.elements.len()).map(|index| variable.address(location, index)),
            );
            memory.initial.extend(&variable.elements);
            if memory.cells.len() > MAX_EVENTS {
                return Err(too_many_events());
            }
        }
        Ok(memory)
    }

    /// The cell at an address, if it has an initial write.
    pub fn initialised(&self, address: Datum) -> Option<Cell> {
        self.cells[..self.initial.len()]
            .binary_search(&address)
            .ok()
            .map(|cell| cell as Cell)
    }

    pub fn find(&self, address: Datum) -> Option<Cell> {
        self.initialised(address).or_else(|| {
            let beyond = self.cells[self.initial.len()..]
                .iter()
                .position(|&cell| cell == address)?;
            Some((self.initial.len() + beyond) as Cell)
        })
    }
}

fn too_many_events() -> Error {
    Error::new(
        ErrorKind::Limit,
        format!("an execution of the test has over {MAX_EVENTS} events"),
    )
}

impl<'t> Unfolding<'t> {
    pub fn new(test: &'t Test, settings: Settings<'t>) -> Result<Self, Error> {
        if let Some(tree) = &test.scopes {
            tree.check(settings.annotations)?;
        }
        test.regions
            .iter()
            .try_for_each(|region| region.check(settings.annotations))?;
        let trivial =
            || ScopeTree::trivial(test.thread_count(), settings.annotations).map(Cow::Owned);

        let mut thread = Thread::new(test.language, settings, &test.symbols, &test.init.registers);
        test.code.unfold(&mut thread)?;
        let (unfolded, symbols) = thread.finish();
        let traces = unfolded.threads;
        let mut memory = Memory::new(test, &symbols)?;
        let routes = routes::split(&traces, &mut memory, test.language.word())?;

        let mut sizes = traces
            .iter()
            .flatten()
            .flat_map(|trace| &trace.events)
            .map(|event| event.marks.size)
            .filter(|&size| size > 0);
        let may_overlap = sizes.next().is_some_and(|first| {
            sizes.any(|size| size != first) || memory.cells.iter().any(|cell| cell.bits != 0)
        });
        let mut unfolding = Self {
            test,
            settings,
            symbols,
            links: traces
                .iter()
                .map(|traces| traces.iter().map(|_| OnceLock::new()).collect())
                .collect(),
            traces,
            routes,
            memory,
            warnings: unfolded.warnings,
            tags: unfolded.tags,
            scopes: test.scopes.as_ref().map(Cow::Borrowed).or_else(trivial),
            initial_write: Record {
                kind: Kind::Write,
                marks: test.language.initial_write.into(),
                address: None,
                value: None,
                instance: 0,
                instruction: Default::default(),
                span: Default::default(),
            },
            may_overlap,
        };
        unfolding.warn_of_misspellings();
        Ok(unfolding)
    }

    pub fn trace(&self, thread: usize, route: &Route) -> &Trace {
        &self.traces[thread][route.trace]
    }

    /// Whether the registers that a route fixes leave each proposition free to have its truth.
    pub fn may_meet(&self, thread: usize, route: &Route, demands: &[(&Proposition, bool)]) -> bool {
        let observed = &self.test.observed;
        let value = |slot: usize| match observed.slots[slot].holder {
            Holder::Register(owner, register) if owner == thread => {
                match self.trace(thread, route).register(register) {
                    Operand::Known(datum) => Some(datum.extend(observed.slots[slot].width)),
                    Operand::Term(_) => None,
                }
            }
            _ => None,
        };
        demands
            .iter()
            .all(|(proposition, truth)| proposition.holds(observed, &value) != Some(!truth))
    }

    /// Whether an address on a machine lies within a declared value, past its first byte.
    pub fn is_inside_a_value(&self, address: Datum) -> bool {
        let Base::Memory(location) = address.base else {
            return false;
        };
        let variable = self.test.init.variable(location);
        let end = variable.address(location, variable.elements.len()).bits;
        self.test.language.is_machine
            && (0..end).contains(&address.bits)
            && self.memory.initialised(address).is_none()
    }

    /// The location that holds a cell.
    pub fn location(&self, cell: Cell) -> Option<Location> {
        match self.memory.cells.get(cell as usize)?.base {
            Base::Memory(location) => Some(location),
            _ => None,
        }
    }

    /// The names of an event's annotations.
    pub fn tags(&self, event: &Record) -> impl Iterator<Item = &str> {
        let borne = event.marks.tags.0;
        self.tags
            .iter()
            .enumerate()
            .filter(move |(bit, _)| borne >> bit & 1 != 0)
            .map(|(_, tag)| tag.as_str())
    }

    /// Warns of what the final sections name and the rest of the test does not.
    fn warn_of_misspellings(&mut self) {
        let (test, symbols) = (self.test, &*self.symbols);
        let known = || {
            (0..test.program_locations as u32)
                .map(|location| symbols.location_name(Location(location)))
        };
        let mut locations = test.observed.addresses.clone();
        for item in &test.observed.items {
            match item.place {
                Place::Memory(location) | Place::Element(location, _) => {
                    locations.push((location, item.span))
                }
                Place::Register(thread, register) => {
                    let traces = thread.map_or(&[][..], |thread| &self.traces[thread]);
                    let set = || {
                        traces
                            .iter()
                            .flat_map(|trace| &trace.registers)
                            .map(|state| state.0)
                    };
                    if self.warnings.len() >= MAX_WARNINGS || set().any(|known| known == register) {
                        continue;
                    }
                    let mut registers: Vec<_> = set().collect();
                    registers.sort_unstable();
                    registers.dedup();
                    let names: Vec<_> = registers
                        .into_iter()
                        .map(|known| test.language.spell(known, symbols))
                        .collect();
                    let doubt = Error::invalid(
                        item.span,
                        format!("`{}` is never given a value, so it reads as 0", item.name),
                    );
                    let doubt = doubt.suggesting(
                        &test.language.spell(register, symbols),
                        names.iter().map(String::as_str),
                    );
                    self.warnings.push(doubt.into_warning());
                }
            }
        }
        locations.retain(|(location, _)| location.0 as usize >= test.program_locations);
        locations.sort_by_key(|&(location, _)| location);
        locations.dedup_by_key(|&mut (location, _)| location);
        for (location, span) in locations.into_iter().take(MAX_WARNINGS) {
            let name = symbols.location_name(location);
            let doubt = Error::invalid(
                span,
                format!("the program has no location `{name}`, so it reads as 0"),
            );
            self.warnings
                .push(doubt.suggesting(name, known()).into_warning());
        }
    }
}

/// The paths that take, in each thread, one of some of its routes.
pub(crate) struct Product<'u> {
    choices: Vec<Vec<&'u Route>>,
    pub count: u64,
}

impl<'u> Product<'u> {
    pub fn new(
        unfolding: &'u Unfolding<'_>,
        mut admits: impl FnMut(usize, &Route) -> bool,
    ) -> Result<Self, Error> {
        let threads = unfolding.routes.iter().enumerate();
        let choices: Vec<Vec<_>> = threads
            .map(|(thread, routes)| {
                routes
                    .iter()
                    .filter(|route| admits(thread, route))
                    .collect()
            })
            .collect();
        let count = choices.iter().fold(1u64, |count, routes| {
            count.saturating_mul(routes.len() as u64)
        });
        if count > MAX_PATHS {
            let error = Error::new(
                ErrorKind::Limit,
                format!("the test has over {MAX_PATHS} paths"),
            );
            return Err(error.with_help("lower the unrolling bound, or use fewer branches"));
        }
        Ok(Self { choices, count })
    }

    /// The routes of the path with this number.
    pub fn path(&self, mut number: u64) -> impl Iterator<Item = &'u Route> {
        self.choices.iter().map(move |routes| {
            let route = routes[(number % routes.len() as u64) as usize];
            number /= routes.len() as u64;
            route
        })
    }
}
