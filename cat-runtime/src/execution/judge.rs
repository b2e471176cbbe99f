//! Presents an execution to the search, as a program that has only one candidate.

use std::ops::ControlFlow;

use super::binding::bind_needed;
use super::inputs::Inputs;
use super::{Error, Execution, Verdict};
use crate::description::InputKind;
use crate::search::{self, ModelError, Options, Program, Read, Tally};
use crate::{Description, Evaluator, EventId, EventSet, Relation};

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
        let model = self.description();
        execution.check_events()?;
        execution.check_names(model)?;
        let annotations = &model.annotations;
        let inputs = Inputs {
            execution,
            annotations,
            scopes: execution.scope_instances(annotations)?,
        };
        let mut bound: Vec<_> = model
            .inputs
            .iter()
            .map(|input| inputs.defines(input))
            .collect();
        bind_needed(self.plan(), &mut bound);
        // An empty scope is no harmless default: it would part every thread from itself.
        for (bound, input) in bound.iter_mut().zip(&model.inputs) {
            *bound &= input.kind != InputKind::Scope || inputs.defines(input);
        }
        let mut program = Given {
            model,
            inputs,
            bound,
            reads: execution.checked_reads()?,
            final_writes: execution.checked_final_writes()?,
            visit,
        };
        let options = Options {
            given: execution.fixed_values(model)?,
            refute,
            ..Options::default()
        };
        let mut tally = Tally::default();
        let _stopped_early = self.search(&mut program, &options, &mut tally)?;
        Ok(tally
            .refutation
            .map(|why| Verdict::forbidden(model, execution, &options, why)))
    }
}

struct Given<'a> {
    model: &'a Description,
    inputs: Inputs<'a>,
    bound: Vec<bool>,
    reads: Vec<Read>,
    final_writes: Vec<Vec<EventId>>,
    visit: &'a mut dyn FnMut(Verdict) -> ControlFlow<()>,
}

impl Program for Given<'_> {
    fn event_count(&self) -> usize {
        self.inputs.execution.event_count()
    }

    fn binds(&self, input: usize) -> bool {
        self.bound[input]
    }

    fn fill_set(&self, input: usize, set: &mut EventSet) {
        self.inputs.fill_set(&self.model.inputs[input], set);
    }

    fn fill_relation(&self, input: usize, relation: &mut Relation) {
        self.inputs
            .fill_relation(&self.model.inputs[input], relation);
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

    fn allowed(&mut self, candidate: &mut dyn search::Execution) -> ControlFlow<()> {
        (self.visit)(Verdict::allowed(self.model, candidate))
    }
}
