//! The product of the events with an automaton. Its edges are never stored: a vertex finds them.

use super::automaton::{Automaton, Kind, Move, Role};
use super::order::OpenOrder;
use super::sets::has;
use super::tables::Key;
use super::term::Algebra;
use super::{Halt, NONE, Result};

/// The most memory for the marks of one search. Each vertex's number must fit 32 bits.
const MAX_MARK_BYTES: usize = 1 << 31;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Vertex {
    pub event: u32,
    pub state: u32,
    /// Inside a guarded term, the class in which the path must not leave it. Otherwise `NONE`.
    pub avoids: u32,
}

/// A vertex, and how far its edges have been followed.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub vertex: Vertex,
    pub edge: u32,
    /// 0 before the edge has led anywhere, and `NONE` after its last. Between, the edge says.
    pub item: u32,
}

pub(super) enum Sources<'a> {
    Stay,
    Array(&'a [u32]),
    /// If they are the candidates for `rf`, `open` tells whether they are inverted.
    Pairs {
        starts: &'a [u32],
        list: &'a [u64],
        open: Option<bool>,
    },
    Previous,
    Required,
}

pub(super) struct Link<'a> {
    at: &'a [u64],
    among: &'a [u64],
    /// The classes of a guard. They are empty if the open sources stand for them.
    enters: Option<&'a [u32]>,
    leaves: Option<&'a [u32]>,
    pub sources: Sources<'a>,
    state: u32,
    /// `NONE` if the state is not guarded, and else 0.
    forgets: u32,
    pub role: Role,
    /// Whether it rests on the source of the event that it leaves, and of that at which it arrives.
    pub rests_on: [bool; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Layer {
    first_edge: u32,
    end: u32,
    /// Its position among the guarded states, or `NONE`.
    guard: u32,
    pub kind: Kind,
    pub owner: usize,
}

pub(super) struct Graph<'a> {
    pub algebra: &'a Algebra,
    pub links: Vec<Link<'a>>,
    /// The states that can be reached. The starts come first, in their order.
    pub layers: Vec<Layer>,
    guarded: usize,
    /// Whether a read's source bears on the edges of vertices at other events than it and its source.
    pub has_remote_guards: bool,
}

impl Vertex {
    pub fn new(event: u32, state: u32) -> Self {
        Self {
            event,
            state,
            avoids: NONE,
        }
    }
}

impl<'a> Graph<'a> {
    pub fn new(algebra: &'a Algebra, automaton: &Automaton) -> Result<Self> {
        let mut graph = Self {
            algebra,
            links: Vec::new(),
            layers: Vec::new(),
            guarded: 0,
            has_remote_guards: false,
        };
        let mut reached = automaton.starts.clone();
        while let Some(&state) = reached.get(graph.layers.len()) {
            let (state, first_edge) = (&automaton.states[state as usize], graph.links.len());
            for edge in &state.edges {
                let target = edge.target;
                let known = reached.iter().position(|&it| it == target.state);
                reached.extend(known.is_none().then_some(target.state));
                let classes = |key: Option<Key>| {
                    key.map(|key| algebra.classes(key))
                        .map(|it| if it.is_open { &[] } else { &it.of[..] })
                };
                let is_open = |key: Option<Key>| key.is_some_and(|it| algebra.classes(it).is_open);
                let mut rests_on = [is_open(edge.enters), is_open(target.leaves)];
                graph.has_remote_guards |= rests_on[1] && edge.moves != Move::Stay;
                let sources = match edge.moves {
                    Move::Stay => Sources::Stay,
                    Move::Array(array) => Sources::Array(&algebra.ladders.arrays[array]),
                    Move::Previous => Sources::Previous,
                    Move::Required => Sources::Required,
                    Move::Pairs(pairs) => {
                        let pairs = &algebra.pairs[pairs];
                        rests_on[usize::from(pairs.label.is_inverse)] |= pairs.is_open;
                        let (starts, list) = (pairs.starts(algebra.events), &pairs.list);
                        Sources::Pairs {
                            starts,
                            list,
                            open: pairs.is_open.then_some(pairs.label.is_inverse),
                        }
                    }
                };
                let is_guarded = automaton.states[target.state as usize].is_guarded;
                graph.links.push(Link {
                    at: algebra.sets.words(edge.at),
                    among: algebra.sets.words(target.among),
                    enters: classes(edge.enters),
                    leaves: classes(target.leaves),
                    sources,
                    state: known.unwrap_or(reached.len() - 1) as u32,
                    forgets: if is_guarded { 0 } else { NONE },
                    role: edge.role,
                    rests_on,
                });
            }
            graph.layers.push(Layer {
                first_edge: first_edge as u32,
                end: graph.links.len() as u32,
                guard: if state.is_guarded {
                    graph.guarded as u32
                } else {
                    NONE
                },
                kind: state.kind,
                owner: state.owner,
            });
            graph.guarded += usize::from(state.is_guarded);
        }
        match (algebra.events).checked_mul(graph.layers.len() + 4 * graph.guarded) {
            Some(..MAX_MARK_BYTES) => Ok(graph),
            _ => Err(Halt::Dense(algebra.origin)),
        }
    }

    #[inline(always)]
    pub fn layer(&self, vertex: Vertex) -> &Layer {
        &self.layers[vertex.state as usize]
    }

    #[inline(always)]
    pub fn cursor(&self, vertex: Vertex) -> Cursor {
        Cursor {
            vertex,
            edge: self.layer(vertex).first_edge,
            item: 0,
        }
    }

    /// The next predecessor that is not among those to `skip`. The cursor stays at its edge.
    #[inline(always)]
    pub fn next(&self, cursor: &mut Cursor, order: &OpenOrder, skip: &Marks) -> Option<Vertex> {
        let (event, end) = (cursor.vertex.event, self.layer(cursor.vertex).end);
        let (at, mut edge, mut item) = (event as usize, cursor.edge, cursor.item);
        while edge < end {
            let link = &self.links[edge as usize];
            let (source, next) = match link.sources {
                _ if item == NONE || !has(link.at, event) => (NONE, NONE),
                Sources::Array(array) => (array[at], NONE),
                Sources::Stay => (event, NONE),
                Sources::Previous => (order.previous[at], NONE),
                Sources::Pairs { starts, list, open } => match starts[at + 1] - starts[at] - item {
                    0 => (NONE, NONE),
                    left => {
                        let source = list[(starts[at] + item) as usize] as u32;
                        let holds = match open {
                            None => true,
                            Some(false) => order.sources[at] == source,
                            Some(true) => order.sources[source as usize] == event,
                        };
                        (
                            if holds { source } else { NONE },
                            if left == 1 { NONE } else { item + 1 },
                        )
                    }
                },
                Sources::Required => order.next_required(event, item),
            };
            if source != NONE {
                let class = |of: &[u32], event: usize| {
                    *of.get(event).unwrap_or_else(|| &order.sources[event])
                };
                let avoids = link.enters.map_or(cursor.vertex.avoids, |of| class(of, at));
                let is_avoided =
                    |of: &[u32]| avoids != NONE && class(of, source as usize) == avoids;
                let found = Vertex {
                    event: source,
                    state: link.state,
                    avoids: avoids | link.forgets,
                };
                if !skip.is_done(self, found)
                    && has(link.among, source)
                    && !link.leaves.is_some_and(is_avoided)
                {
                    (cursor.edge, cursor.item) = (edge, next);
                    return Some(found);
                }
            }
            (edge, item) = if next == NONE {
                (edge + 1, 0)
            } else {
                (edge, next)
            };
        }
        cursor.edge = end;
        None
    }
}

/// Which vertices a search is done with.
///
/// A guarded vertex is searched for at most two classes to avoid. Each source is outside one of
/// them, so the two searches together reach all that any other would.
#[derive(Default)]
pub(super) struct Marks {
    /// For each vertex `HALF` or `DONE`, or neither, plus `ENTERED` for each time it is on a stack.
    /// Empty if nothing is ever marked.
    bytes: Vec<u8>,
    /// For each guarded vertex that is half done, the class that was avoided.
    avoided: Vec<u32>,
}

impl Marks {
    const HALF: u8 = 1;
    const DONE: u8 = 2;
    const ENTERED: u8 = 4;

    pub fn new(graph: &Graph<'_>) -> Self {
        Self {
            bytes: vec![0; graph.algebra.events * graph.layers.len()],
            avoided: vec![0; graph.algebra.events * graph.guarded],
        }
    }

    #[inline(always)]
    pub fn index(graph: &Graph<'_>, vertex: Vertex) -> usize {
        vertex.event as usize * graph.layers.len() + vertex.state as usize
    }

    #[inline(always)]
    fn guard_index(graph: &Graph<'_>, vertex: Vertex) -> usize {
        vertex.event as usize * graph.guarded + graph.layer(vertex).guard as usize
    }

    #[inline(always)]
    pub fn is_done(&self, graph: &Graph<'_>, vertex: Vertex) -> bool {
        let mark = self
            .bytes
            .get(Self::index(graph, vertex))
            .map_or(0, |&it| it);
        mark & Self::DONE != 0
            || mark & Self::HALF != 0
                && self.avoided[Self::guard_index(graph, vertex)] == vertex.avoids
    }

    /// False if the vertex was done already.
    #[inline(always)]
    pub fn finish(&mut self, graph: &Graph<'_>, vertex: Vertex) -> bool {
        if self.is_done(graph, vertex) {
            return false;
        }
        let mark = &mut self.bytes[Self::index(graph, vertex)];
        if vertex.avoids == NONE || *mark & Self::HALF != 0 {
            *mark |= Self::DONE;
        } else {
            *mark |= Self::HALF;
            self.avoided[Self::guard_index(graph, vertex)] = vertex.avoids;
        }
        true
    }

    /// Takes back the last [`Self::finish`] of the vertex with this index, which is on no stack.
    pub fn unfinish(&mut self, index: usize) {
        let mark = &mut self.bytes[index];
        *mark = if *mark & Self::DONE != 0 {
            *mark & Self::HALF
        } else {
            0
        };
    }

    /// How many times vertices at an event have been finished. None of them is on a stack.
    pub fn finished_at(&self, graph: &Graph<'_>, event: u32) -> u32 {
        let first = Self::index(graph, Vertex::new(event, 0));
        let marks = self.bytes[first..][..graph.layers.len()].iter();
        marks.map(|mark| mark.count_ones()).sum()
    }

    /// How many times a vertex is on the stack.
    #[inline(always)]
    pub fn entries(&self, graph: &Graph<'_>, vertex: Vertex) -> u8 {
        self.bytes[Self::index(graph, vertex)] / Self::ENTERED
    }

    #[inline(always)]
    pub fn enter(&mut self, graph: &Graph<'_>, vertex: Vertex) {
        self.bytes[Self::index(graph, vertex)] += Self::ENTERED;
    }

    #[inline(always)]
    pub fn leave(&mut self, graph: &Graph<'_>, vertex: Vertex) {
        self.bytes[Self::index(graph, vertex)] -= Self::ENTERED;
    }
}

impl Layer {
    pub fn is_guarded(&self) -> bool {
        self.guard != NONE
    }
}
