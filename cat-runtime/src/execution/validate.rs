//! Checks that an execution is well formed.

use super::{Error, Execution, Record};
use crate::EventId;

impl Execution {
    /// Checks the handles, and the pairs other than those of `rf`.
    #[inline(never)]
    pub(super) fn check_pairs(&self) -> Result<(), Error> {
        if self.extras.has_foreign_handle {
            return Err(Error::ForeignHandle);
        }
        for &(_, (from, to)) in &self.extras.pairs {
            self.record(from)?;
            self.record(to)?;
        }
        for pairs in [&self.atomic_pairs, &self.extras.exclusive_pairs] {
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

    /// Checks that each read has one source, which fits it.
    pub(super) fn check_sources(&self) -> Result<(), Error> {
        let (mut one, mut many) = ([0_u64], Vec::new());
        let sourced = match self.events.len().div_ceil(64) {
            0 | 1 => &mut one[..],
            words => {
                many.resize(words, 0);
                &mut many[..]
            }
        };
        for (write, read) in self.sources() {
            let (reading, writing) = self.accesses(read, write)?;
            let is_later = reading.thread == writing.thread && write >= read;
            if sourced[read / 64] >> (read % 64) & 1 != 0 && self.source_of(read) != Some(write) {
                return Err(Error::SeveralSources(read));
            } else if is_later && (read == write || self.atomic_pairs.contains(&(read, write))) {
                return Err(Error::OwnSource(read));
            } else if reading.read != writing.written {
                return Err(Error::OtherValue { read, write });
            }
            sourced[read / 64] |= 1 << (read % 64);
        }
        let lacks_source = |&read: &EventId| {
            self.events[read].reads() && sourced[read / 64] >> (read % 64) & 1 == 0
        };
        let unsourced = (0..self.events.len()).find(lacks_source);
        unsourced.map_or(Ok(()), |read| Err(Error::NoSource(read)))
    }

    /// Checks a final write whose location has one already: the two must be the same write.
    #[cold]
    pub(super) fn check_final_write(&self, write: EventId) -> Result<(), Error> {
        let is_beside = |&&other: &&EventId| self.events[other].place == self.events[write].place;
        match self.extras.final_writes.iter().find(is_beside) {
            Some(&other) if other != write => Err(Error::SeveralFinalWrites(other, write)),
            _ => Ok(()),
        }
    }
}
