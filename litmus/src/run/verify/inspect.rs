//! Tells whether an allowed execution shows a bug.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use cat_runtime::search::{Candidate, Witness};
use cat_runtime::{Description, EventId};

use super::bug::{Bug, BugKind, Scene};
use super::suspects::Hold;
use crate::Quantifier;
use crate::datum::Base;
use crate::error::{Error, ErrorKind};
use crate::outcome::block::UNDEFINED_FLAG;
use crate::paths::{Entry, NO_CELL, Path, Placement};
use crate::run::survey::describe;
use crate::test::observed::Holder;
use crate::test::proposition::Proposition;
use crate::text::Span;
use crate::thread::Sets;
use crate::thread::path::ThreadPath;
use crate::values::Valuation;

/// An execution's flags cost more to find than the execution. So only some executions are asked,
/// one in this many on a long path, until the search is known to have raised one.
const EXECUTIONS_PER_LOOK: u64 = 256;

/// What verification asks of a search.
pub(in crate::run) struct Sought<'a> {
    /// The positions of the flags that mean a bug.
    pub races: &'a [usize],
    pub filter: Option<&'a Proposition>,
    /// Whether the search ends once it knows that the bound cuts an execution.
    pub ends_at_cut: bool,
    /// The work that it may yet do.
    pub work_left: &'a AtomicI64,
}

impl Sought<'_> {
    /// Counts some work. False if the search may do no more.
    pub fn spend(&self, work: u64) -> bool {
        self.work_left.fetch_sub(work as i64, Relaxed) > 0
    }
}

/// How a thread ends, or what the ends of a path's threads come to. The later prevail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::run) enum Fate {
    #[default]
    Whole,
    Waits,
    Cut,
    /// It is in a wait that does not last.
    Pauses,
    Fails,
    /// Other threads may then read what means nothing.
    Crashes,
}

impl Fate {
    /// How many there are.
    pub const COUNT: usize = 6;

    pub fn of(placement: &Placement, thread_path: &ThreadPath) -> Self {
        match (thread_path.failure, placement.invalid_access) {
            // After an invalid access, values mean nothing.
            (Some((next, _)), access) if access.is_none_or(|it| next <= it) => Self::Fails,
            (_, Some(_)) => Self::Crashes,
            _ if thread_path.cut.is_some() => Self::Cut,
            _ if thread_path.halt.is_some_and(|it| !it.lasts) => Self::Pauses,
            _ if thread_path.halt.is_some() => Self::Waits,
            _ => Self::Whole,
        }
    }

    pub fn of_path(threads: impl Iterator<Item = Self>) -> Self {
        threads.max().unwrap_or_default()
    }

    /// Paths are searched in the order of this.
    pub fn urgency(self) -> usize {
        match self {
            Self::Fails => 0,
            Self::Crashes => 1,
            Self::Pauses => 2,
            Self::Waits => 3,
            Self::Whole => 4,
            Self::Cut => 5,
        }
    }
}

/// What is kept while one path is searched.
#[derive(Default)]
pub(in crate::run) struct Inspector {
    pub fate: Fate,
    /// Whether each execution is asked for its flags.
    pub looks_at_all: bool,
    is_cut_in_section: bool,
    executions: u64,
    /// The loop that is cut, once an execution of the path has been allowed.
    pub cut: Option<Span>,
    /// The provisional writes that no execution has yet shown to be exposed, each with an access to
    /// its cell that must not come before it.
    rivals: Vec<(EventId, EventId)>,
    /// The sources of those that one has.
    pub exposed: Vec<Span>,
}

impl Inspector {
    pub fn new(path: &Path<'_>) -> Self {
        Self {
            fate: Fate::of_path(
                path.threads
                    .iter()
                    .map(|it| Fate::of(it.placement, it.thread_path)),
            ),
            rivals: rivals(path),
            is_cut_in_section: is_cut_in_section(path),
            ..Self::default()
        }
    }

    /// Finds the provisional writes in whose place an earlier iteration's could be seen.
    fn find_exposed(&mut self, scene: &mut Scene<'_>) {
        let (order, events) = (scene.coherence(), &scene.path.events);
        let reads = scene
            .valuation
            .reads()
            .iter()
            .zip(scene.candidate.sources());
        for &(write, rival) in &self.rivals {
            let source = reads.clone().find(|it| it.0.event == rival).map(|it| *it.1);
            let seen = source.unwrap_or(rival);
            // While the writer is still in its loop, any access may meet an earlier iteration's.
            let is_later =
                !scene.is_repeated(write) && (seen == write || order.contains(write, seen));
            if !is_later && !self.exposed.contains(&events[write].record.span) {
                self.exposed.push(events[write].record.span);
            }
        }
        (self.rivals).retain(|it| !self.exposed.contains(&events[it.0].record.span));
    }

    /// Whether a thread would go on making a write that others can see.
    fn repeats_exposed_write(&self, scene: &Scene<'_>) -> bool {
        let mut events = scene.path.events.iter().enumerate();
        events.any(|(id, it)| self.exposed.contains(&it.record.span) && scene.is_repeated(id))
    }

    #[inline(never)]
    pub fn inspect(
        &mut self,
        sought: &Sought<'_>,
        (path, valuation, description): (&Path<'_>, &Valuation<'_>, &Description),
        candidate: &mut dyn Candidate,
    ) -> Result<Option<Bug>, Error> {
        let test = path.unfolding.test;
        // The filter of a whole path is a requirement on its values already.
        if self.fate != Fate::Whole && !may_pass(sought.filter, path, valuation) {
            return Ok(None);
        }
        let mut scene = Scene {
            path,
            valuation,
            description,
            candidate,
        };
        self.executions += 1;
        if !self.rivals.is_empty() {
            self.find_exposed(&mut scene);
        }
        let is_due = self.executions.is_power_of_two()
            || self.executions.is_multiple_of(EXECUTIONS_PER_LOOK);
        let is_bad = |holds| holds == Some(test.quantifier != Quantifier::Forall);
        let cut = path.threads.iter().find_map(|it| it.thread_path.cut);
        let bug = match self.fate {
            _ if self.is_cut_in_section => {
                self.cut = cut;
                return Ok(None);
            }
            Fate::Pauses => None,
            Fate::Fails => Some(scene.failure()),
            Fate::Crashes => crash(&mut scene)?,
            Fate::Waits if self.repeats_exposed_write(&scene) => None,
            Fate::Waits => waits_for_ever(&mut scene).then(|| scene.hang()),
            Fate::Cut => {
                self.cut = cut;
                None
            }
            Fate::Whole => is_bad(
                test.proposition
                    .holds(&test.observed, &|it| Some(valuation.slot(it))),
            )
            .then(|| scene.condition()),
        };
        // A race may be what has led to anything else.
        if (bug.is_some() || is_due || self.looks_at_all) && !sought.races.is_empty() {
            let flags = scene.candidate.flags();
            let race = flags.into_iter().find(|flag| sought.races.contains(flag));
            match race {
                Some(race) if bug.is_none() => return Ok(Some(race_of(&mut scene, race))),
                Some(race) => return Ok(bug.map(|bug| bug.with_cause(&race_of(&mut scene, race)))),
                None => {}
            }
        }
        Ok(bug)
    }
}

/// Each provisional write, with each access to its cell from another thread, or from earlier in its
/// own iteration.
fn rivals(path: &Path<'_>) -> Vec<(EventId, EventId)> {
    let mut rivals = Vec::new();
    for (thread, own) in path.threads.iter().enumerate() {
        for &(first, local) in &own.thread_path.provisional {
            let write = path.number(thread, local).expect("a write has a number");
            let cell = path.events[write].cell;
            let is_rival = |&id: &EventId| {
                let Entry {
                    record, local: at, ..
                } = path.events[id];
                let is_early = record.kind.reads() && (first..local).contains(&at);
                let is_there = cell != NO_CELL && path.events[id].cell == cell;
                is_there && record.kind.is_memory() && (is_early || !own.events.contains(&id))
            };
            let accesses = path.unfolding.memory.initial.len()..path.first_register;
            rivals.extend(accesses.filter(is_rival).map(|rival| (write, rival)));
        }
    }
    rivals
}

/// Whether the filter may keep an execution in which some threads do not end.
fn may_pass(filter: Option<&Proposition>, path: &Path<'_>, valuation: &Valuation<'_>) -> bool {
    let observed = &path.unfolding.test.observed;
    let value = |slot: usize| match observed.slots[slot].holder {
        Holder::Register(thread, _) => {
            let thread_part = &path.threads[thread];
            let has_ended = thread_part.thread_path.halt.is_none()
                && path.unfolding.is_whole(thread, thread_part.placement);
            has_ended
                .then(|| valuation.slot(slot))
                .filter(|it| it.base != Base::Undefined)
        }
        Holder::Memory(_) | Holder::Fault(_) => None,
    };
    filter.is_none_or(|filter| filter.holds(observed, &value) != Some(false))
}

/// Whether the bound has cut a thread inside an RCU section, while a grace period has ended. The
/// model may then allow what no longer execution has.
fn is_cut_in_section(path: &Path<'_>) -> bool {
    let mut ends =
        (path.events.iter()).filter(|it| it.record.marks.sets.intersects(Sets::GRACE_PERIOD));
    ends.any(|end| {
        let mut cut = path
            .threads
            .iter()
            .filter(|it| it.thread_path.cut.is_some());
        cut.any(|it| Hold::SECTION.count(end.cell, (it.placement, it.thread_path)) > 0)
    })
}

fn crash(scene: &mut Scene<'_>) -> Result<Option<Bug>, Error> {
    let path = scene.path;
    // An undefined address comes from another invalid access.
    let with_address = |access: EventId| {
        let address = scene.valuation.address(&path.events[access])?;
        (address.base != Base::Undefined).then_some((access, address))
    };
    let Some((access, address)) = path.invalid_accesses().find_map(with_address) else {
        return Ok(None);
    };
    let error = describe(path.unfolding, path.events[access], address);
    if error.kind() == ErrorKind::Unsupported {
        return Err(error);
    }
    let summary = format!("At {}, {}.", scene.place(access), error.message());
    Ok(Some(scene.bug(BugKind::Crash, summary, vec![access])))
}

/// Whether each read that a thread repeats has the value that its location ends with.
fn waits_for_ever(scene: &mut Scene<'_>) -> bool {
    let (order, path, valuation) = (scene.coherence(), scene.path, scene.valuation);
    let reads = || valuation.reads().iter().zip(scene.candidate.sources());
    // Some models let exchanges read from each other in a ring. No run of the loops leads to that.
    let is_grounded = |source: EventId| {
        let earlier = |&write: &EventId| {
            let own = reads().find(|it| it.0.own_write == Some(write) && scene.is_repeated(write));
            own.map(|it| *it.1)
        };
        (std::iter::successors(Some(source), earlier).nth(path.events.len())).is_none()
    };
    reads().all(|(read, &source)| {
        let cell = path.events[read.event].cell;
        let is_last = |&write: &EventId| path.writes(cell).all(|it| !order.contains(write, it));
        let has_value = |write| valuation.written(write) == valuation.written(source);
        !scene.is_repeated(read.event)
            || is_grounded(source) && path.writes(cell).filter(is_last).any(has_value)
    })
}

fn race_of(scene: &mut Scene<'_>, flag: usize) -> Bug {
    let name = &scene.description.checks[flag].name;
    let flag_name = match name.as_str() {
        UNDEFINED_FLAG => "the model calls that undefined".to_owned(),
        _ => format!("the model raises {name}"),
    };
    let (summary, culprits) = match scene.candidate.witness(flag) {
        Witness::Pair(a, b) => {
            let (first, second) = (scene.act(a), scene.act(b));
            (
                format!("{first} and {second} are not ordered: {flag_name}."),
                vec![a, b],
            )
        }
        Witness::Event(event) => (format!("{}: {flag_name}.", scene.act(event)), vec![event]),
        Witness::Cycle(events) => (
            format!("The marked events form a cycle: {flag_name}."),
            events,
        ),
        _ => (format!("In this execution, {flag_name}."), Vec::new()),
    };
    scene.bug(BugKind::Race, summary, culprits)
}
