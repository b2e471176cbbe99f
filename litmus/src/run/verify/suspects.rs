//! Chooses the paths that verification searches, and their order.

use super::inspect::Fate;
use crate::paths::{Cell, Placement, Unfolding};
use crate::thread::Sets;
use crate::thread::path::{Record, ThreadPath};

/// Lists the paths that can show a bug, so that one is found early and a cut last.
pub(super) fn list(unfolding: &mut Unfolding<'_>) {
    let listed = (unfolding.listed.take()).unwrap_or_else(|| product(unfolding));
    let mut sorted = [const { Vec::new() }; Fate::COUNT];
    for placements in listed.chunks(unfolding.placements.len().max(1)) {
        let path = Placements {
            unfolding,
            placements,
        };
        if path.has_peers_in_order() && (0..placements.len()).all(|it| path.is_telling(it)) {
            let fates = (0..placements.len()).map(|thread| path.fate(thread));
            sorted[Fate::of_path(fates).urgency()].extend_from_slice(placements);
        }
    }
    unfolding.listed = Some(sorted.concat());
}

fn product(unfolding: &Unfolding<'_>) -> Vec<u32> {
    let (mut listed, counts) = (Vec::new(), || unfolding.placements.iter().map(Vec::len));
    for mut number in 0..counts().product() {
        for count in counts() {
            listed.push((number % count) as u32);
            number /= count;
        }
    }
    listed
}

/// A path, as the position of each thread's placement.
struct Placements<'a> {
    unfolding: &'a Unfolding<'a>,
    placements: &'a [u32],
}

impl Placements<'_> {
    fn of(&self, thread: usize) -> (&Placement, &ThreadPath) {
        let placement = &self.unfolding.placements[thread][self.placements[thread] as usize];
        (placement, self.unfolding.thread_path(thread, placement))
    }

    fn fate(&self, thread: usize) -> Fate {
        let (placement, thread_path) = self.of(thread);
        Fate::of(placement, thread_path)
    }

    fn events(&self, thread: usize) -> impl Iterator<Item = (&Record, Cell)> {
        let (placement, thread_path) = self.of(thread);
        (thread_path.events.iter()).zip(placement.cells.iter().copied())
    }

    /// Whether the peers that write the location which orders them come before those that do not.
    fn has_peers_in_order(&self) -> bool {
        self.unfolding.peers.iter().all(|peers| {
            let cell = self.unfolding.memory.find(peers.address);
            let is_its = |it: (&Record, Cell)| it.0.kind.writes() && Some(it.1) == cell;
            (peers.threads.iter()).is_sorted_by_key(|&thread| !self.events(thread).any(is_its))
        })
    }

    /// Whether a thread that ends in a wait is worth judging there.
    fn is_telling(&self, thread: usize) -> bool {
        let ((placement, own), threads) = (self.of(thread), 0..self.placements.len());
        let Some(halt) = own.halt else { return true };
        let mut repeated = self
            .events(thread)
            .take(halt.end.index())
            .skip(halt.first.index());
        if placement
            .invalid_access
            .is_some_and(|access| access >= halt.first)
        {
            return true;
        }
        if !halt.lasts {
            let others = || {
                threads
                    .clone()
                    .filter(|&it| it != thread)
                    .flat_map(|it| self.events(it))
            };
            return repeated
                .any(|(event, cell)| event.kind.writes() && others().any(|it| it.1 == cell));
        }
        // The locks and RCU's readers must end as the thread keeps finding them.
        repeated.all(|(event, cell)| {
            Hold::met_by(event).is_none_or(|hold| {
                let counts = threads.clone().map(|it| hold.count(cell, self.of(it)));
                (counts.sum::<i64>() > 0) == hold.is_seen
            })
        })
    }
}

/// What an event finds held, or free: a lock, or a read-side critical section.
#[derive(Clone, Copy)]
pub(super) struct Hold {
    begins: Sets,
    ends: Sets,
    pub is_seen: bool,
}

impl Hold {
    /// The read-side critical sections.
    pub const SECTION: Self = Self {
        begins: Sets::OPENS_SECTION,
        ends: Sets::CLOSES_SECTION,
        is_seen: true,
    };

    pub fn met_by(event: &Record) -> Option<Self> {
        let has = |sets| event.marks.sets.intersects(sets);
        let is_seen = has(Sets::AWAITS_LOCK | Sets::SEES_LOCKED);
        match has(Sets::AWAITS_READERS) {
            true => Some(Self::SECTION),
            // BPF's `RL` marks a release.
            false if event.kind.is_memory() => None,
            false => (is_seen || has(Sets::SEES_UNLOCKED)).then_some(Self {
                begins: Sets::TAKES_LOCK,
                ends: Sets::RELEASES_LOCK,
                is_seen,
            }),
        }
    }

    /// How many of them a thread keeps on a cell for good: at its end, or all through its wait.
    pub fn count(self, cell: Cell, (placement, path): (&Placement, &ThreadPath)) -> i64 {
        let change = |event: usize| {
            i64::from(placement.cells[event] == cell)
                * path.events[event].change(self.begins, self.ends)
        };
        let length = path.events.len();
        let (first, end) =
            (path.halt).map_or((length, length), |it| (it.first.index(), it.end.index()));
        let mut count = (0..first).map(change).sum();
        (first..end).fold(count, |least: i64, event| {
            count += change(event);
            least.min(count)
        })
    }
}
