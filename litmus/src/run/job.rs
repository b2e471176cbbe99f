//! What the threads that search one test share.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use cat_runtime::{Description, Evaluator, Model};
use rustc_hash::FxHashSet;

use super::Preparation;
use super::explorer::{Explorer, Findings, Visitor};
use super::options::Options;
use super::verify::Sought;
use super::workers::{self, SpareThreads, lock};
use crate::deadline::Deadline;
use crate::error::Error;
use crate::outcome::states::StateSet;
use crate::paths::inputs::Inputs;
use crate::paths::{Product, Unfolding};
use crate::test::proposition::Proposition;

/// With this many paths for each shard, shards take whole paths rather than parts of each.
const PATHS_PER_SHARD: u64 = 64;

/// A thread keeps to itself one part in this many of the budget for states, so that threads do
/// not multiply memory.
const OWN_SHARE: usize = 16;

/// The search of one test.
pub(super) struct Job<'a> {
    pub unfolding: &'a Unfolding<'a>,
    pub description: &'a Description,
    pub inputs: &'a Inputs<'a>,
    pub options: &'a Options,
    pub paths: Product<'a>,
    /// Propositions that an execution must make true, or false, to count.
    pub demands: &'a [(&'a Proposition, bool)],
    pub reads_own_write: bool,
    /// Set if the search is for a bug, and not for states.
    pub sought: Option<Sought<'a>>,
    /// Set if the search is only for flags, to those that are raised already.
    pub known_flags: Option<&'a [bool]>,
    /// Whether other threads may join.
    pub is_shared: bool,
    /// Set when an error, or the execution that was asked for, is found.
    pub is_over: AtomicBool,
    pub board: Mutex<Board>,
    /// The states that threads have handed over.
    pub pool: Mutex<StateSet>,
}

/// Which paths have been taken.
#[derive(Default)]
pub(super) struct Board {
    next: u64,
    /// Those that are being searched, and may have subtrees left.
    open: Vec<Arc<Claims>>,
}

/// The subtrees of one path that threads have taken.
pub(super) struct Claims {
    path: u64,
    taken: Mutex<FxHashSet<u64>>,
}

/// A path to search.
pub(super) struct Task {
    pub path: u64,
    claims: Option<Arc<Claims>>,
}

impl<'a> Job<'a> {
    pub fn new(
        preparation: &Preparation<'a>,
        unfolding: &'a Unfolding<'a>,
        (description, inputs): (&'a Description, &'a Inputs<'a>),
        paths: Product<'a>,
        demands: &'a [(&'a Proposition, bool)],
    ) -> Self {
        Self {
            unfolding,
            description,
            inputs,
            options: preparation.options,
            paths,
            demands,
            reads_own_write: preparation.reads_own_write,
            sought: None,
            known_flags: None,
            is_shared: preparation.options.threads > 1,
            is_over: false.into(),
            board: Mutex::default(),
            pool: Mutex::default(),
        }
    }

    /// Searches every path, on more threads if the job is shared.
    pub fn explore(
        &self,
        model: &dyn Model,
        evaluator: &mut Evaluator<'_>,
        spare: &SpareThreads,
        visitor: Option<&mut Visitor<'_>>,
    ) -> Findings {
        match self.is_shared {
            true => workers::explore(self, model, evaluator, spare),
            false => Explorer::new(self, visitor, None).explore(evaluator),
        }
    }

    pub fn deadline(&self) -> Deadline<'_> {
        self.unfolding.settings.deadline
    }

    /// A path that nobody has begun; failing that, one whose search can be joined.
    /// Whoever has finished a path has left none of its subtrees untaken.
    pub fn next_task(&self, finished: Option<Task>) -> Option<Task> {
        let mut board = lock(&self.board);
        if let Some(finished) = finished {
            board.open.retain(|claims| claims.path != finished.path);
        }
        if self.is_over.load(Relaxed) {
            return None;
        }
        while board.next < self.paths.count {
            let path = board.next;
            board.next += 1;
            if !self.shards_by_path() || self.is_own(path, 0) {
                let claims = self.is_shared.then(|| {
                    Arc::new(Claims {
                        path,
                        taken: Mutex::default(),
                    })
                });
                board.open.extend(claims.clone());
                return Some(Task { path, claims });
            }
        }
        let claims = board
            .open
            .iter()
            .min_by_key(|claims| Arc::strong_count(claims))?;
        Some(Task {
            path: claims.path,
            claims: Some(claims.clone()),
        })
    }

    /// Pools a thread's states once they are many. It is an error if there are too many.
    pub fn bound_states(&self, own: &mut StateSet) -> Result<(), Error> {
        let budget = self.options.state_bytes();
        if !self.is_shared || own.bytes() <= budget / OWN_SHARE {
            return own.check_size(budget);
        }
        let mut pool = lock(&self.pool);
        pool.merge(std::mem::take(own));
        pool.check_size(budget)
    }

    /// The pooled states, with those that the threads have kept.
    pub fn all_states(&self, mut kept: StateSet) -> Result<StateSet, Error> {
        kept.merge(std::mem::take(&mut lock(&self.pool)));
        kept.check_size(self.options.state_bytes()).map(|()| kept)
    }

    /// Whether the search must ask before it enters each subtree.
    pub fn splits(&self) -> bool {
        self.is_shared || self.options.shard.is_some() && !self.shards_by_path()
    }

    /// Takes a subtree, unless it belongs to another shard or thread.
    pub fn claim(&self, task: &Task, subtree: u64) -> bool {
        (self.shards_by_path() || self.is_own(task.path, subtree))
            && task
                .claims
                .as_ref()
                .is_none_or(|claims| lock(&claims.taken).insert(subtree))
    }

    fn shards_by_path(&self) -> bool {
        self.options
            .shard
            .is_some_and(|shard| self.paths.count / PATHS_PER_SHARD >= shard.count)
    }

    fn is_own(&self, path: u64, subtree: u64) -> bool {
        // The odd multiplier spreads paths whose numbers differ only in one thread's placement.
        let mixed = (path.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32).wrapping_add(subtree);
        self.options
            .shard
            .is_none_or(|shard| mixed % shard.count == shard.index)
    }
}
