//! The trait that every compiled or interpreted model implements.

use std::ops::ControlFlow;

use crate::Description;
use crate::plan::{Code, Plan};
use crate::search::{ModelError, Options, Program, Tally};

/// A memory model: a type that catc generated, or a model that it loaded at run time.
pub trait Model: Send + Sync {
    /// The model's nodes and statements.
    #[doc(hidden)]
    fn plan(&self) -> &Plan;

    /// Makes the scratch space in which one thread evaluates the model. Keep it between calls.
    fn evaluator(&self) -> Evaluator<'_>;

    /// The inputs that the model reads, its checks and its choices.
    fn description(&self) -> &Description {
        self.plan().description()
    }
}

/// A model with the scratch space to evaluate it.
pub struct Evaluator<'m> {
    plan: &'m Plan,
}

impl<'m> Evaluator<'m> {
    /// Pairs a plan with the code that it was traced from.
    #[doc(hidden)]
    pub fn new<C: Code>(plan: &'m Plan, _code: &'m C) -> Self {
        Self { plan }
    }

    /// What the model says about itself.
    pub fn description(&self) -> &'m Description {
        self.plan.description()
    }

    /// Gives `program` each of its executions that the model allows. Breaks if the program did.
    #[doc(hidden)]
    pub fn search(
        &mut self,
        _program: &mut dyn Program,
        _options: &Options,
        _tally: &mut Tally,
    ) -> Result<ControlFlow<()>, ModelError> {
        Err(ModelError::Limit("the search is not built".to_owned()))
    }
}
