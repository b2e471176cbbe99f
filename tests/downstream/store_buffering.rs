//! The execution that tells TSO from SC: each of two threads misses the other's write.

use cat_runtime::{Execution, Model};

pub fn report(name: &str, model: impl Model) {
    let mut execution = Execution::new();
    for (thread, mine, theirs) in [(0, "x", "y"), (1, "y", "x")] {
        execution.write(thread, mine, 1);
        let read = execution.read(thread, theirs, 0);
        let initial = execution.initial_write(theirs);
        execution.reads_from(initial, read);
    }
    match model.judge(&execution).unwrap().violation() {
        None => println!("{name}: allowed"),
        Some(violation) => println!("{name}: forbidden by {}", violation.name),
    }
}
