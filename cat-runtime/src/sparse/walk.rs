//! The depth-first search for a cycle. A vertex is done when all its predecessors are.

use super::automaton::Kind;
use super::graph::{Cursor, Graph, Marks, Vertex};
use super::order::OpenOrder;
use super::path::Hop;
use super::{Result, check_deadline};

/// Steps between two checks of the deadline.
const STEPS_PER_CHECK: u32 = 1 << 14;

/// A guarded vertex may be entered again, to avoid another class. The third entry must meet a source
/// that is on the stack, so only a cycle inside the guarded term leads to a fourth.
const MAX_ENTRIES: u8 = 3;

pub(super) struct Walk<'a> {
    graph: &'a Graph<'a>,
    marks: Marks,
    /// Each vertex is a predecessor of the one before it.
    pub stack: Vec<Cursor>,
    /// The indices of the vertices that are done, in order, if the walk can be undone.
    pub trail: Option<Vec<u32>>,
    steps: u32,
}

/// Why a walk has paused. To go on after a cycle is to ignore its last edge.
pub(super) enum Pause {
    /// The stack is empty.
    Done,
    /// All that this event waits for is done, so it can take its place in the open order.
    Ready(u32),
    /// The vertex at this position of the stack is a predecessor of the last.
    Cycle(usize),
    /// A guarded term has a cycle inside it.
    InnerCycle,
}

impl<'a> Walk<'a> {
    pub fn new(graph: &'a Graph<'a>) -> Self {
        Self {
            graph,
            marks: Marks::new(graph),
            stack: Vec::new(),
            trail: None,
            steps: 0,
        }
    }

    /// Starts at a vertex, with an empty stack. False if it is done already.
    #[inline(always)]
    pub fn start(&mut self, root: Vertex) -> bool {
        let is_new = !self.marks.is_done(self.graph, root);
        if is_new {
            self.marks.enter(self.graph, root);
            self.stack.push(self.graph.cursor(root));
        }
        is_new
    }

    pub fn resume(&mut self, order: &OpenOrder) -> Result<Pause> {
        // Most vertices are done at first sight, so the last cursor stays off the stack.
        let (graph, Some(mut cursor)) = (self.graph, self.stack.pop()) else {
            return Ok(Pause::Done);
        };
        loop {
            let Some(next) = graph.next(&mut cursor, order, &self.marks) else {
                let vertex = cursor.vertex;
                self.marks.leave(graph, vertex);
                if self.marks.finish(graph, vertex)
                    && let Some(trail) = &mut self.trail
                {
                    trail.push(Marks::index(graph, vertex) as u32);
                    if graph.layer(vertex).kind == Kind::Placing {
                        return Ok(Pause::Ready(vertex.event));
                    }
                }
                self.steps = self.steps.wrapping_add(1);
                if self.steps.is_multiple_of(STEPS_PER_CHECK) {
                    check_deadline()?;
                }
                match self.stack.pop() {
                    Some(before) => cursor = before,
                    None => return Ok(Pause::Done),
                }
                continue;
            };
            self.stack.push(cursor);
            match self.marks.entries(graph, next) {
                0 => {}
                MAX_ENTRIES => return Ok(Pause::InnerCycle),
                _ if graph.layer(next).is_guarded() => {}
                _ => {
                    let position = self.stack.iter().rposition(|it| it.vertex == next);
                    return Ok(Pause::Cycle(position.expect("it was entered")));
                }
            }
            self.marks.enter(graph, next);
            cursor = graph.cursor(next);
        }
    }

    /// Leaves the vertices from this position of the stack on, undone.
    pub fn retreat(&mut self, position: usize) {
        for cursor in self.stack.drain(position..) {
            self.marks.leave(self.graph, cursor.vertex);
        }
    }

    /// With an empty stack, takes back the last vertex that was finished.
    #[inline]
    pub fn undo(&mut self) -> Option<Vertex> {
        let (index, states) = (self.trail.as_mut()?.pop()?, self.graph.layers.len() as u32);
        self.marks.unfinish(index as usize);
        Some(Vertex::new(index / states, index % states))
    }

    /// The length of the trail.
    pub fn finished(&self) -> usize {
        self.trail.as_ref().map_or(0, Vec::len)
    }

    /// With an empty stack, how many vertices on the trail are at an event.
    pub fn finished_at(&self, event: u32) -> u32 {
        self.marks.finished_at(self.graph, event)
    }

    /// How many times the cycle from a position passes a start.
    pub fn rounds(&self, position: usize) -> usize {
        let is_start = |it: &&Cursor| self.graph.layer(it.vertex).kind == Kind::Start;
        self.stack[position..].iter().filter(is_start).count()
    }

    /// The cycle from a position, in the direction of its relations. It ends at a start, if it has one.
    pub fn cycle(&self, position: usize) -> Vec<Hop> {
        let (mut hops, mut from, mut ends) = (Vec::new(), self.stack[position].vertex.event, 0);
        for cursor in self.stack[position..].iter().rev() {
            let (to, edge) = (cursor.vertex, cursor.edge);
            hops.push(Hop { from, to, edge });
            from = to.event;
            if self.graph.layer(to).kind == Kind::Start {
                ends = hops.len();
            }
        }
        hops.rotate_left(ends);
        hops
    }
}
