//! Makes traces, and describes them to catc.

use cat_runtime::execution::{Fence, Location, MemoryOrder, Name};
use cat_runtime::{EventId, Execution};

use crate::sim::{Core, Kind, Rng, Trace, simulate, value};

/// A C11 memory order; `Plain` is a non-atomic access.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Order {
    Plain,
    Relaxed,
    Acquire,
    Release,
    AcqRel,
    SeqCst,
}

/// A trace, with a memory order for each operation.
pub struct Case {
    pub trace: Trace,
    pub orders: Vec<Order>,
}

/// A weak machine's trace; in about half, one load then takes some other write's value.
pub fn case(ops: usize, rng: &mut Rng) -> Case {
    let mut trace = simulate(Core::Weak, ops, (ops / 3).min(4), 2, rng);
    let victim = rng.below(ops);
    if trace.ops[victim].kind == Kind::Load {
        let writes = &trace.co[trace.ops[victim].location];
        trace.ops[victim].source = writes.get(rng.below(writes.len() + 1)).copied();
    }
    let orders = trace.ops.iter().map(|op| {
        use Order::*;
        let choices: &[Order] = match op.kind {
            Kind::Load => &[Plain, Relaxed, Relaxed, Acquire, Acquire, SeqCst],
            Kind::Store => &[Plain, Relaxed, Relaxed, Release, Release, SeqCst],
            Kind::Swap => &[Relaxed, AcqRel, SeqCst],
            Kind::Fence => &[Acquire, Release, SeqCst],
        };
        choices[rng.below(choices.len())]
    });
    Case {
        orders: orders.collect(),
        trace,
    }
}

/// One execution, which is cleared and filled for each trace.
pub struct Recorder {
    execution: Execution,
    locations: [Location; 2],
    co: Name,
    /// The event that reads and the event that writes, for each operation.
    events: Vec<(EventId, EventId)>,
}

impl Recorder {
    pub fn new() -> Self {
        let mut execution = Execution::new();
        Self {
            locations: [0, 1].map(|address| execution.location(address)),
            co: execution.name("co"),
            execution,
            events: Vec::new(),
        }
    }

    /// A trace of x86, where a swap is two events.
    pub fn x86(&mut self, case: &Case) -> &Execution {
        self.record(&case.trace, false)
    }

    /// A trace of C, where a swap is one event.
    pub fn c(&mut self, case: &Case) -> &Execution {
        self.record(&case.trace, true);
        for (&(event, _), order) in self.events.iter().zip(&case.orders) {
            let order = match order {
                Order::Plain => continue,
                Order::Relaxed => MemoryOrder::Relaxed,
                Order::Acquire => MemoryOrder::Acquire,
                Order::Release => MemoryOrder::Release,
                Order::AcqRel => MemoryOrder::AcqRel,
                Order::SeqCst => MemoryOrder::SeqCst,
            };
            self.execution.memory_order(event, order);
        }
        &self.execution
    }

    fn record(&mut self, trace: &Trace, is_c: bool) -> &Execution {
        let (x, events) = (&mut self.execution, &mut self.events);
        x.clear();
        events.clear();
        let initial = self.locations.map(|location| x.initial_write(location));
        for (index, op) in trace.ops.iter().enumerate() {
            let (thread, location) = (op.thread, self.locations[op.location]);
            let (read, written) = (value(op.source), value(Some(index)));
            let one = |event| (event, event);
            events.push(match op.kind {
                Kind::Load => one(x.read(thread, location, read)),
                Kind::Store => one(x.write(thread, location, written)),
                Kind::Swap if is_c => one(x.update(thread, location, read, written)),
                Kind::Swap => x.read_modify_write(thread, location, read, written),
                Kind::Fence if is_c => one(x.fence(thread)),
                Kind::Fence => one(x.fence_of(thread, Fence::Mfence)),
            });
        }
        for (op, &(read, _)) in trace.ops.iter().zip(&*events) {
            if op.reads() {
                let write = op.source.map_or(initial[op.location], |it| events[it].1);
                x.reads_from(write, read);
            }
        }
        for (writes, first) in trace.co.iter().zip(initial) {
            let others = writes.iter().map(|&write| events[write].1);
            x.insert_order(self.co, [first].into_iter().chain(others));
        }
        x
    }
}
