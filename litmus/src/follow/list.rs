//! Gathers the paths that a search finds, each once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::Rules;
use super::search::{Aim, Finding, Search};
use super::tree::Tree;
use crate::datum::Datum;
use crate::error::{Error, ErrorKind};
use crate::paths::{MAX_EVENTS, NO_CELL, Route, Unfolding, too_many_events};
use crate::thread::trace::{Event, Operand};

/// The most routes on all the listed paths together.
const MAX_LISTED_ROUTES: usize = 1 << 23;

/// Trying a path costs about as much as this many decisions of the search.
const DECISIONS_PER_PATH: u64 = 256;

/// The decisions after which the search first asks whether trying every path would cost less.
const FIRST_BUDGET: u64 = 1 << 15;

/// The decisions of one probe, which looks for a single path from a random start.
const PROBE_BUDGET: u64 = 256;

/// How a search for paths ends.
pub(super) enum End<'t> {
    Exhausted,
    /// The visitor has accepted the path with these routes.
    Accepted(Vec<u32>),
    /// The paths are so few, for the work that the search has done, that they had better all be
    /// tried. This happens where only the model can refute, as under a lock.
    Few(Box<Unfolding<'t>>),
}

/// Why a search has stopped.
enum Pause<'t> {
    Budget,
    /// An address needs a cell.
    Cell(Datum),
    End(End<'t>),
}

/// Tells whether a new path, given by its routes, ends a search.
type Visitor<'v> = dyn FnMut(&Unfolding<'_>, &[u32]) -> Result<bool, Error> + 'v;

/// The paths that have been found.
pub(super) struct List<'t> {
    pub unfolding: Unfolding<'t>,
    listed: Vec<u32>,
    /// The position of each route, by its leaf and the cells of its computed addresses.
    routes: FxHashMap<Vec<u32>, u32>,
    /// The position of each trace, by its leaf alone.
    traces: FxHashMap<Vec<u32>, u32>,
    paths: FxHashSet<Vec<u32>>,
}

impl<'t> List<'t> {
    pub fn new(unfolding: Unfolding<'t>) -> Self {
        Self {
            unfolding,
            listed: Vec::new(),
            routes: FxHashMap::default(),
            traces: FxHashMap::default(),
            paths: FxHashSet::default(),
        }
    }

    /// An unfolding that has every path of an aim.
    pub fn all(
        mut self,
        tree: &mut Tree<'_, 't>,
        rules: &mut Rules<'_>,
        aim: Aim,
    ) -> Result<Unfolding<'t>, Error> {
        if let End::Few(all) = self.search(tree, rules, aim, &mut |_, _| Ok(false))? {
            return Ok(*all);
        }
        self.unfolding.listed = Some(self.listed);
        self.unfolding.finish(tree.program)
    }

    /// Lists paths until `visit` accepts one.
    pub fn search(
        &mut self,
        tree: &mut Tree<'_, 't>,
        rules: &mut Rules<'_>,
        aim: Aim,
        visit: &mut Visitor<'_>,
    ) -> Result<End<'t>, Error> {
        loop {
            let memory = self.unfolding.memory.clone();
            let mut search = Search::new(tree, rules, &memory, aim);
            search.budget = if aim.is_one_path() {
                PROBE_BUDGET
            } else {
                FIRST_BUDGET
            };
            let mut probes = 0;
            let pause = loop {
                match self.go_on(&mut search, visit)? {
                    Pause::Budget => search.budget = search.decisions.saturating_mul(4),
                    other => break other,
                }
                if !aim.is_one_path() {
                    let most = (search.decisions / DECISIONS_PER_PATH) as usize;
                    if let Some(mut all) = search.tree.program.try_unfold(most)? {
                        all.decisions = self.unfolding.decisions;
                        return Ok(End::Few(Box::new(all)));
                    }
                    continue;
                }
                // One early choice can hold the search for long in a part that has no such path.
                while probes < search.decisions / PROBE_BUDGET {
                    let mut probe = Search::new(search.tree, search.rules, &memory, aim);
                    probe.budget = PROBE_BUDGET;
                    probe.seed = Some(probes);
                    probes += 1;
                    if let Pause::End(end @ End::Accepted(_)) = self.go_on(&mut probe, visit)? {
                        return Ok(end);
                    }
                }
            };
            let address = match pause {
                Pause::End(end) => return Ok(end),
                Pause::Cell(address) => address,
                Pause::Budget => unreachable!("the search has gone on"),
            };
            // The loads from that address were taken for invalid, so the search starts again.
            self.unfolding.memory.cells.push(address);
            if self.unfolding.memory.cells.len() > MAX_EVENTS {
                return Err(too_many_events());
            }
            self.unfolding.routes.iter_mut().for_each(Vec::clear);
            self.listed.clear();
            self.routes.clear();
            self.paths.clear();
        }
    }

    /// Lists paths until the search stops.
    fn go_on(
        &mut self,
        search: &mut Search<'_, '_, 't, '_>,
        visit: &mut Visitor<'_>,
    ) -> Result<Pause<'t>, Error> {
        let (mut path, mut key, before) = (Vec::new(), Vec::new(), search.decisions);
        let pause = loop {
            match search.next()? {
                Finding::Path => path.clear(),
                Finding::Paused => break Pause::Budget,
                Finding::Cell(address) => break Pause::Cell(address),
                Finding::Exhausted => break Pause::End(End::Exhausted),
            }
            for thread in 0..search.state.threads.len() {
                path.push(self.route(search, thread, &mut key)?);
            }
            if !self.paths.contains(&path) {
                self.add(&path)?;
                if visit(&self.unfolding, &path)? {
                    break Pause::End(End::Accepted(path));
                }
            }
        };
        self.unfolding.decisions += search.decisions - before;
        Ok(pause)
    }

    fn add(&mut self, path: &[u32]) -> Result<(), Error> {
        self.paths.insert(path.to_vec());
        self.listed.extend(path);
        if self.listed.len() <= MAX_LISTED_ROUTES {
            return Ok(());
        }
        let text = format!("the test has over {} paths", self.paths.len() - 1);
        Err(Error::new(ErrorKind::Limit, text)
            .with_help("lower the unrolling bound, or use fewer branches"))
    }

    /// The position of the route that a thread has taken.
    fn route(
        &mut self,
        search: &mut Search<'_, '_, 't, '_>,
        thread: usize,
        key: &mut Vec<u32>,
    ) -> Result<u32, Error> {
        let (state, own) = (&search.state, &search.state.threads[thread]);
        let accesses = || own.accesses.iter().map(|&it| &state.accesses[it]);
        key.clear();
        key.push(own.cursor.node);
        let computed = accesses().filter(|it| matches!(it.access.address, Operand::Term(_)));
        key.extend(computed.map(|it| it.cell));
        if let Some(&known) = self.routes.get(key) {
            return Ok(known);
        }
        if !self.traces.contains_key(&key[..1]) {
            let trace = search.tree.trace(thread, key[0])?;
            let position = self.unfolding.add_trace(thread, trace);
            self.traces.insert(key[..1].to_vec(), position as u32);
        }
        let (unfolding, trace) = (&mut self.unfolding, self.traces[&key[..1]] as usize);
        let cell_of = |event: Event| {
            accesses()
                .find(|it| it.access.event == event)
                .map_or(NO_CELL, |it| it.cell)
        };
        let around = (&unfolding.memory, &unfolding.settings);
        let route = Route::new(trace, &unfolding.traces[thread][trace], &cell_of, around);
        search
            .tree
            .program
            .thread
            .count_size(route.cells.len() / 8)?;
        let position = unfolding.routes[thread].len() as u32;
        unfolding.routes[thread].push(route);
        self.routes.insert(key.clone(), position);
        Ok(position)
    }
}
