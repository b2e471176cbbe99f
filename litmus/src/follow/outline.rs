//! A graph of each thread's code, which tells what the thread may yet do from any point.
//!
//! It comes from runs that forget the registers at each point, so no language has to describe its
//! instructions twice.

use rustc_hash::FxHashMap;

use super::symmetry::{self, Code};
use crate::datum::Datum;
use crate::error::Error;
use crate::paths::{Peers, Program, inner_order};
use crate::symbols::Register;
use crate::test::Test;
use crate::test::observed::Holder;
use crate::thread::path::{Event, Kind, Marks, Operand, Record, ThreadPath};
use crate::thread::unfold::{Point, Replay, Use};
use crate::thread::{LoopHeads, Sets, Stop};

/// What a model can tell of an event on its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Signature {
    pub kind: Kind,
    pub marks: Marks,
}

impl Signature {
    pub fn of(record: &Record) -> Self {
        let any = Register::fixed(0);
        let kind = match record.kind {
            Kind::ReadRegister(_) => Kind::ReadRegister(any),
            Kind::WriteRegister(_) => Kind::WriteRegister(any),
            kind => kind,
        };
        let marks = record.marks.without_flow();
        Self { kind, marks }
    }
}

/// An access to memory in the code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Access {
    /// Its position among the outline's signatures.
    pub signature: usize,
    /// Its address, if the code fixes that.
    pub address: Option<Datum>,
    /// How it stands to the earlier reads of its own instruction.
    pub sequence: Sequence,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sequence {
    /// There are none, but for the read of its own read-modify-write, which `po` puts first.
    Ordered,
    /// There are others, and `po` puts them all first.
    Inside,
    /// It is the write of their read-modify-write, in which `po` does not.
    Paired,
    /// It is the read.
    Itself,
    Unordered,
}

/// One way from a point to the next.
#[derive(Default)]
struct Step {
    /// The position of the next point; none at the thread's end.
    to: Option<usize>,
    /// The first use of each register.
    registers: Vec<(Register, Use)>,
    accesses: Vec<Access>,
}

#[derive(Default)]
struct Graph {
    positions: FxHashMap<Point, usize>,
    /// Each point, with the steps from it. The first is the thread's start.
    points: Vec<(Point, Vec<Step>)>,
}

/// What may follow a point.
#[derive(Default)]
pub(super) struct Prospect {
    pub writes: Vec<Access>,
    pub is_in_loop: bool,
}

/// The graphs of a test's threads.
#[derive(Default)]
pub(super) struct Outline {
    graphs: Vec<Graph>,
    /// Those of all the events that the code can make.
    pub signatures: Vec<Signature>,
    /// The signatures of the read and the write of each of C's read-modify-writes in two events.
    /// An event with one of these always has its other half.
    pub halves: Vec<[usize; 2]>,
    /// For verification, the threads that can change places.
    pub peers: Vec<Peers>,
}

impl Outline {
    /// With some paths of each thread, which among them have every register and kind of event.
    pub fn new(program: &mut Program<'_>) -> Result<(Self, Vec<Vec<ThreadPath>>), Error> {
        let (mut outline, mut thread_paths, mut codes) = (Self::default(), Vec::new(), Vec::new());
        for (thread, run) in program.runs.iter().enumerate() {
            let mut assigned = Vec::new();
            let replays = loop {
                let replays = program.thread.outline(thread, run, assigned.clone())?;
                let known = assigned.len();
                for (Replay { log, .. }, _) in &replays {
                    // What is set before the first point is as good as an initial value.
                    let first = log.visits.get(1).map_or(usize::MAX, |it| it.registers);
                    for &(register, how) in log.registers.borrow().iter().skip(first) {
                        if how == Use::Written && !assigned.contains(&register) {
                            assigned.push(register);
                        }
                    }
                }
                if assigned.len() == known {
                    break replays;
                }
            };
            let mut graph = Graph::default();
            for (replay, first) in &replays {
                outline.add(
                    &mut graph,
                    replay,
                    *first,
                    program.test.language.orders_inside_instructions(),
                );
            }
            outline.graphs.push(graph);
            codes.extend(program.thread.waits.as_ref().map(|_| Code::new(&replays)));
            thread_paths.push(replays.into_iter().map(|it| it.0.thread_path).collect());
        }
        outline.peers = symmetry::find(program.test, &codes);
        Ok((outline, thread_paths))
    }

    /// Adds the steps of a run from one of its visits on.
    fn add(&mut self, graph: &mut Graph, replay: &Replay, first: usize, orders_inside: bool) {
        let (
            Replay {
                thread_path,
                log,
                ending,
            },
            uses,
        ) = (replay, replay.log.registers.borrow());
        let inner = inner_order(thread_path, false);
        for (position, visit) in log.visits.iter().enumerate().skip(first) {
            let (from, next) = (graph.position(visit.point), log.visits.get(position + 1));
            if next.is_none() && matches!(ending, Err(Stop::Paused)) {
                break;
            }
            let mut step = Step {
                to: next.map(|next| graph.position(next.point)),
                ..Step::default()
            };
            for &each in &uses[visit.registers..next.map_or(uses.len(), |it| it.registers)] {
                if step.registers.iter().all(|it| it.0 != each.0) {
                    step.registers.push(each);
                }
            }
            for event in visit.events..next.map_or(thread_path.events.len(), |it| it.events) {
                let record = &thread_path.events[event];
                let signature = self.intern(Signature::of(record));
                if is_half(record, Kind::Write)
                    && let Some(read) = thread_path.events[..event]
                        .iter()
                        .rfind(|it| is_half(it, Kind::Read))
                    && let halves = [self.intern(Signature::of(read)), signature]
                    && !self.halves.contains(&halves)
                {
                    self.halves.push(halves);
                }
                if record.kind.is_memory() {
                    step.accesses.push(Access {
                        signature,
                        address: match record.address {
                            Some(Operand::Known(address)) => Some(address),
                            _ => None,
                        },
                        sequence: sequence(thread_path, event, orders_inside.then_some(&inner)),
                    });
                }
            }
            graph.points[from].1.push(step);
        }
    }

    fn intern(&mut self, signature: Signature) -> usize {
        self.find(signature).unwrap_or_else(|| {
            self.signatures.push(signature);
            self.signatures.len() - 1
        })
    }

    pub fn find(&self, signature: Signature) -> Option<usize> {
        self.signatures.iter().position(|&it| it == signature)
    }

    pub fn prospect(&self, thread: usize, point: Point) -> Prospect {
        let (graph, mut prospect) = (&self.graphs[thread], Prospect::default());
        let start = graph.positions[&point];
        graph.walk(start, &mut |step| {
            let writes = |access: &Access| self.signatures[access.signature].kind.writes();
            add_new(&mut prospect.writes, &step.accesses, writes);
            prospect.is_in_loop |= step.to == Some(start);
            true
        });
        prospect
    }

    /// As [`Self::loop_heads`], for each thread of a test.
    pub fn all_loop_heads(&self, test: &Test) -> LoopHeads {
        let of_thread = |thread| {
            let observed = test
                .observed
                .slots
                .iter()
                .filter_map(|slot| match slot.holder {
                    Holder::Register(owner, register) if owner == thread => Some(register),
                    _ => None,
                });
            self.loop_heads(thread, &Vec::from_iter(observed))
        };
        (0..self.graphs.len()).map(of_thread).collect()
    }

    /// The first point of each of a thread's loops, with the registers whose values matter there.
    /// The `observed` ones matter at the thread's end.
    fn loop_heads(&self, thread: usize, observed: &[Register]) -> Vec<(Point, Vec<Register>)> {
        let (graph, mut heads) = (&self.graphs[thread], Vec::new());
        for head in graph.heads() {
            let mut used = Vec::new();
            graph.walk(head, &mut |step| {
                for &(register, _) in &step.registers {
                    if !used.contains(&register) {
                        used.push(register);
                    }
                }
                true
            });
            used.retain(|it| graph.is_live(head, *it, observed.contains(it)));
            heads.push((graph.points[head].0, used));
        }
        heads
    }

    pub fn has_loop(&self, thread: usize) -> bool {
        !self.graphs[thread].heads().is_empty()
    }
}

fn is_half(record: &Record, kind: Kind) -> bool {
    let has = |sets| record.marks.sets.intersects(sets);
    record.kind == kind && has(Sets::UPDATE) && has(Sets::ATOMIC)
}

fn add_new(known: &mut Vec<Access>, more: &[Access], is_wanted: impl Fn(&Access) -> bool) {
    for access in more {
        if is_wanted(access) && !known.contains(access) {
            known.push(*access);
        }
    }
}

/// The reads that come before an event in its instruction.
fn earlier_reads(thread_path: &ThreadPath, event: usize) -> impl Iterator<Item = Event> {
    let is_own =
        move |&it: &usize| thread_path.events[it].instance == thread_path.events[event].instance;
    let own = (0..event).rev().take_while(is_own);
    (own.filter(|&it| thread_path.events[it].kind.reads())).map(|it| Event(it as u32))
}

/// Whether the order `inner` leads to an event from each of those.
pub(super) fn follows_reads(
    thread_path: &ThreadPath,
    event: usize,
    inner: &[(Event, Event)],
) -> bool {
    earlier_reads(thread_path, event)
        .all(|read| inner.binary_search(&(read, Event(event as u32))).is_ok())
}

/// `inner` is the part of `po` inside instructions, in a language that has one.
pub(super) fn sequence(
    thread_path: &ThreadPath,
    event: usize,
    inner: Option<&[(Event, Event)]>,
) -> Sequence {
    let is_paired = thread_path.events[event]
        .marks
        .sets
        .intersects(Sets::PAIRED);
    if follows_reads(thread_path, event, inner.unwrap_or_default()) {
        match earlier_reads(thread_path, event).count() > usize::from(is_paired) {
            true => Sequence::Inside,
            false => Sequence::Ordered,
        }
    } else if inner.is_none() && is_paired {
        Sequence::Paired
    } else {
        Sequence::Unordered
    }
}

impl Graph {
    fn position(&mut self, point: Point) -> usize {
        *self.positions.entry(point).or_insert_with(|| {
            self.points.push((point, Vec::new()));
            self.points.len() - 1
        })
    }

    /// Visits the steps that can be reached from a point, through those that `visit` accepts.
    fn walk(&self, start: usize, visit: &mut dyn FnMut(&Step) -> bool) {
        let (mut is_seen, mut pending) = (vec![false; self.points.len()], vec![start]);
        is_seen[start] = true;
        while let Some(point) = pending.pop() {
            for step in &self.points[point].1 {
                if visit(step)
                    && let Some(next) = step.to
                    && !std::mem::replace(&mut is_seen[next], true)
                {
                    pending.push(next);
                }
            }
        }
    }

    fn is_live(&self, point: usize, register: Register, is_observed: bool) -> bool {
        let mut is_live = false;
        self.walk(point, &mut |step| {
            let first = step.registers.iter().find(|it| it.0 == register);
            is_live |= first.map_or(is_observed && step.to.is_none(), |it| it.1 == Use::Read);
            first.is_none()
        });
        is_live
    }

    /// The points that a depth-first search comes back to. Every cycle has one.
    fn heads(&self) -> Vec<usize> {
        // None until a point is entered, and false once it is left.
        let mut is_open = vec![None; self.points.len()];
        let (mut heads, mut path) = (Vec::new(), vec![(0, 0)]);
        while let Some((point, taken)) = path.pop() {
            let step = self.points[point].1.get(taken);
            is_open[point] = Some(step.is_some());
            let Some(step) = step else { continue };
            path.push((point, taken + 1));
            match step.to.map(|next| (next, is_open[next])) {
                Some((next, None)) => path.push((next, 0)),
                Some((next, Some(true))) if !heads.contains(&next) => heads.push(next),
                _ => {}
            }
        }
        heads
    }
}
