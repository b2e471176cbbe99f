//! From a test to its paths. A path fixes which events exist, and the location of each.
//!
//! Each thread unfolds into its own paths. One of those has a *placement* for each way to give its
//! computed addresses their cells. A path through the test takes one placement from each thread.

mod barriers;
mod dartagnan;
mod grid;
pub(crate) mod inputs;
mod links;
mod memory;
mod misspellings;
mod path;
mod placements;
mod points_to;
mod product;
mod relations;
mod sizes;
mod split;
mod system;

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::Macros;
use crate::datum::Datum;
use crate::error::{Error, ErrorKind, Warning};
use crate::symbols::{Location, Symbols};
use crate::test::Test;
use crate::test::observed::Holder;
use crate::test::proposition::Proposition;
use crate::test::scopes::ScopeTree;
use crate::thread::path::{Kind, Operand, Record, ThreadPath};
use crate::thread::{Revision, Run, Settings, Thread};
use links::Links;
pub(crate) use links::inner as inner_order;
pub(crate) use memory::{Cell, Memory, NO_CELL};
pub(crate) use path::{Entry, Path};
pub(crate) use placements::{Pin, Placement, is_valid};
pub(crate) use product::{MAX_PATHS, Product, too_many_paths};
use sizes::Misfits;
pub(crate) use sizes::{needs_mixed_sizes, obstacle_to_mixing};

/// The most events on a path. Register events count only if the model can see them.
pub(crate) const MAX_EVENTS: usize = 2048;

/// How often the bounds on what cells hold are narrowed. Any bound gives the same answer.
const MAX_NARROWINGS: usize = 3;

/// A test with its threads unfolded.
pub(crate) struct Unfolding<'t> {
    pub test: &'t Test,
    pub settings: Settings<'t>,
    pub symbols: Cow<'t, Symbols>,
    pub thread_paths: Vec<Vec<ThreadPath>>,
    pub placements: Vec<Vec<Placement>>,
    /// The paths that may have an execution, one after another, as each thread's placement.
    /// With no list, any placements make a path.
    pub listed: Option<Vec<u32>>,
    /// For verification, the model's choice that orders each location's writes, if it is known.
    pub coherence: Option<usize>,
    /// For verification, the threads of which one order stands for all.
    pub peers: Vec<Peers>,
    /// The options that were tried to make the list.
    pub decisions: u64,
    pub memory: Memory,
    pub warnings: Vec<Warning>,
    links: Vec<Vec<OnceLock<Links>>>,
    tags: Vec<String>,
    scopes: Option<Cow<'t, ScopeTree>>,
    pub initial_write: Record,
    pub misfits: Misfits,
    /// Whether a thread that spins, or is blocked at a barrier, has a path.
    pub keeps_stops: bool,
}

/// Threads that can change places.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Peers {
    /// In increasing order.
    pub threads: Vec<usize>,
    /// The location whose first writes order them. Those that never write it come last.
    pub address: Datum,
}

pub(crate) fn too_many_events() -> Error {
    Error::new(
        ErrorKind::Limit,
        format!("an execution of the test has over {MAX_EVENTS} events"),
    )
}

/// A test whose threads are ready to run.
pub(crate) struct Program<'t> {
    pub test: &'t Test,
    pub thread: Thread<'t>,
    pub runs: Vec<Run<'t>>,
}

impl<'t> Program<'t> {
    pub fn new(
        test: &'t Test,
        settings: Settings<'t>,
        macros: Option<&Macros>,
    ) -> Result<Self, Error> {
        if let Some(tree) = &test.scopes {
            tree.check(settings.annotations)?;
        }
        (test.regions.iter()).try_for_each(|region| region.check(settings.annotations))?;
        let init = test.init.in_dialect(settings.dialect);
        let mut thread = Thread::new(
            test.language.word(),
            settings,
            &test.symbols,
            &init.registers,
        );
        if let Some(grid) = test.code.grid() {
            thread.enter_grid(grid);
        }
        let runs = test.code.threads(&mut thread, macros)?;
        Ok(Self { test, thread, runs })
    }

    /// Every placement of every thread, unless they make more than `most` paths.
    pub fn unfold(&mut self, most: usize) -> Result<Option<Unfolding<'t>>, Error> {
        let mode = self.thread.settings.mode;
        let thread_paths = match mode.is_system {
            true => self.unfold_within_holdings(most)?,
            false => self.unfold_threads(most)?,
        };
        let Some(mut thread_paths) = thread_paths else {
            return Ok(None);
        };
        if let Some(cells) = mode.cells {
            for thread_path in thread_paths.iter_mut().flatten() {
                let whole = std::mem::replace(thread_path, cells.split(thread_path)?);
                self.thread
                    .count_size(thread_path.edges.len() - whole.edges.len())?;
            }
        }
        let mut unfolding = Unfolding::new(self, thread_paths)?;
        let Unfolding {
            thread_paths,
            memory,
            settings,
            ..
        } = &mut unfolding;
        let word = self.test.language.word();
        let limits = (most, self.thread.waits.is_none());
        let Some(placements) = placements::split(thread_paths, memory, word, settings, limits)?
        else {
            return Ok(None);
        };
        unfolding.placements = placements;
        unfolding.finish(self)?;
        Ok(Some(unfolding))
    }

    fn unfold_threads(&mut self, most: usize) -> Result<Option<Vec<Vec<ThreadPath>>>, Error> {
        let (mut thread_paths, mut room) = (Vec::with_capacity(self.runs.len()), most);
        for (number, run) in self.runs.iter().enumerate() {
            let Some(own) = self.thread.unfold(number, run, room)? else {
                return Ok(None);
            };
            if most != usize::MAX {
                room /= own.len().max(1);
            }
            thread_paths.push(own);
        }
        Ok(Some(thread_paths))
    }

    /// Unfolds the threads again and again, until the bounds on what cells hold suit the paths.
    fn unfold_within_holdings(
        &mut self,
        most: usize,
    ) -> Result<Option<Vec<Vec<ThreadPath>>>, Error> {
        let (memory, mut narrowings) = (Memory::new(self.test, &self.thread)?, 0);
        // A write of another size changes a variable without naming its address.
        let is_whole = self.thread.settings.mode.cells.is_none();
        let (size, warnings) = (self.thread.size, self.thread.warnings.len());
        while let Some(thread_paths) = self.unfold_threads(most)? {
            match self
                .thread
                .holdings
                .revise(&thread_paths, memory.variables().filter(|_| is_whole))
            {
                Revision::Wider => {}
                Revision::Narrower if narrowings < MAX_NARROWINGS => narrowings += 1,
                _ => return Ok(Some(thread_paths)),
            }
            self.thread.size = size;
            self.thread.warnings.truncate(warnings);
        }
        Ok(None)
    }

    /// As [`Self::unfold`], for a caller that has another way. It gives nothing where a path is too
    /// large or is refused, since no execution need take that.
    pub fn try_unfold(&mut self, most: usize) -> Result<Option<Unfolding<'t>>, Error> {
        let size = self.thread.size;
        let unfolding = self.unfold(most).ok().flatten();
        self.thread.size = size;
        self.thread.settings.deadline.check().map(|()| unfolding)
    }
}

impl<'t> Unfolding<'t> {
    /// An unfolding with no placements yet. The paths must have made every name that the code can.
    pub fn new(program: &Program<'t>, thread_paths: Vec<Vec<ThreadPath>>) -> Result<Self, Error> {
        let (test, thread, settings) = (program.test, &program.thread, program.thread.settings);
        let trivial =
            || ScopeTree::trivial(test.thread_count(), settings.annotations).map(Cow::Owned);
        Ok(Self {
            test,
            settings,
            symbols: thread.symbols.clone(),
            links: thread_paths
                .iter()
                .map(|thread_paths| thread_paths.iter().map(|_| OnceLock::new()).collect())
                .collect(),
            placements: thread_paths.iter().map(|_| Vec::new()).collect(),
            listed: None,
            coherence: None,
            peers: Vec::new(),
            decisions: 0,
            thread_paths,
            memory: Memory::new(test, thread)?,
            warnings: Vec::new(),
            tags: thread.tags.clone(),
            scopes: test.scopes.as_ref().map(Cow::Borrowed).or_else(trivial),
            initial_write: Record {
                kind: Kind::Write,
                marks: test.language.initial_write().into(),
                address: None,
                offset: 0,
                value: None,
                instance: 0,
                instruction: Default::default(),
                span: Default::default(),
            },
            misfits: Misfits::default(),
            keeps_stops: thread.keeps_stops(),
        })
    }

    /// Adds a path to a thread's, and gives its position.
    pub fn add_thread_path(&mut self, thread: usize, thread_path: ThreadPath) -> usize {
        self.links[thread].push(OnceLock::new());
        self.thread_paths[thread].push(thread_path);
        self.thread_paths[thread].len() - 1
    }

    /// Looks the placements over, before any is searched.
    pub fn finish(&mut self, program: &Program<'t>) -> Result<(), Error> {
        self.warnings.clone_from(&program.thread.warnings);
        self.misfits = self.find_misfits();
        self.check_spelling()
    }

    pub fn thread_path(&self, thread: usize, placement: &Placement) -> &ThreadPath {
        &self.thread_paths[thread][placement.thread_path]
    }

    /// Whether a placement runs to its thread's end, with no invalid access.
    pub fn is_whole(&self, thread: usize, placement: &Placement) -> bool {
        placement.invalid_access.is_none() && self.thread_path(thread, placement).cut.is_none()
    }

    /// Whether the registers that a placement fixes leave each proposition free to have its truth.
    pub fn may_meet(
        &self,
        thread: usize,
        placement: &Placement,
        demands: &[(&Proposition, bool)],
    ) -> bool {
        let observed = &self.test.observed;
        let value = |slot: usize| match observed.slots[slot].holder {
            Holder::Register(owner, register) if owner == thread => {
                match self.thread_path(thread, placement).register(register).0 {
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

    /// Whether the code gives any location a tag.
    fn tags_a_location(&self, tag: &str) -> bool {
        let mut locations = self.symbols.locations();
        locations.any(|location| self.test.code.tags_location(location, tag))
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
