//! The tests of one size that are still to be searched.

use std::sync::Arc;

use super::attempt::Task;
use super::focus::Focus;

/// The conflicts of a first attempt, and the factor by which each further one gets more.
const FIRST_CONFLICTS: u64 = 1000;
const GROWTH: u64 = 4;

/// About how much more work one more event takes.
const COST_OF_EVENT: u64 = 3;

/// Which instructions a stage has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Breadth {
    /// Those that the edit is about, or locks alone.
    Edit,
    /// Those, and one family more.
    Family,
    /// All. Only such a stage covers anything.
    Whole,
}

pub struct Stage {
    /// A position among the languages of the search.
    pub language: usize,
    pub breadth: Breadth,
    pub foci: Vec<Arc<Focus>>,
    pub events: usize,
    pub tasks: Vec<Task>,
    /// The conflicts of each task in the next sweep, and the work that this is expected to take.
    pub conflicts: u64,
    pub estimate: u64,
}

/// The shapes of one size that are known to hold no difference, and the others.
pub struct Coverage {
    pub events: usize,
    pub covered: Vec<Vec<usize>>,
    pub open: Vec<Vec<usize>>,
}

impl Coverage {
    /// A size that has no stage yet is all open.
    pub fn new(events: usize, stage: Option<&Stage>) -> Self {
        let is_open = |shape: &Vec<usize>| {
            stage.is_none_or(|it| it.tasks.iter().any(|it| it.shape == *shape))
        };
        let (open, covered) = shapes(events).into_iter().partition(is_open);
        Self {
            events,
            covered,
            open,
        }
    }

    /// The size up to which all is covered.
    pub fn whole(sizes: &[Self]) -> usize {
        sizes.iter().take_while(|it| it.open.is_empty()).count()
    }
}

impl Stage {
    pub fn new(language: usize, breadth: Breadth, foci: Vec<Arc<Focus>>, events: usize) -> Self {
        let tasks = shapes(events).into_iter().flat_map(|shape| {
            foci.iter().map(move |focus| Task {
                shape: shape.clone(),
                focus: focus.clone(),
                rounds: 2 + events / 4,
                work: 0,
            })
        });
        Self {
            language,
            breadth,
            events,
            tasks: tasks.collect(),
            foci,
            conflicts: FIRST_CONFLICTS,
            estimate: 0,
        }
    }

    pub fn is_new(&self) -> bool {
        self.conflicts == FIRST_CONFLICTS
    }

    /// Notes a sweep that took some work. After the first, it gives the stage of the next size.
    pub fn swept(&mut self, work: u64) -> Option<Self> {
        let next = self.is_new().then(|| Self {
            estimate: COST_OF_EVENT * work,
            ..Self::new(
                self.language,
                self.breadth,
                self.foci.clone(),
                self.events + 1,
            )
        });
        self.conflicts = self.conflicts.saturating_mul(GROWTH);
        self.estimate = GROWTH * self.tasks.iter().map(|it| it.work).sum::<u64>();
        next
    }
}

/// The ways to share some events among threads. Those with few, even threads come first.
fn shapes(events: usize) -> Vec<Vec<usize>> {
    fn partitions(events: usize, longest: usize) -> Vec<Vec<usize>> {
        let starting = |first: usize| {
            let rests = partitions(events - first, first).into_iter();
            rests.map(move |rest| [vec![first], rest].concat())
        };
        match events {
            0 => vec![Vec::new()],
            _ => (1..=longest.min(events)).flat_map(starting).collect(),
        }
    }
    let mut all = partitions(events, events);
    all.sort_by_key(|shape| shape.len().max(2));
    all
}
