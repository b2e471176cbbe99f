//! A model with its scratch space; the only place where a width is chosen.

use std::fmt;
use std::ops::ControlFlow;

use crate::Description;
use crate::engine::Codes;
use crate::execution::Memo;
use crate::kernels::{Algebra, Heap, Level, W16, W32, W64, W128, W256};
use crate::plan::Plan;
use crate::search::{ModelError, Options, Program, Searcher, Tally};

/// A model with the scratch space to evaluate it. Keep one for each thread, and reuse it.
pub struct Evaluator<'m> {
    plan: &'m Plan,
    w16: Width<'m, W16>,
    w32: Width<'m, W32>,
    w64: Width<'m, W64>,
    w128: Width<'m, W128>,
    w256: Width<'m, W256>,
    heap: Width<'m, Heap>,
    pub(crate) memo: Memo,
}

struct Width<'m, A: Algebra> {
    /// Made when a program first needs the width.
    searcher: Option<Box<Searcher<'m, A>>>,
}

impl<'m> Evaluator<'m> {
    /// The evaluator that interprets a plan.
    #[doc(hidden)]
    pub fn of_plan(plan: &'m Plan) -> Self {
        Self {
            plan,
            w16: Width::new(),
            w32: Width::new(),
            w64: Width::new(),
            w128: Width::new(),
            w256: Width::new(),
            heap: Width::new(),
            memo: Memo::default(),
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
        macro_rules! narrowest {
            ($($width:ident: $algebra:ty),*) => {$(
                if program.event_count() <= <$algebra>::CAPACITY {
                    return self.$width.searcher(self.plan)?.search(program, options, tally);
                }
            )*};
        }
        narrowest!(w16: W16, w32: W32, w64: W64, w128: W128, w256: W256);
        self.heap
            .searcher(self.plan)?
            .search(program, options, tally)
    }
}

impl fmt::Debug for Evaluator<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator")
            .field("model", &self.description().title)
            .finish_non_exhaustive()
    }
}

impl<'m, A: Algebra> Width<'m, A> {
    fn new() -> Self {
        Self { searcher: None }
    }

    fn searcher(&mut self, plan: &'m Plan) -> Result<&mut Searcher<'m, A>, ModelError> {
        let level = Level::detect().map_err(|error| ModelError::Simd(error.to_string()))?;
        let code = Codes {
            blocks: &(),
            width: std::marker::PhantomData,
        };
        Ok(self
            .searcher
            .get_or_insert_with(|| Searcher::new(plan, code, level)))
    }
}
