//! Presents an execution to the search, as a program that has only one source for each read.

use std::ops::ControlFlow;

use super::limits::deadline_error;
use super::reading::Reading;
use super::relations::Rows;
use super::sets::slot;
use super::{Error, Execution};
use crate::general::Value;
use crate::search::{self, Options, Program, Read, Refutation, Tally};
use crate::{Evaluator, EventId, EventSet, Relation, deadline};

/// Receives each candidate that the model allows.
pub(super) type Visit<'a> = &'a mut dyn FnMut(&mut dyn search::Candidate) -> ControlFlow<()>;

impl Evaluator<'_> {
    /// Searches for the choices of the execution that has been read. Under `refute`, if the model
    /// allows none, says why.
    pub(super) fn search_choices(
        &mut self,
        reading: &Reading,
        execution: &Execution,
        refute: bool,
        visit: Visit<'_>,
    ) -> Result<(Options, Option<Refutation>), Error> {
        reading.check_size(execution)?;
        execution.check_sources()?;
        let mut options = execution.search_options(self.plan(), reading.events(execution).len())?;
        options.refute = refute;
        let limits = self.memo.limits.clone();
        let tally = limits
            .within(|| ExecutionProgram::new(reading, execution, &[], visit).run(self, &options))?;
        Ok((options, tally.refutation))
    }
}

pub(super) struct ExecutionProgram<'a> {
    reading: &'a Reading,
    execution: &'a Execution,
    /// Values that stand after the model's inputs.
    further_inputs: &'a [Option<Value>],
    reads: Vec<Read>,
    final_writes: Vec<Vec<EventId>>,
    visit: Visit<'a>,
    has_given_up: bool,
}

impl<'a> ExecutionProgram<'a> {
    pub fn new(
        reading: &'a Reading,
        execution: &'a Execution,
        further_inputs: &'a [Option<Value>],
        visit: Visit<'a>,
    ) -> Self {
        let mut sources = vec![None; execution.events.len()];
        (execution.sources()).for_each(|(write, read)| sources[read] = Some(write));
        let mut reads = Vec::new();
        for (event, source) in sources.into_iter().enumerate() {
            reads.extend(source.map(|source| Read {
                event,
                sources: vec![source],
                ..Read::default()
            }));
        }
        let mut last = vec![None; execution.places.len() + 1];
        for &write in &execution.extras.final_writes {
            last[execution.events[write].place as usize] = Some(write);
        }
        Self {
            reading,
            execution,
            further_inputs,
            reads,
            final_writes: last.into_iter().flatten().map(|it| vec![it]).collect(),
            visit,
            has_given_up: false,
        }
    }

    pub fn run(mut self, evaluator: &mut Evaluator<'_>, options: &Options) -> Result<Tally, Error> {
        let mut tally = Tally::default();
        let _stopped_early = evaluator.search(&mut self, options, &mut tally)?;
        match self.has_given_up {
            true => Err(deadline_error()),
            false => Ok(tally),
        }
    }
}

fn rows_of(relation: &mut Relation) -> Rows<'_> {
    let stride = relation.event_count().div_ceil(64).max(1);
    let words = relation.words_mut();
    Rows { words, stride }
}

impl Program for ExecutionProgram<'_> {
    fn event_count(&self) -> usize {
        self.reading.events(self.execution).len()
    }

    fn binds(&self, input: usize) -> bool {
        self.reading.bindings.current().bound[input]
    }

    fn fill_set(&self, input: usize, set: &mut EventSet) {
        for (block, word) in set.words_mut().iter_mut().enumerate() {
            *word = self.reading.sets.block(block)[slot::INPUTS + input];
        }
    }

    fn fill_relation(&self, input: usize, relation: &mut Relation) {
        let vocabulary = &self.reading.vocabulary;
        if let Some(&(_, source)) = vocabulary.relations.iter().find(|it| it.0 == input) {
            (self.reading).derive(self.execution, source, &mut rows_of(relation));
            self.reading
                .given_pairs(self.execution, |owner, (from, to)| {
                    if owner == input {
                        relation.insert(from, to);
                    }
                });
        } else if let Some(Some(value)) = self.further_inputs.get(input - vocabulary.optional.len())
            && let Some(value) = value.to_relation(relation.event_count())
        {
            relation.extend(value.iter());
        }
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
        (self.reading).fill_same_value(self.execution, &mut rows_of(relation));
    }

    fn allowed(&mut self, candidate: &mut dyn search::Candidate) -> ControlFlow<()> {
        (self.visit)(candidate)
    }

    fn keep_going(&mut self) -> bool {
        self.has_given_up |= deadline::has_passed();
        !self.has_given_up
    }
}
