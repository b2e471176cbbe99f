//! Checks that an execution is well formed, and that the model knows the names in it.

use std::collections::BTreeMap;

use super::vocabulary::reads_indirectly;
use super::{Error, Execution, MAX_EVENTS};
use crate::description::InputKind;
use crate::predefined::{self, Definition, Kind};
use crate::search::Read;
use crate::{Description, EventId};

impl Execution {
    /// Checks the events' numbers and kinds. What follows may index by them.
    pub(super) fn check_events(&self) -> Result<(), Error> {
        if self.events.len() > MAX_EVENTS {
            return Err(Error::TooManyEvents(self.events.len()));
        }
        let pairs = self
            .relations
            .values()
            .flatten()
            .chain(&self.reads_from)
            .copied();
        let paired = pairs
            .chain(self.rmw_pairs())
            .flat_map(|(from, to)| [from, to]);
        let listed = self.sets.values().chain(self.tags.values()).flatten();
        self.check_known(paired.chain(listed.chain(&self.final_writes).copied()))?;
        for (read, write) in self.rmw_pairs() {
            self.check_accesses(read, write)?;
            if read >= write || self.events[read].thread != self.events[write].thread {
                return Err(Error::NotInOrder { read, write });
            }
        }
        Ok(())
    }

    pub(super) fn check_known(
        &self,
        events: impl IntoIterator<Item = EventId>,
    ) -> Result<(), Error> {
        let given = self.given_events();
        let unknown = events.into_iter().find(|&event| event >= given);
        unknown.map_or(Ok(()), |event| Err(Error::UnknownEvent(event)))
    }

    fn check_accesses(&self, read: EventId, write: EventId) -> Result<(), Error> {
        self.events[read].read.ok_or(Error::NotARead(read))?;
        self.events[write].written.ok_or(Error::NotAWrite(write))?;
        if self.events[read].location != self.events[write].location {
            return Err(Error::OtherLocation { read, write });
        }
        Ok(())
    }

    /// Each read with its one source.
    pub(super) fn checked_reads(&self) -> Result<Vec<Read>, Error> {
        let mut sources = vec![None; self.events.len()];
        for &(write, read) in &self.reads_from {
            self.check_accesses(read, write)?;
            if sources[read]
                .replace(write)
                .is_some_and(|other| other != write)
            {
                return Err(Error::SeveralSources(read));
            }
            if read == write {
                return Err(Error::OwnSource(read));
            }
            if self.events[read].read != self.events[write].written {
                return Err(Error::OtherValue { read, write });
            }
        }
        if let Some(&(read, _)) = self
            .atomic_pairs
            .iter()
            .find(|&&(read, write)| sources[read] == Some(write))
        {
            return Err(Error::OwnSource(read));
        }
        let reads = (0..self.events.len()).filter(|&event| self.events[event].read.is_some());
        reads
            .map(|event| {
                let source = sources[event].ok_or(Error::NoSource(event))?;
                Ok(Read {
                    event,
                    sources: vec![source],
                    ..Read::default()
                })
            })
            .collect()
    }

    /// The one candidate for the final write of each observed location.
    pub(super) fn checked_final_writes(&self) -> Result<Vec<Vec<EventId>>, Error> {
        let mut last = BTreeMap::new();
        for &write in &self.final_writes {
            self.events[write].written.ok_or(Error::NotAWrite(write))?;
            if let Some(other) = last
                .insert(self.events[write].location, write)
                .filter(|&other| other != write)
            {
                return Err(Error::SeveralFinalWrites(other, write));
            }
        }
        Ok(last.into_values().map(|write| vec![write]).collect())
    }

    pub(super) fn check_names(&self, model: &Description) -> Result<(), Error> {
        let declared = &model.annotations;
        if let Some(tag) = self.tags.keys().find(|tag| !declared.tags.contains(tag)) {
            return Err(Error::UnknownTag(tag.clone()));
        }
        if let Some(region) = self
            .regions
            .keys()
            .find(|name| !declared.regions.contains(name))
        {
            return Err(Error::UnknownRegion(region.clone()));
        }
        let sets = self.sets.keys().map(|name| (name, "include"));
        let relations = self.relations.keys().map(|name| (name, "relate"));
        for (name, used) in sets.chain(relations) {
            if let Some(method) = method_for(name, model).filter(|&method| method != used) {
                return Err(Error::Misused {
                    name: name.clone(),
                    method,
                });
            }
        }
        Ok(())
    }

    /// The sets and relations that were given by name, but that a model never reads.
    ///
    /// That is no error, since one execution may go to several models, but it shows a misspelling.
    pub fn unread_names(&self, model: &Description) -> Vec<&str> {
        let given = self.sets.keys().chain(self.relations.keys());
        given
            .filter(|name| method_for(name, model).is_none())
            .map(String::as_str)
            .collect()
    }
}

/// The method of the builder that gives what the model calls `name`.
fn method_for(name: &str, model: &Description) -> Option<&'static str> {
    let inputs = |kind| model.inputs.iter().filter(move |input| input.kind == kind);
    let reads = |kind| inputs(kind).any(|input| input.name == name);
    // The set of a tag or a region is named after it, with a capital.
    let names_set_of = |kind| {
        inputs(kind).any(|input| match input.name.split_at_checked(1) {
            Some((first, rest)) => name == first.to_ascii_uppercase() + rest,
            None => false,
        })
    };
    let entry = predefined::find(name);
    Some(match entry.map(|entry| entry.definition) {
        Some(Definition::ReadsFrom) => "reads_from",
        Some(Definition::FinalWrites) => "final_write",
        _ if reads(InputKind::Set) => "include",
        _ if reads(InputKind::Relation) => "relate",
        _ if reads(InputKind::Scope) => "scope",
        _ if names_set_of(InputKind::Tag) => "tag",
        _ if names_set_of(InputKind::Region) => "region",
        _ if model.choices.iter().any(|choice| choice.name == name) => "fix",
        _ => match entry.filter(|entry| reads_indirectly(model, entry))?.kind {
            Kind::Set => "include",
            Kind::Relation => "relate",
        },
    })
}
