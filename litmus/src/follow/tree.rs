//! The paths of each thread as a tree, of which only the branches that are asked for are made.

use rustc_hash::FxHashMap;

use super::outline::{Outline, Prospect, Sequence, Signature, follows_reads, sequence};
use crate::error::Error;
use crate::paths::{Program, inner_order};
use crate::thread::path::{Condition, Event, Halt, Kind, Operand, Term, ThreadPath};
use crate::thread::unfold::{Fork, Point, Replay};
use crate::thread::{Sets, Stop};

/// A node, by its position in the tree. Each thread's first has the thread's number.
pub(super) type NodeId = u32;

/// A piece of a thread path, from one fork to the next.
pub(super) struct Node {
    /// The fork before it, and its outcome there.
    parent: Option<(NodeId, usize)>,
    /// The terms that it adds, and the position of the first in the thread path.
    pub terms: Vec<Term>,
    pub first_term: usize,
    /// Each with the position of its prospect. The last is the only [`Step::End`] or fork.
    pub steps: Vec<(Step, usize)>,
    children: Vec<Option<NodeId>>,
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    Access(Access),
    /// The thread path goes on only if this holds.
    Gate(Condition),
    /// A fork into some outcomes, which are free.
    Choice(usize),
    /// A fork by the one of two conditions that holds.
    Test([Condition; 2]),
    End(Ending),
}

/// An event with an address.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub event: Event,
    pub kind: Kind,
    pub sets: Sets,
    /// Its position among the outline's signatures.
    pub signature: usize,
    pub instance: u32,
    pub address: Operand,
    pub value: Option<Operand>,
    /// Whether its instruction orders it after each of that instruction's earlier reads.
    pub follows_reads: bool,
    pub sequence: Sequence,
}

#[derive(Clone, Copy)]
pub(super) enum Ending {
    Impossible,
    Whole,
    Cut,
    Halted(Halt),
}

/// The trees of all threads.
pub(super) struct Tree<'p, 't> {
    pub program: &'p mut Program<'t>,
    pub outline: &'p Outline,
    pub nodes: Vec<Node>,
    pub prospects: Vec<Prospect>,
    known_prospects: Vec<FxHashMap<Point, usize>>,
    /// Whether a thread path ends where the bound first cuts a loop.
    ends_at_bound: bool,
}

impl<'p, 't> Tree<'p, 't> {
    pub fn new(
        program: &'p mut Program<'t>,
        outline: &'p Outline,
        ends_at_bound: bool,
    ) -> Result<Self, Error> {
        let threads = program.runs.len();
        let mut tree = Self {
            program,
            outline,
            nodes: Vec::new(),
            prospects: Vec::new(),
            known_prospects: vec![FxHashMap::default(); threads],
            ends_at_bound,
        };
        for thread in 0..threads {
            tree.add(thread, None)?;
        }
        Ok(tree)
    }

    /// The node after an outcome of the fork that ends another.
    pub fn child(&mut self, thread: usize, node: NodeId, outcome: usize) -> Result<NodeId, Error> {
        if let Some(child) = self.nodes[node as usize].children[outcome] {
            return Ok(child);
        }
        let child = self.add(thread, Some((node, outcome)))?;
        self.nodes[node as usize].children[outcome] = Some(child);
        Ok(child)
    }

    /// The path as far as the end of a node. If that is a fork, what lies beyond means nothing.
    pub fn thread_path(&mut self, thread: usize, node: NodeId) -> Result<ThreadPath, Error> {
        let (replay, _) = self.replay(thread, self.nodes[node as usize].parent)?;
        Ok(replay.thread_path)
    }

    /// A run past a fork, with the number of forks up to that one.
    fn replay(
        &mut self,
        thread: usize,
        fork: Option<(NodeId, usize)>,
    ) -> Result<(Replay, usize), Error> {
        let forks = std::iter::successors(fork, |&(node, _)| self.nodes[node as usize].parent);
        let mut outcomes: Vec<_> = forks.map(|(_, outcome)| outcome).collect();
        outcomes.reverse();
        let Program {
            thread: t, runs, ..
        } = &mut *self.program;
        Ok((t.replay(thread, &runs[thread], &outcomes)?, outcomes.len()))
    }

    fn add(&mut self, thread: usize, parent: Option<(NodeId, usize)>) -> Result<NodeId, Error> {
        let (
            Replay {
                thread_path,
                log,
                ending,
            },
            passed,
        ) = self.replay(thread, parent)?;
        let start = passed
            .checked_sub(1)
            .map_or(Fork::default(), |it| log.forks[it]);
        let whole = Fork {
            events: thread_path.events.len(),
            terms: thread_path.terms.len(),
            conditions: thread_path.conditions.len(),
            visits: log.visits.len(),
            ..Fork::default()
        };
        let end = log.forks.get(passed).unwrap_or(&whole);
        let mut last = match (ending, end.test, thread_path.halt) {
            (Err(Stop::Paused), Some(test), _) => Step::Test(test),
            (Err(Stop::Paused), ..) => Step::Choice(end.outcomes),
            (Ok(()), ..) => Step::End(Ending::Whole),
            (Err(Stop::Cut), ..) => Step::End(Ending::Cut),
            (.., Some(halt)) => Step::End(Ending::Halted(halt)),
            _ => Step::End(Ending::Impossible),
        };
        if self.ends_at_bound && end.is_past_bound {
            last = Step::End(Ending::Cut);
        }

        let (mut steps, inner) = (Vec::new(), inner_order(&thread_path, false));
        let mut gates = (start.conditions + usize::from(start.test.is_some())..end.conditions)
            .map(|it| {
                (
                    gate_position(&thread_path, start.events, log.conditions[it]),
                    it,
                )
            })
            .peekable();
        for event in start.events..=end.events {
            let visits = &log.visits[..end.visits];
            let point = |is_past: &dyn Fn(usize) -> bool| {
                visits[visits.partition_point(|it| !is_past(it.events)).max(1) - 1].point
            };
            // A gate may belong to the instruction before the event, whose prospect is no smaller.
            let (before, own) = (point(&|it| it >= event), point(&|it| it > event));
            while let Some((_, gate)) = gates.next_if(|gate| gate.0 <= event) {
                steps.push((
                    Step::Gate(thread_path.conditions[gate]),
                    self.prospect(thread, before),
                ));
            }
            let record = thread_path.events.get(event).filter(|_| event < end.events);
            let step = match record.and_then(|record| Some((record, record.address?))) {
                Some((record, address)) => Step::Access(Access {
                    event: Event(event as u32),
                    kind: record.kind,
                    sets: record.marks.sets,
                    signature: match record.kind.is_memory() {
                        true => self
                            .outline
                            .find(Signature::of(record))
                            .expect("the outline is whole"),
                        false => 0,
                    },
                    instance: record.instance,
                    address,
                    value: record.value,
                    follows_reads: follows_reads(&thread_path, event, &inner),
                    sequence: sequence(
                        &thread_path,
                        event,
                        self.program
                            .test
                            .language
                            .orders_inside_instructions()
                            .then_some(&inner),
                    ),
                }),
                None if event == end.events => last,
                None => continue,
            };
            steps.push((step, self.prospect(thread, own)));
        }
        let terms = thread_path.terms[start.terms..end.terms].to_vec();
        self.program.thread.count_size(steps.len() + terms.len())?;
        self.nodes.push(Node {
            parent,
            terms,
            first_term: start.terms,
            steps,
            children: vec![None; end.outcomes],
        });
        Ok(self.nodes.len() as NodeId - 1)
    }

    fn prospect(&mut self, thread: usize, point: Point) -> usize {
        *self.known_prospects[thread]
            .entry(point)
            .or_insert_with(|| {
                self.prospects.push(self.outline.prospect(thread, point));
                self.prospects.len() - 1
            })
    }
}

/// Where a condition that was made before the event `next` is checked. That of a
/// compare-and-exchange goes before its write, so that no one reads a write that never happens.
fn gate_position(thread_path: &ThreadPath, first: usize, next: Event) -> usize {
    let last = (first..next.index()).rfind(|&it| thread_path.events[it].address.is_some());
    let is_second_half = |&write: &usize| {
        let record = &thread_path.events[write];
        record.kind == Kind::Write && record.marks.sets.intersects(Sets::PAIRED)
    };
    last.filter(is_second_half).unwrap_or(next.index())
}
