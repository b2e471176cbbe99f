//! Forks in a thread's path.
//!
//! A fork returns one of its outcomes at once. The thread is run again from its start for each
//! of the others, so that an instruction's meaning is straight-line code.

use super::trace::{Condition, Operand};
use super::{Flow, Stop, Thread, Value};
use crate::datum::{Datum, Op};

/// The outcomes taken at the forks of the current path.
#[derive(Debug, Default)]
pub(super) struct Trail {
    /// The outcome of each fork, and how many it has.
    forks: Vec<(usize, usize)>,
    passed: usize,
}

impl Trail {
    /// Moves to the next path; false if there is none.
    pub fn advance(&mut self) -> bool {
        self.passed = 0;
        while let Some((taken, outcomes)) = self.forks.pop() {
            if taken + 1 < outcomes {
                self.forks.push((taken + 1, outcomes));
                return true;
            }
        }
        false
    }
}

/// How deep a condition is compared with the earlier ones, to spare a fork.
const COMPARISON_DEPTH: u32 = 3;

impl Thread<'_> {
    /// Forks freely into `outcomes` paths, and gives this one's number.
    pub fn choose(&mut self, outcomes: usize) -> usize {
        let trail = &mut self.trail;
        if trail.passed == trail.forks.len() {
            trail.forks.push((0, outcomes));
        }
        trail.passed += 1;
        trail.forks[trail.passed - 1].0
    }

    /// Forks freely in two.
    pub fn either(&mut self) -> bool {
        self.choose(2) == 0
    }

    /// Whether `value` is not zero. It forks unless the path already tells.
    pub fn test(&mut self, value: Value) -> bool {
        self.decided(value).unwrap_or_else(|| {
            let holds = self.either();
            self.trace
                .conditions
                .push(Condition::Test(value.operand, holds));
            holds
        })
    }

    /// Whether two values are equal, as a compare-exchange asks: equality is an equation, which
    /// can give a value to a cycle of copies.
    pub fn equate(&mut self, a: Value, b: Value) -> bool {
        if let (Some(a), Some(b)) = (self.known(a), self.known(b)) {
            return a == b;
        }
        if self.either() {
            self.trace
                .conditions
                .push(Condition::Equation(self.operand(a), self.operand(b)));
            return true;
        }
        let equal = self.op(Op::Eq, a, b);
        self.trace
            .conditions
            .push(Condition::Test(equal.operand, false));
        false
    }

    /// Keeps the path only if `value` is not zero.
    pub fn assume(&mut self, value: Value) -> Flow {
        match self.decided(value) {
            Some(true) => {}
            Some(false) => return Err(Stop::Impossible),
            None => self
                .trace
                .conditions
                .push(Condition::Test(value.operand, true)),
        }
        Ok(())
    }

    /// Keeps the path only if two values are equal, as an equation.
    pub fn assume_equal(&mut self, a: Value, b: Value) -> Flow {
        match (self.operand(a), self.operand(b)) {
            (a, b) if a == b => {}
            (Operand::Known(_), Operand::Known(_)) => return Err(Stop::Impossible),
            (a, b) => self.trace.conditions.push(Condition::Equation(a, b)),
        }
        Ok(())
    }

    fn known(&self, value: Value) -> Option<Datum> {
        Some(value.known()?.extend(self.language.word()))
    }

    fn decided(&self, value: Value) -> Option<bool> {
        if let Some(datum) = self.known(value) {
            return Some(datum != Datum::ZERO);
        }
        self.trace
            .conditions
            .iter()
            .find_map(|condition| match *condition {
                Condition::Test(earlier, holds)
                    if self.same(earlier, value.operand, COMPARISON_DEPTH) =>
                {
                    Some(holds)
                }
                _ => None,
            })
    }
}
