//! One thread's search through the paths of a test.

mod findings;
mod probe;

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;

use cat_runtime::search::{self, ModelError, Program, Read, Tally};
use cat_runtime::{Evaluator, EventId, EventSet, Relation};

use super::execution::Execution;
use super::job::{Job, Task};
use super::options::Goal;
use super::verify::{Fate, Inspector, Sought};
use crate::State;
use crate::error::{Error, ErrorKind, Warning};
use crate::follow::too_much_work;
use crate::outcome::ItemName;
use crate::paths::Path;
use crate::text::Span;
use crate::values::{Settlement, Valuation};
pub(super) use findings::Findings;
use probe::Probe;

/// The search for an allowed candidate with stuck values only serves a warning. It gives up at this
/// call of [`Program::keep_going`].
const STUCK_SEARCH_POLLS: u32 = 4;

/// What the steps between two such calls count for, in [`Tally::work`].
const WORK_PER_POLL: u64 = 1 << 17;

/// A visitor of allowed executions.
pub(super) type Visitor<'v> = dyn FnMut(&mut Execution<'_>) -> ControlFlow<()> + 'v;

/// The [`Program`] of each path in turn.
pub(super) struct Explorer<'a, 'v> {
    job: &'a Job<'a>,
    pub path: Path<'a>,
    valuation: Valuation<'a>,
    task: Option<Task>,
    findings: Findings,
    /// An operation that is undefined in every execution of the path.
    undefined: Option<Span>,
    /// A warning to give if the model allows any execution on the path.
    doubt: Option<Warning>,
    /// Set while the search is only for one execution that the filter may keep.
    probe: Option<Probe<'a>>,
    /// Whether the search of this path has met a candidate whose values wait on a cycle.
    met_stuck: bool,
    /// While only such candidates are sought, the calls of [`Program::keep_going`] that are left.
    stuck_polls_left: Option<u32>,
    /// Whether the guesses for the values of a cycle are being gone through.
    is_guessing: bool,
    inspector: Inspector,
    visitor: Option<(&'a mut Visitor<'v>, Vec<ItemName>)>,
    /// Called every few thousand steps, to start more threads.
    spawn_workers: Option<&'a mut dyn FnMut()>,
}

impl<'a, 'v> Explorer<'a, 'v> {
    pub fn new(
        job: &'a Job<'a>,
        visitor: Option<&'a mut Visitor<'v>>,
        spawn_workers: Option<&'a mut dyn FnMut()>,
    ) -> Self {
        Self {
            job,
            path: Path::new(job.unfolding, job.inputs.needs_registers),
            valuation: Valuation::new(job.unfolding, job.reads_own_write),
            task: None,
            findings: Findings::default(),
            undefined: None,
            doubt: None,
            probe: None,
            met_stuck: false,
            stuck_polls_left: None,
            is_guessing: false,
            inspector: Inspector::default(),
            visitor: visitor.map(|visitor| (visitor, ItemName::list(job.unfolding.test))),
            spawn_workers,
        }
    }

    /// Searches until no work is left.
    pub fn explore(mut self, evaluator: &mut Evaluator<'_>) -> Findings {
        let _deadline = self.job.deadline().impose();
        while let Some(task) = self.job.next_task(self.task.take()) {
            let path = self.task.insert(task).path;
            if let Err(error) = self.explore_path(path, evaluator) {
                self.fail(error);
            }
        }
        self.findings
    }

    fn explore_path(&mut self, number: u64, evaluator: &mut Evaluator<'_>) -> Result<(), Error> {
        let job = self.job;
        self.path.take(job.paths.path(number))?;
        let mut demands = job.demands;
        if job.sought.is_some() {
            self.inspector = Inspector::new(&self.path);
            // The demands are on a final state, which other paths lack.
            if self.inspector.fate != Fate::Whole {
                demands = &[];
            }
        }
        let mut threads = self.path.threads.iter();
        if job.unfolding.keeps_stops
            && job.sought.is_none()
            && threads.all(|it| it.thread_path.cut.is_none())
        {
            // Another search has had the paths on which every thread ends.
            return Ok(());
        }
        // The survey has found that the model allows nothing on a path with mixed sizes.
        if !self.keep_going()
            || !self.valuation.take(&self.path, demands)
            || self.path.mixed_size_access().is_some()
        {
            return Ok(());
        }
        self.doubt = (self.path.doubtful_access()).filter(|_| self.findings.doubt.is_none());
        self.undefined = self
            .path
            .threads
            .iter()
            .find_map(|thread_part| thread_part.thread_path.undefined);
        self.findings.paths += 1;

        let mut options = search::Options::default();
        (options.plain, options.split) = (job.options.plain, job.splits());
        if let Some((choice, pairs)) = job.unfolding.coherence.zip(self.path.order_of_peers()) {
            options.require_pairs(choice, pairs);
        }
        options.most_work =
            (job.sought.as_ref()).map(|it| it.work_left.load(Relaxed).max(0) as u64);
        let mut tally = std::mem::take(&mut self.findings.tally);
        if let Some(known) = job.known_flags {
            options.seeks_flags = true;
            tally.raised.resize(known.len(), false);
            (tally.raised.iter_mut().zip(known)).for_each(|(own, known)| *own |= known);
        }
        let result = match &job.sought {
            None => evaluator.search(self, &options, &mut tally),
            Some(sought) => self.search_for_bug(sought, evaluator, &options, &mut tally),
        };
        self.findings.tally = tally;
        if result.is_err() {
            job.deadline().check()?;
        }
        if result.map_err(model_error)?.is_break() {
            job.is_over.store(true, Relaxed);
        } else if std::mem::take(&mut self.met_stuck) && self.findings.stuck.is_none() {
            // herd7 drops such a candidate unseen. It deserves a warning only if the model would
            // allow it, and a search of its own keeps its flags and errors out of the answer.
            (self.stuck_polls_left, options.split) = (Some(STUCK_SEARCH_POLLS), false);
            let _ = evaluator.search(self, &options, &mut Tally::default());
            self.stuck_polls_left = None;
        }
        Ok(())
    }

    fn search_for_bug(
        &mut self,
        sought: &Sought<'_>,
        evaluator: &mut Evaluator<'_>,
        options: &search::Options,
        tally: &mut Tally,
    ) -> Result<ControlFlow<()>, ModelError> {
        let earlier = std::mem::take(&mut tally.raised);
        let mut flow = evaluator.search(self, options, tally)?;
        sought.spend(std::mem::take(&mut tally.work));
        if flow.is_continue() && sought.races.iter().any(|&race| tally.raised[race]) {
            self.inspector.looks_at_all = true;
            let mut whole = options.clone();
            whole.split = false;
            flow = evaluator.search(self, &whole, &mut Tally::default())?;
        }
        for span in std::mem::take(&mut self.inspector.exposed) {
            if !self.findings.exposed.contains(&span) {
                self.findings.exposed.push(span);
            }
        }
        // A path that is not whole may raise flags for that reason alone.
        for (check, raised) in tally.raised.iter_mut().enumerate() {
            *raised =
                *raised && self.inspector.fate == Fate::Whole || earlier.get(check) == Some(&true);
        }
        Ok(flow)
    }

    #[inline(never)]
    fn inspect(
        &mut self,
        sought: &Sought<'_>,
        candidate: &mut dyn search::Candidate,
    ) -> ControlFlow<()> {
        let execution = (&self.path, &self.valuation, self.job.description);
        let path = self.task.as_ref().map_or(0, |task| task.path);
        match self.inspector.inspect(sought, execution, candidate) {
            Err(error) => self.fail(error),
            Ok(Some(bug)) => self.findings.bug = Some((path, bug)),
            Ok(None) => {
                let cut = self.inspector.cut.map(|span| (path, span));
                self.findings.cut = self.findings.cut.or(cut);
                if !(sought.ends_at_cut && cut.is_some()) {
                    return ControlFlow::Continue(());
                }
            }
        }
        ControlFlow::Break(())
    }

    fn fail(&mut self, error: Error) {
        self.findings.error.get_or_insert(error);
        self.job.is_over.store(true, Relaxed);
    }

    #[cold]
    fn note_stuck(&mut self) {
        let reads = self
            .valuation
            .stuck_reads()
            .map(|read| self.path.events[read]);
        let reads = reads
            .filter_map(|read| Some((read.thread?.into(), read.record.span)))
            .collect();
        self.findings.stuck = self.task.as_ref().map(|task| (task.path, reads));
    }

    #[cold]
    fn note_doubt(&mut self) {
        self.findings.doubt = self.task.as_ref().map(|it| it.path).zip(self.doubt.take());
    }

    /// Takes an execution with a cycle of values, once for each truth that those give the proposition.
    #[cold]
    fn allow_guesses(&mut self, candidate: &mut dyn search::Candidate) -> ControlFlow<()> {
        if let (None, Some((read, is_partial))) =
            (&self.findings.doubt, self.valuation.first_guess())
        {
            let text = "this read's value can depend on itself, and may then be any that fits";
            let doubt = Error::invalid(self.path.events[read].record.span, text);
            self.doubt = Some(match is_partial {
                true => doubt.with_help("catc tries only some, so states may be missing").into_omission(),
                false => doubt.with_help("the states show one that satisfies the proposition, and one that does not, where there are such").into_warning(),
            });
        }
        self.is_guessing = true;
        let mut flow = self.allowed(candidate);
        if flow.is_continue() && self.valuation.change_guesses() {
            flow = self.allowed(candidate);
        }
        self.is_guessing = false;
        flow
    }

    /// Fails on an allowed execution with an undefined operation. Under an assumption the model
    /// may be only a part of the real one, so the execution is skipped.
    #[cold]
    fn refuse_undefined(&mut self, span: Span) -> ControlFlow<()> {
        if self.job.options.assumption.is_some() {
            return ControlFlow::Continue(());
        }
        let text = "this operation is undefined in an execution that the model allows";
        let help = match self.job.unfolding.settings.mode.is_system {
            false => {
                "it divides by 0, computes with an address, or tests a flag that a shift or product has left undefined"
            }
            true => {
                "it computes with a value that is no number, walks an entry that holds no descriptor, or branches out of the code"
            }
        };
        self.fail(
            Error::new(ErrorKind::Undefined, text)
                .at(span)
                .with_help(help),
        );
        ControlFlow::Break(())
    }

    /// Shows the visitor the execution that has just been counted.
    #[inline(never)]
    fn visit(&mut self, candidate: &mut dyn search::Candidate) -> ControlFlow<()> {
        if let Some((visitor, items)) = &mut self.visitor
            && let Some((packed, count)) = self.findings.states.latest()
        {
            visitor(&mut Execution {
                path: &self.path,
                valuation: &self.valuation,
                description: self.job.description,
                inputs: self.job.inputs,
                state: State {
                    items,
                    packed,
                    count,
                },
                candidate,
            })?;
        }
        // A visitor may be slow, as when it draws.
        if let Err(error) = self.job.deadline().check() {
            self.fail(error);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }
}

fn model_error(error: ModelError) -> Error {
    let kind = if matches!(error, ModelError::Limit(_)) {
        ErrorKind::Limit
    } else {
        ErrorKind::Model
    };
    Error::new(kind, error.to_string())
}

impl Program for Explorer<'_, '_> {
    fn event_count(&self) -> usize {
        self.path.events.len()
    }

    fn binds(&self, input: usize) -> bool {
        self.job.inputs.binds(input, self.path.unfolding)
    }

    fn awaits_values(&self, input: usize) -> bool {
        self.job.inputs.awaits_values(input, self.path.unfolding)
    }

    fn fill_set(&self, input: usize, set: &mut EventSet) {
        let value = |event| self.valuation.carried(&self.path, event);
        self.job.inputs.fill_set(input, &self.path, &value, set);
    }

    fn fill_relation(&self, input: usize, relation: &mut Relation) {
        let value = |event| self.valuation.carried(&self.path, event);
        self.job
            .inputs
            .fill_relation(input, &self.path, &value, relation);
    }

    fn reads(&self) -> &[Read] {
        self.valuation.reads()
    }

    fn rank(&self, write: EventId) -> u8 {
        self.valuation.rank(&self.path, write)
    }

    fn is_pinned(&self, read: usize) -> bool {
        self.valuation.is_pinned(read)
    }

    fn orients_first(&self, pair: (EventId, EventId)) -> bool {
        self.path.are_likely_ordered(pair)
    }

    fn final_writes(&self) -> &[Vec<EventId>] {
        self.valuation.final_writes()
    }

    fn read_from(&mut self, read: usize, write: EventId) -> bool {
        self.valuation.read_from(read, write)
    }

    fn end_with(&mut self, location: usize, write: EventId) -> bool {
        self.valuation.end_with(location, write)
    }

    fn retract(&mut self) {
        self.valuation.retract();
    }

    fn settle(&mut self) -> bool {
        match self.valuation.settle() {
            Settlement::Consistent => self.stuck_polls_left.is_none(),
            Settlement::Inconsistent => false,
            Settlement::Stuck => {
                self.met_stuck = self.stuck_polls_left.is_none();
                !self.met_stuck
            }
        }
    }

    fn fill_same_value(&self, relation: &mut Relation) {
        let events = 0..self.path.events.len();
        let carried =
            events.filter_map(|event| Some((self.valuation.carried(&self.path, event)?, event)));
        let mut carriers: smallvec::SmallVec<[_; 64]> = carried.collect();
        carriers.sort_unstable();
        for class in carriers.chunk_by(|a, b| a.0 == b.0) {
            for &(_, from) in class {
                class.iter().for_each(|&(_, to)| relation.insert(from, to));
            }
        }
    }

    fn allowed(&mut self, candidate: &mut dyn search::Candidate) -> ControlFlow<()> {
        if let Some(probe) = &mut self.probe {
            return probe.offer(&self.path, &self.valuation);
        }
        if self.stuck_polls_left.is_some() {
            self.note_stuck();
            return ControlFlow::Break(());
        }
        if self.valuation.has_guesses() && !self.is_guessing {
            return self.allow_guesses(candidate);
        }
        // What an invalid load gives is undefined too.
        if let Some(span) = self.undefined.or_else(|| self.valuation.undefined())
            && self.inspector.fate < Fate::Fails
        {
            return self.refuse_undefined(span);
        }
        if self.doubt.is_some() {
            self.note_doubt();
        }
        if let Some(sought) = &self.job.sought {
            return self.inspect(sought, candidate);
        }
        let job = self.job;
        self.valuation.count(&self.path, &mut self.findings.states);
        if self.visitor.is_some() {
            self.visit(candidate)?;
        }
        match job.options.goal {
            Goal::All | Goal::Satisfying => ControlFlow::Continue(()),
            Goal::Witness | Goal::Decisive => ControlFlow::Break(()),
        }
    }

    fn keep_going(&mut self) -> bool {
        if let Some(polls) = &mut self.stuck_polls_left {
            *polls = polls.saturating_sub(1);
            return *polls > 0;
        }
        if (self.job.sought.as_ref()).is_some_and(|it| !it.spend(WORK_PER_POLL)) {
            self.fail(too_much_work());
        } else if let Err(error) = (self.job.deadline().check())
            .and_then(|()| self.job.bound_states(&mut self.findings.states))
        {
            self.fail(error);
        } else if let Some(spawn_workers) = &mut self.spawn_workers {
            spawn_workers();
        }
        !self.job.is_over.load(Relaxed)
    }

    fn claim(&mut self, subtree: u64) -> bool {
        self.task
            .as_ref()
            .is_some_and(|task| self.job.claim(task, subtree))
    }
}
