//! Random event graphs, which show every execution that a model allows, choices and flags too.
//!
//! Their predefined names are arbitrary, and their last event lies outside `_`, as a register
//! event does. So a law that holds only of well-behaved inputs fails here.

use std::ops::ControlFlow;

use cat_runtime::description::Input;
use cat_runtime::search::{Execution, Options, Program, Read, Tally};
use cat_runtime::{EventId, EventSet, Model, Relation};
use fastrand::Rng;

/// The allowed executions of the graph for a seed, one a line; or the word `error`.
pub fn executions(model: &dyn Model, seed: u64, plain: bool) -> String {
    let mut options = Options::default();
    options.plain = plain;
    let mut graph = Graph::new(model, seed);
    let mut evaluator = model.evaluator();
    if evaluator
        .search(&mut graph, &options, &mut Tally::default())
        .is_err()
    {
        return "error\n".to_owned();
    }
    graph.lines.sort();
    graph.lines.concat()
}

/// Events 0 to 3 are writes, and 4 and 5 reads.
struct Graph<'m> {
    seed: u64,
    events: usize,
    inputs: &'m [Input],
    choices: usize,
    locations: Vec<usize>,
    reads: Vec<Read>,
    final_writes: Vec<Vec<EventId>>,
    lines: Vec<String>,
}

impl<'m> Graph<'m> {
    fn new(model: &'m dyn Model, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let events = rng.choice([7, 7, 7, 8, 8, 9, 18]).unwrap();
        let mut locations = vec![0, 1];
        locations.resize_with(events, || rng.usize(..2));
        let writes = |at, from| (from..4).filter(|&write| locations[write] == at).collect();
        let reads = [4, 5].map(|event| Read {
            event,
            sources: writes(locations[event], 0),
            own_write: rng.choice([None, Some(3)]).flatten(),
        });
        let final_writes = vec![writes(locations[2], 2)];
        Self {
            seed,
            events,
            inputs: &model.description().inputs,
            choices: model.description().choices.len(),
            reads: reads.into(),
            final_writes,
            locations,
            lines: Vec::new(),
        }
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
        self.events
    }

    fn binds(&self, _: usize) -> bool {
        true
    }

    fn fill_set(&self, input: usize, set: &mut EventSet) {
        let (name, mut rng) = self.input(input);
        let members = (0..self.events).filter(|&event| match name {
            "_" => event + 1 < self.events,
            "IW" => event < 2,
            "W" => event < 4,
            "R" => (4..6).contains(&event),
            _ => rng.bool(),
        });
        members.for_each(|event| set.insert(event));
    }

    fn fill_relation(&self, input: usize, relation: &mut Relation) {
        let (name, mut rng) = self.input(input);
        let rarity = rng.choice([2, 4, 8, 8, 1000]).unwrap();
        let pairs = self.pairs().filter(|&(from, to)| match name {
            "loc" => self.locations[from] == self.locations[to],
            "po" => from < to && rng.u8(..3) == 0,
            _ => rng.u32(..rarity) == 0,
        });
        pairs.for_each(|(from, to)| relation.insert(from, to));
    }

    fn reads(&self) -> &[Read] {
        &self.reads
    }

    fn final_writes(&self) -> &[Vec<EventId>] {
        &self.final_writes
    }

    fn read_from(&mut self, _: usize, _: EventId) -> bool {
        true
    }

    fn end_with(&mut self, _: usize, _: EventId) -> bool {
        true
    }

    fn retract(&mut self) {}

    fn settle(&mut self) -> bool {
        true
    }

    fn fill_same_value(&self, relation: &mut Relation) {
        let alike = self.pairs().filter(|(from, to)| from % 3 == to % 3);
        alike.for_each(|(from, to)| relation.insert(from, to));
    }

    fn allowed(&mut self, execution: &mut dyn Execution) -> ControlFlow<()> {
        let pairs = |choice: Relation| choice.iter().collect::<Vec<_>>();
        let choices: Vec<_> = (0..self.choices)
            .map(|i| execution.choice(i).map(pairs))
            .collect();
        let flags = execution.flags();
        let (sources, ends) = (execution.sources(), execution.final_writes());
        self.lines
            .push(format!("{sources:?} {ends:?} {flags:?} {choices:?}\n"));
        ControlFlow::Continue(())
    }
}
