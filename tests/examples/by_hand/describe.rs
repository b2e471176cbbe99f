//! Makes traces, and describes them to catc.

use cat_runtime::execution::{Location, MemoryOrder, Name, Operation};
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
}

impl Recorder {
    pub fn new() -> Self {
        let mut execution = Execution::new();
        Self {
            locations: [0, 1].map(|address| execution.location(address)),
            co: execution.name("co"),
            execution,
        }
    }

    /// A trace of a machine. As in the checkers by hand, a swap is one event.
    pub fn machine(&mut self, Case { trace, .. }: &Case) -> &Execution {
        let x = &mut self.execution;
        x.clear();
        for location in self.locations {
            x.initial_write(location);
        }
        for (initial, writes) in trace.co.iter().enumerate() {
            let others = writes.iter().copied().map(event);
            x.insert_order(self.co, std::iter::once(initial).chain(others));
        }
        for (index, op) in trace.ops.iter().enumerate() {
            let operation = Operation {
                reads: op.reads(),
                source: op.source.map_or(op.location, event),
                read: value(op.source),
                writes: op.writes(),
                written: value(Some(index)),
            };
            x.operation(op.thread, self.locations[op.location], operation);
        }
        x
    }

    /// A trace of C.
    pub fn c(&mut self, case: &Case) -> &Execution {
        self.machine(case);
        for (index, order) in case.orders.iter().enumerate() {
            let order = match order {
                Order::Plain => MemoryOrder::NonAtomic,
                Order::Relaxed => MemoryOrder::Relaxed,
                Order::Acquire => MemoryOrder::Acquire,
                Order::Release => MemoryOrder::Release,
                Order::AcqRel => MemoryOrder::AcqRel,
                Order::SeqCst => MemoryOrder::SeqCst,
            };
            self.execution.memory_order(event(index), order);
        }
        &self.execution
    }
}

/// The event of an operation. The two initial writes come first.
fn event(operation: usize) -> EventId {
    2 + operation
}
