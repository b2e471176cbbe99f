//! Presents an execution to the search, as a program that has only one candidate.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::Arc;

use super::binding::{bind_kin, bind_needed};
use super::defaults::complete_accesses;
use super::fences::Form;
use super::inputs::Inputs;
use super::registers::add_registers;
use super::vocabulary::Vocabulary;
use super::{Error, Execution, Verdict};
use crate::description::InputKind;
use crate::search::{self, ModelError, Program, Read, Tally};
use crate::{Evaluator, EventId, EventSet, Relation};

/// What an evaluator has found out about its model, for the next execution.
#[derive(Default)]
pub(crate) struct Memo {
    vocabulary: Option<Arc<Vocabulary>>,
    /// Once they have been looked for, the tags of the model's full fence, if it has one.
    pub(super) full_fence: Option<Option<Form>>,
}

impl Evaluator<'_> {
    /// Tells whether the model allows an execution, under some value of its `with` variables.
    ///
    /// The variables that the execution does not fix are searched for, which may take time
    /// exponential in its length. The verdict has the first values that work, and their flags.
    pub fn judge(&mut self, execution: &Execution) -> Result<Verdict, Error> {
        let mut first = None;
        let refusal = self.judge_with(execution, true, &mut |verdict| {
            first = Some(verdict);
            ControlFlow::Break(())
        })?;
        let gave_up = || ModelError::Limit("the search ended with no verdict".to_owned()).into();
        first.or(refusal).ok_or_else(gave_up)
    }

    /// Visits the verdict for each value of the `with` variables that allows an execution, until
    /// `visit` breaks. Different values may raise different flags.
    pub fn justifications(
        &mut self,
        execution: &Execution,
        mut visit: impl FnMut(Verdict) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.judge_with(execution, false, &mut visit).map(drop)
    }

    /// Visits the verdicts that allow. Under `refute`, if there is none, gives one that forbids.
    fn judge_with(
        &mut self,
        execution: &Execution,
        refute: bool,
        visit: &mut dyn FnMut(Verdict) -> ControlFlow<()>,
    ) -> Result<Option<Verdict>, Error> {
        execution.check_events()?;
        execution.check_names(self.description())?;
        let plan = self.plan();
        let vocabulary = &mut self.memo.vocabulary;
        let vocabulary = Arc::clone(vocabulary.get_or_insert_with(|| Vocabulary::of(plan).into()));
        let mut execution = Cow::Borrowed(execution);
        self.complete_fences(&mut execution, &vocabulary)?;
        self.judge_fenced(execution, &vocabulary, refute, visit)
    }

    /// Whether the model forbids an execution whose fences are to be taken as they are.
    pub(super) fn forbids(&mut self, execution: Execution, vocabulary: &Vocabulary) -> bool {
        let mut is_allowed = false;
        let outcome = self.judge_fenced(Cow::Owned(execution), vocabulary, false, &mut |_| {
            is_allowed = true;
            ControlFlow::Break(())
        });
        outcome.is_ok() && !is_allowed
    }

    /// As `judge_with`, once the fences have their kinds.
    fn judge_fenced(
        &mut self,
        mut execution: Cow<'_, Execution>,
        vocabulary: &Vocabulary,
        refute: bool,
        visit: &mut dyn FnMut(Verdict) -> ControlFlow<()>,
    ) -> Result<Option<Verdict>, Error> {
        let (plan, model) = (self.plan(), self.description());
        complete_accesses(&mut execution, model, vocabulary);
        if vocabulary.follows_registers {
            add_registers(&mut execution)?;
        }
        let execution = &*execution;
        let inputs = Inputs {
            execution,
            model,
            vocabulary,
            scopes: execution.scope_instances(&model.annotations)?,
        };
        let mut bound: Vec<_> = (0..model.inputs.len())
            .map(|it| inputs.defines(it))
            .collect();
        bind_kin(execution, vocabulary, model.dialect, &mut bound);
        bind_needed(plan, &mut bound);
        // An empty scope is no harmless default: it would part every thread from itself.
        for (position, input) in model.inputs.iter().enumerate() {
            bound[position] &= input.kind != InputKind::Scope || inputs.defines(position);
        }
        let mut program = Given {
            inputs,
            bound,
            reads: execution.checked_reads()?,
            final_writes: execution.checked_final_writes()?,
            visit,
            error: None,
        };
        let mut options = execution.search_options(plan)?;
        options.refute = refute;
        let mut tally = Tally::default();
        let _stopped_early = self.search(&mut program, &options, &mut tally)?;
        let forbidden = |why| Verdict::forbidden(model, execution, &options, why);
        (program.error).map_or_else(|| Ok(tally.refutation.map(forbidden)), Err)
    }
}

struct Given<'a> {
    inputs: Inputs<'a>,
    bound: Vec<bool>,
    reads: Vec<Read>,
    final_writes: Vec<Vec<EventId>>,
    visit: &'a mut dyn FnMut(Verdict) -> ControlFlow<()>,
    /// Why the search was stopped, if not by `visit`.
    error: Option<Error>,
}

impl Program for Given<'_> {
    fn event_count(&self) -> usize {
        self.inputs.execution.event_count()
    }

    fn binds(&self, input: usize) -> bool {
        self.bound[input]
    }

    fn fill_set(&self, input: usize, set: &mut EventSet) {
        self.inputs.fill_set(input, set);
    }

    fn fill_relation(&self, input: usize, relation: &mut Relation) {
        self.inputs.fill_relation(input, relation);
    }

    fn reads(&self) -> &[Read] {
        &self.reads
    }

    fn final_writes(&self) -> &[Vec<EventId>] {
        &self.final_writes
    }

    fn read_from(&mut self, _: usize, _: EventId) -> bool {
        true
    }

    fn end_with(&mut self, _: usize, _: EventId) -> bool {
        true
    }

    fn retract(&mut self) {}

    fn settle(&mut self) -> bool {
        true
    }

    fn fill_same_value(&self, relation: &mut Relation) {
        self.inputs.execution.same_value(relation);
    }

    fn allowed(&mut self, candidate: &mut dyn search::Candidate) -> ControlFlow<()> {
        match Verdict::allowed(self.inputs.model, self.inputs.execution, candidate) {
            Ok(verdict) => (self.visit)(verdict),
            Err(error) => {
                self.error = Some(error);
                ControlFlow::Break(())
            }
        }
    }
}
