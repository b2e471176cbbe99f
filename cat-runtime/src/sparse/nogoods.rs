//! Which sources cannot stand together, where values repeat.
//!
//! A source changes only when no order is left for the present ones. The sources that the proof of
//! that rests on are a nogood, and a second solver picks the least certain of them to change.

use super::evaluate::Inputs;
use super::lemmas::Core;
use super::memo::Memo;
use super::solver::{Literal, MAX_SIZE, Solver};
use super::{Halt, NONE, Result, check_deadline};
use crate::plan::Node;

#[derive(Default)]
pub(super) struct Nogoods {
    solver: Solver,
    /// For each variable: a read, the source that it asserts, and the clause that lists the read's
    /// candidates.
    sources: Vec<(u32, u32, u32)>,
    /// The positive literal of each read and candidate.
    literals: Memo,
    /// For each clause of the solver that is a nogood, its proof.
    proofs: Vec<Option<Core>>,
    steps: usize,
}

impl Nogoods {
    /// The number of variables, literals and steps that are kept.
    pub fn size(&self) -> usize {
        self.solver.size() + self.steps
    }

    /// Records why no order fits some `sources`. If no sources are left either, says why.
    pub fn learn(
        &mut self,
        core: Core,
        sources: &[u32],
        inputs: &dyn Inputs,
    ) -> Result<Option<Core>> {
        let mut clause = Vec::new();
        for &read in core.lemmas.iter().flat_map(|lemma| &lemma.cycle.reads) {
            // One proof may have thousands of reads, each with thousands of candidates.
            check_deadline()?;
            if self.size() > MAX_SIZE {
                return Err(Halt::Dense(Node(NONE)));
            }
            let literal = self.reads(read, sources[read as usize], inputs)?;
            clause.extend(
                literal
                    .map(Literal::negated)
                    .filter(|it| !clause.contains(it)),
            );
        }
        if clause.is_empty() {
            return Ok(Some(core));
        }
        self.steps += core
            .lemmas
            .iter()
            .map(|it| it.cycle.steps.len())
            .sum::<usize>();
        self.proofs.resize_with(self.solver.clauses.len(), || None);
        self.proofs.push(Some(core));
        let Some(conflict) = self.solver.add(clause)? else {
            return Ok(None);
        };
        let mut lemmas = Vec::new();
        for clause in self.solver.core(conflict) {
            if let Some(proof) = self.proofs.get_mut(clause as usize).and_then(Option::take) {
                lemmas.extend(proof.lemmas);
            }
        }
        // What a case proves holds only in that case.
        lemmas.iter_mut().for_each(|lemma| lemma.proves = None);
        let has_cases = true;
        Ok(Some(Core { lemmas, has_cases }))
    }

    /// The literal that gives a read its present source, if it could have another.
    fn reads(&mut self, read: u32, source: u32, inputs: &dyn Inputs) -> Result<Option<Literal>> {
        if self.literals.get([read, source, 0, 0]).is_none() {
            let (mut clause, number) = (Vec::new(), self.solver.clauses.len() as u32);
            for write in inputs.candidates(read, usize::MAX) {
                let cost = if write == source {
                    inputs.certainty(read)
                } else {
                    0
                };
                let literal = self.solver.variable(write == source, cost);
                self.sources.push((read, write, number));
                self.literals.insert([read, write, 0, 0], literal.0);
                clause.push(literal);
            }
            if !clause.is_empty() {
                self.solver.add(clause)?;
            }
        }
        Ok(self.literals.get([read, source, 0, 0]).map(Literal))
    }

    /// Brings the sources up to date with the solver, and returns the reads that have a new one.
    pub fn update(&mut self, sources: &mut [u32]) -> Vec<u32> {
        let mut changed = Vec::new();
        while let Some(literal) = self.solver.take_change() {
            let (read, _, clause) = self.sources[literal.variable()];
            let mut candidates = self.solver.clauses[clause as usize].literals.iter();
            let chosen = candidates.find(|&&it| self.solver.holds(it));
            let (_, write, _) = self.sources[chosen.expect("each clause is satisfied").variable()];
            if std::mem::replace(&mut sources[read as usize], write) != write {
                changed.push(read);
            }
        }
        changed
    }
}
