//! A bug, with the execution that shows it, in the words of the test.

use std::fmt::{self, Write};

use cat_runtime::description::Choice;
use cat_runtime::search::Candidate;
use cat_runtime::{Description, EventId, Relation};
use cat_text::wording::shorten;

use super::suspects::Hold;
use crate::outcome::states::StateSet;
use crate::paths::{Cell, Path};
use crate::run::execution::describe_event;
use crate::text::Span;
use crate::thread::Sets;
use crate::thread::path::Kind;
use crate::values::Valuation;
use crate::{Event, EventKind, Outcome, Quantifier, Test};

/// The most characters of the source that are quoted for one event.
const MAX_QUOTE: usize = 72;

/// The kinds of [`Bug`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BugKind {
    /// The program ends in a state that its condition calls bad.
    Condition,
    /// An `assert` or a `BUG_ON` fails.
    Assertion,
    /// There is a data race, or other undefined behaviour.
    Race,
    /// A thread spins for ever.
    Hang,
    /// Threads wait for ever for locks or at barriers, or the model lets no execution finish.
    Deadlock,
    /// A load or a store has an invalid address.
    Crash,
}

impl fmt::Display for BugKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Condition => "condition",
            Self::Assertion => "assertion",
            Self::Race => "race",
            Self::Hang => "hang",
            Self::Deadlock => "deadlock",
            Self::Crash => "crash",
        })
    }
}

/// A bug, and an execution that shows it. It prints as the summary, and then each thread's events.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bug {
    /// What kind it is.
    pub kind: BugKind,
    /// What goes wrong, in a sentence or a few, one to a line.
    pub summary: String,
    /// The events of the execution, by their numbers.
    pub events: Vec<Event>,
    /// The line of the test that each event comes from, counted from 1. It is 0 for an initial
    /// write, and for the end that is supplied to an RCU section which a thread never leaves.
    pub lines: Vec<usize>,
    /// The pairs of `rf`, each as a write and the read that takes it.
    pub reads_from: Vec<(EventId, EventId)>,
    /// The pairs of the order of each location's writes.
    pub coherence: Vec<(EventId, EventId)>,
    /// The events that the summary speaks of.
    pub culprits: Vec<EventId>,
}

impl Bug {
    pub(super) fn of_no_execution() -> Self {
        Self {
            kind: BugKind::Deadlock,
            summary: "The model lets no execution of the program finish.".to_owned(),
            events: Vec::new(),
            lines: Vec::new(),
            reads_from: Vec::new(),
            coherence: Vec::new(),
            culprits: Vec::new(),
        }
    }

    /// Also tells of another bug in the same execution.
    pub(super) fn with_cause(mut self, other: &Self) -> Self {
        self.summary = format!("{}\n{}", self.summary, other.summary);
        self.culprits.extend(&other.culprits);
        self
    }

    fn origin(&self, read: EventId) -> String {
        let Some(&(write, _)) = self.reads_from.iter().find(|pair| pair.1 == read) else {
            return String::new();
        };
        match self.events[write].thread {
            Some(thread) => format!(" (from P{thread}, line {})", self.lines[write]),
            None => " (initial)".to_owned(),
        }
    }
}

impl fmt::Display for Bug {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.summary)?;
        let is_shown = |&id: &EventId| {
            self.lines[id] > 0 && (self.events[id].is_main() || self.culprits.contains(&id))
        };
        let shown = || (0..self.events.len()).filter(is_shown);
        let quote = |id: EventId| shorten(&self.events[id].text, MAX_QUOTE);
        let width = shown()
            .map(|id| quote(id).chars().count())
            .max()
            .unwrap_or(0);
        let (mut thread, mut row) = (None, String::new());
        for id in shown() {
            let event = &self.events[id];
            let Some(own) = event.thread else { continue };
            if thread.replace(own) != Some(own) {
                writeln!(f, "\n  P{own}")?;
            }
            let mark = if self.culprits.contains(&id) {
                '>'
            } else {
                ' '
            };
            let (line, text, action) = (self.lines[id], quote(id), event.action());
            let (read, rest) = action.split_at(action.find(", writes").unwrap_or(action.len()));
            let origin = self.origin(id);
            row.clear();
            write!(row, "{mark} {line:4}  {text:width$}  {read}{origin}{rest}")?;
            writeln!(f, "{}", row.trim_end())?;
        }
        Ok(())
    }
}

fn line_of(test: &Test, span: Span) -> usize {
    let before = test.text.bytes().take(span.start as usize);
    1 + before.filter(|&byte| byte == b'\n').count()
}

/// The line on which a part of a test starts, and its text on that line.
pub(super) fn quote_line(test: &Test, span: Span) -> (usize, String) {
    let text = test.text.get(span.range()).and_then(|it| it.lines().next());
    (
        line_of(test, span),
        shorten(text.unwrap_or_default().trim(), MAX_QUOTE),
    )
}

/// An allowed execution.
pub(super) struct Scene<'a> {
    pub path: &'a Path<'a>,
    pub valuation: &'a Valuation<'a>,
    pub description: &'a Description,
    pub candidate: &'a mut dyn Candidate,
}

impl Scene<'_> {
    /// The order of each location's writes. If the model has no `co`, it is what the program's order
    /// and the model's choices, such as C11's `mo`, tell of it.
    pub fn coherence(&mut self) -> Relation {
        let (path, choices) = (self.path, &self.description.choices);
        let named = || choices.iter().rposition(|it| it.name == "co");
        let unordered = (choices
            .iter()
            .rposition(|it| it.name == Choice::UNORDERED_WRITES))
        .and_then(|it| self.candidate.choice(it));
        if let Some(mut order) =
            (path.unfolding.coherence.or_else(named)).and_then(|it| self.candidate.choice(it))
        {
            for (a, b) in unordered
                .iter()
                .flat_map(Relation::iter)
                .filter(|it| it.0 > it.1)
            {
                order.remove(a, b);
                order.remove(b, a);
            }
            return order;
        }
        let chosen = Vec::from_iter((0..choices.len()).filter_map(|it| self.candidate.choice(it)));
        let precedes = |&(a, b): &(EventId, EventId)| {
            let (first, second) = (path.events[a].thread, path.events[b].thread);
            a < b && first.is_none_or(|_| first == second)
                || chosen
                    .iter()
                    .any(|it| it.contains(a, b) && !it.contains(b, a))
        };
        let mut order = Relation::new(path.events.len());
        for cell in 0..path.unfolding.memory.cells.len() as Cell {
            let pairs = path
                .writes(cell)
                .flat_map(|a| path.writes(cell).map(move |b| (a, b)));
            order.extend(pairs.filter(precedes));
        }
        order
    }

    /// Whether an event is in an iteration that its thread repeats for ever.
    pub fn is_repeated(&self, event: EventId) -> bool {
        let event = &self.path.events[event];
        let halt = event
            .thread
            .and_then(|it| self.path.threads[usize::from(it)].thread_path.halt);
        halt.is_some_and(|halt| (halt.first..halt.end).contains(&event.local))
    }

    fn event(&self, event: EventId) -> Event {
        let sources = self.candidate.sources();
        describe_event(
            (self.path, self.valuation, self.description),
            sources,
            event,
        )
    }

    /// As in ``line 7, `*x = 1` ``.
    pub fn place(&self, event: EventId) -> String {
        self.place_of(self.path.events[event].record.span)
    }

    fn place_of(&self, span: Span) -> String {
        let (line, text) = quote_line(self.path.unfolding.test, span);
        format!("line {line}, `{text}`")
    }

    /// As in ``P0's write of x (line 7, `*x = 1`)``.
    pub fn act(&self, id: EventId) -> String {
        let event = self.event(id);
        let noun = match event.kind {
            EventKind::Read => "read",
            EventKind::Write => "write",
            EventKind::ReadModifyWrite => "update",
            _ => "event",
        };
        let of = event
            .location
            .map(|it| format!(" of {it}"))
            .unwrap_or_default();
        match event.thread {
            Some(thread) => format!("P{thread}'s {noun}{of} ({})", self.place(id)),
            None => format!("The initial {noun}{of}"),
        }
    }

    pub fn condition(&mut self) -> Bug {
        let (test, mut states) = (self.path.unfolding.test, StateSet::default());
        self.valuation.count(self.path, &mut states);
        let state = Outcome::new(test, states)
            .states()
            .next()
            .map(|it| it.to_string());
        let verb = match test.quantifier {
            Quantifier::Exists => "satisfies",
            Quantifier::NotExists | Quantifier::Forall => "breaks",
        };
        let (state, condition) = (state.unwrap_or_default(), test.condition());
        let summary = format!("The program can end with {state} which {verb} {condition}.");
        self.bug(BugKind::Condition, summary, Vec::new())
    }

    pub fn failure(&mut self) -> Bug {
        let (mut lines, mut culprits) = (Vec::new(), Vec::new());
        for (thread, thread_part) in self.path.threads.iter().enumerate() {
            if let Some((next, span)) = thread_part.thread_path.failure {
                lines.push(format!(
                    "P{thread} fails the assertion at {}.",
                    self.place_of(span)
                ));
                let is_earlier_read = |&event: &EventId| {
                    let event = &self.path.events[event];
                    event.local < next && event.record.kind.reads()
                };
                culprits.extend(thread_part.events.clone().rfind(is_earlier_read));
            }
        }
        self.bug(BugKind::Assertion, lines.join("\n"), culprits)
    }

    pub fn hang(&mut self) -> Bug {
        let (mut lines, mut culprits, mut kind) = (Vec::new(), Vec::new(), BugKind::Deadlock);
        for (thread, thread_part) in self.path.threads.iter().enumerate() {
            let Some(halt) = thread_part.thread_path.halt else {
                continue;
            };
            let (mut reads, mut causes) = (Vec::new(), Vec::new());
            for id in thread_part
                .events
                .clone()
                .filter(|&it| self.is_repeated(it))
            {
                let (event, record) = (self.event(id), self.path.events[id].record);
                let location = event.location.unwrap_or_default();
                if let Some(value) = event.read {
                    reads.push(format!("{location}={value}"));
                } else if let Some(hold) = Hold::met_by(record).filter(|it| it.is_seen) {
                    let holder = self.holder(id, hold);
                    causes.push(match record.marks.sets.intersects(Sets::AWAITS_READERS) {
                        true => format!("P{holder} never leaves its read-side critical section"),
                        false => format!("P{holder} holds {location}"),
                    });
                } else if record.kind != Kind::Lock {
                    continue;
                }
                culprits.push(id);
            }
            causes.extend(self.why_blocked(thread));
            if !reads.is_empty() || causes.is_empty() {
                kind = BugKind::Hang;
            }
            causes
                .extend((!reads.is_empty()).then(|| format!("it last read {}", reads.join(", "))));
            let (place, colon) = (
                self.place_of(halt.span),
                if causes.is_empty() { "" } else { ": " },
            );
            lines.push(format!(
                "P{thread} waits for ever at {place}{colon}{}.",
                causes.join(", and ")
            ));
        }
        self.bug(kind, lines.join("\n"), culprits)
    }

    /// Why a thread never passes its last barrier, if it does not.
    fn why_blocked(&self, thread: usize) -> Option<String> {
        let last = self.path.threads[thread].thread_path.arrivals.last();
        let (arrival, grid) = last
            .filter(|it| it.event.is_none())
            .zip(self.path.unfolding.test.code.grid())?;
        let absent = self.path.absent_partners(grid, arrival);
        Some(match absent.first().filter(|_| arrival.quorum.is_none()) {
            Some(partner) => format!("its partner in P{partner} is never reached"),
            None => "too few of its partners are reached for its quorum".to_owned(),
        })
    }

    /// The thread that ends with what an event finds held.
    fn holder(&self, event: EventId, hold: Hold) -> usize {
        let (cell, mut threads) = (self.path.events[event].cell, self.path.threads.iter());
        let holder = threads.position(|it| hold.count(cell, (it.placement, it.thread_path)) > 0);
        holder.unwrap_or_default()
    }

    pub fn bug(&mut self, kind: BugKind, summary: String, culprits: Vec<EventId>) -> Bug {
        let (path, reads) = (
            self.path,
            self.valuation.reads().iter().map(|read| read.event),
        );
        let line = |event: &crate::paths::Entry<'_>| {
            let halt = |thread: u16| path.threads[usize::from(thread)].thread_path.halt;
            let is_made = |&thread: &u16| halt(thread).is_none_or(|it| event.local < it.end);
            (event.thread.filter(is_made))
                .map_or(0, |_| line_of(path.unfolding.test, event.record.span))
        };
        Bug {
            kind,
            summary,
            events: (0..path.events.len()).map(|it| self.event(it)).collect(),
            lines: path.events.iter().map(line).collect(),
            reads_from: self
                .candidate
                .sources()
                .iter()
                .copied()
                .zip(reads)
                .collect(),
            coherence: self.coherence().iter().collect(),
            culprits,
        }
    }
}
