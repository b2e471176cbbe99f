//! Forks in a thread's path.
//!
//! A fork returns one of its outcomes at once. The thread is run again from its start for each
//! of the others, so that an instruction's meaning is straight-line code.

use super::path::{Condition, Operand, Term};
use super::unfold::Fork;
use super::{Flow, Stop, Thread, Value};
use crate::datum::{Datum, Op};

/// The outcomes taken at the forks of the current path.
#[derive(Debug, Default)]
pub(super) struct Trail {
    /// The outcome of each fork, and how many it has.
    forks: Vec<(usize, usize)>,
    pub passed: usize,
    /// How many forks had their outcomes when the run began.
    pub given: usize,
}

impl Trail {
    pub fn given(outcomes: &[usize]) -> Self {
        Self {
            forks: outcomes.iter().map(|&it| (it, it + 1)).collect(),
            passed: 0,
            given: outcomes.len(),
        }
    }

    /// Moves to the next path; false if there is none.
    pub fn advance(&mut self) -> bool {
        self.passed = 0;
        while let Some((taken, outcomes)) = self.forks.pop() {
            if taken + 1 < outcomes {
                self.forks.push((taken + 1, outcomes));
                self.given = self.forks.len();
                return true;
            }
        }
        false
    }
}

/// How deep a condition is compared with the earlier ones, to spare a fork.
const CONDITION_DEPTH: u32 = 3;

impl Thread<'_> {
    /// Forks freely into `outcomes` paths, and gives this one's number.
    pub fn choose(&mut self, outcomes: usize) -> usize {
        if self.is_logged() {
            self.log.forks.push(Fork {
                outcomes,
                events: self.path.events.len(),
                terms: self.path.terms.len(),
                conditions: self.path.conditions.len(),
                visits: self.log.visits.len(),
                is_past_bound: self.path.past_cut.is_some(),
                test: None,
            });
        }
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
        let conditions = [true, false].map(|holds| Condition::Test(value.operand, holds));
        (self.decided(value)).unwrap_or_else(|| self.fork_on(conditions))
    }

    /// Forks into one path for each datum that `value` can be, as far as the holdings tell, and
    /// gives this one's. If they do not tell it all, `likely` ones get a path too, and the last
    /// path stands for the rest.
    pub fn determine(&mut self, value: Value, likely: &[Datum]) -> Option<Datum> {
        let mut options = self.holdings.of(&self.path, value.operand);
        if options.is_open {
            likely.iter().for_each(|&datum| options.insert(datum));
        }
        let count = options.values.len() + usize::from(options.is_open);
        if count == 1 {
            return options.values.first().copied();
        }
        let chosen = options.values.get(self.choose(count)).copied();
        for &datum in options
            .values
            .iter()
            .filter(|&&it| chosen.is_none_or(|own| own == it))
        {
            let equal = self.op(Op::Eq, value, datum);
            self.require(Condition::Test(equal.operand, chosen.is_some()));
        }
        chosen
    }

    /// Forks by two conditions, of which values meet just one. True on the path of the first.
    fn fork_on(&mut self, conditions: [Condition; 2]) -> bool {
        let is_first = self.either();
        if self.is_logged() {
            let last = self.log.forks.len() - 1;
            self.log.forks[last].test = Some(conditions);
        }
        self.require(conditions[usize::from(!is_first)]);
        is_first
    }

    fn require(&mut self, condition: Condition) {
        self.path.conditions.push(condition);
        if self.is_logged() {
            self.log.conditions.push(self.next_event());
        }
    }

    /// Whether two values are equal, as a compare-exchange asks: equality is an equation, which
    /// can give a value to a cycle of copies.
    pub fn equate(&mut self, a: Value, b: Value) -> bool {
        if let (Some(a), Some(b)) = (self.known(a), self.known(b)) {
            return a == b;
        }
        let equation = Condition::Equation(self.operand(a), self.operand(b));
        // Only the search by values needs both conditions at once.
        if self.is_logged() {
            let equal = self.op(Op::Eq, a, b);
            return self.fork_on([equation, Condition::Test(equal.operand, false)]);
        }
        if self.either() {
            self.require(equation);
            return true;
        }
        let equal = self.op(Op::Eq, a, b);
        self.require(Condition::Test(equal.operand, false));
        false
    }

    /// Keeps the path only if `value` is not zero.
    pub fn assume(&mut self, value: Value) -> Flow {
        match self.decided(value) {
            Some(true) => {}
            Some(false) => return Err(Stop::Impossible),
            None => self.require(Condition::Test(value.operand, true)),
        }
        Ok(())
    }

    /// Keeps the path only if two values are equal, as an equation.
    pub fn assume_equal(&mut self, a: Value, b: Value) -> Flow {
        match (self.operand(a), self.operand(b)) {
            (a, b) if a == b => {}
            (Operand::Known(_), Operand::Known(_)) => return Err(Stop::Impossible),
            (a, b) => self.require(Condition::Equation(a, b)),
        }
        Ok(())
    }

    fn known(&self, value: Value) -> Option<Datum> {
        Some(value.known()?.extend(self.word))
    }

    fn decided(&self, value: Value) -> Option<bool> {
        if let Some(datum) = self.known(value) {
            return Some(datum != Datum::ZERO);
        }
        if let Some(truth) = self.holdings.decide(&self.path, value.operand) {
            return Some(truth);
        }
        let same = |a, b| self.same(a, b, CONDITION_DEPTH);
        let (comparison, mut conditions) =
            (self.comparison(value.operand), self.path.conditions.iter());
        conditions.find_map(|condition| match (*condition, comparison) {
            (Condition::Test(earlier, holds), _) if same(earlier, value.operand) => Some(holds),
            // Code tests whether a compare-exchange has succeeded by comparing again.
            (Condition::Equation(a, b), Some((if_equal, x, y))) => {
                (same(a, x) && same(b, y) || same(a, y) && same(b, x)).then_some(if_equal)
            }
            _ => None,
        })
    }

    /// If a value compares two others, whether it holds when they are equal, and those two.
    fn comparison(&self, value: Operand) -> Option<(bool, Operand, Operand)> {
        let Operand::Term(term) = value else {
            return None;
        };
        match self.path.terms[term as usize] {
            Term::Binary(op @ (Op::Eq | Op::Ne), a, b) => Some((matches!(op, Op::Eq), a, b)),
            _ => None,
        }
    }
}
