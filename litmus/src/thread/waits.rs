//! What only verification asks of a thread: assertions, locks that block, and loops that wait.
//!
//! An iteration that leaves memory and the live registers as they were can be left out of an
//! execution. So a trace ends after one, and stands for a thread that repeats it for ever.

use super::trace::{Event, Halt, Kind, Operand, Record, Term};
use super::unfold::Point;
use super::value::COMPARISON_DEPTH;
use super::{Flow, Marks, Sets, Stop, Thread, Value};
use crate::datum::{Datum, Op};
use crate::symbols::Register;
use crate::text::Span;

/// What is known of a test's loops.
#[derive(Default)]
pub(crate) struct Waits {
    /// For each thread, the first point of each loop, with the registers that are live there.
    pub heads: Vec<Vec<(Point, Vec<Register>)>>,
    /// The accesses that may race, each with its address if the code fixes that.
    pub racy: Vec<(Kind, Marks, Option<Datum>)>,
}

/// The start of a loop's latest iteration.
pub(super) struct Iteration {
    head: Point,
    first: Event,
    live: Vec<Operand>,
    /// Whether the one before was idle, and was kept for the races that it may have.
    follows_idle: bool,
}

impl Thread<'_> {
    /// An assertion that `value` is not zero. The thread goes on even if it fails, since a model
    /// may need to see the end of what it has begun, such as an RCU section.
    pub fn assert(&mut self, value: Value) -> Flow {
        if self.waits.is_some() && self.trace.failure.is_none() && !self.test(value) {
            self.trace.failure = Some((self.next_event(), self.span));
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
            return Ok(());
        };
        let mut next = Iteration {
            head: point,
            first: self.next_event(),
            live: live.iter().map(|&it| self.trace.register(it).0).collect(),
            follows_idle: false,
        };
        if let Some(position) = self.iterations.iter().position(|it| it.head == point) {
            let last = self.iterations.swap_remove(position);
            next.follows_idle = self.is_idle(&last, &next);
            if next.follows_idle && (last.follows_idle || !self.may_race(last.first)) {
                return self.wait_for_ever(last.first);
            }
        }
        self.iterations.push(next);
        Ok(())
    }

    /// Whether an iteration has changed nothing. It forks where that depends on values.
    fn is_idle(&mut self, last: &Iteration, next: &Iteration) -> bool {
        let Some(mut pairs) = self.rewrites(last.first) else {
            return false;
        };
        pairs.extend(last.live.iter().copied().zip(next.live.iter().copied()));
        pairs.retain(|&(a, b)| !self.same(a, b, COMPARISON_DEPTH));
        let differ = |pair: &(_, _)| matches!(pair, (Operand::Known(_), Operand::Known(_)));
        !pairs.iter().any(differ)
            && pairs.into_iter().all(|(a, b)| {
                let equal = self.op(Op::Eq, Value::of(a), Value::of(b));
                self.test(equal)
            })
    }

    /// What each read-modify-write from an event on reads and writes. None if anything else there
    /// changes memory.
    fn rewrites(&self, first: Event) -> Option<Vec<(Operand, Operand)>> {
        let (mut pairs, mut read) = (Vec::new(), None::<&Record>);
        for (record, event) in self.trace.events[first.index()..].iter().zip(first.0..) {
            let is_paired = record.marks.sets.intersects(Sets::PAIRED);
            match record.kind {
                Kind::Read => read = is_paired.then_some(record),
                Kind::Write => {
                    let read = read.take().filter(|_| is_paired)?;
                    (self.same(read.address?, record.address?, COMPARISON_DEPTH)).then_some(())?;
                    pairs.push((read.value?, record.value?));
                }
                Kind::Update => {
                    let is_its = |term: &Term| matches!(*term, Term::Read(it) if it.0 == event);
                    let old = self.trace.terms.iter().rposition(is_its)?;
                    pairs.push((Operand::Term(old as u32), record.value?));
                }
                Kind::Lock if record.marks.sets.intersects(Sets::TESTS_LOCK) => {}
                Kind::Lock | Kind::Carrier => return None,
                _ => {}
            }
        }
        Some(pairs)
    }

    fn may_race(&self, first: Event) -> bool {
        let racy = self.waits.iter().flat_map(|waits| &waits.racy);
        self.trace.events[first.index()..].iter().any(|record| {
            racy.clone().any(|&(kind, marks, address)| {
                let is_elsewhere = matches!((record.address, address),
                    (Some(Operand::Known(a)), Some(b)) if a != b);
                kind == record.kind && marks == record.marks.without_flow() && !is_elsewhere
            })
        })
    }

    fn wait_for_ever(&mut self, first: Event) -> Flow {
        // An assertion that has failed counts however the thread goes on.
        let spurious = std::mem::take(&mut self.spurious).into_iter();
        let has_failed = self.trace.failure.is_some();
        for (_, when) in spurious.filter(|&(next, _)| next > first && !has_failed) {
            let has_reason = self.op(Op::Eq, when, 0);
            self.assume(has_reason)?;
        }
        let mut accesses = self.trace.events[first.index()..].iter();
        let access = accesses.rfind(|record| record.address.is_some());
        self.halt(first, access.map_or(self.instruction, |it| it.instruction))
    }

    fn halt(&mut self, first: Event, span: Span) -> Flow {
        self.trace.halt = Some(Halt { first, span });
        Err(Stop::Halted)
    }
}
