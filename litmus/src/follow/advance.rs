//! Runs the threads as far as the decisions so far allow, and finds the next decision.

use super::evaluate::Value;
use super::search::{Aim, Decision, Finding, Progress, Search};
use super::state::{AccessId, Assumption, Made, Source};
use super::tree::{Access, Ending, Step};
use crate::datum::Datum;
use crate::error::Error;
use crate::paths::{Cell, NO_CELL, is_valid};
use crate::thread::path::{Kind, Operand};

impl Search<'_, '_, '_, '_> {
    /// A thread's next step, with the position of its prospect.
    pub(super) fn step(&self, thread: usize) -> &(Step, usize) {
        let cursor = self.state.threads[thread].cursor;
        &self.tree.nodes[cursor.node as usize].steps[cursor.step]
    }

    pub(super) fn fork(&mut self, thread: usize, outcome: usize) -> Result<(), Error> {
        let node = self.state.threads[thread].cursor.node;
        let child = self.tree.child(thread, node, outcome)?;
        self.state
            .enter(thread, child, &self.tree.nodes[child as usize]);
        Ok(())
    }

    /// Takes every step that needs no decision, and finds the next decision.
    pub(super) fn run_on(&mut self) -> Result<Progress, Error> {
        let mut next = self.check_assumptions();
        let (count, first) = match self.aim {
            Aim::CutIn { thread, .. } => (self.state.threads.len(), thread),
            _ => (self.state.threads.len(), 0),
        };
        let mut is_urgent = !matches!(next, Progress::Idle);
        for thread in (first..count).chain(0..first) {
            match (&next, self.run_thread(thread)?) {
                (Progress::Dead | Progress::Found(_), _) => return Ok(next),
                (_, last @ (Progress::Dead | Progress::Found(_))) => return Ok(last),
                (_, Progress::Idle) => {}
                _ if is_urgent => {}
                // A thread that others wait for goes first, so that a vain wait ends soon.
                (_, progress) if self.is_awaited(thread) => (next, is_urgent) = (progress, true),
                (Progress::Idle, progress) => next = progress,
                _ => {}
            }
        }
        for position in 0..self.state.waiting.len() {
            let id = self.state.waiting[position];
            if !self.can_decide(id) && !self.may_wait(id)? {
                return Ok(Progress::Dead);
            }
        }
        // The options of a source are counted only now that every thread has made its writes.
        let woken = self
            .state
            .waiting
            .iter()
            .copied()
            .find(|&it| self.can_decide(it));
        Ok(match (next, woken) {
            (Progress::Decide(Decision::Source(read, _), _), _) | (Progress::Idle, Some(read)) => {
                self.source_decision(read)?
            }
            (Progress::Idle, None) => self.stall(),
            (next, _) => next,
        })
    }

    fn check_assumptions(&mut self) -> Progress {
        let mut next = Progress::Idle;
        for position in (0..self.state.assumptions.len()).rev() {
            let value = match self.state.assumptions[position] {
                (thread, Assumption::Holds(condition)) => self.state.check(thread, condition),
                (thread, Assumption::Invalid(id)) => {
                    let access = self.state.accesses[id].access;
                    match self.state.value(thread, access.address) {
                        Value::Known(address) => match self.cell_at(&access, address) {
                            Ok(cell) => Value::Known(Datum::int((cell == NO_CELL).into())),
                            Err(finding) => return Progress::Found(finding),
                        },
                        other => other,
                    }
                }
            };
            match value {
                Value::Known(Datum::ZERO) => return Progress::Dead,
                Value::Known(_) => self.state.discharge(position),
                Value::Needs(read) if self.can_decide(read) => next = Self::needs(read),
                Value::Needs(_) | Value::Free => {}
            }
        }
        next
    }

    fn needs(read: AccessId) -> Progress {
        Progress::Decide(Decision::Source(read, 0), 0)
    }

    /// Whether a read with no source has options that it has not refused.
    fn can_decide(&self, read: AccessId) -> bool {
        let read = &self.state.accesses[read];
        match read.source {
            Source::From(rank) => rank <= self.state.cells[read.cell as usize].writes.len(),
            _ => true,
        }
    }

    fn source_decision(&mut self, id: AccessId) -> Result<Progress, Error> {
        let read = self.state.accesses[id];
        let first = match read.source {
            Source::From(rank) => rank,
            _ => 0,
        };
        let may_wait = self.may_wait(id)?;
        let count = self.state.cells[read.cell as usize].writes.len() + 1;
        let options = count - first + usize::from(may_wait);
        Ok(Progress::Decide(Decision::Source(id, first), options))
    }

    /// Whether a read may be stuck, or some thread may yet make a write for it.
    fn may_wait(&mut self, id: AccessId) -> Result<bool, Error> {
        let (read, mut threads) = (self.state.accesses[id], 0..self.state.threads.len());
        Ok(!self.state.is_closing()
            && (threads.any(|thread| self.may_serve(thread, &read))
                || self.may_be_stuck(&read) && self.may_spin_on_last_write(id)?))
    }

    fn is_awaited(&mut self, thread: usize) -> bool {
        (0..self.state.waiting.len()).any(|position| {
            let read = self.state.accesses[self.state.waiting[position]];
            self.may_serve(thread, &read)
        })
    }

    fn may_serve(&mut self, thread: usize, read: &Made) -> bool {
        for prospect in &self.tree.prospects[self.writable.len()..] {
            self.writable
                .push(prospect.writes.iter().fold(0, |cells, write| {
                    let cell = write.address.map(|it| self.state.memory.find(it));
                    cells | cell.map_or(!0, |cell| cell.map_or(!0, |it| 1 << (it % 64)))
                }));
        }
        !self.state.threads[thread].cursor.has_ended
            && self.writable[self.step(thread).1] >> (read.cell % 64) & 1 != 0
    }

    fn run_thread(&mut self, thread: usize) -> Result<Progress, Error> {
        loop {
            let cursor = self.state.threads[thread].cursor;
            let is_open =
                |&read: &AccessId| !matches!(self.state.accesses[read].source, Source::Rank(_));
            match cursor.needs.filter(is_open) {
                _ if cursor.has_ended => return Ok(Progress::Idle),
                Some(read) if self.can_decide(read) => return Ok(Self::needs(read)),
                Some(_) if !cursor.speculates => return Ok(Progress::Idle),
                _ => {}
            }
            let step = self.step(thread).0;
            let value = match step {
                Step::End(ending) => return Ok(self.end(thread, ending)),
                Step::Choice(outcomes) => {
                    return Ok(Progress::Decide(Decision::Outcome(thread), outcomes));
                }
                Step::Gate(condition) | Step::Test([condition, _]) => {
                    self.state.check(thread, condition)
                }
                Step::Access(access) => match self.placed_before(thread, &access) {
                    Some(cell) if self.make(thread, access, cell) => continue,
                    Some(_) => return Ok(Progress::Dead),
                    None => self.state.value(thread, access.address),
                },
            };
            match (step, value) {
                (_, Value::Needs(read)) if !cursor.speculates => {
                    self.state.cursor(thread).needs = Some(read)
                }
                (_, Value::Free) if self.aim.is_certain() => return Ok(Progress::Dead),
                (Step::Gate(_), Value::Known(Datum::ZERO)) => return Ok(Progress::Dead),
                (Step::Gate(condition), _) => {
                    if !matches!(value, Value::Known(_)) {
                        self.state.assume(thread, Assumption::Holds(condition));
                    }
                    self.pass(thread);
                    // An assumption may need a read that nothing else does.
                    if let Value::Needs(read) = value
                        && self.can_decide(read)
                    {
                        return Ok(Self::needs(read));
                    }
                }
                (Step::Access(access), Value::Known(address)) => {
                    match self.cell_at(&access, address) {
                        Ok(cell) if self.make(thread, access, cell) => {}
                        Ok(_) => return Ok(Progress::Dead),
                        Err(finding) => return Ok(Progress::Found(finding)),
                    }
                }
                (Step::Access(_), _) => {
                    let options = self.state.memory.cells.len() + 1;
                    return Ok(Progress::Decide(Decision::Place(thread), options));
                }
                (_, Value::Known(holds)) => self.fork(thread, usize::from(holds == Datum::ZERO))?,
                _ => return Ok(Progress::Decide(Decision::Outcome(thread), 2)),
            }
        }
    }

    /// Moves a thread past a step that is no fork.
    fn pass(&mut self, thread: usize) {
        let cursor = self.state.cursor(thread);
        (cursor.step, cursor.needs, cursor.speculates) = (cursor.step + 1, None, false);
    }

    /// The cell of a computed address that the thread has used. After an invalid one, no
    /// other has a cell.
    fn placed_before(&self, thread: usize, access: &Access) -> Option<Cell> {
        matches!(access.address, Operand::Term(_)).then_some(())?;
        let earlier = self.state.threads[thread].accesses.iter();
        let mut earlier = earlier.map(|&it| &self.state.accesses[it]);
        let settles = |it: &&Made| {
            let is_invalid = it.cell == NO_CELL && matches!(it.access.address, Operand::Term(_));
            it.access.address == access.address || is_invalid
        };
        earlier.find(settles).map(|it| it.cell)
    }

    fn cell_at(&self, access: &Access, address: Datum) -> Result<Cell, Finding> {
        let settings = &self.tree.program.thread.settings;
        match self.state.memory.find(address) {
            _ if !is_valid(access.kind, address, settings) => Ok(NO_CELL),
            Some(cell) => Ok(cell),
            // To verification, a write beyond what is declared is a crash.
            None if access.kind == Kind::Read || self.aim == Aim::Maximal => Ok(NO_CELL),
            None => Err(Finding::Cell(address)),
        }
    }

    /// Makes a thread's next access. False if no wanted path has it.
    pub(super) fn make(&mut self, thread: usize, access: Access, cell: Cell) -> bool {
        let made = Made {
            access,
            thread,
            cell,
            prospect: self.step(thread).1,
            rank: 0,
            own_read: None,
            source: Source::Open,
        };
        self.pass(thread);
        let pairs_exclusives = !self.tree.program.test.language.rmw_in_one_instruction();
        self.state.make(made, pairs_exclusives) && !(cell == NO_CELL && self.aim.is_one_path())
    }

    fn end(&mut self, thread: usize, ending: Ending) -> Progress {
        self.state.cursor(thread).has_ended = true;
        let is_wanted = match (ending, self.aim) {
            (Ending::Impossible, _) | (Ending::Cut, Aim::Whole { or_cut: false }) => false,
            (Ending::Whole, Aim::CutIn { thread: cut, .. }) => cut != thread,
            (Ending::Halted(halt), _) => self.may_halt(thread, halt),
            // The threads that a search closes with are those that never end.
            _ => !self.state.is_closing(),
        };
        if is_wanted {
            Progress::Idle
        } else {
            Progress::Dead
        }
    }
}
