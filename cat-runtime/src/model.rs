//! The trait that every compiled or interpreted model implements.

use crate::Description;
use crate::Evaluator;
use crate::execution::{Error, Execution, Verdict};
use crate::plan::Plan;

/// A memory model: a type that catc generated, or a model that it loaded at run time.
///
/// Only catc implements this trait.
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

    /// Judges one execution. For many, keep an evaluator and call [`Evaluator::judge`].
    fn judge(&self, execution: &Execution) -> Result<Verdict, Error> {
        self.evaluator().judge(execution)
    }
}
