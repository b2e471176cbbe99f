//! The depth-first walk over a path's decisions.

use std::ops::ControlFlow;

use super::agenda::{Agenda, Step};
use super::choices::Choice;
use super::decide::{Frame, Taken};
use super::lessons::Lessons;
use super::prune::Pruners;
use super::{ModelError, Options, Program, Tally};
use crate::EventId;
use crate::description::CheckKind;
use crate::engine::{Codes, Engine};
use crate::kernels::{Algebra, Level};
use crate::plan::{Plan, Statement};

/// The steps between two calls of [`Program::keep_going`], on a path of few events.
const STEPS_PER_POLL: usize = 4096;
/// Subtrees are offered at the depth where there may be this many. Most are pruned.
const SUBTREES: usize = 4096;

/// All the memory that searches of one width use. It is kept from path to path.
pub(crate) struct Searcher<'m, A: Algebra> {
    engine: Engine<'m, A>,
    agenda: Agenda<A>,
    choices: Vec<Choice<A>>,
    frames: Vec<Frame<A>>,
    pruners: Vec<Pruners>,
    lessons: Lessons<A>,
    sources: Vec<EventId>,
    finals: Vec<EventId>,
    rows: [A::Set; 2],
}

/// The search of one path.
pub(super) struct Search<'a, 'm, A: Algebra> {
    pub plan: &'m Plan,
    pub program: &'a mut dyn Program,
    pub options: &'a Options,
    pub tally: &'a mut Tally,
    pub engine: &'a mut Engine<'m, A>,
    pub agenda: &'a mut Agenda<A>,
    pub choices: &'a mut [Choice<A>],
    pub frames: &'a mut Vec<Frame<A>>,
    pub pruners: &'a mut Vec<Pruners>,
    pub lessons: &'a mut Lessons<A>,
    pub sources: &'a mut [EventId],
    pub finals: &'a mut [EventId],
    /// Scratch space.
    pub rows: &'a mut [A::Set; 2],
    /// Whether anything still depends on which events carry equal values.
    pub compares_values: bool,
    pub stop: Option<Stop>,
}

/// Why a search ends early.
pub(super) enum Stop {
    Asked,
    Error(ModelError),
}

impl<'m, A: Algebra> Searcher<'m, A> {
    pub fn new(plan: &'m Plan, code: Codes<'m, A>, level: Level) -> Box<Self> {
        let choices = plan.flow.choices.iter().enumerate();
        Box::new(Self {
            engine: Engine::new(plan, code, level),
            agenda: Agenda::new(),
            choices: choices
                .map(|(position, &node)| Choice::new(position, node))
                .collect(),
            frames: Vec::new(),
            pruners: Vec::new(),
            lessons: Lessons::new(),
            sources: Vec::new(),
            finals: Vec::new(),
            rows: Default::default(),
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

    fn decide_the_obvious(&mut self, program: &mut dyn Program, made: &mut usize) -> bool {
        self.sources.resize(program.reads().len(), 0);
        self.finals.resize(program.final_writes().len(), 0);
        let mut decide = |options: &[EventId], decided: &mut EventId| match *options {
            [] => Some(None),
            [write] => {
                (*decided, *made) = (write, *made + 1);
                Some(Some(write))
            }
            _ => None,
        };
        let finals = self
            .finals
            .iter_mut()
            .enumerate()
            .all(|(location, decided)| {
                let only = decide(&program.final_writes()[location], decided);
                only.is_none_or(|only| only.is_some_and(|write| program.end_with(location, write)))
            });
        finals
            && self.sources.iter_mut().enumerate().all(|(read, decided)| {
                let only = decide(&program.reads()[read].sources, decided);
                only.is_none_or(|only| only.is_some_and(|write| program.read_from(read, write)))
            })
    }

    fn search_the_rest(
        &mut self,
        program: &mut dyn Program,
        options: &Options,
        tally: &mut Tally,
    ) -> Result<ControlFlow<()>, ModelError> {
        self.engine.prepare(program, options);
        let plan = self.engine.slots.plan;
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
            lessons: &mut self.lessons,
            sources: &mut self.sources,
            finals: &mut self.finals,
            rows: &mut self.rows,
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

impl<A: Algebra> Search<'_, '_, A> {
    /// Leaves out more and more of the model's end, until some candidate passes what is left.
    fn find_obstacle(&mut self) {
        for (end, statement) in self.plan.statements.iter().enumerate().rev() {
            let can_reject = match *statement {
                Statement::Choose { .. } => true,
                Statement::Test { check, holds, .. } => {
                    let kind = self.plan.description.checks[check].kind;
                    matches!(kind, CheckKind::Require | CheckKind::Implied)
                        && self.engine.known(holds) != Some(true)
                }
            };
            if can_reject && self.stop.is_none() {
                if self.lessons.are_learnt() {
                    // They may rest on a check that is now left out.
                    self.engine.prepare(self.program, self.options);
                }
                self.run(end);
            }
        }
    }

    /// Searches under the model's statements before `end`.
    fn run(&mut self, end: usize) {
        if self.engine.slots.limit.is_none() && self.plan_agenda(end) {
            self.pruners.iter_mut().for_each(Pruners::forget);
            self.fit_steps(0);
            self.postpone_lessons();
            A::accelerate(
                self.engine.slots.level,
                #[inline(always)]
                || self.walk(),
            );
            (0..self.choices.len()).for_each(|choice| self.reset_choice(choice));
        }
    }

    #[inline(always)]
    fn walk(&mut self) {
        let split = self.options.split.then(|| self.split_depth());
        let steps_per_poll = STEPS_PER_POLL / (1 + self.engine.slots.events / 64).pow(2) + 1;
        let (mut depth, mut until_poll) = (0, steps_per_poll);
        self.open(0);
        loop {
            until_poll -= 1;
            if until_poll == 0 {
                until_poll = steps_per_poll;
                if !self.program.keep_going() {
                    self.stop.get_or_insert(Stop::Asked);
                }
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
                    let Some(parent) = depth.checked_sub(1) else {
                        return;
                    };
                    depth = parent;
                    false
                }
                Taken::Vetoed => false,
                Taken::Forced => true,
                Taken::Chosen => self.survives(depth),
            };
            if descends && (split != Some(depth) || self.claim(depth)) {
                depth += 1;
                self.open(depth);
            } else {
                self.undo(depth);
            }
        }
    }

    /// The depth whose decisions lead to the subtrees on offer. It depends on the path alone.
    fn split_depth(&self) -> usize {
        let (mut subtrees, mut keys) = (1usize, 1u64);
        for (depth, &step) in self.agenda.steps.iter().enumerate() {
            subtrees = subtrees.saturating_mul(self.width(step));
            keys = keys.saturating_mul(self.radix(step));
            let fits = self
                .agenda
                .steps
                .get(depth + 1)
                .and_then(|&next| keys.checked_mul(self.radix(next)));
            if subtrees >= SUBTREES || step == Step::Settle || fits.is_none() {
                return depth;
            }
        }
        unreachable!("every agenda settles")
    }

    /// More than the position of any option of a step, once it is taken.
    fn radix(&self, step: Step) -> u64 {
        let options = match step {
            Step::Append { class, .. } => self.agenda.classes[class].members.len(),
            Step::OwnRead => self.engine.slots.events,
            _ => self.width(step),
        };
        options as u64 + 1
    }

    #[inline(never)]
    fn claim(&mut self, depth: usize) -> bool {
        let digits = self.agenda.steps[..=depth].iter().zip(self.frames.iter());
        let number = digits.fold(0, |number, (&step, frame)| {
            number * self.radix(step) + frame.next as u64
        });
        // Each operation is a bijection, so distinct subtrees keep distinct keys.
        let mixed = (number ^ number >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ mixed >> 29).wrapping_mul(0xd6e8_feb8_6659_fd93);
        self.program.claim(mixed ^ mixed >> 32)
    }
}
