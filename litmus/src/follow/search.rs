//! Runs the threads together, and gives a read a source only when a fork or an address needs it.
//!
//! A read takes a write that exists, or waits for one that another thread may yet make. When every
//! thread waits, one goes on without its value, if the model may allow load buffering there. The
//! search finds every path that has an execution, and may find some that have none.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::placements::Placements;
use super::rules::Rules;
use super::state::{AccessId, Assumption, Made, Source, State};
use super::tree::{Step, Tree};
use crate::datum::Datum;
use crate::error::Error;
use crate::paths::{Cell, Memory, NO_CELL};
use crate::thread::path::{Condition, Operand};

/// The decisions between two checks of the deadline.
const DECISIONS_PER_POLL: u32 = 1024;

/// Which paths are sought.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// Those on which every thread comes to its end, or perhaps is cut.
    Whole { or_cut: bool },
    /// Those on which the bound cuts this thread, and no access is invalid.
    /// If `is_certain`, only those with a candidate whose values all come from initial ones.
    CutIn { thread: usize, is_certain: bool },
    /// Those on which each thread ends, is cut, or waits for ever.
    Maximal,
}

impl Aim {
    /// Whether any one path will do.
    pub fn is_one_path(self) -> bool {
        matches!(self, Self::CutIn { .. })
    }

    pub fn is_certain(self) -> bool {
        matches!(self, Self::CutIn { is_certain, .. } if is_certain)
    }
}

/// Why the search stops.
pub(super) enum Finding {
    /// Its state is a path.
    Path,
    /// A thread writes or locks an address that needs a cell. The search cannot go on.
    Cell(Datum),
    /// It has used its budget, and can go on with another.
    Paused,
    Exhausted,
}

/// A choice among some options.
#[derive(Clone, Copy)]
pub(super) enum Decision {
    /// The source of a read: a write from this rank on, or last, one that is yet to come.
    Source(AccessId, usize),
    /// The outcome of a thread's fork.
    Outcome(usize),
    /// The cell of a thread's next access, or last, none.
    Place(usize),
    /// With every thread waiting: that they all wait for ever, or that this one goes on.
    Stall(Option<usize>),
}

/// What comes of running on.
pub(super) enum Progress {
    Dead,
    /// There is nothing to do, for now.
    Idle,
    Decide(Decision, usize),
    Found(Finding),
}

struct Frame {
    decision: Decision,
    /// The options that are left, modulo their `count`.
    options: std::ops::Range<usize>,
    count: usize,
    mark: usize,
    /// How many options the search had tried before it.
    start: u64,
}

pub(super) struct Search<'s, 'p, 't, 'm> {
    pub tree: &'s mut Tree<'p, 't>,
    pub rules: &'s mut Rules<'m>,
    pub aim: Aim,
    pub state: State<'s>,
    /// For each prospect so far, a bit for each cell that it may write, modulo 64.
    pub writable: Vec<u64>,
    frames: Vec<Frame>,
    /// How many frames start from a state that the model has not forbidden.
    vetted: usize,
    /// The decisions under a frame after which the model is asked about it.
    pub patience: u64,
    pub prefixes: Option<Placements<'t>>,
    is_at_start: bool,
    /// How many options have been tried.
    pub decisions: u64,
    /// The number of them at which to pause.
    pub budget: u64,
    /// If set, it scatters the options that are tried first.
    pub seed: Option<u64>,
}

impl<'s, 'p, 't, 'm> Search<'s, 'p, 't, 'm> {
    pub fn new(
        tree: &'s mut Tree<'p, 't>,
        rules: &'s mut Rules<'m>,
        memory: &'s Memory,
        aim: Aim,
    ) -> Self {
        let (threads, word) = (tree.program.runs.len(), tree.program.test.language.word());
        let implied = (rules.coherence.is_some(), rules.is_atomic);
        let mut state = State::new(memory, word, threads, implied);
        state.peers = &tree.outline.peers;
        for thread in 0..threads {
            state.enter(thread, thread as u32, &tree.nodes[thread]);
        }
        Self {
            tree,
            rules,
            aim,
            state,
            writable: Vec::new(),
            frames: Vec::new(),
            vetted: 0,
            patience: 0,
            prefixes: None,
            is_at_start: true,
            decisions: 0,
            budget: u64::MAX,
            seed: None,
        }
    }

    /// Goes on to the next finding. A path may be found many times.
    pub fn next(&mut self) -> Result<Finding, Error> {
        while std::mem::take(&mut self.is_at_start) || self.take_next_option()? {
            match self.run_on()? {
                Progress::Dead | Progress::Idle => {}
                Progress::Found(finding) => return Ok(finding),
                Progress::Decide(decision, count) => {
                    let first = self.seed.map_or(0, |seed| {
                        let hash = FxBuildHasher.hash_one((seed, self.decisions));
                        (hash >> 32) as usize % count.max(1)
                    });
                    self.frames.push(Frame {
                        decision,
                        options: first..first + count,
                        count,
                        mark: self.state.mark(),
                        start: self.decisions,
                    });
                }
            }
            if self.decisions >= self.budget {
                return Ok(Finding::Paused);
            }
        }
        Ok(Finding::Exhausted)
    }

    /// Takes the deepest option that is left and is not at once refuted. False if there is none.
    fn take_next_option(&mut self) -> Result<bool, Error> {
        while let Some(frame) = self.frames.last_mut() {
            let Some(option) = frame.options.next() else {
                self.pop();
                continue;
            };
            self.state.undo(frame.mark);
            let (decision, option) = (frame.decision, option % frame.count);
            let spent = self.decisions - frame.start;
            if self.vetted < self.frames.len() {
                match self.vet(spent)? {
                    Some(true) => {
                        self.pop();
                        continue;
                    }
                    Some(false) => self.vetted = self.frames.len(),
                    None => {}
                }
            }
            self.decisions += 1;
            if self.decisions.is_multiple_of(DECISIONS_PER_POLL.into()) {
                self.tree.program.thread.settings.deadline.check()?;
            }
            if self.take(decision, option)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn pop(&mut self) {
        self.frames.pop();
        self.vetted = self.vetted.min(self.frames.len());
    }

    fn take(&mut self, decision: Decision, option: usize) -> Result<bool, Error> {
        Ok(match decision {
            Decision::Source(read, first) => {
                let (rank, cell) = (first + option, self.state.accesses[read].cell);
                match rank <= self.state.cells[cell as usize].writes.len() {
                    true if !self.may_read(read, rank) => false,
                    true => {
                        let is_repeated = self.state.is_repeated(read);
                        self.state.set_source(read, Source::Rank(rank))
                            && (!is_repeated || self.make_final(read))
                    }
                    false => self.state.set_source(read, Source::From(rank)),
                }
            }
            Decision::Outcome(thread) => {
                if let Step::Test(conditions) = self.step(thread).0 {
                    (self.state).assume(thread, Assumption::Holds(conditions[option]));
                }
                self.fork(thread, option)?;
                true
            }
            Decision::Place(thread) => {
                let Step::Access(access) = self.step(thread).0 else {
                    unreachable!("only an access is placed")
                };
                let address = self.state.memory.cells.get(option).copied();
                let assumption = address
                    .map_or(Assumption::Invalid(self.state.accesses.len()), |it| {
                        Assumption::Holds(Condition::Equation(access.address, Operand::Known(it)))
                    });
                self.state.assume(thread, assumption);
                self.make(thread, access, address.map_or(NO_CELL, |_| option as Cell))
            }
            Decision::Stall(thread) => match thread.filter(|_| option == 1) {
                Some(thread) => {
                    self.state.cursor(thread).speculates = true;
                    true
                }
                None => {
                    self.may_close() && {
                        self.state.close();
                        true
                    }
                }
            },
        })
    }

    /// Whether the write with a rank is a source for a read that is worth trying.
    fn may_read(&mut self, id: AccessId, rank: usize) -> bool {
        let read = self.state.accesses[id];
        let is_source = |state: &State<'_>, rank| match state.write(read.cell, rank) {
            None => (read.cell as usize) < state.memory.initial.len(),
            Some(write) if !write.shares_instruction(&read) => true,
            Some(Made { access, .. }) => {
                let is_led = access.event > read.access.event && access.follows_reads;
                access.event != read.access.event
                    && !self.aim.is_certain()
                    && (self.rules.reads_own_write || !is_led)
            }
        };
        is_source(&self.state, rank) && !self.state.repeats_value(id, rank)
    }
}
