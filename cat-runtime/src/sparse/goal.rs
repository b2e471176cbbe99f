//! The tests of a model, as goals: terms that must have no cycle, or no cycle of one round.

use std::cell::Cell;

use super::automaton::Automaton;
use super::graph::{Graph, Vertex};
use super::order::OpenOrder;
use super::path::{Cycle, Hop};
use super::reach::{Paths, Shortest};
use super::sets::Set;
use super::term::{Algebra, Rel, Term};
use super::walk::{Pause, Walk};
use super::{Halt, NONE, Result, pack, unpack};
use crate::EventId;
use crate::witness::Witness;

/// The most vertices, and the most events to start from, in the search for a shorter cycle.
const SHORTENING_BUDGET: usize = 1 << 20;
const SHORTENING_TRIES: usize = 8;

/// Up to this many events, it costs little to check a finished order again and again.
const FEW_EVENTS: usize = 1_000;

/// The most vertices in the searches for cycles of one round that sweeps have left in doubt.
const ROUND_TRIP_BUDGET: usize = 1 << 25;

#[derive(Clone)]
pub(super) struct Goal {
    /// One round is these in sequence.
    pub factors: Vec<Rel>,
    pub form: Form,
    /// If not, the goal is stronger than its test, so to fail it proves nothing.
    pub is_exact: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Acyclic,
    Irreflexive,
    /// As `Irreflexive`, for a pair that is in the first factor and the inverse of the second.
    Disjoint,
    /// As `Disjoint`, for the inverse of such a pair.
    DisjointInverse,
}

impl Goal {
    fn new(form: Form, factors: &[Rel]) -> Self {
        Self {
            factors: factors.to_vec(),
            form,
            is_exact: true,
        }
    }

    pub fn add_to(&self, automaton: &mut Automaton, algebra: &mut Algebra) -> Result<()> {
        match self.form {
            Form::Acyclic => automaton.add_closure(algebra, self.factors[0]),
            _ => automaton.add(algebra, &self.factors),
        }
    }

    /// Whether a cycle of so many rounds fails the goal.
    pub fn is_failed_by(&self, rounds: usize) -> bool {
        rounds == 1 || rounds > 1 && self.form == Form::Acyclic
    }

    pub fn witness(&self, cycle: &Cycle) -> Witness {
        let mut events: Vec<EventId> = cycle.corners.iter().map(|&it| it as EventId).collect();
        match (self.form, &events[..]) {
            (Form::Disjoint, &[from, to]) | (Form::DisjointInverse, &[to, from]) => {
                Witness::Pair(from, to)
            }
            _ => {
                events.dedup();
                let lowest = (0..events.len()).min_by_key(|&it| events[it]);
                events.rotate_left(lowest.filter(|_| self.form == Form::Acyclic).unwrap_or(0));
                Witness::Cycle(events)
            }
        }
    }
}

impl Algebra {
    pub(super) fn acyclic(&mut self, rel: Rel) -> Goal {
        let (mut pending, mut steps) = (self.alternatives(rel), Rel::EMPTY);
        pending.reverse();
        while let Some(alternative) = pending.pop() {
            match self.term(alternative) {
                Term::Closure(step) => pending.extend(self.alternatives(step).iter().rev()),
                _ => steps = self.union(&[steps, alternative]),
            }
        }
        Goal::new(Form::Acyclic, &[steps])
    }

    /// The goals of `irreflexive a`, or of `irreflexive a; b`.
    pub(super) fn irreflexive(&mut self, factors: &[Rel]) -> Vec<Goal> {
        match *factors {
            [only] if matches!(self.term(only), Term::Closure(_)) => {
                return vec![self.acyclic(only)];
            }
            [first, second] => {
                if let Some(both) = self.as_extension(first, second) {
                    return vec![self.acyclic(both)];
                } else if let Some(goals) = self.within_open_order(first, second) {
                    return goals;
                }
            }
            _ => {}
        }
        vec![Goal::new(Form::Irreflexive, factors)]
    }

    /// If `eco` keeps to the locations of an open `co`, then `irreflexive hb; eco` needs only
    /// `hb & loc`. That leaves out the cycles of several rounds, which would blind the inference.
    fn within_open_order(&mut self, closure: Rel, second: Rel) -> Option<Vec<Goal>> {
        let key = self.orders.iter().find(|order| order.is_open)?.key;
        let is_worthwhile = self.events > FEW_EVENTS && self.facts(second).is_open;
        if !is_worthwhile || self.thread_order(closure).is_none() || !self.keeps(second, key) {
            return None;
        }
        let (class, mut goals) = (self.class(key), Vec::new());
        for alternative in self.alternatives(second) {
            let is_located = self
                .sets
                .is_subset(self.bounds(alternative).0, self.bounds(class).0);
            let first = if is_located {
                self.meet(&[closure, class], &[])
            } else {
                closure
            };
            goals.push(Goal::new(Form::Irreflexive, &[first, alternative]));
        }
        Some(goals)
    }

    /// For a total order `o` and an `r` within its classes, `irreflexive r; o?` is `acyclic r | o`.
    /// Gives that union.
    fn as_extension(&mut self, rel: Rel, optional: Rel) -> Option<Rel> {
        let (mask, chain) = match self.alternatives(optional)[..] {
            [a, b] if self.as_mask(a).is_some() => (self.as_mask(a)?, b),
            [a, b] => (self.as_mask(b)?, a),
            _ => return None,
        };
        let Term::Chain(order, Set::EMPTY) = self.term(chain) else {
            return None;
        };
        let (order, (from, to)) = (self.orders[order], self.bounds(rel));
        let (ends, members) = (self.sets.or(from, to), self.sets.and(order.members, mask));
        let fits = !order.has_ties && self.sets.is_subset(ends, members);
        (fits && self.keeps(rel, order.key)).then(|| self.union(&[rel, chain]))
    }

    /// A goal that is met only if a term that is no union is empty, if it is an intersection.
    pub(super) fn disjoint(&mut self, rel: Rel) -> Option<Goal> {
        let ((from, to), core) = (self.bounds(rel), self.core(rel));
        let Term::Meet(mut all, none) = self.term(core) else {
            return None;
        };
        if all.len() < 2 {
            return None;
        }
        // An open order can be followed only forwards, and to invert the others costs memory.
        let mut turned = (0, 0);
        for (position, &operand) in all.iter().enumerate() {
            let core = self.core(operand);
            let facts = self.facts(core);
            let is_listed = matches!(facts.term, Term::Pairs(_) | Term::Identity(_));
            let ease = [!facts.is_open, facts.is_reversed, is_listed];
            turned = turned.max((
                ease.iter().rposition(|&it| it).map_or(0, |it| it + 1),
                position,
            ));
        }
        let turned = all.remove(turned.1);
        let rest = self.meet(&all, &[]);
        let rest = self.restrict(from, rest, to);
        let mut goal = match self.facts(rest).is_reversed {
            true => Goal::new(Form::DisjointInverse, &[self.inverse(rest), turned]),
            false => Goal::new(Form::Disjoint, &[rest, self.inverse(turned)]),
        };
        goal.is_exact = none.is_empty();
        Some(goal)
    }

    /// The goal that any term be empty.
    pub(super) fn empty(&mut self, rel: Rel) -> Goal {
        let (from, to) = self.bounds(rel);
        Goal::new(Form::Disjoint, &[rel, self.product(to, from)])
    }

    /// A short cycle that fails a goal, which reads nothing open.
    pub(super) fn violation(&mut self, goal: &Goal) -> Result<Option<Cycle>> {
        if goal.factors.contains(&Rel::EMPTY) {
            return Ok(None);
        }
        let (mut automaton, order) = (Automaton::default(), &OpenOrder::default());
        goal.add_to(&mut automaton, self)?;
        let mut graph = Graph::new(self, &automaton)?;
        let hops = match first_cycle(&graph, goal, self.bounds(goal.factors[0]).0)? {
            Found::Nothing => return Ok(None),
            Found::Violation(hops) => hops,
            Found::OtherCycle => {
                if goal.form == Form::Acyclic {
                    let closure = self.intern(Term::Closure(goal.factors[0]));
                    automaton = Automaton::of(self, &[closure])?;
                    graph = Graph::new(self, &automaton)?;
                }
                let (graph, start) = (&graph, 0);
                match (Paths {
                    graph,
                    start,
                    order,
                })
                .round_trips(1)?
                .pop()
                {
                    Some(hops) => hops,
                    None => return Ok(None),
                }
            }
        };
        let cycle = graph.cycle(&hops);
        let passed: Vec<u32> = hops.iter().map(|hop| hop.from).collect();
        self.shorten(goal, cycle, &passed, order).map(Some)
    }

    /// Looks for a cycle with fewer steps, among the events that each thread has between the first
    /// and the last that a known one has `passed`.
    pub(super) fn shorten(
        &mut self,
        goal: &Goal,
        mut best: Cycle,
        passed: &[u32],
        order: &OpenOrder,
    ) -> Result<Cycle> {
        let automaton = Automaton::of(self, &goal.factors)?;
        let (graph, threads) = (&Graph::new(self, &automaton)?, self.classes(self.threads));
        let mut windows = vec![(NONE, 0); threads.bound];
        for &event in passed {
            let window = &mut windows[threads.of[event as usize] as usize];
            *window = (window.0.min(event), window.1.max(event));
        }
        let is_allowed = |event: u32| {
            let (first, last) = windows[threads.of[event as usize] as usize];
            (first..=last).contains(&event)
        };
        let shortest = Some(Shortest {
            is_allowed: &is_allowed,
            repeats: goal.form == Form::Acyclic,
        });
        let (budget, mut tried) = (Cell::new(SHORTENING_BUDGET), Vec::new());
        while tried.len() < SHORTENING_TRIES
            && let Some(&event) = best.corners.iter().find(|it| !tried.contains(*it))
        {
            tried.push(event);
            let paths = Paths {
                graph,
                start: 0,
                order,
            };
            match paths.search(event, shortest, &budget, &mut |it| it == event) {
                Ok(Some(hops)) => {
                    let cycle = graph.cycle(&hops);
                    if cycle.steps.len() <= best.steps.len() {
                        best = cycle;
                    }
                }
                Ok(None) => {}
                Err(Halt::Dense(_)) => break,
                Err(halt) => return Err(halt),
            }
        }
        Ok(best)
    }
}

enum Found {
    Nothing,
    Violation(Vec<Hop>),
    /// A cycle of the wrong number of rounds, behind which a violation may hide.
    OtherCycle,
}

fn first_cycle(graph: &Graph<'_>, goal: &Goal, roots: Set) -> Result<Found> {
    let (mut walk, order) = (Walk::new(graph), OpenOrder::default());
    for event in graph.algebra.sets.members(roots) {
        if walk.start(Vertex::new(event as u32, 0)) {
            match walk.resume(&order)? {
                Pause::Done => {}
                Pause::Cycle(at) if goal.is_failed_by(walk.rounds(at)) => {
                    return Ok(Found::Violation(walk.cycle(at)));
                }
                _ => return Ok(Found::OtherCycle),
            }
        }
    }
    Ok(Found::Nothing)
}

impl Paths<'_> {
    /// Up to `limit` cycles of one round.
    pub fn round_trips(self, limit: usize) -> Result<Vec<Vec<Hop>>> {
        let algebra = self.graph.algebra;
        let pairs: Vec<u64> = (0..algebra.events as u32).map(|it| pack(it, it)).collect();
        let (mut cycles, budget) = (Vec::new(), &Cell::new(ROUND_TRIP_BUDGET));
        for pair in self.select(&pairs, limit, budget)? {
            let (event, _) = unpack(pair);
            match self.path(event, event, budget) {
                Err(Halt::Dense(_)) if !cycles.is_empty() => break,
                path => cycles.extend(path?),
            }
        }
        Ok(cycles)
    }
}
