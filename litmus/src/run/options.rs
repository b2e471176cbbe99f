//! How to run tests.

use std::time::Duration;

pub use cat_runtime::Cancel;

use crate::datum::Datum;
use crate::test::proposition::Proposition;
use crate::{Macros, Test, Value};

/// The most memory that the states of one test may take, in MiB.
const STATE_BUDGET: u16 = 512;

/// How to run tests. What is not set comes from the model's `.cfg` file, or is herd7's default.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) threads: usize,
    pub(crate) unroll: Option<u32>,
    pub(crate) macros: Option<Macros>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) cancel: Option<Cancel>,
    pub(crate) goal: Goal,
    pub(crate) plain: bool,
    pub(crate) follows_values: Option<bool>,
    pub(crate) mixes_sizes: Option<bool>,
    pub(crate) assumption: Option<Assumption>,
    pub(crate) shard: Option<Shard>,
    pub(crate) state_budget: Option<u16>,
}

/// Which executions a run looks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Goal {
    /// All that the model allows.
    #[default]
    All,
    /// Those that satisfy the test's proposition.
    Satisfying,
    /// The first that satisfies the proposition.
    Witness,
    /// The first that decides the condition: one that satisfies the proposition, or under
    /// `forall` one that does not. This is herd7's `-speedcheck`.
    Decisive,
}

/// A fact about the final state that narrows a search, whatever the test's condition says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Assumption {
    /// The test's proposition has this truth value.
    Proposition(bool),
    /// The state has these values, in its order. Only the numbers narrow the search.
    State(Vec<Value>),
    /// There is none: a thread spins, is blocked at a barrier, or is cut by the unrolling bound. In a
    /// GPU's test, such an execution's flags count.
    Unfinished,
}

impl Assumption {
    /// The proposition that an execution must make true.
    pub(crate) fn demand(&self, test: &Test) -> Proposition {
        match self {
            Self::Proposition(true) => test.proposition.clone(),
            Self::Proposition(false) => Proposition::Not(Box::new(test.proposition.clone())),
            Self::Unfinished => Proposition::Constant(true),
            Self::State(values) => {
                let has = |(&item, value): (&usize, &Value)| {
                    let number = Datum::int(value.as_int()? as i64);
                    Some(Proposition::Has(item, [number].into()))
                };
                let items = test.observed.printed.iter().zip(values);
                Proposition::And(items.filter_map(has).collect())
            }
        }
    }
}

/// One of several parts of a search, numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Options {
    /// Finds all executions, on the calling thread, with no time limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets a hard test use up to this many threads, the caller's included. An easy one starts none.
    pub fn threads(&mut self, threads: usize) -> &mut Self {
        self.threads = threads;
        self
    }

    /// Sets the unrolling bound, which is 2 by default. A test's own `Unroll=` line overrides it.
    pub fn unroll(&mut self, bound: u32) -> &mut Self {
        self.unroll = Some(bound);
        self
    }

    /// Sets the macro file of C tests.
    pub fn macros(&mut self, macros: &Macros) -> &mut Self {
        self.macros = Some(macros.clone());
        self
    }

    /// Ends each run that takes longer than this, with [`crate::ErrorKind::Limit`].
    pub fn timeout(&mut self, timeout: Duration) -> &mut Self {
        self.timeout = Some(timeout);
        self
    }

    /// Lets another thread end the runs.
    pub fn cancel(&mut self, cancel: &Cancel) -> &mut Self {
        self.cancel = Some(cancel.clone());
        self
    }

    /// Looks only for some executions. The test's condition then prunes the search.
    pub fn goal(&mut self, goal: Goal) -> &mut Self {
        self.goal = goal;
        self
    }

    /// Looks only for the executions that fit. One with an undefined operation is then passed
    /// over, since the whole model may not allow it.
    pub fn assume(&mut self, assumption: Assumption) -> &mut Self {
        self.assumption = Some(assumption);
        self
    }

    /// Builds every candidate before the model sees it: the reference for the pruned search.
    pub fn plain(&mut self, plain: bool) -> &mut Self {
        self.plain = plain;
        self
    }

    /// Says whether to find the paths by following values, or to try them all. By default their
    /// number decides. The outcome is the same.
    pub fn follow_values(&mut self, follows: bool) -> &mut Self {
        self.follows_values = Some(follows);
        self
    }

    /// Says whether to run with mixed sizes even if no variant asks for them. By default that is
    /// done, with a warning, for a test that needs it.
    pub fn mixed_sizes(&mut self, mixes: bool) -> &mut Self {
        self.mixes_sizes = Some(mixes);
        self
    }

    /// Sets the memory for states, in MiB, so that a small test can exhaust it.
    pub fn state_budget(&mut self, mebibytes: u16) -> &mut Self {
        self.state_budget = Some(mebibytes);
        self
    }

    /// How many paths are all tried, in place of following values, if `few` are by default.
    pub(crate) fn most_paths(&self, few: usize) -> usize {
        match self.follows_values {
            Some(true) => 0,
            None if !self.plain => few,
            _ => usize::MAX,
        }
    }

    /// The most bytes that the states of one test may take.
    pub(crate) fn state_bytes(&self) -> usize {
        usize::from(self.state_budget.unwrap_or(STATE_BUDGET)) << 20
    }
}
