//! The engine that runs a lowered model at once, on the same kernels and search as generated code.

mod term;

use cat_runtime::plan::{BLOCK_SIZE, Code, Node, Plan, PlanBuilder, Steps};
use cat_runtime::{Evaluator, Model};

use crate::ir::Statement;
use crate::lower::{Lowered, Part};

/// A model that is run from its plan, with no Rust compiler.
pub struct Interpreter {
    plan: Plan,
}

impl Interpreter {
    /// Builds the model's plan.
    pub(crate) fn new(model: &Lowered) -> Self {
        let mut plan = PlanBuilder::new(model.description.clone());
        for (general, arguments) in &model.generals {
            plan.general_function(arguments, term::compile(&model.ir[*general]));
        }
        trace(model, &model.parts, &mut plan);
        for statement in &model.ir.statements {
            match statement {
                Statement::Test {
                    holds,
                    cause,
                    check,
                    ..
                } => match cause.map(|cause| model.needed(cause)) {
                    Some(cause) => {
                        plan.check_with_cause(model.needed(*holds), cause, check.clone())
                    }
                    None => plan.check(model.needed(*holds), check.clone()),
                },
                Statement::Choose { node, choice, .. } => {
                    plan.choose(model.needed(*node), choice.clone());
                }
            }
        }
        Self {
            plan: plan.finish(),
        }
    }
}

fn trace(model: &Lowered, parts: &[Part], plan: &mut PlanBuilder) {
    for part in parts {
        match part {
            Part::Block(block) => {
                let define = |plan: &mut PlanBuilder| {
                    for position in block.nodes.clone() {
                        plan.step(Node(position as u32), model.ops[position]);
                    }
                };
                if block.varies {
                    plan.varying_block(define);
                } else {
                    plan.fixed_block(define);
                }
            }
            Part::Loop { updates, round } => plan.repeat(updates, |plan| trace(model, round, plan)),
        }
    }
}

impl Model for Interpreter {
    fn plan(&self) -> &Plan {
        &self.plan
    }

    fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::new(&self.plan, self)
    }
}

impl Code for Interpreter {
    #[inline(always)]
    fn fixed<S: Steps>(&self, block: usize, steps: &mut S) {
        self.varying(block, steps);
    }

    #[inline(always)]
    fn varying<S: Steps>(&self, block: usize, steps: &mut S) {
        let nodes = &self.plan.blocks()[block];
        let mut wanted = steps.wanted() & (u32::MAX >> (BLOCK_SIZE - nodes.len()));
        while wanted != 0 {
            let position = nodes.start + wanted.trailing_zeros() as usize;
            steps.step(Node(position as u32), self.plan.ops()[position]);
            wanted &= wanted - 1;
        }
    }
}
