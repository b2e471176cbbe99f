//! What the cycles found so far say about the open order.
//!
//! A cycle rests on some pairs of the order, which cannot all hold while the sources stay as they
//! are: a clause. The solver keeps an assignment that satisfies every such clause.

use super::memo::Memo;
use super::order::OpenOrder;
use super::path::Cycle;
use super::solver::{Literal, Solver};
use super::{NONE, Result};

#[derive(Clone)]
pub(super) struct Lemma {
    pub cycle: Cycle,
    /// The statement that the cycle fails: a check, or the choice of the order.
    pub statement: usize,
    /// Its goal's position; none for a cycle of the order itself.
    pub goal: Option<usize>,
    pub is_exact: bool,
    /// In a core, the pair of the order that must hold, since the cycle has its opposite.
    pub proves: Option<(u32, u32)>,
}

/// The lemmas from which a contradiction follows, the last that was needed first.
pub(super) struct Core {
    pub lemmas: Vec<Lemma>,
    pub has_cases: bool,
}

#[derive(Default)]
pub(super) struct Lemmas {
    pub order: OpenOrder,
    solver: Solver,
    /// For each variable, the pair that it asserts, and the position of the requirement that says
    /// so. The next requirement says the opposite.
    pairs: Vec<(u32, u32, usize)>,
    /// The positive literal of each of those pairs.
    literals: Memo,
    /// For each clause of the solver, its lemma's position; or `NONE`.
    of_clause: Vec<u32>,
    lemmas: Vec<Lemma>,
    steps: usize,
}

impl Lemmas {
    pub fn new(order: OpenOrder) -> Self {
        Self {
            order,
            ..Self::default()
        }
    }

    /// The number of variables, literals and steps that are kept.
    pub fn size(&self) -> usize {
        self.solver.size() + self.steps
    }

    /// Records a cycle, whose pairs hold so far. Of those, one that starts `later` is changed by
    /// preference. If no order is left, says why, and forgets every lemma.
    pub fn learn(&mut self, lemma: Lemma, later: &dyn Fn(u32) -> u32) -> Result<Option<Core>> {
        let (mut clause, mut keys) = (Vec::new(), Vec::new());
        for step in lemma.cycle.steps.iter().filter(|step| step.is_chosen) {
            let (literal, key) = (self.before(step.from, step.to).negated(), later(step.from));
            if !clause.contains(&literal) {
                let position = keys.partition_point(|&other| other >= key);
                keys.insert(position, key);
                clause.insert(position, literal);
            }
        }
        self.steps += lemma.cycle.steps.len();
        self.of_clause.resize(self.solver.clauses.len(), NONE);
        self.of_clause.push(self.lemmas.len() as u32);
        self.lemmas.push(lemma);
        let core = self.solver.add(clause)?.map(|conflict| self.core(conflict));
        if core.is_some() {
            self.solver.forget_clauses();
            (self.of_clause, self.lemmas, self.steps) = Default::default();
        }
        Ok(core)
    }

    /// The literal that puts one event before another. If it is new, it holds.
    fn before(&mut self, earlier: u32, later: u32) -> Literal {
        if let Some(opposite) = self.literals.get([later, earlier, 0, 0]) {
            return Literal(opposite).negated();
        }
        let variable = self.literals.get([earlier, later, 0, 0]);
        Literal(variable.unwrap_or_else(|| {
            let literal = self.solver.variable(true, 0);
            (self.pairs).push((earlier, later, self.order.requirements.len()));
            self.order.require(earlier, later, true);
            self.order.require(later, earlier, false);
            self.literals.insert([earlier, later, 0, 0], literal.0);
            literal.0
        }))
    }

    /// Brings the requirements up to date with the solver, and gives `required` each new one.
    pub fn update(&mut self, required: &mut dyn FnMut(u32, u32)) {
        while let Some(literal) = self.solver.take_change() {
            let position = self.pairs[literal.variable()].2;
            self.order.requirements[position].is_in_force = literal.is_positive();
            self.order.requirements[position + 1].is_in_force = !literal.is_positive();
            let (earlier, later) = self.pair_of(literal);
            required(earlier, later);
        }
    }

    fn pair_of(&self, literal: Literal) -> (u32, u32) {
        let (a, b, _) = self.pairs[literal.variable()];
        if literal.is_positive() {
            (a, b)
        } else {
            (b, a)
        }
    }

    fn core(&self, conflict: u32) -> Core {
        let (mut lemmas, mut has_cases) = (Vec::new(), false);
        for clause in self.solver.core(conflict) {
            let position = self.of_clause.get(clause as usize);
            let Some(lemma) = position.and_then(|&it| self.lemmas.get(it as usize)) else {
                has_cases = true;
                continue;
            };
            let mut literals = self.solver.clauses[clause as usize].literals.iter();
            let proved = literals.find(|&&it| self.solver.reason(it) == Some(clause));
            lemmas.push(Lemma {
                proves: proved.map(|&it| self.pair_of(it)),
                ..lemma.clone()
            });
        }
        // A cycle with one chosen pair proves its opposite, so it can change places with the cycle
        // that proved the pair. That of the later statement, or the longer, says more.
        let weight = |lemma: &Lemma| (lemma.statement, lemma.cycle.steps.len());
        if let [only] = self.solver.clauses[conflict as usize].literals[..]
            && let [first, second, ..] = &mut lemmas[..]
            && !has_cases
            && weight(second) > weight(first)
        {
            (first.proves, second.proves) = (Some(self.pair_of(only)), None);
            lemmas.swap(0, 1);
        }
        Core { lemmas, has_cases }
    }
}
