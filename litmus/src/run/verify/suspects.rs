//! Chooses the paths that verification searches, and their order.

use super::inspect::Fate;
use crate::paths::{Cell, Unfolding};
use crate::thread::Sets;
use crate::thread::trace::Record;

/// Lists the paths that can show a bug, so that one is found early and a cut last.
pub(super) fn list(unfolding: &mut Unfolding<'_>) {
    let listed = (unfolding.listed.take()).unwrap_or_else(|| product(unfolding));
    let mut sorted = [const { Vec::new() }; 5];
    for routes in listed.chunks(unfolding.routes.len().max(1)) {
        let path = Routes { unfolding, routes };
        if path.has_peers_in_order() && (0..routes.len()).all(|it| path.has_cause_to_wait(it)) {
            let fates = (0..routes.len()).map(|thread| path.fate(thread));
            sorted[Fate::of_path(fates).urgency()].extend_from_slice(routes);
        }
    }
    unfolding.listed = Some(sorted.concat());
}

fn product(unfolding: &Unfolding<'_>) -> Vec<u32> {
    let (mut listed, counts) = (Vec::new(), || unfolding.routes.iter().map(Vec::len));
    for mut number in 0..counts().product() {
        for count in counts() {
            listed.push((number % count) as u32);
            number /= count;
        }
    }
    listed
}

/// A path, as the position of each thread's route.
struct Routes<'a> {
    unfolding: &'a Unfolding<'a>,
    routes: &'a [u32],
}

impl Routes<'_> {
    fn fate(&self, thread: usize) -> Fate {
        let route = &self.unfolding.routes[thread][self.routes[thread] as usize];
        Fate::of(route, self.unfolding.trace(thread, route))
    }

    fn events(&self, thread: usize) -> impl Iterator<Item = (&Record, Cell)> {
        let route = &self.unfolding.routes[thread][self.routes[thread] as usize];
        let events = self.unfolding.trace(thread, route).events.iter();
        events.zip(route.cells.iter().copied())
    }

    /// Whether the peers that write the location which orders them come before those that do not.
    fn has_peers_in_order(&self) -> bool {
        self.unfolding.peers.iter().all(|peers| {
            let cell = self.unfolding.memory.find(peers.address);
            let is_its = |it: (&Record, Cell)| it.0.kind.writes() && Some(it.1) == cell;
            (peers.threads.iter()).is_sorted_by_key(|&thread| !self.events(thread).any(is_its))
        })
    }

    /// Whether the locks end as a thread that waits for ever keeps finding them.
    fn has_cause_to_wait(&self, thread: usize) -> bool {
        let route = &self.unfolding.routes[thread][self.routes[thread] as usize];
        let halt = self.unfolding.trace(thread, route).halt;
        let Some(halt) = halt.filter(|_| self.fate(thread) == Fate::Waits) else {
            return true;
        };
        (self.events(thread).skip(halt.first.index())).all(|(event, cell)| match event.marks.sets {
            sets if sets.intersects(Sets::AWAITS_LOCK | Sets::SEES_LOCKED) => self.is_held(cell),
            sets => !sets.intersects(Sets::SEES_UNLOCKED) || !self.is_held(cell),
        })
    }

    fn is_held(&self, lock: Cell) -> bool {
        let count = |sets| {
            let events = (0..self.routes.len()).flat_map(|thread| self.events(thread));
            (events.filter(|it| it.1 == lock && it.0.marks.sets.intersects(sets))).count()
        };
        count(Sets::TAKES_LOCK) > count(Sets::RELEASES_LOCK)
    }
}
