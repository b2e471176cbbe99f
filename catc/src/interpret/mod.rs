//! The engine that runs a lowered model at once, on the same kernels and search as generated code.

mod term;

use std::sync::Arc;

use cat_compiler::ir::Statement;
use cat_compiler::lower::{Lowered, Written};
use cat_runtime::plan::{Plan, PlanBuilder};
use cat_runtime::{Evaluator, Model};

/// A model that is run from its plan, with no Rust compiler.
pub struct Interpreter {
    plan: Plan,
}

impl Interpreter {
    /// Builds the model's plan, which with `written` can give the relations that the model names.
    pub(crate) fn new(model: &Lowered, written: Option<Arc<Written>>) -> Self {
        let mut plan = PlanBuilder::new(model.description.clone());
        for (general, arguments) in &model.generals {
            plan.general_function(arguments, term::compile(&model.ir[*general]));
        }
        plan.nodes(&model.ops);
        plan.loops(&model.loops);
        if let Some(written) = written {
            plan.definitions(Box::new(move || written.build_definitions()));
        }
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

impl Model for Interpreter {
    fn plan(&self) -> &Plan {
        &self.plan
    }

    fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::of_plan(&self.plan)
    }
}
