//! The predefined relations of a path.

use std::ops::Range;

use cat_runtime::predefined::{Auxiliary, Definition};
use cat_runtime::{EventId, Relation};
use smallvec::SmallVec;

use super::links::{self, Links};
use super::path::ThreadPart;
use super::{Entry, NO_CELL, Path};
use crate::thread::Sets;
use crate::thread::path::{Edge, Event, Kind, Record};

/// How to find the pairs of a predefined relation.
#[derive(Clone, Copy)]
pub(super) struct Pairing {
    fill: fn(&mut Filler<'_, '_>),
    /// Whether it holds register events even when `_` does not.
    pub mentions_registers: bool,
}

impl Pairing {
    pub fn of(definition: Definition) -> Option<Self> {
        use Definition::*;
        let (within, beyond) = (Self::within_universe, Self::with_registers);
        Some(match definition {
            Identity => within(|it| it.identity()),
            SameAccess => within(|it| it.same_access()),
            ProgramOrder => within(|it| it.program_order()),
            SameLocation => within(|it| it.same_location()),
            SameOffset => within(|it| it.same_offset()),
            Internal => within(|it| it.threads(|a, b| a == b)),
            External => within(|it| it.external()),
            Rmw => within(|it| it.rmw(|_, _| true)),
            Amo => within(|it| it.rmw(|read, write| read.instance == write.instance)),
            Addr => within(|it| it.linked(|links| &links.addr)),
            Data => within(|it| it.linked(|links| &links.data)),
            Ctrl => within(|it| it.control()),
            Depend => beyond(|it| it.linked(|links| &links.depend)),
            IntrinsicData => beyond(|it| it.edges(Edge::Data)),
            IntrinsicControl => beyond(|it| it.edges(Edge::Ctrl)),
            IntrinsicOrder => beyond(|it| it.edges(Edge::Order)),
            RegisterReadsFrom => beyond(|it| it.edges(Edge::Register)),
            SameInstance => beyond(|it| it.same_instance()),
            SameInstruction => beyond(|it| it.same_instruction()),
            SameStatic => beyond(|it| it.same_static()),
            _ => return None,
        })
    }

    pub fn auxiliary(input: Auxiliary) -> Self {
        Self::within_universe(match input {
            Auxiliary::InstructionOrder => |it| it.instruction_order(),
            Auxiliary::BeforeFence => |it| it.fenced(true),
            Auxiliary::AfterFence => |it| it.fenced(false),
            Auxiliary::AtomicPairs => |it| it.rmw(is_atomic_pair),
            // The values decide these.
            Auxiliary::SameOutput | Auxiliary::EitherWritable => |_| {},
            Auxiliary::Numbering => |it| it.in_order(0..it.path.first_register),
            Auxiliary::ExpectedValue => |it| it.relation.extend(it.path.expected_values()),
            Auxiliary::ReadSideSections => |it| it.relation.extend(it.path.read_side_sections()),
        })
    }

    /// `aligned`. A mixed-size test has no other accesses.
    pub fn aligned() -> Self {
        Self::within_universe(|it| it.accesses_from(it.path.first_own))
    }

    /// `inv-domain`.
    pub fn invalidations() -> Self {
        Self::within_universe(|it| super::system::fill_invalidations(it.path, it.relation))
    }

    fn within_universe(fill: fn(&mut Filler<'_, '_>)) -> Self {
        Self {
            fill,
            mentions_registers: false,
        }
    }

    fn with_registers(fill: fn(&mut Filler<'_, '_>)) -> Self {
        Self {
            fill,
            mentions_registers: true,
        }
    }

    pub fn fill(self, path: &Path<'_>, sees_registers: bool, relation: &mut Relation) {
        (self.fill)(&mut Filler {
            path,
            sees_registers,
            relation,
        });
    }
}

/// Whether no library may leave a pair out of `rmw`.
fn is_atomic_pair(read: &Record, write: &Record) -> bool {
    let is_exclusive = |access: &Record| access.marks.sets.intersects(Sets::EXCLUSIVE);
    !read.marks.sets.intersects(Sets::IMPLICIT)
        && (read.instance == write.instance || is_exclusive(read) && is_exclusive(write))
}

/// Relates the events of threads that share an instance of a scope.
pub(super) fn fill_scope(
    scope: &str,
    path: &Path<'_>,
    sees_registers: bool,
    relation: &mut Relation,
) {
    let Some(tree) = &path.unfolding.scopes else {
        return;
    };
    let instance = |thread| tree.instance(thread, scope, path.unfolding.settings.annotations);
    let instances: SmallVec<[_; 8]> = (0..path.threads.len()).map(instance).collect();
    Filler {
        path,
        sees_registers,
        relation,
    }
    .threads(|a, b| instances[a].is_some() && instances[a] == instances[b]);
}

struct Filler<'a, 'u> {
    path: &'a Path<'u>,
    sees_registers: bool,
    relation: &'a mut Relation,
}

impl<'u> Filler<'_, 'u> {
    /// A thread's events that are in `_`.
    fn visible(&self, thread_part: &ThreadPart<'_>) -> [Range<EventId>; 2] {
        [
            thread_part.events.clone(),
            if self.sees_registers {
                thread_part.register_events.clone()
            } else {
                0..0
            },
        ]
    }

    fn insert_range(&mut self, from: EventId, targets: Range<EventId>) {
        let row = self.relation.row_mut(from);
        let mut start = targets.start;
        while start < targets.end {
            let length = (targets.end - start).min(64 - start % 64);
            row[start / 64] |= u64::MAX >> (64 - length) << (start % 64);
            start += length;
        }
    }

    fn insert_local(&mut self, thread: usize, from: Event, to: Event) {
        if let (Some(from), Some(to)) =
            (self.path.number(thread, from), self.path.number(thread, to))
        {
            self.relation.insert(from, to);
        }
    }

    fn linked(&mut self, pairs: impl Fn(&Links) -> &[(Event, Event)]) {
        for thread in 0..self.path.threads.len() {
            pairs(self.path.links(thread))
                .iter()
                .for_each(|&(from, to)| self.insert_local(thread, from, to));
        }
    }

    /// Those of some events of one thread, in its order, that come from later instructions.
    fn after(&self, events: &Range<EventId>, instance: u32) -> Range<EventId> {
        let earlier = self.path.events[events.clone()]
            .partition_point(|event| event.record.instance <= instance);
        events.start + earlier..events.end
    }

    fn identity(&mut self) {
        (0..self.path.universe(self.sees_registers)).for_each(|it| self.relation.insert(it, it));
    }

    fn rmw(&mut self, is_wanted: fn(&Record, &Record) -> bool) {
        let record = |event: EventId| self.path.events[event].record;
        let pairs = self.path.rmw.iter().copied();
        (self.relation)
            .extend(pairs.filter(|&(read, write)| is_wanted(record(read), record(write))));
    }

    fn edges(&mut self, kind: Edge) {
        for (thread, thread_part) in self.path.threads.iter().enumerate() {
            let edges = thread_part
                .thread_path
                .edges
                .iter()
                .filter(|edge| edge.0 == kind);
            edges.for_each(|&(_, from, to)| self.insert_local(thread, from, to));
        }
    }

    fn same_offset(&mut self) {
        let (path, is_system) = (self.path, self.path.unfolding.settings.mode.is_system);
        self.classes(0..path.first_register, |Entry { record, cell, .. }| {
            let address = path.unfolding.memory.cells.get(*cell as usize)?;
            let counts = record.kind.is_memory()
                || is_system && !record.marks.sets.intersects(Sets::INVALIDATES);
            counts.then(|| address.page().map_or(address.bits, |it| it.1))
        });
    }

    fn same_instruction(&mut self) {
        self.classes(0..self.path.events.len(), |event| {
            Some((event.thread?, event.record.instruction))
        });
    }

    fn same_static(&mut self) {
        let path = self.path;
        self.classes(0..path.events.len(), |event| {
            let earlier =
                &path.threads[usize::from(event.thread?)].thread_path.events[..event.local.index()];
            let rank = earlier
                .iter()
                .rev()
                .take_while(|other| other.instance == event.record.instance)
                .count();
            Some((event.thread, event.record.instruction, rank))
        });
    }

    /// Relates each of some events to those after it.
    fn in_order(&mut self, events: Range<EventId>) {
        (events.clone()).for_each(|event| self.insert_range(event, event + 1..events.end));
    }

    fn program_order(&mut self) {
        let is_total = self.path.unfolding.follows_dartagnan();
        for thread_part in &self.path.threads {
            if is_total {
                self.in_order(thread_part.events.clone());
            }
            let parts = self.visible(thread_part);
            for event in parts.clone().into_iter().flatten() {
                for part in &parts {
                    self.insert_range(
                        event,
                        self.after(part, self.path.events[event].record.instance),
                    );
                }
            }
        }
        match (
            self.path
                .unfolding
                .test
                .language
                .orders_inside_instructions(),
            self.sees_registers,
        ) {
            (false, _) => {}
            (true, false) => self.linked(|links| &links.inner),
            (true, true) => {
                for (thread, thread_part) in self.path.threads.iter().enumerate() {
                    let pairs = links::inner(thread_part.thread_path, true).into_iter();
                    pairs.for_each(|(from, to)| self.insert_local(thread, from, to));
                }
            }
        }
    }

    fn same_access(&mut self) {
        self.accesses_from(0);
    }

    /// Relates the parts of each access from an event on.
    fn accesses_from(&mut self, mut first: EventId) {
        while first < self.path.first_register {
            let access = self.path.access(first);
            if self.path.events[first].record.kind.is_memory() {
                access
                    .clone()
                    .for_each(|event| self.insert_range(event, access.clone()));
            }
            first = access.end;
        }
    }

    fn same_instance(&mut self) {
        for thread_part in &self.path.threads {
            let parts = [
                thread_part.events.clone(),
                thread_part.register_events.clone(),
            ];
            for event in parts.clone().into_iter().flatten() {
                let instance = self.path.events[event].record.instance;
                for part in &parts {
                    let start = instance
                        .checked_sub(1)
                        .map_or(part.start, |last| self.after(part, last).start);
                    self.insert_range(event, start..self.after(part, instance).start);
                }
            }
        }
    }

    fn instruction_order(&mut self) {
        let path = self.path;
        for read in (0..path.first_register).filter(|&event| path.events[event].record.kind.reads())
        {
            path.writes(path.events[read].cell)
                .filter(|&write| write != read && path.leads(read, write))
                .for_each(|write| self.relation.insert(read, write));
        }
    }

    fn same_location(&mut self) {
        self.classes(0..self.path.first_register, |event| {
            (event.cell != NO_CELL).then_some(event.cell)
        });
        for (event, _) in self.path.unplaced_accesses() {
            self.relation.insert(event, event);
        }
        for thread_part in &self.path.threads {
            let [_, registers] = self.visible(thread_part);
            self.classes(registers, |event| event.record.kind.register());
        }
    }

    /// Relates the events that have equal keys. Their rows must be empty.
    fn classes<K: PartialEq>(
        &mut self,
        events: Range<EventId>,
        key: impl Fn(&Entry<'u>) -> Option<K>,
    ) {
        // Each class is gathered in the row of its first member, and then copied to the others.
        let mut classes = SmallVec::<[(K, EventId); 16]>::new();
        let mut members = SmallVec::<[(EventId, EventId); 64]>::new();
        for event in events {
            let Some(key) = key(&self.path.events[event]) else {
                continue;
            };
            let first = classes.iter().rfind(|class| class.0 == key).map(|it| it.1);
            self.relation.insert(first.unwrap_or(event), event);
            match first {
                Some(first) => members.push((event, first)),
                None => classes.push((key, event)),
            }
        }
        for (event, first) in members {
            for word in 0..self.relation.row(first).len() {
                self.relation.row_mut(event)[word] = self.relation.row(first)[word];
            }
        }
    }

    /// Relates all events of the threads that are related.
    fn threads(&mut self, related: impl Fn(usize, usize) -> bool) {
        let threads = || self.path.threads.iter().enumerate();
        for (a, thread_part) in threads() {
            for (_, other) in threads().filter(|&(b, _)| related(a, b)) {
                for event in self.visible(thread_part).into_iter().flatten() {
                    self.visible(other)
                        .into_iter()
                        .for_each(|part| self.insert_range(event, part));
                }
            }
        }
    }

    fn external(&mut self) {
        let initial = self.path.first_own;
        let universe = self.path.universe(self.sees_registers);
        (0..initial).for_each(|write| self.insert_range(write, initial..universe));
        for thread_part in &self.path.threads {
            let [own, registers] = self.visible(thread_part);
            let gap = if registers.is_empty() {
                universe..universe
            } else {
                registers.clone()
            };
            for event in own.clone().chain(registers) {
                for others in [0..own.start, own.end..gap.start, gap.end..universe] {
                    self.insert_range(event, others);
                }
            }
        }
    }

    fn control(&mut self) {
        self.linked(|links| &links.ctrl);
        let path = self.path;
        for (thread, thread_part) in path.threads.iter().enumerate() {
            for &(read, jump) in &path.links(thread).jumps {
                let later = self.after(
                    &thread_part.events,
                    thread_part.thread_path.events[jump.index()].instance,
                );
                for event in path.events[later]
                    .iter()
                    .filter(|event| event.record.kind != Kind::Blank)
                {
                    self.insert_local(thread, read, event.local);
                }
            }
        }
    }

    fn fenced(&mut self, before: bool) {
        let mut order = Relation::new(self.path.events.len());
        Filler {
            relation: &mut order,
            ..*self
        }
        .program_order();
        for (from, to) in order.iter() {
            let (fence, other) = if before { (to, from) } else { (from, to) };
            let (fence, other) = (self.path.events[fence], self.path.events[other]);
            let partial_fences = fence.thread.map_or(&[][..], |thread| {
                &self.path.threads[usize::from(thread)]
                    .thread_path
                    .partial_fences
            });
            let partial = partial_fences
                .iter()
                .find(|partial| partial.fence == fence.local);
            if partial.is_none_or(|partial| {
                if before {
                    &partial.before
                } else {
                    &partial.after
                }
                .contains(&other.record.instruction)
            }) {
                self.relation.insert(from, to);
            }
        }
    }
}
