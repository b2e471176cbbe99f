//! Runs a model's checks on a whole execution of up to 64 events, with no search.
//!
//! Generated code of format 2 implements [`Checks`] with what this module exports. A model that
//! has no such code is interpreted. Either way, whatever would need a search or an error message is
//! left undecided, for the engine.

mod choices;
mod given;
mod interpreter;

use std::marker::PhantomData;

use crate::Evaluator;
use crate::kernels::square::{self, Arena, Slot, Task};
pub use crate::kernels::square::{BitMatrix, Set};
use crate::plan::Plan;
pub(crate) use choices::Order;
pub use given::Given;
pub(crate) use interpreter::{Interpreter, nodes_under};

/// The most rounds of `let rec` on one execution. Each takes room in the arena.
const MAX_ROUNDS: usize = 512;

/// A model's statements, as code.
pub trait Checks {
    /// Whether to compile them again for each width and vector level, which pays for a small
    /// model. If so, [`Self::run`] and all that it calls are `#[inline(always)]`.
    const IS_INLINE: bool;

    /// Runs the statements in order. It leaves out those that depend only on which names are
    /// bound, those that always pass, and the check that a choice of orders implies.
    fn run<Rel: BitMatrix>(x: &mut Given<'_, Rel>) -> Result<(), Stop>;
}

/// Why the statements did not run to their end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The check at this position in the description does not hold.
    Failed(usize),
    /// An order lacks a pair that it was to respect. Code leaves that case to the interpreter.
    Unusual,
    /// A choice has several options or none, or a `let rec` is slow to settle.
    Undecided,
}

/// The evaluator of a plan that has code.
pub fn evaluator<C: Checks>(plan: &Plan) -> Evaluator<'_> {
    let mut evaluator = Evaluator::of_plan(plan);
    evaluator.memo.code =
        Some(|arena, facts, findings| square::run(arena, Run::<C>(facts, findings, PhantomData)));
    evaluator
}

/// [`Checks::run`], for every type of relation.
pub(crate) type Code = fn(&mut Arena, &Facts<'_>, &mut Findings) -> Result<(), Stop>;

/// What the statements read of an execution.
pub(crate) struct Facts<'a> {
    /// Each input, by its position in the description.
    pub sets: &'a [u64],
    pub relations: &'a [Slot],
    pub bound: &'a [bool],
    /// Unless it is none, `po`, `loc`, `int` and `ext` follow from this, and have no slots yet.
    pub classes: Option<Classes<'a>>,
    pub all: u64,
    pub final_writes: u64,
    pub reads_from: Slot,
    pub same_value: Slot,
    /// What the caller gave of each choice.
    pub orders: &'a [Order],
}

/// The events of each thread, and at each location.
#[derive(Clone, Copy)]
pub(crate) struct Classes<'a> {
    pub threads: &'a [u64],
    pub places: &'a [u64],
    pub initial_writes: u64,
}

/// What the statements have found.
pub(crate) struct Findings {
    /// The value of each choice that was reached.
    pub chosen: Vec<Slot>,
    /// The first `flags` are the flags that are raised. There is room for every check.
    raised: Vec<usize>,
    flags: usize,
}

impl Findings {
    pub fn new(plan: &Plan) -> Self {
        Self {
            chosen: vec![Slot::EMPTY; plan.description.choices.len()],
            raised: vec![0; plan.description.checks.len()],
            flags: 0,
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.flags = 0;
    }

    #[inline]
    pub fn raised(&mut self) -> &mut [usize] {
        &mut self.raised[..self.flags]
    }

    /// Has no branch, since a flag is hard to predict.
    #[inline(always)]
    pub fn flag(&mut self, check: usize, is_raised: bool) {
        self.raised[self.flags] = check;
        self.flags += usize::from(is_raised);
    }
}

struct Run<'a, C>(&'a Facts<'a>, &'a mut Findings, PhantomData<C>);

impl<C: Checks> Task for Run<'_, C> {
    type Output = Result<(), Stop>;
    const IS_INLINE: bool = C::IS_INLINE;

    #[inline(always)]
    fn run<R: BitMatrix>(self, space: R::Space) -> Self::Output {
        let mut given = Given::<R>::new(space, self.0, self.1);
        let outcome = C::run(&mut given);
        match given.is_out_of_rounds() {
            true => Err(Stop::Undecided),
            false => outcome,
        }
    }
}
