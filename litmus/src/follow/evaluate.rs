//! The values of a partial execution. Each is computed when it is asked for, and kept once known.

use smallvec::SmallVec;

use super::state::{AccessId, Change, Made, Source, State};
use crate::datum::{Base, Datum};
use crate::paths::{Cell, NO_CELL};
use crate::thread::path::{Condition, Operand, Term};

/// How deep an evaluation goes before it calls a value free, to spare the stack.
const MAX_DEPTH: u32 = 500;

/// What is known of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Value {
    Known(Datum),
    /// It depends on this read, which has no source yet.
    Needs(AccessId),
    /// It depends on itself or on an undefined operation, and so may pass any test.
    Free,
}

impl State<'_> {
    /// Whether a source gives a read nothing that one of a lower rank does not: the two have one
    /// value, and no rule tells them apart.
    pub fn repeats_value(&mut self, read: AccessId, rank: usize) -> bool {
        if self.is_coherent {
            return false;
        }
        self.round += 1;
        let read = self.accesses[read];
        let value = self.written(read.cell, rank, 0);
        let repeats = |other| {
            let is_own = |it: &Made| it.shares_instruction(&read);
            !self.write(read.cell, other).is_some_and(is_own)
                && self.written(read.cell, other, 0) == value
        };
        matches!(value, Value::Known(_)) && (0..rank).any(repeats)
    }

    /// Whether the write of a read-modify-write may write the value that it has read.
    pub fn may_keep_value(&mut self, write: AccessId) -> bool {
        self.round += 1;
        let Made {
            cell,
            rank,
            own_read,
            ..
        } = self.accesses[write];
        match (
            own_read.map(|it| self.read(it, 0)),
            self.written(cell, rank, 0),
        ) {
            (Some(Value::Known(old)), Value::Known(new)) => old == new,
            _ => true,
        }
    }

    /// The reads that wait, and those whose values wait for them. A read of an earlier write of its
    /// own thread is left out, since a blocked read comes before that write.
    pub fn blocked_reads(&mut self) -> SmallVec<[AccessId; 16]> {
        self.round += 1;
        let mut blocked = SmallVec::from_slice(&self.waiting);
        for id in 0..self.accesses.len() {
            let Source::Rank(rank) = self.accesses[id].source else {
                continue;
            };
            if let Value::Needs(other) = self.read(id, 0)
                && self.accesses[other].source != Source::Open
                && let (read, Some(write)) =
                    (&self.accesses[id], self.write(self.accesses[id].cell, rank))
                && (write.thread != read.thread || write.access.event > read.access.event)
            {
                blocked.push(id);
            }
        }
        blocked
    }

    /// Whether a condition holds, as 1 or 0.
    pub fn check(&mut self, thread: usize, condition: Condition) -> Value {
        self.round += 1;
        let truth = |holds: bool| Value::Known(Datum::int(holds.into()));
        match condition {
            Condition::Test(operand, expected) => match self.operand(thread, operand, 0) {
                Value::Known(datum) => truth((datum != Datum::ZERO) == expected),
                other => other,
            },
            Condition::Equation(a, b) => match self.both(thread, (a, b), 0) {
                Ok((a, b)) => truth(a == b),
                Err(other) => other,
            },
        }
    }

    pub fn value(&mut self, thread: usize, operand: Operand) -> Value {
        self.round += 1;
        self.operand(thread, operand, 0)
    }

    fn operand(&mut self, thread: usize, operand: Operand, depth: u32) -> Value {
        let term = match operand {
            Operand::Known(datum) => return known(datum),
            Operand::Term(term) => term as usize,
        };
        let state = &mut self.threads[thread].terms[term];
        if matches!(state.value, Value::Known(_)) || state.round == self.round {
            return state.value;
        }
        // If the evaluation comes back to this term, it finds it free.
        (state.value, state.round) = (Value::Free, self.round);
        let value = match (state.term, depth + 1) {
            (_, MAX_DEPTH..) => Value::Free,
            (Term::Read(event), depth) => {
                self.read(self.threads[thread].of_event[event.index()], depth)
            }
            (Term::Extend(width, of), depth) => match self.operand(thread, of, depth) {
                Value::Known(datum) => Value::Known(datum.extend(width)),
                other => other,
            },
            (Term::Binary(op, a, b), depth) => match self.both(thread, (a, b), depth) {
                Ok((a, b)) => known(op.apply(a, b).extend(self.word)),
                Err(other) => other,
            },
            (Term::Select(test, a, b), depth) => match self.operand(thread, test, depth) {
                Value::Known(Datum::ZERO) => self.operand(thread, b, depth),
                Value::Known(_) => self.operand(thread, a, depth),
                other => other,
            },
        };
        self.threads[thread].terms[term].value = value;
        if let Value::Known(_) = value {
            self.trail.push(Change::Value(thread, term));
        }
        value
    }

    fn read(&mut self, id: AccessId, depth: u32) -> Value {
        let read = &self.accesses[id];
        match read.source {
            _ if read.cell == NO_CELL => Value::Free,
            Source::Open | Source::From(_) => Value::Needs(id),
            Source::Rank(rank) => self.written(read.cell, rank, depth),
        }
    }

    fn written(&mut self, cell: Cell, rank: usize, depth: u32) -> Value {
        match self.write(cell, rank) {
            None => (self.memory.initial.get(cell as usize)).map_or(Value::Free, |&it| known(it)),
            Some(&Made { thread, access, .. }) => {
                (access.value).map_or(Value::Free, |it| self.operand(thread, it, depth))
            }
        }
    }

    /// Two values, or why they are not known. Of two reads that they need, one that can be decided
    /// goes first, and then the earlier.
    fn both(
        &mut self,
        thread: usize,
        (a, b): (Operand, Operand),
        depth: u32,
    ) -> Result<(Datum, Datum), Value> {
        match (
            self.operand(thread, a, depth),
            self.operand(thread, b, depth),
        ) {
            (Value::Known(a), Value::Known(b)) => Ok((a, b)),
            (Value::Free, _) | (_, Value::Free) => Err(Value::Free),
            (Value::Needs(a), Value::Needs(b)) => {
                let key = |read: &AccessId| (self.accesses[*read].source != Source::Open, *read);
                Err(Value::Needs(std::cmp::min_by_key(a, b, key)))
            }
            (Value::Known(_), other) | (other, _) => Err(other),
        }
    }
}

fn known(datum: Datum) -> Value {
    match datum.base {
        Base::Undefined | Base::Unknown => Value::Free,
        _ => Value::Known(datum),
    }
}
