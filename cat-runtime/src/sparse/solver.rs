//! Keeps an assignment that satisfies a growing set of clauses.
//!
//! This is conflict-driven clause learning with saved phases, but it decides only variables of
//! clauses that the phases violate. So a new clause costs what it changes, however many there are.

use super::{NONE, Result, check_deadline};

/// The most that [`Solver::size`] and the steps of cycles may come to: about two gigabytes.
pub(super) const MAX_SIZE: usize = 1 << 26;

/// With its entries in its owner's tables, a variable takes as much memory as this many literals.
const VARIABLE_SIZE: usize = 5;

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Literal(pub u32);

impl Literal {
    pub fn variable(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    pub fn negated(self) -> Self {
        Self(self.0 ^ 1)
    }
}

pub(super) struct Clause {
    pub literals: Vec<Literal>,
    /// The clauses that it was resolved from, if it was learnt.
    pub premises: Vec<u32>,
}

struct Variable {
    /// Its literal that is true.
    phase: Literal,
    /// The number of decisions before it was assigned; `NONE` if it is not.
    level: u32,
    reason: u32,
    is_seen: bool,
    /// How reluctant a decision is to make it false.
    cost: u32,
    /// The clauses of each of its two literals.
    occurrences: [Vec<u32>; 2],
}

#[derive(Default)]
pub(super) struct Solver {
    variables: Vec<Variable>,
    pub clauses: Vec<Clause>,
    trail: Vec<Literal>,
    /// The length of the trail before each decision.
    decisions: Vec<usize>,
    propagated: usize,
    /// It includes every clause that the phases violate.
    suspects: Vec<u32>,
    /// The variables whose phases have changed.
    flipped: Vec<usize>,
    /// The number of literals and premises in clauses.
    stored: usize,
}

impl Solver {
    /// Adds a variable, and gives its positive literal.
    pub fn variable(&mut self, is_true: bool, cost: u32) -> Literal {
        let positive = Literal(2 * self.variables.len() as u32);
        self.variables.push(Variable {
            phase: if is_true {
                positive
            } else {
                positive.negated()
            },
            level: NONE,
            reason: NONE,
            is_seen: false,
            cost,
            occurrences: Default::default(),
        });
        positive
    }

    pub fn size(&self) -> usize {
        VARIABLE_SIZE * self.variables.len() + self.stored
    }

    /// The true literal of a variable that may have changed since it was last taken.
    pub fn take_change(&mut self) -> Option<Literal> {
        Some(self.variables[self.flipped.pop()?].phase)
    }

    /// After a conflict, keeps only the variables and their phases.
    pub fn forget_clauses(&mut self) {
        for literal in self.clauses.drain(..).flat_map(|clause| clause.literals) {
            let variable = &mut self.variables[literal.variable()];
            (variable.level, variable.occurrences) = (NONE, Default::default());
        }
        (self.trail, self.suspects, self.propagated, self.stored) = Default::default();
    }

    /// The clauses from which a conflict follows, with the conflict first.
    pub fn core(&self, conflict: u32) -> Vec<u32> {
        let (mut needed, mut is_needed) = (vec![conflict], vec![false; self.clauses.len()]);
        is_needed[conflict as usize] = true;
        let mut done = 0;
        while let Some(&clause) = needed.get(done) {
            let Clause { literals, premises } = &self.clauses[clause as usize];
            let reasons = literals.iter().filter_map(|it| self.reason(it.negated()));
            for premise in reasons.chain(premises.iter().copied()) {
                if !std::mem::replace(&mut is_needed[premise as usize], true) {
                    needed.push(premise);
                }
            }
            done += 1;
        }
        needed
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.variables[literal.variable()].phase == literal
    }

    /// The clause that forces a literal, if it holds whatever is decided.
    pub fn reason(&self, literal: Literal) -> Option<u32> {
        let variable = &self.variables[literal.variable()];
        (variable.phase == literal && variable.level == 0).then_some(variable.reason)
    }

    /// Adds a clause, and repairs the assignment, by the cheapest and earliest literals. If none
    /// is left, gives a clause whose literals are all forced to be false.
    pub fn add(&mut self, literals: Vec<Literal>) -> Result<Option<u32>> {
        let clause = self.store(literals, Vec::new());
        self.suspects.push(clause);
        let mut conflict = self.examine(clause);
        loop {
            match conflict.or_else(|| self.propagate()) {
                Some(conflict) if self.decisions.is_empty() => return Ok(Some(conflict)),
                Some(conflict) => {
                    check_deadline()?;
                    self.learn(conflict);
                }
                None if self.decide() => {}
                None => {
                    self.backjump(0);
                    return Ok(None);
                }
            }
            conflict = None;
        }
    }

    fn store(&mut self, literals: Vec<Literal>, premises: Vec<u32>) -> u32 {
        let clause = self.clauses.len() as u32;
        for literal in &literals {
            self.variables[literal.variable()].occurrences[literal.0 as usize % 2].push(clause);
        }
        self.stored += literals.len() + premises.len();
        self.clauses.push(Clause { literals, premises });
        clause
    }

    fn assign(&mut self, literal: Literal, reason: u32) {
        let variable = &mut self.variables[literal.variable()];
        (variable.level, variable.reason) = (self.decisions.len() as u32, reason);
        if std::mem::replace(&mut variable.phase, literal) != literal {
            self.flipped.push(literal.variable());
            (self.suspects).extend(&variable.occurrences[literal.negated().0 as usize % 2]);
        }
        self.trail.push(literal);
    }

    /// Assigns the last literal that a clause has left. Gives the clause if it has none.
    fn examine(&mut self, clause: u32) -> Option<u32> {
        let mut free = None;
        for &literal in &self.clauses[clause as usize].literals {
            let variable = &self.variables[literal.variable()];
            match variable.level {
                NONE if free.replace(literal).is_some() => return None,
                NONE => {}
                _ if variable.phase == literal => return None,
                _ => {}
            }
        }
        free.map_or(Some(clause), |literal| {
            self.assign(literal, clause);
            None
        })
    }

    fn propagate(&mut self) -> Option<u32> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let (variable, side) = (literal.variable(), literal.negated().0 as usize % 2);
            for position in 0..self.variables[variable].occurrences[side].len() {
                let conflict = self.examine(self.variables[variable].occurrences[side][position]);
                if conflict.is_some() {
                    return conflict;
                }
            }
        }
        None
    }

    /// Satisfies a violated clause, if there is one.
    fn decide(&mut self) -> bool {
        while let Some(&clause) = self.suspects.last() {
            let literals = &self.clauses[clause as usize].literals;
            if !literals.iter().any(|&literal| self.holds(literal)) {
                let is_free = |it: &&Literal| self.variables[it.variable()].level == NONE;
                let cost = |it: &&Literal| {
                    self.variables[it.variable()].cost * u32::from(!it.is_positive())
                };
                let cheapest = literals.iter().filter(is_free).min_by_key(cost);
                let literal = *cheapest.expect("there is no conflict");
                self.decisions.push(self.trail.len());
                self.assign(literal, NONE);
                return true;
            }
            self.suspects.pop();
        }
        false
    }

    /// Learns the clause of the first unique implication point, and asserts it.
    fn learn(&mut self, conflict: u32) {
        let (level, mut position) = (self.decisions.len() as u32, self.trail.len());
        let (mut literals, mut premises, mut seen) = (Vec::new(), vec![conflict], Vec::new());
        let (mut open, mut back) = (0, 0);
        let asserted = loop {
            for &literal in &self.clauses[premises[premises.len() - 1] as usize].literals {
                let variable = &mut self.variables[literal.variable()];
                if variable.level == 0 || std::mem::replace(&mut variable.is_seen, true) {
                    continue;
                }
                seen.push(literal.variable());
                if variable.level == level {
                    open += 1;
                } else {
                    back = back.max(variable.level);
                    literals.push(literal);
                }
            }
            let is_seen = |it: &Literal| self.variables[it.variable()].is_seen;
            position = (self.trail[..position].iter().rposition(is_seen))
                .expect("a conflict has a literal of the last level");
            open -= 1;
            match open {
                0 => break self.trail[position].negated(),
                _ => premises.push(self.variables[self.trail[position].variable()].reason),
            }
        };
        (seen.into_iter()).for_each(|variable| self.variables[variable].is_seen = false);
        literals.insert(0, asserted);
        self.backjump(back as usize);
        let clause = self.store(literals, premises);
        self.assign(asserted, clause);
    }

    fn backjump(&mut self, level: usize) {
        if let Some(&length) = self.decisions.get(level) {
            for literal in self.trail.drain(length..) {
                self.variables[literal.variable()].level = NONE;
            }
            self.decisions.truncate(level);
            self.propagated = length;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_trying_every_assignment() {
        let (mut rng, mut learnt) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..300 {
            let mut solver = Solver::default();
            let variables =
                Vec::from_iter((0..9).map(|_| solver.variable(rng.bool(), rng.u32(..3))));
            let mut models = Vec::from_iter(0..1_u32 << variables.len());
            while !models.is_empty() {
                let chosen = rng.choose_multiple(&variables, 3).into_iter();
                let clause = Vec::from_iter(chosen.map(|it| Literal(it.0 + rng.u32(..2))));
                models.retain(|bits| {
                    clause
                        .iter()
                        .any(|it| bits >> it.variable() & 1 != it.0 % 2)
                });
                assert_eq!(solver.add(clause).unwrap().is_some(), models.is_empty());
                let bits = variables
                    .iter()
                    .map(|&it| u32::from(solver.holds(it)) << it.variable());
                assert!(models.is_empty() || models.contains(&bits.sum()));
            }
            learnt += solver
                .clauses
                .iter()
                .filter(|it| !it.premises.is_empty())
                .count();
        }
        assert!(learnt > 300);
    }
}
