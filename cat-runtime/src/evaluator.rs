//! A model with its scratch space; the only place where a width is chosen.

use std::fmt;
use std::ops::ControlFlow;

use crate::Description;
use crate::engine::{Blocks, Codes, InlineBlocks};
use crate::execution::Memo;
use crate::kernels::{Algebra, Heap, Level, W16, W32, W64, W128, W256};
use crate::plan::{Code, Plan};
use crate::search::{ModelError, Options, Program, Searcher, Tally};

/// A model with the scratch space to evaluate it. Keep one for each thread, and reuse it.
pub struct Evaluator<'m> {
    plan: &'m Plan,
    blocks: &'m dyn Blocks,
    w16: Width<'m, W16>,
    w32: Width<'m, W32>,
    w64: Width<'m, W64>,
    w128: Width<'m, W128>,
    w256: Width<'m, W256>,
    heap: Width<'m, Heap>,
    pub(crate) memo: Memo,
}

struct Width<'m, A: Algebra> {
    inline: Option<&'m dyn InlineBlocks<A>>,
    /// Made when a program first needs the width.
    searcher: Option<Box<Searcher<'m, A>>>,
}

impl<'m> Evaluator<'m> {
    /// Pairs a plan with the code that it was traced from.
    #[doc(hidden)]
    pub fn new<C: Code>(plan: &'m Plan, code: &'m C) -> Self {
        // Past 64 events a kernel takes far longer than the call to it.
        Self {
            plan,
            blocks: code,
            w16: Width::new(Some(code)),
            w32: Width::new(Some(code)),
            w64: Width::new(Some(code)),
            w128: Width::new(None),
            w256: Width::new(None),
            heap: Width::new(None),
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
                    return self.$width.searcher(self.plan, self.blocks)?.search(program, options, tally);
                }
            )*};
        }
        narrowest!(w16: W16, w32: W32, w64: W64, w128: W128, w256: W256);
        self.heap
            .searcher(self.plan, self.blocks)?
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
    fn new(inline: Option<&'m dyn InlineBlocks<A>>) -> Self {
        Self {
            inline,
            searcher: None,
        }
    }

    fn searcher(
        &mut self,
        plan: &'m Plan,
        blocks: &'m dyn Blocks,
    ) -> Result<&mut Searcher<'m, A>, ModelError> {
        let level = Level::detect().map_err(|error| ModelError::Simd(error.to_string()))?;
        let code = Codes {
            blocks,
            inline: self.inline,
        };
        Ok(self
            .searcher
            .get_or_insert_with(|| Searcher::new(plan, code, level)))
    }
}
