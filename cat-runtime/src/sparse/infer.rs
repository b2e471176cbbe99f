//! Chooses the open order during the search for cycles, and learns from each cycle.
//!
//! An event takes its place, at the end of its class, when the walk first needs the events before
//! it. Before that, the walk does all else that the event waits for, so most guesses are right. A
//! wrong one soon closes a cycle. That becomes a lemma, and the walk goes back only to the guess.
//! As in TSOtool (Manovit and Hangal) and Axe (Naylor, Moore and Mujumdar), a pair is inferred when
//! its opposite closes a cycle. Here that happens on demand, so no reachability is stored.

use super::automaton::{Automaton, Edge, Kind, Move, Role, Target};
use super::evaluate::{Inputs, LISTED_SOURCES};
use super::goal::{Form, Goal};
use super::graph::{Graph, Sources, Vertex};
use super::lemmas::{Core, Lemma, Lemmas};
use super::nogoods::Nogoods;
use super::path::{Cycle, Hop, Step};
use super::reach::Paths;
use super::solver::MAX_SIZE;
use super::tables::Order;
use super::term::Algebra;
use super::walk::{Pause, Walk};
use super::{Halt, NONE, Result, check_deadline};
use crate::plan::Node;

/// The most cycles that one check of a finished order turns into lemmas.
const MAX_MISSED: usize = 4096;

/// What is to be chosen, and what it must satisfy.
pub(super) struct Problem<'a> {
    /// Each goal, with its statement.
    pub goals: &'a [(usize, Goal)],
    /// The open order, with its statement.
    pub order: Option<(usize, Order)>,
    pub inputs: &'a dyn Inputs,
}

pub(super) enum Inferred {
    /// The members of the order, listed so that every goal is met, but for those of the statements
    /// that are in doubt.
    Order {
        listing: Vec<u32>,
        in_doubt: Vec<usize>,
    },
    Refuted(Core),
    /// A read has a source that the terms do not list, so they must be made again.
    NewSources,
}

struct Inference<'a> {
    problem: &'a Problem<'a>,
    graph: &'a Graph<'a>,
    walk: Walk<'a>,
    lemmas: &'a mut Lemmas,
    nogoods: &'a mut Nogoods,
    /// The events that have their places, in turn.
    placed: Vec<u32>,
    /// For each event, its position among those; or `NONE`.
    positions: Vec<u32>,
    /// The class of each event, and the last event of each class.
    classes: &'a [u32],
    last: Vec<u32>,
    /// Every vertex of a start is done for the events before this.
    root: u32,
    /// For each goal, the length of the trail when the walk first ignored an edge, by which it may
    /// have missed a cycle.
    doubts: Vec<Option<usize>>,
}

impl Problem<'_> {
    pub fn solve(
        &self,
        algebra: &mut Algebra,
        lemmas: &mut Lemmas,
        nogoods: &mut Nogoods,
    ) -> Result<Inferred> {
        let mut automaton = Automaton::default();
        algebra.origin = Node(NONE);
        for (_, goal) in self.goals {
            goal.add_to(&mut automaton, algebra)?;
        }
        if let Some((_, order)) = self.order {
            add_placing(&mut automaton, algebra, order);
        }
        let graph = &Graph::new(algebra, &automaton)?;
        let classes = self.order.map(|(_, order)| algebra.classes(order.key));
        let mut inference = Inference {
            problem: self,
            graph,
            walk: Walk::new(graph),
            lemmas,
            nogoods,
            placed: Vec::new(),
            positions: vec![NONE; algebra.events],
            classes: classes.map_or(&[], |it| &it.of),
            last: vec![NONE; classes.map_or(0, |it| it.bound)],
            root: 0,
            doubts: vec![None; self.goals.len()],
        };
        inference.walk.trail = Some(Vec::new());
        inference.run()
    }
}

/// Adds the state in which an event takes its place, as the last start, and makes each step along
/// the order wait for it.
///
/// That state's first edge leads to the events that must come before. The others are guesses: the
/// starts' own edges, which lead to what is likely to.
fn add_placing(automaton: &mut Automaton, algebra: &mut Algebra, order: Order) {
    let placing = Target::state(automaton.states.len() as u32);
    let mut edges = vec![Edge::new(
        order.members,
        Move::Required,
        placing,
        Role::Silent,
    )];
    for state in &mut automaton.states {
        let mut later = Vec::new();
        for edge in std::mem::take(&mut state.edges) {
            if edge.moves == Move::Previous && edge.role != Role::Stretch {
                later.extend([Edge::new(edge.at, Move::Stay, placing, Role::Silent), edge]);
                continue;
            }
            state.edges.push(edge);
            if state.kind == Kind::Start && algebra.sets.meets(edge.at, order.members) {
                edges.push(edge);
            }
        }
        state.edges.append(&mut later);
    }
    automaton.starts.push(placing.state);
    automaton.add_state(Kind::Placing, false, edges);
}

impl Inference<'_> {
    fn run(&mut self) -> Result<Inferred> {
        loop {
            let mut found = Vec::from_iter(self.advance()?);
            if found.is_empty() {
                found = self.missed()?;
            }
            if found.is_empty() {
                return Ok(self.finished());
            }
            self.walk.retreat(0);
            for lemma in found {
                let later = |event: u32| self.positions[event as usize];
                if let Some(core) = self.lemmas.learn(lemma, &later)? {
                    match (self.nogoods).learn(
                        core,
                        &self.lemmas.order.sources,
                        self.problem.inputs,
                    )? {
                        Some(core) => return Ok(Inferred::Refuted(core)),
                        // The other cycles may rest on a source that is about to change.
                        None => break,
                    }
                }
            }
            check_deadline()?;
            if self.lemmas.size() + self.nogoods.size() > MAX_SIZE {
                return Err(Halt::Dense(Node(NONE)));
            }
            if !self.go_back() {
                return Ok(Inferred::NewSources);
            }
        }
    }

    /// Takes back all that the solver's changes bear on. False if the terms lack a new source.
    fn go_back(&mut self) -> bool {
        let (positions, mut first_wrong) = (&self.positions, NONE);
        self.lemmas.update(&mut |earlier, later| {
            if positions[later as usize] < positions[earlier as usize] {
                first_wrong = first_wrong.min(positions[later as usize]);
            }
        });
        while self.placed.len() > first_wrong as usize {
            self.undo();
        }
        for read in self.nogoods.update(&mut self.lemmas.order.sources) {
            let source = self.lemmas.order.sources[read as usize];
            let is_listed = self
                .problem
                .inputs
                .candidates(read, LISTED_SOURCES)
                .contains(&source);
            if !is_listed || self.graph.has_remote_guards {
                return false;
            }
            for event in [read, source] {
                for _ in 0..self.walk.finished_at(event) {
                    while self.undo().is_some_and(|undone| undone != event) {}
                }
            }
        }
        // An edge that was ignored is met again, if all that was finished since has been taken back.
        for doubt in &mut self.doubts {
            *doubt = doubt.filter(|&finished| finished < self.walk.finished());
        }
        true
    }

    /// Takes back the last vertex that was finished, and gives its event.
    #[inline]
    fn undo(&mut self) -> Option<u32> {
        let vertex @ Vertex { event, .. } = self.walk.undo()?;
        let kind = self.graph.layer(vertex).kind;
        if matches!(kind, Kind::Start | Kind::Placing) {
            self.root = self.root.min(event);
        }
        if kind == Kind::Placing {
            self.placed.pop();
            self.positions[event as usize] = NONE;
            self.last[self.classes[event as usize] as usize] =
                self.lemmas.order.previous[event as usize];
        }
        Some(event)
    }

    /// Walks on until a cycle gives a lemma, or every vertex is done.
    fn advance(&mut self) -> Result<Option<Lemma>> {
        let (algebra, goals) = (self.graph.algebra, self.problem.goals.len() as u32);
        while (self.root as usize) < algebra.events {
            let is_member =
                |(_, order): (_, Order)| algebra.sets.contains(order.members, self.root);
            for start in 0..goals + u32::from(self.problem.order.is_some_and(is_member)) {
                if self.walk.start(Vertex::new(self.root, start))
                    && let Some(lemma) = self.finish_root()?
                {
                    return Ok(Some(lemma));
                }
            }
            self.root += 1;
        }
        Ok(None)
    }

    fn finish_root(&mut self) -> Result<Option<Lemma>> {
        loop {
            match self.walk.resume(&self.lemmas.order)? {
                Pause::Done => return Ok(None),
                Pause::Ready(event) => self.place(event),
                Pause::InnerCycle => self.doubt(),
                Pause::Cycle(position) => {
                    if let Some(lemma) = self.on_cycle(position) {
                        return Ok(Some(lemma));
                    }
                    check_deadline()?;
                }
            }
        }
    }

    fn on_cycle(&mut self, position: usize) -> Option<Lemma> {
        let (graph, cycle) = (self.graph, &self.walk.stack[position..]);
        let is_placing = |vertex| graph.layer(vertex).kind == Kind::Placing;
        let is_required =
            |edge: u32| matches!(graph.links[edge as usize].sources, Sources::Required);
        if let Some(guess) =
            (cycle.iter()).rposition(|it| is_placing(it.vertex) && !is_required(it.edge))
        {
            self.walk.retreat(position + guess + 1);
            return None;
        } else if is_placing(cycle[0].vertex) {
            return self.cycle_of_requirements(position);
        }
        let goal = graph.layer(cycle[0].vertex).owner;
        if self.problem.goals[goal]
            .1
            .is_failed_by(self.walk.rounds(position))
        {
            return Some(self.lemma(goal, &self.walk.cycle(position)));
        }
        self.doubt();
        None
    }

    /// Notes that the last vertex on the stack has had an edge ignored.
    fn doubt(&mut self) {
        let owner = self
            .walk
            .stack
            .last()
            .map(|it| self.graph.layer(it.vertex).owner);
        // The state for placing belongs to no goal, and has the edges of all.
        let goals = self.doubts.len();
        let doubts = owner
            .filter(|&it| it < goals)
            .map_or(0..goals, |it| it..it + 1);
        for doubt in &mut self.doubts[doubts] {
            doubt.get_or_insert(self.walk.finished());
        }
    }

    fn lemma(&self, goal: usize, hops: &[Hop]) -> Lemma {
        Lemma {
            cycle: self.graph.cycle(hops),
            statement: self.problem.goals[goal].0,
            goal: Some(goal),
            is_exact: self.problem.goals[goal].1.is_exact,
            proves: None,
        }
    }

    fn cycle_of_requirements(&self, position: usize) -> Option<Lemma> {
        let ((statement, order), mut cycle) = (self.problem.order?, Cycle::default());
        for cursor in self.walk.stack[position..].iter().rev() {
            let requirement = &self.lemmas.order.requirements[cursor.item as usize - 1];
            match cycle.steps.last_mut() {
                Some(last) if requirement.is_given && !last.is_chosen => {
                    last.to = cursor.vertex.event
                }
                _ => cycle.steps.push(Step {
                    from: requirement.earlier,
                    to: cursor.vertex.event,
                    label: order.label,
                    is_chosen: !requirement.is_given,
                }),
            }
        }
        Some(Lemma {
            cycle,
            statement,
            goal: None,
            is_exact: true,
            proves: None,
        })
    }

    /// With the order finished, the cycles that the walk has missed.
    fn missed(&mut self) -> Result<Vec<Lemma>> {
        for (position, (_, goal)) in self.problem.goals.iter().enumerate() {
            if self.doubts[position].is_none() || goal.form == Form::Acyclic {
                continue;
            }
            let paths = Paths {
                graph: self.graph,
                start: position as u32,
                order: &self.lemmas.order,
            };
            let cycles = paths.round_trips(MAX_MISSED)?;
            if !cycles.is_empty() {
                return Ok(cycles
                    .iter()
                    .map(|hops| self.lemma(position, hops))
                    .collect());
            }
        }
        Ok(Vec::new())
    }

    /// An `acyclic` is in doubt if a closure inside it had a cycle of its own.
    fn finished(&self) -> Inferred {
        let mut in_doubt = Vec::new();
        for ((statement, goal), doubt) in self.problem.goals.iter().zip(&self.doubts) {
            in_doubt.extend((doubt.is_some() && goal.form == Form::Acyclic).then_some(*statement));
        }
        let listing = self.placed.clone();
        Inferred::Order { listing, in_doubt }
    }

    fn place(&mut self, event: u32) {
        let last = &mut self.last[self.classes[event as usize] as usize];
        self.lemmas.order.previous[event as usize] = std::mem::replace(last, event);
        self.positions[event as usize] = self.placed.len() as u32;
        self.placed.push(event);
    }
}
