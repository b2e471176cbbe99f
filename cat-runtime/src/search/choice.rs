//! The search's state for a `with` choice.

use crate::engine::Engine;
use crate::general::Value;
use crate::kernels::Matrix;
use crate::plan::flow::Unknowns;
use crate::plan::{Op, Plan, Type};

/// The search's state for one choice.
pub(super) struct Choice {
    pub node: usize,
    pub op: Op,
    pub unknown: Unknowns,
    /// Whether the search decides it on this path.
    pub is_open: bool,
    pub is_early: bool,
    /// Its lower and upper bound while it is undecided.
    pub undecided: [Matrix; 2],
    /// The pairs that its orders must contain, as far as is known.
    pub forced: Matrix,
    /// Its values, where they do not fall into independent families.
    pub listed: Vec<Value>,
}

impl Choice {
    pub fn new(plan: &Plan, position: usize) -> Self {
        let node = plan.flow.choices[position].index();
        Self {
            node,
            op: plan.ops[node],
            unknown: Unknowns::choice(position),
            is_open: false,
            is_early: false,
            undecided: Default::default(),
            forced: Matrix::default(),
            listed: Vec::new(),
        }
    }

    /// Notes that the search decides it, and keeps its bounds.
    pub fn open(&mut self, engine: &mut Engine) {
        self.is_open = true;
        if self.op.result_type() == Type::Relation {
            let (algebra, lower, upper) = engine.slots.bounds_mut(self.node);
            algebra.copy(&mut self.undecided[0], lower);
            algebra.copy(&mut self.undecided[1], upper);
        }
    }

    /// Gives it back the bounds that it had before it was decided.
    pub fn reset(&self, engine: &mut Engine) {
        if self.is_open && self.op.result_type() == Type::Relation {
            let (algebra, lower, upper) = engine.slots.bounds_mut(self.node);
            algebra.copy(lower, &self.undecided[0]);
            algebra.copy(upper, &self.undecided[1]);
            engine.outdate(self.unknown);
        }
    }
}
