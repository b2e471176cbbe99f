//! The depth-first walk over a path's decisions.

use std::ops::ControlFlow;

use super::agenda::Agenda;
use super::batch::Batches;
use super::choices::Choice;
use super::decide::{Frame, Taken};
use super::inputs::Path;
use super::nogoods::Nogoods;
use super::prune::Pruners;
use super::{ModelError, Options, Program, Read, Tally};
use crate::EventId;
use crate::engine::Engine;
use crate::kernels::{Level, Set};
use crate::plan::Plan;

/// The steps between two calls of [`Program::keep_going`], on a path of few events.
pub(super) const STEPS_PER_POLL: usize = 4096;

/// All the memory that searches use. It is kept from path to path.
pub(crate) struct Searcher<'m> {
    pub level: Level,
    engine: Engine<'m>,
    agenda: Agenda,
    choices: Vec<Choice>,
    frames: Vec<Frame>,
    pruners: Vec<Pruners>,
    nogoods: Nogoods,
    reads: Vec<Read>,
    sources: Vec<EventId>,
    finals: Vec<EventId>,
    row: Set,
}

/// The search of one path.
pub(super) struct Search<'a, 'm> {
    pub plan: &'m Plan,
    pub program: &'a mut dyn Program,
    pub options: &'a Options,
    pub tally: &'a mut Tally,
    pub engine: &'a mut Engine<'m>,
    pub agenda: &'a mut Agenda,
    pub choices: &'a mut [Choice],
    pub frames: &'a mut Vec<Frame>,
    pub pruners: &'a mut Vec<Pruners>,
    pub nogoods: &'a mut Nogoods,
    /// A copy of the program's reads.
    pub reads: &'a [Read],
    pub sources: &'a mut [EventId],
    pub finals: &'a mut [EventId],
    /// Scratch space.
    pub row: &'a mut Set,
    /// Whether anything still depends on which events carry equal values.
    pub compares_values: bool,
    /// How many partial and whole candidates the engine has been asked about.
    pub evaluations: u64,
    /// The count at which the search next tries to go on in batches.
    pub next_attempt: u64,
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
        let choices = plan.flow.choices.iter().enumerate();
        Box::new(Self {
            level,
            engine: Engine::new(plan, level),
            agenda: Agenda::new(),
            choices: choices
                .map(|(position, &node)| Choice::new(position, node))
                .collect(),
            frames: Vec::new(),
            pruners: Vec::new(),
            nogoods: Nogoods::new(),
            reads: Vec::new(),
            sources: Vec::new(),
            finals: Vec::new(),
            row: Set::default(),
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
        let outcome = match self.decide_the_obvious(program, &mut made) {
            true => self.search_the_rest(program, options, tally),
            false => Ok(ControlFlow::Continue(())),
        };
        (0..made).for_each(|_| program.retract());
        outcome
    }

    /// Takes each decision that has one option, and counts it in `made`. False if the program
    /// vetoes one, or a decision has no option.
    fn decide_the_obvious(&mut self, program: &mut dyn Program, made: &mut usize) -> bool {
        self.sources.resize(program.reads().len(), 0);
        self.finals.resize(program.final_writes().len(), 0);
        let mut finals = self.finals.iter_mut().enumerate();
        let mut sources = self.sources.iter_mut().enumerate();
        finals.all(
            |(location, decided)| match program.final_writes()[location][..] {
                [write] => {
                    (*decided, *made) = (write, *made + 1);
                    program.end_with(location, write)
                }
                ref writes => !writes.is_empty(),
            },
        ) && sources.all(|(read, decided)| match program.reads()[read].sources[..] {
            [write] => {
                (*decided, *made) = (write, *made + 1);
                program.read_from(read, write)
            }
            ref writes => !writes.is_empty(),
        })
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
            plan,
            program,
            options,
            tally,
            compares_values: self.engine.compares_values(),
            engine: &mut self.engine,
            agenda: &mut self.agenda,
            choices: &mut self.choices,
            frames: &mut self.frames,
            pruners: &mut self.pruners,
            nogoods: &mut self.nogoods,
            reads: &self.reads[..reads],
            evaluations: 0,
            next_attempt: u64::MAX,
            sources: &mut self.sources,
            finals: &mut self.finals,
            row: &mut self.row,
            stop: None,
        };
        let allowed = search.tally.allowed;
        search.run(plan.statements.len());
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

impl Search<'_, '_> {
    /// Searches under the model's statements before `end`.
    pub(super) fn run(&mut self, end: usize) {
        if self.engine.slots.limit.is_none() && self.plan_agenda(end) {
            self.forget_pruners();
            self.fit_steps(0);
            let questions = self.postpone_nogoods();
            self.postpone_batches(questions);
            self.walk(0);
            if cfg!(feature = "batches")
                && let Some(Stop::Batches(batches)) =
                    self.stop.take_if(|stop| matches!(stop, Stop::Batches(_)))
            {
                self.search_in_batches(*batches);
            }
            (0..self.choices.len()).for_each(|choice| self.reset_choice(choice));
        }
    }

    /// Walks the tree from the step at `top`, under the decisions above it.
    pub(super) fn walk(&mut self, top: usize) {
        let split = (self.options.split && top == 0).then(|| self.split_depth());
        let steps_per_poll = STEPS_PER_POLL / (1 + self.engine.slots.events / 64).pow(2) + 1;
        let (mut depth, mut until_poll) = (top, steps_per_poll);
        self.open(top);
        loop {
            until_poll -= 1;
            if until_poll == 0 {
                until_poll = steps_per_poll;
                if !self.program.keep_going() {
                    self.stop.get_or_insert(Stop::Asked);
                }
            }
            if cfg!(feature = "batches")
                && self.evaluations >= self.next_attempt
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
}
