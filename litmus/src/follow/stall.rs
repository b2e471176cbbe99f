//! What may follow when no thread can take a step.

use super::search::{Aim, Decision, Finding, Progress, Search};
use super::state::{Made, Source, State};
use super::tree::{Ending, Step};
use crate::paths::NO_CELL;
use crate::thread::Sets;
use crate::thread::trace::{Event, Halt, Kind};

impl Search<'_, '_, '_, '_> {
    pub(super) fn stall(&mut self) -> Progress {
        if !self.state.waiting.is_empty() {
            let speculator = (!self.aim.is_certain() && !self.state.is_closing)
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
        let sources = || {
            self.repeated(thread, halt.first)
                .map(|it| self.state.accesses[it].source)
        };
        match self.state.is_closing {
            true => self.reads_are_final(thread, halt.first),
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

    /// A thread's accesses from an event on.
    fn repeated(&self, thread: usize, first: Event) -> impl Iterator<Item = usize> {
        let accesses = self.state.threads[thread].accesses.iter().rev().copied();
        accesses.take_while(move |&it| self.state.accesses[it].access.event >= first)
    }

    /// The first event of the iteration that a thread repeats, if it has ended so.
    fn halt_of(&self, thread: usize) -> Option<(Event, bool)> {
        match self.step(thread).0 {
            Step::End(Ending::Halted(halt, has_failed)) => Some((halt.first, has_failed)),
            _ => None,
        }
    }

    /// Whether the reads of an iteration can take the last writes, but for those that only write
    /// again what they have read.
    fn reads_are_final(&mut self, thread: usize, first: Event) -> bool {
        let repeats_from: Vec<_> = (0..self.state.threads.len())
            .map(|it| match self.state.threads[it].cursor.has_ended {
                true => self.halt_of(it).map_or(Event(u32::MAX), |halt| halt.0),
                false => Event(0),
            })
            .collect();
        let is_exempt = |_: &State<'_>, write: &Made| {
            let Made { access, thread, .. } = write;
            let is_update = access.kind == Kind::Update || access.sets.intersects(Sets::PAIRED);
            is_update && access.event >= repeats_from[*thread]
        };
        let mut reads: Vec<_> = self.repeated(thread, first).collect();
        reads.retain(|&it| self.state.accesses[it].access.kind.reads());
        reads
            .into_iter()
            .all(|read| self.state.order_last(read, &is_exempt))
    }

    /// Whether each thread that waits for ever can read the last writes.
    fn halts_are_final(&mut self) -> bool {
        (0..self.state.threads.len()).all(|thread| match self.halt_of(thread) {
            Some((first, false)) if !self.has_crashed(thread) => {
                self.reads_are_final(thread, first)
            }
            _ => true,
        })
    }
}
