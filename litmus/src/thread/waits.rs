//! What only verification asks of a thread: assertions, locks that block, and loops that wait.
//!
//! An iteration that leaves memory and the live registers as they were is *idle*, and can be left out
//! of an execution. So a path ends after one, and stands for a thread that repeats it for ever.
//!
//! Two things are taken on trust, and checked afterwards. No access of an idle iteration can race.
//! And no other thread can see a *provisional* write, which the next iteration is sure to overwrite.

use super::path::{Event, Halt, Kind, Operand, Record, Term};
use super::unfold::Point;
use super::value::COMPARISON_DEPTH;
use super::{Flow, LoopHeads, Marks, Sets, Stop, Thread, Value};
use crate::datum::Op;
use crate::text::Span;

/// What is known of a test's loops.
#[derive(Default)]
pub(crate) struct Waits {
    pub heads: LoopHeads,
    pub exceptions: Exceptions,
    /// The forms of event with which the code closes an RCU section.
    pub closers: Vec<(Kind, Marks)>,
    /// The accesses of the iterations that were taken for idle, each with its thread.
    pub dropped: Vec<(usize, Record)>,
}

/// The accesses, by their sources, for which that trust has proved wrong.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Exceptions {
    /// They may race, so one idle iteration with them is kept.
    pub racy: Vec<Span>,
    /// They write what others can see, so no iteration with them is idle.
    pub exposed: Vec<Span>,
}

/// The start of a loop's latest iteration.
pub(super) struct Iteration {
    head: Point,
    first: Event,
    live: Vec<Operand>,
    /// How many forks and terms came before it.
    forks: usize,
    terms: usize,
    /// Whether an assertion had failed before it.
    has_failed: bool,
    /// Whether the one before was idle, and was kept all the same.
    follows_idle: bool,
}

impl Thread<'_> {
    /// An assertion that `value` is not zero. The thread goes on even if it fails, since a model
    /// may need to see the end of what it has begun, such as an RCU section.
    pub fn assert(&mut self, value: Value) -> Flow {
        if self.waits.is_some() && self.path.failure.is_none() && !self.test(value) {
            self.path.failure = Some((self.next_event(), self.span));
        }
        Ok(())
    }

    /// Comes before taking a lock, for which the thread may wait for ever.
    pub fn await_lock(&mut self, address: Value) -> Flow {
        if self.waits.is_none() || self.either() {
            return Ok(());
        }
        let event = self.lock_event(address, Sets::AWAITS_LOCK);
        self.halt(event, self.span)
    }

    /// Comes before the end of a grace period, for which the thread may wait for ever. Only SRCU's
    /// has an address.
    pub fn await_readers(&mut self, address: Option<Value>) -> Flow {
        if self.waits.is_none() || self.either() {
            return Ok(());
        }
        let event = match address {
            Some(address) => self.lock_event(address, Sets::AWAITS_READERS),
            None => self.fence(Sets::AWAITS_READERS),
        };
        self.halt(event, self.span)
    }

    /// Notes a write as provisional in each loop whose every iteration makes it, at one address.
    pub(super) fn note_write(&mut self, write: Event) {
        let record = self.path.events[write.index()];
        let exposed = self.waits.iter().flat_map(|it| &it.exceptions.exposed);
        if record.marks.sets.intersects(Sets::PAIRED)
            || exposed.into_iter().any(|&it| it == record.span)
        {
            return;
        }
        for iteration in self
            .iterations
            .iter()
            .filter(|it| it.forks == self.trail.passed)
        {
            if record
                .address
                .is_some_and(|it| self.is_fixed(it, iteration.terms, COMPARISON_DEPTH))
            {
                self.path.provisional.push((iteration.first, write));
            }
        }
    }

    /// Whether the first `terms` are sure to decide a value.
    fn is_fixed(&self, operand: Operand, terms: usize, depth: u32) -> bool {
        let is_fixed = |it| depth > 0 && self.is_fixed(it, terms, depth - 1);
        match operand {
            Operand::Term(term) if term as usize >= terms => match self.path.terms[term as usize] {
                Term::Extend(_, of) => is_fixed(of),
                Term::Binary(_, a, b) => is_fixed(a) && is_fixed(b),
                Term::Read(_) | Term::Select(..) => false,
            },
            _ => true,
        }
    }

    /// Notes a failure that is for no reason if `when` is not zero, and so does not last for ever.
    pub fn fail_spuriously(&mut self, when: impl FnOnce(&mut Self) -> Value) {
        if self.waits.is_some() {
            let when = when(self);
            self.spurious.push((self.next_event(), when));
        }
    }

    pub(super) fn end_if_waiting(&mut self, point: Point) -> Flow {
        let heads = self.waits.as_ref().and_then(|it| it.heads.get(self.number));
        let Some((_, live)) = heads.and_then(|heads| heads.iter().find(|it| it.0 == point)) else {
            return self.end_if_spinning(point);
        };
        let mut next = Iteration {
            head: point,
            first: self.next_event(),
            live: live.iter().map(|&it| self.path.register(it).0).collect(),
            forks: 0,
            terms: 0,
            has_failed: self.path.failure.is_some(),
            follows_idle: false,
        };
        if let Some(position) = self.iterations.iter().position(|it| it.head == point) {
            let last = self.iterations.swap_remove(position);
            next.follows_idle = last.has_failed == next.has_failed && self.is_idle(&last, &next);
            if next.follows_idle && (last.follows_idle || !self.matters_once(&last, &next)) {
                return self.wait_for_ever(last.first);
            }
        }
        (next.forks, next.terms) = (self.trail.passed, self.path.terms.len());
        self.iterations.push(next);
        Ok(())
    }

    /// Whether an iteration has changed nothing. It forks where that depends on values.
    fn is_idle(&mut self, last: &Iteration, next: &Iteration) -> bool {
        let Some(mut pairs) = self.rewrites(last.first) else {
            return false;
        };
        pairs.extend(last.live.iter().copied().zip(next.live.iter().copied()));
        !self.has_passed_barrier(last.first) && self.are_all_equal(pairs)
    }

    /// Whether the two values of each pair are equal. It forks where that depends on what is read.
    pub(super) fn are_all_equal(&mut self, mut pairs: Vec<(Operand, Operand)>) -> bool {
        pairs.retain(|&(a, b)| !self.same(a, b, COMPARISON_DEPTH));
        let differ = |pair: &(_, _)| matches!(pair, (Operand::Known(_), Operand::Known(_)));
        !pairs.iter().any(differ)
            && pairs.into_iter().all(|(a, b)| {
                let equal = self.op(Op::Eq, Value::of(a), Value::of(b));
                self.test(equal)
            })
    }

    /// What each read-modify-write from an event on reads and writes. None if anything else there
    /// changes memory for good.
    fn rewrites(&self, first: Event) -> Option<Vec<(Operand, Operand)>> {
        let (mut pairs, mut read) = (Vec::new(), None::<&Record>);
        for (record, event) in self.path.events[first.index()..].iter().zip(first.0..) {
            let is_paired = record.marks.sets.intersects(Sets::PAIRED);
            match record.kind {
                Kind::Read => read = is_paired.then_some(record),
                Kind::Write if self.path.provisional.contains(&(first, Event(event))) => {}
                Kind::Write => {
                    let read = read.take().filter(|_| is_paired)?;
                    (self.same(read.address?, record.address?, COMPARISON_DEPTH)).then_some(())?;
                    pairs.push((read.value?, record.value?));
                }
                Kind::Update => {
                    let is_its = |term: &Term| matches!(*term, Term::Read(it) if it.0 == event);
                    let old = self.path.terms.iter().rposition(is_its)?;
                    pairs.push((Operand::Term(old as u32), record.value?));
                }
                Kind::Lock if record.marks.sets.intersects(Sets::TESTS_LOCK) => {}
                Kind::Lock | Kind::Carrier => return None,
                _ => {}
            }
        }
        Some(pairs)
    }

    /// Whether an execution with one such idle iteration can show more than one with none.
    fn matters_once(&self, last: &Iteration, next: &Iteration) -> bool {
        let events = &self.path.events[last.first.index()..];
        let mut racy = self.waits.iter().flat_map(|it| &it.exceptions.racy);
        let mut sections = events.iter().scan(0, |open, event| {
            *open += event.change(Sets::OPENS_SECTION, Sets::CLOSES_SECTION);
            Some(*open)
        });
        let may_be_undefined =
            |term: &Term| matches!(term, Term::Binary(Op::Numeric(_), _, Operand::Term(_)));
        let loses_dependency = |it| matches!(it, (&Operand::Term(_), &Operand::Known(_)));
        racy.any(|&span| events.iter().any(|it| it.span == span))
            || sections.any(|open| open < 0)
            || self.path.terms[last.terms..].iter().any(may_be_undefined)
            || last.live.iter().zip(&next.live).any(loses_dependency)
    }

    fn wait_for_ever(&mut self, first: Event) -> Flow {
        let dropped = &mut self
            .waits
            .as_mut()
            .expect("only they have loop heads")
            .dropped;
        for record in &self.path.events[first.index()..] {
            let address = record.address.filter(|it| matches!(it, Operand::Known(_)));
            let access = Record {
                address,
                value: None,
                instance: 0,
                ..*record
            };
            if record.kind.is_memory() && !dropped.contains(&(self.number, access)) {
                dropped.push((self.number, access));
            }
        }
        let writes = self.path.provisional.iter().any(|it| it.0 == first);
        let mut spurious = std::mem::take(&mut self.spurious).into_iter();
        let has_reasons = spurious.all(|(next, when)| next <= first || !self.test(when));
        let lasts = has_reasons && (!writes || self.either());
        let mut accesses = self.path.events[first.index()..].iter();
        let access = accesses.rfind(|record| record.address.is_some());
        let span = access.map_or(self.instruction, |it| it.instruction);
        self.stop_in(Halt {
            first,
            end: self.next_event(),
            span,
            lasts,
            writes,
        })
    }

    /// Ends the path at an event that never completes.
    pub(super) fn halt(&mut self, first: Event, span: Span) -> Flow {
        let end = self.next_event();
        self.stop_in(Halt {
            first,
            end,
            span,
            lasts: true,
            writes: false,
        })
    }

    fn stop_in(&mut self, halt: Halt) -> Flow {
        self.path.halt = Some(halt);
        let mut open = Vec::<(Record, Event)>::new();
        for (&record, event) in self.path.events.iter().zip((0..).map(Event)) {
            let is_its = |it: &(Record, Event)| it.0.address == record.address;
            match record.change(Sets::OPENS_SECTION, Sets::CLOSES_SECTION) {
                1 => open.push((record, event)),
                -1 => drop(open.iter().rposition(is_its).map(|it| open.remove(it))),
                _ => {}
            }
        }
        for (opener, event) in open.into_iter().rev() {
            let kind = if opener.kind.reads() {
                Kind::Write
            } else {
                opener.kind
            };
            let mut closers = self.waits.iter().flat_map(|it| &it.closers);
            let Some(&(_, marks)) = closers.find(|it| it.0 == kind) else {
                continue;
            };
            self.begin(Span::default())?;
            // SRCU matches the two ends by the index that flows between them.
            let index = opener.value.map(|it| Value::of(it).flowing_from(event));
            index.into_iter().for_each(|it| self.mark_data(it));
            match (opener.address.map(Value::of), index) {
                (Some(address), Some(index)) if kind.writes() => self.store(address, index, marks),
                (Some(address), _) => self.carrier(address, index, marks),
                (None, _) => self.fence(marks),
            };
        }
        Err(Stop::Halted)
    }
}
