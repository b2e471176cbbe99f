//! Gathers the paths that a search finds, each once.

use rustc_hash::FxHashSet;

use super::placements::Placements;
use super::rules::Rules;
use super::screen::Screen;
use super::search::{Aim, Finding, Search};
use super::tree::Tree;
use crate::datum::Datum;
use crate::error::{Error, ErrorKind};
use crate::paths::{MAX_EVENTS, MAX_PATHS, Unfolding, too_many_events, too_many_paths};

/// The most placements on all the listed paths together.
const MAX_LISTED_PLACEMENTS: usize = 1 << 23;

/// Trying a path costs about as much as this many decisions of the search.
const DECISIONS_PER_PATH: u64 = 256;

/// The same, if the model has no say.
const DECISIONS_PER_CUT: u64 = 8;

/// If one path in this many has been listed, all the others may as well be tried too.
const MAX_WASTE: usize = 2;

/// The decisions after which the search first asks whether trying every path would cost less.
const FIRST_BUDGET: u64 = 1 << 15;

/// The decisions of one probe, which looks for a single path from a random start.
const PROBE_BUDGET: u64 = 256;

/// How a search for paths ends.
pub(super) enum End<'t> {
    Exhausted,
    /// The visitor has seen enough.
    Accepted,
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

/// Gets an unfolding that lists some new paths, and tells whether they end the search.
pub(crate) type Visitor<'v> = dyn FnMut(&mut Unfolding<'_>) -> Result<bool, Error> + 'v;

pub(crate) fn too_much_work() -> Error {
    Error::new(ErrorKind::Limit, "the search has used up its allowance")
}

/// The paths that have been found.
pub(super) struct List<'t> {
    pub placements: Placements<'t>,
    /// The paths that no visitor has seen, as in [`Unfolding::listed`].
    listed: Vec<u32>,
    paths: FxHashSet<Vec<u32>>,
    screen: Screen,
    pub most_decisions: u64,
}

impl<'t> List<'t> {
    pub fn new(unfolding: Unfolding<'t>) -> Self {
        Self {
            placements: Placements::new(unfolding),
            listed: Vec::new(),
            paths: FxHashSet::default(),
            screen: Screen::default(),
            most_decisions: u64::MAX,
        }
    }

    /// An unfolding that has every path of an aim. With a visitor, it lists none of them, since
    /// that has seen them all or has seen enough.
    pub fn all(
        mut self,
        tree: &mut Tree<'_, 't>,
        rules: &mut Rules<'_>,
        aim: Aim,
        mut visit: Option<&mut Visitor<'_>>,
    ) -> Result<Unfolding<'t>, Error> {
        let end = self.search(tree, rules, aim, &mut visit)?;
        let mut unfolding = match end {
            End::Accepted => return Ok(self.placements.unfolding),
            End::Few(all) => *all,
            End::Exhausted => {
                self.placements.unfolding.listed = Some(self.listed);
                self.placements.unfolding.finish(tree.program)?;
                self.placements.unfolding
            }
        };
        visit.map_or(Ok(false), |visit| visit(&mut unfolding))?;
        Ok(unfolding)
    }

    /// Shows a visitor the new paths. True if they end the search.
    fn show(&mut self, visit: &mut Option<&mut Visitor<'_>>) -> Result<bool, Error> {
        let Some(visit) = visit.as_mut().filter(|_| !self.listed.is_empty()) else {
            return Ok(false);
        };
        self.placements.unfolding.listed = Some(std::mem::take(&mut self.listed));
        visit(&mut self.placements.unfolding)
    }

    /// Lists paths until `visit` accepts one.
    pub fn search(
        &mut self,
        tree: &mut Tree<'_, 't>,
        rules: &mut Rules<'_>,
        aim: Aim,
        visit: &mut Option<&mut Visitor<'_>>,
    ) -> Result<End<'t>, Error> {
        loop {
            let memory = self.placements.unfolding.memory.clone();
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
                // A certain cut is mostly found soon, and is then far cheaper than any other way.
                if !aim.is_certain()
                    && let Some(end) = self.take_stock(&mut search, visit)?
                {
                    return Ok(end);
                }
                // One early choice can hold the search for long in a part that has no such path.
                while aim.is_one_path() && probes < search.decisions / PROBE_BUDGET {
                    let mut probe = Search::new(search.tree, search.rules, &memory, aim);
                    probe.budget = PROBE_BUDGET;
                    probe.seed = Some(probes);
                    probes += 1;
                    if let Pause::End(end @ End::Accepted) = self.go_on(&mut probe, visit)? {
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
            self.placements.unfolding.memory.cells.push(address);
            if self.placements.unfolding.memory.cells.len() > MAX_EVENTS {
                return Err(too_many_events());
            }
            self.listed.clear();
            self.placements.clear();
            self.paths.clear();
            self.screen = Screen::default();
        }
    }

    /// How a search ends at a pause, if it does.
    fn take_stock(
        &mut self,
        search: &mut Search<'_, '_, 't, '_>,
        visit: &mut Option<&mut Visitor<'_>>,
    ) -> Result<Option<End<'t>>, Error> {
        let (program, count) = (&mut *search.tree.program, self.paths.len());
        if search.aim == Aim::Maximal {
            self.placements.unfolding.finish(program)?;
            if self.show(visit)? {
                return Ok(Some(End::Accepted));
            }
        }
        if search.decisions >= self.most_decisions {
            return Err(too_much_work());
        }
        let cost = match search.aim.is_one_path() {
            true => DECISIONS_PER_CUT,
            false => DECISIONS_PER_PATH,
        };
        let most = match self.is_full() && visit.is_none() {
            true => usize::try_from(MAX_PATHS).unwrap_or(usize::MAX),
            false => (MAX_WASTE * count).max((search.decisions / cost) as usize),
        };
        match program.try_unfold(most)? {
            Some(mut all) => {
                all.decisions = self.placements.unfolding.decisions;
                Ok(Some(End::Few(Box::new(all))))
            }
            None if self.is_full() => Err(too_many_paths(count as u64 - 1)),
            None => Ok(None),
        }
    }

    fn is_full(&self) -> bool {
        self.paths.len() * self.placements.unfolding.placements.len() > MAX_LISTED_PLACEMENTS
    }

    /// Lists paths until the search stops.
    fn go_on(
        &mut self,
        search: &mut Search<'_, '_, 't, '_>,
        visit: &mut Option<&mut Visitor<'_>>,
    ) -> Result<Pause<'t>, Error> {
        let (mut path, before) = (Vec::new(), search.decisions);
        let pause = loop {
            match search.next()? {
                Finding::Path => path.clear(),
                Finding::Paused => break Pause::Budget,
                Finding::Cell(address) => break Pause::Cell(address),
                Finding::Exhausted => break Pause::End(End::Exhausted),
            }
            for thread in 0..search.state.threads.len() {
                path.push((self.placements).find(search.tree, &search.state, thread, u32::MAX)?);
            }
            (search.tree.program.thread).count_size(std::mem::take(&mut self.placements.size))?;
            if !self.paths.contains(&path)
                && self.screen.admits(&path, &mut || search.is_forbidden())?
            {
                self.paths.insert(path.clone());
                self.listed.extend(&path);
                match search.aim.is_one_path() {
                    true if self.show(visit)? => break Pause::End(End::Accepted),
                    // A path that is tried again only costs time.
                    true if self.is_full() => self.paths.clear(),
                    false if self.is_full() => break Pause::Budget,
                    _ => {}
                }
            }
        };
        self.placements.unfolding.decisions += search.decisions - before;
        Ok(pause)
    }
}
