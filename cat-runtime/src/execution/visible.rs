//! Finds the writes that a read may see.

use super::judge::Ruling;
use super::{Decision, Error, Execution, Record};
use crate::{Evaluator, EventId};

impl Execution {
    /// Makes `write` the only source of `read`, and gives the read its value.
    pub fn set_source(&mut self, read: EventId, write: EventId) -> &mut Self {
        if let Some(written) = self.events.get(write).map(|record| record.written)
            && let Some(record) = self.events.get_mut(read)
        {
            (record.read, record.source) = (written, Record::NO_SOURCE);
        }
        self.extras.other_sources.retain(|pair| pair.1 != read);
        self.reads_from(write, read)
    }
}

impl Evaluator<'_> {
    /// The writes that `read` may take its value from, in the order of their numbers: those with
    /// which the model allows the execution as it stands. Choose one with
    /// [`Execution::set_source`].
    ///
    /// The read's own value is ignored, and it needs no source yet. Every other read needs one.
    /// The execution is changed for each trial, and is left as it was.
    pub fn visible_writes(
        &mut self,
        execution: &mut Execution,
        read: EventId,
    ) -> Result<&[EventId], Error> {
        let record = *execution.record(read)?;
        if !record.reads() {
            return Err(Error::NotARead(read));
        }
        let others = &execution.extras.other_sources;
        let others = others
            .iter()
            .any(|pair| pair.1 == read)
            .then(|| others.clone());
        let outcome = self.try_sources(execution, read);
        execution.events[read] = record;
        if let Some(others) = others {
            execution.extras.other_sources = others;
        }
        outcome?;
        Ok((self.memo.scratch.as_ref()).map_or(&[], |scratch| &scratch.visible))
    }

    fn try_sources(&mut self, x: &mut Execution, read: EventId) -> Result<(), Error> {
        let model = self.description();
        self.with_scratch(|this, scratch| {
            scratch.visible.clear();
            for write in 0..x.events.len() {
                let source = x.events[write];
                let is_own = || write == read || x.atomic_pairs.contains(&(read, write));
                if source.writes() && source.place == x.events[read].place && !is_own() {
                    x.set_source(read, write);
                    this.read(scratch, x)?;
                    let ruling = this.rule(scratch, x)?;
                    Decision::new(model, scratch.raised(ruling))?;
                    (scratch.visible).extend((ruling != Ruling::Forbidden).then_some(write));
                }
            }
            Ok(())
        })
    }
}
