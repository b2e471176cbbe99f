//! What the threads of a search bring back.

use cat_runtime::search::Tally;

use crate::error::{Error, Warning};
use crate::outcome::states::StateSet;
use crate::run::verify::Bug;
use crate::text::Span;

/// What a search has found.
#[derive(Default)]
pub(in crate::run) struct Findings {
    pub states: StateSet,
    pub tally: Tally,
    pub paths: u64,
    /// The first path on which the model allows a candidate whose values wait on a cycle, and
    /// the reads that wait, with their threads.
    pub stuck: Option<(u64, Vec<(usize, Span)>)>,
    /// The first path on which an allowed execution makes a doubtful access, and the warning.
    pub doubt: Option<(u64, Warning)>,
    /// The first path with a bug, and that bug.
    pub bug: Option<(u64, Bug)>,
    /// The first path on which verification finds an execution that the bound cuts, and the loop.
    pub cut: Option<(u64, Span)>,
    /// The sources of the provisional writes that another thread could see.
    pub exposed: Vec<Span>,
    pub error: Option<Error>,
}

impl Findings {
    pub fn merge(&mut self, other: Self) {
        fn join<T: Copy + Default>(own: &mut Vec<T>, other: &[T], join: impl Fn(T, T) -> T) {
            own.resize(own.len().max(other.len()), T::default());
            own.iter_mut()
                .zip(other)
                .for_each(|(own, other)| *own = join(*own, *other));
        }
        self.states.merge(other.states);
        self.tally.tried += other.tally.tried;
        self.tally.allowed += other.tally.allowed;
        join(&mut self.tally.rejected, &other.tally.rejected, |a, b| {
            a + b
        });
        join(&mut self.tally.pruned, &other.tally.pruned, |a, b| a + b);
        join(&mut self.tally.raised, &other.tally.raised, |a, b| a | b);
        self.paths += other.paths;
        fn first<T>(own: Option<(u64, T)>, other: Option<(u64, T)>) -> Option<(u64, T)> {
            own.into_iter().chain(other).min_by_key(|(path, _)| *path)
        }
        self.stuck = first(self.stuck.take(), other.stuck);
        self.doubt = first(self.doubt.take(), other.doubt);
        self.exposed.extend(other.exposed);
        self.bug = first(self.bug.take(), other.bug);
        self.cut = first(self.cut.take(), other.cut);
        self.error = self.error.take().or(other.error);
    }
}
