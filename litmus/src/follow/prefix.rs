//! Asks the model whether a partial execution can be part of an allowed one.
//!
//! The rules know nothing of what happens before what, so a read may take a stale value and lead its
//! thread far astray. Asking costs as much as many decisions. So the search asks only where it has
//! spent that much under one decision, and the more readily the more often the answer is no.

use std::ops::Range;

use cat_runtime::search::pattern::{Bounds, Pattern};
use cat_runtime::{EventId, EventSet, Relation};

use super::placements::Placements;
use super::search::Search;
use super::state::{Made, Source, State};
use super::tree::{Ending, Step};
use crate::error::Error;
use crate::paths::inputs::Inputs;
use crate::paths::{NO_CELL, Path, Unfolding};

/// The most decisions under another, before the model is asked about that one.
const MAX_PATIENCE: u64 = 4096;

/// The placements of prefixes are forgotten when they have this many events.
const MAX_SIZE: usize = 1 << 18;

/// The first instructions of each thread, and one event for all the others.
struct Prefix<'a> {
    path: &'a Path<'a>,
    state: &'a State<'a>,
    inputs: &'a Inputs<'a>,
    coherence: usize,
}

impl Search<'_, '_, '_, '_> {
    /// Whether the model forbids every execution with the decisions so far.
    pub(super) fn is_forbidden(&mut self) -> Result<bool, Error> {
        // Without coherence, one source stands for all those of its value.
        let is_valid = self.state.accesses.iter().all(|it| it.cell != NO_CELL);
        let Some(coherence) = self.rules.coherence.filter(|_| is_valid) else {
            return Ok(false);
        };
        let threads = self.state.threads.len();
        let mut placements = match self.prefixes.take() {
            Some(placements) if placements.size < MAX_SIZE => placements,
            _ => {
                let mut unfolding = Unfolding::new(self.tree.program, vec![Vec::new(); threads])?;
                unfolding.memory.clone_from(self.state.memory);
                Placements::new(unfolding)
            }
        };
        let mut taken = Vec::with_capacity(threads);
        for thread in 0..threads {
            let instructions = self.whole_instructions(thread);
            taken.push(placements.find(self.tree, &self.state, thread, instructions)? as usize);
        }
        let (unfolding, inputs) = (&placements.unfolding, self.rules.inputs);
        let mut path = Path::new(unfolding, inputs.needs_registers);
        let own = (0..threads).map(|thread| &unfolding.placements[thread][taken[thread]]);
        // A prefix that is too large for a path may yet lead to none.
        let is_forbidden = path.take(own).is_ok() && {
            let (path, state) = (&path, &self.state);
            (self.rules).forbids_all(&Prefix {
                path,
                state,
                inputs,
                coherence,
            })
        };
        self.prefixes = Some(placements);
        Ok(is_forbidden)
    }

    /// The same, if the search has spent enough under those decisions to ask. `None` if it has not.
    pub(super) fn vet(&mut self, spent: u64) -> Result<Option<bool>, Error> {
        let least = self.rules.cost_of_asking;
        if spent <= self.patience.max(least) {
            return Ok(None);
        }
        let (is_forbidden, patience) = (self.is_forbidden()?, self.patience.max(least));
        self.patience = match is_forbidden {
            true => patience / 2,
            false => MAX_PATIENCE.min(patience + patience / 16),
        };
        Ok(Some(is_forbidden))
    }

    /// How many of a thread's instructions are known to have made all their events.
    fn whole_instructions(&self, thread: usize) -> u32 {
        let own = &self.state.threads[thread];
        match (self.step(thread).0, own.accesses.last()) {
            (Step::End(Ending::Whole | Ending::Halted(..)), _) => u32::MAX,
            (Step::Access(next), _) => next.instance,
            (_, last) => last.map_or(0, |&it| self.state.accesses[it].access.instance),
        }
    }
}

impl Prefix<'_> {
    fn number(&self, access: &Made) -> Option<EventId> {
        let Made { thread, access, .. } = *access;
        let is_kept = access.event.index() < self.path.threads[thread].thread_path.events.len();
        is_kept.then(|| self.path.number(thread, access.event))?
    }

    fn write(&self, cell: usize, rank: usize) -> Option<EventId> {
        match self.state.write(cell as _, rank) {
            Some(write) => self.number(write),
            None => (cell < self.state.memory.initial.len()).then_some(cell),
        }
    }
}

impl Pattern for Prefix<'_> {
    fn outside(&self) -> Range<EventId> {
        self.event_count()..self.event_count() + 1
    }

    fn event_count(&self) -> usize {
        self.path.events.len()
    }

    fn binds(&self, input: usize) -> bool {
        self.inputs.binds(input, self.path.unfolding)
    }

    fn bound_set(&self, input: usize, Bounds { must, may }: &mut Bounds<EventSet>) {
        if self.inputs.depends_on_later_events(input) {
            return may.extend(0..self.outside().end);
        }
        self.inputs.fill_set(input, self.path, &|_| None, must);
        may.clone_from(must);
        may.extend(self.outside().filter(|_| !self.inputs.is_empty(input)));
    }

    fn bound_relation(&self, input: usize, Bounds { must, may }: &mut Bounds<Relation>) {
        self.inputs.fill_relation(input, self.path, &|_| None, must);
        may.clone_from(must);
        if !self.inputs.is_empty(input) {
            let (outside, is_forward) = (self.outside().start, self.inputs.is_program_order(input));
            may.extend((0..=outside).map(|it| (it, outside)));
            may.extend((0..outside).filter(|_| !is_forward).map(|it| (outside, it)));
        }
    }

    fn fill_reads_from(&self, pairs: &mut Relation) {
        for read in &self.state.accesses {
            if let Source::Rank(rank) = read.source {
                pairs.extend(self.write(read.cell as usize, rank).zip(self.number(read)));
            }
        }
    }

    fn fill_order(&self, choice: usize, has: &mut Relation, _: &mut Relation) {
        let cells = self.state.cells.iter().enumerate();
        for (cell, own) in cells.filter(|_| choice == self.coherence) {
            let write = |rank| self.write(cell, rank);
            has.extend((own.order.pairs()).filter_map(|(a, b)| write(a).zip(write(b))));
        }
    }
}
