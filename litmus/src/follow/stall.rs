//! What may follow when no thread can take a step.

use smallvec::SmallVec;

use super::evaluate::Value;
use super::order::bit;
use super::search::{Aim, Decision, Finding, Progress, Search};
use super::state::{AccessId, Made, Source};
use super::tree::{Ending, Step};
use crate::datum::Datum;
use crate::error::Error;
use crate::paths::NO_CELL;
use crate::thread::Sets;
use crate::thread::path::{Halt, Kind};

impl Search<'_, '_, '_, '_> {
    pub(super) fn stall(&mut self) -> Progress {
        if !self.state.waiting.is_empty() {
            let speculator = (!self.aim.is_certain() && !self.state.is_closing())
                .then(|| self.speculator())
                .flatten();
            return Progress::Decide(
                Decision::Stall(speculator),
                1 + usize::from(speculator.is_some()),
            );
        }
        match self.aim != Aim::Maximal || self.halts_are_final() {
            true => Progress::Found(Finding::Path),
            false => Progress::Dead,
        }
    }

    /// Whether a read may be one that a loop repeats for ever.
    pub(super) fn may_be_stuck(&self, read: &Made) -> bool {
        self.aim == Aim::Maximal && self.tree.prospects[read.prospect].is_in_loop
    }

    /// Whether a read may keep its thread in a loop, once its cell has all its writes.
    pub(super) fn may_spin_on_last_write(&mut self, id: AccessId) -> Result<bool, Error> {
        let Made { thread, cell, .. } = self.state.accesses[id];
        let (cursor, mark) = (self.state.threads[thread].cursor, self.state.mark());
        let Step::Test([condition, _]) = self.step(thread).0 else {
            return Ok(true);
        };
        for rank in 0..=self.state.cells[cell as usize].writes.len() {
            if !self.state.cells[cell as usize].order.may_be_last(rank) {
                continue;
            }
            let is_possible = self.state.set_source(id, Source::Rank(rank));
            let value = self.state.check(thread, condition);
            self.state.undo(mark);
            let Value::Known(holds) = value else {
                return Ok(true);
            };
            let child =
                (self.tree).child(thread, cursor.node, usize::from(holds == Datum::ZERO))?;
            let prospect = self.tree.nodes[child as usize].steps[0].1;
            if !is_possible || self.tree.prospects[prospect].is_in_loop {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn may_close(&self) -> bool {
        (self.state.waiting.iter()).all(|&read| self.may_be_stuck(&self.state.accesses[read]))
    }

    /// Whether a thread that has come to repeat an iteration may do so for ever.
    ///
    /// Each such execution is also found with a read of the iteration waiting until the search
    /// closes. So one whose reads have their sources before that is dropped.
    pub(super) fn may_halt(&mut self, thread: usize, halt: Halt) -> bool {
        if self.has_crashed(thread) {
            return true;
        }
        if !halt.lasts {
            return halt.writes && !self.state.is_closing();
        }
        let sources = || {
            self.repeated(thread, halt)
                .map(|it| self.state.accesses[it].source)
        };
        match self.state.is_closing() {
            true => self.reads_are_final(thread, halt),
            false => {
                sources().all(|it| it == Source::Open)
                    || sources().any(|it| matches!(it, Source::From(_)))
                    || self
                        .state
                        .waiting
                        .iter()
                        .any(|&it| self.state.accesses[it].thread == thread)
            }
        }
    }

    fn has_crashed(&self, thread: usize) -> bool {
        let mut accesses = self.state.threads[thread].accesses.iter();
        accesses.any(|&it| self.state.accesses[it].cell == NO_CELL)
    }

    /// The accesses that a thread repeats.
    fn repeated(&self, thread: usize, halt: Halt) -> impl Iterator<Item = usize> {
        let event = |it: &usize| self.state.accesses[*it].access.event;
        let accesses = self.state.threads[thread].accesses.iter().rev().copied();
        (accesses.skip_while(move |it| event(it) >= halt.end))
            .take_while(move |it| event(it) >= halt.first)
    }

    fn halt_of(&self, thread: usize) -> Option<Halt> {
        match self.step(thread).0 {
            Step::End(Ending::Halted(halt)) => Some(halt),
            _ => None,
        }
    }

    /// Whether the reads of an iteration can take the last writes.
    fn reads_are_final(&mut self, thread: usize, halt: Halt) -> bool {
        let mut reads = SmallVec::<[_; 8]>::from_iter(self.repeated(thread, halt));
        reads.retain(|it| self.state.accesses[*it].access.kind.reads());
        reads.into_iter().all(|read| self.make_final(read))
    }

    /// Makes the source of a read the last write, but for those that an idle iteration may have made.
    pub(super) fn make_final(&mut self, read: AccessId) -> bool {
        let (cell, mut others) = (self.state.accesses[read].cell as usize, bit(0));
        for position in 0..self.state.cells[cell].writes.len() {
            let id = self.state.cells[cell].writes[position];
            let Made {
                access,
                thread,
                prospect,
                ..
            } = self.state.accesses[id];
            let is_repeated = match self.state.threads[thread].cursor.has_ended {
                true => (self.halt_of(thread)).is_some_and(|halt| access.event >= halt.first),
                false => self.tree.prospects[prospect].is_in_loop,
            };
            let is_update = access.kind == Kind::Update || access.sets.intersects(Sets::PAIRED);
            if !(is_repeated && is_update && self.state.may_keep_value(id)) {
                others |= bit(position + 1);
            }
        }
        self.state.order_after(read, others)
    }

    /// Whether each thread that waits for ever can read the last writes.
    fn halts_are_final(&mut self) -> bool {
        (0..self.state.threads.len()).all(|thread| match self.halt_of(thread) {
            Some(halt) if halt.lasts && !self.has_crashed(thread) => {
                self.reads_are_final(thread, halt)
            }
            _ => true,
        })
    }
}
