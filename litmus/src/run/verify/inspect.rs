//! Tells whether an allowed execution shows a bug.

use cat_runtime::search::{Candidate, Witness};
use cat_runtime::{Description, EventId};

use super::bug::{Bug, BugKind, Scene};
use crate::Quantifier;
use crate::datum::Base;
use crate::error::{Error, ErrorKind};
use crate::paths::{Path, Route};
use crate::run::survey::describe;
use crate::test::observed::Holder;
use crate::test::proposition::Proposition;
use crate::text::Span;
use crate::thread::trace::Trace;
use crate::values::Valuation;

/// An execution's flags cost more to find than the execution. So only some executions are asked,
/// one in this many on a long path, until the search is known to have raised one.
const EXECUTIONS_PER_LOOK: u64 = 256;

/// What verification asks of a search.
pub(in crate::run) struct Sought<'a> {
    /// The positions of the flags that mean a bug.
    pub races: Vec<usize>,
    pub filter: Option<&'a Proposition>,
    /// Whether the search ends once it knows that the bound cuts an execution.
    pub ends_at_cut: bool,
}

/// How a thread ends, or what the ends of a path's threads come to. The later prevail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::run) enum Fate {
    #[default]
    Whole,
    Waits,
    Cut,
    Crashes,
    Fails,
}

impl Fate {
    pub fn of(route: &Route, trace: &Trace) -> Self {
        match (trace.failure, route.fault) {
            // After an invalid access, values mean nothing.
            (Some((next, _)), fault) if fault.is_none_or(|fault| next <= fault) => Self::Fails,
            (_, Some(_)) => Self::Crashes,
            _ if trace.cut.is_some() => Self::Cut,
            _ if trace.halt.is_some() => Self::Waits,
            _ => Self::Whole,
        }
    }

    pub fn of_path(threads: impl Iterator<Item = Self>) -> Self {
        threads.max().unwrap_or_default()
    }

    /// Paths are searched in the order of this.
    pub fn urgency(self) -> usize {
        [3, 2, 4, 1, 0][self as usize]
    }
}

/// What is kept while one path is searched.
#[derive(Default)]
pub(in crate::run) struct Inspector {
    pub fate: Fate,
    /// Whether each execution is asked for its flags.
    pub looks_at_all: bool,
    executions: u64,
    /// The loop that is cut, once an execution of the path has been allowed.
    pub cut: Option<Span>,
}

impl Inspector {
    pub fn new(path: &Path<'_>) -> Self {
        Self {
            fate: Fate::of_path(path.threads.iter().map(|it| Fate::of(it.route, it.trace))),
            ..Self::default()
        }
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
        let is_due = self.executions.is_power_of_two()
            || self.executions.is_multiple_of(EXECUTIONS_PER_LOOK);
        let is_bad = |holds| holds == Some(test.quantifier != Quantifier::Forall);
        let bug = match self.fate {
            Fate::Fails | Fate::Crashes if is_unfinished(sought, &mut scene) => None,
            Fate::Fails => Some(scene.failure()),
            Fate::Crashes => crash(&mut scene)?,
            Fate::Waits => waits_for_ever(&mut scene).then(|| scene.hang()),
            Fate::Cut => {
                self.cut = path.threads.iter().find_map(|it| it.trace.cut);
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
            match race.filter(|_| !is_unfinished(sought, &mut scene)) {
                Some(race) if bug.is_none() => return Ok(Some(race_of(&mut scene, race))),
                Some(race) => return Ok(bug.map(|bug| bug.with_cause(&race_of(&mut scene, race)))),
                None => {}
            }
        }
        Ok(bug)
    }
}

/// Whether the filter may keep an execution in which some threads do not end.
fn may_pass(filter: Option<&Proposition>, path: &Path<'_>, valuation: &Valuation<'_>) -> bool {
    let observed = &path.unfolding.test.observed;
    let value = |slot: usize| match observed.slots[slot].holder {
        Holder::Register(thread, _) => {
            let strand = &path.threads[thread];
            let has_ended =
                strand.trace.halt.is_none() && path.unfolding.is_whole(thread, strand.route);
            has_ended
                .then(|| valuation.slot(slot))
                .filter(|it| it.base != Base::Undefined)
        }
        Holder::Memory(_) => None,
    };
    filter.is_none_or(|filter| filter.holds(observed, &value) != Some(false))
}

/// Whether the model objects to an execution that the bound has cut short, as to an RCU section with
/// no end. It may then allow what no longer execution has.
fn is_unfinished(sought: &Sought<'_>, scene: &mut Scene<'_>) -> bool {
    scene.path.threads.iter().any(|it| it.trace.cut.is_some())
        && (scene.candidate.flags().iter()).any(|flag| !sought.races.contains(flag))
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
    let (path, valuation) = (scene.path, scene.valuation);
    let Some(order) = scene.coherence() else {
        return true;
    };
    let mut sources = valuation.reads().iter().zip(scene.candidate.sources());
    sources.all(|(read, &source)| {
        let cell = path.events[read.event].cell;
        let is_last = |&write: &EventId| path.writes(cell).all(|it| !order.contains(write, it));
        let has_value = |write| valuation.written(write) == valuation.written(source);
        !scene.is_repeated(read.event) || path.writes(cell).filter(is_last).any(has_value)
    })
}

fn race_of(scene: &mut Scene<'_>, flag: usize) -> Bug {
    let name = &scene.description.checks[flag].name;
    let flag_name = match name.as_str() {
        "*undef*" => "the model calls that undefined".to_owned(),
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
