//! The search for the executions of a program that a model allows.

mod agenda;
mod batch;
mod choice;
mod decide;
mod inputs;
mod judge;
mod nogoods;
mod orders;
#[cfg(feature = "batches")]
pub mod pattern;
mod planner;
mod program;
mod prune;
mod refute;
mod subtrees;
#[cfg(test)]
mod tests;
mod walk;

use std::fmt;
use std::sync::Arc;

use crate::description::Check;
use crate::general::Value;
use crate::kernels::Level;
use crate::plan::Node;
pub use crate::witness::Witness;
use crate::{EventId, EventSet, Relation};
pub use program::{Program, Read};
pub(crate) use refute::{Obstacle, Refutation};
pub(crate) use walk::Searcher;
use walk::{Search, Stop};

/// How to search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Builds every candidate and then runs the model on it, with no pruning: the reference.
    pub plain: bool,
    /// Offers the top of the tree to [`Program::claim`].
    pub split: bool,
    /// Goes on in batches after this many evaluations on a path, whatever the circuit costs.
    /// By default the search decides. The result is the same.
    pub batch_after: Option<u64>,
    /// Fails with [`ModelError::Limit`] soon after the path has added this much to [`Tally::work`].
    pub most_work: Option<u64>,
    /// Passes over a path on which no flag can be raised that [`Tally::raised`] lacks.
    pub seeks_flags: bool,
    /// The vector level, in place of the one that is detected.
    pub level: Option<Level>,
    /// Fixes the `with` variables at these positions. Each set or relation has room for exactly
    /// the program's events. A choice of orders may be given in part, and the rest is searched.
    pub(crate) given: Vec<(usize, Value)>,
    /// For choices from a general set, pairs that the value must hold.
    pub(crate) parts: Vec<(usize, Arc<Relation>)>,
    /// If no execution is allowed, finds [`Tally::refutation`].
    pub(crate) refute: bool,
}

impl Options {
    /// Keeps only the executions in which the choice of orders at this position has some pairs.
    /// Each pair must lie in one of its classes, and the relation have room for exactly the
    /// program's events.
    pub fn require_pairs(&mut self, choice: usize, pairs: Relation) {
        self.given.push((choice, Value::Relation(pairs.into())));
    }

    pub(crate) fn given(&self, choice: usize) -> Option<&Value> {
        self.given
            .iter()
            .find(|(fixed, _)| *fixed == choice)
            .map(|(_, value)| value)
    }

    pub(crate) fn part(&self, choice: usize) -> Option<&Relation> {
        let found = self.parts.iter().find(|(fixed, _)| *fixed == choice);
        found.map(|(_, part)| &**part)
    }

    /// Whether the caller has said anything about a choice.
    pub(crate) fn is_fixed(&self, choice: usize) -> bool {
        self.given(choice).is_some() || self.part(choice).is_some()
    }
}

/// What the searches of one test have found. Each search adds to it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tally {
    /// Whole candidates that the model judged.
    pub tried: u64,
    /// Candidates that the model allowed.
    pub allowed: u64,
    /// The values computed outside batches, each weighed by its size. It grows roughly as time does.
    pub work: u64,
    /// For each check, the whole candidates that it rejected.
    pub rejected: Vec<u64>,
    /// For each check, the partial candidates that it rejected.
    pub pruned: Vec<u64>,
    /// For each check, whether it is a flag that an allowed execution raised.
    pub raised: Vec<bool>,
    /// Under [`Options::refute`], why nothing was allowed, if the program had any candidate.
    pub(crate) refutation: Option<Refutation>,
}

/// Why a model gave no verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelError {
    /// An `assert` failed, or an expression could not be evaluated.
    Failed {
        /// The statement.
        check: Box<Check>,
        /// What went wrong.
        message: String,
    },
    /// Evaluation reached a resource limit, such as a `let rec` that never settles.
    Limit(String),
    /// `CATC_SIMD` asks for vector instructions that are unknown, or that this processor lacks.
    Simd(String),
}

impl fmt::Display for ModelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed { check, message } => write!(f, "{}: {message}", check.place),
            Self::Limit(message) | Self::Simd(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for ModelError {}

/// A whole candidate. Its values are computed when they are asked for.
pub trait Candidate {
    /// The source of each of the program's reads.
    fn sources(&self) -> &[EventId];
    /// The final write of each observed location.
    fn final_writes(&self) -> &[EventId];
    /// The positions, among the model's checks, of the flags that this execution raises.
    fn flags(&mut self) -> Vec<usize>;
    /// The events that raise the flag at this position among the model's checks.
    fn witness(&mut self, flag: usize) -> Witness;
    /// The value of the `with` variable at this position, if it is a relation.
    fn choice(&mut self, choice: usize) -> Option<Relation>;
    /// The value of the `with` variable at this position, whatever its type.
    fn chosen(&mut self, choice: usize) -> Option<Value>;
    /// The value of a relation node that is not inside a loop.
    fn relation(&mut self, node: Node) -> Relation;
    /// The value of a set node that is not inside a loop.
    fn set(&mut self, node: Node) -> EventSet;
    /// The value of a truth node that is not inside a loop.
    fn truth(&mut self, node: Node) -> bool;
}
