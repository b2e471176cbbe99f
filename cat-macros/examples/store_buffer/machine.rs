//! A multiprocessor with a store buffer in each core, which runs random instructions.

use std::collections::VecDeque;

use cat_runtime::{EventId, Execution};

const CORES: usize = 4;
const LOCATIONS: [&str; 3] = ["x", "y", "z"];

/// Which buffered store goes to memory next.
#[derive(Clone, Copy, PartialEq)]
pub enum Drain {
    /// The oldest, as TSO requires.
    InOrder,
    /// The oldest to any one location. This is the planted bug.
    OutOfOrder,
}

#[derive(Clone, Copy)]
struct Store {
    event: EventId,
    location: usize,
    value: i64,
}

struct Machine {
    drain: Drain,
    random: fastrand::Rng,
    buffers: [VecDeque<Store>; CORES],
    /// For each location, the stores that have reached memory, in that order.
    memory: Vec<Vec<Store>>,
    trace: Execution,
}

/// Runs the machine until its trace has at least `events` events. The trace has `co` fixed.
pub fn run(drain: Drain, seed: u64, events: usize) -> Execution {
    let mut trace = Execution::new();
    let initial = |location: usize| {
        let event = trace.initialise(LOCATIONS[location], 0);
        vec![Store {
            event,
            location,
            value: 0,
        }]
    };
    let memory = (0..LOCATIONS.len()).map(initial).collect();
    let random = fastrand::Rng::with_seed(seed);
    let mut machine = Machine {
        drain,
        random,
        buffers: Default::default(),
        memory,
        trace,
    };
    while machine.trace.event_count() < events {
        machine.step();
    }
    (0..CORES).for_each(|core| machine.drain_all(core));
    for stores in &machine.memory {
        machine
            .trace
            .fix_order("co", stores.iter().map(|store| store.event));
    }
    machine.trace
}

impl Machine {
    fn step(&mut self) {
        let (core, location) = (
            self.random.usize(..CORES),
            self.random.usize(..LOCATIONS.len()),
        );
        match self.random.u8(..20) {
            0..6 => _ = self.store(core, location),
            6..13 => _ = self.load(core, location),
            13..18 => self.drain_one(core),
            18 => {
                self.drain_all(core);
                self.trace.fence(core);
            }
            _ => {
                self.drain_all(core);
                let (read, write) = (self.load(core, location), self.store(core, location));
                self.trace.rmw(read, write);
                self.drain_all(core);
            }
        }
    }

    fn store(&mut self, core: usize, location: usize) -> EventId {
        let value = self.random.i64(1..100);
        let event = self.trace.write(core, LOCATIONS[location], value);
        self.buffers[core].push_back(Store {
            event,
            location,
            value,
        });
        event
    }

    /// Takes the core's own latest store, or else what memory holds.
    fn load(&mut self, core: usize, location: usize) -> EventId {
        let buffered = self.buffers[core]
            .iter()
            .rfind(|store| store.location == location);
        let source = buffered
            .or(self.memory[location].last())
            .expect("memory is initialised");
        let read = self.trace.read(core, LOCATIONS[location], source.value);
        self.trace.reads_from(source.event, read);
        read
    }

    fn drain_one(&mut self, core: usize) {
        let (buffer, location) = (
            &mut self.buffers[core],
            self.random.usize(..LOCATIONS.len()),
        );
        let may_go = |store: &Store| self.drain == Drain::InOrder || store.location == location;
        if let Some(store) = buffer
            .iter()
            .position(may_go)
            .and_then(|position| buffer.remove(position))
        {
            self.memory[store.location].push(store);
        }
    }

    fn drain_all(&mut self, core: usize) {
        while !self.buffers[core].is_empty() {
            self.drain_one(core);
        }
    }
}
