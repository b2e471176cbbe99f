//! The small executions that tell memory models apart.

use cat_runtime::{EventId, Execution, Model};

/// Adds a read of `write`, or of the initial value.
fn read_of(
    execution: &mut Execution,
    thread: usize,
    location: &str,
    write: Option<EventId>,
) -> EventId {
    let read = execution.read(thread, location, i64::from(write.is_some()));
    let source = write.unwrap_or_else(|| execution.initial_write(location));
    execution.reads_from(source, read);
    read
}

/// Each of two threads writes, runs `between`, and misses the other's write.
pub fn store_buffering(
    mut between: impl FnMut(&mut Execution, usize),
) -> (Execution, Vec<EventId>) {
    let (mut execution, mut accesses) = (Execution::new(), Vec::new());
    for (thread, mine, theirs) in [(0, "x", "y"), (1, "y", "x")] {
        let write = execution.write(thread, mine, 1);
        between(&mut execution, thread);
        accesses.extend([write, read_of(&mut execution, thread, theirs, None)]);
    }
    (execution, accesses)
}

/// Store buffering across two fences, to which `mark` may give a kind.
pub fn fenced(mark: impl Fn(&mut Execution, EventId)) -> (Execution, Vec<EventId>) {
    store_buffering(|execution, thread| {
        let fence = execution.fence(thread);
        mark(execution, fence);
    })
}

/// Each of two threads reads what the other writes later. Gives each one's read and write.
pub fn load_buffering() -> (Execution, [(EventId, EventId); 2]) {
    let mut execution = Execution::new();
    let [first, second] = [(0, "x", "y"), (1, "y", "x")].map(|(thread, from, to)| {
        let read = execution.read(thread, from, 1);
        (read, execution.write(thread, to, 1))
    });
    execution.reads_from(first.1, second.0);
    execution.reads_from(second.1, first.0);
    (execution, [first, second])
}

/// A reader sees the flag and misses the data. `between` runs in the middle of each thread.
/// Gives the writes of the data and the flag, and the reads of the flag and the data.
pub fn message_passing(
    mut between: impl FnMut(&mut Execution, usize),
) -> (Execution, [EventId; 4]) {
    let mut execution = Execution::new();
    let data = execution.write(0, "data", 1);
    between(&mut execution, 0);
    let flag = execution.write(0, "flag", 1);
    let seen = read_of(&mut execution, 1, "flag", Some(flag));
    between(&mut execution, 1);
    let missed = read_of(&mut execution, 1, "data", None);
    (execution, [data, flag, seen, missed])
}

/// Two threads each read a counter's initial value and write it, in a pair that `join` makes.
pub fn lost_update(join: fn(&mut Execution, EventId, EventId) -> &mut Execution) -> Execution {
    let mut execution = Execution::new();
    for thread in 0..2 {
        let read = read_of(&mut execution, thread, "counter", None);
        let write = execution.write(thread, "counter", 1);
        join(&mut execution, read, write);
    }
    execution
}

#[track_caller]
pub fn allows(model: &impl Model, execution: &Execution) -> bool {
    model.judge(execution).unwrap().is_allowed()
}
