//! The engine that runs a lowered model at once, on the same kernels and search as generated code.

mod term;

use cat_compiler::ir::Statement;
use cat_compiler::lower::{Lowered, Part};
use cat_runtime::plan::{Plan, PlanBuilder};
use cat_runtime::{Evaluator, Model};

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
            Part::Block(block) => plan.nodes(&model.ops[block.nodes.clone()]),
            Part::Loop { updates, round } => plan.repeat(updates, |plan| trace(model, round, plan)),
        }
    }
}

impl Model for Interpreter {
    fn plan(&self) -> &Plan {
        &self.plan
    }

    fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::of_plan(&self.plan)
    }
}
