//! The search of a long path, which judges its candidates in batches, on a circuit.
//!
//! The early steps are cut into stages. A stage makes every partial candidate that ends at its
//! last step, and a decision costs it only the circuit's input that the decision sets. When a
//! batch is full, the circuit judges all of it, and the survivors go on to the next stage. Only
//! those of the last stage are played to the program, in the order of the depth-first walk.

mod handover;
mod inputs;
mod literals;
mod replay;
mod stage;

use super::agenda::Goal;
use super::{Search, Stop};
use crate::circuit::{self, Circuit, LANES, Netlist};
use crate::engine::Inputs;
pub(super) use handover::Handover;
use literals::{Literal, Literals, State};
use stage::Stage;

/// A stage's steps have at least this many combinations of options, so that the earlier stages
/// cost little beside it.
const STAGE_WIDTH: usize = 16;

/// What a path's batches need, made once.
pub(super) struct Batches {
    literals: Literals,
    circuit: Circuit,
    /// The checks of the circuit's outputs: those that reject, and then the flags.
    rejecting: Vec<Goal>,
    flags: Vec<Goal>,
    /// The checks that the circuit only bounds. Unless this is `None`, the walk takes each
    /// survivor on from the step that settles.
    rest: Option<Vec<Goal>>,
    /// The option that the walk had taken at each depth, and last the next one to try.
    resume: Vec<usize>,
}

/// The search of one path, in batches.
struct Pipeline<'s, 'a, 'm> {
    search: &'s mut Search<'a, 'm>,
    batches: Batches,
    /// The depth at which subtrees are offered to the program.
    split: Option<usize>,
    claims: Claims,
    /// The decisions until the next call of `keep_going`.
    until_poll: usize,
    /// For each depth, how many decisions above it the program has heard of.
    told: Vec<usize>,
}

/// How far a worker runs ahead of the subtrees that it has finished. Full batches want many, and
/// an even share among the workers wants few.
struct Claims {
    at_once: usize,
    unfinished: usize,
    /// The lanes filled since the last subtree was finished.
    lanes: usize,
}

impl Batches {
    /// `None` if that would take more than `budget`, or the path has steps or loops that a circuit
    /// cannot hold. The engine must have nothing decided.
    fn new(search: &mut Search, resume: &[usize], budget: usize) -> Option<Self> {
        let literals = Literals::new(search)?;
        let mut netlist = Netlist::new(literals.len(), budget);
        let decided = inputs::decided(search, &literals, &mut netlist);
        let agenda = &search.agenda;
        let goals = || agenda.rejecting.iter().chain(&agenda.flags);
        let roots: Vec<_> = goals().map(|goal| goal.holds).collect();
        let tests = circuit::translate(search.engine, &mut netlist, decided, &roots)?;
        let is_whole = tests.iter().all(|test| test.is_exact)
            && agenda.late.is_empty()
            && agenda.horizon == search.engine.slots.plan.statements.len()
            && !search.agenda.compares_values;
        let inexact = agenda
            .rejecting
            .iter()
            .zip(&tests)
            .filter(|(_, test)| !test.is_exact);
        let outputs = if is_whole {
            roots.len()
        } else {
            agenda.rejecting.len()
        };
        let outputs: Vec<_> = tests[..outputs].iter().map(|test| test.fails).collect();
        Some(Self {
            literals,
            circuit: netlist.finish(&outputs),
            rejecting: agenda.rejecting.clone(),
            flags: agenda.flags.clone(),
            rest: (!is_whole).then(|| inexact.map(|(&goal, _)| goal).collect()),
            resume: resume.to_vec(),
        })
    }
}

impl Search<'_, '_> {
    /// Searches what the walk has left. The walk must have taken back all its decisions.
    pub(super) fn search_in_batches(&mut self, mut batches: Batches) {
        batches.literals.drop_vetoed(self.program);
        if let Some(rest) = &batches.rest {
            self.agenda.rejecting.clone_from(rest);
            self.pruners.forget();
        }
        let split = self.options.split.then(|| self.agenda.split_depth());
        let mut stages = stages(&batches.literals, split);
        let mut pipeline = Pipeline {
            told: vec![0; batches.literals.depth() + 1],
            search: self,
            batches,
            split,
            claims: Claims {
                at_once: 1,
                unfinished: 0,
                lanes: 0,
            },
            until_poll: 1,
        };
        pipeline.resume(&mut stages);
        let (program, options) = (&*self.program, self.options);
        super::inputs::Path { program, options }.bound_sources(&mut self.engine.slots);
        self.engine.outdate(crate::plan::flow::Unknowns::ALL);
    }
}

/// Cuts the steps into stages, from the last upwards. One ends where subtrees are offered.
fn stages(literals: &Literals, split: Option<usize>) -> Vec<Stage> {
    let (mut stages, mut end, mut width) = (Vec::new(), literals.depth(), 1);
    for depth in (0..end).rev() {
        width *= literals.width(depth).max(1);
        if depth == 0 || split == Some(depth - 1) || width >= STAGE_WIDTH {
            stages.push(Stage::new(depth..end, literals.len()));
            (end, width) = (depth, 1);
        }
    }
    stages.reverse();
    stages
}

impl Pipeline<'_, '_, '_> {
    /// Takes the options that the walk had not tried, from the deepest step upwards.
    fn resume(&mut self, stages: &mut [Stage]) {
        let (literals, resume) = (
            &self.batches.literals,
            std::mem::take(&mut self.batches.resume),
        );
        let (mut path, mut states) = (Vec::new(), vec![State::OPEN]);
        for (depth, &option) in resume[..resume.len() - 1].iter().enumerate() {
            // The walk may have begun on what has since been ruled out. The circuit has no gates
            // for that, so the rest of it is skipped.
            let (first, open) = literals.open(depth, &path, &states[depth]);
            if open >> option & 1 == 0 {
                break;
            }
            let literal = first + option as Literal;
            states.push(literals.after(depth, literal, &states[depth]));
            path.push(literal);
        }
        for (depth, &option) in resume[..=path.len()].iter().enumerate().rev() {
            let first = option + usize::from(depth < path.len());
            let stage = stages.partition_point(|stage| stage.depths.end <= depth);
            stages[stage].enter(&path[..depth], 0);
            let untried = !crate::kernels::low_bits(first);
            self.generate(&mut stages[stage..], depth, &states[depth], untried);
        }
        self.drain(stages);
    }

    /// Judges the batches that are not full, and all that follows from them.
    fn drain(&mut self, stages: &mut [Stage]) {
        for first in 0..stages.len() {
            self.flush(&mut stages[first..]);
        }
    }

    /// Notes that a subtree has entered `stages`, and finishes the subtrees there if it is time.
    fn count_claim(&mut self, stages: &mut [Stage]) {
        self.claims.unfinished += 1;
        if self.claims.unfinished >= self.claims.at_once {
            self.drain(stages);
            let claims = &mut self.claims;
            claims.at_once = match claims.lanes < 4 * LANES * stages.len() {
                true => claims.at_once * 2,
                false => claims.at_once - claims.at_once / 4,
            };
            (claims.unfinished, claims.lanes) = (0, 0);
        }
    }

    fn poll(&mut self) {
        self.until_poll = super::walk::STEPS_PER_POLL;
        if !self.search.program.keep_going() {
            self.search.stop.get_or_insert(Stop::Asked);
        }
    }
}
