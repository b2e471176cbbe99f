//! From a test to its paths. A path fixes which events exist, and the location of each.
//!
//! Each thread unfolds into traces; a trace splits into routes, one for each way to place its
//! computed addresses; and a path is one route from each thread.

pub(crate) mod inputs;
mod links;
mod memory;
mod misspellings;
mod path;
mod points_to;
mod product;
mod relations;
mod routes;
mod sizes;

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::error::{Error, ErrorKind, Warning};
use crate::symbols::{Location, Symbols};
use crate::test::Test;
use crate::test::observed::Holder;
use crate::test::proposition::Proposition;
use crate::test::scopes::ScopeTree;
use crate::thread::trace::{Kind, Operand, Record, Trace};
use crate::thread::{Settings, Thread};
use links::Links;
use memory::Memory;
pub(crate) use memory::{Cell, NO_CELL};
pub(crate) use path::{Entry, Path};
pub(crate) use product::Product;
pub(crate) use routes::{Pin, Route};
use sizes::Misfits;

/// The most warnings about the text of one test. Each may cost a search for a similar name.
pub(crate) const MAX_WARNINGS: usize = 50;

/// The most events on a path. Register events count only if the model can see them.
pub(crate) const MAX_EVENTS: usize = 2048;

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
    pub misfits: Misfits,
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

        let init = test.init.in_dialect(settings.dialect);
        let mut thread = Thread::new(test.language, settings, &test.symbols, &init.registers);
        test.code.unfold(&mut thread)?;
        let (unfolded, symbols) = thread.finish();
        let traces = unfolded.threads;
        let mut memory = Memory::new(&init, &symbols)?;
        let routes = routes::split(&traces, &mut memory, test.language.word(), &settings)?;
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
            misfits: Misfits::default(),
        };
        unfolding.misfits = unfolding.find_misfits();
        unfolding.check_spelling()?;
        Ok(unfolding)
    }

    pub fn trace(&self, thread: usize, route: &Route) -> &Trace {
        &self.traces[thread][route.trace]
    }

    /// Whether a route runs to its thread's end, with no invalid access.
    pub fn is_whole(&self, thread: usize, route: &Route) -> bool {
        route.fault.is_none() && self.trace(thread, route).cut.is_none()
    }

    /// Whether the registers that a route fixes leave each proposition free to have its truth.
    pub fn may_meet(&self, thread: usize, route: &Route, demands: &[(&Proposition, bool)]) -> bool {
        let observed = &self.test.observed;
        let value = |slot: usize| match observed.slots[slot].holder {
            Holder::Register(owner, register) if owner == thread => {
                match self.trace(thread, route).register(register).0 {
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

    /// The location that holds a cell.
    pub fn location(&self, cell: Cell) -> Option<Location> {
        self.memory.cells.get(cell as usize)?.location()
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
}
