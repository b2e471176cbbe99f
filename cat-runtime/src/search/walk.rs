//! The depth-first walk over a path's decisions.

use std::ops::ControlFlow;

use super::agenda::Agenda;
use super::batch::{Batches, Handover};
use super::choice::Choice;
use super::decide::{Decisions, Taken};
use super::inputs::Path;
use super::nogoods::{Learner, Nogoods};
use super::planner::Planner;
use super::prune::Pruners;
use super::{ModelError, Options, Program, Read, Tally};
use crate::engine::{Engine, Inputs, Side, slot};
use crate::kernels::Level;
use crate::plan::Plan;
use crate::plan::flow::Unknowns;

/// The steps between two calls of [`Program::keep_going`], on a path of few events.
pub(super) const STEPS_PER_POLL: usize = 4096;

/// All the memory that searches use. It is kept from path to path.
pub(crate) struct Searcher<'m> {
    pub level: Level,
    engine: Engine<'m>,
    agenda: Agenda,
    choices: Vec<Choice>,
    pruners: Pruners,
    nogoods: Nogoods,
    reads: Vec<Read>,
    decisions: Decisions,
}

/// The walk of one path: the caller's arguments, and the searcher's parts.
pub(super) struct Search<'a, 'm> {
    pub program: &'a mut dyn Program,
    pub options: &'a Options,
    pub tally: &'a mut Tally,
    pub engine: &'a mut Engine<'m>,
    pub agenda: &'a mut Agenda,
    pub choices: &'a mut [Choice],
    pub pruners: &'a mut Pruners,
    pub nogoods: &'a mut Nogoods,
    /// A copy of the program's reads.
    pub reads: &'a [Read],
    pub decisions: &'a mut Decisions,
    pub handover: Handover,
    pub stop: Option<Stop>,
}

/// Why a search ends early.
pub(super) enum Stop {
    Asked,
    Error(ModelError),
    /// The walk hands the rest of the path over.
    Batches(Box<Batches>),
}

impl<'m> Searcher<'m> {
    pub fn new(plan: &'m Plan, level: Level) -> Box<Self> {
        let choices = 0..plan.flow.choices.len();
        Box::new(Self {
            level,
            engine: Engine::new(plan, level),
            agenda: Agenda::default(),
            choices: choices.map(|choice| Choice::new(plan, choice)).collect(),
            pruners: Pruners::default(),
            nogoods: Nogoods::default(),
            reads: Vec::new(),
            decisions: Decisions::default(),
        })
    }

    pub fn search(
        &mut self,
        program: &mut dyn Program,
        options: &Options,
        tally: &mut Tally,
    ) -> Result<ControlFlow<()>, ModelError> {
        // Decisions with one option come first: the program may veto them before any other work.
        let mut made = 0;
        let outcome = match self.decisions.take_obvious(program, &mut made) {
            true => self.search_the_rest(program, options, tally),
            false => Ok(ControlFlow::Continue(())),
        };
        (0..made).for_each(|_| program.retract());
        outcome
    }

    fn search_the_rest(
        &mut self,
        program: &mut dyn Program,
        options: &Options,
        tally: &mut Tally,
    ) -> Result<ControlFlow<()>, ModelError> {
        self.engine.prepare(&Path { program, options });
        let (plan, reads) = (self.engine.slots.plan, program.reads().len());
        self.reads
            .resize_with(reads.max(self.reads.len()), Read::default);
        for (copy, read) in self.reads.iter_mut().zip(program.reads()) {
            (copy.event, copy.own_write) = (read.event, read.own_write);
            copy.sources.clone_from(&read.sources);
        }
        let mut search = Search {
            program,
            options,
            tally,
            engine: &mut self.engine,
            agenda: &mut self.agenda,
            choices: &mut self.choices,
            pruners: &mut self.pruners,
            nogoods: &mut self.nogoods,
            reads: &self.reads[..reads],
            decisions: &mut self.decisions,
            handover: Handover::default(),
            stop: None,
        };
        let allowed = search.tally.allowed;
        search.run(plan.statements.len());
        search.tally.work += search.work();
        let asked = search.stop.is_some();
        if options.refute && !asked && search.tally.allowed == allowed {
            search.find_obstacle();
        }
        match (search.engine.slots.limit.take(), search.stop) {
            (Some(limit), _) => Err(ModelError::Limit(limit)),
            (_, Some(Stop::Error(error))) => Err(error),
            _ if asked => Ok(ControlFlow::Break(())),
            _ => Ok(ControlFlow::Continue(())),
        }
    }
}

impl<'m> Search<'_, 'm> {
    /// Searches under the model's statements before `end`.
    pub(super) fn run(&mut self, end: usize) {
        if self.engine.slots.limit.is_some() {
            return;
        }
        if let Err(check) = self.planner().plan(end) {
            self.tally.pruned[check] += 1;
            return;
        }
        let mut flags = self.agenda.flags.iter();
        if self.options.seeks_flags && flags.all(|flag| self.tally.raised[flag.check]) {
            return;
        }
        self.pruners.forget();
        self.fit_steps(0);
        let questions = self.nogoods.postpone(self.agenda);
        self.handover = Handover::new(self.options, self.engine.slots.events, questions);
        self.walk(0);
        if cfg!(feature = "batches")
            && let Some(Stop::Batches(batches)) =
                self.stop.take_if(|stop| matches!(stop, Stop::Batches(_)))
        {
            self.search_in_batches(*batches);
        }
        (self.choices.iter()).for_each(|choice| choice.reset(self.engine));
    }

    /// As [`Tally::work`], on this path.
    fn work(&self) -> u64 {
        self.engine.work * (self.engine.slots.events.pow(2) as u64 / 32 + 16)
    }

    pub(super) fn planner(&mut self) -> Planner<'_, 'm> {
        Planner {
            engine: self.engine,
            agenda: self.agenda,
            choices: self.choices,
            reads: self.reads,
            program: self.program,
            options: self.options,
        }
    }

    /// Makes room for the agenda's steps from `first` on.
    pub(super) fn fit_steps(&mut self, first: usize) {
        let (frames, steps) = (&mut self.decisions.frames, self.agenda.steps.len());
        frames.resize_with(steps.max(frames.len()), Default::default);
        self.pruners.fit(self.agenda, first);
    }

    /// Walks the tree from the step at `top`, under the decisions above it.
    pub(super) fn walk(&mut self, top: usize) {
        let split = (self.options.split && top == 0).then(|| self.agenda.split_depth());
        let steps_per_poll = STEPS_PER_POLL / (1 + self.engine.slots.events / 64).pow(2) + 1;
        let (mut depth, mut until_poll) = (top, steps_per_poll);
        self.open(top);
        loop {
            until_poll -= 1;
            if until_poll == 0 {
                until_poll = steps_per_poll;
                if !self.program.keep_going() {
                    self.stop.get_or_insert(Stop::Asked);
                } else if self
                    .options
                    .most_work
                    .is_some_and(|most| self.work() > most)
                {
                    self.engine.slots.limit =
                        Some("the search has used up its allowance".to_owned());
                }
            }
            if cfg!(feature = "batches")
                && self.handover.is_due()
                && depth < self.agenda.settle
                && self.stop.is_none()
            {
                self.try_batches(depth);
            }
            let stopped = self.stop.is_some() || self.engine.slots.limit.is_some();
            let taken = if stopped {
                Taken::Exhausted
            } else {
                self.take(depth)
            };
            let descends = match taken {
                Taken::Exhausted => {
                    self.close(depth);
                    if depth == top {
                        return;
                    }
                    depth -= 1;
                    false
                }
                Taken::Vetoed => false,
                Taken::Forced => true,
                Taken::Chosen => self.survives(depth),
            };
            if descends && (split != Some(depth) || self.claim_taken(depth)) {
                depth += 1;
                self.open(depth);
            } else {
                self.undo(depth);
            }
        }
    }

    /// Whether the decisions down to `depth` may yet lead to an allowed execution.
    #[inline]
    fn survives(&mut self, depth: usize) -> bool {
        if !self.pruners.can_pay(depth) {
            return true;
        }
        self.handover.count_evaluation();
        let failed = (self.pruners).refute(depth, &self.agenda.rejecting, self.engine);
        if let Some(check) = failed {
            self.tally.pruned[check] += 1;
            self.count_refutation();
        }
        failed.is_none()
    }

    /// Whether the program takes the subtree under the decisions down to `last`.
    fn claim_taken(&mut self, last: usize) -> bool {
        let option = |depth: usize| self.decisions.frames[depth].next - 1;
        self.program.claim(self.agenda.key(last, &option))
    }

    #[inline]
    pub(super) fn count_refutation(&mut self) {
        if cfg!(feature = "batches") && self.nogoods.count_refutation() {
            self.with_nothing_decided(&mut |_| {});
        }
    }

    /// Puts the search's bounds aside, learns the nogoods if they are not known, does `work`, and
    /// resumes.
    #[cold]
    pub(super) fn with_nothing_decided(&mut self, work: &mut dyn FnMut(&mut Self)) {
        let slots = &self.engine.slots;
        let flow = &slots.plan.flow;
        let mut nodes = vec![flow.reads_from, flow.final_writes, flow.same_value];
        nodes.extend(&flow.valued_inputs);
        nodes.extend(self.choices.iter().filter(|c| c.is_open).map(|c| c.node));
        let mut saved = Vec::new();
        for node in nodes {
            for at in [slot(node, Side::Lower), slot(node, Side::Upper)] {
                saved.push((at, slots.sets[at].clone(), slots.matrices[at].clone()));
            }
        }

        let (program, options) = (&*self.program, self.options);
        Path { program, options }.bound_sources(&mut self.engine.slots);
        self.unsettle();
        (self.choices.iter()).for_each(|choice| choice.reset(self.engine));
        self.engine.outdate(Unknowns::ALL);
        if !self.nogoods.are_learnt {
            let mut learner = Learner {
                engine: self.engine,
                agenda: self.agenda,
                choices: self.choices,
                reads: self.reads,
            };
            learner.learn(self.nogoods);
        }
        work(self);

        for (at, set, matrix) in saved {
            (self.engine.slots.sets[at], self.engine.slots.matrices[at]) = (set, matrix);
        }
        self.engine.outdate(Unknowns::ALL);
    }
}
