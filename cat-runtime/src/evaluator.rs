//! A model with its scratch space.

use std::fmt;
use std::ops::ControlFlow;

use crate::Description;
use crate::kernels::Level;
use crate::plan::Plan;
use crate::search::{ModelError, Options, Program, Searcher, Tally};

/// A model with the scratch space to evaluate it. Keep one for each thread, and reuse it.
pub struct Evaluator<'m> {
    plan: &'m Plan,
    /// Made for the first search.
    searcher: Option<Box<Searcher<'m>>>,
    pub(crate) memo: crate::execution::Memo,
}

impl<'m> Evaluator<'m> {
    /// The evaluator that interprets a plan.
    #[doc(hidden)]
    pub fn of_plan(plan: &'m Plan) -> Self {
        Self {
            plan,
            searcher: None,
            memo: Default::default(),
        }
    }

    /// What the model says about itself.
    pub fn description(&self) -> &'m Description {
        self.plan.description()
    }

    pub(crate) fn plan(&self) -> &'m Plan {
        self.plan
    }

    /// Gives `program` each of its executions that the model allows. Breaks if the program did.
    #[doc(hidden)]
    pub fn search(
        &mut self,
        program: &mut dyn Program,
        options: &Options,
        tally: &mut Tally,
    ) -> Result<ControlFlow<()>, ModelError> {
        let checks = self.description().checks.len();
        tally.rejected.resize(checks, 0);
        tally.pruned.resize(checks, 0);
        tally.raised.resize(checks, false);
        let level = options.level.map_or_else(Level::detect, Ok);
        let level = level.map_err(|error| ModelError::Simd(error.to_string()))?;
        self.searcher.take_if(|searcher| searcher.level != level);
        let searcher = (self.searcher).get_or_insert_with(|| Searcher::new(self.plan, level));
        searcher.search(program, options, tally)
    }
}

impl fmt::Debug for Evaluator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator")
            .field("model", &self.description().title)
            .finish_non_exhaustive()
    }
}
