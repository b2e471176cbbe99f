//! Seeks a difference among the programs of one shape.
//!
//! The solver proposes an execution that one model allows, and that the other forbids or flags
//! less under the same choices. A test shows that only if the other model has no other choices
//! that give the same state. Where it has, they are ruled out too, and the solver goes on.

use std::sync::Arc;

use cat_litmus::Error;

use super::choices::Choices;
use super::circuit::{Assignment, Circuit, Lit};
use super::encode::Verdict;
use super::focus::Focus;
use super::gap::Gap;
use super::miter::Miter;
use super::sketch::Sketch;
use super::solver::{Answer, Solver};
use super::witness::{Referee, Witness};

/// What a proposal that shows nothing counts for, in conflicts and in work.
const PROPOSAL_CONFLICTS: u64 = 20;
const PROPOSAL_WORK: u64 = 30_000;

/// A `let rec` that needs more rounds than this may never end, so its shape stays open.
const MAX_ROUNDS: usize = 64;

/// The programs of one shape.
#[derive(Clone)]
pub struct Task {
    /// The accesses and fences of each thread.
    pub shape: Vec<usize>,
    pub focus: Arc<Focus>,
    /// How far a `let rec` is unrolled. It grows when that proves too little.
    pub rounds: usize,
    /// What the latest attempt took, as [`Solver::work`] counts.
    pub work: u64,
}

pub enum Ending {
    Found(Box<Witness>),
    /// No test of this shape shows a difference.
    Covered,
    Open,
}

#[derive(Clone, Copy)]
pub struct Attempt<'a> {
    pub referee: &'a Referee<'a>,
    /// For the executions that each model allows.
    pub gaps: &'a [Gap; 2],
    /// The most conflicts of one solver.
    pub conflicts: u64,
    /// Whether to pass over executions on which both models raise a flag.
    pub is_choosy: bool,
}

impl Attempt<'_> {
    pub fn run(&self, task: &mut Task) -> Result<Ending, Error> {
        task.work = 0;
        loop {
            let mut solver = Solver::new(self.conflicts);
            let ending = self.unrolled(task, &mut solver)?;
            task.work += solver.work();
            match ending {
                Some(ending) => return Ok(ending),
                None if task.rounds >= MAX_ROUNDS => return Ok(Ending::Open),
                None => task.rounds += task.rounds.div_ceil(3),
            }
        }
    }

    /// Gives nothing if the task needs more rounds.
    fn unrolled(&self, task: &mut Task, solver: &mut Solver) -> Result<Option<Ending>, Error> {
        let (circuit, focus) = (&mut Circuit::new(Vec::new()), task.focus.clone());
        let sketch = Sketch::new(circuit, self.referee.alphabet, &focus.forms, &task.shape);
        let miter = Miter::new(circuit, self.referee, &sketch, focus.side, task.rounds)?;
        let (own, other) = (&miter.own, &miter.other);
        let shows = miter.shows(circuit, &self.gaps[focus.side], &focus.symptoms);
        let mut needs = vec![shows, own.allows, !own.fails, !other.fails];
        for (name, &is_raised) in own.flags.iter().filter(|_| self.is_choosy) {
            needs.push(circuit.or([!is_raised, !other.flag(name)]));
        }
        let goal = circuit.and(needs);
        let is_unsettled = circuit.or([own.is_unsettled, other.is_unsettled]);

        for _ in 0..self.conflicts.div_ceil(PROPOSAL_CONFLICTS) {
            let values = match solver.solve(circuit, goal) {
                Answer::Satisfied(values) => values,
                Answer::Unknown => break,
                // A narrow search proves nothing anyway.
                Answer::Unsatisfiable if focus.forms.contains(&false) => {
                    return Ok(Some(Ending::Covered));
                }
                Answer::Unsatisfiable => {
                    return Ok(match solver.solve(circuit, is_unsettled) {
                        Answer::Satisfied(_) => None,
                        Answer::Unsatisfiable => Some(Ending::Covered),
                        Answer::Unknown => Some(Ending::Open),
                    });
                }
            };
            if let Some(witness) = self.referee.confirm(sketch.program(&values))? {
                return Ok(Some(Ending::Found(Box::new(witness))));
            } else if values.holds(is_unsettled) {
                return Ok(None);
            }
            task.work += PROPOSAL_WORK;
            let variables = sketch.variables.iter();
            circuit.require(variables.map(|&it| if values.holds(it) { !it } else { it }));
            if let Some(choices) = &mut self.excuse(task, &sketch, own, &values)? {
                let other = (self.referee).verdict(
                    circuit,
                    &sketch,
                    1 - focus.side,
                    choices,
                    task.rounds,
                )?;
                let lacks = own
                    .flags
                    .iter()
                    .map(|(name, &it)| circuit.and([it, !other.flag(name)]));
                let lacks = Vec::from_iter(lacks);
                circuit.require(lacks.into_iter().chain([
                    !other.allows,
                    other.is_unsettled,
                    is_unsettled,
                ]));
            }
        }
        Ok(Some(Ending::Open))
    }

    /// Choices under which the other model allows a proposal, and raises all its flags.
    fn excuse(
        &self,
        task: &Task,
        sketch: &Sketch,
        own: &Verdict,
        values: &Assignment,
    ) -> Result<Option<Choices>, Error> {
        let circuit = &mut Circuit::new(
            sketch
                .variables
                .iter()
                .map(|&it| values.holds(it))
                .collect(),
        );
        let sketch = Sketch::new(
            circuit,
            self.referee.alphabet,
            &task.focus.forms,
            &task.shape,
        );
        let (side, choices) = (1 - task.focus.side, &mut Choices::default());
        let other = self
            .referee
            .verdict(circuit, &sketch, side, choices, task.rounds)?;
        let raised = own.flags.iter().filter(|it| values.holds(*it.1));
        let needs: Vec<Lit> = raised
            .map(|it| other.flag(it.0))
            .chain([other.allows])
            .collect();
        let goal = circuit.and(needs);
        Ok(match Solver::new(self.conflicts).solve(circuit, goal) {
            Answer::Satisfied(values) => Some(choices.fixed(&values)),
            _ => None,
        })
    }
}
