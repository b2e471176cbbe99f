//! An execution as one model reads it.

use super::binding::Bindings;
use super::handles::NameId;
use super::meanings::{Context, Meanings};
use super::registers::Registers;
use super::scopes::Instances;
use super::sets::Sets;
use super::vocabulary::Vocabulary;
use super::{Error, Execution, MAX_EVENTS, MAX_SPARSE_EVENTS, Record};
use crate::plan::Plan;

/// What a model makes of the last execution that it read. The memory serves for the next.
pub(super) struct Reading {
    pub vocabulary: Vocabulary,
    pub meanings: Meanings,
    pub registers: Registers,
    pub sets: Sets,
    pub instances: Instances,
    pub bindings: Bindings,
}

impl Reading {
    pub fn new(plan: &Plan) -> Self {
        Self {
            vocabulary: Vocabulary::of(plan),
            meanings: Meanings::new(),
            registers: Registers::default(),
            sets: Sets::default(),
            instances: Instances::default(),
            bindings: Bindings::default(),
        }
    }

    /// Checks an execution but for its `rf`, and finds all that the model reads but the relations.
    pub fn read(
        &mut self,
        plan: &Plan,
        execution: &Execution,
        fence_tags: &[usize],
    ) -> Result<(), Error> {
        let context = Context {
            execution,
            model: plan.description(),
            vocabulary: &self.vocabulary,
        };
        if execution.events.len() > MAX_SPARSE_EVENTS {
            return Err(Error::TooLong(execution.events.len()));
        }
        if execution.extras.may_have_any || !execution.atomic_pairs.is_empty() {
            execution.check_pairs()?;
        }
        if self.vocabulary.follows_registers {
            self.registers.spell_out(execution)?;
        }
        self.meanings.follow(execution);
        let (sets, meanings, registers) = (&mut self.sets, &mut self.meanings, &self.registers);
        match execution.events.len() <= 64 && registers.events.is_empty() {
            true => sets.find::<true>(context, meanings, registers, fence_tags)?,
            false => find_any(sets, context, meanings, registers, fence_tags)?,
        }
        self.instances.find(execution, &context.model.annotations)?;
        let (mentioned, has_scopes) = (self.sets.mentioned, !execution.extras.scopes.is_empty());
        (self.bindings).select(plan, &self.vocabulary, mentioned, has_scopes);
        Ok(())
    }

    /// Checks that matrices can hold the execution that has been read.
    pub fn check_size(&self, execution: &Execution) -> Result<(), Error> {
        match (execution.events.len(), self.events(execution).len()) {
            (_, ..=MAX_EVENTS) => Ok(()),
            (..=MAX_EVENTS, all) => Err(Error::TooManyDependencies(all)),
            (given, _) => Err(Error::TooManyEvents(given)),
        }
    }

    /// The position of the one choice that has a name.
    #[inline]
    pub fn choice_named(
        &mut self,
        plan: &Plan,
        execution: &Execution,
        name: NameId,
    ) -> Option<usize> {
        let context = Context {
            execution,
            model: plan.description(),
            vocabulary: &self.vocabulary,
        };
        self.meanings.get(name, context).choice
    }

    /// The events that the model sees: the caller's, and any register events.
    #[inline]
    pub fn events<'a>(&'a self, execution: &'a Execution) -> &'a [Record] {
        match self.registers.events.is_empty() {
            true => &execution.events,
            false => &self.registers.events,
        }
    }
}

#[inline(never)]
fn find_any(
    sets: &mut Sets,
    context: Context<'_>,
    meanings: &mut Meanings,
    registers: &Registers,
    fence_tags: &[usize],
) -> Result<(), Error> {
    sets.find::<false>(context, meanings, registers, fence_tags)
}
