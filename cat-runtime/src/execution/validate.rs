//! Checks that an execution is well formed.

use super::{Error, Execution, MAX_EVENTS, Pair, Record};
use crate::EventId;

impl Execution {
    /// Checks the number of events, and the pairs other than those of `rf`.
    #[inline]
    pub(super) fn check_pairs(&self) -> Result<(), Error> {
        if self.has_foreign_handle {
            return Err(Error::ForeignHandle);
        }
        if self.events.len() > MAX_EVENTS {
            return Err(Error::TooManyEvents(self.events.len()));
        }
        for &(_, (from, to)) in &self.pairs {
            self.record(from)?;
            self.record(to)?;
        }
        for pairs in [&self.atomic_pairs, &self.exclusive_pairs] {
            for &(read, write) in pairs {
                let (first, second) = self.accesses(read, write)?;
                if read >= write || first.thread != second.thread {
                    return Err(Error::NotInOrder { read, write });
                }
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn record(&self, event: EventId) -> Result<&Record, Error> {
        match self.events.get(event) {
            Some(record) => Ok(record),
            None => Err(Error::UnknownEvent(event)),
        }
    }

    /// A read and a write of one location.
    #[inline]
    fn accesses(&self, read: EventId, write: EventId) -> Result<(&Record, &Record), Error> {
        let (reading, writing) = (self.record(read)?, self.record(write)?);
        if !reading.reads() {
            Err(Error::NotARead(read))
        } else if !writing.writes() {
            Err(Error::NotAWrite(write))
        } else if reading.place != writing.place {
            Err(Error::OtherLocation { read, write })
        } else {
            Ok((reading, writing))
        }
    }

    /// Checks a pair of `rf`. `is_repeat` tells whether its read was in an earlier one.
    #[inline]
    pub(super) fn check_source(
        &self,
        (write, read): Pair,
        is_repeat: impl FnOnce() -> bool,
    ) -> Result<(), Error> {
        let (reading, writing) = self.accesses(read, write)?;
        if is_repeat() && self.has_other_source(read, write) {
            Err(Error::SeveralSources(read))
        } else if (reading.thread == writing.thread) & (write >= read)
            && (read == write || self.atomic_pairs.contains(&(read, write)))
        {
            Err(Error::OwnSource(read))
        } else if reading.read != writing.written {
            Err(Error::OtherValue { read, write })
        } else {
            Ok(())
        }
    }

    #[cold]
    fn has_other_source(&self, read: EventId, write: EventId) -> bool {
        let first = self.reads_from.iter().find(|pair| pair.1 == read);
        first.is_some_and(|pair| pair.0 != write)
    }

    /// Checks that a final write is the only one of its location, which has had one before it.
    #[cold]
    pub(super) fn check_final_write(&self, write: EventId) -> Result<(), Error> {
        let is_beside = |&&other: &&EventId| self.events[other].place == self.events[write].place;
        match self.final_writes.iter().find(is_beside) {
            Some(&other) if other != write => Err(Error::SeveralFinalWrites(other, write)),
            _ => Ok(()),
        }
    }
}
