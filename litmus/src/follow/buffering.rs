//! Tells whether threads that all wait can go on by load buffering.
//!
//! A read is *blocked* if it waits for a write to come, or takes one whose value waits. Either way
//! its source follows a blocked read of the writer's. So an execution in which any of them is served
//! has a cycle of such links, and there is none if the model has each in one acyclic relation.

use smallvec::SmallVec;

use super::outline::Sequence;
use super::search::Search;
use super::state::{AccessId, Made, Source};

/// The most threads that are told apart. With more, any thread that waits may go on.
const MAX_THREADS: usize = 64;

/// A way for a blocked read to get its value.
#[derive(Clone, Copy)]
struct Link {
    writer: usize,
    read: AccessId,
    /// Whether the writer has yet to make the write.
    is_to_come: bool,
    /// A bit for each acyclic relation that leads to the read from a blocked one of the writer's.
    orders: u64,
    /// Whether the write can be the first, on its cell, that a blocked read takes.
    may_be_first: bool,
}

type Links = SmallVec<[Link; 32]>;

impl Search<'_, '_, '_, '_> {
    /// A thread that must go on without its value, unless no execution can come of that.
    pub(super) fn speculator(&mut self) -> Option<usize> {
        let threads = &self.state.threads;
        let last = threads.iter().rposition(|it| !it.cursor.has_ended)?;
        if threads.len() > MAX_THREADS {
            return Some(last);
        }
        let blocked = self.state.blocked_reads();
        let mut links = Links::new();
        for &read in &blocked {
            self.add_links(read, &blocked, &mut links);
        }
        self.drop_unserved(&mut links)?;

        let reader = |link: &Link| self.state.accesses[link.read].thread;
        let mut reach = [0_u64; MAX_THREADS];
        links
            .iter()
            .for_each(|it| reach[it.writer] |= 1 << reader(it));
        let reach = &mut reach[..self.state.threads.len()];
        for through in 0..reach.len() {
            let further = reach[through];
            (reach.iter_mut()).for_each(|it| *it |= further * (*it >> through & 1));
        }
        links.retain(|it| reach[reader(it)] >> it.writer & 1 != 0);
        // Threads on one cycle reach the same threads.
        let is_open = |link: &&Link| {
            let around = links
                .iter()
                .filter(|it| reach[it.writer] == reach[link.writer]);
            link.is_to_come && around.fold(!0, |all, it| all & it.orders) == 0
        };
        let open = links.iter().filter(is_open);
        Some(open.min_by_key(|it| it.orders.count_ones())?.writer)
    }

    fn add_links(&mut self, id: AccessId, blocked: &[AccessId], links: &mut Links) {
        let (state, read) = (&self.state, &self.state.accesses[id]);
        let reads_own_write = self.rules.reads_own_write;
        let of_thread = |thread| {
            let all = blocked.iter().map(|&it| &state.accesses[it]);
            all.filter(move |it| it.thread == thread)
        };
        let mut link = |writer, signature, firsts: &mut dyn Iterator<Item = (&Made, Sequence)>| {
            let mut link = Link {
                writer,
                read: id,
                is_to_come: matches!(read.source, Source::From(_)),
                orders: 0,
                may_be_first: true,
            };
            let is_proved = state.is_coherent && writer != read.thread;
            for (first, how) in firsts.filter(|it| is_proved && it.1 != Sequence::Unordered) {
                let (signatures, is_there) = (
                    [first.access.signature, signature, read.access.signature],
                    first.cell == read.cell,
                );
                link.may_be_first &= !is_there;
                link.orders |= self.rules.orders(signatures, is_there, how);
            }
            link
        };
        if let Source::Rank(rank) = read.source {
            let write = state.write(read.cell, rank).expect("its value waits");
            let firsts = of_thread(write.thread).filter(|it| it.access.event <= write.access.event);
            let mut firsts = firsts.map(|first| (first, write.sequence_after(first)));
            return links.push(link(write.thread, write.access.signature, &mut firsts));
        }
        let address = state.memory.cells[read.cell as usize];
        for (thread, own) in state.threads.iter().enumerate() {
            let prospect = self.tree.nodes[own.cursor.node as usize].steps[own.cursor.step].1;
            for write in &self.tree.prospects[prospect].writes {
                // By coherence, a read takes no later write of its own thread.
                let is_refused = state.is_coherent
                    && thread == read.thread
                    && match write.sequence {
                        Sequence::Paired => !reads_own_write,
                        other => other != Sequence::Unordered,
                    };
                if !own.cursor.has_ended
                    && !is_refused
                    && write.address.is_none_or(|it| it == address)
                {
                    let mut firsts = of_thread(thread).map(|first| (first, write.sequence));
                    links.push(link(thread, write.signature, &mut firsts));
                }
            }
        }
    }

    /// Removes the links of the reads that no write can serve, and those that their threads would
    /// have gone on to make. `None` if such a read cannot wait for ever.
    fn drop_unserved(&self, links: &mut Links) -> Option<()> {
        let access = |id: AccessId| &self.state.accesses[id];
        let mut waiting = SmallVec::<[AccessId; 16]>::from_slice(&self.state.waiting);
        loop {
            let is_served = |read: AccessId| {
                let on_cell = |link: &&Link| access(link.read).cell == access(read).cell;
                links.iter().any(|it| it.read == read)
                    && links.iter().filter(on_cell).any(|it| it.may_be_first)
            };
            let Some(position) = waiting.iter().position(|&it| !is_served(it)) else {
                return Some(());
            };
            let read = waiting.swap_remove(position);
            self.may_be_stuck(access(read)).then_some(())?;
            links.retain(|it| {
                it.read != read && !(it.is_to_come && it.writer == access(read).thread)
            });
        }
    }
}
