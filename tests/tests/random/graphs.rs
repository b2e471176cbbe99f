//! Random event graphs, which show every execution that a model allows, choices and flags too.
//!
//! Their predefined names are arbitrary, and their last event lies outside `_`, as a register
//! event does. So a law that holds only of well-behaved inputs fails here.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use cat_runtime::description::Input;
use cat_runtime::search::{Candidate, Options, Program, Read, Tally};
use cat_runtime::{EventId, EventSet, Model, Relation};
use fastrand::Rng;

/// The allowed executions of the graph for a seed, one a line; or the word `error`.
pub fn executions(model: &dyn Model, seed: u64, plain: bool) -> String {
    let mut options = Options::default();
    options.plain = plain;
    search(model, seed, Layout::default(), &options)
}

/// How a graph is laid out and searched. None of it but `is_crowded` changes the answer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// The idle events after each of the graph's own, which spread it over a wider matrix.
    pub gap: usize,
    /// Adds a write and a read, and has the program veto some decisions.
    pub is_crowded: bool,
}

/// As [`executions`]. Under `Options::split`, two workers share the search, the second on
/// default options.
pub fn search(model: &dyn Model, seed: u64, layout: Layout, options: &Options) -> String {
    let mut graph = Graph::new(model, seed, layout);
    let (mut evaluator, mut tally, mut second) =
        (model.evaluator(), Tally::default(), Options::default());
    second.split = true;
    for options in [options, &second]
        .into_iter()
        .take(1 + usize::from(options.split))
    {
        if evaluator.search(&mut graph, options, &mut tally).is_err() {
            return "error\n".to_owned();
        }
        assert_eq!(graph.decisions, [], "every decision is retracted");
        graph.worker += 1;
    }
    assert_eq!(tally.allowed, graph.lines.len() as u64);
    let raised = (0..tally.raised.len()).filter(|&check| tally.raised[check]);
    assert_eq!(raised.collect::<BTreeSet<_>>(), graph.flags);
    graph.lines.sort();
    graph.lines.concat()
}

/// The first events are writes, and the next reads.
struct Graph<'m> {
    seed: u64,
    layout: Layout,
    /// The events that are not idle.
    events: usize,
    writes: usize,
    inputs: &'m [Input],
    choices: usize,
    locations: Vec<usize>,
    reads: Vec<Read>,
    final_writes: Vec<Vec<EventId>>,
    /// Each read that has a source so far, or `usize::MAX` for the final write, with that write.
    decisions: Vec<(usize, EventId)>,
    worker: u64,
    lines: Vec<String>,
    flags: BTreeSet<usize>,
}

impl<'m> Graph<'m> {
    fn new(model: &'m dyn Model, seed: u64, layout: Layout) -> Self {
        let (mut rng, more) = (Rng::with_seed(seed), usize::from(layout.is_crowded));
        let events = rng
            .choice([7, 7, 7, 8, 8, 9, 18])
            .unwrap()
            .max(7 + 2 * more);
        let (writes, stride) = (4 + more, layout.gap + 1);
        let mut locations = vec![0, 1];
        locations.resize_with(events, || rng.usize(..2));
        let writes_to = |at, from| {
            let writes = (from..writes).filter(|&write| locations[write] == at);
            writes.map(|write| write * stride).collect()
        };
        let reads = (writes..6 + 2 * more).map(|event| Read {
            event: event * stride,
            sources: writes_to(locations[event], 0),
            own_write: rng
                .choice([None, Some((3 + event % 2 * more) * stride)])
                .flatten(),
        });
        Self {
            seed,
            layout,
            events,
            writes,
            inputs: &model.description().inputs,
            choices: model.description().choices.len(),
            reads: reads.collect(),
            final_writes: vec![writes_to(locations[2], 2)],
            locations,
            decisions: Vec::new(),
            worker: 0,
            lines: Vec::new(),
            flags: BTreeSet::new(),
        }
    }

    fn stride(&self) -> usize {
        self.layout.gap + 1
    }

    /// Takes a decision, and vetoes a few, alone or beside an earlier one.
    fn decide(&mut self, read: usize, write: EventId) -> bool {
        let decision = (read, write / self.stride());
        self.decisions.push(decision);
        let key = |(read, write): (usize, usize)| (read as u8 as u64) << 8 | write as u64;
        let clashes = |&other| {
            let (a, b) = (key(decision), key(other));
            Rng::with_seed(self.seed << 32 | a.min(b) << 16 | a.max(b)).u8(..16) == 0
        };
        !self.layout.is_crowded || !self.decisions.iter().any(clashes)
    }

    /// An input's name, and a generator that does not depend on its position.
    fn input(&self, input: usize) -> (&str, Rng) {
        let name = &self.inputs[input].name;
        let mix = |seed: u64, byte| seed.wrapping_mul(257).wrapping_add(u64::from(byte));
        (name, Rng::with_seed(name.bytes().fold(self.seed, mix)))
    }

    fn pairs(&self) -> impl Iterator<Item = (EventId, EventId)> {
        (0..self.events).flat_map(|from| (0..self.events).map(move |to| (from, to)))
    }
}

impl Program for Graph<'_> {
    fn event_count(&self) -> usize {
        self.events * self.stride()
    }

    fn binds(&self, _: usize) -> bool {
        true
    }

    fn fill_set(&self, input: usize, set: &mut EventSet) {
        let (name, mut rng) = self.input(input);
        let members = (0..self.events).filter(|&event| match name {
            "_" => event + 1 < self.events,
            "IW" => event < 2,
            "W" => event < self.writes,
            "R" => (self.writes..self.writes + self.reads.len()).contains(&event),
            _ => rng.bool(),
        });
        members.for_each(|event| set.insert(event * self.stride()));
    }

    fn fill_relation(&self, input: usize, relation: &mut Relation) {
        let (name, mut rng) = self.input(input);
        let rarity = rng.choice([2, 4, 8, 8, 1000]).unwrap();
        let pairs = self.pairs().filter(|&(from, to)| match name {
            "loc" => self.locations[from] == self.locations[to],
            "po" => from < to && rng.u8(..3) == 0,
            _ => rng.u32(..rarity) == 0,
        });
        pairs.for_each(|(from, to)| relation.insert(from * self.stride(), to * self.stride()));
    }

    fn reads(&self) -> &[Read] {
        &self.reads
    }

    fn final_writes(&self) -> &[Vec<EventId>] {
        &self.final_writes
    }

    fn read_from(&mut self, read: usize, write: EventId) -> bool {
        self.decide(read, write)
    }

    fn end_with(&mut self, _: usize, write: EventId) -> bool {
        self.decide(usize::MAX, write)
    }

    fn retract(&mut self) {
        self.decisions.pop().unwrap();
    }

    fn claim(&mut self, subtree: u64) -> bool {
        subtree % 2 == self.worker
    }

    fn settle(&mut self) -> bool {
        true
    }

    fn fill_same_value(&self, relation: &mut Relation) {
        let alike = self.pairs().filter(|(from, to)| from % 3 == to % 3);
        alike.for_each(|(from, to)| relation.insert(from * self.stride(), to * self.stride()));
    }

    fn allowed(&mut self, execution: &mut dyn Candidate) -> ControlFlow<()> {
        let stride = self.stride();
        let pairs = |choice: Relation| -> Vec<_> {
            choice
                .iter()
                .map(|(from, to)| (from / stride, to / stride))
                .collect()
        };
        let choices: Vec<_> = (0..self.choices)
            .map(|i| execution.choice(i).map(pairs))
            .collect();
        let flags = execution.flags();
        self.flags.extend(&flags);
        let [sources, ends] = [execution.sources(), execution.final_writes()].map(|writes| {
            writes
                .iter()
                .map(|write| write / stride)
                .collect::<Vec<_>>()
        });
        for &(read, write) in &self.decisions {
            assert_eq!(*sources.get(read).unwrap_or(&ends[0]), write);
        }
        assert_eq!(self.decisions.len(), sources.len() + 1);
        self.lines
            .push(format!("{sources:?} {ends:?} {flags:?} {choices:?}\n"));
        ControlFlow::Continue(())
    }
}
