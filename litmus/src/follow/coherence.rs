//! Applies coherence and atomicity to a partial execution, where the model implies them.

use super::order::bit;
use super::state::{AccessId, Change, Made, Source, State};
use crate::paths::{Cell, Peers};

impl State<'_> {
    /// The source of a read, as a set of ranks, if coherence is known to bind it. It is not if the
    /// two share an instruction, since `po` may then not order them.
    fn seen_by(&self, read: &Made) -> u64 {
        let Source::Rank(rank) = read.source else {
            return 0;
        };
        let is_own = |it: &Made| it.shares_instruction(read);
        bit(rank) * u64::from(!self.write(read.cell, rank).is_some_and(is_own))
    }

    /// Puts a new write after what its thread has written or seen. False if it has no place.
    pub fn order_write(&mut self, id: AccessId) -> bool {
        let (write, mut before) = (&self.accesses[id], bit(0));
        for &other in &self.cells[write.cell as usize].accesses {
            let earlier = &self.accesses[other];
            if earlier.thread == write.thread && earlier.access.instance < write.access.instance {
                before |= self.seen_by(earlier) | self.written_by(earlier);
            }
        }
        before |= write
            .own_read
            .map_or(0, |read| self.seen_by(&self.accesses[read]));
        let (earlier, later) = self.first_writes_of_peers(write);
        let own = bit(write.rank);
        self.order(write.cell, &[(before | earlier, own), (own, later)])
    }

    /// If a write is the one that orders its thread among its peers, the like writes of those with
    /// lower numbers, and of those with higher.
    fn first_writes_of_peers(&self, write: &Made) -> (u64, u64) {
        let address = self.memory.cells[write.cell as usize];
        let is_its = |it: &&Peers| it.address == address && it.threads.contains(&write.thread);
        let first = |&thread: &usize| {
            let mut writes = self.cells[write.cell as usize].writes.iter();
            let position = writes.position(|&it| self.accesses[it].thread == thread);
            position.map_or(0, |it| bit(it + 1))
        };
        match self.peers.iter().find(is_its) {
            Some(Peers { threads, .. }) if first(&write.thread) == bit(write.rank) => {
                let own = threads.partition_point(|&it| it < write.thread);
                let all = |threads: &[usize]| threads.iter().fold(0, |all, it| all | first(it));
                (all(&threads[..own]), all(&threads[own + 1..]))
            }
            _ => (0, 0),
        }
    }

    fn written_by(&self, access: &Made) -> u64 {
        bit(access.rank) * u64::from(access.access.kind.writes())
    }

    /// Adds what a read's source forces. False if the writes then have no order.
    pub fn order_read(&mut self, id: AccessId, rank: usize) -> bool {
        let (read, mut before, mut after) = (&self.accesses[id], 0, 0);
        let source = self.seen_by(read);
        for &other in &self.cells[read.cell as usize].accesses {
            let other = &self.accesses[other];
            if other.thread != read.thread {
                continue;
            }
            let (seen, written) = (self.seen_by(other) & !source, self.written_by(other));
            match other.access.instance.cmp(&read.access.instance) {
                std::cmp::Ordering::Less => before |= seen | written & !bit(rank),
                std::cmp::Ordering::Greater => after |= seen | written,
                _ if other.own_read == Some(id) => after |= written,
                _ => {}
            }
        }
        self.order(read.cell, &[(before, source), (source, after)])
    }

    /// Puts the source of a read after some other writes, by their ranks.
    pub fn order_after(&mut self, read: AccessId, others: u64) -> bool {
        let read = &self.accesses[read];
        let source = self.seen_by(read);
        !self.is_coherent || self.order(read.cell, &[(others & !source, source)])
    }

    /// Adds products of writes to a cell's order, with all that atomicity makes of them.
    fn order(&mut self, cell: Cell, products: &[(u64, u64)]) -> bool {
        let mut order = std::mem::take(&mut self.cells[cell as usize].order);
        self.trail.push(Change::Order(cell, order.mark()));
        let mut holds = products.iter().all(|it| order.add(it.0, it.1));
        let writes = || {
            self.cells[cell as usize]
                .writes
                .iter()
                .map(|&it| &self.accesses[it])
        };
        let mut settled = usize::MAX;
        while holds && self.is_atomic && std::mem::replace(&mut settled, order.mark()) != settled {
            holds = writes().all(|write| {
                let source = write
                    .own_read
                    .map_or(0, |it| self.seen_by(&self.accesses[it]));
                source == 0 || {
                    let others = writes().filter(|it| it.thread != write.thread);
                    let others = others.fold(0, |all, it| all | bit(it.rank));
                    order.keep_adjacent(source.trailing_zeros() as usize, write.rank, others)
                }
            });
        }
        self.cells[cell as usize].order = order;
        holds
    }
}
