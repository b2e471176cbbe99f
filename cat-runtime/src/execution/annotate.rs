//! What the caller says of an execution by name: sets, relations, tags, scopes and choices.

use super::handles::NameId;
use super::{Chosen, Execution, IntoLocation, Name};
use crate::EventId;

impl Execution {
    /// Says that the address of `access` depends on `read`: a pair of `addr`.
    pub fn addr(&mut self, read: EventId, access: EventId) -> &mut Self {
        self.extras().pairs.push((NameId::ADDR, (read, access)));
        self
    }

    /// Says that the value of `write` depends on `read`: a pair of `data`.
    pub fn data(&mut self, read: EventId, write: EventId) -> &mut Self {
        self.extras().pairs.push((NameId::DATA, (read, write)));
        self
    }

    /// Says that `event` follows a branch that depends on `read`: a pair of `ctrl`.
    ///
    /// A model that works out its own dependencies sees the branch itself, so there the events
    /// after `event` depend on `read` too.
    pub fn ctrl(&mut self, read: EventId, event: EventId) -> &mut Self {
        self.extras().pairs.push((NameId::CTRL, (read, event)));
        self
    }

    /// Gives an event tags of the model's bell file, written without their quote. An event with
    /// no tag takes the bell's `default` for its kind, if there is one.
    pub fn tag(
        &mut self,
        event: EventId,
        tags: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> &mut Self {
        for tag in tags {
            let tag = self.intern(tag.as_ref());
            self.extras().tags.push((tag, event));
        }
        self
    }

    /// As [`tag`](Self::tag), for one tag, by its handle.
    #[inline]
    pub fn insert_tag(&mut self, event: EventId, tag: Name) -> &mut Self {
        let tag = self.resolve(tag);
        self.extras().tags.push((tag, event));
        self
    }

    /// Says that some threads make up one instance of a scope of the model's bell file.
    ///
    /// Threads that share a scope share every wider one, all share the widest, and a thread that is
    /// in no instance is alone in one. Until this is called, the scope relations are unbound.
    pub fn scope(&mut self, scope: &str, threads: impl IntoIterator<Item = usize>) -> &mut Self {
        let scope = self.intern(scope);
        let slots = (threads.into_iter()).map(|thread| self.threads.slot(thread) as usize);
        self.extras.scopes.push(scope, slots);
        self.extras.may_have_any = true;
        self
    }

    /// Places a location in a region of the model's bell file.
    pub fn region(&mut self, location: impl IntoLocation, region: &str) -> &mut Self {
        let member = (self.intern(region), self.initial_write(location));
        self.extras().regions.push(member);
        self
    }

    /// Adds events to a predefined set, such as `MFENCE`. With no events, it binds the name.
    ///
    /// Under a model of C11, an access with a memory order is in `A`, and one in `A` with none is in
    /// `RLX`. So is a read-modify-write.
    pub fn include(&mut self, set: &str, events: impl IntoIterator<Item = EventId>) -> &mut Self {
        let (set, before) = (self.intern(set), self.members.len());
        self.members.reserve(super::INITIAL_CAPACITY);
        (self.members).extend(events.into_iter().map(|event| (set, event)));
        if self.members.len() == before {
            self.extras().empty_sets.push(set);
        }
        self
    }

    /// As [`include`](Self::include), for one event, by the set's handle.
    #[inline]
    pub fn insert(&mut self, set: Name, event: EventId) -> &mut Self {
        let set = self.resolve(set);
        self.members.push((set, event));
        self
    }

    /// Adds pairs to a predefined relation, such as `iico_data`. With no pairs, it binds the name.
    pub fn relate(
        &mut self,
        relation: &str,
        pairs: impl IntoIterator<Item = (EventId, EventId)>,
    ) -> &mut Self {
        let (relation, before) = (self.intern(relation), self.extras().pairs.len());
        (self.extras().pairs).extend(pairs.into_iter().map(|pair| (relation, pair)));
        if self.extras().pairs.len() == before {
            self.extras().empty_relations.push(relation);
        }
        self
    }

    /// As [`relate`](Self::relate), for one pair, by the relation's handle.
    #[inline]
    pub fn insert_pair(&mut self, relation: Name, from: EventId, to: EventId) -> &mut Self {
        let relation = self.resolve(relation);
        self.extras().pairs.push((relation, (from, to)));
        self
    }

    /// Fixes a `with` variable of the model, which would otherwise be searched for.
    ///
    /// Where the model chooses under one name several times, as inside a `forall`, write `S#1` for
    /// the first choice of `S`, `S#2` for the second, and so on.
    pub fn fix(&mut self, variable: &str, value: Chosen) -> &mut Self {
        let variable = self.intern(variable);
        self.extras().fixed.retain(|&(other, _)| other != variable);
        self.extras().fixed.push((variable, value));
        self
    }

    /// Fixes a `with` variable to hold a total order, given from first to last. Calls add up.
    ///
    /// For `co`, call it with the writes to a location. What the calls leave open, such as another
    /// location or the place of a write that they omit, is searched for.
    pub fn fix_order(
        &mut self,
        variable: &str,
        events: impl IntoIterator<Item = EventId>,
    ) -> &mut Self {
        let variable = self.intern(variable);
        self.orders.push(variable, events);
        self
    }

    /// As [`fix_order`](Self::fix_order), by the variable's handle.
    #[inline]
    pub fn insert_order(
        &mut self,
        variable: Name,
        events: impl IntoIterator<Item = EventId>,
    ) -> &mut Self {
        let variable = self.resolve(variable);
        self.orders.push(variable, events);
        self
    }
}
