//! Chooses the paths that verification searches, and their order.

use super::inspect::Fate;
use crate::paths::{Cell, Unfolding};
use crate::thread::Sets;
use crate::thread::path::Record;

/// Lists the paths that can show a bug, so that one is found early and a cut last.
pub(super) fn list(unfolding: &mut Unfolding<'_>) {
    let listed = (unfolding.listed.take()).unwrap_or_else(|| product(unfolding));
    let mut sorted = [const { Vec::new() }; 5];
    for placements in listed.chunks(unfolding.placements.len().max(1)) {
        let path = Placements {
            unfolding,
            placements,
        };
        if path.has_peers_in_order() && (0..placements.len()).all(|it| path.has_cause_to_wait(it)) {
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
    fn fate(&self, thread: usize) -> Fate {
        let placement = &self.unfolding.placements[thread][self.placements[thread] as usize];
        Fate::of(placement, self.unfolding.thread_path(thread, placement))
    }

    fn events(&self, thread: usize) -> impl Iterator<Item = (&Record, Cell)> {
        let placement = &self.unfolding.placements[thread][self.placements[thread] as usize];
        let events = self.unfolding.thread_path(thread, placement).events.iter();
        events.zip(placement.cells.iter().copied())
    }

    /// Whether the peers that write the location which orders them come before those that do not.
    fn has_peers_in_order(&self) -> bool {
        self.unfolding.peers.iter().all(|peers| {
            let cell = self.unfolding.memory.find(peers.address);
            let is_its = |it: (&Record, Cell)| it.0.kind.writes() && Some(it.1) == cell;
            (peers.threads.iter()).is_sorted_by_key(|&thread| !self.events(thread).any(is_its))
        })
    }

    /// Whether the locks and RCU's readers end as a thread that waits for ever keeps finding them.
    fn has_cause_to_wait(&self, thread: usize) -> bool {
        let placement = &self.unfolding.placements[thread][self.placements[thread] as usize];
        let halt = self.unfolding.thread_path(thread, placement).halt;
        let Some(halt) = halt.filter(|_| self.fate(thread) == Fate::Waits) else {
            return true;
        };
        (self.events(thread).skip(halt.first.index())).all(|(event, cell)| {
            let all = (0..self.placements.len()).flat_map(|thread| self.events(thread));
            Hold::met_by(event).is_none_or(|hold| hold.is_in(cell, all) == hold.is_seen)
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
    pub fn met_by(event: &Record) -> Option<Self> {
        let has = |sets| event.marks.sets.intersects(sets);
        let (begins, ends) = match has(Sets::AWAITS_READERS) {
            true => (Sets::OPENS_SECTION, Sets::CLOSES_SECTION),
            false => (Sets::TAKES_LOCK, Sets::RELEASES_LOCK),
        };
        let is_seen = has(Sets::AWAITS_READERS | Sets::AWAITS_LOCK | Sets::SEES_LOCKED);
        (is_seen || has(Sets::SEES_UNLOCKED)).then_some(Self {
            begins,
            ends,
            is_seen,
        })
    }

    /// Whether some events leave it held on a cell.
    pub fn is_in<'a>(self, cell: Cell, events: impl Iterator<Item = (&'a Record, Cell)>) -> bool {
        let change = |(event, _): (&Record, _)| {
            let count = |sets| i64::from(event.marks.sets.intersects(sets));
            count(self.begins) - count(self.ends)
        };
        events.filter(|it| it.1 == cell).map(change).sum::<i64>() > 0
    }
}
