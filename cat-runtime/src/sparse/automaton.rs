//! Turns regular terms into an automaton that runs backwards, from a pair's target to its source.

use super::ladders::Ladder;
use super::memo::Memo;
use super::sets::Set;
use super::tables::{Key, Label};
use super::term::{Algebra, Rel, Term};
use super::{Halt, NONE, Result};

const MAX_STATES: usize = 2_000;
const MAX_EDGES: usize = 50_000;

/// How an edge finds the events that it leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Move {
    Stay,
    /// By the array of a ladder with this number.
    Array(usize),
    /// To each source in the list of pairs with this number.
    Pairs(usize),
    /// To the event before in the open order.
    Previous,
    /// To each event that must come before in the open order.
    Required,
}

/// What an edge is in a path through a term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It stays at its event.
    Silent,
    /// It ends a pair of a leaf.
    Step(Label),
    /// It makes such a pair longer.
    Stretch,
    /// It is an immediate pair of an order whose other pairs follow from the check.
    Immediate(Label),
}

/// Where an edge arrives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Target {
    pub state: u32,
    /// The events at which it may.
    pub among: Set,
    /// It leaves a guarded term, so it may not arrive in the class at which that was entered.
    pub leaves: Option<Key>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Edge {
    /// The events that have this edge.
    pub at: Set,
    /// It enters a guarded term.
    pub enters: Option<Key>,
    pub moves: Move,
    pub target: Target,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Each round of a cycle starts and ends here.
    Start,
    /// Between two factors of a round.
    Junction,
    /// On a loop inside a term.
    Loop,
    /// Any other state of a term. Its edges may be copied.
    Plain,
    /// An event reaches this state when it takes its place in the open order.
    Placing,
}

pub(super) struct State {
    pub edges: Vec<Edge>,
    pub kind: Kind,
    /// Whether it lies inside a guarded term.
    pub is_guarded: bool,
    /// The position of its start among the starts.
    pub owner: usize,
}

#[derive(Default)]
pub(super) struct Automaton {
    pub states: Vec<State>,
    pub starts: Vec<u32>,
    /// For a term and a target, the position of their edges in `lists`.
    known: Memo,
    lists: Vec<Vec<Edge>>,
    edges: usize,
}

impl Target {
    pub fn state(state: u32) -> Self {
        Self {
            state,
            among: Set::ALL,
            leaves: None,
        }
    }
}

impl Edge {
    pub fn new(at: Set, moves: Move, target: Target, role: Role) -> Self {
        Self {
            at,
            enters: None,
            moves,
            target,
            role,
        }
    }
}

impl Automaton {
    /// The automaton of one sequence of factors.
    pub fn of(algebra: &mut Algebra, factors: &[Rel]) -> Result<Self> {
        let mut automaton = Self::default();
        automaton.add(algebra, factors)?;
        Ok(automaton)
    }

    /// Adds a start, from which the paths back to it spell the factors in sequence.
    pub fn add(&mut self, algebra: &mut Algebra, factors: &[Rel]) -> Result<()> {
        self.starts.push(self.states.len() as u32);
        let start = self.add_state(Kind::Start, false, Vec::new());
        let mut target = Target::state(start);
        for (position, &factor) in factors.iter().enumerate() {
            let edges = self.edges(algebra, factor, target)?;
            match position + 1 == factors.len() {
                true => self.states[start as usize].edges = edges,
                false => target = Target::state(self.add_state(Kind::Junction, false, edges)),
            }
        }
        Ok(())
    }

    /// Adds a start for some relation that has the same transitive closure as `rel`.
    pub fn add_closure(&mut self, algebra: &mut Algebra, rel: Rel) -> Result<()> {
        let start = Target::state(self.states.len() as u32);
        let (mut others, mut immediate) = (Rel::EMPTY, Vec::new());
        for alternative in algebra.alternatives(rel) {
            let ((from, to), core) = (algebra.bounds(alternative), algebra.core(alternative));
            if let Term::Chain(order, Set::EMPTY) = algebra.term(core)
                && let chain = algebra.orders[order]
                && !chain.has_ties
                && algebra.sets.is_subset(from, to)
                && (!chain.is_open || from == chain.members && !chain.label.is_inverse)
            {
                let moves = match chain.is_open {
                    true => Move::Previous,
                    false => Move::Array(algebra.order_ladder(order, Set::EMPTY, from).first),
                };
                immediate.push(Edge::new(to, moves, start, Role::Immediate(chain.label)));
            } else {
                others = algebra.union(&[others, alternative]);
            }
        }
        self.add(algebra, &[others])?;
        self.states[start.state as usize].edges.extend(immediate);
        Ok(())
    }

    pub fn add_state(&mut self, kind: Kind, is_guarded: bool, edges: Vec<Edge>) -> u32 {
        self.states.push(State {
            edges,
            kind,
            is_guarded,
            owner: self.starts.len().saturating_sub(1),
        });
        self.states.len() as u32 - 1
    }

    fn is_guarded(&self, target: Target) -> bool {
        target.leaves.is_some() || self.states[target.state as usize].is_guarded
    }

    /// The edges that lead from each target of `rel` to its sources, and arrive there at `target`.
    fn edges(&mut self, algebra: &mut Algebra, rel: Rel, mut target: Target) -> Result<Vec<Edge>> {
        target.among = algebra.sets.and(target.among, algebra.bounds(rel).0);
        if target.among == Set::EMPTY {
            return Ok(Vec::new());
        }
        let guard = target.leaves.map_or(NONE, |key| key.0);
        let key = [rel.0, target.state, target.among.0, guard];
        if let Some(known) = self.known.get(key) {
            return Ok(self.lists[known as usize].clone());
        }
        let edges = self.translate(algebra, rel, target)?;
        self.edges += edges.len();
        if self.states.len() > MAX_STATES || self.edges > MAX_EDGES {
            return Err(Halt::Dense(algebra.facts(rel).origin));
        }
        self.known.insert(key, self.lists.len() as u32);
        self.lists.push(edges.clone());
        Ok(edges)
    }

    fn translate(&mut self, algebra: &mut Algebra, rel: Rel, target: Target) -> Result<Vec<Edge>> {
        let (at, is_guarded) = (algebra.bounds(rel).1, self.is_guarded(target));
        let stay = Edge::new(target.among, Move::Stay, target, Role::Silent);
        Ok(match algebra.term(rel) {
            Term::Empty => Vec::new(),
            Term::Unknown(node) => return Err(Halt::Dense(node)),
            Term::Identity(_) => vec![stay],
            Term::Pairs(pairs) => {
                let role = Role::Step(algebra.pairs[pairs].label);
                vec![Edge::new(at, Move::Pairs(pairs), target, role)]
            }
            Term::Class(key) if algebra.classes(key).is_open => {
                return Err(Halt::Dense(algebra.facts(rel).origin));
            }
            Term::Class(key) => {
                let moves = moves_of(algebra.class_ladder(key, target.among));
                self.climb(algebra, at, moves, algebra.classes(key).label, stay)
            }
            Term::Chain(order, barriers) => {
                let chain = algebra.orders[order];
                let moves = match (chain.is_open, chain.label.is_inverse) {
                    (true, true) => return Err(Halt::Dense(algebra.facts(rel).origin)),
                    (true, false) => [Move::Previous; 2],
                    _ => moves_of(algebra.order_ladder(order, barriers, target.among)),
                };
                self.climb(algebra, at, moves, chain.label, stay)
            }
            Term::Union(alternatives) => {
                let mut edges: Vec<Edge> = Vec::new();
                for alternative in alternatives {
                    for edge in self.edges(algebra, alternative, target)? {
                        match edges
                            .iter_mut()
                            .find(|it| **it == Edge { at: it.at, ..edge })
                        {
                            Some(same) => same.at = algebra.sets.or(same.at, edge.at),
                            None => edges.push(edge),
                        }
                    }
                }
                edges
            }
            Term::Sequence(factors) => {
                let mut edges = vec![stay];
                for factor in factors {
                    if let Some(mask) = algebra.as_mask(factor) {
                        edges = masked(algebra, edges, mask);
                    } else {
                        let target = self.anchor(algebra, edges, is_guarded);
                        edges = self.edges(algebra, factor, target)?;
                    }
                }
                edges
            }
            Term::Closure(step) => {
                let again = self.add_state(Kind::Loop, is_guarded, vec![stay]);
                let edges = self.edges(algebra, step, Target::state(again))?;
                self.states[again as usize].edges.extend_from_slice(&edges);
                edges
            }
            // A path remembers one class, so guards cannot nest.
            Term::Apart(..) if is_guarded => {
                let listed = algebra.list(rel)?;
                self.edges(algebra, listed, target)?
            }
            Term::Apart(inner, key) => {
                let leaves = Some(key);
                let mut edges = self.edges(algebra, inner, Target { leaves, ..target })?;
                edges.iter_mut().for_each(|edge| edge.enters = Some(key));
                edges
            }
            Term::Meet(..) => {
                let regular = algebra.regular(rel)?;
                self.edges(algebra, regular, target)?
            }
        })
    }

    /// The edge into a state that goes down a ladder, and may get off at each rung by `exit`.
    fn climb(
        &mut self,
        algebra: &mut Algebra,
        at: Set,
        [first, next]: [Move; 2],
        label: Label,
        exit: Edge,
    ) -> Vec<Edge> {
        let (target, rung) = (exit.target, Target::state(self.states.len() as u32));
        let mut edges = vec![Edge::new(Set::ALL, next, rung, Role::Stretch)];
        match &self.states[target.state as usize] {
            state if state.kind == Kind::Plain && target.leaves.is_none() => {
                edges.extend(masked(algebra, state.edges.clone(), target.among));
            }
            _ => edges.push(exit),
        }
        self.add_state(Kind::Loop, self.is_guarded(target), edges);
        vec![Edge::new(at, first, rung, Role::Step(label))]
    }

    /// A target that goes on by some edges.
    fn anchor(&mut self, algebra: &mut Algebra, edges: Vec<Edge>, is_guarded: bool) -> Target {
        let among = (edges.iter()).fold(Set::EMPTY, |all, edge| algebra.sets.or(all, edge.at));
        if let [only] = edges[..]
            && only.moves == Move::Stay
            && only.enters.is_none()
        {
            let among = algebra.sets.and(among, only.target.among);
            return Target {
                among,
                ..only.target
            };
        }
        let is_same = |it: &State| it.kind == Kind::Plain && it.edges == edges;
        let state = match self.states.iter().position(is_same) {
            Some(state) => state as u32,
            None => self.add_state(Kind::Plain, is_guarded, edges),
        };
        Target {
            among,
            ..Target::state(state)
        }
    }
}

fn moves_of(ladder: Ladder) -> [Move; 2] {
    [Move::Array(ladder.first), Move::Array(ladder.next)]
}

fn masked(algebra: &mut Algebra, mut edges: Vec<Edge>, mask: Set) -> Vec<Edge> {
    edges.retain_mut(|edge| {
        edge.at = algebra.sets.and(edge.at, mask);
        edge.at != Set::EMPTY
    });
    edges
}
