//! Runs a thread's code again and again, to find its paths.

use rustc_hash::FxHashSet;

use super::forks::Trail;
use super::path::{Condition, Event, Operand, Term, ThreadPath};
use super::{Flow, MAX_UNFOLDED_SIZE, Stop, Thread};
use crate::error::{Error, ErrorKind};
use crate::symbols::Register;

/// Runs one thread from its start. It must do the same each time, given the same outcomes at its
/// forks.
pub(crate) type Run<'c> = Box<dyn Fn(&mut Thread<'_>) -> Flow + 'c>;

/// Stands for a place in a thread's code. See [`Thread::reach`].
pub(crate) type Point = usize;

/// The point before a thread's first instruction.
const START: Point = 0;

/// How far a run goes.
#[derive(Default)]
pub(super) enum Extent {
    /// To the thread's end, with no log.
    #[default]
    Whole,
    /// To the end of the instruction that has the first fork without an outcome.
    NextFork,
    /// To a point that has been visited. At each point, the `assigned` registers become unknown.
    Outline {
        visited: FxHashSet<Point>,
        assigned: Vec<Register>,
    },
}

/// When the parts of a path were made.
#[derive(Default)]
pub(crate) struct Log {
    pub forks: Vec<Fork>,
    /// For each condition, the first event after it.
    pub conditions: Vec<Event>,
    pub visits: Vec<Visit>,
    /// The registers that were read or written, in order.
    pub registers: std::cell::RefCell<Vec<(Register, Use)>>,
    /// In an outline, the values that registers were given with no event.
    pub presets: Vec<(Register, Operand)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    Read,
    Written,
}

/// A fork, with how much of the path and the log came before it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fork {
    pub outcomes: usize,
    pub events: usize,
    pub terms: usize,
    pub conditions: usize,
    pub visits: usize,
    /// Whether the unrolling bound has cut a loop before it.
    pub is_past_bound: bool,
    /// If values decide the fork, the condition of each outcome. It is the next of the path.
    pub test: Option<[Condition; 2]>,
}

/// A visit to a point, with how much of the path and the log came before it.
#[derive(Clone, Copy)]
pub(crate) struct Visit {
    pub point: Point,
    pub events: usize,
    pub registers: usize,
}

/// One run of a thread.
pub(crate) struct Replay {
    pub thread_path: ThreadPath,
    pub log: Log,
    /// Never [`Stop::Refused`].
    pub ending: Flow,
}

impl Thread<'_> {
    /// Every path of a thread, unless there are more than `most`.
    pub fn unfold(
        &mut self,
        thread: usize,
        run: &Run<'_>,
        most: usize,
    ) -> Result<Option<Vec<ThreadPath>>, Error> {
        let mut thread_paths = Vec::new();
        (self.extent, self.trail) = (Extent::Whole, Trail::default());
        for _ in 0..most {
            match self.run(thread, run)? {
                Err(Stop::Refused(error)) => return Err(error),
                Err(Stop::Impossible) => {}
                _ => thread_paths.push(std::mem::take(&mut self.path)),
            }
            if !self.trail.advance() {
                return Ok(Some(thread_paths));
            }
        }
        Ok(None)
    }

    /// Runs a thread with these outcomes at its forks, as far as one more fork. What the path has
    /// beyond that fork means nothing.
    pub fn replay(
        &mut self,
        thread: usize,
        run: &Run<'_>,
        outcomes: &[usize],
    ) -> Result<Replay, Error> {
        (self.extent, self.trail) = (Extent::NextFork, Trail::given(outcomes));
        match self.run(thread, run)? {
            _ if self.is_past_outcomes() => Ok(self.take(Err(Stop::Paused))),
            Err(Stop::Refused(error)) => Err(error),
            ending => Ok(self.take(ending)),
        }
    }

    /// Runs that together take every step from one point to the next, whatever the `assigned`
    /// registers hold. Each comes with the position of its first visit that starts a new step.
    pub fn outline(
        &mut self,
        thread: usize,
        run: &Run<'_>,
        assigned: Vec<Register>,
    ) -> Result<Vec<(Replay, usize)>, Error> {
        let (visited, mut replays) = (FxHashSet::default(), Vec::new());
        (self.extent, self.trail) = (Extent::Outline { visited, assigned }, Trail::default());
        let unroll = std::mem::replace(&mut self.settings.unroll, u32::MAX);
        loop {
            let ending = match self.run(thread, run)? {
                Err(Stop::Refused(error)) if error.kind() == ErrorKind::Limit => return Err(error),
                // The refusal is due only if some values lead here.
                Err(Stop::Refused(_)) => Err(Stop::Impossible),
                ending => ending,
            };
            let changed = self.trail.given.checked_sub(1);
            let first = changed.map_or(0, |fork| self.log.forks[fork].visits - 1);
            replays.push((self.take(ending), first));
            if !self.trail.advance() {
                self.settings.unroll = unroll;
                return Ok(replays);
            }
        }
    }

    /// Comes to a point: the start of an instruction or statement, or a test of a loop.
    ///
    /// A point is any number but 0 that stands for one state of control, such as the address of
    /// the instruction. Given that, the registers and memory must decide what follows.
    #[inline]
    pub fn reach(&mut self, point: Point) -> Flow {
        match self.extent {
            Extent::Whole if self.waits.is_none() && self.grid.is_none() => Ok(()),
            Extent::Whole => self.end_if_waiting(point),
            _ => self.visit(point),
        }
    }

    /// Whether the run only maps the code, and so knows few values.
    pub fn is_outline(&self) -> bool {
        matches!(self.extent, Extent::Outline { .. })
    }

    pub(super) fn is_logged(&self) -> bool {
        !matches!(self.extent, Extent::Whole)
    }

    /// Whether the run has come as far as it was asked to.
    pub(super) fn is_past_outcomes(&self) -> bool {
        matches!(self.extent, Extent::NextFork) && self.trail.passed > self.trail.given
    }

    pub(super) fn note_use(&self, register: Register, how: Use) {
        if self.is_outline() {
            self.log.registers.borrow_mut().push((register, how));
        }
    }

    fn visit(&mut self, point: Point) -> Flow {
        if self.is_past_outcomes() {
            return Err(Stop::Paused);
        }
        self.log_visit(point);
        let Extent::Outline { visited, assigned } = &mut self.extent else {
            return self.end_if_waiting(point);
        };
        if self.trail.passed >= self.trail.given && !visited.insert(point) {
            return Err(Stop::Paused);
        }
        for register in assigned.clone() {
            let unknown = self.term(Term::Read(Event(u32::MAX)));
            self.path.set_register(register, unknown, None);
        }
        Ok(())
    }

    fn log_visit(&mut self, point: Point) {
        self.log.visits.push(Visit {
            point,
            events: self.path.events.len(),
            registers: self.log.registers.get_mut().len(),
        });
    }

    /// Fails only for a limit on all the runs together.
    fn run(&mut self, thread: usize, run: &Run<'_>) -> Result<Flow, Error> {
        self.settings.deadline.check()?;
        self.restart(thread);
        let ending = run(self);
        if matches!(ending, Err(Stop::Cut)) {
            self.path.cut = Some(self.span);
        }
        // A replay keeps only what it adds to the one before.
        if !matches!(self.extent, Extent::NextFork) {
            self.count_size(self.size_of_path())?;
        }
        Ok(ending)
    }

    /// Counts instructions and events that are kept.
    pub fn count_size(&mut self, size: usize) -> Result<(), Error> {
        self.size += size;
        if self.size <= MAX_UNFOLDED_SIZE {
            return Ok(());
        }
        let text = format!(
            "the threads' paths have over {MAX_UNFOLDED_SIZE} instructions and events in all"
        );
        Err(Error::limit(self.span, text)
            .with_help("lower the unrolling bound, or use fewer branches"))
    }

    fn take(&mut self, ending: Flow) -> Replay {
        Replay {
            thread_path: std::mem::take(&mut self.path),
            log: std::mem::take(&mut self.log),
            ending,
        }
    }

    fn restart(&mut self, thread: usize) {
        const USUAL: usize = 24;
        self.path = ThreadPath {
            events: Vec::with_capacity(USUAL),
            edges: Vec::with_capacity(USUAL),
            registers: Vec::with_capacity(8),
            ..ThreadPath::default()
        };
        self.origins.clear();
        self.guards.clear();
        self.iterations.clear();
        self.spins.iterations.clear();
        self.spurious.clear();
        self.instance = 0;
        self.become_thread(thread);
        for initial in self.initial.iter().filter(|initial| initial.is_in(thread)) {
            let value = Operand::Known(initial.value.extend(self.word));
            self.path.set_register(initial.register, value, None);
        }
        if self.is_logged() {
            self.log = Log::default();
            self.log_visit(START);
        }
        if self.is_outline() {
            let initial = self.path.registers.iter();
            self.log.presets.extend(initial.map(|it| (it.0, it.1)));
        }
    }
}
