//! Finds the sources that a term relates to some targets.

use std::cell::Cell;
use std::collections::VecDeque;

use super::automaton::{Kind, Role};
use super::graph::{Graph, Marks, Vertex};
use super::memo::Memo;
use super::order::OpenOrder;
use super::path::Hop;
use super::{Halt, NONE, Result, check_deadline, pack, sort, unpack};

/// The most vertices that one breadth-first search keeps.
const MAX_VISITED: usize = 1 << 22;

/// The most events times threads that are swept for one question.
const MAX_SWEPT: usize = 1 << 30;

/// Up to this many pairs are searched for one by one.
const FEW_PAIRS: usize = 2;

/// One term of a graph: the paths from its start back to it.
#[derive(Clone, Copy)]
pub(super) struct Paths<'a> {
    pub graph: &'a Graph<'a>,
    pub start: u32,
    pub order: &'a OpenOrder,
}

/// What a search for the path with the fewest steps may use.
#[derive(Clone, Copy)]
pub(super) struct Shortest<'a> {
    pub is_allowed: &'a dyn Fn(u32) -> bool,
    /// Whether the path may take several rounds.
    pub repeats: bool,
}

/// A vertex that a search has reached, by an edge of the visit at a position.
#[derive(Clone, Copy)]
struct Visit {
    vertex: Vertex,
    parent: u32,
    edge: u32,
}

impl Paths<'_> {
    /// Gives `found` each source of some targets, with the first of them that it is related to, for
    /// as long as that returns true. The time is linear.
    pub fn sweep(self, targets: &[u32], found: &mut dyn FnMut(u32, u32) -> bool) -> Result<()> {
        let (graph, mut steps) = (self.graph, 0_u16);
        let (mut marks, mut pending) = (Marks::new(graph), Vec::new());
        for &target in targets {
            pending.push(Vertex::new(target, self.start));
            while let Some(vertex) = pending.pop() {
                let mut cursor = graph.cursor(vertex);
                while let Some(next) = graph.next(&mut cursor, self.order, &marks) {
                    marks.finish(graph, next);
                    match graph.layer(next).kind {
                        Kind::Start if !found(next.event, target) => return Ok(()),
                        Kind::Start | Kind::Placing => {}
                        _ => pending.push(next),
                    }
                }
                steps = steps.wrapping_add(1);
                if steps == 0 {
                    check_deadline()?;
                }
            }
        }
        Ok(())
    }

    /// The path from the nearest source of `target` that `is_wanted`. Each vertex costs one of
    /// `budget`.
    pub fn search(
        self,
        target: u32,
        shortest: Option<Shortest<'_>>,
        budget: &Cell<usize>,
        is_wanted: &mut dyn FnMut(u32) -> bool,
    ) -> Result<Option<Vec<Hop>>> {
        let (graph, no_marks) = (self.graph, Marks::default());
        let (mut visits, mut seen) = (Vec::<Visit>::new(), Memo::default());
        let mut queue = VecDeque::from([Visit {
            vertex: Vertex::new(target, self.start),
            parent: NONE,
            edge: NONE,
        }]);
        while let Some(visit) = queue.pop_front() {
            let Vertex {
                event,
                state,
                avoids,
            } = visit.vertex;
            if visit.parent != NONE {
                // As in `Marks`, two classes to avoid stand for all.
                match seen.get([event, state, 0, 0]) {
                    None => seen.insert([event, state, 0, 0], avoids),
                    Some(first) if first == avoids || seen.get([event, state, 1, 0]).is_some() => {
                        continue;
                    }
                    Some(_) => seen.insert([event, state, 1, 0], avoids),
                }
                if state == self.start && is_wanted(event) {
                    return Ok(Some(path(&visits, visit)));
                } else if state == self.start && !shortest.is_some_and(|it| it.repeats) {
                    continue;
                }
            }
            let (mut cursor, parent) = (graph.cursor(visit.vertex), visits.len() as u32);
            visits.push(visit);
            while let Some(vertex) = graph.next(&mut cursor, self.order, &no_marks) {
                if budget.get() == 0 || visits.len() + queue.len() > MAX_VISITED {
                    return Err(Halt::Dense(graph.algebra.origin));
                }
                budget.set(budget.get() - 1);
                if budget.get().is_multiple_of(1 << 14) {
                    check_deadline()?;
                }
                let edge = cursor.edge;
                let is_free = matches!(
                    graph.links[edge as usize].role,
                    Role::Silent | Role::Stretch
                );
                let next = Visit {
                    vertex,
                    parent,
                    edge,
                };
                match shortest {
                    _ if graph.layer(vertex).kind == Kind::Placing => {}
                    Some(shortest) if !(shortest.is_allowed)(vertex.event) => {}
                    Some(_) if is_free => queue.push_front(next),
                    _ => queue.push_back(next),
                }
            }
        }
        Ok(None)
    }

    /// The path of one pair, if the term has it.
    pub fn path(self, from: u32, to: u32, budget: &Cell<usize>) -> Result<Option<Vec<Hop>>> {
        self.search(to, None, budget, &mut |source| source == from)
    }

    /// The first `limit` that are found of those pairs which the term has. A pair is a target packed
    /// with a source.
    ///
    /// One sweep of each thread's targets, in order, finds the first that each source is related to.
    /// That settles a pair unless the first is earlier than the pair's own target.
    pub fn select(self, pairs: &[u64], limit: usize, budget: &Cell<usize>) -> Result<Vec<u64>> {
        let algebra = self.graph.algebra;
        let threads = &algebra.classes(algebra.threads).of;
        let (mut selected, mut by_thread) = (Vec::new(), Vec::new());
        for (position, &pair) in pairs.iter().enumerate() {
            by_thread.push(pack(threads[unpack(pair).0 as usize], position as u32));
        }
        sort(&mut by_thread);
        let mut swept = 0;
        for group in by_thread.chunk_by(|a, b| a >> 32 == b >> 32) {
            let pair = |&member: &u64| pairs[unpack(member).1 as usize];
            let mut first = Vec::new();
            if pairs.len() > FEW_PAIRS {
                swept += algebra.events;
                if swept > MAX_SWEPT {
                    return Err(Halt::Dense(algebra.origin));
                }
                first = vec![NONE; algebra.events];
                let targets: Vec<u32> = group.iter().map(|it| unpack(pair(it)).0).collect();
                self.sweep(&targets, &mut |source, target| {
                    first[source as usize] = target;
                    true
                })?;
            }
            let mut doubtful = Vec::new();
            for member in group {
                let (to, from) = unpack(pair(member));
                match first.get(from as usize) {
                    Some(&first) if first > to => {}
                    Some(&first) if first == to => selected.push(pair(member)),
                    _ => doubtful.push(pair(member)),
                }
            }
            for pair in doubtful {
                let (to, from) = unpack(pair);
                if selected.len() < limit && self.path(from, to, budget)?.is_some() {
                    selected.push(pair);
                }
            }
            if selected.len() >= limit {
                selected.truncate(limit);
                break;
            }
        }
        Ok(selected)
    }
}

/// The hops from a visit back to the first.
fn path(visits: &[Visit], mut visit: Visit) -> Vec<Hop> {
    let mut hops = Vec::new();
    while let Some(&parent) = visits.get(visit.parent as usize) {
        hops.push(Hop {
            from: visit.vertex.event,
            to: parent.vertex,
            edge: visit.edge,
        });
        visit = parent;
    }
    hops
}
